! The partitioner's constraints, hypergraphs, matrices and files, from Fortran.
program partition
  use, intrinsic :: iso_c_binding
  use qmdgraph
  implicit none
  integer, parameter :: xadj(*) = [1, 2, 4, 6, 7], adjncy(*) = [2, 1, 3, 2, 4, 3]
  integer :: blocks(4), stat, unit
  integer, allocatable :: listed(:)
  integer(c_int64_t) :: cut
  real(c_double) :: a(4, 4)
  character(300) :: message
  type(qg_matrix) :: m

  call qg_partition(xadj, adjncy, 2, blocks, vertex_weights=[1, 1, 1, 1, 1, 0, 1, 0], constraints=2, fixed=[2, 0, 0, 0])
  if (any(blocks /= [2, 1, 1, 2])) error stop 'two weights'
  call qg_partition(xadj, adjncy, 2, blocks, vertex_weights=[1, 1, 1, 1], constraints=2, stat=stat)
  if (stat /= QG_INVALID_INPUT) error stop 'too few weights'
  call qg_partition(xadj, adjncy(:5), 2, blocks, stat=stat)
  if (stat /= QG_INVALID_INPUT) error stop 'too few neighbours'
  call qg_partition(xadj, adjncy, 0, blocks, targets=[0.25d0, 0.75d0], contiguous=.true., initial=[2, 1, 2, 1], cut=cut)
  if (count(blocks == 1) /= 1 .or. cut /= 1) error stop 'targets'

  call qg_partition([1, 2, 3, 4, 4], [2, 3, 4], 2, blocks, symmetrise=.true., cut=cut)
  if (cut /= 1) error stop 'one-way arrays'
  a = 0
  a(1, 3) = 1
  a(4, 2) = 1
  call qg_matrix_from_dense(a, m)
  call qg_partition(m, 2, blocks, errmsg=message, stat=stat)
  if (index(message, 'symmetrise') == 0) error stop 'the error for a one-way edge'
  call qg_partition(m, 2, blocks, symmetrise=.true.)
  if (blocks(1) /= blocks(3) .or. blocks(1) == blocks(2)) error stop 'an unsymmetric matrix'
  call qg_destroy(m)

  call qg_partition_hypergraph([1, 4, 6, 8], [1, 2, 3, 1, 4, 2, 3], 2, blocks, net_weights=[5, 2, 2], &
                               fixed=[2, 0, 0, 0])
  if (any(blocks /= [2, 1, 1, 2])) error stop 'a hypergraph'
  open (newunit=unit, file='nets.hgr')
  write (unit, '(a)') '3 4 1', '5 1 2 3', '2 1 4', '2 2 3'
  close (unit)
  call qg_partition_file('nets.hgr', 2, listed, fixed=[2, 0, 0, 0], cut=cut)
  if (any(listed /= blocks) .or. cut /= 5) error stop 'an hMETIS file'
end program
