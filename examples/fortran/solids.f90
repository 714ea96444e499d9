! A chain of dimers at two k-points, and one dimer on a host's own pattern.
program solids
  use qmdgraph
  implicit none
  integer, parameter :: offsets(3) = [1, 3, 5], indices(4) = [2, 1, 1, 2]
  double precision, parameter :: phases(2) = [0.8d0, 2.4d0], h_values(4) = [-1, 0, -1, 0]
  double precision, parameter :: s_values(4) = [0.25d0, 1d0, 0.25d0, 1d0]
  double precision :: energy, p_values(4), w_values(4)
  complex(kind(1d0)) :: bond, zero = 0
  type(qg_matrix) :: h(2), p(2)
  integer :: k

  do k = 1, 2
    bond = -1 - 0.5d0*exp((0, 1d0)*phases(k))
    call qg_matrix_from_dense(reshape([zero, conjg(bond), bond, zero], [2, 2]), h(k))
  end do
  call qg_density_channels(h, 1, p, weights=[0.5d0, 0.5d0], band_energy=energy)

  call qg_density_pattern(offsets, indices, h_values, 1, p_values, overlap=s_values, energy_weighted=w_values)
  print '(a, f7.4, a, f5.3)', 'energy ', energy, ', P(1, 2) ', p_values(1)
end program
