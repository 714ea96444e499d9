! Splits two triangles that one edge joins, from the arrays that METIS takes.
program triangles
  use, intrinsic :: iso_fortran_env, only: int64
  use qmdgraph
  implicit none
  integer :: xadj(7) = [1, 3, 5, 8, 11, 13, 15], adjncy(14) = [2, 3, 1, 3, 1, 2, 4, 3, 5, 6, 4, 6, 4, 5]
  integer :: blocks(6)
  integer(int64) :: cut

  call qg_partition(xadj, adjncy, 2, blocks, cut=cut)

  print '(a, i0, a, i0, a)', 'cut ', cut, ', blocks ', abs(blocks(3) - blocks(4)), ' apart'
end program
