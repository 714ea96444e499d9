! Code generated from include/qmdgraph.h by 'make -f build.mk generate'. DO NOT EDIT.

integer, parameter, public :: QG_OK = 0
integer, parameter, public :: QG_INVALID_INPUT = 1
integer, parameter, public :: QG_NOT_CONVERGED = 2
integer, parameter, public :: QG_LIMIT = 3
integer, parameter, public :: QG_CANCELLED = 4
integer, parameter, public :: QG_FORKED = 5
integer, parameter, public :: QG_FAILED = 6

integer(c_int), parameter :: QG_COLUMN_MAJOR = 0
integer(c_int), parameter :: QG_ROW_MAJOR = 1

integer(c_int), parameter :: QG_INTEGER = 0
integer(c_int), parameter :: QG_REAL = 1
integer(c_int), parameter :: QG_TEXT = 2

type, bind(c) :: qg_progress
  integer(c_size_t) :: size
  type(c_ptr) :: data
  type(c_ptr) :: stage
  real(c_double) :: fraction
end type

type, bind(c) :: qg_message
  type(c_ptr) :: buffer
  integer(c_int) :: bytes
  integer(c_int) :: peer
end type

type, bind(c) :: qg_comm
  integer(c_size_t) :: size
  integer(c_int) :: rank
  integer(c_int) :: ranks
  type(c_ptr) :: data
  type(c_funptr) :: all_to_all
  type(c_funptr) :: exchange
  type(c_funptr) :: release
  type(c_funptr) :: all_reduce
end type

type, bind(c) :: qg_density_options
  integer(c_size_t) :: size
  type(c_ptr) :: method
  real(c_double) :: threshold
  real(c_double) :: kt
  type(c_ptr) :: overlap
  type(c_ptr) :: solver
  integer(c_int) :: parts
  integer(c_int) :: energy_weighted
  integer(c_int64_t) :: seed
  real(c_double) :: overlap_cutoff
  real(c_double) :: chemical_potential
  type(c_ptr) :: smearing
  real(c_double) :: dos
  type(c_ptr) :: atoms
  integer(c_int64_t) :: atoms_length
  integer(c_int) :: levels
  integer(c_int) :: pattern
  type(c_ptr) :: initial
  integer(c_int64_t) :: initial_length
end type

type, bind(c) :: qg_partition_options
  integer(c_size_t) :: size
  type(c_ptr) :: objective
  type(c_ptr) :: effort
  type(c_ptr) :: method
  real(c_double) :: imbalance
  type(c_ptr) :: initial
  integer(c_int64_t) :: initial_length
  integer(c_int64_t) :: proposals
  integer(c_int) :: all_parts
  integer(c_int) :: levels
  type(c_ptr) :: architecture
  type(c_ptr) :: distances
  integer(c_int64_t) :: seed
  real(c_double) :: shortfall
  type(c_ptr) :: targets
  integer(c_int64_t) :: targets_length
  type(c_ptr) :: fixed
  integer(c_int64_t) :: fixed_length
  type(c_ptr) :: distance_matrix
  integer(c_int64_t) :: distance_matrix_length
  integer(c_int) :: contiguous
  integer(c_int) :: symmetrise
  integer(c_int64_t) :: constraints
end type

type, bind(c) :: qg_match_options
  integer(c_size_t) :: size
  type(c_ptr) :: algorithm
  real(c_double) :: alpha
  real(c_double) :: epsilon
  type(c_ptr) :: capacities
  integer(c_int64_t) :: capacities_length
  integer(c_int) :: refine
  integer(c_int) :: bound
end type

type, bind(c) :: qg_assign_options
  integer(c_size_t) :: size
  type(c_ptr) :: method
  type(c_ptr) :: speeds
  type(c_ptr) :: capacities
end type

type, bind(c) :: qg_screen_options
  integer(c_size_t) :: size
  real(c_double) :: threshold
end type

