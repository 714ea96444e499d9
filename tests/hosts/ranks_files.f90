! Prints the frames and events of a file that the ranks read together, and then of one that rank 0 reads by itself.
program ranks_files
  use mpi
  use qmdgraph
  use qmdgraph_mpi
  implicit none
  type(qg_context) :: context
  type(qg_result) :: result
  character(1000) :: path
  integer :: rank, provided, error, stat

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided, error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  call qg_context_create(context)
  call qg_context_set_mpi(context, MPI_COMM_WORLD)
  call get_command_argument(1, path)
  call qg_fragments_file(path, result, context=context, collective=.true.)
  if (rank == 0) then
    call show()
    call qg_fragments_file(path, result, context=context)
    call show()
  end if
  call qg_fragments_file(path, result, region=[1d0, 2d0], context=context, stat=stat, collective=.true.)
  if (stat /= QG_INVALID_INPUT) print *, 'rank', rank, 'has', stat
  call qg_destroy(context)
  call MPI_Finalize(error)

contains

  subroutine show()
    integer :: frames, events

    call qg_result_figure(result, 'frames', frames)
    call qg_result_figure(result, 'events', events)
    print '(i0, 1x, i0)', frames, events
  end subroutine

end program
