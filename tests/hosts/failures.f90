! A failure on one rank has the same stat on all.
program failures
  use, intrinsic :: iso_fortran_env, only: int64
  use mpi
  use qmdgraph
  use qmdgraph_mpi
  implicit none
  integer, parameter :: n = 500
  type(qg_context) :: context
  type(qg_matrix) :: h, p
  double precision :: rows(2, 6), positions(3, n), square(6, 6), projector(6, 6)
  integer :: elements(n), labels(n), rank, provided, error, stat
  character(40) :: message

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided, error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  call qg_context_create(context)
  call qg_context_set_mpi(context, MPI_COMM_WORLD)
  rows = 0
  rows(:, 2*rank + 1:2*rank + 2) = reshape([0, 1, 1, 0], [2, 2])
  square = 1
  elements = 1
  positions = 0

  ! Rank 0 has no room to copy its matrix, and passes on the start of the sentence.
  if (rank == 0) call qg_context_set_memory_limit(context, 8_int64)
  call qg_matrix_from_dense(rows, h, context=context, stat=stat, errmsg=message)
  if (stat /= QG_OK) then
    call qg_context_abandon(context, message)
  else
    call qg_density(h, 3, p, context=context, stat=stat)
  end if
  call expect(QG_LIMIT)

  ! It has no room for the overlap, which the module copies, while the others have a mistake of their own.
  call qg_density(square, 3, projector, overlap=square, context=context, stat=stat)
  call expect(QG_LIMIT)
  call qg_fragments(elements, labels(:n - rank), positions, context=context, stat=stat)
  call expect(QG_LIMIT)

  call qg_context_set_memory_limit(context, 0_int64)
  if (rank == 1) then
    call qg_context_abandon(context, 'the SCF has stalled', stat=stat, status=QG_NOT_CONVERGED)
  else
    call qg_fragments(elements, labels, positions, context=context, stat=stat)
  end if
  call expect(QG_NOT_CONVERGED)
  call qg_destroy(context)
  call MPI_Finalize(error)

contains

  subroutine expect(status)
    integer, intent(in) :: status

    if (stat /= status) print *, 'rank', rank, 'has', stat, 'in place of', status
  end subroutine

end program
