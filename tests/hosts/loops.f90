! Loops that pass the same handle at every step. Memory stays flat, and each copy of an old handle stays valid.
program loops
  use, intrinsic :: iso_c_binding
  use qmdgraph
  implicit none
  integer, parameter :: n = 40000, small = 200
  integer :: offsets(n + 1), indices(2*n), elements(n), labels(n), i, stat
  double precision :: values(2*n), positions(3, n), dense(small, small), projector(small, small)
  integer, allocatable :: u(:), v(:), order(:)
  type(qg_matrix) :: h, ring, p, w, matrix, first
  type(qg_matrix), allocatable :: history(:)
  type(qg_graph) :: graph
  type(qg_solver) :: solver
  type(qg_result) :: result, chain, wrapped(1)
  type(qg_table) :: table
  type(c_ptr) :: bare
  character(20) :: job

  offsets(1) = 1
  do i = 1, n
    offsets(i + 1) = 2*i + 1
    indices(2*i - 1:2*i) = [modulo(i - 2, n) + 1, modulo(i, n) + 1]
    positions(:, i) = 3*[mod(i, 100), i/100, 0]
  end do
  values = 1
  elements = 10
  dense = 1d-2
  do i = 1, small
    dense(i, i) = 1 + 6*mod(i, 2)
  end do
  call qg_matrix_from_csr(offsets, indices, values, ring)
  call qg_matrix_from_dense(dense, h)
  call qg_graph_from_matrix(ring, graph)
  call qg_spin('sz', 16, chain, parts=2)

  ! Copies of every kind, of handles whose variables are then used again.
  call qg_density(h, small/2, p, result=result)
  first = p
  wrapped = [qg_result(result%handle)]
  allocate (history(0))
  do i = 1, 12
    call qg_density(h, small/2, p)
    history = [history, p]
  end do
  call qg_density(h, small/2, p)
  bare = p%handle

  call get_command_argument(1, job)
  call stay_flat()

  call check_trace(first)
  call check_trace(qg_matrix(bare))
  do i = 1, size(history)
    call check_trace(history(i))
    call qg_destroy(history(i), stat=stat)
    if (stat /= QG_OK) error stop 'a copy could not be destroyed'
  end do
  call qg_result_matrix(wrapped(1), 'matrix', matrix)
  call check_trace(matrix)

contains

  ! Prints by how many MiB the peak of memory grows in the second half of the steps.
  subroutine stay_flat()
    character(20) :: text
    integer :: steps, step, early

    call get_command_argument(2, text)
    read (text, *) steps
    early = 0
    do step = 1, steps
      call take_step()
      if (stat /= QG_OK) error stop 'a step failed'
      if (step == steps/2) early = peak()
    end do
    print *, (peak() - early)/1024
  end subroutine

  subroutine take_step()
    select case (job)
    case ('density')
      call qg_density(h, small/2, p, energy_weighted=w, result=result, stat=stat)
    case ('density_array')
      call qg_solver_create(solver)
      call qg_density(dense, small/2, projector, solver=solver, result=result, stat=stat)
      call qg_result_matrix(result, 'matrix', matrix)
    case ('inputs')
      call qg_matrix_from_csr(offsets, indices, values, matrix)
      call qg_graph_from_matrix(matrix, graph, stat=stat)
    case ('partition')
      call qg_partition(graph, 1, labels, result=result, stat=stat)
      call qg_result_table(result, 'vertices', table)
    case ('match')
      call qg_match(ring, 1, u, v, result=result, stat=stat)
    case ('matching')
      call qg_matching(graph, labels, result=result, stat=stat)
    case ('assign')
      call qg_assign(values(:n), 2, labels, result=result, stat=stat)
    case ('fragments')
      call qg_fragments(elements, labels, positions, result=result, stat=stat)
    case ('bonds')
      call qg_bonds(elements, u, v, order, labels, positions, result=result, stat=stat)
    case ('spin')
      call qg_spin_part(chain, 0, result, stat=stat)
    case default
      error stop 'no such job'
    end select
  end subroutine

  subroutine check_trace(copy)
    type(qg_matrix), intent(in) :: copy
    integer :: k

    call qg_matrix_to_dense(copy, projector, stat=stat)
    if (stat /= QG_OK) error stop 'a copy was destroyed'
    if (abs(sum([(projector(k, k), k=1, small)]) - small/2) > 1d-3) error stop 'a copy has changed'
  end subroutine

  integer function peak()
    character(80) :: line
    integer :: unit

    open (newunit=unit, file='/proc/self/status', action='read')
    do
      read (unit, '(a)') line
      if (line(:6) == 'VmHWM:') exit
    end do
    close (unit)
    read (line(8:), *) peak
  end function

end program
