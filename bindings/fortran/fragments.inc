! Molecular fragments. Labels count from base: 1 unless it is given. An atom that is left out gets base - 1.

subroutine qg_fragments(elements, labels, positions, cell, origin, periodic, ids, pairs, orders, timestep, types, bonds, &
                        scale, cutoffs, min_order, min_orders, only, region, mask, persist, solver, links, base, result, &
                        context, stat, errmsg)
  integer(c_int32_t), intent(in), contiguous, target :: elements(:)
  integer(c_int32_t), intent(inout) :: labels(:)
  real(c_double), intent(in), optional, contiguous, target :: positions(:, :), cell(:, :), origin(:), orders(:), region(:)
  logical, intent(in), optional :: periodic(3), mask(:)
  integer(c_int64_t), intent(in), optional, contiguous, target :: ids(:), links(:, :)
  integer(c_int32_t), intent(in), optional, contiguous, target :: pairs(:, :)
  integer, intent(in), optional :: timestep, persist, base
  character(*), intent(in), optional :: types, bonds, cutoffs, min_orders, only
  real(c_double), intent(in), optional :: scale, min_order
  type(qg_solver), intent(in), optional :: solver
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_atoms) :: atoms
  integer(c_int32_t), target :: flags(3)
  type(qg_fragments_options) :: options
  type(copies), target :: kept
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call describe_atoms(o, atoms, flags, elements, positions, cell, periodic, pairs, orders, base)
  call locate_reals(o, 'origin', 3_c_int64_t, atoms%origin, origin)
  call locate_int64(o, 'ids', atoms%n, atoms%ids, ids)
  if (present(links)) then
    if (size(links, 1) /= 2) call refuse(o, 'links must have the shape (2, bonds)')
    atoms%link_count = size(links, 2, kind=c_int64_t)
    atoms%links = c_loc(flags) ! an empty list is not the lack of one
    if (size(links) > 0) atoms%links = c_loc(links)
  end if
  if (present(timestep)) atoms%timestep = timestep
  call fragments_options(o, options, kept, types, bonds, scale, cutoffs, min_order, min_orders, only, region, mask, persist)
  if (present(solver)) call set_handle(o, options%solver, solver%handle, 'solver')
  if (size(labels) /= size(elements)) call refuse(o, 'elements and labels must be of one size')
  call tell_other_ranks(o)
  if (going(o)) call note(o, c_fragments_array(o%context, atoms, labels, options, solved))
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_fragments_file(path, result, frame, types, bonds, scale, cutoffs, min_order, min_orders, only, region, mask, &
                             persist, context, stat, errmsg)
  character(*), intent(in) :: path
  type(qg_result), intent(inout) :: result
  integer, intent(in), optional :: frame, persist
  character(*), intent(in), optional :: types, bonds, cutoffs, min_orders, only
  real(c_double), intent(in), optional :: scale, min_order
  real(c_double), intent(in), optional, contiguous, target :: region(:)
  logical, intent(in), optional :: mask(:)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_fragments_options) :: options
  type(copies), target :: kept
  type(outcome) :: o

  o = begin(context)
  call fragments_options(o, options, kept, types, bonds, scale, cutoffs, min_order, min_orders, only, region, mask, persist)
  if (present(frame)) options%frame = frame
  if (going(o)) call note(o, c_fragments_file(o%context, to_c(path), options, o%new))
  call deliver(o, result%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine fragments_options(o, options, kept, types, bonds, scale, cutoffs, min_order, min_orders, only, region, mask, &
                             persist)
  type(outcome), intent(inout) :: o
  type(qg_fragments_options), intent(out) :: options
  type(copies), intent(out), target :: kept
  character(*), intent(in), optional :: types, bonds, cutoffs, min_orders, only
  real(c_double), intent(in), optional :: scale, min_order
  real(c_double), intent(in), optional, contiguous, target :: region(:)
  logical, intent(in), optional :: mask(:)
  integer, intent(in), optional :: persist
  integer :: status

  call note(o, c_fragments_options_init(options, c_sizeof(options)))
  call set_text(options%types, kept%types, types)
  call set_text(options%bonds, kept%bonds, bonds)
  call set_text(options%cutoffs, kept%cutoffs, cutoffs)
  call set_text(options%min_orders, kept%min_orders, min_orders)
  call set_text(options%only, kept%only, only)
  call locate_reals(o, 'region', 6_c_int64_t, options%region, region)
  if (present(scale)) options%scale = scale
  if (present(min_order)) options%min_order = min_order
  if (present(persist)) options%persist = persist
  if (.not. present(mask)) return
  allocate (kept%mask(size(mask) + 1), stat=status)
  call note_allocation(o, status)
  if (status /= 0) return
  kept%mask(:size(mask)) = merge(1, 0, mask)
  options%mask = c_loc(kept%mask)
  options%mask_length = size(mask)
end subroutine
