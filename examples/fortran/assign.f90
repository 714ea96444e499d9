! Hands five tasks to two ranks. The two heaviest belong together.
program tasks
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use qmdgraph
  implicit none
  integer(int64) :: loads(5) = [3, 3, 2, 2, 2]
  integer :: owners(5)
  real(real64) :: makespan

  call qg_assign(loads, 2, owners, makespan=makespan)

  print '(a, i0, a, i0, a)', 'makespan ', nint(makespan), ', ranks ', owners(1) - owners(2), ' apart'
end program
