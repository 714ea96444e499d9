! Matches a path of weights 9, 16 and 9, where local search undoes Greedy's choice of the 16.
program path
  use, intrinsic :: iso_fortran_env, only: real64
  use qmdgraph
  implicit none
  type(qg_matrix) :: graph
  integer, allocatable :: u(:), v(:)
  real(real64) :: objective

  call qg_matrix_from_csr([1, 2, 4, 6, 7], [2, 1, 3, 2, 4, 3], real([9, 9, 16, 16, 9, 9], real64), graph)
  call qg_match(graph, 1, u, v, refine=.true., objective=objective)
  call qg_destroy(graph)

  print '(i0, a, f0.1)', size(u), ' edges, objective ', objective
end program
