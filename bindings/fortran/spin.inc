! Spin models. Rows and columns count from 1; blocks count from 0, as MPI's ranks do.

! couplings has a column (i, j, J) or (i, j, J, delta) for each bond, with sites from base: 1 unless it is given.
! The sites in couplings_file count from 0, as they do for every language.
subroutine qg_spin(model, sites, result, up, j, delta, hx, hz, open, order, parts, imbalance, initial, seed, context, stat, &
                   errmsg, lattice, j2, couplings, base, couplings_file, site_hx, site_hz)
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
  character(*), intent(in), optional :: lattice, couplings_file
  real(c_double), intent(in), optional :: j2, couplings(:, :)
  integer, intent(in), optional :: base
  real(c_double), intent(in), optional, contiguous, target :: site_hx(:), site_hz(:)
  type(qg_spin_options) :: options
  character(:, kind=c_char), allocatable, target :: order_text, lattice_text
  real(c_double), allocatable, target :: bonds(:, :)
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
  call set_text(options%lattice, lattice_text, lattice)
  if (present(j2)) options%j2 = j2
  call locate_reals(o, 'site_hx', 1_c_int64_t, options%site_hx, site_hx)
  call locate_reals(o, 'site_hz', 1_c_int64_t, options%site_hz, site_hz)
  if (present(site_hx)) options%site_hx_length = size(site_hx, kind=c_int64_t)
  if (present(site_hz)) options%site_hz_length = size(site_hz, kind=c_int64_t)
  if (present(couplings)) call copy_couplings(o, couplings, options%delta, bonds, base)
  if (present(couplings) .and. going(o)) then
    options%couplings = c_loc(bonds)
    options%couplings_length = size(bonds, kind=c_int64_t)
  end if
  if (going(o) .and. present(couplings_file)) then
    call note(o, c_spin_file(o%context, to_c(model), sites, to_c(couplings_file), options, o%new))
  else if (going(o)) then
    call note(o, c_spin(o%context, to_c(model), sites, options, o%new))
  end if
  call deliver(o, result%handle)
  call finish(o, stat, errmsg)
end subroutine

! Makes the columns of four numbers that C takes, with sites from 0.
subroutine copy_couplings(o, couplings, delta, bonds, base)
  type(outcome), intent(inout) :: o
  real(c_double), intent(in) :: couplings(:, :), delta
  real(c_double), allocatable, intent(out) :: bonds(:, :)
  integer, intent(in), optional :: base
  integer :: first, status

  first = 1
  if (present(base)) first = base
  if (first /= 0 .and. first /= 1) call refuse(o, 'base must be 0 or 1')
  if (size(couplings, 1) < 3 .or. size(couplings, 1) > 4 .or. size(couplings, 2) == 0) then
    call refuse(o, 'couplings must have a column (i, j, J) or (i, j, J, delta) for each bond')
  end if
  if (.not. going(o)) return
  allocate (bonds(4, size(couplings, 2)), stat=status)
  call note_allocation(o, status)
  if (.not. going(o)) return
  bonds(4, :) = delta
  bonds(:size(couplings, 1), :) = couplings
  bonds(:2, :) = bonds(:2, :) - first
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