type, bind(c) :: qg_atoms
  integer(c_size_t) :: size
  integer(c_int64_t) :: n
  type(c_ptr) :: elements
  type(c_ptr) :: positions
  type(c_ptr) :: cell
  type(c_ptr) :: origin
  type(c_ptr) :: periodic
  type(c_ptr) :: ids
  type(c_ptr) :: pairs
  type(c_ptr) :: orders
  integer(c_int64_t) :: pair_count
  type(c_ptr) :: links
  integer(c_int64_t) :: link_count
  integer(c_int64_t) :: timestep
  integer(c_int) :: base
  real(c_double) :: time
  type(c_ptr) :: time_unit
end type

type, bind(c) :: qg_fragments_options
  integer(c_size_t) :: size
  type(c_ptr) :: types
  type(c_ptr) :: bonds
  real(c_double) :: scale
  type(c_ptr) :: cutoffs
  real(c_double) :: min_order
  type(c_ptr) :: min_orders
  type(c_ptr) :: only
  type(c_ptr) :: region
  type(c_ptr) :: mask
  integer(c_int64_t) :: mask_length
  integer(c_int64_t) :: persist
  integer(c_int64_t) :: frame
  type(c_ptr) :: solver
  type(c_ptr) :: species
  real(c_double) :: break_scale
  real(c_double) :: break_order
  real(c_double) :: frame_time
  type(c_ptr) :: cell
  integer(c_int64_t) :: cell_length
  type(c_ptr) :: topology
  type(c_ptr) :: products
  integer(c_int64_t) :: first
  integer(c_int64_t) :: last
  integer(c_int64_t) :: stride
  integer(c_int) :: ions
end type

type, bind(c) :: qg_bonds_options
  integer(c_size_t) :: size
  type(c_ptr) :: types
  type(c_ptr) :: bonds
  real(c_double) :: scale
  type(c_ptr) :: cutoffs
  real(c_double) :: min_order
  type(c_ptr) :: min_orders
  type(c_ptr) :: hydrogens
  integer(c_int64_t) :: hydrogens_length
  type(c_ptr) :: output
  integer(c_int) :: charge
  integer(c_int64_t) :: frame
  integer(c_int) :: metal_bonds
  type(c_ptr) :: cell
  integer(c_int64_t) :: cell_length
  type(c_ptr) :: topology
end type

type, bind(c) :: qg_spin_options
  integer(c_size_t) :: size
  type(c_ptr) :: order
  real(c_double) :: j
  real(c_double) :: delta
  type(c_ptr) :: hx
  type(c_ptr) :: hz
  real(c_double) :: imbalance
  type(c_ptr) :: initial
  integer(c_int64_t) :: initial_length
  integer(c_int) :: parts
  integer(c_int) :: up
  integer(c_int) :: open
  integer(c_int64_t) :: seed
  type(c_ptr) :: lattice
  real(c_double) :: j2
  type(c_ptr) :: couplings
  integer(c_int64_t) :: couplings_length
  type(c_ptr) :: site_hx
  integer(c_int64_t) :: site_hx_length
  type(c_ptr) :: site_hz
  integer(c_int64_t) :: site_hz_length
end type

abstract interface
  integer(c_int) function qg_progress_callback(progress) bind(c)
    import
    type(qg_progress), intent(in) :: progress
  end function
end interface

