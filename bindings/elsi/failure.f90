! ELSI's procedures have no status, so a failure ends the job.
module qmdgraph_elsi_failure
  use, intrinsic :: iso_fortran_env, only: error_unit, output_unit
  use mpi
  implicit none
  private
  public :: fail, fail_together, text

contains

  ! For a failure that this rank may be alone in seeing.
  subroutine fail(cause)
    character(*), intent(in) :: cause

    call print_cause(cause)
    call abort_job()
  end subroutine

  ! For a failure that all ranks of comm see, so that it is printed once.
  subroutine fail_together(comm, cause)
    integer, intent(in) :: comm
    character(*), intent(in) :: cause
    integer :: rank, ierror

    call MPI_Comm_rank(comm, rank, ierror)
    if (rank == 0) call print_cause(cause)
    call MPI_Barrier(comm, ierror)
    call abort_job()
  end subroutine

  subroutine print_cause(cause)
    character(*), intent(in) :: cause

    flush (output_unit)
    write (error_unit, '(2a)') 'qmdgraph (ELSI): error: ', trim(cause)
    flush (error_unit)
  end subroutine

  subroutine abort_job()
    logical :: started, ended
    integer :: ierror

    call MPI_Initialized(started, ierror)
    call MPI_Finalized(ended, ierror)
    if (started .and. .not. ended) call MPI_Abort(MPI_COMM_WORLD, 1, ierror)
    error stop 1
  end subroutine

  function text(number)
    integer, intent(in) :: number
    character(:), allocatable :: text
    character(12) :: digits

    write (digits, '(i0)') number
    text = trim(digits)
  end function

end module
