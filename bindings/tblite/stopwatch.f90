! Times whichever solver tblite is given, so that qmdgraph-xtb can say what share of a run it took.
module xtb_stopwatch
  use, intrinsic :: iso_fortran_env, only: int64
  use mctc_env, only: error_type, wp
  use tblite_context_solver, only: context_solver
  use tblite_scf_solver, only: solver_type
  implicit none
  private
  public :: timed_factory, now, solver_seconds

  real(wp), protected :: solver_seconds = 0

  type, extends(context_solver) :: timed_factory
    class(context_solver), allocatable :: inner
  contains
    procedure :: new => new_timed
    procedure :: delete => delete_timed
  end type

  type, extends(solver_type) :: timed_solver
    class(solver_type), allocatable :: inner
  contains
    procedure :: get_density
    procedure :: get_wdensity
    procedure :: delete
  end type

contains

  real(wp) function now()
    integer(int64) :: ticks, rate

    call system_clock(ticks, rate)
    now = real(ticks, wp)/real(rate, wp)
  end function

  subroutine new_timed(self, solver, overlap, nel, kt)
    class(timed_factory), intent(inout) :: self
    class(solver_type), allocatable, intent(out) :: solver
    real(wp), intent(in) :: overlap(:, :), nel(:), kt
    type(timed_solver), allocatable :: made
    real(wp) :: began

    began = now()
    allocate (made)
    made%nel = nel
    made%kt = kt
    call self%inner%new(made%inner, overlap, nel, kt)
    call move_alloc(made, solver)
    solver_seconds = solver_seconds + (now() - began)
  end subroutine

  subroutine delete_timed(self, solver)
    class(timed_factory), intent(inout) :: self
    class(solver_type), allocatable, intent(inout) :: solver

    select type (solver)
    type is (timed_solver)
      call self%inner%delete(solver%inner)
    end select
    deallocate (solver)
  end subroutine

  subroutine get_density(self, hmat, smat, eval, focc, density, error)
    class(timed_solver), intent(inout) :: self
    real(wp), contiguous, intent(in) :: smat(:, :)
    real(wp), contiguous, intent(inout) :: hmat(:, :, :), eval(:, :), focc(:, :), density(:, :, :)
    type(error_type), allocatable, intent(out) :: error
    real(wp) :: began

    began = now()
    self%inner%kt = self%kt
    call self%inner%get_density(hmat, smat, eval, focc, density, error)
    solver_seconds = solver_seconds + (now() - began)
  end subroutine

  subroutine get_wdensity(self, hmat, smat, eval, focc, density, error)
    class(timed_solver), intent(inout) :: self
    real(wp), contiguous, intent(in) :: smat(:, :)
    real(wp), contiguous, intent(inout) :: hmat(:, :, :), eval(:, :), focc(:, :), density(:, :, :)
    type(error_type), allocatable, intent(out) :: error
    real(wp) :: began

    began = now()
    call self%inner%get_wdensity(hmat, smat, eval, focc, density, error)
    solver_seconds = solver_seconds + (now() - began)
  end subroutine

  subroutine delete(self)
    class(timed_solver), intent(inout) :: self

    call self%inner%delete()
  end subroutine

end module
