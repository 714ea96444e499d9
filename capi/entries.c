/* Code generated from include/qmdgraph.h by 'make -f build.mk generate'. DO NOT EDIT. */
/* The exported functions. Each guards the host, then calls the Go function of the same name with go_ in front.
 * The two that return text are in host.c. */
#include "host.h"

#define GUARDED(name, parameters, arguments)    \
    extern qg_status go_##name parameters;      \
    qg_status name parameters {                 \
        host_visit visit;                       \
        qg_status outcome = host_enter(&visit); \
        if (outcome != QG_OK) return outcome;   \
        outcome = go_##name arguments;          \
        host_leave(&visit);                     \
        return outcome;                         \
    }

GUARDED(qg_context_create,
        (qg_context **context),
        (context))

GUARDED(qg_context_destroy,
        (qg_context *context),
        (context))

GUARDED(qg_context_set_threads,
        (qg_context *context, int threads),
        (context, threads))

GUARDED(qg_context_set_memory_limit,
        (qg_context *context, int64_t bytes),
        (context, bytes))

GUARDED(qg_context_set_progress,
        (qg_context *context, qg_progress_callback callback, void *data),
        (context, callback, data))

GUARDED(qg_forget,
        (qg_context *context, const void *handle),
        (context, handle))

GUARDED(qg_comm_init,
        (qg_comm *comm, size_t size),
        (comm, size))

GUARDED(qg_context_set_comm,
        (qg_context *context, const qg_comm *comm),
        (context, comm))

GUARDED(qg_context_abandon,
        (qg_context *context, const char *reason),
        (context, reason))

GUARDED(qg_context_fail,
        (qg_context *context, qg_status status, const char *reason),
        (context, status, reason))

GUARDED(qg_matrix_from_dense,
        (qg_context *context, int64_t rows, int64_t cols, const double *values, int64_t leading, qg_order order,
         qg_matrix **matrix),
        (context, rows, cols, values, leading, order, matrix))

GUARDED(qg_matrix_from_csr,
        (qg_context *context, int64_t rows, int64_t cols, const int64_t *offsets, const int32_t *indices,
         const double *values, int64_t capacity, int base, qg_matrix **matrix),
        (context, rows, cols, offsets, indices, values, capacity, base, matrix))

GUARDED(qg_matrix_from_csr32,
        (qg_context *context, int64_t rows, int64_t cols, const int32_t *offsets, const int32_t *indices,
         const double *values, int64_t capacity, int base, qg_matrix **matrix),
        (context, rows, cols, offsets, indices, values, capacity, base, matrix))

GUARDED(qg_matrix_from_ellpack,
        (qg_context *context, int64_t rows, int64_t cols, const int32_t *counts, const int32_t *indices,
         const double *values, int64_t width, int base, qg_matrix **matrix),
        (context, rows, cols, counts, indices, values, width, base, matrix))

GUARDED(qg_matrix_read,
        (qg_context *context, const char *path, qg_matrix **matrix),
        (context, path, matrix))

GUARDED(qg_matrix_shape,
        (qg_context *context, const qg_matrix *matrix, int64_t *rows, int64_t *cols, int64_t *nnz, int64_t *width),
        (context, matrix, rows, cols, nnz, width))

GUARDED(qg_matrix_to_dense,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, int64_t cols, double *values, int64_t leading,
         qg_order order),
        (context, matrix, rows, cols, values, leading, order))

GUARDED(qg_matrix_to_csr,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, int64_t *offsets, int32_t *indices, double *values,
         int64_t capacity, int base),
        (context, matrix, rows, offsets, indices, values, capacity, base))

GUARDED(qg_matrix_to_csr32,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, int32_t *offsets, int32_t *indices, double *values,
         int64_t capacity, int base),
        (context, matrix, rows, offsets, indices, values, capacity, base))

GUARDED(qg_matrix_to_ellpack,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, int32_t *counts, int32_t *indices, double *values,
         int64_t width, int base),
        (context, matrix, rows, counts, indices, values, width, base))

GUARDED(qg_matrix_to_pattern,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, const int64_t *offsets, const int32_t *indices,
         double *values, int64_t capacity, int base),
        (context, matrix, rows, offsets, indices, values, capacity, base))

