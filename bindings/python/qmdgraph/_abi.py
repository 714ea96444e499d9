# Code generated from include/qmdgraph.h by 'make -f build.mk generate'. DO NOT EDIT.
"""The declarations of qmdgraph.h for ctypes."""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint64, c_void_p
from typing import Any

Handle = c_void_p
NewHandle = POINTER(c_void_p)
Array = c_void_p

QG_OK = 0
QG_INVALID_INPUT = 1
QG_NOT_CONVERGED = 2
QG_LIMIT = 3
QG_CANCELLED = 4
QG_FORKED = 5
QG_FAILED = 6
QG_COLUMN_MAJOR = 0
QG_ROW_MAJOR = 1
QG_INTEGER = 0
QG_REAL = 1
QG_TEXT = 2


class Progress(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("data", c_void_p),
        ("stage", c_char_p),
        ("fraction", c_double),
    )


class Message(ctypes.Structure):
    _fields_ = (
        ("buffer", c_void_p),
        ("bytes", c_int),
        ("peer", c_int),
    )


class Comm(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("rank", c_int),
        ("ranks", c_int),
        ("data", c_void_p),
        ("all_to_all", c_void_p),
        ("exchange", c_void_p),
        ("release", c_void_p),
        ("all_reduce", c_void_p),
    )


class DensityOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("method", c_char_p),
        ("threshold", c_double),
        ("kt", c_double),
        ("overlap", Handle),
        ("solver", Handle),
        ("parts", c_int),
        ("energy_weighted", c_int),
        ("seed", c_uint64),
        ("overlap_cutoff", c_double),
        ("chemical_potential", c_double),
        ("smearing", c_char_p),
        ("dos", c_double),
        ("atoms", Array),
        ("atoms_length", c_int64),
        ("levels", c_int),
        ("pattern", c_int),
        ("initial", Array),
        ("initial_length", c_int64),
    )


class PartitionOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("objective", c_char_p),
        ("effort", c_char_p),
        ("method", c_char_p),
        ("imbalance", c_double),
        ("initial", Array),
        ("initial_length", c_int64),
        ("proposals", c_int64),
        ("all_parts", c_int),
        ("levels", c_int),
        ("architecture", Array),
        ("distances", Array),
        ("seed", c_uint64),
        ("shortfall", c_double),
        ("targets", Array),
        ("targets_length", c_int64),
        ("fixed", Array),
        ("fixed_length", c_int64),
        ("distance_matrix", Array),
        ("distance_matrix_length", c_int64),
        ("contiguous", c_int),
        ("symmetrise", c_int),
        ("constraints", c_int64),
    )


class MatchOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("algorithm", c_char_p),
        ("alpha", c_double),
        ("epsilon", c_double),
        ("capacities", Array),
        ("capacities_length", c_int64),
        ("refine", c_int),
        ("bound", c_int),
    )


class AssignOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("method", c_char_p),
        ("speeds", Array),
        ("capacities", Array),
    )


class ScreenOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("threshold", c_double),
    )


class Atoms(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("n", c_int64),
        ("elements", Array),
        ("positions", Array),
        ("cell", Array),
        ("origin", Array),
        ("periodic", Array),
        ("ids", Array),
        ("pairs", Array),
        ("orders", Array),
        ("pair_count", c_int64),
        ("links", Array),
        ("link_count", c_int64),
        ("timestep", c_int64),
        ("base", c_int),
        ("time", c_double),
        ("time_unit", c_char_p),
    )


class FragmentsOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("types", c_char_p),
        ("bonds", c_char_p),
        ("scale", c_double),
        ("cutoffs", c_char_p),
        ("min_order", c_double),
        ("min_orders", c_char_p),
        ("only", c_char_p),
        ("region", Array),
        ("mask", Array),
        ("mask_length", c_int64),
        ("persist", c_int64),
        ("frame", c_int64),
        ("solver", Handle),
        ("species", c_char_p),
        ("break_scale", c_double),
        ("break_order", c_double),
        ("frame_time", c_double),
        ("cell", Array),
        ("cell_length", c_int64),
        ("topology", c_char_p),
        ("products", c_char_p),
        ("first", c_int64),
        ("last", c_int64),
        ("stride", c_int64),
        ("ions", c_int),
    )


class BondsOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("types", c_char_p),
        ("bonds", c_char_p),
        ("scale", c_double),
        ("cutoffs", c_char_p),
        ("min_order", c_double),
        ("min_orders", c_char_p),
        ("hydrogens", Array),
        ("hydrogens_length", c_int64),
        ("output", c_char_p),
        ("charge", c_int),
        ("frame", c_int64),
        ("metal_bonds", c_int),
        ("cell", Array),
        ("cell_length", c_int64),
        ("topology", c_char_p),
    )


class SpinOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("order", c_char_p),
        ("j", c_double),
        ("delta", c_double),
        ("hx", Array),
        ("hz", Array),
        ("imbalance", c_double),
        ("initial", Array),
        ("initial_length", c_int64),
        ("parts", c_int),
        ("up", c_int),
        ("open", c_int),
        ("seed", c_uint64),
        ("lattice", c_char_p),
        ("j2", c_double),
        ("couplings", Array),
        ("couplings_length", c_int64),
        ("site_hx", Array),
        ("site_hx_length", c_int64),
        ("site_hz", Array),
        ("site_hz_length", c_int64),
    )


# fmt: off
ProgressCallback = ctypes.CFUNCTYPE(c_int, POINTER(Progress))
AllToAll = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_int)
Exchange = ctypes.CFUNCTYPE(c_int, c_void_p, POINTER(Message), c_int, c_int)
AllReduce = ctypes.CFUNCTYPE(c_int, c_void_p, Array, c_int, c_int)
Release = ctypes.CFUNCTYPE(None, c_void_p)

RETURN_TEXT: dict[str, list[Any]] = {
    "qg_version": [],
    "qg_last_error": [Handle],
}

