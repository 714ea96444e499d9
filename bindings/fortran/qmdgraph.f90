! The Fortran interface to libqmdgraph. docs/fortran.md is its manual.
!
! Procedures have the names of their C functions. Arrays are assumed-shape and
! count from 1. Each procedure that can fail takes the optional arguments context,
! stat and errmsg. None stops the program. An argument never changes its place,
! so new options go after errmsg.
!
! This is the one file to compile; it includes the others.
module qmdgraph
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  public :: qg_context, qg_matrix, qg_graph, qg_solver, qg_result, qg_table, qg_progress, qg_progress_callback
  public :: qg_version, qg_destroy
  public :: qg_context_create, qg_context_set_threads, qg_context_set_memory_limit, qg_context_set_progress, qg_context_abandon
  public :: qg_matrix_from_dense, qg_matrix_from_csr, qg_matrix_from_ellpack, qg_matrix_read, qg_matrix_shape
  public :: qg_matrix_to_dense, qg_matrix_to_csr, qg_matrix_to_ellpack, qg_matrix_write, qg_matrix_is_complex
  public :: qg_result_figure, qg_result_table, qg_result_matrix, qg_table_shape, qg_table_values
  public :: qg_graph_from_csr, qg_graph_from_matrix, qg_graph_read, qg_graph_shape
  public :: qg_solver_create, qg_density, qg_partition, qg_match, qg_assign, qg_screen
  public :: qg_partition_file, qg_partition_hypergraph, qg_partition_rows
  public :: qg_density_channels, qg_density_pattern, qg_matrix_to_pattern
  public :: qg_fragments, qg_fragments_file, qg_fragments_files, qg_fragments_summary
  public :: qg_bonds, qg_bonds_file, qg_matching
  public :: qg_spin, qg_spin_rows, qg_spin_apply, qg_spin_states, qg_spin_positions, qg_spin_blocks, qg_spin_part, qg_spin_write

  ! As the charge of qg_bonds: 0, or a total that avoids the radicals or carbanions which 0 forces.
  integer, parameter, public :: QG_CHARGE_AUTO = -huge(0_c_int)

  include 'interfaces.inc'

  type :: qg_context
    type(c_ptr) :: handle = c_null_ptr
  end type

  type :: qg_matrix
    type(c_ptr) :: handle = c_null_ptr
  end type

  type :: qg_graph
    type(c_ptr) :: handle = c_null_ptr
  end type

  type :: qg_solver
    type(c_ptr) :: handle = c_null_ptr
  end type

  type :: qg_result
    type(c_ptr) :: handle = c_null_ptr
  end type

  type :: qg_table
    type(c_ptr) :: handle = c_null_ptr
  end type

  ! How a procedure is going: the first failure is kept, and later steps are skipped.
  type :: outcome
    type(c_ptr) :: context = c_null_ptr
    integer :: status = QG_OK
    character(:), allocatable :: message
    type(c_ptr) :: new = c_null_ptr ! the place in which C puts a handle, on its way to the caller
  end type

  ! What the options of a kernel on atoms point at.
  type :: copies
    character(:, kind=c_char), allocatable :: types, bonds, cutoffs, min_orders, only, output
    character(:, kind=c_char), allocatable :: species, topology, products
    integer(c_int32_t), allocatable :: mask(:)
  end type

  ! What the options of a partition point at.
  type :: partition_copies
    character(:, kind=c_char), allocatable :: objective, effort, method
    integer(c_int32_t), allocatable :: initial(:), fixed(:), architecture(:), distances(:)
    real(c_double), allocatable :: targets(:), distance_matrix(:, :)
  end type

  ! What the options of the density matrix point at.
  type :: density_copies
    character(:, kind=c_char), allocatable :: method, smearing
    integer(c_int32_t), allocatable :: atoms(:), initial(:)
  end type

  interface
    integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
      import
      type(c_ptr), value :: text
    end function
  end interface

  interface qg_destroy
    module procedure destroy_context, destroy_matrix, destroy_graph, destroy_solver, destroy_result, destroy_table
  end interface

  interface qg_matrix_from_dense
    module procedure qg_matrix_from_dense, matrix_from_complex_dense
  end interface

  interface qg_matrix_to_dense
    module procedure qg_matrix_to_dense, matrix_to_complex_dense
  end interface

  interface qg_matrix_from_csr
    module procedure matrix_from_csr32, matrix_from_csr64, matrix_from_complex_csr32, matrix_from_complex_csr64
  end interface

  interface qg_matrix_to_csr
    module procedure matrix_to_csr32, matrix_to_csr64, matrix_to_complex_csr32, matrix_to_complex_csr64
  end interface

  interface qg_result_figure
    module procedure figure_int32, figure_int64, figure_real, figure_text
  end interface

  interface qg_table_values
    module procedure table_integers, table_reals, table_texts
  end interface

  interface qg_density
    module procedure density_of_array, density_of_complex_array, density_of_matrix
  end interface

  interface qg_density_pattern
    module procedure density_on_pattern, density_on_complex_pattern
  end interface

  interface qg_matrix_to_pattern
    module procedure matrix_to_pattern, matrix_to_complex_pattern
  end interface

  interface qg_graph_from_csr
    module procedure graph_from_csr32, graph_from_csr64
  end interface

  interface qg_partition
    module procedure partition_of_arrays, partition_of_graph, partition_of_matrix
  end interface

  interface qg_assign
    module procedure assign_reals, assign_integers
  end interface

contains

  include 'outcome.inc'
  include 'context.inc'
  include 'matrix.inc'
  include 'matrix_complex.inc'
  include 'result.inc'
  include 'arguments.inc'
  include 'graph.inc'
  include 'density.inc'
  include 'density_channels.inc'
  include 'pattern.inc'
  include 'partition.inc'
  include 'partition_rows.inc'
  include 'match.inc'
  include 'assign.inc'
  include 'atoms.inc'
  include 'fragments.inc'
  include 'bonds.inc'
  include 'spin.inc'

end module qmdgraph
