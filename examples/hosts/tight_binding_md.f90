! Molecular dynamics of a polar chain in a non-orthogonal tight-binding model,
! with the density matrix from qmdgraph and then from LAPACK. Link with -llapack.
! Units: eV, angstrom, and masses that make a step of 1 about half a femtosecond.
program tight_binding_md
  use qmdgraph
  implicit none
  integer, parameter :: n = 48, steps = 1000
  double precision, parameter :: spacing = 1.4d0, decay = 2d0, stiffness = 30d0, mass = 5000d0
  double precision, parameter :: level = 2d0, hopping = -2.5d0, overlap = 0.1d0
  type(qg_solver) :: solver

  call qg_solver_create(solver)
  print '(a, es12.5)', 'qmdgraph: total energy varies by ', variation(.false.)
  print '(a, es12.5)', 'LAPACK:   total energy varies by ', variation(.true.)
  call qg_destroy(solver)

contains

  ! Runs velocity Verlet, and returns the range of the total energy.
  double precision function variation(by_lapack)
    logical, intent(in) :: by_lapack
    double precision :: shift(n), velocity(n), force(n), potential, total(steps)
    integer :: i, step

    shift = 0
    velocity = [(4d-3*sin(1.7d0*i*i), i=1, n)]
    call evaluate(shift, by_lapack, potential, force)
    do step = 1, steps
      velocity = velocity + force/mass/2
      shift = shift + velocity
      call evaluate(shift, by_lapack, potential, force)
      velocity = velocity + force/mass/2
      total(step) = potential + mass*sum(velocity**2)/2
    end do
    variation = maxval(total) - minval(total)
  end function

  subroutine evaluate(shift, by_lapack, potential, force)
    double precision, intent(in) :: shift(n)
    logical, intent(in) :: by_lapack
    double precision, intent(out) :: potential, force(n)
    double precision :: h(n, n), s(n, n), p(n, n), w(n, n), stretch(n), slope(n)
    character(300) :: message
    integer :: i, j, stat

    stretch = cshift(shift, 1) - shift
    h = 0
    s = 0
    do i = 1, n
      j = mod(i, n) + 1
      h(i, i) = level*(-1)**i
      s(i, i) = 1
      h(i, j) = hopping*exp(-decay*stretch(i)/spacing)
      s(i, j) = overlap*exp(-decay*stretch(i)/spacing)
      h(j, i) = h(i, j)
      s(j, i) = s(i, j)
    end do

    if (by_lapack) then
      call diagonalise(h, s, p, w)
    else
      call qg_density(h, n/2, p, overlap=s, energy_weighted=w, solver=solver, method='sparse', stat=stat, errmsg=message)
      if (stat /= QG_OK) error stop message
    end if

    ! A factor 2 is for spin, and another for the two triangles.
    potential = 2*sum(p*h) + stiffness*sum(stretch**2)/2
    do i = 1, n
      j = mod(i, n) + 1
      slope(i) = stiffness*stretch(i) - 4*decay/spacing*(p(i, j)*h(i, j) - w(i, j)*s(i, j))
    end do
    force = slope - cshift(slope, -1)
  end subroutine

  subroutine diagonalise(h, s, p, w)
    double precision, intent(in) :: h(n, n), s(n, n)
    double precision, intent(out) :: p(n, n), w(n, n)
    double precision :: vectors(n, n), factor(n, n), levels(n), work(64*n)
    integer :: info
    external :: dsygv

    vectors = h
    factor = s
    call dsygv(1, 'V', 'U', n, vectors, n, factor, n, levels, work, size(work), info)
    if (info /= 0) error stop 'dsygv failed'
    p = matmul(vectors(:, :n/2), transpose(vectors(:, :n/2)))
    w = matmul(p, matmul(h, p))
  end subroutine
end program
