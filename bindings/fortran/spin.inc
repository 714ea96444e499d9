! Spin chains. Rows and columns count from 1; blocks count from 0, as MPI's ranks do.

subroutine qg_spin(model, sites, result, up, j, delta, hx, hz, open, order, parts, imbalance, initial, seed, context, stat, &
                   errmsg)
  character(*), intent(in) :: model
  integer, intent(in) :: sites
  type(qg_result), intent(inout) :: result
  integer, intent(in), optional :: up, parts, seed
  real(c_double), intent(in), optional :: j, delta, imbalance
  real(c_double), intent(in), optional, target :: hx, hz
  logical, intent(in), optional :: open
  character(*), intent(in), optional :: order
  integer(c_int32_t), intent(in), optional, contiguous, target :: initial(:)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_spin_options) :: options
  character(:, kind=c_char), allocatable, target :: order_text
  type(outcome) :: o

  o = begin(context)
  call note(o, c_spin_options_init(options, c_sizeof(options)))
  call set_text(options%order, order_text, order)
  call locate_int32(o, 'initial', 1_c_int64_t, options%initial, initial)
  if (present(initial)) options%initial_length = size(initial, kind=c_int64_t)
  if (present(up)) options%up = up
  if (present(j)) options%j = j
  if (present(delta)) options%delta = delta
  if (present(hx)) options%hx = c_loc(hx)
  if (present(hz)) options%hz = c_loc(hz)
  if (present(open)) options%open = merge(1, 0, open)
  if (present(parts)) options%parts = parts
  if (present(imbalance)) options%imbalance = imbalance
  if (present(seed)) options%seed = seed
  if (going(o)) call note(o, c_spin(o%context, to_c(model), sites, options, o%new))
  call deliver(o, result%handle)
  call finish(o, stat, errmsg)
end subroutine

! Allocates and fills the compressed sparse rows from first to last.
subroutine qg_spin_rows(result, first, last, offsets, indices, values, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  integer(c_int64_t), intent(in) :: first, last
  integer(c_int64_t), allocatable, intent(inout) :: offsets(:), indices(:)
  real(c_double), allocatable, intent(inout) :: values(:)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t), allocatable :: new_offsets(:), new_indices(:)
  real(c_double), allocatable :: new_values(:)
  integer(c_int64_t) :: nnz
  integer :: status
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_spin_count(o%context, result%handle, first - 1, last, nnz))
  if (going(o)) then
    allocate (new_offsets(last - first + 2), new_indices(nnz), new_values(nnz), stat=status)
    call note_allocation(o, status)
    if (going(o)) call note(o, c_spin_rows(o%context, result%handle, first - 1, last, new_offsets, new_indices, new_values, &
                                           nnz, 1))
    if (going(o)) call move_alloc(new_offsets, offsets)
    if (going(o)) call move_alloc(new_indices, indices)
    if (going(o)) call move_alloc(new_values, values)
  end if
  call finish(o, stat, errmsg)
end subroutine

integer(c_int64_t) function rows_before(first)
  integer(c_int64_t), intent(in), optional :: first

  rows_before = 0
  if (present(first)) rows_before = first - 1
end function

! Sets y to the rows of Hx from first on.
subroutine qg_spin_apply(result, x, y, first, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  real(c_double), intent(in) :: x(:)
  real(c_double), intent(inout) :: y(:)
  integer(c_int64_t), intent(in), optional :: first
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_spin_apply(o%context, result%handle, rows_before(first), &
                                          rows_before(first) + size(y, kind=c_int64_t), x, size(x, kind=c_int64_t), y))
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_spin_states(result, states, first, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  integer(c_int64_t), intent(inout) :: states(:)
  integer(c_int64_t), intent(in), optional :: first
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_spin_states(o%context, result%handle, rows_before(first), &
                                           rows_before(first) + size(states, kind=c_int64_t), states))
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_spin_positions(result, states, rows, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  integer(c_int64_t), intent(in) :: states(:)
  integer(c_int64_t), intent(inout) :: rows(:)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (size(rows) /= size(states)) call refuse(o, 'states and rows must be of one size')
  if (going(o)) call note(o, c_spin_positions(o%context, result%handle, size(states, kind=c_int64_t), states, rows))
  if (going(o)) rows = rows + 1
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_spin_blocks(result, states, blocks, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  integer(c_int64_t), intent(in) :: states(:)
  integer(c_int32_t), intent(inout) :: blocks(:)
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (size(blocks) /= size(states)) call refuse(o, 'states and blocks must be of one size')
  if (going(o)) call note(o, c_spin_blocks(o%context, result%handle, size(states, kind=c_int64_t), states, blocks))
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_spin_write(result, path, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  character(*), intent(in) :: path
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_spin_write(o%context, result%handle, to_c(path)))
  call finish(o, stat, errmsg)
end subroutine

! The tables of part count from 0.
subroutine qg_spin_part(result, block, part, context, stat, errmsg)
  type(qg_result), intent(in) :: result
  integer, intent(in) :: block
  type(qg_result), intent(inout) :: part
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_spin_part(o%context, result%handle, block, o%new))
  call deliver(o, part%handle)
  call finish(o, stat, errmsg)
end subroutine
