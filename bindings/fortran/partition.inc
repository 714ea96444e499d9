! Partitioning. blocks, initial and fixed count from base, 1 unless it is given, as the arrays do.
! In fixed, a number under base leaves a vertex free.

subroutine set_partition_options(o, options, kept, objective, imbalance, effort, method, initial, all_parts, &
                                 proposals, architecture, distances, seed, base, shortfall, targets, fixed, &
                                 contiguous, distance_matrix, symmetrise)
  type(outcome), intent(inout) :: o
  type(qg_partition_options), intent(out) :: options
  type(partition_copies), intent(inout), target :: kept
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance, shortfall, targets(:), distance_matrix(:, :)
  integer, intent(in), optional :: initial(:), architecture(:), distances(:), proposals, seed, base, fixed(:)
  logical, intent(in), optional :: all_parts, contiguous, symmetrise
  integer :: status

  call note(o, c_partition_options_init(options, c_sizeof(options)))
  call set_text(options%objective, kept%objective, objective)
  call set_text(options%effort, kept%effort, effort)
  call set_text(options%method, kept%method, method)
  if (present(imbalance)) options%imbalance = imbalance
  if (present(shortfall)) options%shortfall = shortfall
  if (present(all_parts)) options%all_parts = merge(1, 0, all_parts)
  if (present(contiguous)) options%contiguous = merge(1, 0, contiguous)
  if (present(symmetrise)) options%symmetrise = merge(1, 0, symmetrise)
  if (present(proposals)) options%proposals = proposals
  if (present(seed)) options%seed = seed
  call set_blocks(o, options%initial, options%initial_length, kept%initial, initial, base)
  call set_blocks(o, options%fixed, options%fixed_length, kept%fixed, fixed, base)
  ! The copies have an element to spare, so that each has an address.
  if (present(targets)) then
    kept%targets = [targets, 0.0_c_double]
    options%targets = c_loc(kept%targets)
    options%targets_length = size(targets)
  end if
  if (present(distance_matrix)) then
    if (size(distance_matrix, 1) /= size(distance_matrix, 2)) call refuse(o, 'distance_matrix must be square')
    allocate (kept%distance_matrix(size(distance_matrix, 1), size(distance_matrix, 2)), stat=status)
    call note_allocation(o, status)
    if (going(o)) kept%distance_matrix(:, :) = transpose(distance_matrix)
    if (going(o) .and. size(distance_matrix) > 0) options%distance_matrix = c_loc(kept%distance_matrix)
    options%distance_matrix_length = size(distance_matrix, kind=c_int64_t)
  end if
  if (present(architecture) .neqv. present(distances)) call refuse(o, 'architecture and distances go together')
  if (going(o) .and. present(architecture)) then
    if (size(architecture) /= size(distances)) call refuse(o, 'architecture and distances must be of one size')
    kept%architecture = [architecture, 0]
    kept%distances = [distances, 0]
    options%levels = size(architecture)
    options%architecture = c_loc(kept%architecture)
    options%distances = c_loc(kept%distances)
  end if
end subroutine

! Points an option at a copy of some blocks that counts from 0.
subroutine set_blocks(o, option, length, copy, blocks, base)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(inout) :: option
  integer(c_int64_t), intent(inout) :: length
  integer(c_int32_t), allocatable, target, intent(out) :: copy(:)
  integer, intent(in), optional :: blocks(:), base
  integer :: status

  if (.not. present(blocks)) return
  allocate (copy(size(blocks) + 1), stat=status)
  call note_allocation(o, status)
  if (.not. going(o)) return
  copy(:size(blocks)) = blocks - base_or_one(base)
  copy(size(copy)) = 0
  option = c_loc(copy)
  length = size(blocks)
end subroutine

! Prepares a call on arrays, which takes initial and fixed from base, and trusts the offsets.
subroutine set_partition_arrays(o, options, kept, offsets, capacity, base, constraints)
  type(outcome), intent(inout) :: o
  type(qg_partition_options), intent(inout) :: options
  type(partition_copies), intent(inout), target :: kept
  integer(c_int32_t), intent(in) :: offsets(:)
  integer(c_int64_t), intent(in) :: capacity
  integer, intent(in), optional :: base, constraints

  if (present(constraints)) options%constraints = constraints
  if (size(offsets) == 0) call refuse(o, 'offsets is empty')
  if (.not. going(o)) return
  if (int(offsets(size(offsets)), c_int64_t) - base_or_one(base) > capacity) &
    call refuse(o, 'the offsets give more entries than the arrays hold')
  if (allocated(kept%initial)) kept%initial(:) = kept%initial + base_or_one(base)
  if (allocated(kept%fixed)) kept%fixed(:) = kept%fixed + base_or_one(base)
