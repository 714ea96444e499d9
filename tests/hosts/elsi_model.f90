! A ring of atoms with two orbitals each, and its density matrices by LAPACK: the reference for elsi.f90.
module elsi_model
  implicit none

  integer, parameter :: dp = kind(1d0), n = 46, reach = 5
  real(dp), parameter :: pi = acos(-1.0_dp)

  type :: ring
    integer :: spins = 1, kpoints = 1, broadening = 1
    logical :: is_complex = .false.
    real(dp) :: electrons = n, width = 1e-3_dp, degeneracy = 2
    ! These change from one geometry to the next, and from one SCF round to the next.
    real(dp) :: stretch = 0, potential = 0
  end type

  type :: answer
    complex(dp), allocatable :: p(:, :), w(:, :)
    real(dp) :: energy, mu, ts, homo, lumo
  end type

contains

  ! The signed distance along the ring.
  integer function apart(i, j)
    integer, intent(in) :: i, j

    apart = modulo(i - j + n/2, n) - n/2
  end function

  ! The pattern grows with the geometry. Its outermost elements are zeros, at which P is wanted all the same.
  logical function listed(model, i, j)
    type(ring), intent(in) :: model
    integer, intent(in) :: i, j

    listed = abs(apart(i, j)) <= merge(reach + 1, reach, model%stretch > 0)
  end function

  real(dp) function weight(model, kpoint)
    type(ring), intent(in) :: model
    integer, intent(in) :: kpoint

    weight = 2.0_dp*kpoint/(model%kpoints*(model%kpoints + 1))
  end function

  subroutine matrices(model, spin, kpoint, h, s)
    type(ring), intent(in) :: model
    integer, intent(in) :: spin, kpoint
    complex(dp), intent(out) :: h(n, n), s(n, n)
    complex(dp) :: decay
    integer :: i, j

    h = 0
    s = 0
    do j = 1, n
      do i = 1, n
        if (abs(apart(i, j)) >= reach) cycle
        decay = exp(-(1 + model%stretch)*abs(apart(i, j)))*(1 + 0.2_dp*sin(real(i + j, dp)))
        if (model%is_complex) decay = decay*exp(cmplx(0, 0.3_dp*kpoint*apart(i, j), dp))
        h(i, j) = -0.6_dp*decay
        s(i, j) = 0.3_dp*decay
      end do
      h(j, j) = 0.4_dp*(-1)**j + model%potential*cos(real(j, dp)) + 0.05_dp*spin
      s(j, j) = 1
    end do
  end subroutine

  elemental real(dp) function occupation(broadening, x)
    integer, intent(in) :: broadening
    real(dp), intent(in) :: x

    select case (broadening)
    case (0)
      occupation = erfc(x)/2
    case (1)
      occupation = (1 - tanh(x/2))/2
    case (2)
      occupation = erfc(x)/2 - x*bell(x)/2
    case default
      occupation = erfc(x + sqrt(0.5_dp))/2 + bell(x + sqrt(0.5_dp))/sqrt(2.0_dp)
    end select
  end function

  elemental real(dp) function entropy(broadening, x)
    integer, intent(in) :: broadening
    real(dp), intent(in) :: x

    select case (broadening)
    case (0)
      entropy = bell(x)/2
    case (1)
      entropy = log(1 + exp(-min(abs(x), 200.0_dp))) + abs(x)*occupation(1, abs(x))
    case (2)
      entropy = (1 - 2*x**2)*bell(x)/4
    case default
      entropy = (x + sqrt(0.5_dp))*bell(x + sqrt(0.5_dp))/sqrt(2.0_dp)
    end select
  end function

  elemental real(dp) function bell(x)
    real(dp), intent(in) :: x

    bell = exp(-min(x**2, 200.0_dp))/sqrt(pi)
  end function

  ! The matrices are those of one spin and k-point; the figures are of all.
  function by_lapack(model, own_spin, own_kpoint) result(right)
    type(ring), intent(in) :: model
    integer, intent(in) :: own_spin, own_kpoint
    type(answer) :: right
    real(dp), dimension(n, model%spins, model%kpoints) :: levels, weights, f
    complex(dp) :: h(n, n), s(n, n), vectors(n, n), work(4*n)
    real(dp) :: reals(3*n), low, high
    integer :: spin, kpoint, halving, info
    external :: zhegv

    do kpoint = 1, model%kpoints
      do spin = 1, model%spins
        call matrices(model, spin, kpoint, h, s)
        call zhegv(1, 'V', 'L', n, h, n, s, n, levels(:, spin, kpoint), work, size(work), reals, info)
        if (info /= 0) error stop 'LAPACK failed'
        if (spin == own_spin .and. kpoint == own_kpoint) vectors = h
        weights(:, spin, kpoint) = model%degeneracy*weight(model, kpoint)
      end do
    end do
    low = minval(levels) - 1
    high = maxval(levels) + 1
    do halving = 1, 70
      right%mu = (low + high)/2
      f = occupation(model%broadening, (levels - right%mu)/model%width)
      if (sum(weights*f) < model%electrons) then
        low = right%mu
      else
        high = right%mu
      end if
    end do
    right%homo = maxval(levels, levels < right%mu)
    right%lumo = minval(levels, levels > right%mu)
    right%energy = sum(weights*f*levels)
    right%ts = model%width*sum(weights*entropy(model%broadening, (levels - right%mu)/model%width))
    h = model%degeneracy*vectors*spread(f(:, own_spin, own_kpoint), 1, n)
    right%p = matmul(h, conjg(transpose(vectors)))
    right%w = matmul(h*spread(levels(:, own_spin, own_kpoint), 1, n), conjg(transpose(vectors)))
  end function

end module
