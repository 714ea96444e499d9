! The calls by which a host describes its problem. They only take note; none speaks to other ranks.
module qmdgraph_elsi_setup
  use, intrinsic :: iso_fortran_env, only: int32, int64, real64
  use qmdgraph_elsi_failure
  use qmdgraph_elsi_handle
  implicit none
  private
  public :: elsi_set_mpi, elsi_set_mpi_global, elsi_set_spin, elsi_set_spin_degeneracy, elsi_set_kpoint
  public :: elsi_set_blacs, elsi_set_csc, elsi_set_csc_blk
  public :: elsi_set_mu_broaden_scheme, elsi_set_mu_broaden_width, elsi_set_mu_mp_order, elsi_set_pexsi_temp
  public :: elsi_set_pexsi_mu_min, elsi_set_pexsi_mu_max, elsi_get_pexsi_mu_min, elsi_get_pexsi_mu_max
  public :: elsi_set_illcond_check, elsi_set_illcond_tol, elsi_set_output, elsi_set_output_unit
  public :: elsi_get_version, elsi_get_datestamp

  interface elsi_set_csc
    module procedure set_csc32, set_csc64
  end interface

  ! From the host's ScaLAPACK.
  interface
    subroutine blacs_gridinfo(context, rows, columns, row, column)
      integer :: context, rows, columns, row, column
    end subroutine
  end interface