end subroutine

subroutine finish_partition(o, solved, cut, result, stat, errmsg)
  type(outcome), intent(inout) :: o
  type(c_ptr), intent(in) :: solved
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg

  if (going(o) .and. present(cut)) call note(o, c_result_integer(o%context, solved, to_c('cut'), cut))
  call hand_over(o, solved, result)
  call finish(o, stat, errmsg)
end subroutine

subroutine partition_of_graph(graph, parts, blocks, objective, imbalance, effort, method, initial, all_parts, &
                              proposals, architecture, distances, seed, base, cut, result, context, stat, errmsg, &
                              shortfall, targets, fixed, contiguous, distance_matrix, symmetrise)
  type(qg_graph), intent(in) :: graph
  integer, intent(in) :: parts
  integer, intent(inout) :: blocks(:)
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance, shortfall, targets(:), distance_matrix(:, :)
  integer, intent(in), optional :: initial(:), architecture(:), distances(:), proposals, seed, base, fixed(:)
  logical, intent(in), optional :: all_parts, contiguous, symmetrise
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_partition_options) :: options
  type(partition_copies), target :: kept
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call set_partition_options(o, options, kept, objective, imbalance, effort, method, initial, all_parts, proposals, &
                             architecture, distances, seed, base, shortfall, targets, fixed, contiguous, &
                             distance_matrix, symmetrise)
  if (going(o)) call note(o, c_partition(o%context, graph%handle, int(parts, c_int64_t), options, solved))
  if (going(o)) call fetch_indices(o, solved, 'vertices', 'block', blocks, base)
  call finish_partition(o, solved, cut, result, stat, errmsg)
end subroutine

subroutine partition_of_matrix(matrix, parts, blocks, threshold, objective, imbalance, effort, method, initial, &
                               all_parts, proposals, architecture, distances, seed, base, cut, result, context, stat, &
                               errmsg, shortfall, targets, fixed, contiguous, distance_matrix, symmetrise)
  type(qg_matrix), intent(in) :: matrix
  integer, intent(in) :: parts
  integer, intent(inout) :: blocks(:)
  real(c_double), intent(in), optional :: threshold
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance, shortfall, targets(:), distance_matrix(:, :)
  integer, intent(in), optional :: initial(:), architecture(:), distances(:), proposals, seed, base, fixed(:)
  logical, intent(in), optional :: all_parts, contiguous, symmetrise
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_partition_options) :: options
  type(partition_copies), target :: kept
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call set_partition_options(o, options, kept, objective, imbalance, effort, method, initial, all_parts, proposals, &
                             architecture, distances, seed, base, shortfall, targets, fixed, contiguous, &
                             distance_matrix, symmetrise)
  if (going(o)) call note(o, c_partition_matrix(o%context, matrix%handle, real_or_zero(threshold), &
                                               int(parts, c_int64_t), options, solved))
  if (going(o)) call fetch_indices(o, solved, 'vertices', 'block', blocks, base)
  call finish_partition(o, solved, cut, result, stat, errmsg)
end subroutine

subroutine qg_partition_file(path, parts, blocks, threshold, objective, imbalance, effort, method, initial, &
                             all_parts, proposals, architecture, distances, seed, base, cut, result, context, stat, &
                             errmsg, shortfall, targets, fixed, contiguous, distance_matrix, symmetrise)
  character(*), intent(in) :: path
  integer, intent(in) :: parts
  integer, allocatable, intent(out) :: blocks(:)
  real(c_double), intent(in), optional :: threshold
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance, shortfall, targets(:), distance_matrix(:, :)
  integer, intent(in), optional :: initial(:), architecture(:), distances(:), proposals, seed, base, fixed(:)
  logical, intent(in), optional :: all_parts, contiguous, symmetrise
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_partition_options) :: options
  type(partition_copies), target :: kept
  type(c_ptr) :: solved
  type(outcome) :: o

  o = begin(context)
  solved = c_null_ptr
  call set_partition_options(o, options, kept, objective, imbalance, effort, method, initial, all_parts, proposals, &
                             architecture, distances, seed, base, shortfall, targets, fixed, contiguous, &
                             distance_matrix, symmetrise)
  if (going(o)) call note(o, c_partition_file(o%context, to_c(path), real_or_zero(threshold), &
                                             int(parts, c_int64_t), options, solved))
  call fetch_new_indices(o, solved, 'n', 'vertices', 'block', blocks, base)
  call finish_partition(o, solved, cut, result, stat, errmsg)
end subroutine

