! Partitioning across ranks. Each gives its own rows, with the neighbours in global numbers, and gets their blocks.
! The first three arrays are ParMETIS's vtxdist, xadj and adjncy. All count from base, 1 unless it is given.

subroutine qg_partition_rows(vtxdist, offsets, indices, parts, blocks, context, vertex_weights, vertex_sizes, &
                             edge_weights, objective, imbalance, effort, method, initial, seed, base, shortfall, &
                             targets, cut, result, stat, errmsg)
  integer(c_int32_t), intent(in) :: vtxdist(:), offsets(:), indices(:)
  integer, intent(in) :: parts
  integer, intent(inout) :: blocks(:)
  type(qg_context), intent(in) :: context
  integer(c_int32_t), intent(in), optional, contiguous, target :: vertex_weights(:), vertex_sizes(:), edge_weights(:)
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance, shortfall, targets(:)
  integer, intent(in), optional :: initial(:), seed, base
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_partition_options) :: options
  type(partition_copies), target :: kept
  type(c_ptr) :: solved, weights(3)
  type(outcome) :: o
  integer(c_int64_t) :: n, capacity

  o = begin(context)
  solved = c_null_ptr
  n = size(offsets, kind=c_int64_t) - 1
  capacity = size(indices, kind=c_int64_t)
  if (present(edge_weights)) capacity = min(capacity, size(edge_weights, kind=c_int64_t))
  call set_partition_options(o, options, kept, objective, imbalance, effort, method, initial, seed=seed, base=base, &
                             shortfall=shortfall, targets=targets)
  call set_partition_arrays(o, options, kept, offsets, capacity, base)
  if (size(blocks, kind=c_int64_t) /= n) call refuse(o, 'the array for each block is of the wrong size')
  call locate_int32(o, 'vertex_weights', n, weights(1), vertex_weights)
  call locate_int32(o, 'vertex_sizes', n, weights(2), vertex_sizes)
  call locate_int32(o, 'edge_weights', capacity, weights(3), edge_weights)
  call tell_other_ranks(o)
  ! The library reads vtxdist no further than its first wrong element, so the -1 ends one that is too short.
  if (going(o)) call note(o, c_partition_rows(o%context, n, [vtxdist, -1_c_int32_t], offsets, indices, weights(1), &
                                             weights(2), weights(3), base_or_one(base), int(parts, c_int64_t), &
                                             blocks, options, solved))
  call finish_partition(o, solved, cut, result, stat, errmsg)
end subroutine
