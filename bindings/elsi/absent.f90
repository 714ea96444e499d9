! What hosts import, but has no meaning here: options of other solvers, which are accepted, and calls for eigenvectors
! or files, which end the job. Their arguments go unused, so this file is compiled without that warning.
module qmdgraph_elsi_absent
  use, intrinsic :: iso_fortran_env, only: int32, real64
  use qmdgraph_elsi_failure, only: fail
  use qmdgraph_elsi_handle, only: elsi_handle
  implicit none
  private :: int32, real64, fail, elsi_handle, no_levels, no_files

  character(*), parameter :: no_levels = 'eigenvectors and eigenvalues are not offered, only density matrices. '// &
    'In DFTB+ set Solver = ELPA { Sparse = Yes }; in SIESTA set ELSI.Solver ntpoly'
  character(*), parameter :: no_files = 'writing the matrices to ELSI files is not offered'

  type :: elsi_rw_handle
  end type

contains

  subroutine ignore_integer(handle, option)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: option
  end subroutine

  subroutine ignore_real(handle, option)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in) :: option
  end subroutine

  subroutine elsi_set_sips_interval(handle, lower, upper)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in) :: lower, upper
  end subroutine

  subroutine elsi_ev_real(handle, ham, ovlp, eval, evec)
    type(elsi_handle), intent(inout) :: handle
    real(real64) :: ham(*), ovlp(*), eval(*), evec(*)

    call fail(no_levels)
  end subroutine

  subroutine elsi_ev_complex(handle, ham, ovlp, eval, evec)
    type(elsi_handle), intent(inout) :: handle
    complex(real64) :: ham(*), ovlp(*), evec(*)
    real(real64) :: eval(*)

    call fail(no_levels)
  end subroutine

  subroutine refuse_levels(handle, values)
    type(elsi_handle), intent(inout) :: handle
    real(real64) :: values(*)

    call fail(no_levels)
  end subroutine

  subroutine elsi_init_rw(handle, task, parallel_mode, n_basis, n_electron)
    type(elsi_rw_handle) :: handle
    integer, intent(in) :: task, parallel_mode, n_basis
    real(real64), intent(in) :: n_electron

    call fail(no_files)
  end subroutine

  subroutine elsi_finalize_rw(handle)
    type(elsi_rw_handle) :: handle

    call fail(no_files)
  end subroutine

  subroutine elsi_set_rw_mpi(handle, comm)
    type(elsi_rw_handle) :: handle
    integer, intent(in) :: comm

    call fail(no_files)
  end subroutine

  subroutine elsi_set_rw_blacs(handle, context, block_size)
    type(elsi_rw_handle) :: handle
    integer, intent(in) :: context, block_size

    call fail(no_files)
  end subroutine

  subroutine elsi_set_rw_csc(handle, nnz_global, nnz, columns)
    type(elsi_rw_handle) :: handle
    integer(int32), intent(in) :: nnz_global, nnz, columns

    call fail(no_files)
  end subroutine

  subroutine elsi_set_rw_zero_def(handle, zero)
    type(elsi_rw_handle) :: handle
    real(real64), intent(in) :: zero

    call fail(no_files)
  end subroutine

  subroutine elsi_write_mat_real(handle, path, matrix)
    type(elsi_rw_handle) :: handle
    character(*), intent(in) :: path
    real(real64), intent(in) :: matrix(*)

    call fail(no_files)
  end subroutine

  subroutine elsi_write_mat_real_sparse(handle, path, row_ind, col_ptr, matrix)
    type(elsi_rw_handle) :: handle
    character(*), intent(in) :: path
    integer(int32), intent(in) :: row_ind(*), col_ptr(*)
    real(real64), intent(in) :: matrix(*)

    call fail(no_files)
  end subroutine

  subroutine elsi_write_mat_complex(handle, path, matrix)
    type(elsi_rw_handle) :: handle
    character(*), intent(in) :: path
    complex(real64), intent(in) :: matrix(*)

    call fail(no_files)
  end subroutine

  subroutine elsi_write_mat_complex_sparse(handle, path, row_ind, col_ptr, matrix)
    type(elsi_rw_handle) :: handle
    character(*), intent(in) :: path
    integer(int32), intent(in) :: row_ind(*), col_ptr(*)
    complex(real64), intent(in) :: matrix(*)

    call fail(no_files)
  end subroutine

end module