! With constraints, vertex_weights has so many weights for each vertex, vertex after vertex.
subroutine partition_of_arrays(offsets, indices, parts, blocks, vertex_weights, vertex_sizes, edge_weights, &
                               objective, imbalance, effort, method, initial, all_parts, proposals, architecture, &
                               distances, seed, base, cut, result, context, stat, errmsg, shortfall, targets, fixed, &
                               contiguous, distance_matrix, symmetrise, constraints)
  integer(c_int32_t), intent(in) :: offsets(:), indices(:)
  integer, intent(in) :: parts
  integer, intent(inout) :: blocks(:)
  integer(c_int32_t), intent(in), optional, contiguous, target :: vertex_weights(:), vertex_sizes(:), edge_weights(:)
  integer, intent(in), optional :: constraints
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance, shortfall, targets(:), distance_matrix(:, :)
  integer, intent(in), optional :: initial(:), architecture(:), distances(:), proposals, seed, base, fixed(:)
  logical, intent(in), optional :: all_parts, contiguous, symmetrise
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_partition_options) :: options
  type(partition_copies), target :: kept
  type(c_ptr) :: solved
  type(outcome) :: o
  integer(c_int64_t) :: n, capacity
  type(c_ptr) :: weights(3)

  o = begin(context)
  solved = c_null_ptr
  n = size(offsets, kind=c_int64_t) - 1
  capacity = size(indices, kind=c_int64_t)
  if (present(edge_weights)) capacity = min(capacity, size(edge_weights, kind=c_int64_t))
  call set_partition_options(o, options, kept, objective, imbalance, effort, method, initial, all_parts, proposals, &
                             architecture, distances, seed, base, shortfall, targets, fixed, contiguous, &
                             distance_matrix, symmetrise)
  call set_partition_arrays(o, options, kept, offsets, capacity, base, constraints)
  if (size(blocks, kind=c_int64_t) /= n) call refuse(o, 'the array for each block is of the wrong size')
  call locate_int32(o, 'vertex_weights', n*options%constraints, weights(1), vertex_weights)
  call locate_int32(o, 'vertex_sizes', n, weights(2), vertex_sizes)
  call locate_int32(o, 'edge_weights', capacity, weights(3), edge_weights)
  if (going(o)) call note(o, c_partition_array(o%context, n, offsets, indices, weights(1), weights(2), weights(3), &
                                              base_or_one(base), int(parts, c_int64_t), blocks, options, solved))
  call finish_partition(o, solved, cut, result, stat, errmsg)
end subroutine

! Takes hMETIS's eptr and eind. The hypergraph has as many vertices as blocks has elements.
subroutine qg_partition_hypergraph(offsets, pins, parts, blocks, vertex_weights, net_weights, objective, imbalance, &
                                   effort, method, initial, seed, base, shortfall, targets, fixed, constraints, cut, &
                                   result, context, stat, errmsg)
  integer(c_int32_t), intent(in) :: offsets(:), pins(:)
  integer, intent(in) :: parts
  integer, intent(inout) :: blocks(:)
  integer(c_int32_t), intent(in), optional, contiguous, target :: vertex_weights(:), net_weights(:)
  character(*), intent(in), optional :: objective, effort, method
  real(c_double), intent(in), optional :: imbalance, shortfall, targets(:)
  integer, intent(in), optional :: initial(:), seed, base, fixed(:), constraints
  integer(c_int64_t), intent(inout), optional :: cut
  type(qg_result), intent(inout), optional :: result
  type(qg_context), intent(in), optional :: context
  integer, intent(out), optional :: stat
  character(*), intent(inout), optional :: errmsg
  type(qg_partition_options) :: options
  type(partition_copies), target :: kept
  type(c_ptr) :: solved
  type(outcome) :: o
  integer(c_int64_t) :: n, nets
  type(c_ptr) :: weights(2)

  o = begin(context)
  solved = c_null_ptr
  n = size(blocks, kind=c_int64_t)
  nets = size(offsets, kind=c_int64_t) - 1
  call set_partition_options(o, options, kept, objective, imbalance, effort, method, initial, seed=seed, base=base, &
                             shortfall=shortfall, targets=targets, fixed=fixed)
  call set_partition_arrays(o, options, kept, offsets, size(pins, kind=c_int64_t), base, constraints)
  call locate_int32(o, 'vertex_weights', n*options%constraints, weights(1), vertex_weights)
  call locate_int32(o, 'net_weights', nets, weights(2), net_weights)
  if (going(o)) call note(o, c_partition_hypergraph_array(o%context, n, nets, offsets, pins, weights(1), weights(2), &
                                                         base_or_one(base), int(parts, c_int64_t), blocks, options, &
                                                         solved))
  call finish_partition(o, solved, cut, result, stat, errmsg)
end subroutine
