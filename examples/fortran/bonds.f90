! Finds the structure of hydrazoic acid, HN3.
program azide
  use, intrinsic :: iso_fortran_env, only: real64
  use qmdgraph
  implicit none
  real(real64) :: positions(3, 4)
  integer, allocatable :: u(:), v(:), order(:)
  integer :: charges(4)

  positions = reshape([0.0, 0.0, 0.0, 1.13, 0.0, 0.0, 2.37, 0.0, 0.0, 2.70, 0.96, 0.0], [3, 4])
  call qg_bonds([7, 7, 7, 1], u, v, order, charges, positions)

  print '(i0, a, i0, a, i0)', count(order == 2), ' double bonds, charges ', charges(1), ' and ', charges(2)
end program
