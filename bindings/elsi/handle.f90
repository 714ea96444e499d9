! The handle: what the host has said of its problem, and what the last solve left.
module qmdgraph_elsi_handle
  use, intrinsic :: iso_fortran_env, only: int64, output_unit, real64
  use mpi, only: MPI_COMM_NULL
  use qmdgraph
  use qmdgraph_adapter_settings, only: settings
  use qmdgraph_elsi_failure
  use qmdgraph_elsi_layout, only: grid, layout
  implicit none
  private
  public :: elsi_handle, problem, warm_state, opened, elsi_init, elsi_reinit, elsi_finalize, forget_matrices

  ! ELSI's numbers for its solvers, layouts and broadenings.
  integer, parameter, public :: OMM = 2, PEXSI = 3, NTPOLY = 6
  integer, parameter, public :: BLACS_DENSE = 0, CONSECUTIVE_CSC = 1, CYCLIC_CSC = 2
  integer, parameter, public :: GAUSSIAN = 0, FERMI = 1, METHFESSEL_PAXTON = 2, COLD = 4

  ! What outlives a handle, since SIESTA makes a new one for each geometry.
  type :: warm_state
    type(qg_solver) :: solver
    logical :: has_solver = .false.
    ! How many of the last solves, up to 2, were each followed by a call for the energy-weighted matrix.
    integer :: weighted_in_a_row = 2
  end type

  type :: problem
    integer :: solver, format, n
    real(real64) :: electrons

    ! comm has the ranks of one spin and k-point, and global those of all.
    integer :: comm = MPI_COMM_NULL, global = MPI_COMM_NULL
    integer :: spins = 1, spin = 1, kpoints = 1, kpoint = 1
    real(real64) :: weight = 1
    ! Electrons in a level; 0 until the host sets it.
    real(real64) :: degeneracy = 0

    type(grid) :: place
    integer :: column_block = 0
    integer(int64), allocatable :: pointers(:)
    integer, allocatable :: rows(:)

    ! The defaults are ELSI's.
    integer :: broadening = GAUSSIAN, order = 1
    real(real64) :: width = 0.01_real64, pexsi_temperature = 0.002_real64
    logical :: has_width = .false.
    real(real64) :: mu_min = -10, mu_max = 10
    logical :: drops_directions = .false.
    real(real64) :: overlap_cutoff = 1e-5_real64
    integer :: output_level = 0, unit = output_unit

    ! Whether the host has given its ranks, or its layout, since the last solve.
    logical :: new_ranks = .true., new_layout = .true.
    type(layout) :: layout
    type(settings) :: chosen
    type(qg_context) :: context
    logical :: has_context = .false.
    type(warm_state) :: warm
    ! Whether a solve of this geometry was by the method eigen.
    logical :: diagonalised = .false.

    ! The last solve. H and S are kept for the energy-weighted matrix, which is made only if it is asked for.
    logical :: solved = .false., is_complex = .false., has_weighted = .false., gave_weighted = .true.
    type(qg_matrix) :: h, s, weighted
    real(real64), allocatable :: weights(:)
    real(real64) :: occupied = 0, kt = 0, mu = 0, ts = 0
    character(32) :: smearing = ''
  end type

  type :: elsi_handle
    type(problem), pointer :: problem => null()
  end type

  ! That of the last handle that was finalised, for the next to take.
  type(warm_state), save :: spare

contains

  function opened(handle) result(self)
    type(elsi_handle), intent(in) :: handle
    type(problem), pointer :: self

    if (.not. associated(handle%problem)) call fail('the handle is used before elsi_init, or after elsi_finalize')
    self => handle%problem
  end function

  ! Every level takes part in a density matrix, whatever n_state is.
  subroutine elsi_init(handle, solver, parallel_mode, matrix_format, n_basis, n_electron, n_state)
    type(elsi_handle), intent(inout) :: handle
    integer, intent(in) :: solver, parallel_mode, matrix_format, n_basis, n_state
    real(real64), intent(in) :: n_electron

    if (parallel_mode /= 1) call fail('elsi_init: the parallel mode is '//text(parallel_mode)// &
      '; a density matrix needs 1, MULTI_PROC')
    if (matrix_format < BLACS_DENSE .or. matrix_format > CYCLIC_CSC) call fail('elsi_init: the matrix format is '// &
      text(matrix_format)//'; there are 0 (BLACS_DENSE), 1 (PEXSI_CSC) and 2 (SIESTA_CSC)')
    if (n_basis < 1 .or. n_state < 0) call fail('elsi_init: there are '//text(n_basis)//' basis functions and '// &
      text(n_state)//' states')
    call elsi_finalize(handle)
    allocate (handle%problem)
    handle%problem%solver = solver
    handle%problem%format = matrix_format
    handle%problem%n = n_basis
    handle%problem%electrons = n_electron
    handle%problem%warm = spare
    spare = warm_state()
  end subroutine

  ! A new geometry. The solver sees for itself what has changed.
  subroutine elsi_reinit(handle)
    type(elsi_handle), intent(inout) :: handle

    call forget_matrices(opened(handle))
    handle%problem%diagonalised = .false.
  end subroutine

  subroutine elsi_finalize(handle)
    type(elsi_handle), intent(inout) :: handle

    if (.not. associated(handle%problem)) return
    call forget_matrices(handle%problem)
    if (handle%problem%warm%has_solver) then
      if (spare%has_solver) call qg_destroy(spare%solver)
      spare = handle%problem%warm
    end if
    if (handle%problem%has_context) call qg_destroy(handle%problem%context)
    deallocate (handle%problem)
  end subroutine

  subroutine forget_matrices(self)
    type(problem), pointer, intent(in) :: self

    if (.not. self%solved) return
    call qg_destroy(self%h)
    call qg_destroy(self%s)
    if (self%has_weighted) call qg_destroy(self%weighted)
    self%warm%weighted_in_a_row = merge(min(self%warm%weighted_in_a_row + 1, 2), 0, self%gave_weighted)
    self%solved = .false.
    self%has_weighted = .false.
  end subroutine

end module