GUARDED(qg_matrix_write,
        (qg_context *context, const qg_matrix *matrix, const char *path),
        (context, matrix, path))

GUARDED(qg_matrix_destroy,
        (qg_context *context, qg_matrix *matrix),
        (context, matrix))

GUARDED(qg_matrix_is_complex,
        (qg_context *context, const qg_matrix *matrix, int *is_complex),
        (context, matrix, is_complex))

GUARDED(qg_matrix_from_complex_dense,
        (qg_context *context, int64_t rows, int64_t cols, const double *values, int64_t leading, qg_order order,
         qg_matrix **matrix),
        (context, rows, cols, values, leading, order, matrix))

GUARDED(qg_matrix_from_complex_csr,
        (qg_context *context, int64_t rows, int64_t cols, const int64_t *offsets, const int32_t *indices,
         const double *values, int64_t capacity, int base, qg_matrix **matrix),
        (context, rows, cols, offsets, indices, values, capacity, base, matrix))

GUARDED(qg_matrix_from_complex_csr32,
        (qg_context *context, int64_t rows, int64_t cols, const int32_t *offsets, const int32_t *indices,
         const double *values, int64_t capacity, int base, qg_matrix **matrix),
        (context, rows, cols, offsets, indices, values, capacity, base, matrix))

GUARDED(qg_matrix_to_complex_dense,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, int64_t cols, double *values, int64_t leading,
         qg_order order),
        (context, matrix, rows, cols, values, leading, order))

GUARDED(qg_matrix_to_complex_csr,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, int64_t *offsets, int32_t *indices, double *values,
         int64_t capacity, int base),
        (context, matrix, rows, offsets, indices, values, capacity, base))

GUARDED(qg_matrix_to_complex_csr32,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, int32_t *offsets, int32_t *indices, double *values,
         int64_t capacity, int base),
        (context, matrix, rows, offsets, indices, values, capacity, base))

GUARDED(qg_matrix_to_complex_pattern,
        (qg_context *context, const qg_matrix *matrix, int64_t rows, const int64_t *offsets, const int32_t *indices,
         double *values, int64_t capacity, int base),
        (context, matrix, rows, offsets, indices, values, capacity, base))

GUARDED(qg_graph_from_csr32,
        (qg_context *context, int64_t n, const int32_t *offsets, const int32_t *indices, const int32_t *vertex_weights,
         const int32_t *vertex_sizes, const int32_t *edge_weights, int64_t capacity, int base, qg_graph **graph),
        (context, n, offsets, indices, vertex_weights, vertex_sizes, edge_weights, capacity, base, graph))

GUARDED(qg_graph_from_csr64,
        (qg_context *context, int64_t n, const int64_t *offsets, const int64_t *indices, const int64_t *vertex_weights,
         const int64_t *vertex_sizes, const int64_t *edge_weights, int64_t capacity, int base, qg_graph **graph),
        (context, n, offsets, indices, vertex_weights, vertex_sizes, edge_weights, capacity, base, graph))

GUARDED(qg_graph_from_matrix,
        (qg_context *context, const qg_matrix *matrix, double threshold, qg_graph **graph),
        (context, matrix, threshold, graph))

GUARDED(qg_graph_read,
        (qg_context *context, const char *path, double threshold, qg_graph **graph),
        (context, path, threshold, graph))

GUARDED(qg_graph_shape,
        (qg_context *context, const qg_graph *graph, int64_t *n, int64_t *m),
        (context, graph, n, m))

GUARDED(qg_graph_destroy,
        (qg_context *context, qg_graph *graph),
        (context, graph))

GUARDED(qg_result_integer,
        (qg_context *context, const qg_result *result, const char *name, int64_t *value),
        (context, result, name, value))

GUARDED(qg_result_real,
        (qg_context *context, const qg_result *result, const char *name, double *value),
        (context, result, name, value))

GUARDED(qg_result_text,
        (qg_context *context, const qg_result *result, const char *name, char *value, int64_t width),
        (context, result, name, value, width))

GUARDED(qg_result_figures,
        (qg_context *context, const qg_result *result, qg_table **table),
        (context, result, table))

GUARDED(qg_result_table_name,
        (qg_context *context, const qg_result *result, int64_t index, const char **name),
        (context, result, index, name))

