! Graphs, from the arrays that METIS takes, from matrices and from files.

subroutine graph_from_csr32(offsets, indices, graph, vertex_weights, vertex_sizes, edge_weights, base, context, stat, errmsg)
  integer(c_int32_t), intent(in) :: offsets(:), indices(:)
  type(qg_graph), intent(inout) :: graph
  integer(c_int32_t), intent(in), optional, contiguous, target :: vertex_weights(:), vertex_sizes(:), edge_weights(:)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n, capacity
  type(c_ptr) :: weights(3)
  type(outcome) :: o

  o = begin(context)
  n = size(offsets, kind=c_int64_t) - 1
  capacity = size(indices, kind=c_int64_t)
  if (present(edge_weights)) capacity = min(capacity, size(edge_weights, kind=c_int64_t))
  call locate_int32(o, 'vertex_weights', n, weights(1), vertex_weights)
  call locate_int32(o, 'vertex_sizes', n, weights(2), vertex_sizes)
  call locate_int32(o, 'edge_weights', capacity, weights(3), edge_weights)
  if (going(o)) call note(o, c_graph_from_csr32(o%context, n, offsets, indices, weights(1), weights(2), weights(3), &
                                               capacity, base_or_one(base), o%new))
  call deliver(o, graph%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine graph_from_csr64(offsets, indices, graph, vertex_weights, vertex_sizes, edge_weights, base, context, stat, errmsg)
  integer(c_int64_t), intent(in) :: offsets(:), indices(:)
  type(qg_graph), intent(inout) :: graph
  integer(c_int64_t), intent(in), optional, contiguous, target :: vertex_weights(:), vertex_sizes(:), edge_weights(:)
  integer, intent(in), optional :: base
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: n, capacity
  type(c_ptr) :: weights(3)
  type(outcome) :: o

  o = begin(context)
  n = size(offsets, kind=c_int64_t) - 1
  capacity = size(indices, kind=c_int64_t)
  if (present(edge_weights)) capacity = min(capacity, size(edge_weights, kind=c_int64_t))
  call locate_int64(o, 'vertex_weights', n, weights(1), vertex_weights)
  call locate_int64(o, 'vertex_sizes', n, weights(2), vertex_sizes)
  call locate_int64(o, 'edge_weights', capacity, weights(3), edge_weights)
  if (going(o)) call note(o, c_graph_from_csr64(o%context, n, offsets, indices, weights(1), weights(2), weights(3), &
                                               capacity, base_or_one(base), o%new))
  call deliver(o, graph%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_graph_from_matrix(matrix, graph, threshold, context, stat, errmsg)
  type(qg_matrix), intent(in) :: matrix
  type(qg_graph), intent(inout) :: graph
  real(c_double), intent(in), optional :: threshold
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_graph_from_matrix(o%context, matrix%handle, real_or_zero(threshold), o%new))
  call deliver(o, graph%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_graph_read(path, graph, threshold, context, stat, errmsg)
  character(*), intent(in) :: path
  type(qg_graph), intent(inout) :: graph
  real(c_double), intent(in), optional :: threshold
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_graph_read(o%context, to_c(path), real_or_zero(threshold), o%new))
  call deliver(o, graph%handle)
  call finish(o, stat, errmsg)
end subroutine

subroutine qg_graph_shape(graph, n, m, context, stat, errmsg)
  type(qg_graph), intent(in) :: graph
  integer, intent(inout), optional :: n
  integer(c_int64_t), intent(inout), optional :: m
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  integer(c_int64_t) :: counts(2)
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_graph_shape(o%context, graph%handle, counts(1), counts(2)))
  if (going(o) .and. present(n)) n = int(counts(1))
  if (going(o) .and. present(m)) m = counts(2)
  call finish(o, stat, errmsg)
end subroutine

subroutine destroy_graph(graph, context, stat, errmsg)
  type(qg_graph), intent(inout) :: graph
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(outcome) :: o

  o = begin(context)
  if (going(o)) call note(o, c_graph_destroy(o%context, graph%handle))
  if (going(o)) graph%handle = c_null_ptr
  call finish(o, stat, errmsg)
end subroutine
