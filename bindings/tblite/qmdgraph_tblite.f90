! A solver for tblite's hook. docs/tblite.md is its manual.
!
!   context%solver = qg_tblite_solver()
module qmdgraph_tblite
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use, intrinsic :: iso_fortran_env, only: error_unit, output_unit
  use mctc_env, only: error_type, fatal_error, wp
  use tblite_context_solver, only: context_solver
  use tblite_scf_solver, only: solver_type
  use qmdgraph
  use qmdgraph_adapter_settings
  implicit none
  private
  public :: qg_tblite_solver

  ! Fine enough for the energy to be tblite's own to 1e-7 hartree, by any method.
  real(wp), parameter :: default_threshold = 1e-8_wp

  ! tblite makes a solver for each single point, so what is kept between MD steps is here, in their factory.
  type, extends(context_solver) :: qg_tblite_solver
    private
    type(qg_solver) :: warm(2)
    logical :: has_solvers = .false.
  contains
    procedure :: new => new_single_point
    procedure :: delete => delete_single_point
    final :: destroy_solvers
  end type

  type, extends(solver_type) :: single_point
    ! One for each spin.
    type(qg_solver) :: warm(2)
    type(settings) :: chosen
    type(qg_matrix) :: overlap
    logical :: has_overlap = .false.
    ! The first failure, or blank.
    character(message_length) :: problem = ''
  contains
    procedure :: get_density
    procedure :: get_wdensity
    procedure :: delete
  end type

