! Atoms on their way to C. Positions have the shape (3, n), and a column of cell is an edge.

! The struct points at the arguments and at flags, which the caller keeps for the call.
subroutine describe_atoms(o, atoms, flags, elements, positions, cell, periodic, pairs, orders, base)
  type(outcome), intent(inout) :: o
  type(qg_atoms), intent(out) :: atoms
  integer(c_int32_t), intent(out), target :: flags(3)
  integer(c_int32_t), intent(in), contiguous, target :: elements(:)
  real(c_double), intent(in), optional, contiguous, target :: positions(:, :), cell(:, :), orders(:)
  logical, intent(in), optional :: periodic(3)
  integer(c_int32_t), intent(in), optional, contiguous, target :: pairs(:, :)
  integer, intent(in), optional :: base

  flags = 0
  call note(o, c_atoms_init(atoms, c_sizeof(atoms)))
  atoms%n = size(elements, kind=c_int64_t)
  atoms%base = base_or_one(base)
  call locate_int32(o, 'elements', atoms%n, atoms%elements, elements)
  if (present(positions)) then
    if (any(shape(positions) /= [3, size(elements)])) call refuse(o, 'positions must have the shape (3, atoms)')
    if (size(positions) > 0) atoms%positions = c_loc(positions)
  end if
  if (present(cell)) then
    if (any(shape(cell) /= 3)) call refuse(o, 'cell must have the shape (3, 3)')
    if (going(o)) atoms%cell = c_loc(cell)
  end if
  if (present(periodic)) then
    flags = merge(1, 0, periodic)
    atoms%periodic = c_loc(flags)
  end if
  if (present(pairs)) then
    if (size(pairs, 1) /= 2) call refuse(o, 'pairs must have the shape (2, bonds)')
    atoms%pair_count = size(pairs, 2, kind=c_int64_t)
    atoms%pairs = c_loc(flags) ! an empty list is not the lack of one
    if (size(pairs) > 0) atoms%pairs = c_loc(pairs)
  end if
  call locate_reals(o, 'orders', atoms%pair_count, atoms%orders, orders)
end subroutine

! The cell of a file's frames: three lengths, those and three angles, or three edges.
subroutine locate_cell(o, address, length, cell)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(inout) :: address
  integer(c_int64_t), intent(inout) :: length
  real(c_double), intent(in), optional, contiguous, target :: cell(:)

  if (.not. present(cell)) return
  length = size(cell)
  call locate_reals(o, 'cell', 3_c_int64_t, address, cell)
end subroutine
