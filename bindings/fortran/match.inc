! Submodular b-matching. u and v get the ends of the chosen edges, from base: 1 unless it is given.

subroutine qg_match(graph, b, u, v, capacities, alpha, algorithm, epsilon, refine, bound, base, objective, result, &
                    context, stat, errmsg)
  type(qg_matrix), intent(in) :: graph
  integer, intent(in) :: b
  integer, allocatable, intent(inout) :: u(:), v(:)
  integer(c_int32_t), intent(in), optional, contiguous, target :: capacities(:)
  real(c_double), intent(in), optional :: alpha, epsilon
  character(*), intent(in), optional :: algorithm
  logical, intent(in), optional :: refine, bound
  integer, intent(in), optional :: base
  real(c_double), intent(inout), optional :: objective
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_match_options) :: options
  character(:, kind=c_char), allocatable, target :: algorithm_text
  integer, allocatable :: new_u(:), new_v(:)
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call note(o, c_match_options_init(options, c_sizeof(options)))
  call set_text(options%algorithm, algorithm_text, algorithm)
  call locate_int32(o, 'capacities', 1_c_int64_t, options%capacities, capacities)
  if (present(capacities)) options%capacities_length = size(capacities)
  if (present(alpha)) options%alpha = alpha
  if (present(epsilon)) options%epsilon = epsilon
  if (present(refine)) options%refine = merge(1, 0, refine)
  if (present(bound)) options%bound = merge(1, 0, bound)
  if (going(o)) call note(o, c_match(o%context, graph%handle, int(b, c_int64_t), options, solved))
  call fetch_new_indices(o, solved, 'matched', 'edges', 'u', new_u, base)
  call fetch_new_indices(o, solved, 'matched', 'edges', 'v', new_v, base)
  if (going(o) .and. present(objective)) call note(o, c_result_real(o%context, solved, to_c('objective'), objective))
  if (going(o)) call move_alloc(new_u, u)
  if (going(o)) call move_alloc(new_v, v)
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

! Maximum matching. Each vertex gets its mate, from base, or base - 1 if it has none.
subroutine qg_matching(graph, mates, base, result, context, stat, errmsg)
  type(qg_graph), intent(in) :: graph
  integer, intent(inout) :: mates(:)
  integer, intent(in), optional :: base
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  if (going(o)) call note(o, c_matching(o%context, graph%handle, solved))
  if (going(o)) call fetch_indices(o, solved, 'vertices', 'mate', mates, base)
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine
