! The density matrix of butadiene in the Hueckel model.
program butadiene
  use qmdgraph
  implicit none
  double precision :: h(4, 4), p(4, 4)
  integer :: i

  h = 0
  do i = 1, 3
    h(i, i + 1) = -1
    h(i + 1, i) = -1
  end do

  call qg_density(h, 2, p)

  p = 2*p ! for spin
  print '(a, f7.4, 2(a, f5.3))', 'energy ', sum(p*h), ', bond orders ', p(1, 2), ' and ', p(2, 3)
end program
