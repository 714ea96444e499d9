! The Fortran module, in a program with floating-point traps and gfortran's signal handlers.
module watcher
  use, intrinsic :: iso_c_binding
  use qmdgraph
  implicit none
contains
  integer(c_int) function cancel(progress) bind(c)
    type(qg_progress), intent(in) :: progress
    cancel = merge(1, 0, progress%fraction >= 0)
  end function
end module

program api
  use, intrinsic :: iso_fortran_env
  use qmdgraph
  use watcher
  implicit none
  integer, parameter :: n = 200
  real(real64), allocatable :: h(:, :), p(:, :), exact(:, :)
  character(200) :: message
  integer :: stat

  ! Each pair of orbitals is a bond of its own, which fills its block of P with halves.
  call pairs(n, h)
  exact = merge(0.5_real64, 0.0_real64, h < 0)
  allocate (p(n, n))
  if (command_argument_count() > 0) then ! it runs under a ulimit
    call qg_density(h(:2, :2), 1, p(:2, :2), stat=stat, errmsg=message)
    call expect(QG_LIMIT, 'needs')
    print '(a)', trim(message)
    stop
  end if
  call one_line()
  call by_position()
  call eigen_and_cutoff()
  call warnings()
  call failures()
  call handles()
  call contexts()
  call graphs()
  call matching_and_tasks()
  call fragments()
  call bond_orders()
  call spins()
  print '(a)', qg_version()

