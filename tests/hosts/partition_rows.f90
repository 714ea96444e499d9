! Partitions a weighted ring across ranks, of which the first has no vertices unless it is alone.
program partition_rows
  use, intrinsic :: iso_fortran_env, only: int64
  use mpi
  use qmdgraph
  use qmdgraph_mpi
  implicit none
  integer, parameter :: n = 20000
  type(qg_context) :: context
  integer, allocatable :: vtxdist(:), xadj(:), adjncy(:), weights(:), blocks(:), wrong(:)
  integer :: rank, ranks, provided, error, stat, first, own, v, loads(2), shared(6), alone(6)
  integer(int64) :: cut
  character(200) :: message

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided, error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, error)
  call qg_context_create(context)
  call qg_context_set_mpi(context, MPI_COMM_WORLD)
  allocate (vtxdist, source=[1, (1 + n*v/max(ranks - 1, 1), v=0, ranks - 2), n + 1])
  first = vtxdist(rank + 1)
  own = vtxdist(rank + 2) - first
  allocate (xadj, source=[(1 + 2*v, v=0, own)])
  allocate (adjncy, source=[(modulo(v - 2, n) + 1, modulo(v, n) + 1, v=first, first + own - 1)])
  allocate (weights, source=[(1 + modulo(v, 3), v=first, first + own - 1)])
  allocate (blocks(own))

  call qg_partition_rows(vtxdist, xadj, adjncy, 2, blocks, context, vertex_weights=weights, targets=[1d0, 3d0], cut=cut)
  loads = [sum(weights, mask=blocks == 1), sum(weights, mask=blocks == 2)]
  call MPI_Allreduce(MPI_IN_PLACE, loads, 2, MPI_INTEGER, MPI_SUM, MPI_COMM_WORLD, error)
  if (cut /= 2 .or. sum(loads) /= 2*n + 1 .or. loads(1) > 10301 .or. loads(2) > 30901) error stop 'the blocks are wrong'

  ! The last rank alone makes each mistake.
  blocks = -7
  allocate (wrong, source=vtxdist(:size(vtxdist) - merge(1, 0, rank == ranks - 1)))
  call qg_partition_rows(wrong, xadj, adjncy, 2, blocks, context, stat=stat, errmsg=message)
  if (stat /= QG_INVALID_INPUT .or. index(message, 'vtxdist') == 0) error stop 'a short vtxdist'
  call qg_partition_rows(vtxdist, xadj, adjncy, 2, blocks(merge(2, 1, rank == ranks - 1):), context, stat=stat, &
                         errmsg=message)
  if (stat /= QG_INVALID_INPUT .or. index(message, 'wrong size') == 0) error stop 'a short array of blocks'
  if (rank == ranks - 1) adjncy(1) = 0
  call qg_partition_rows(vtxdist, xadj, adjncy, 2, blocks, context, stat=stat, errmsg=message)
  if (stat /= QG_INVALID_INPUT .or. index(message, 'neighbour') == 0) error stop 'a neighbour out of range'
  if (any(blocks /= -7)) error stop 'a failed call wrote'

  ! The call for a whole graph ignores the communicator, so one rank may make it alone.
  if (rank == 0) then
    call qg_partition([1, 2, 4, 6, 8, 10, 11], [2, 1, 3, 2, 4, 3, 5, 4, 6, 5], 2, shared, context=context)
    call qg_partition([1, 2, 4, 6, 8, 10, 11], [2, 1, 3, 2, 4, 3, 5, 4, 6, 5], 2, alone)
    if (any(shared /= alone)) error stop 'a whole graph'
  end if
  call qg_destroy(context)
  call MPI_Finalize(error)
end program