contains

  subroutine elsi_set_mpi(handle, comm)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: comm
    type(problem), pointer :: self

    self => opened(handle)
    self%comm = comm
    self%new_ranks = .true.
  end subroutine

  subroutine elsi_set_mpi_global(handle, comm)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: comm
    type(problem), pointer :: self

    self => opened(handle)
    self%global = comm
    self%new_ranks = .true.
  end subroutine

  subroutine elsi_set_spin(handle, n_spin, i_spin)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: n_spin, i_spin
    type(problem), pointer :: self

    self => opened(handle)
    if (n_spin > 2 .or. i_spin < 1 .or. i_spin > n_spin) &
      call fail('elsi_set_spin: there is no spin '//text(i_spin)//' of '//text(n_spin))
    self%spins = n_spin
    self%spin = i_spin
  end subroutine

  subroutine elsi_set_spin_degeneracy(handle, degeneracy)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in) :: degeneracy
    type(problem), pointer :: self

    self => opened(handle)
    if (.not. degeneracy > 0) call fail('elsi_set_spin_degeneracy: the degeneracy must be above 0')
    self%degeneracy = degeneracy
  end subroutine

  subroutine elsi_set_kpoint(handle, n_kpt, i_kpt, weight)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: n_kpt, i_kpt
    real(real64), intent(in) :: weight
    type(problem), pointer :: self

    self => opened(handle)
    if (i_kpt < 1 .or. i_kpt > n_kpt) &
      call fail('elsi_set_kpoint: there is no k-point '//text(i_kpt)//' of '//text(n_kpt))
    if (.not. weight > 0) call fail('elsi_set_kpoint: the weight of k-point '//text(i_kpt)//' must be above 0')
    self%kpoints = n_kpt
    self%kpoint = i_kpt
    self%weight = weight
  end subroutine

  subroutine elsi_set_blacs(handle, context, block_size)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: context, block_size
    type(problem), pointer :: self

    self => opened(handle)
    if (self%format /= BLACS_DENSE) return
    if (block_size < 1) call fail('elsi_set_blacs: the block size is '//text(block_size))
    call blacs_gridinfo(context, self%place%rows, self%place%columns, self%place%row, self%place%column)
    if (self%place%row < 0) call fail('elsi_set_blacs: this rank is not in the grid')
    self%place%block = block_size
    self%new_layout = .true.
  end subroutine

  subroutine set_csc32(handle, nnz_global, nnz, columns, row_ind, col_ptr)
    type(elsi_handle), intent(inout) :: handle
    integer(int32), intent(in) :: nnz_global, nnz, columns, row_ind(nnz), col_ptr(columns + 1)

    call set_csc64(handle, int(nnz_global, int64), int(nnz, int64), columns, row_ind, int(col_ptr, int64))
  end subroutine

  ! The pattern is copied, since SIESTA frees its pointers after this call.
  subroutine set_csc64(handle, nnz_global, nnz, columns, row_ind, col_ptr)
    type(elsi_handle), intent(inout) :: handle
    integer(int32), intent(in) :: columns
    integer(int64), intent(in) :: nnz_global, nnz, col_ptr(columns + 1)
    integer(int32), intent(in) :: row_ind(nnz)
    type(problem), pointer :: self

    self => opened(handle)
    associate (unused => nnz_global)
    end associate
    if (columns < 0) call fail('elsi_set_csc: a rank has '//text(columns)//' columns')
    if (nnz >= huge(0)) call fail('elsi_set_csc: a rank has 2^31 matrix elements or more; use more ranks')
    if (col_ptr(1) /= 1 .or. col_ptr(columns + 1) /= nnz + 1 .or. any(col_ptr(2:) < col_ptr(:columns))) &
      call fail('elsi_set_csc: the column pointers must rise from 1 to one more than the number of elements')
    if (any(row_ind < 1 .or. row_ind > self%n)) &
      call fail('elsi_set_csc: the row indices must be from 1 to '//text(self%n))
    self%pointers = col_ptr
    self%rows = row_ind
    self%new_layout = .true.
  end subroutine

  subroutine elsi_set_csc_blk(handle, block_size)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: block_size
    type(problem), pointer :: self

    self => opened(handle)
    self%column_block = block_size
    self%new_layout = .true.
  end subroutine

  subroutine elsi_set_mu_broaden_scheme(handle, scheme)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: scheme
    type(problem), pointer :: self

    self => opened(handle)
    self%broadening = scheme
  end subroutine

  subroutine elsi_set_mu_broaden_width(handle, width)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in) :: width
    type(problem), pointer :: self

    self => opened(handle)
    self%width = width
    self%has_width = .true.
  end subroutine

  subroutine elsi_set_mu_mp_order(handle, order)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: order
    type(problem), pointer :: self

    self => opened(handle)
    self%order = order
  end subroutine

  subroutine elsi_set_pexsi_temp(handle, temperature)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in) :: temperature
    type(problem), pointer :: self

    self => opened(handle)
    self%pexsi_temperature = temperature
  end subroutine

  ! Hosts carry PEXSI's bounds of the chemical potential from round to round. They get back what they gave.
  subroutine elsi_set_pexsi_mu_min(handle, bound)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in) :: bound
    type(problem), pointer :: self

    self => opened(handle)
    self%mu_min = bound
  end subroutine

  subroutine elsi_set_pexsi_mu_max(handle, bound)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in) :: bound
    type(problem), pointer :: self

    self => opened(handle)
    self%mu_max = bound
  end subroutine

  subroutine elsi_get_pexsi_mu_min(handle, bound)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(out) :: bound
    type(problem), pointer :: self

    self => opened(handle)
    bound = self%mu_min
  end subroutine

  subroutine elsi_get_pexsi_mu_max(handle, bound)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(out) :: bound
    type(problem), pointer :: self

    self => opened(handle)
    bound = self%mu_max
  end subroutine

  subroutine elsi_set_illcond_check(handle, check)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: check
    type(problem), pointer :: self

    self => opened(handle)
    self%drops_directions = check /= 0
  end subroutine

  subroutine elsi_set_illcond_tol(handle, tolerance)
    type(elsi_handle), intent(inout) :: handle
    real(real64), intent(in) :: tolerance
    type(problem), pointer :: self

    self => opened(handle)
    self%overlap_cutoff = tolerance
  end subroutine

  subroutine elsi_set_output(handle, level)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: level
    type(problem), pointer :: self

    self => opened(handle)
    self%output_level = level
  end subroutine

  subroutine elsi_set_output_unit(handle, unit)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: unit
    type(problem), pointer :: self

    self => opened(handle)
    self%unit = unit
  end subroutine

  ! The release of ELSI whose interface this is. CMakeLists.txt has the same number.
  subroutine elsi_get_version(major, minor, patch)
    integer, intent(out) :: major, minor, patch

    major = 2
    minor = 9
    patch = 1
  end subroutine

  ! The date of that release.
  subroutine elsi_get_datestamp(datestamp)
    integer, intent(out) :: datestamp

    datestamp = 20220523
  end subroutine

end module
