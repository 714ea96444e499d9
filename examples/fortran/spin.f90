! Halves the states of ten spins with five up, and generates their Hamiltonian.
program ring
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use qmdgraph
  implicit none
  type(qg_result) :: chain
  integer(int64), allocatable :: offsets(:), indices(:)
  real(real64), allocatable :: values(:)
  integer(int64) :: n, cut

  call qg_spin('sz', 10, chain, parts=2)
  call qg_result_figure(chain, 'n', n)
  call qg_result_figure(chain, 'cut', cut)
  call qg_spin_rows(chain, 1_int64, n, offsets, indices, values)
  call qg_destroy(chain)

  print '(i0, a, i0, a, i0, a)', n, ' rows, cut ', cut, ', ', size(values), ' elements'
end program
