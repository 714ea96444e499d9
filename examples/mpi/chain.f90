! A ring with bonds of -1 and -0.5 in turn, shared among the ranks: its density matrix, and its fragments by the strong bonds.
program chain
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use mpi
  use qmdgraph
  use qmdgraph_mpi
  implicit none
  integer, parameter :: n = 1000
  type(qg_context) :: context
  type(qg_matrix) :: h, p
  type(qg_result) :: result
  integer, allocatable :: own(:), labels(:)
  real(real64) :: energy
  integer :: rank, ranks, provided, error, i, fragments

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided, error)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, error)
  allocate (own, source=[(i, i=n*rank/ranks + 1, n*(rank + 1)/ranks)])
  allocate (labels(size(own)))

  call qg_context_create(context)
  call qg_context_set_mpi(context, MPI_COMM_WORLD)
  call qg_matrix_from_csr([(2*i + 1, i=0, size(own))], [(partner(own(i), 1), partner(own(i), -1), i=1, size(own))], &
                          [(-1.0_real64, -0.5_real64, i=1, size(own))], h, cols=n)
  call qg_density(h, n/2, p, band_energy=energy, context=context)
  call qg_fragments([(1, i=1, size(own))], labels, ids=int(own, int64), result=result, context=context, &
                    links=int(reshape([(own(i), partner(own(i), 1), i=1, size(own))], [2, size(own)]), int64))
  call qg_result_figure(result, 'fragments', fragments)
  if (rank == 0) print '(a, f0.3, a, i0, a)', 'energy ', energy, ', ', fragments, ' fragments'
  call qg_destroy(context)
  call MPI_Finalize(error)

contains

  ! The site across the strong bond (side 1) or the weak one (side -1).
  integer function partner(site, side)
    integer, intent(in) :: site, side
    partner = modulo(site - 1 + side*(2*mod(site, 2) - 1), n) + 1
  end function
end program
