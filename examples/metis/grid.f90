! A program written for METIS 5.1, which knows nothing of qmdgraph. It partitions and orders a 30 x 30 grid.
program grid
  implicit none
  integer, parameter :: side = 30, n = side*side, numbering = 18
  integer :: xadj(n + 1), adjncy(4*n), ones(4*n), part(n), order(n), inverse(n), options(40), objval, v
  real :: shares(9), tolerance(1)
  external :: metis_setdefaultoptions, metis_partgraphkway, metis_partgraphrecursive, metis_nodend

  xadj(1) = 1
  do v = 1, n
    xadj(v + 1) = xadj(v)
    if (v > side) call join(v - side)
    if (mod(v, side) /= 1) call join(v - 1)
    if (mod(v, side) /= 0) call join(v + 1)
    if (v <= n - side) call join(v + side)
  end do
  ones = 1
  shares = 1.0/9
  tolerance = 1.03

  call metis_setdefaultoptions(options)
  options(numbering) = 1
  call metis_partgraphkway(n, 1, xadj, adjncy, ones, ones, ones, 9, shares, tolerance, options, objval, part)
  call show('kway')
  call metis_partgraphrecursive(n, 1, xadj, adjncy, ones, ones, ones, 9, shares, tolerance, options, objval, part)
  call show('recursive')
  call metis_nodend(n, xadj, adjncy, ones, options, order, inverse)
  print *, 'ordering', order(1), order(n)

contains

  subroutine join(u)
    integer, intent(in) :: u

    adjncy(xadj(v + 1)) = u
    xadj(v + 1) = xadj(v + 1) + 1
  end subroutine

  ! Prints the objective, the cut as counted here, the first and last blocks, and the vertices in the largest.
  subroutine show(name)
    character(*), intent(in) :: name
    integer :: u, b

    print *, name, objval, sum([(count(part(adjncy(xadj(u):xadj(u + 1) - 1)) > part(u)), u=1, n)]), &
      minval(part), maxval(part), maxval([(count(part == b), b=1, 9)])
  end subroutine
end program