GUARDED(qg_result_table,
        (qg_context *context, const qg_result *result, const char *name, qg_table **table),
        (context, result, name, table))

GUARDED(qg_result_matrix,
        (qg_context *context, const qg_result *result, const char *name, qg_matrix **matrix),
        (context, result, name, matrix))

GUARDED(qg_result_channel,
        (qg_context *context, const qg_result *result, const char *name, int64_t index, qg_matrix **matrix),
        (context, result, name, index, matrix))

GUARDED(qg_result_destroy,
        (qg_context *context, qg_result *result),
        (context, result))

GUARDED(qg_table_shape,
        (qg_context *context, const qg_table *table, int64_t *rows, int64_t *cols),
        (context, table, rows, cols))

GUARDED(qg_table_column,
        (qg_context *context, const qg_table *table, int64_t index, const char **name, qg_type *type, int64_t *width),
        (context, table, index, name, type, width))

GUARDED(qg_table_integers,
        (qg_context *context, const qg_table *table, const char *name, int64_t *values, int64_t capacity),
        (context, table, name, values, capacity))

GUARDED(qg_table_reals,
        (qg_context *context, const qg_table *table, const char *name, double *values, int64_t capacity),
        (context, table, name, values, capacity))

GUARDED(qg_table_texts,
        (qg_context *context, const qg_table *table, const char *name, char *values, int64_t capacity, int64_t width),
        (context, table, name, values, capacity, width))

GUARDED(qg_table_destroy,
        (qg_context *context, qg_table *table),
        (context, table))

GUARDED(qg_solver_create,
        (qg_context *context, qg_solver **solver),
        (context, solver))

GUARDED(qg_solver_destroy,
        (qg_context *context, qg_solver *solver),
        (context, solver))

GUARDED(qg_density_options_init,
        (qg_density_options *options, size_t size),
        (options, size))

GUARDED(qg_density_array,
        (qg_context *context, int64_t n, const double *h, int64_t h_leading, double occupied, double *p,
         int64_t p_leading, const qg_density_options *options, qg_result **result),
        (context, n, h, h_leading, occupied, p, p_leading, options, result))

GUARDED(qg_density_complex_array,
        (qg_context *context, int64_t n, const double *h, int64_t h_leading, double occupied, double *p,
         int64_t p_leading, qg_order order, const qg_density_options *options, qg_result **result),
        (context, n, h, h_leading, occupied, p, p_leading, order, options, result))

GUARDED(qg_density_csr,
        (qg_context *context, int64_t n, const int64_t *offsets, const int32_t *indices, const double *values,
         int64_t capacity, int base, double occupied, const qg_density_options *options, qg_result **result),
        (context, n, offsets, indices, values, capacity, base, occupied, options, result))

GUARDED(qg_density,
        (qg_context *context, const qg_matrix *h, double occupied, const qg_density_options *options,
         qg_result **result),
        (context, h, occupied, options, result))

GUARDED(qg_density_pattern,
        (qg_context *context, int64_t n, const int64_t *offsets, const int32_t *indices, const double *h,
         const double *s, int64_t capacity, int base, double occupied, double *p, double *energy_weighted,
         const qg_density_options *options, qg_result **result),
        (context, n, offsets, indices, h, s, capacity, base, occupied, p, energy_weighted, options, result))

GUARDED(qg_density_complex_pattern,
        (qg_context *context, int64_t n, const int64_t *offsets, const int32_t *indices, const double *h,
         const double *s, int64_t capacity, int base, double occupied, double *p, double *energy_weighted,
         const qg_density_options *options, qg_result **result),
        (context, n, offsets, indices, h, s, capacity, base, occupied, p, energy_weighted, options, result))

GUARDED(qg_density_channels,
        (qg_context *context, int64_t count, const qg_matrix *const *hamiltonians, const qg_matrix *const *overlaps,
         const double *weights, double occupied, const qg_density_options *options, qg_result **result),
        (context, count, hamiltonians, overlaps, weights, occupied, options, result))

GUARDED(qg_partition_options_init,
        (qg_partition_options *options, size_t size),
        (options, size))