RETURN_STATUS: dict[str, list[Any]] = {
    "qg_context_create": [NewHandle],
    "qg_context_destroy": [Handle],
    "qg_context_set_threads": [Handle, c_int],
    "qg_context_set_memory_limit": [Handle, c_int64],
    "qg_context_set_progress": [Handle, ProgressCallback, c_void_p],
    "qg_forget": [Handle, c_void_p],
    "qg_comm_init": [POINTER(Comm), c_size_t],
    "qg_context_set_comm": [Handle, POINTER(Comm)],
    "qg_context_abandon": [Handle, c_char_p],
    "qg_context_fail": [Handle, c_int, c_char_p],
    "qg_matrix_from_dense": [Handle, c_int64, c_int64, Array, c_int64, c_int, NewHandle],
    "qg_matrix_from_csr": [Handle, c_int64, c_int64, Array, Array, Array, c_int64, c_int, NewHandle],
    "qg_matrix_from_csr32": [Handle, c_int64, c_int64, Array, Array, Array, c_int64, c_int, NewHandle],
    "qg_matrix_from_ellpack": [Handle, c_int64, c_int64, Array, Array, Array, c_int64, c_int, NewHandle],
    "qg_matrix_read": [Handle, c_char_p, NewHandle],
    "qg_matrix_shape": [Handle, Handle, POINTER(c_int64), POINTER(c_int64), POINTER(c_int64), POINTER(c_int64)],
    "qg_matrix_to_dense": [Handle, Handle, c_int64, c_int64, Array, c_int64, c_int],
    "qg_matrix_to_csr": [Handle, Handle, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_matrix_to_csr32": [Handle, Handle, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_matrix_to_ellpack": [Handle, Handle, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_matrix_to_pattern": [Handle, Handle, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_matrix_write": [Handle, Handle, c_char_p],
    "qg_matrix_destroy": [Handle, Handle],
    "qg_matrix_is_complex": [Handle, Handle, POINTER(c_int)],
    "qg_matrix_from_complex_dense": [Handle, c_int64, c_int64, Array, c_int64, c_int, NewHandle],
    "qg_matrix_from_complex_csr": [Handle, c_int64, c_int64, Array, Array, Array, c_int64, c_int, NewHandle],
    "qg_matrix_from_complex_csr32": [Handle, c_int64, c_int64, Array, Array, Array, c_int64, c_int, NewHandle],
    "qg_matrix_to_complex_dense": [Handle, Handle, c_int64, c_int64, Array, c_int64, c_int],
    "qg_matrix_to_complex_csr": [Handle, Handle, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_matrix_to_complex_csr32": [Handle, Handle, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_matrix_to_complex_pattern": [Handle, Handle, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_graph_from_csr32": [Handle, c_int64, Array, Array, Array, Array, Array, c_int64, c_int, NewHandle],
    "qg_graph_from_csr64": [Handle, c_int64, Array, Array, Array, Array, Array, c_int64, c_int, NewHandle],
    "qg_graph_from_matrix": [Handle, Handle, c_double, NewHandle],
    "qg_graph_read": [Handle, c_char_p, c_double, NewHandle],
    "qg_graph_shape": [Handle, Handle, POINTER(c_int64), POINTER(c_int64)],
    "qg_graph_destroy": [Handle, Handle],
    "qg_result_integer": [Handle, Handle, c_char_p, POINTER(c_int64)],
    "qg_result_real": [Handle, Handle, c_char_p, POINTER(c_double)],
    "qg_result_text": [Handle, Handle, c_char_p, c_void_p, c_int64],
    "qg_result_figures": [Handle, Handle, NewHandle],
    "qg_result_table_name": [Handle, Handle, c_int64, POINTER(c_char_p)],
    "qg_result_table": [Handle, Handle, c_char_p, NewHandle],
    "qg_result_matrix": [Handle, Handle, c_char_p, NewHandle],
    "qg_result_channel": [Handle, Handle, c_char_p, c_int64, NewHandle],
    "qg_result_destroy": [Handle, Handle],
    "qg_table_shape": [Handle, Handle, POINTER(c_int64), POINTER(c_int64)],
    "qg_table_column": [Handle, Handle, c_int64, POINTER(c_char_p), POINTER(c_int), POINTER(c_int64)],
    "qg_table_integers": [Handle, Handle, c_char_p, Array, c_int64],
    "qg_table_reals": [Handle, Handle, c_char_p, Array, c_int64],
    "qg_table_texts": [Handle, Handle, c_char_p, c_void_p, c_int64, c_int64],
    "qg_table_destroy": [Handle, Handle],
    "qg_solver_create": [Handle, NewHandle],
    "qg_solver_destroy": [Handle, Handle],
    "qg_density_options_init": [POINTER(DensityOptions), c_size_t],
    "qg_density_array": [Handle, c_int64, Array, c_int64, c_double, Array, c_int64, POINTER(DensityOptions), NewHandle],
    "qg_density_complex_array": [Handle, c_int64, Array, c_int64, c_double, Array, c_int64, c_int,
        POINTER(DensityOptions), NewHandle],
    "qg_density_csr": [Handle, c_int64, Array, Array, Array, c_int64, c_int, c_double, POINTER(DensityOptions),
        NewHandle],
    "qg_density": [Handle, Handle, c_double, POINTER(DensityOptions), NewHandle],
    "qg_density_pattern": [Handle, c_int64, Array, Array, Array, Array, c_int64, c_int, c_double, Array, Array,
        POINTER(DensityOptions), NewHandle],
    "qg_density_complex_pattern": [Handle, c_int64, Array, Array, Array, Array, c_int64, c_int, c_double, Array, Array,
        POINTER(DensityOptions), NewHandle],
    "qg_density_channels": [Handle, c_int64, Array, Array, Array, c_double, POINTER(DensityOptions), NewHandle],
    "qg_partition_options_init": [POINTER(PartitionOptions), c_size_t],
    "qg_partition_array": [Handle, c_int64, Array, Array, Array, Array, Array, c_int, c_int64, Array,
        POINTER(PartitionOptions), NewHandle],
    "qg_partition_array64": [Handle, c_int64, Array, Array, Array, Array, Array, c_int, c_int64, Array,
        POINTER(PartitionOptions), NewHandle],
    "qg_partition": [Handle, Handle, c_int64, POINTER(PartitionOptions), NewHandle],
    "qg_partition_hypergraph_array": [Handle, c_int64, c_int64, Array, Array, Array, Array, c_int, c_int64, Array,
        POINTER(PartitionOptions), NewHandle],
    "qg_partition_hypergraph_array64": [Handle, c_int64, c_int64, Array, Array, Array, Array, c_int, c_int64, Array,
        POINTER(PartitionOptions), NewHandle],
    "qg_partition_matrix": [Handle, Handle, c_double, c_int64, POINTER(PartitionOptions), NewHandle],
    "qg_partition_file": [Handle, c_char_p, c_double, c_int64, POINTER(PartitionOptions), NewHandle],
    "qg_partition_rows": [Handle, c_int64, Array, Array, Array, Array, Array, Array, c_int, c_int64, Array,
        POINTER(PartitionOptions), NewHandle],
    "qg_partition_rows64": [Handle, c_int64, Array, Array, Array, Array, Array, Array, c_int, c_int64, Array,
        POINTER(PartitionOptions), NewHandle],
    "qg_match_options_init": [POINTER(MatchOptions), c_size_t],
    "qg_match_csr": [Handle, c_int64, Array, Array, Array, c_int64, c_int, c_int64, POINTER(MatchOptions), NewHandle],
    "qg_match": [Handle, Handle, c_int64, POINTER(MatchOptions), NewHandle],
    "qg_assign_options_init": [POINTER(AssignOptions), c_size_t],
    "qg_assign_array": [Handle, c_int64, Array, c_int64, Array, POINTER(AssignOptions), NewHandle],
    "qg_assign_file": [Handle, c_char_p, c_int64, POINTER(AssignOptions), NewHandle],
    "qg_screen_options_init": [POINTER(ScreenOptions), c_size_t],
    "qg_screen": [Handle, Handle, Handle, POINTER(ScreenOptions), NewHandle],
    "qg_atoms_init": [POINTER(Atoms), c_size_t],
    "qg_fragments_options_init": [POINTER(FragmentsOptions), c_size_t],
    "qg_fragments_array": [Handle, POINTER(Atoms), Array, POINTER(FragmentsOptions), NewHandle],
    "qg_fragments_file": [Handle, c_char_p, POINTER(FragmentsOptions), NewHandle],
    "qg_fragments_files": [Handle, Array, c_int64, POINTER(FragmentsOptions), NewHandle],
    "qg_fragments_files_collective": [Handle, Array, c_int64, POINTER(FragmentsOptions), NewHandle],
    "qg_fragments_summary": [Handle, Handle, c_char_p, NewHandle],
    "qg_bonds_options_init": [POINTER(BondsOptions), c_size_t],
    "qg_bonds_array": [Handle, POINTER(Atoms), POINTER(BondsOptions), NewHandle],
    "qg_bonds_file": [Handle, c_char_p, POINTER(BondsOptions), NewHandle],
    "qg_matching": [Handle, Handle, NewHandle],
    "qg_spin_options_init": [POINTER(SpinOptions), c_size_t],
    "qg_spin": [Handle, c_char_p, c_int, POINTER(SpinOptions), NewHandle],
    "qg_spin_file": [Handle, c_char_p, c_int, c_char_p, POINTER(SpinOptions), NewHandle],
    "qg_spin_count": [Handle, Handle, c_int64, c_int64, POINTER(c_int64)],
    "qg_spin_rows": [Handle, Handle, c_int64, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_spin_rows32": [Handle, Handle, c_int64, c_int64, Array, Array, Array, c_int64, c_int],
    "qg_spin_apply": [Handle, Handle, c_int64, c_int64, Array, c_int64, Array],
    "qg_spin_states": [Handle, Handle, c_int64, c_int64, Array],
    "qg_spin_positions": [Handle, Handle, c_int64, Array, Array],
    "qg_spin_blocks": [Handle, Handle, c_int64, Array, Array],
    "qg_spin_part": [Handle, Handle, c_int, NewHandle],
    "qg_spin_write": [Handle, Handle, c_char_p],
}
# fmt: on
