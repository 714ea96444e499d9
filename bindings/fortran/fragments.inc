! Molecular fragments. Labels count from base: 1 unless it is given. An atom that is left out gets base - 1.

subroutine qg_fragments(elements, labels, positions, cell, origin, periodic, ids, pairs, orders, timestep, types, bonds, &
                        scale, cutoffs, min_order, min_orders, only, region, mask, persist, solver, links, base, result, &
                        context, stat, errmsg, species, break_scale, break_order, frame_time, ions, time)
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
  character(*), intent(in), optional :: species
  real(c_double), intent(in), optional :: break_scale, break_order, frame_time
  logical, intent(in), optional :: ions
  real(c_double), intent(in), optional :: time ! in femtoseconds
  character(3, kind=c_char), target :: femtoseconds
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
  call run_options(options, kept, species, break_scale, break_order, frame_time, ions)
  if (present(time)) then
    femtoseconds = to_c('fs')
    atoms%time = time
    atoms%time_unit = c_loc(femtoseconds)
  end if
  if (present(solver)) call set_handle(o, options%solver, solver%handle, 'solver')
  if (size(labels) /= size(elements)) call refuse(o, 'elements and labels must be of one size')
  call tell_other_ranks(o)
  if (going(o)) call note(o, c_fragments_array(o%context, atoms, labels, options, solved))
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_fragments_file(path, result, frame, types, bonds, scale, cutoffs, min_order, min_orders, only, region, &
    mask, persist, context, stat, errmsg, species, break_scale, break_order, frame_time, ions, cell, topology, &
    products, first, last, stride, collective)
  character(*), intent(in) :: path
  type(qg_result), intent(inout) :: result
  integer, intent(in), optional :: frame, persist, first, last, stride
  character(*), intent(in), optional :: types, bonds, cutoffs, min_orders, only, species, topology, products
  real(c_double), intent(in), optional :: scale, min_order, break_scale, break_order, frame_time
  real(c_double), intent(in), optional, contiguous, target :: region(:), cell(:)
  logical, intent(in), optional :: mask(:), ions, collective
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg

  call qg_fragments_files([path], result, frame, types, bonds, scale, cutoffs, min_order, min_orders, only, region, &
    mask, persist, context, stat, errmsg, species, break_scale, break_order, frame_time, ions, cell, topology, &
    products, first, last, stride, collective)
end subroutine

! The files are one run. If collective is true, all ranks of the context make the call, and share out the reading.
subroutine qg_fragments_files(paths, result, frame, types, bonds, scale, cutoffs, min_order, min_orders, only, region, &
    mask, persist, context, stat, errmsg, species, break_scale, break_order, frame_time, ions, cell, topology, &
    products, first, last, stride, collective)
  character(*), intent(in) :: paths(:)
  type(qg_result), intent(inout) :: result
  integer, intent(in), optional :: frame, persist, first, last, stride
  character(*), intent(in), optional :: types, bonds, cutoffs, min_orders, only, species, topology, products
  real(c_double), intent(in), optional :: scale, min_order, break_scale, break_order, frame_time
  real(c_double), intent(in), optional, contiguous, target :: region(:), cell(:)
  logical, intent(in), optional :: mask(:), ions, collective
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_fragments_options) :: options
  type(copies), target :: kept
  character(len(paths) + 1, kind=c_char), target :: texts(size(paths))
  type(c_ptr) :: addresses(size(paths))
  type(outcome) :: o
  integer :: k
  logical :: together

  o = begin(context)
  do k = 1, size(paths)
    texts(k) = to_c(paths(k))
    addresses(k) = c_loc(texts(k))
  end do
  call fragments_options(o, options, kept, types, bonds, scale, cutoffs, min_order, min_orders, only, region, mask, persist)
  call run_options(options, kept, species, break_scale, break_order, frame_time, ions)
  call locate_cell(o, options%cell, options%cell_length, cell)
  call set_text(options%topology, kept%topology, topology)
  call set_text(options%products, kept%products, products)
  if (present(frame)) options%frame = frame
  if (present(first)) options%first = first
  if (present(last)) options%last = last
  if (present(stride)) options%stride = stride
  together = .false.
  if (present(collective)) together = collective
  if (together) call tell_other_ranks(o)
  if (going(o) .and. together) then
    call note(o, c_fragments_files_collective(o%context, addresses, size(paths, kind=c_int64_t), options, o%new))
  else if (going(o)) then
    call note(o, c_fragments_files(o%context, addresses, size(paths, kind=c_int64_t), options, o%new))
  end if
  call deliver(o, result%handle)
  call finish(o, stat, errmsg)
end subroutine

! Sums up the frames that a solver has seen. products is an SD file to write, with one molecule of each species.
subroutine qg_fragments_summary(solver, result, products, context, stat, errmsg)
  type(qg_solver), intent(in) :: solver
  type(qg_result), intent(inout) :: result
  character(*), intent(in), optional :: products
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  character(:, kind=c_char), allocatable :: path
  type(c_ptr) :: handle
  type(outcome) :: o

  o = begin(context)
  handle = c_null_ptr
  call set_handle(o, handle, solver%handle, 'solver')
  path = c_null_char
  if (present(products)) path = to_c(products)
  if (going(o)) call note(o, c_fragments_summary(o%context, handle, path, o%new))
  call deliver(o, result%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine run_options(options, kept, species, break_scale, break_order, frame_time, ions)
  type(qg_fragments_options), intent(inout) :: options
  type(copies), intent(inout), target :: kept
  character(*), intent(in), optional :: species
  real(c_double), intent(in), optional :: break_scale, break_order, frame_time
  logical, intent(in), optional :: ions

  call set_text(options%species, kept%species, species)
  if (present(break_scale)) options%break_scale = break_scale
  if (present(break_order)) options%break_order = break_order
  if (present(frame_time)) options%frame_time = frame_time
  if (present(ions)) options%ions = merge(1, 0, ions)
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