GUARDED(qg_partition_array,
        (qg_context *context, int64_t n, const int32_t *offsets, const int32_t *indices, const int32_t *vertex_weights,
         const int32_t *vertex_sizes, const int32_t *edge_weights, int base, int64_t parts, int32_t *blocks,
         const qg_partition_options *options, qg_result **result),
        (context, n, offsets, indices, vertex_weights, vertex_sizes, edge_weights, base, parts, blocks, options,
         result))

GUARDED(qg_partition_array64,
        (qg_context *context, int64_t n, const int64_t *offsets, const int64_t *indices, const int64_t *vertex_weights,
         const int64_t *vertex_sizes, const int64_t *edge_weights, int base, int64_t parts, int64_t *blocks,
         const qg_partition_options *options, qg_result **result),
        (context, n, offsets, indices, vertex_weights, vertex_sizes, edge_weights, base, parts, blocks, options,
         result))

GUARDED(qg_partition,
        (qg_context *context, const qg_graph *graph, int64_t parts, const qg_partition_options *options,
         qg_result **result),
        (context, graph, parts, options, result))

GUARDED(qg_partition_hypergraph_array,
        (qg_context *context, int64_t n, int64_t nets, const int32_t *offsets, const int32_t *pins,
         const int32_t *vertex_weights, const int32_t *net_weights, int base, int64_t parts, int32_t *blocks,
         const qg_partition_options *options, qg_result **result),
        (context, n, nets, offsets, pins, vertex_weights, net_weights, base, parts, blocks, options, result))

GUARDED(qg_partition_hypergraph_array64,
        (qg_context *context, int64_t n, int64_t nets, const int64_t *offsets, const int64_t *pins,
         const int64_t *vertex_weights, const int64_t *net_weights, int base, int64_t parts, int64_t *blocks,
         const qg_partition_options *options, qg_result **result),
        (context, n, nets, offsets, pins, vertex_weights, net_weights, base, parts, blocks, options, result))

GUARDED(qg_partition_matrix,
        (qg_context *context, const qg_matrix *matrix, double threshold, int64_t parts,
         const qg_partition_options *options, qg_result **result),
        (context, matrix, threshold, parts, options, result))

GUARDED(qg_partition_file,
        (qg_context *context, const char *path, double threshold, int64_t parts, const qg_partition_options *options,
         qg_result **result),
        (context, path, threshold, parts, options, result))

GUARDED(qg_partition_rows,
        (qg_context *context, int64_t n, const int32_t *vtxdist, const int32_t *offsets, const int32_t *indices,
         const int32_t *vertex_weights, const int32_t *vertex_sizes, const int32_t *edge_weights, int base,
         int64_t parts, int32_t *blocks, const qg_partition_options *options, qg_result **result),
        (context, n, vtxdist, offsets, indices, vertex_weights, vertex_sizes, edge_weights, base, parts, blocks,
         options, result))

GUARDED(qg_partition_rows64,
        (qg_context *context, int64_t n, const int64_t *vtxdist, const int64_t *offsets, const int64_t *indices,
         const int64_t *vertex_weights, const int64_t *vertex_sizes, const int64_t *edge_weights, int base,
         int64_t parts, int64_t *blocks, const qg_partition_options *options, qg_result **result),
        (context, n, vtxdist, offsets, indices, vertex_weights, vertex_sizes, edge_weights, base, parts, blocks,
         options, result))

GUARDED(qg_match_options_init,
        (qg_match_options *options, size_t size),
        (options, size))

GUARDED(qg_match_csr,
        (qg_context *context, int64_t n, const int64_t *offsets, const int32_t *indices, const double *values,
         int64_t capacity, int base, int64_t b, const qg_match_options *options, qg_result **result),
        (context, n, offsets, indices, values, capacity, base, b, options, result))

GUARDED(qg_match,
        (qg_context *context, const qg_matrix *matrix, int64_t b, const qg_match_options *options, qg_result **result),
        (context, matrix, b, options, result))

GUARDED(qg_assign_options_init,
        (qg_assign_options *options, size_t size),
        (options, size))

GUARDED(qg_assign_array,
        (qg_context *context, int64_t tasks, const double *loads, int64_t ranks, int32_t *owners,
         const qg_assign_options *options, qg_result **result),
        (context, tasks, loads, ranks, owners, options, result))

GUARDED(qg_assign_file,
        (qg_context *context, const char *path, int64_t ranks, const qg_assign_options *options, qg_result **result),
        (context, path, ranks, options, result))