interface

  type(c_ptr) function c_version() bind(c, name='qg_version')
    import
  end function

  type(c_ptr) function c_last_error(context) bind(c, name='qg_last_error')
    import
    type(c_ptr), value :: context
  end function

  integer(c_int) function c_context_create(context) bind(c, name='qg_context_create')
    import
    type(c_ptr), intent(inout) :: context
  end function

  integer(c_int) function c_context_destroy(context) bind(c, name='qg_context_destroy')
    import
    type(c_ptr), value :: context
  end function

  integer(c_int) function c_context_set_threads(context, threads) bind(c, name='qg_context_set_threads')
    import
    type(c_ptr), value :: context
    integer(c_int), value :: threads
  end function

  integer(c_int) function c_context_set_memory_limit(context, bytes) bind(c, name='qg_context_set_memory_limit')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: bytes
  end function

  integer(c_int) function c_context_set_progress(context, callback, data) bind(c, name='qg_context_set_progress')
    import
    type(c_ptr), value :: context
    type(c_funptr), value :: callback
    type(c_ptr), value :: data
  end function

  integer(c_int) function c_forget(context, handle) bind(c, name='qg_forget')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: handle
  end function

  integer(c_int) function c_comm_init(comm, size) bind(c, name='qg_comm_init')
    import
    type(qg_comm), intent(inout) :: comm
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_context_set_comm(context, comm) bind(c, name='qg_context_set_comm')
    import
    type(c_ptr), value :: context
    type(qg_comm), intent(in) :: comm
  end function

  integer(c_int) function c_context_abandon(context, reason) bind(c, name='qg_context_abandon')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: reason(*)
  end function

  integer(c_int) function c_context_fail(context, status, reason) bind(c, name='qg_context_fail')
    import
    type(c_ptr), value :: context
    integer(c_int), value :: status
    character(kind=c_char), intent(in) :: reason(*)
  end function

  integer(c_int) function c_matrix_from_dense(context, rows, cols, values, leading, order, &
      matrix) bind(c, name='qg_matrix_from_dense')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: leading
    integer(c_int), value :: order
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_matrix_from_csr(context, rows, cols, offsets, indices, values, capacity, base, &
      matrix) bind(c, name='qg_matrix_from_csr')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_matrix_from_csr32(context, rows, cols, offsets, indices, values, capacity, base, &
      matrix) bind(c, name='qg_matrix_from_csr32')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    integer(c_int32_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_matrix_from_ellpack(context, rows, cols, counts, indices, values, width, base, &
      matrix) bind(c, name='qg_matrix_from_ellpack')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    integer(c_int32_t), intent(in) :: counts(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: width
    integer(c_int), value :: base
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_matrix_read(context, path, matrix) bind(c, name='qg_matrix_read')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: path(*)
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_matrix_shape(context, matrix, rows, cols, nnz, width) bind(c, name='qg_matrix_shape')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), intent(inout) :: rows
    integer(c_int64_t), intent(inout) :: cols
    integer(c_int64_t), intent(inout) :: nnz
    integer(c_int64_t), intent(inout) :: width
  end function

  integer(c_int) function c_matrix_to_dense(context, matrix, rows, cols, values, leading, &
      order) bind(c, name='qg_matrix_to_dense')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: leading
    integer(c_int), value :: order
  end function

  integer(c_int) function c_matrix_to_csr(context, matrix, rows, offsets, indices, values, capacity, &
      base) bind(c, name='qg_matrix_to_csr')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int64_t), intent(inout) :: offsets(*)
    integer(c_int32_t), intent(inout) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
  end function

  integer(c_int) function c_matrix_to_csr32(context, matrix, rows, offsets, indices, values, capacity, &
      base) bind(c, name='qg_matrix_to_csr32')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int32_t), intent(inout) :: offsets(*)
    integer(c_int32_t), intent(inout) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
  end function

  integer(c_int) function c_matrix_to_ellpack(context, matrix, rows, counts, indices, values, width, &
      base) bind(c, name='qg_matrix_to_ellpack')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int32_t), intent(inout) :: counts(*)
    integer(c_int32_t), intent(inout) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: width
    integer(c_int), value :: base
  end function

  integer(c_int) function c_matrix_to_pattern(context, matrix, rows, offsets, indices, values, capacity, &
      base) bind(c, name='qg_matrix_to_pattern')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
  end function

  integer(c_int) function c_matrix_write(context, matrix, path) bind(c, name='qg_matrix_write')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    character(kind=c_char), intent(in) :: path(*)
  end function

  integer(c_int) function c_matrix_destroy(context, matrix) bind(c, name='qg_matrix_destroy')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
  end function

  integer(c_int) function c_matrix_is_complex(context, matrix, is_complex) bind(c, name='qg_matrix_is_complex')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int), intent(inout) :: is_complex
  end function

  integer(c_int) function c_matrix_from_complex_dense(context, rows, cols, values, leading, order, &
      matrix) bind(c, name='qg_matrix_from_complex_dense')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: leading
    integer(c_int), value :: order
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_matrix_from_complex_csr(context, rows, cols, offsets, indices, values, capacity, base, &
      matrix) bind(c, name='qg_matrix_from_complex_csr')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_matrix_from_complex_csr32(context, rows, cols, offsets, indices, values, capacity, base, &
      matrix) bind(c, name='qg_matrix_from_complex_csr32')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    integer(c_int32_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_matrix_to_complex_dense(context, matrix, rows, cols, values, leading, &
      order) bind(c, name='qg_matrix_to_complex_dense')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int64_t), value :: cols
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: leading
    integer(c_int), value :: order
  end function

  integer(c_int) function c_matrix_to_complex_csr(context, matrix, rows, offsets, indices, values, capacity, &
      base) bind(c, name='qg_matrix_to_complex_csr')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int64_t), intent(inout) :: offsets(*)
    integer(c_int32_t), intent(inout) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
  end function

  integer(c_int) function c_matrix_to_complex_csr32(context, matrix, rows, offsets, indices, values, capacity, &
      base) bind(c, name='qg_matrix_to_complex_csr32')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int32_t), intent(inout) :: offsets(*)
    integer(c_int32_t), intent(inout) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
  end function

  integer(c_int) function c_matrix_to_complex_pattern(context, matrix, rows, offsets, indices, values, capacity, &
      base) bind(c, name='qg_matrix_to_complex_pattern')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: rows
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
  end function

  integer(c_int) function c_graph_from_csr32(context, n, offsets, indices, vertex_weights, vertex_sizes, edge_weights, &
      capacity, base, graph) bind(c, name='qg_graph_from_csr32')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    type(c_ptr), value :: vertex_weights
    type(c_ptr), value :: vertex_sizes
    type(c_ptr), value :: edge_weights
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    type(c_ptr), intent(inout) :: graph
  end function

  integer(c_int) function c_graph_from_csr64(context, n, offsets, indices, vertex_weights, vertex_sizes, edge_weights, &
      capacity, base, graph) bind(c, name='qg_graph_from_csr64')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int64_t), intent(in) :: indices(*)
    type(c_ptr), value :: vertex_weights
    type(c_ptr), value :: vertex_sizes
    type(c_ptr), value :: edge_weights
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    type(c_ptr), intent(inout) :: graph
  end function

  integer(c_int) function c_graph_from_matrix(context, matrix, threshold, graph) bind(c, name='qg_graph_from_matrix')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    real(c_double), value :: threshold
    type(c_ptr), intent(inout) :: graph
  end function

  integer(c_int) function c_graph_read(context, path, threshold, graph) bind(c, name='qg_graph_read')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: path(*)
    real(c_double), value :: threshold
    type(c_ptr), intent(inout) :: graph
  end function

  integer(c_int) function c_graph_shape(context, graph, n, m) bind(c, name='qg_graph_shape')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: graph
    integer(c_int64_t), intent(inout) :: n
    integer(c_int64_t), intent(inout) :: m
  end function

  integer(c_int) function c_graph_destroy(context, graph) bind(c, name='qg_graph_destroy')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: graph
  end function

  integer(c_int) function c_result_integer(context, result, name, value) bind(c, name='qg_result_integer')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    character(kind=c_char), intent(in) :: name(*)
    integer(c_int64_t), intent(inout) :: value
  end function

  integer(c_int) function c_result_real(context, result, name, value) bind(c, name='qg_result_real')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    character(kind=c_char), intent(in) :: name(*)
    real(c_double), intent(inout) :: value
  end function

  integer(c_int) function c_result_text(context, result, name, value, width) bind(c, name='qg_result_text')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    character(kind=c_char), intent(in) :: name(*)
    character(kind=c_char), intent(inout) :: value(*)
    integer(c_int64_t), value :: width
  end function

  integer(c_int) function c_result_figures(context, result, table) bind(c, name='qg_result_figures')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    type(c_ptr), intent(inout) :: table
  end function

  integer(c_int) function c_result_table_name(context, result, index, name) bind(c, name='qg_result_table_name')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    integer(c_int64_t), value :: index
    type(c_ptr), intent(inout) :: name
  end function

  integer(c_int) function c_result_table(context, result, name, table) bind(c, name='qg_result_table')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    character(kind=c_char), intent(in) :: name(*)
    type(c_ptr), intent(inout) :: table
  end function

  integer(c_int) function c_result_matrix(context, result, name, matrix) bind(c, name='qg_result_matrix')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    character(kind=c_char), intent(in) :: name(*)
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_result_channel(context, result, name, index, matrix) bind(c, name='qg_result_channel')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    character(kind=c_char), intent(in) :: name(*)
    integer(c_int64_t), value :: index
    type(c_ptr), intent(inout) :: matrix
  end function

  integer(c_int) function c_result_destroy(context, result) bind(c, name='qg_result_destroy')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
  end function

  integer(c_int) function c_table_shape(context, table, rows, cols) bind(c, name='qg_table_shape')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: table
    integer(c_int64_t), intent(inout) :: rows
    integer(c_int64_t), intent(inout) :: cols
  end function

  integer(c_int) function c_table_column(context, table, index, name, type, width) bind(c, name='qg_table_column')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: table
    integer(c_int64_t), value :: index
    type(c_ptr), intent(inout) :: name
    integer(c_int), intent(inout) :: type
    integer(c_int64_t), intent(inout) :: width
  end function

  integer(c_int) function c_table_integers(context, table, name, values, capacity) bind(c, name='qg_table_integers')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: table
    character(kind=c_char), intent(in) :: name(*)
    integer(c_int64_t), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
  end function

  integer(c_int) function c_table_reals(context, table, name, values, capacity) bind(c, name='qg_table_reals')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: table
    character(kind=c_char), intent(in) :: name(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
  end function

  integer(c_int) function c_table_texts(context, table, name, values, capacity, width) bind(c, name='qg_table_texts')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: table
    character(kind=c_char), intent(in) :: name(*)
    character(kind=c_char), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), value :: width
  end function

  integer(c_int) function c_table_destroy(context, table) bind(c, name='qg_table_destroy')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: table
  end function

  integer(c_int) function c_solver_create(context, solver) bind(c, name='qg_solver_create')
    import
    type(c_ptr), value :: context
    type(c_ptr), intent(inout) :: solver
  end function

  integer(c_int) function c_solver_destroy(context, solver) bind(c, name='qg_solver_destroy')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: solver
  end function

  integer(c_int) function c_density_options_init(options, size) bind(c, name='qg_density_options_init')
    import
    type(qg_density_options), intent(inout) :: options
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_density_array(context, n, h, h_leading, occupied, p, p_leading, options, &
      result) bind(c, name='qg_density_array')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: h(*)
    integer(c_int64_t), value :: h_leading
    real(c_double), value :: occupied
    real(c_double), intent(inout) :: p(*)
    integer(c_int64_t), value :: p_leading
    type(qg_density_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_density_complex_array(context, n, h, h_leading, occupied, p, p_leading, order, options, &
      result) bind(c, name='qg_density_complex_array')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: h(*)
    integer(c_int64_t), value :: h_leading
    real(c_double), value :: occupied
    real(c_double), intent(inout) :: p(*)
    integer(c_int64_t), value :: p_leading
    integer(c_int), value :: order
    type(qg_density_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_density_csr(context, n, offsets, indices, values, capacity, base, occupied, options, &
      result) bind(c, name='qg_density_csr')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    real(c_double), value :: occupied
    type(qg_density_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_density(context, h, occupied, options, result) bind(c, name='qg_density')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: h
    real(c_double), value :: occupied
    type(qg_density_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_density_pattern(context, n, offsets, indices, h, s, capacity, base, occupied, p, &
      energy_weighted, options, result) bind(c, name='qg_density_pattern')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: h(*)
    type(c_ptr), value :: s
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    real(c_double), value :: occupied
    real(c_double), intent(inout) :: p(*)
    type(c_ptr), value :: energy_weighted
    type(qg_density_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_density_complex_pattern(context, n, offsets, indices, h, s, capacity, base, occupied, p, &
      energy_weighted, options, result) bind(c, name='qg_density_complex_pattern')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: h(*)
    type(c_ptr), value :: s
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    real(c_double), value :: occupied
    real(c_double), intent(inout) :: p(*)
    type(c_ptr), value :: energy_weighted
    type(qg_density_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_density_channels(context, count, hamiltonians, overlaps, weights, occupied, options, &
      result) bind(c, name='qg_density_channels')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: count
    type(c_ptr), intent(in) :: hamiltonians(*)
    type(c_ptr), intent(in) :: overlaps(*)
    type(c_ptr), value :: weights
    real(c_double), value :: occupied
    type(qg_density_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition_options_init(options, size) bind(c, name='qg_partition_options_init')
    import
    type(qg_partition_options), intent(inout) :: options
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_partition_array(context, n, offsets, indices, vertex_weights, vertex_sizes, edge_weights, &
      base, parts, blocks, options, result) bind(c, name='qg_partition_array')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    type(c_ptr), value :: vertex_weights
    type(c_ptr), value :: vertex_sizes
    type(c_ptr), value :: edge_weights
    integer(c_int), value :: base
    integer(c_int64_t), value :: parts
    integer(c_int32_t), intent(inout) :: blocks(*)
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition_array64(context, n, offsets, indices, vertex_weights, vertex_sizes, &
      edge_weights, base, parts, blocks, options, result) bind(c, name='qg_partition_array64')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int64_t), intent(in) :: indices(*)
    type(c_ptr), value :: vertex_weights
    type(c_ptr), value :: vertex_sizes
    type(c_ptr), value :: edge_weights
    integer(c_int), value :: base
    integer(c_int64_t), value :: parts
    integer(c_int64_t), intent(inout) :: blocks(*)
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition(context, graph, parts, options, result) bind(c, name='qg_partition')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: graph
    integer(c_int64_t), value :: parts
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition_hypergraph_array(context, n, nets, offsets, pins, vertex_weights, net_weights, &
      base, parts, blocks, options, result) bind(c, name='qg_partition_hypergraph_array')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: nets
    integer(c_int32_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: pins(*)
    type(c_ptr), value :: vertex_weights
    type(c_ptr), value :: net_weights
    integer(c_int), value :: base
    integer(c_int64_t), value :: parts
    integer(c_int32_t), intent(inout) :: blocks(*)
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition_hypergraph_array64(context, n, nets, offsets, pins, vertex_weights, net_weights, &
      base, parts, blocks, options, result) bind(c, name='qg_partition_hypergraph_array64')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: nets
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int64_t), intent(in) :: pins(*)
    type(c_ptr), value :: vertex_weights
    type(c_ptr), value :: net_weights
    integer(c_int), value :: base
    integer(c_int64_t), value :: parts
    integer(c_int64_t), intent(inout) :: blocks(*)
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition_matrix(context, matrix, threshold, parts, options, &
      result) bind(c, name='qg_partition_matrix')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    real(c_double), value :: threshold
    integer(c_int64_t), value :: parts
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition_file(context, path, threshold, parts, options, &
      result) bind(c, name='qg_partition_file')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: path(*)
    real(c_double), value :: threshold
    integer(c_int64_t), value :: parts
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition_rows(context, n, vtxdist, offsets, indices, vertex_weights, vertex_sizes, &
      edge_weights, base, parts, blocks, options, result) bind(c, name='qg_partition_rows')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: vtxdist(*)
    integer(c_int32_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    type(c_ptr), value :: vertex_weights
    type(c_ptr), value :: vertex_sizes
    type(c_ptr), value :: edge_weights
    integer(c_int), value :: base
    integer(c_int64_t), value :: parts
    integer(c_int32_t), intent(inout) :: blocks(*)
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_partition_rows64(context, n, vtxdist, offsets, indices, vertex_weights, vertex_sizes, &
      edge_weights, base, parts, blocks, options, result) bind(c, name='qg_partition_rows64')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: vtxdist(*)
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int64_t), intent(in) :: indices(*)
    type(c_ptr), value :: vertex_weights
    type(c_ptr), value :: vertex_sizes
    type(c_ptr), value :: edge_weights
    integer(c_int), value :: base
    integer(c_int64_t), value :: parts
    integer(c_int64_t), intent(inout) :: blocks(*)
    type(qg_partition_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_match_options_init(options, size) bind(c, name='qg_match_options_init')
    import
    type(qg_match_options), intent(inout) :: options
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_match_csr(context, n, offsets, indices, values, capacity, base, b, options, &
      result) bind(c, name='qg_match_csr')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
    integer(c_int64_t), value :: b
    type(qg_match_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_match(context, matrix, b, options, result) bind(c, name='qg_match')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: matrix
    integer(c_int64_t), value :: b
    type(qg_match_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_assign_options_init(options, size) bind(c, name='qg_assign_options_init')
    import
    type(qg_assign_options), intent(inout) :: options
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_assign_array(context, tasks, loads, ranks, owners, options, &
      result) bind(c, name='qg_assign_array')
    import
    type(c_ptr), value :: context
    integer(c_int64_t), value :: tasks
    real(c_double), intent(in) :: loads(*)
    integer(c_int64_t), value :: ranks
    integer(c_int32_t), intent(inout) :: owners(*)
    type(qg_assign_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_assign_file(context, path, ranks, options, result) bind(c, name='qg_assign_file')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: path(*)
    integer(c_int64_t), value :: ranks
    type(qg_assign_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_screen_options_init(options, size) bind(c, name='qg_screen_options_init')
    import
    type(qg_screen_options), intent(inout) :: options
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_screen(context, schwarz, density, options, result) bind(c, name='qg_screen')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: schwarz
    type(c_ptr), value :: density
    type(qg_screen_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_atoms_init(atoms, size) bind(c, name='qg_atoms_init')
    import
    type(qg_atoms), intent(inout) :: atoms
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_fragments_options_init(options, size) bind(c, name='qg_fragments_options_init')
    import
    type(qg_fragments_options), intent(inout) :: options
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_fragments_array(context, atoms, labels, options, &
      result) bind(c, name='qg_fragments_array')
    import
    type(c_ptr), value :: context
    type(qg_atoms), intent(in) :: atoms
    integer(c_int32_t), intent(inout) :: labels(*)
    type(qg_fragments_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_fragments_file(context, path, options, result) bind(c, name='qg_fragments_file')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: path(*)
    type(qg_fragments_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_fragments_files(context, paths, count, options, result) bind(c, name='qg_fragments_files')
    import
    type(c_ptr), value :: context
    type(c_ptr), intent(in) :: paths(*)
    integer(c_int64_t), value :: count
    type(qg_fragments_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_fragments_files_collective(context, paths, count, options, &
      result) bind(c, name='qg_fragments_files_collective')
    import
    type(c_ptr), value :: context
    type(c_ptr), intent(in) :: paths(*)
    integer(c_int64_t), value :: count
    type(qg_fragments_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_fragments_summary(context, solver, products, result) bind(c, name='qg_fragments_summary')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: solver
    character(kind=c_char), intent(in) :: products(*)
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_bonds_options_init(options, size) bind(c, name='qg_bonds_options_init')
    import
    type(qg_bonds_options), intent(inout) :: options
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_bonds_array(context, atoms, options, result) bind(c, name='qg_bonds_array')
    import
    type(c_ptr), value :: context
    type(qg_atoms), intent(in) :: atoms
    type(qg_bonds_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_bonds_file(context, path, options, result) bind(c, name='qg_bonds_file')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: path(*)
    type(qg_bonds_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_matching(context, graph, result) bind(c, name='qg_matching')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: graph
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_spin_options_init(options, size) bind(c, name='qg_spin_options_init')
    import
    type(qg_spin_options), intent(inout) :: options
    integer(c_size_t), value :: size
  end function

  integer(c_int) function c_spin(context, model, sites, options, result) bind(c, name='qg_spin')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: model(*)
    integer(c_int), value :: sites
    type(qg_spin_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_spin_file(context, model, sites, path, options, result) bind(c, name='qg_spin_file')
    import
    type(c_ptr), value :: context
    character(kind=c_char), intent(in) :: model(*)
    integer(c_int), value :: sites
    character(kind=c_char), intent(in) :: path(*)
    type(qg_spin_options), intent(in) :: options
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_spin_count(context, result, begin, end, nnz) bind(c, name='qg_spin_count')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    integer(c_int64_t), value :: begin
    integer(c_int64_t), value :: end
    integer(c_int64_t), intent(inout) :: nnz
  end function

  integer(c_int) function c_spin_rows(context, result, begin, end, offsets, indices, values, capacity, &
      base) bind(c, name='qg_spin_rows')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    integer(c_int64_t), value :: begin
    integer(c_int64_t), value :: end
    integer(c_int64_t), intent(inout) :: offsets(*)
    integer(c_int64_t), intent(inout) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
  end function

  integer(c_int) function c_spin_rows32(context, result, begin, end, offsets, indices, values, capacity, &
      base) bind(c, name='qg_spin_rows32')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    integer(c_int64_t), value :: begin
    integer(c_int64_t), value :: end
    integer(c_int32_t), intent(inout) :: offsets(*)
    integer(c_int32_t), intent(inout) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int), value :: base
  end function

  integer(c_int) function c_spin_apply(context, result, begin, end, x, n, y) bind(c, name='qg_spin_apply')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    integer(c_int64_t), value :: begin
    integer(c_int64_t), value :: end
    real(c_double), intent(in) :: x(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: y(*)
  end function

  integer(c_int) function c_spin_states(context, result, begin, end, states) bind(c, name='qg_spin_states')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    integer(c_int64_t), value :: begin
    integer(c_int64_t), value :: end
    integer(c_int64_t), intent(inout) :: states(*)
  end function

  integer(c_int) function c_spin_positions(context, result, count, states, rows) bind(c, name='qg_spin_positions')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    integer(c_int64_t), value :: count
    integer(c_int64_t), intent(in) :: states(*)
    integer(c_int64_t), intent(inout) :: rows(*)
  end function

  integer(c_int) function c_spin_blocks(context, result, count, states, blocks) bind(c, name='qg_spin_blocks')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    integer(c_int64_t), value :: count
    integer(c_int64_t), intent(in) :: states(*)
    integer(c_int32_t), intent(inout) :: blocks(*)
  end function

  integer(c_int) function c_spin_part(context, chain, block, result) bind(c, name='qg_spin_part')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: chain
    integer(c_int), value :: block
    type(c_ptr), intent(inout) :: result
  end function

  integer(c_int) function c_spin_write(context, result, path) bind(c, name='qg_spin_write')
    import
    type(c_ptr), value :: context
    type(c_ptr), value :: result
    character(kind=c_char), intent(in) :: path(*)
  end function
end interface
