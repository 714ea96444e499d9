! Graph partitioning. blocks and initial count from base, 1 unless it is given, as the arrays do.

subroutine partition_of_graph(graph, parts, blocks, objective, imbalance, effort, method, initial, all_parts, proposals, &
                              architecture, distances, seed, base, cut, result, context, stat, errmsg)
  type(qg_graph), intent(in) :: graph
  integer, intent(in) :: parts
  integer, intent(inout) :: blocks(:)
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance
  integer, intent(in), optional :: initial(:), architecture(:), distances(:), proposals, seed, base
  logical, intent(in), optional :: all_parts
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_partition_options) :: options
  character(:, kind=c_char), allocatable, target :: objective_text, effort_text, method_text
  integer(c_int32_t), allocatable, target :: start(:), units(:), costs(:)
  type(c_ptr) :: solved
  integer :: status
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call note(o, c_partition_options_init(options, c_sizeof(options)))
  call set_text(options%objective, objective_text, objective)
  call set_text(options%effort, effort_text, effort)
  call set_text(options%method, method_text, method)
  if (present(imbalance)) options%imbalance = imbalance
  if (present(all_parts)) options%all_parts = merge(1, 0, all_parts)
  if (present(proposals)) options%proposals = proposals
  if (present(seed)) options%seed = seed
  if (present(initial)) then
    allocate (start(size(initial) + 1), stat=status) ! never empty, so that it has an address
    call note_allocation(o, status)
    if (going(o)) start(:size(initial)) = initial - base_or_one(base)
    if (going(o)) options%initial = c_loc(start)
    options%initial_length = size(initial)
  end if
  if (present(architecture) .neqv. present(distances)) call refuse(o, 'architecture and distances go together')
  if (going(o) .and. present(architecture)) then
    if (size(architecture) /= size(distances)) call refuse(o, 'architecture and distances must be of one size')
    units = [architecture, 0]
    costs = [distances, 0]
    options%levels = size(architecture)
    options%architecture = c_loc(units)
    options%distances = c_loc(costs)
  end if
  if (going(o)) call note(o, c_partition(o%context, graph%handle, int(parts, c_int64_t), options, solved))
  if (going(o)) call fetch_indices(o, solved, 'vertices', 'block', blocks, base)
  if (going(o) .and. present(cut)) call note(o, c_result_integer(o%context, solved, to_c('cut'), cut))
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine partition_of_arrays(offsets, indices, parts, blocks, vertex_weights, vertex_sizes, edge_weights, objective, &
                               imbalance, effort, method, initial, all_parts, proposals, architecture, distances, seed, &
                               base, cut, result, context, stat, errmsg)
  integer(c_int32_t), intent(in) :: offsets(:), indices(:)
  integer, intent(in) :: parts
  integer, intent(inout) :: blocks(:)
  integer(c_int32_t), intent(in), optional, contiguous :: vertex_weights(:), vertex_sizes(:), edge_weights(:)
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance
  integer, intent(in), optional :: initial(:), architecture(:), distances(:), proposals, seed, base
  logical, intent(in), optional :: all_parts
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_graph) :: graph

  call graph_from_csr32(offsets, indices, graph, vertex_weights, vertex_sizes, edge_weights, base, context, stat, errmsg)
  if (.not. c_associated(graph%handle)) return
  call partition_of_graph(graph, parts, blocks, objective, imbalance, effort, method, initial, all_parts, proposals, &
                          architecture, distances, seed, base, cut, result, context, stat, errmsg)
  call destroy_graph(graph)
end subroutine
