! What LATTE calls for its density matrix; see docs/latte.md.
subroutine qmdgraph_rho(n, h, filling, threshold, bo, chempot, stat, message)
  use qmdgraph
  implicit none
  integer, intent(in) :: n
  double precision, intent(in) :: h(n, n), filling, threshold
  double precision, intent(inout) :: bo(n, n), chempot
  integer, intent(out) :: stat
  character(*), intent(inout) :: message
  type(qg_solver), save :: solver
  logical, save :: started = .false.
  type(qg_result) :: result

  if (.not. started) call qg_solver_create(solver)
  started = .true.
  call qg_density(h, filling*n, bo, threshold=threshold, solver=solver, result=result, stat=stat, errmsg=message)
  if (stat /= QG_OK) return
  bo = 2*bo ! LATTE counts both spins
  call qg_result_figure(result, 'chemical_potential', chempot)
  call qg_destroy(result)
end subroutine
