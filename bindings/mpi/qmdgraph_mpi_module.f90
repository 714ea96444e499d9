! Gives a context an MPI communicator. It needs qmdgraph_mpi.c, compiled with the same MPI.
module qmdgraph_mpi
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  use qmdgraph, only: qg_context, QG_OK
  implicit none
  private
  public :: qg_context_set_mpi

  interface
    integer(c_int) function c_set_mpi(context, comm) bind(c, name='qg_context_set_mpi_fortran')
      import
      type(c_ptr), value :: context
      integer(c_int), value :: comm
    end function
  end interface

contains

  ! With mpi_f08, pass comm%MPI_VAL.
  subroutine qg_context_set_mpi(context, comm, stat, errmsg)
    type(qg_context), intent(in) :: context
    integer, intent(in) :: comm
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(*), parameter :: message = 'the context has not been created, or MPI is not running on that communicator'
    integer :: status

    status = c_set_mpi(context%handle, int(comm, c_int))
    if (present(stat)) stat = status
    if (status == QG_OK) return
    if (present(errmsg)) errmsg = message
    if (.not. (present(stat) .or. present(errmsg))) write (error_unit, '(2a)', iostat=status) 'qmdgraph: error: ', message
  end subroutine

end module
