! The GFN2-xTB energy of a water molecule, by tblite with qmdgraph as its solver, and then with its own.
program tblite_energy
  use mctc_env, only: error_type, wp
  use mctc_io, only: new, structure_type
  use tblite_context, only: context_type
  use tblite_wavefunction, only: new_wavefunction, wavefunction_type
  use tblite_xtb_calculator, only: xtb_calculator
  use tblite_xtb_gfn2, only: new_gfn2_calculator
  use tblite_xtb_singlepoint, only: xtb_singlepoint
  use qmdgraph_tblite, only: qg_tblite_solver
  implicit none

  real(wp), parameter :: bohrs(3, 3) = reshape([0, 0, 22, 0, 143, -89, 0, -143, -89], [3, 3])/100.0_wp
  type(context_type) :: context, plain
  type(structure_type) :: water
  type(xtb_calculator) :: calculator
  type(error_type), allocatable :: error

  call new(water, [8, 1, 1], bohrs)
  call new_gfn2_calculator(calculator, water, error)
  if (allocated(error)) error stop 'there are no parameters'

  context%solver = qg_tblite_solver()
  call print_energy('qmdgraph', context)
  call print_energy('LAPACK  ', plain)

contains

  subroutine print_energy(name, chosen)
    character(*), intent(in) :: name
    type(context_type), intent(inout) :: chosen
    type(wavefunction_type) :: electrons
    real(wp) :: energy

    call new_wavefunction(electrons, water%nat, calculator%bas%nsh, calculator%bas%nao, 1, 9.5e-4_wp)
    call xtb_singlepoint(chosen, water, calculator, electrons, 1.0_wp, energy, verbosity=0)
    if (chosen%failed()) error stop 'the SCF failed'
    print '(a, f14.8)', name, energy
  end subroutine

end program
