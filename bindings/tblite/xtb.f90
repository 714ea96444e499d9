! qmdgraph-xtb: GFN2-xTB energies, charges and gradients, and MD, by tblite with qmdgraph as its solver.
program xtb
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use mctc_env, only: error_type, wp
  use mctc_io, only: structure_type
  use tblite_container, only: container_type
  use tblite_context, only: context_type
  use tblite_data_spin, only: get_spin_constant
  use tblite_lapack_solver, only: lapack_solver
  use tblite_spin, only: new_spin_polarization, spin_polarization
  use tblite_wavefunction, only: new_wavefunction, sad_guess, wavefunction_type
  use tblite_xtb_calculator, only: xtb_calculator
  use tblite_xtb_gfn2, only: new_gfn2_calculator
  use tblite_xtb_singlepoint, only: xtb_singlepoint
  use qmdgraph_tblite, only: qg_tblite_solver
  use xtb_arguments
  use xtb_masses
  use xtb_stopwatch
  use xtb_xyz
  implicit none

  ! In atomic units. The kelvin is that of the program tblite, so that both give one energy for a metal.
  real(wp), parameter :: kelvin = 3.166808578545117e-6_wp, femtosecond = 41.341373335_wp, dalton = 1822.888486_wp

  type(request) :: asked
  type(structure_type) :: molecule
  type(context_type) :: context
  type(xtb_calculator) :: calculator
  type(wavefunction_type) :: electrons
  real(wp), allocatable :: gradient(:, :)
  real(wp) :: energy, began

  began = now()
  asked = read_request()
  call set_up()
  if (asked%steps > 0) then
    call run_dynamics()
  else
    call single_point()
    call print_single_point()
  end if
  print '(a, f10.3, a, f10.3)', 'seconds', now() - began, ', in the solver', solver_seconds

contains

  subroutine set_up()
    type(error_type), allocatable :: error
    type(timed_factory) :: timed

    call read_xyz(asked%path, molecule)
    molecule%charge = asked%charge
    molecule%uhf = asked%unpaired
    allocate (gradient(3, molecule%nat))
    call new_gfn2_calculator(calculator, molecule, error)
    if (allocated(error)) call fail(error%message)
    call new_wavefunction(electrons, molecule%nat, calculator%bas%nsh, calculator%bas%nao, &
                          merge(2, 1, asked%spin_polarized), asked%etemp*kelvin)
    call sad_guess(molecule, calculator, electrons)
    if (asked%spin_polarized) call add_spin_polarization()
    if (asked%lapack) then
      allocate (lapack_solver :: timed%inner)
    else
      allocate (qg_tblite_solver :: timed%inner)
    end if
    allocate (context%solver, source=timed)
  end subroutine

  subroutine add_spin_polarization()
    class(container_type), allocatable :: term
    type(spin_polarization), allocatable :: polarization
    real(wp), allocatable :: constants(:, :, :)
    integer :: element, i, j

    associate (shells => calculator%bas%nsh_id, basis => calculator%bas%cgto)
      allocate (constants(maxval(shells), maxval(shells), molecule%nid), source=0.0_wp)
      do element = 1, molecule%nid
        do j = 1, shells(element)
          do i = 1, shells(element)
            constants(i, j, element) = get_spin_constant(basis(i, element)%ang, basis(j, element)%ang, &
                                                         molecule%num(element))
          end do
        end do
      end do
      allocate (polarization)
      call new_spin_polarization(polarization, molecule, constants, shells)
    end associate
    call move_alloc(polarization, term)
    call calculator%push_back(term)
  end subroutine

  ! The SCF starts from the charges of the last one.
  subroutine single_point()
    type(error_type), allocatable :: error
    real(wp) :: virial(3, 3)

    call xtb_singlepoint(context, molecule, calculator, electrons, asked%accuracy, energy, gradient, virial, 0)
    if (context%failed()) then
      call context%get_error(error)
      call fail(error%message)
    end if
    if (ieee_is_nan(energy) .or. any(ieee_is_nan(gradient))) call fail('the energy or the gradient is not a number')
  end subroutine

  subroutine print_single_point()
    integer :: atom

    print '(a, f22.10, a)', 'energy', energy, ' hartree'
    print '(a)', '  atom          charge   gradient in hartree/bohr'
    do atom = 1, molecule%nat
      print '(i6, 1x, a4, f11.7, 3f15.10)', atom, molecule%sym(molecule%id(atom)), electrons%qat(atom, 1), &
        gradient(:, atom)
    end do
  end subroutine

  ! Velocity Verlet.
  subroutine run_dynamics()
    real(wp) :: masses(3, molecule%nat), velocities(3, molecule%nat), kinetic, dt, step_began, solver_before
    integer :: step, unit

    if (allocated(asked%trajectory)) unit = new_trajectory()
    masses = spread(dalton*atomic_weights(molecule%num(molecule%id)), 1, 3)
    velocities = first_velocities(masses)
    dt = asked%timestep*femtosecond
    do step = 0, asked%steps
      step_began = now()
      solver_before = solver_seconds
      if (step > 0) then
        velocities = velocities - dt/2*gradient/masses
        molecule%xyz = molecule%xyz + dt*velocities
      end if
      call single_point()
      if (step > 0) velocities = velocities - dt/2*gradient/masses
      kinetic = sum(masses*velocities**2)/2
      if (step == 0) print '(a6, 2a20, 3a10)', 'step', 'potential', 'total', 'kelvin', 'seconds', 'solver'
      print '(i6, 2f20.10, f10.1, 2f10.3)', step, energy, energy + kinetic, 2*kinetic/(freedom()*kelvin), &
        now() - step_began, solver_seconds - solver_before
      if (allocated(asked%trajectory)) call write_frame(unit, molecule, step)
    end do
  end subroutine

  integer function new_trajectory() result(unit)
    character(300) :: message
    integer :: status

    open (newunit=unit, file=asked%trajectory, status='new', action='write', iostat=status, iomsg=message)
    if (status /= 0) call fail(trim(message))
  end function

  integer function freedom()
    freedom = max(3*molecule%nat - 3, 1)
  end function

  ! Maxwell's distribution with no drift, scaled to the temperature. Every run draws the same numbers.
  function first_velocities(masses) result(velocities)
    real(wp), intent(in) :: masses(:, :)
    real(wp), dimension(3, molecule%nat) :: velocities, radii, angles
    integer :: length, k

    velocities = 0
    if (molecule%nat == 1) return
    call random_seed(size=length)
    call random_seed(put=[(7919*k, k=1, length)])
    call random_number(radii)
    call random_number(angles)
    velocities = sqrt(-2*log(1 - radii)/masses)*cos(2*acos(-1.0_wp)*angles)
    velocities = velocities - spread(sum(masses*velocities, 2)/sum(masses, 2), 2, molecule%nat)
    velocities = velocities*sqrt(freedom()*kelvin*asked%temperature/sum(masses*velocities**2))
  end function

end program