contains

  ! This has no error of its own, so a failure waits for the first round.
  subroutine new_single_point(self, solver, overlap, nel, kt)
    class(qg_tblite_solver), intent(inout) :: self
    class(solver_type), allocatable, intent(out) :: solver
    real(wp), intent(in) :: overlap(:, :), nel(:), kt
    type(single_point), allocatable :: made
    integer :: spin

    allocate (made)
    made%nel = nel
    made%kt = kt
    call read_settings(made%chosen, default_threshold, made%problem)
    if (made%problem == '') call announce(output_unit, 'tblite', made%chosen, prints=.true.)
    if (.not. self%has_solvers) then
      do spin = 1, 2
        if (made%problem == '') call qg_solver_create(self%warm(spin), errmsg=made%problem)
      end do
      self%has_solvers = made%problem == ''
    end if
    made%warm = self%warm
    if (made%problem == '') call qg_matrix_from_dense(overlap, made%overlap, errmsg=made%problem)
    made%has_overlap = made%problem == ''
    call move_alloc(made, solver)
  end subroutine

  subroutine delete_single_point(self, solver)
    class(qg_tblite_solver), intent(inout) :: self
    class(solver_type), allocatable, intent(inout) :: solver

    associate (unused => self)
    end associate
    if (.not. allocated(solver)) return
    call solver%delete()
    deallocate (solver)
  end subroutine

  subroutine delete(self)
    class(single_point), intent(inout) :: self

    if (self%has_overlap) call qg_destroy(self%overlap)
    self%has_overlap = .false.
  end subroutine

  subroutine destroy_solvers(self)
    type(qg_tblite_solver), intent(inout) :: self
    integer :: spin, ignored

    if (.not. self%has_solvers) return
    do spin = 1, 2
      call qg_destroy(self%warm(spin), stat=ignored)
    end do
    self%has_solvers = .false.
  end subroutine

  ! hmat stays as it is, for get_wdensity. There are no levels to give in eval.
  subroutine get_density(self, hmat, smat, eval, focc, density, error)
    class(single_point), intent(inout) :: self
    real(wp), contiguous, intent(in) :: smat(:, :)
    real(wp), contiguous, intent(inout) :: hmat(:, :, :), eval(:, :), focc(:, :), density(:, :, :)
    type(error_type), allocatable, intent(out) :: error
    real(wp) :: entropies(2)
    integer :: spin

    eval = ieee_value(1.0_wp, ieee_quiet_nan)
    call solve_spins(self, hmat, .false., density, entropies)
    do spin = 1, 2
      focc(:, spin) = occupations(size(smat, 1), electrons(self, spin), entropies(spin))
    end do
    if (self%problem /= '') call fatal_error(error, 'qmdgraph: '//trim(self%problem))
  end subroutine

  subroutine get_wdensity(self, hmat, smat, eval, focc, density, error)
    class(single_point), intent(inout) :: self
    real(wp), contiguous, intent(in) :: smat(:, :)
    real(wp), contiguous, intent(inout) :: hmat(:, :, :), eval(:, :), focc(:, :), density(:, :, :)
    type(error_type), allocatable, intent(out) :: error
    real(wp) :: entropies(2)

    associate (unused => [size(smat), size(eval), size(focc)])
    end associate
    call solve_spins(self, hmat, .true., density, entropies)
    if (self%problem == '') return
    call fatal_error(error, 'qmdgraph: '//trim(self%problem))
    ! tblite 0.7 does not look at this error, and would go on to a wrong gradient.
    write (error_unit, '(2a)') 'qmdgraph: error: ', trim(self%problem)
    density = ieee_value(1.0_wp, ieee_quiet_nan)
  end subroutine

  ! tblite fills each spin with a whole number of electrons, and rounds a half down.
  integer function electrons(self, spin)
    type(single_point), intent(in) :: self
    integer, intent(in) :: spin

    electrons = ceiling(self%nel(spin) - 0.5_wp)
  end function

  ! Each spin has its own Fermi level. With one channel, both have the same H, and the matrix is their sum.
  subroutine solve_spins(self, hmat, weighted, matrix, entropies)
    type(single_point), intent(inout) :: self
    real(wp), contiguous, intent(in) :: hmat(:, :, :)
    logical, intent(in) :: weighted
    real(wp), contiguous, intent(inout) :: matrix(:, :, :)
    real(wp), intent(out) :: entropies(2)
    real(wp), allocatable :: second(:, :)
    integer :: spin

    if (size(hmat, 3) == 2) then
      do spin = 1, 2 ! H arrives halved
        call solve(self, spin, 2*hmat(:, :, spin), weighted, matrix(:, :, spin), entropies(spin))
      end do
      return
    end if
    call solve(self, 1, hmat(:, :, 1), weighted, matrix(:, :, 1), entropies(1))
    if (electrons(self, 1) == electrons(self, 2)) then
      matrix = 2*matrix
      entropies(2) = entropies(1)
    else
      allocate (second(size(hmat, 1), size(hmat, 2)), source=0.0_wp)
      call solve(self, 2, hmat(:, :, 1), weighted, second, entropies(2))
      matrix(:, :, 1) = matrix(:, :, 1) + second
    end if
  end subroutine

  ! Gives P of one spin, or its energy-weighted matrix.
  subroutine solve(self, spin, hamiltonian, weighted, matrix, entropy)
    type(single_point), intent(inout) :: self
    integer, intent(in) :: spin
    real(wp), contiguous, intent(in) :: hamiltonian(:, :)
    logical, intent(in) :: weighted
    real(wp), contiguous, intent(inout) :: matrix(:, :)
    real(wp), intent(out) :: entropy
    type(qg_matrix) :: h, p
    type(qg_matrix), allocatable :: w ! absent from the call unless it is allocated
    type(qg_result) :: solved

    entropy = 0
    if (self%problem == '') call qg_matrix_from_dense(hamiltonian, h, errmsg=self%problem)
    if (self%problem /= '') return
    if (weighted) allocate (w)
    call qg_density(h, electrons(self, spin), p, overlap=self%overlap, energy_weighted=w, kt=self%kt, &
                    method=self%chosen%method, threshold=self%chosen%threshold, solver=self%warm(spin), &
                    result=solved, errmsg=self%problem)
    call qg_destroy(h)
    if (self%problem /= '') return
    if (weighted) then
      call qg_matrix_to_dense(w, matrix, errmsg=self%problem)
      call qg_destroy(w)
    else
      call qg_matrix_to_dense(p, matrix, errmsg=self%problem)
    end if
    call qg_result_figure(solved, 'entropy', entropy)
    call report(output_unit, solved, self%chosen%verbose)
    call qg_destroy(p)
    call qg_destroy(solved)
  end subroutine

  ! tblite takes the entropy from occupation numbers, which a density matrix does not give. These stand in for them:
  ! they have the same sum and the same entropy, with one number for all full levels and one for all empty ones.
  function occupations(n, full, entropy) result(f)
    integer, intent(in) :: n, full
    real(wp), intent(in) :: entropy
    real(wp) :: f(n), least, most, moved
    integer :: halving

    f = 0
    f(:min(full, n)) = 1
    if (full < 1 .or. full >= n .or. .not. entropy > 0) return
    ! The entropy rises with the electrons that are moved, until all levels are alike.
    least = 0
    most = real(full, wp)*(n - full)/n
    do halving = 1, 80
      moved = (least + most)/2
      if (full*level_entropy(moved/full) + (n - full)*level_entropy(moved/(n - full)) < entropy) then
        least = moved
      else
        most = moved
      end if
    end do
    f(:full) = 1 - least/full
    f(full + 1:) = least/(n - full)
  end function

  real(wp) function level_entropy(f)
    real(wp), intent(in) :: f

    level_entropy = -f*log(f) - (1 - f)*log(1 - f)
  end function

end module
