! Bond orders and formal charges. Bond k joins atoms u(k) and v(k), which count from base: 1 unless it is given.

subroutine qg_bonds(elements, u, v, order, charges, positions, cell, periodic, pairs, charge, hydrogens, unpaired, types, &
                    bonds, scale, cutoffs, output, base, result, orders, min_order, min_orders, context, stat, errmsg, &
                    metal_bonds)
  integer(c_int32_t), intent(in), contiguous, target :: elements(:)
  integer, allocatable, intent(inout) :: u(:), v(:), order(:)
  integer, intent(inout) :: charges(:)
  real(c_double), intent(in), optional, contiguous, target :: positions(:, :), cell(:, :), orders(:)
  logical, intent(in), optional :: periodic(3)
  integer(c_int32_t), intent(in), optional, contiguous, target :: pairs(:, :), hydrogens(:)
  integer, intent(in), optional :: charge, base
  integer, intent(inout), optional :: unpaired(:)
  character(*), intent(in), optional :: types, bonds, cutoffs, output, min_orders
  real(c_double), intent(in), optional :: scale, min_order
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  logical, intent(in), optional :: metal_bonds
  type(qg_atoms) :: atoms
  integer(c_int32_t), target :: flags(3)
  type(qg_bonds_options) :: options
  type(copies), target :: kept
  integer, allocatable :: new_u(:), new_v(:), new_order(:)
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call describe_atoms(o, atoms, flags, elements, positions, cell, periodic, pairs, orders, base)
  call bonds_options(o, options, kept, charge, hydrogens, types, bonds, scale, cutoffs, output, min_order, min_orders)
  if (present(metal_bonds)) options%metal_bonds = merge(1, 0, metal_bonds)
  if (size(charges) /= size(elements)) call refuse(o, 'elements and charges must be of one size')
  if (present(unpaired)) then
    if (size(unpaired) /= size(elements)) call refuse(o, 'elements and unpaired must be of one size')
  end if
  if (going(o)) call note(o, c_bonds_array(o%context, atoms, options, solved))
  call fetch_new_indices(o, solved, 'bonds', 'bonds', 'u', new_u, base)
  call fetch_new_indices(o, solved, 'bonds', 'bonds', 'v', new_v, base)
  call fetch_new_indices(o, solved, 'bonds', 'bonds', 'order', new_order, 0)
  if (going(o)) call fetch_indices(o, solved, 'atoms', 'charge', charges, 0)
  if (going(o) .and. present(unpaired)) call fetch_indices(o, solved, 'atoms', 'unpaired', unpaired, 0)
  if (going(o)) call move_alloc(new_u, u)
  if (going(o)) call move_alloc(new_v, v)
  if (going(o)) call move_alloc(new_order, order)
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_bonds_file(path, result, charge, hydrogens, types, bonds, scale, cutoffs, output, min_order, min_orders, &
                         context, stat, errmsg, metal_bonds, frame, cell, topology)
  character(*), intent(in) :: path
  type(qg_result), intent(inout) :: result
  integer, intent(in), optional :: charge
  integer(c_int32_t), intent(in), optional, contiguous, target :: hydrogens(:)
  character(*), intent(in), optional :: types, bonds, cutoffs, output, min_orders
  real(c_double), intent(in), optional :: scale, min_order
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  logical, intent(in), optional :: metal_bonds
  integer, intent(in), optional :: frame
  real(c_double), intent(in), optional, contiguous, target :: cell(:)
  character(*), intent(in), optional :: topology
  type(qg_bonds_options) :: options
  type(copies), target :: kept
  type(outcome) :: o

  o = begin(context)
  call bonds_options(o, options, kept, charge, hydrogens, types, bonds, scale, cutoffs, output, min_order, min_orders)
  if (present(metal_bonds)) options%metal_bonds = merge(1, 0, metal_bonds)
  if (present(frame)) options%frame = frame
  call locate_cell(o, options%cell, options%cell_length, cell)
  call set_text(options%topology, kept%topology, topology)
  if (going(o)) call note(o, c_bonds_file(o%context, to_c(path), options, o%new))
  call deliver(o, result%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine bonds_options(o, options, kept, charge, hydrogens, types, bonds, scale, cutoffs, output, min_order, min_orders)
  type(outcome), intent(inout) :: o
  type(qg_bonds_options), intent(out) :: options
  type(copies), intent(out), target :: kept
  integer, intent(in), optional :: charge
  integer(c_int32_t), intent(in), optional, contiguous, target :: hydrogens(:)
  character(*), intent(in), optional :: types, bonds, cutoffs, output, min_orders
  real(c_double), intent(in), optional :: scale, min_order

  call note(o, c_bonds_options_init(options, c_sizeof(options)))
  call set_text(options%types, kept%types, types)
  call set_text(options%bonds, kept%bonds, bonds)
  call set_text(options%cutoffs, kept%cutoffs, cutoffs)
  call set_text(options%min_orders, kept%min_orders, min_orders)
  call set_text(options%output, kept%output, output)
  call locate_int32(o, 'hydrogens', 1_c_int64_t, options%hydrogens, hydrogens)
  if (present(hydrogens)) options%hydrogens_length = size(hydrogens)
  if (present(charge)) options%charge = charge
  if (present(scale)) options%scale = scale
  if (present(min_order)) options%min_order = min_order
end subroutine