GUARDED(qg_screen_options_init,
        (qg_screen_options *options, size_t size),
        (options, size))

GUARDED(qg_screen,
        (qg_context *context, const qg_matrix *schwarz, const qg_matrix *density, const qg_screen_options *options,
         qg_result **result),
        (context, schwarz, density, options, result))

GUARDED(qg_atoms_init,
        (qg_atoms *atoms, size_t size),
        (atoms, size))

GUARDED(qg_fragments_options_init,
        (qg_fragments_options *options, size_t size),
        (options, size))

GUARDED(qg_fragments_array,
        (qg_context *context, const qg_atoms *atoms, int32_t *labels, const qg_fragments_options *options,
         qg_result **result),
        (context, atoms, labels, options, result))

GUARDED(qg_fragments_file,
        (qg_context *context, const char *path, const qg_fragments_options *options, qg_result **result),
        (context, path, options, result))

GUARDED(qg_fragments_files,
        (qg_context *context, const char *const *paths, int64_t count, const qg_fragments_options *options,
         qg_result **result),
        (context, paths, count, options, result))

GUARDED(qg_fragments_files_collective,
        (qg_context *context, const char *const *paths, int64_t count, const qg_fragments_options *options,
         qg_result **result),
        (context, paths, count, options, result))

GUARDED(qg_fragments_summary,
        (qg_context *context, qg_solver *solver, const char *products, qg_result **result),
        (context, solver, products, result))

GUARDED(qg_bonds_options_init,
        (qg_bonds_options *options, size_t size),
        (options, size))

GUARDED(qg_bonds_array,
        (qg_context *context, const qg_atoms *atoms, const qg_bonds_options *options, qg_result **result),
        (context, atoms, options, result))

GUARDED(qg_bonds_file,
        (qg_context *context, const char *path, const qg_bonds_options *options, qg_result **result),
        (context, path, options, result))

GUARDED(qg_matching,
        (qg_context *context, const qg_graph *graph, qg_result **result),
        (context, graph, result))

GUARDED(qg_spin_options_init,
        (qg_spin_options *options, size_t size),
        (options, size))

GUARDED(qg_spin,
        (qg_context *context, const char *model, int sites, const qg_spin_options *options, qg_result **result),
        (context, model, sites, options, result))

GUARDED(qg_spin_file,
        (qg_context *context, const char *model, int sites, const char *path, const qg_spin_options *options,
         qg_result **result),
        (context, model, sites, path, options, result))

GUARDED(qg_spin_count,
        (qg_context *context, const qg_result *result, int64_t begin, int64_t end, int64_t *nnz),
        (context, result, begin, end, nnz))

GUARDED(qg_spin_rows,
        (qg_context *context, const qg_result *result, int64_t begin, int64_t end, int64_t *offsets, int64_t *indices,
         double *values, int64_t capacity, int base),
        (context, result, begin, end, offsets, indices, values, capacity, base))

GUARDED(qg_spin_rows32,
        (qg_context *context, const qg_result *result, int64_t begin, int64_t end, int32_t *offsets, int32_t *indices,
         double *values, int64_t capacity, int base),
        (context, result, begin, end, offsets, indices, values, capacity, base))

GUARDED(qg_spin_apply,
        (qg_context *context, const qg_result *result, int64_t begin, int64_t end, const double *x, int64_t n,
         double *y),
        (context, result, begin, end, x, n, y))

GUARDED(qg_spin_states,
        (qg_context *context, const qg_result *result, int64_t begin, int64_t end, int64_t *states),
        (context, result, begin, end, states))

GUARDED(qg_spin_positions,
        (qg_context *context, const qg_result *result, int64_t count, const int64_t *states, int64_t *rows),
        (context, result, count, states, rows))

GUARDED(qg_spin_blocks,
        (qg_context *context, const qg_result *result, int64_t count, const int64_t *states, int32_t *blocks),
        (context, result, count, states, blocks))

GUARDED(qg_spin_part,
        (qg_context *context, const qg_result *chain, int block, qg_result **result),
        (context, chain, block, result))

GUARDED(qg_spin_write,
        (qg_context *context, const qg_result *result, const char *path),
        (context, result, path))