contains

  subroutine pairs(size, matrix)
    integer, intent(in) :: size
    real(real64), allocatable, intent(out) :: matrix(:, :)
    integer :: i
    allocate (matrix(size, size), source=0.0_real64)
    do i = 1, size, 2
      matrix(i:i + 1, i:i + 1) = -1 - real(i, real64)/size
    end do
  end subroutine

  subroutine graphs()
    integer, parameter :: xadj(5) = [1, 2, 4, 6, 7], adjncy(6) = [2, 1, 3, 2, 4, 3]
    integer :: blocks(4), vertices
    integer(int64) :: cut, edges
    type(qg_graph) :: graph
    call qg_partition(xadj, adjncy, 2, blocks, vertex_weights=[3, 1, 1, 1], edge_weights=[7, 7, 1, 1, 1, 1], cut=cut, stat=stat)
    call check(stat == QG_OK .and. cut == 7 .and. sum(blocks) + 2*blocks(1) == 9, 'weights')
    call qg_graph_from_csr(int(xadj - 1, int64), int(adjncy - 1, int64), graph, base=0)
    call qg_graph_shape(graph, vertices, edges)
    call qg_partition(graph, 0, blocks, method='score', initial=[1, 2, 1, 2], architecture=[2], distances=[5], cut=cut)
    call check(vertices == 4 .and. edges == 3 .and. cut == 3 .and. all(blocks == [1, 2, 1, 2]), 'scoring')
    call qg_partition(graph, 2, blocks(:3), stat=stat)
    call check(stat == QG_INVALID_INPUT .and. all(blocks == [1, 2, 1, 2]), 'a short array')
    call qg_destroy(graph)
    call qg_partition(xadj, [3, adjncy(2:)], 2, blocks, errmsg=message)
    call check(index(message, 'one-way edge') > 0, 'a one-way edge')
  end subroutine

  subroutine matching_and_tasks()
    type(qg_matrix) :: ones
    type(qg_result) :: result
    integer, allocatable :: u(:), v(:)
    integer :: owners(4), quartets
    real(real64) :: makespan
    call qg_matrix_from_dense(reshape(spread(1d0, 1, 9), [3, 3]), ones)
    call qg_match(ones, 0, u, v, capacities=[0, 1, 1], algorithm='lazy', alpha=1d0, stat=stat)
    call check(stat == QG_OK .and. size(u) == 1 .and. u(1) == 2 .and. v(1) == 3, 'capacities')
    call qg_screen(ones, ones, result, threshold=0.5d0)
    call qg_result_figure(result, 'quartets', quartets)
    call check(quartets == 21, 'screening')
    call qg_assign(spread(2_int64**40, 1, 4), 2, owners, speeds=[1d0, 3d0], makespan=makespan)
    call check(sum(owners) == 3 .and. nint(makespan, int64) == 2_int64**40, 'speeds')
    call qg_assign([1d0, 1d0, -1d0, 1d0], 2, owners, stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'task 3')
  end subroutine

  subroutine check(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (.not. condition) error stop what
  end subroutine

  subroutine check_p(what)
    character(*), intent(in) :: what
    call check(maxval(abs(p - exact)) < 1e-5, what)
    p = 0
  end subroutine

  subroutine expect(status, words)
    integer, intent(in) :: status
    character(*), intent(in) :: words
    call check(stat == status .and. index(message, words) > 0, words//': '//message)
  end subroutine

  subroutine one_line()
    real(real64) :: energy
    call qg_density(h, n/2, p)
    call check_p('integer')
    call qg_density(h, int(n/2, int64), p)
    call check_p('long integer')
    call qg_density(h, 0.5*n + 1e-5, p)
    call check_p('real')
    call qg_density(h, 0.5_real64*n, p, method='dense   ', threshold=1e-6_real64, seed=3, band_energy=energy)
    call check(abs(energy - sum(exact*h)) < 1e-9, 'band energy')
    call check_p('options')
    call qg_density(h(1:10, 1:10), 5, p(2:20:2, 11:20))
    call check(maxval(abs(p(2:20:2, 11:20) - exact(1:10, 1:10))) < 1e-9 .and. maxval(abs(p(1:n:2, :))) <= 0, 'sections')
  end subroutine

  subroutine failures()
    type(qg_matrix) :: none
    type(qg_context) :: unmade
    p = exact
    call qg_density(h, n + 1, p, stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'occupied is 201')
    call qg_density(h, n/2 + 1, p, stat=stat, errmsg=message)
    call expect(QG_NOT_CONVERGED, 'no gap')
    call qg_density(h, 1, p(:, 2:), stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'of one size')
    call qg_density(h, 'half', p, stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'integer or a real')
    call qg_density(h(:0, :0), 0, p(:0, :0), stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'at least one orbital')
    call qg_matrix_to_dense(none, p, stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'null pointer')
    call qg_density(h, 1, p, context=unmade, stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'not been created')
    call qg_density(h, 0.5, p) ! says so on standard error, and goes on
    call check_p('a failed call')
  end subroutine

  subroutine handles()
    type(qg_matrix) :: m(6), solved(2)
    type(qg_result) :: result
    type(qg_table) :: table
    integer(int32), allocatable :: narrow(:), indices(:)
    integer(int64), allocatable :: wide(:), numbers(:)
    real(real64), allocatable :: values(:), traces(:)
    character(10), allocatable :: branches(:)
    integer(int32) :: counts(n), slots(3, n), iterations, width, i
    integer(int64) :: rows, nnz
    real(real64) :: packed(3, n), trace
    character(6) :: method

    call qg_matrix_from_dense(h, m(1))
    call qg_matrix_to_csr(m(1), narrow, indices, values)
    call check(narrow(1) == 1 .and. all(indices(1:6) == [1, 2, 1, 2, 3, 4]), 'CSR counts from 1')
    call qg_matrix_from_csr(narrow, indices, values, m(2))
    call qg_matrix_to_csr(m(2), wide, indices, values, base=0)
    call qg_matrix_from_csr(wide, indices, values, m(3), cols=n, base=0)
    call qg_matrix_to_ellpack(m(3), counts, slots, packed, base=0)
    call check(all(counts == 2) .and. all(slots(1:2, 3) == [2, 3]), 'ELLPACK as BML has it')
    call qg_matrix_from_ellpack(counts, slots, packed, m(4), base=0)
    call qg_matrix_write(m(4), 'h.mtx  ')
    call qg_matrix_read('h.mtx', m(5))
    call qg_matrix_shape(m(5), nnz=nnz, width=width)
    call check(nnz == 2*n .and. width == 2, 'shape')

    call qg_density(m(5), n/2, solved(1), result=result)
    call qg_result_matrix(result, 'matrix', solved(2))
    do i = 1, 2
      call qg_matrix_to_dense(solved(i), p)
      call check_p('handles')
    end do
    call qg_result_figure(result, 'iterations', iterations)
    call qg_result_figure(result, 'nnz', nnz)
    call qg_result_figure(result, 'trace', trace)
    call qg_result_figure(result, 'method', method)
    call check(method == 'sparse' .and. nnz == 2*n .and. abs(trace - n/2) < 1e-4, 'figures')
    call qg_result_table(result, 'iterations', table)
    call qg_table_shape(table, rows)
    call qg_table_values(table, 'iteration', numbers)
    call qg_table_values(table, 'trace', traces)
    call qg_table_values(table, 'branch', branches)
    call check(rows == iterations .and. numbers(rows) == rows .and. abs(traces(rows) - trace) < 1e-4, 'table')
    call check(all(branches == 'x^2' .or. branches == '2x-x^2') .and. size(branches) == rows, 'text')
    call qg_destroy(table)
    call qg_destroy(result)
    m(6) = m(1)
    call qg_destroy(m(1))
    call qg_destroy(m(6), stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'has been destroyed')
  end subroutine

  subroutine fragments()
    real(real64) :: wide(4, 3), cell(3, 3)
    integer :: labels(3), unit, frames
    type(qg_result) :: result
    wide = 0
    wide(1, :) = [0.2, 4.0, 7.6]
    cell = reshape([8, 0, 0, 3, 8, 0, 0, 0, 8], [3, 3])
    call qg_fragments([1, 1, 1], labels, wide(:3, :), cell, types='H')
    call check(all(labels == [1, 2, 1]), 'a section of positions')
    call qg_fragments([1, 1, 1], labels, wide(:3, :), cell, periodic=[.false., .true., .true.], mask=[.true., .false., .true.])
    call check(all(labels == [1, 0, 2]), 'an open edge and a mask')
    call qg_fragments([1, 1, 1], labels, pairs=reshape([2, 3], [2, 1]))
    call qg_fragments([1, 1, 1], labels, wide, stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, 'the shape (3, atoms)')
    call check(all(labels == [1, 2, 2]), 'listed bonds')
    open (newunit=unit, file='atoms.xyz')
    write (unit, '(a)') '1', '', 'H 0 0 0', '1', '', 'H 0 0 1'
    close (unit)
    call qg_fragments_file('atoms.xyz', result, cutoffs='H-H=1')
    call qg_result_figure(result, 'frames', frames)
    call check(frames == 2, 'a file')
  end subroutine

  subroutine bond_orders()
    integer, allocatable :: u(:), v(:), order(:)
    integer :: charges(3), unpaired(3), mates(3), doubles
    type(qg_graph) :: graph
    type(qg_result) :: result
    call qg_bonds([6, 6, 8], u, v, order, charges, pairs=reshape([1, 2, 2, 3], [2, 2]), hydrogens=[2, 1, 0], charge=-1)
    call check(all(order == [2, 1]) .and. all(charges == [0, 0, -1]) .and. all(v == u + 1), 'an enolate')
    call qg_bonds([6, 6, 8], u, v, order, charges, pairs=reshape([1, 2, 2, 3], [2, 2]), hydrogens=[2, 1, 0], unpaired=unpaired)
    call check(all(order == [1, 2]) .and. all(unpaired == [1, 0, 0]), 'its radical')
    call qg_bonds([6, 6, 8], u, v, order, charges, pairs=reshape([1, 2, 2, 3], [2, 2]), hydrogens=[2, 2, 2], &
                  orders=[1.9d0, 0.4d0], min_order=0.5d0)
    call check(size(order) == 1 .and. order(1) == 2, 'a weak bond is left out')
    call qg_bonds([8, 8, 8], u, v, order, charges, pairs=reshape([1, 2, 2, 3], [2, 2]), output='ozone.sdf')
    call qg_bonds_file('ozone.sdf', result)
    call qg_result_figure(result, 'double', doubles)
    call check(doubles == 1, 'an SD file')
    call qg_bonds([8, 6, 8], u, v, order, charges, pairs=reshape([1, 2, 2, 3], [2, 2]), hydrogens=[0, 1, 0], &
                  charge=QG_CHARGE_AUTO)
    call check(sum(charges) == -1, 'formate finds its charge')
    call qg_bonds([6, 6, 8], u, v, order, charges, reshape([0d0, 0d0, 0d0, 1.5d0, 0d0, 0d0, 2.2d0, 1d0, 0d0], [3, 3]), &
                  result=result)
    call qg_result_figure(result, 'hydrogens', doubles)
    call check(doubles == 4 .and. all(order == [1, 2]), 'the hydrogens of acetaldehyde')
    call qg_bonds([8, 12, 8], u, v, order, charges, pairs=reshape([1, 2, 2, 3], [2, 2]), hydrogens=[1, 0, 1], &
                  metal_bonds=.true.)
    call check(size(order) == 2 .and. all(charges == [-1, 2, -1]), 'dative bonds')
    call qg_graph_from_csr([1, 2, 2, 3], [3, 1], graph)
    call qg_matching(graph, mates)
    call check(all(mates == [3, 0, 1]), 'mates')
  end subroutine

  subroutine spins()
    type(qg_result) :: chain
    integer(int64), allocatable :: offsets(:), columns(:)
    real(real64), allocatable :: values(:)
    integer(int64) :: states(6), rows(6)
    real(real64) :: y(2)
    integer :: blocks(6)
    call qg_spin('sz', 4, chain, j=-4.0_real64, order='arithmetic', parts=2)
    call qg_spin_rows(chain, 2_int64, 2_int64, offsets, columns, values)
    call check(all(offsets == [1, 6]) .and. all(columns == [1, 2, 3, 4, 6]) .and. all(nint(values) == [-2, 4, -2, -2, -2]), 'a row')
    call qg_spin_apply(chain, real([0, 1, 0, 0, 0, 0], real64), y, first=2_int64)
    call check(all(nint(y) == [4, -2]), 'a product')
    call qg_spin_states(chain, states)
    call qg_spin_positions(chain, states, rows)
    call qg_spin_blocks(chain, states, blocks)
    call check(all(states == [3, 5, 6, 9, 10, 12]) .and. all(rows == [1, 2, 3, 4, 5, 6]), 'states')
    call check(all(blocks == [0, 0, 0, 1, 1, 1]), 'blocks')
    call qg_spin_write(chain, 'sz4.graph', stat=stat)
    call check(stat == QG_OK, 'a graph file')
    call qg_spin('sz', 0, chain, delta=2.0_real64, couplings=reshape(real([1, 2, 4], real64), [3, 1]), &
                 site_hz=[6.0_real64, 0.0_real64])
    call qg_spin_rows(chain, 1_int64, 2_int64, offsets, columns, values)
    call check(all(nint(values) == [1, 2, 2, -5]), 'couplings with sites from 1')
    call qg_spin('sz', 0, chain, couplings_file='no-bonds.txt', stat=stat, errmsg=message)
    call check(stat /= QG_OK .and. index(message, 'no-bonds.txt') > 0, 'a file of couplings')
    call qg_spin('field', 70, chain, hx=0.5_real64, stat=stat, errmsg=message)
    call expect(QG_INVALID_INPUT, '2^70')
  end subroutine

  ! Every argument of the first release, in its place.
  subroutine by_position()
    real(real64) :: s(2, 2), w(2, 2), energy
    type(qg_solver) :: solver
    type(qg_result) :: result
    type(qg_context) :: context
    s = reshape([1, 0, 0, 1], [2, 2])
    call qg_solver_create(solver)
    call qg_context_create(context)
    call qg_density(h(:2, :2), 1, p(:2, :2), 'dense', 1e-6_real64, s, 0.0_real64, 0, solver, w, 1, energy, result, &
                    context, stat, message)
    call check(stat == QG_OK .and. abs(energy - 2*h(1, 2)) < 1e-6, 'a call by position')
    call qg_density(h(:2, :2), 1, p(:2, :2), 'dense', 1e-6_real64, s, 0.0_real64, 0, solver, w, 1, energy, result, &
                    context, stat, message, -2.0_real64)
    call expect(QG_INVALID_INPUT, 'overlap_cutoff is -2')
  end subroutine

  ! The first two orbitals are one function, so S has one direction to drop.
  subroutine eigen_and_cutoff()
    real(real64) :: s(3, 3), one(3, 3), q(3, 3), energy
    type(qg_result) :: result
    character(8) :: method
    integer :: dropped
    call qg_density(h, n/2, p, method='eigen', result=result)
    call check_p('eigen')
    call qg_result_figure(result, 'method', method)
    s = reshape([1, 1, 0, 1, 1, 0, 0, 0, 1], [3, 3])
    one = reshape([-2, -2, 0, -2, -2, 0, 0, 0, 1], [3, 3])
    call qg_density(one, 1, q, overlap=s, overlap_cutoff=1e-6_real64, band_energy=energy, result=result, stat=stat)
    call qg_result_figure(result, 'dropped', dropped)
    call check(stat == QG_OK .and. method == 'eigen' .and. dropped == 1 .and. abs(energy + 2) < 1e-6, 'overlap_cutoff')
  end subroutine

  subroutine warnings()
    type(qg_result) :: result
    type(qg_table) :: table
    character(400), allocatable :: messages(:)
    integer :: unit
    call qg_density(h, n/2, p, result=result)
    call qg_result_table(result, 'warnings', table)
    call qg_table_values(table, 'message', messages, stat=stat)
    call check(stat == QG_OK .and. size(messages) == 0, 'no warnings')
    open (newunit=unit, file='cut.xyz')
    write (unit, '(a)') '1', '', 'H 0 0 0', '2', '', 'H 0 0 0'
    close (unit)
    call qg_fragments_file('cut.xyz', result)
    call qg_result_table(result, 'warnings', table)
    call qg_table_values(table, 'message', messages)
    call check(size(messages) == 1 .and. index(messages(1), 'the frames before it are kept') > 0, 'a warning')
  end subroutine

  subroutine contexts()
    type(qg_context) :: context
    real(real64), allocatable :: large(:, :), unchanged(:, :)
    call qg_context_create(context)
    call qg_context_set_threads(context, 3)
    call qg_context_set_memory_limit(context, 1000_int64)
    call qg_density(h, n/2, p, context=context, stat=stat, errmsg=message)
    call expect(QG_LIMIT, 'the limit is 1 kB')
    call qg_context_set_memory_limit(context, 0_int64)
    call qg_context_set_progress(context, cancel)
    call pairs(3000, large)
    unchanged = large
    call qg_density(large, 1500, unchanged, method='dense', context=context, stat=stat, errmsg=message)
    call expect(QG_CANCELLED, 'cancelled')
    call qg_context_set_progress(context)
    call qg_density(h, n/2, p, context=context)
    call check_p('context')
    call qg_destroy(context)
  end subroutine
end program
