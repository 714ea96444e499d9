/* qmdgraph: graph problems of quantum molecular dynamics. BSD-3-Clause.
 *
 * This header is the reference of the C interface, which only ever grows.
 *
 * Errors. A call that can fail returns a qg_status, and qg_last_error gives
 * the sentence. A failed call changes none of the caller's buffers or handles.
 * The library never exits, aborts or prints.
 *
 * Contexts. The first argument of a call is a context, or NULL for the
 * defaults. A context serves one call at a time; calls with different
 * contexts, or with NULL, may run at once on different threads.
 *
 * Handles. Matrices, graphs, results and tables are opaque, never change, and
 * may be shared among threads and contexts. Each is destroyed by itself, in any
 * order. A null, destroyed or wrong-typed handle is QG_INVALID_INPUT.
 *
 * Arrays. The library keeps no pointer of the caller's after a call, and
 * copies results into the caller's buffers. `base` is the number of the first
 * row and column: 0 or 1. Messages count from 1, and say so.
 */
#ifndef QMDGRAPH_H
#define QMDGRAPH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Version and errors ------------------------------------------------- */

/* The release of this header. */
#define QG_VERSION "0.1.0"

/* Later releases may add statuses: treat any but QG_OK as a failure. */
typedef enum qg_status {
    QG_OK = 0,
    QG_INVALID_INPUT = 1, /* the input or an option has no answer */
    QG_NOT_CONVERGED = 2, /* valid input that the method cannot solve */
    QG_LIMIT = 3,         /* the work would pass the memory limit, a size limit or a ulimit */
    QG_CANCELLED = 4,     /* the progress callback asked to stop */
    QG_FORKED = 5,        /* the process was forked after it loaded the library */
    QG_FAILED = 6         /* anything else: a full disk, or a bug of ours */
} qg_status;

typedef struct qg_context qg_context;
typedef struct qg_matrix qg_matrix;
typedef struct qg_graph qg_graph;
typedef struct qg_solver qg_solver;
typedef struct qg_result qg_result;
typedef struct qg_table qg_table;

/* Returns the release of the library that is loaded, as major.minor.patch. */
const char *qg_version(void);

/* Returns the sentence for the last call that failed with this context or,
 * for NULL or an invalid or busy context, on this thread; "" if none has. Never
 * NULL. It is valid until the next failure, or until the context is destroyed. */
const char *qg_last_error(const qg_context *context);

/* ---- Contexts ----------------------------------------------------------- */

/* What a progress callback is told. Later releases may add fields. */
typedef struct qg_progress {
    size_t size;       /* of this struct */
    void *data;        /* as given to qg_context_set_progress */
    const char *stage; /* a word or two for people */
    double fraction;   /* an estimate, from 0 to 1, of how much is done */
} qg_progress;

/* Returns 0 to go on, or anything else to end the call with QG_CANCELLED.
 * It must return: no longjmp, and no C++ exception. */
typedef int (*qg_progress_callback)(const qg_progress *progress);

/* Creates a context with the default settings. */
qg_status qg_context_create(qg_context **context);

/* Destroys a context, and gives the memory that its calls used back to the system. */
qg_status qg_context_destroy(qg_context *context);

/* Sets the threads to work on, the calling one included. 0, the default, means
 * QMDGRAPH_NUM_THREADS, then OMP_NUM_THREADS, then the cores that the calling
 * thread, or its OpenMP team, may run on. */
qg_status qg_context_set_threads(qg_context *context, int threads);

/* Sets the bytes that one call may allocate; more is QG_LIMIT. 0, the default,
 * means what the machine, the cgroup and the address-space limit have free. */
qg_status qg_context_set_memory_limit(qg_context *context, int64_t bytes);

/* Sets a function for long calls to run about ten times a second, on the
 * calling thread and in its floating-point environment. NULL removes it. The
 * context keeps both pointers until then. */
qg_status qg_context_set_progress(qg_context *context, qg_progress_callback callback, void *data);

/* Says that the caller has overwritten its variable for a handle, and cannot tell
 * whether the program has a copy. The handle stays valid while a copy is in the
 * process's private memory, and is destroyed some time after. It is for wrappers,
 * such as the Fortran module. A context, or anything but a live handle, is ignored. */
qg_status qg_forget(qg_context *context, const void *handle);

/* ---- Ranks -------------------------------------------------------------- */
/* The library links no MPI. qmdgraph_mpi.h fills this table from an MPI_Comm.
 *
 * With a communicator in their context, qg_fragments_array and the qg_density functions
 * for handles and sparse rows are collective: every rank calls them with the same options,
 * and its own rows or atoms. So is qg_fragments_files_collective. A failure on one rank is
 * returned on all. Other functions ignore the communicator, which only the calling thread
 * ever uses. */

/* Bytes to or from another rank: at most 1 GiB. */
typedef struct qg_message {
    void *buffer;
    int bytes;
    int peer;
} qg_message;

/* Sends piece k, of `bytes` bytes, to rank k, and receives one from each. Returns 0 for success. */
typedef int (*qg_all_to_all)(void *data, const void *send, void *receive, int bytes);

/* Sends the first `sends` messages, receives the next `receives`, and waits for
 * all. Those between two ranks match in their order. Returns 0 for success. */
typedef int (*qg_exchange)(void *data, const qg_message *messages, int sends, int receives);

/* Replaces each of `count` values with its sum over the ranks or, if `maximum` is not 0, with
 * its largest. All ranks must get the same bits. Returns 0 for success. */
typedef int (*qg_all_reduce)(void *data, double *values, int count, int maximum);

/* Is told that the library has done with a communicator. */
typedef void (*qg_release)(void *data);

/* Later releases may add fields at the end. */
typedef struct qg_comm {
    size_t size; /* of this struct; set by qg_comm_init */
    int rank;
    int ranks;
    void *data; /* for the functions */
    qg_all_to_all all_to_all;
    qg_exchange exchange;
    qg_release release; /* may be NULL */
    qg_all_reduce all_reduce; /* may be NULL, on all ranks or on none; sums are then made of exchanges */
} qg_comm;

/* Sets all to 0 and NULL. `size` is sizeof(qg_comm). */
qg_status qg_comm_init(qg_comm *comm, size_t size);

/* Copies a communicator into a context, and releases any that it had. NULL only removes that. */
qg_status qg_context_set_comm(qg_context *context, const qg_comm *comm);

/* Takes the place of a collective call that this rank cannot make, so that the
 * others' calls fail with its reason and do not wait. Returns QG_OK once they know.
 * Their status is QG_INVALID_INPUT or, if the reason quotes qg_last_error, that error's. */
qg_status qg_context_abandon(qg_context *context, const char *reason);

/* As qg_context_abandon, with the status to fail with. It returns what the others'
 * calls return: the status and the sentence of the lowest rank that failed. */
qg_status qg_context_fail(qg_context *context, qg_status status, const char *reason);

/* ---- Matrices ----------------------------------------------------------- */
/* A symmetric matrix has both of its triangles. Coming in, the entries of a
 * row may be in any order, and repeats add up. Going out, they are sorted.
 * A zero in sparse arrays stays an entry. */

typedef enum qg_order {
    QG_COLUMN_MAJOR = 0, /* element (i, j) is values[i + j*leading], as in Fortran */
    QG_ROW_MAJOR = 1     /* element (i, j) is values[i*leading + j], as in C */
} qg_order;

/* Creates a matrix from the elements of a dense array that are not zero. */
qg_status qg_matrix_from_dense(qg_context *context, int64_t rows, int64_t cols, const double *values,
                               int64_t leading, qg_order order, qg_matrix **matrix);

/* Creates a matrix from compressed sparse rows. `offsets` has rows + 1 elements
 * and begins with `base`; `indices` and `values` have at least `capacity`,
 * which the offsets must stay within. */
qg_status qg_matrix_from_csr(qg_context *context, int64_t rows, int64_t cols, const int64_t *offsets,
                             const int32_t *indices, const double *values, int64_t capacity, int base,
                             qg_matrix **matrix);

/* As qg_matrix_from_csr, for 32-bit offsets. */
qg_status qg_matrix_from_csr32(qg_context *context, int64_t rows, int64_t cols, const int32_t *offsets,
                               const int32_t *indices, const double *values, int64_t capacity, int base,
                               qg_matrix **matrix);

/* Creates a matrix from ELLPACK arrays: row i has counts[i] entries, at
 * i*width and on in `indices` and `values`. For a BML matrix these are its M,
 * nnz, index and value, with base 0. */
qg_status qg_matrix_from_ellpack(qg_context *context, int64_t rows, int64_t cols, const int32_t *counts,
                                 const int32_t *indices, const double *values, int64_t width, int base,
                                 qg_matrix **matrix);

/* Creates a real or complex matrix from a file of Matrix Market, NumPy, SciPy,
 * DFTB+, CP2K or ELSI, told by content, plain or compressed. It must hold one matrix. */
qg_status qg_matrix_read(qg_context *context, const char *path, qg_matrix **matrix);

/* Gives the size of a matrix, its number of entries, and the most in one row.
 * Any of the four may be NULL. */
qg_status qg_matrix_shape(qg_context *context, const qg_matrix *matrix, int64_t *rows, int64_t *cols,
                          int64_t *nnz, int64_t *width);

/* Copies a matrix into a dense array. `rows` and `cols` must be the matrix's. */
qg_status qg_matrix_to_dense(qg_context *context, const qg_matrix *matrix, int64_t rows, int64_t cols,
                             double *values, int64_t leading, qg_order order);

/* Copies a matrix into compressed sparse rows. `rows` must be the matrix's, and
 * `capacity`, the length of `indices` and `values`, at least its nnz. */
qg_status qg_matrix_to_csr(qg_context *context, const qg_matrix *matrix, int64_t rows, int64_t *offsets,
                           int32_t *indices, double *values, int64_t capacity, int base);

/* As qg_matrix_to_csr, for 32-bit offsets. */
qg_status qg_matrix_to_csr32(qg_context *context, const qg_matrix *matrix, int64_t rows, int32_t *offsets,
                             int32_t *indices, double *values, int64_t capacity, int base);

/* Copies a matrix into ELLPACK arrays, and leaves their unused slots alone.
 * `rows` must be the matrix's, and `width` at least its width. */
qg_status qg_matrix_to_ellpack(qg_context *context, const qg_matrix *matrix, int64_t rows, int32_t *counts,
                               int32_t *indices, double *values, int64_t width, int base);

/* Copies into `values` the elements at the places that compressed sparse rows
 * list, in their order. A place that the matrix does not store gets 0, and one
 * that is listed twice gets its element twice. `rows` must be the matrix's. */
qg_status qg_matrix_to_pattern(qg_context *context, const qg_matrix *matrix, int64_t rows, const int64_t *offsets,
                               const int32_t *indices, double *values, int64_t capacity, int base);

/* Writes SciPy's format to a name that ends in .npz, and else Matrix Market,
 * whole or not at all; a name that ends in .gz is compressed. */
qg_status qg_matrix_write(qg_context *context, const qg_matrix *matrix, const char *path);

/* Destroys a matrix. */
qg_status qg_matrix_destroy(qg_context *context, qg_matrix *matrix);

/* ---- Complex matrices --------------------------------------------------- */
/* `values` holds pairs: a real part, and then an imaginary part. That is the
 * layout of C's double complex, C++'s std::complex<double> and Fortran's complex,
 * so cast their arrays to double *. `leading` and `capacity` count pairs.
 *
 * A matrix made from pairs is complex even if all of its imaginary parts are 0.
 * Any matrix may be copied into pairs. To copy a complex one into real arrays, or
 * to give it to a kernel that takes only real ones, is QG_INVALID_INPUT. */

/* Gives 1 if a matrix is complex, and 0 if it is real. */
qg_status qg_matrix_is_complex(qg_context *context, const qg_matrix *matrix, int *is_complex);

/* As qg_matrix_from_dense, from pairs. */
qg_status qg_matrix_from_complex_dense(qg_context *context, int64_t rows, int64_t cols, const double *values,
                                       int64_t leading, qg_order order, qg_matrix **matrix);

/* As qg_matrix_from_csr, from pairs. */
qg_status qg_matrix_from_complex_csr(qg_context *context, int64_t rows, int64_t cols, const int64_t *offsets,
                                     const int32_t *indices, const double *values, int64_t capacity, int base,
                                     qg_matrix **matrix);

/* As qg_matrix_from_csr32, from pairs. */
qg_status qg_matrix_from_complex_csr32(qg_context *context, int64_t rows, int64_t cols, const int32_t *offsets,
                                       const int32_t *indices, const double *values, int64_t capacity, int base,
                                       qg_matrix **matrix);

/* As qg_matrix_to_dense, into pairs. */
qg_status qg_matrix_to_complex_dense(qg_context *context, const qg_matrix *matrix, int64_t rows, int64_t cols,
                                     double *values, int64_t leading, qg_order order);

/* As qg_matrix_to_csr, into pairs. */
qg_status qg_matrix_to_complex_csr(qg_context *context, const qg_matrix *matrix, int64_t rows, int64_t *offsets,
                                   int32_t *indices, double *values, int64_t capacity, int base);

/* As qg_matrix_to_csr32, into pairs. */
qg_status qg_matrix_to_complex_csr32(qg_context *context, const qg_matrix *matrix, int64_t rows, int32_t *offsets,
                                     int32_t *indices, double *values, int64_t capacity, int base);

/* As qg_matrix_to_pattern, into pairs. */
qg_status qg_matrix_to_complex_pattern(qg_context *context, const qg_matrix *matrix, int64_t rows,
                                       const int64_t *offsets, const int32_t *indices, double *values,
                                       int64_t capacity, int base);

/* ---- Graphs ------------------------------------------------------------- */
/* A graph is undirected: each edge is listed at both of its ends, once, with
 * the same weight. A one-way or repeated edge is an error; self-loops are
 * dropped. Weights and sizes are 0 or more; NULL means 1 for all. */

/* Creates a graph from METIS's xadj, adjncy, vwgt, vsize and adjwgt. `indices`
 * and `edge_weights` have at least `capacity` elements, which the offsets must
 * stay within. */
qg_status qg_graph_from_csr32(qg_context *context, int64_t n, const int32_t *offsets, const int32_t *indices,
                              const int32_t *vertex_weights, const int32_t *vertex_sizes, const int32_t *edge_weights,
                              int64_t capacity, int base, qg_graph **graph);

/* As qg_graph_from_csr32, for 64-bit arrays. */
qg_status qg_graph_from_csr64(qg_context *context, int64_t n, const int64_t *offsets, const int64_t *indices,
                              const int64_t *vertex_weights, const int64_t *vertex_sizes, const int64_t *edge_weights,
                              int64_t capacity, int base, qg_graph **graph);

/* Creates the graph, with no weights, of the elements of a matrix that are larger than `threshold`. */
qg_status qg_graph_from_matrix(qg_context *context, const qg_matrix *matrix, double threshold, qg_graph **graph);

/* Creates a graph from a METIS file, with `threshold` 0, or from a file
 * that qg_matrix_read takes, as qg_graph_from_matrix does. */
qg_status qg_graph_read(qg_context *context, const char *path, double threshold, qg_graph **graph);

/* Gives the numbers of vertices and of edges. Either may be NULL. */
qg_status qg_graph_shape(qg_context *context, const qg_graph *graph, int64_t *n, int64_t *m);

/* Destroys a graph. */
qg_status qg_graph_destroy(qg_context *context, qg_graph *graph);

/* ---- Results ------------------------------------------------------------ */
/* Every kernel gives a result: figures, tables and matrices, each by name. An
 * unknown name is an error that lists the known ones.
 *
 * The last table is "warnings". Each row of its text column "message" says why
 * the result may be wrong or incomplete. The library never prints, so show them. */

/* Gives a figure that is an integer, such as "iterations". */
qg_status qg_result_integer(qg_context *context, const qg_result *result, const char *name, int64_t *value);

/* Gives a figure that is a number of either kind, such as "band_energy". */
qg_status qg_result_real(qg_context *context, const qg_result *result, const char *name, double *value);

/* Copies a figure that is text, such as "method", into a buffer of `width`
 * bytes, which must hold it and a terminating zero. */
qg_status qg_result_text(qg_context *context, const qg_result *result, const char *name, char *value,
                         int64_t width);

/* Gives all the figures, as a new table of one row. */
qg_status qg_result_figures(qg_context *context, const qg_result *result, qg_table **table);

/* Gives the name of the result's table number `index`, from 0, or NULL past
 * the last. The name is valid for the life of the process. */
qg_status qg_result_table_name(qg_context *context, const qg_result *result, int64_t index, const char **name);

/* Gives a new handle on one of the result's tables. */
qg_status qg_result_table(qg_context *context, const qg_result *result, const char *name, qg_table **table);

/* Gives a new handle on one of the result's matrices. Nothing is copied. */
qg_status qg_result_matrix(qg_context *context, const qg_result *result, const char *name, qg_matrix **matrix);

/* As qg_result_matrix, for the channel number `index`, from 0, of qg_density_channels.
 * Across ranks, it is an error if this one gave no Hamiltonian for that channel. */
qg_status qg_result_channel(qg_context *context, const qg_result *result, const char *name, int64_t index,
                            qg_matrix **matrix);

/* Destroys a result. Tables and matrices taken from it stay valid. */
qg_status qg_result_destroy(qg_context *context, qg_result *result);

/* ---- Tables ------------------------------------------------------------- */

typedef enum qg_type { QG_INTEGER = 0, QG_REAL = 1, QG_TEXT = 2 } qg_type;

/* Gives the size of a table. Either may be NULL. */
qg_status qg_table_shape(qg_context *context, const qg_table *table, int64_t *rows, int64_t *cols);

/* Describes column number `index`, from 0: its name, valid for the life of the
 * process; its type; and the bytes that one value needs, for text with the
 * terminating zero. Any of the three may be NULL. */
qg_status qg_table_column(qg_context *context, const qg_table *table, int64_t index, const char **name,
                          qg_type *type, int64_t *width);

/* Copies a column of integers into an array of `capacity` elements, which must
 * be at least the table's rows. */
qg_status qg_table_integers(qg_context *context, const qg_table *table, const char *name, int64_t *values,
                            int64_t capacity);

/* As qg_table_integers, for a column of numbers of either kind. */
qg_status qg_table_reals(qg_context *context, const qg_table *table, const char *name, double *values,
                         int64_t capacity);

/* As qg_table_integers, for a column of text: row i is UTF-8 at
 * values + i*width, padded with at least one zero. */
qg_status qg_table_texts(qg_context *context, const qg_table *table, const char *name, char *values,
                         int64_t capacity, int64_t width);

/* Destroys a table. */
qg_status qg_table_destroy(qg_context *context, qg_table *table);

/* ---- The density matrix ------------------------------------------------- */
/* P is the projector on the lowest `occupied` eigenvectors of a real symmetric or
 * complex Hermitian H or, at a temperature, its Fermi function. `occupied` counts doubly occupied
 * orbitals: Tr P = occupied (Tr PS with an overlap) and band_energy = Tr PH, in
 * the unit of H. Callers apply the factor 2 for spin. At zero temperature,
 * `occupied` must be whole up to rounding, and no gap is QG_NOT_CONVERGED.
 * With the option chemical_potential, `occupied` must be NaN.
 *
 * The result has the matrices "matrix" and, if asked for, "energy_weighted";
 * the tables "iterations" and "orbitals" (for "graph", the block of each);
 * the tables "levels" (energy, occupation), "dos" (energy, density), "populations"
 * (atom, population) and "bond_orders" (first, second, order), which are empty
 * unless asked for, and of which the last two count both spins; and
 * the figures n, iterations, trace, band_energy,
 * idempotency_error, homo, lumo, chemical_potential, entropy, parts, warm, nnz,
 * dropped (the directions of S under overlap_cutoff), method, simd and seconds. */

/* Creates a solver, which makes each solve faster by what the last one found.
 * Any system may follow any other. It also keeps the last frame of
 * qg_fragments_array. It serves one call at a time. */
qg_status qg_solver_create(qg_context *context, qg_solver **solver);

/* Destroys a solver, with the workspaces that it holds. */
qg_status qg_solver_destroy(qg_context *context, qg_solver *solver);

/* Later releases may add fields at the end. */
typedef struct qg_density_options {
    size_t size;              /* of this struct; set by qg_density_options_init */
    const char *method;       /* "auto", "eigen", "dense", "sparse" or "graph" */
    double threshold;         /* the size under which elements of P may be dropped */
    double kt;                /* the electronic temperature, in the unit of H */
    const qg_matrix *overlap; /* S, or NULL for an orthogonal basis */
    qg_solver *solver;        /* or NULL to start from nothing */
    int parts;                /* the blocks of "graph"; 0 lets it choose */
    int energy_weighted;      /* if not 0, the result also has PHP */
    uint64_t seed;            /* of the random choices */
    double overlap_cutoff;    /* the directions of S with eigenvalues under this are dropped; 0 drops none */
    /* A fixed Fermi level, in place of `occupied`; NaN for none. */
    double chemical_potential;
    const char *smearing;     /* "fermi", "gaussian", "methfessel-paxton" or "cold", of the width kt */
    double dos;               /* if not 0, the Gaussian broadening of the table "dos", as a standard deviation */
    const int32_t *atoms;     /* NULL, or the atom of each orbital, from 0, for "populations" and "bond_orders" */
    int64_t atoms_length;     /* its elements: one for each orbital, on every rank */
    int levels;               /* the levels on each side of the Fermi level for the table "levels" */
    int pattern;              /* if not 0, P and PHP have exactly the entries that H or S lists */
    const int32_t *initial;   /* NULL, or the partition for "graph": the block whose core has each orbital, from 0 */
    int64_t initial_length;   /* its elements: one for each orbital, or for each of this rank's rows */
} qg_density_options;

/* Fills in the defaults. `size` is sizeof(qg_density_options), which keeps a
 * compiled program working when the struct grows. */
qg_status qg_density_options_init(qg_density_options *options, size_t size);

/* Computes P from H, both n x n arrays with leading dimensions. They are
 * symmetric, so either order of storage will do, and they may be one array.
 * `options` may be NULL for the defaults, and `result` if it is not wanted. */
qg_status qg_density_array(qg_context *context, int64_t n, const double *h, int64_t h_leading, double occupied,
                           double *p, int64_t p_leading, const qg_density_options *options, qg_result **result);

/* As qg_density_array, for pairs. Here the order of storage matters: the other gives the conjugate. */
qg_status qg_density_complex_array(qg_context *context, int64_t n, const double *h, int64_t h_leading,
                                   double occupied, double *p, int64_t p_leading, qg_order order,
                                   const qg_density_options *options, qg_result **result);

/* Computes P from H in compressed sparse rows, as for qg_matrix_from_csr. With
 * base 0 and sorted rows, H is not copied. Across ranks, `n` counts this one's
 * rows, and the indices run over all. `options` may be NULL. */
qg_status qg_density_csr(qg_context *context, int64_t n, const int64_t *offsets, const int32_t *indices,
                         const double *values, int64_t capacity, int base, double occupied,
                         const qg_density_options *options, qg_result **result);

/* Computes P from a handle on H. `options` may be NULL. */
qg_status qg_density(qg_context *context, const qg_matrix *h, double occupied, const qg_density_options *options,
                     qg_result **result);

/* Computes P from H and S that share one pattern of compressed sparse rows, and
 * writes it on that pattern, as qg_matrix_to_pattern does; `p` may be `h`. `s` is
 * NULL for an orthogonal basis, and `energy_weighted` if PHP is not wanted. The
 * option pattern is implied, and the option overlap must be NULL. Ranks are as for
 * qg_density_csr; all give `s` and `energy_weighted`, or none, even one with no
 * rows. `options` may be NULL, and `result` if it is not wanted. */
qg_status qg_density_pattern(qg_context *context, int64_t n, const int64_t *offsets, const int32_t *indices,
                             const double *h, const double *s, int64_t capacity, int base, double occupied,
                             double *p, double *energy_weighted, const qg_density_options *options,
                             qg_result **result);

/* As qg_density_pattern, for pairs. Compressed columns of H give those of P. */
qg_status qg_density_complex_pattern(qg_context *context, int64_t n, const int64_t *offsets, const int32_t *indices,
                                     const double *h, const double *s, int64_t capacity, int base, double occupied,
                                     double *p, double *energy_weighted, const qg_density_options *options,
                                     qg_result **result);

/* Fills `count` channels, such as k-points or spins, to one Fermi level, so that
 * the sum of weight x Tr PS is `occupied`. The figures are sums by weight, and
 * qg_result_channel gives the matrices. `weights` may be NULL for 1/count each.
 * `overlaps` or any of its elements may be NULL for the option overlap. Across
 * ranks, each lists all channels, with NULL for the matrices of one in which it
 * has no rows. `options` may be NULL. */
qg_status qg_density_channels(qg_context *context, int64_t count, const qg_matrix *const *hamiltonians,
                              const qg_matrix *const *overlaps, const double *weights, double occupied,
                              const qg_density_options *options, qg_result **result);

/* ---- Partitioning ------------------------------------------------------- */
/* `parts` is from 1 to n, or 0 to take it from the machine, the targets or the
 * initial partition. An imbalance, a fixed vertex or contiguity that cannot be
 * kept is QG_INVALID_INPUT.
 *
 * The result has the tables "vertices" (the block of each, from 0) and
 * "blocks", and the figures n, m, parts, cut, volume, connectivity, imbalance,
 * lightest, core_halo_cost, relative_cost, spread, mapping_cost and seconds. */

/* Later releases may add fields at the end. */
typedef struct qg_partition_options {
    size_t size;                 /* of this struct; set by qg_partition_options_init */
    const char *objective;       /* "cut", "volume" or "core-halo"; for nets, "cut-net" or "connectivity" */
    const char *effort;          /* "fast", "default" or "strong" */
    const char *method;          /* "multilevel"; "anneal", as published for core-halo; or "score", of `initial` */
    double imbalance;            /* the share by which a block may outweigh its target */
    const int32_t *initial;      /* NULL, or a partition to start from, numbered as the call numbers blocks */
    int64_t initial_length;      /* its elements: one for each vertex */
    int64_t proposals;           /* the length of "anneal" */
    int all_parts;               /* if not 0, "core-halo" leaves no block empty */
    int levels;                  /* of the machine to map onto; 0 for none */
    const int32_t *architecture; /* from the lowest level up: {4, 8} is 4 cores in each of 8 nodes */
    const int32_t *distances;    /* the cost of crossing each level */
    uint64_t seed;               /* of the random choices */
    double shortfall;            /* the share by which a block may fall short of its target; 1 for no bound */
    const double *targets;       /* NULL, or the share of each block, or of each weight of each block */
    int64_t targets_length;
    const int32_t *fixed;        /* NULL, or the block of each vertex, numbered as `initial` is; less for a free one */
    int64_t fixed_length;
    const double *distance_matrix; /* NULL, or the cost of an edge between any two blocks: parts x parts */
    int64_t distance_matrix_length;
    int contiguous;              /* if not 0, each block of a graph is in one piece */
    int symmetrise;              /* if not 0, arrays, a matrix or a file A are taken as |A| + |A| transposed */
    int64_t constraints;         /* the weights of each vertex in the array `vertex_weights`: METIS's ncon */
} qg_partition_options;

/* Fills in the defaults. `size` is sizeof(qg_partition_options). */
qg_status qg_partition_options_init(qg_partition_options *options, size_t size);

/* Partitions a graph in METIS's arrays, as for qg_graph_from_csr32, and writes
 * the block of each vertex, from `base`. `options` may be NULL for the
 * defaults, and `result` if it is not wanted. */
qg_status qg_partition_array(qg_context *context, int64_t n, const int32_t *offsets, const int32_t *indices,
                             const int32_t *vertex_weights, const int32_t *vertex_sizes, const int32_t *edge_weights,
                             int base, int64_t parts, int32_t *blocks, const qg_partition_options *options,
                             qg_result **result);

/* As qg_partition_array, for a METIS built with 64-bit idx_t. */
qg_status qg_partition_array64(qg_context *context, int64_t n, const int64_t *offsets, const int64_t *indices,
                               const int64_t *vertex_weights, const int64_t *vertex_sizes, const int64_t *edge_weights,
                               int base, int64_t parts, int64_t *blocks, const qg_partition_options *options,
                               qg_result **result);

/* Partitions a handle on a graph. `options` may be NULL. */
qg_status qg_partition(qg_context *context, const qg_graph *graph, int64_t parts, const qg_partition_options *options,
                       qg_result **result);

/* Partitions a hypergraph of n vertices in hMETIS's arrays: the pins of net e are from
 * pins[offsets[e] - base] up to the next net's. Weights may be NULL for all 1. The rest
 * is as for qg_partition_array; "cut" means "cut-net", and "volume" means "connectivity". */
qg_status qg_partition_hypergraph_array(qg_context *context, int64_t n, int64_t nets, const int32_t *offsets,
                                        const int32_t *pins, const int32_t *vertex_weights,
                                        const int32_t *net_weights, int base, int64_t parts, int32_t *blocks,
                                        const qg_partition_options *options, qg_result **result);

/* As qg_partition_hypergraph_array, for 64-bit arrays. */
qg_status qg_partition_hypergraph_array64(qg_context *context, int64_t n, int64_t nets, const int64_t *offsets,
                                          const int64_t *pins, const int64_t *vertex_weights,
                                          const int64_t *net_weights, int base, int64_t parts, int64_t *blocks,
                                          const qg_partition_options *options, qg_result **result);

/* Partitions the rows of a matrix by its elements that are larger than `threshold`. They
 * are edges or, under "cut-net" and "connectivity", the pins of a net for each column. */
qg_status qg_partition_matrix(qg_context *context, const qg_matrix *matrix, double threshold, int64_t parts,
                              const qg_partition_options *options, qg_result **result);

/* Partitions a file: a matrix, a METIS graph, or an hMETIS hypergraph. The last is told by
 * a name that ends in .hgr, or by the objective. `threshold` is 0 but for a matrix. */
qg_status qg_partition_file(qg_context *context, const char *path, double threshold, int64_t parts,
                            const qg_partition_options *options, qg_result **result);

/* Partitions a graph across the context's ranks; all make the call. Each gives its own n
 * vertices, which follow those of the rank before, with their neighbours in global numbers,
 * and gets their blocks. `offsets` and `indices` are ParMETIS's xadj and adjncy. `vtxdist` is
 * NULL, or has the first vertex of each rank and then the end of the last; it is only checked.
 * The figures and the table "blocks" are of the whole graph. It takes "cut" and "volume", one
 * weight for a vertex, targets, shortfall and the method "score", and refuses other constraints.
 * The calls above ignore a communicator: each rank partitions the whole graph that it gives. */
qg_status qg_partition_rows(qg_context *context, int64_t n, const int32_t *vtxdist, const int32_t *offsets,
                            const int32_t *indices, const int32_t *vertex_weights, const int32_t *vertex_sizes,
                            const int32_t *edge_weights, int base, int64_t parts, int32_t *blocks,
                            const qg_partition_options *options, qg_result **result);

/* As qg_partition_rows, for 64-bit arrays. */
qg_status qg_partition_rows64(qg_context *context, int64_t n, const int64_t *vtxdist, const int64_t *offsets,
                              const int64_t *indices, const int64_t *vertex_weights, const int64_t *vertex_sizes,
                              const int64_t *edge_weights, int base, int64_t parts, int64_t *blocks,
                              const qg_partition_options *options, qg_result **result);

/* ---- Submodular b-matching ---------------------------------------------- */
/* Chooses edges, at most `b` at a vertex, to maximise the sum over vertices of
 * (the weight chosen there)^alpha. The graph is a symmetric matrix: an element
 * off the diagonal that is not 0 is the weight of an edge.
 *
 * The result has the tables "edges" (u and v, from 0, and weight) and
 * "vertices", and the figures n, matched, objective, upper_bound, seconds
 * and rounds. */

/* Later releases may add fields at the end. */
typedef struct qg_match_options {
    size_t size;               /* of this struct; set by qg_match_options_init */
    const char *algorithm;     /* "local", "lazy" or "greedy" */
    double alpha;              /* over 0, and at most 1 */
    double epsilon;            /* an edge may enter with this share of its best rival's gain */
    const int32_t *capacities; /* NULL, or a b for each vertex, in place of the one for all */
    int64_t capacities_length; /* its elements */
    int refine;                /* if not 0, local search raises the objective */
    int bound;                 /* if not 0, upper_bound is made tight */
} qg_match_options;

/* Fills in the defaults. `size` is sizeof(qg_match_options). */
qg_status qg_match_options_init(qg_match_options *options, size_t size);

/* Matches a graph in compressed sparse rows, as for qg_matrix_from_csr. With
 * base 0 and sorted rows, it is not copied. `options` may be NULL. */
qg_status qg_match_csr(qg_context *context, int64_t n, const int64_t *offsets, const int32_t *indices,
                       const double *values, int64_t capacity, int base, int64_t b, const qg_match_options *options,
                       qg_result **result);

/* Matches a handle on a matrix. `options` may be NULL. */
qg_status qg_match(qg_context *context, const qg_matrix *matrix, int64_t b, const qg_match_options *options,
                   qg_result **result);

/* ---- Task assignment ---------------------------------------------------- */

/* Later releases may add fields at the end. */
typedef struct qg_assign_options {
    size_t size;               /* of this struct; set by qg_assign_options_init */
    const char *method;        /* "balanced" or "submodular" */
    const double *speeds;      /* NULL, or the speed of each of the ranks */
    const int32_t *capacities; /* NULL, or the most tasks for each of the ranks */
} qg_assign_options;

/* Fills in the defaults. `size` is sizeof(qg_assign_options). */
qg_status qg_assign_options_init(qg_assign_options *options, size_t size);

/* Writes a rank, from 0, for each task into `owners`; every process that calls
 * it gets the same. The result has the tables "ranks" and "tasks", and the
 * figures tasks, ranks, makespan, lower_bound, cv and seconds. `options` may be
 * NULL for the defaults, and `result` if it is not wanted. */
qg_status qg_assign_array(qg_context *context, int64_t tasks, const double *loads, int64_t ranks, int32_t *owners,
                          const qg_assign_options *options, qg_result **result);

/* As qg_assign_array, for the loads in a CSV file; the table "tasks" has the
 * ranks, in the order of the file. `options` may be NULL. */
qg_status qg_assign_file(qg_context *context, const char *path, int64_t ranks, const qg_assign_options *options,
                         qg_result **result);

/* Later releases may add fields at the end. */
typedef struct qg_screen_options {
    size_t size;      /* of this struct; set by qg_screen_options_init */
    double threshold; /* the size under which a quartet is skipped */
} qg_screen_options;

/* Fills in the defaults. `size` is sizeof(qg_screen_options). */
qg_status qg_screen_options_init(qg_screen_options *options, size_t size);

/* Counts the loads of a Fock build from the lower triangles of two matrices of
 * shells by shells: the root of the largest integral in (ij|ij), and the largest
 * size of an element in each block of the density matrix. The result has the
 * table "tasks" (i and j, from 0, and load), and the figures tasks, quartets and
 * seconds. `options` may be NULL. */
qg_status qg_screen(qg_context *context, const qg_matrix *schwarz, const qg_matrix *density,
                    const qg_screen_options *options, qg_result **result);

/* ---- Atoms -------------------------------------------------------------- */

/* A molecule, or one frame of a simulation, on the caller's arrays. Lengths are
 * in angstroms. Only `n` and `elements` are required. Later releases may add
 * fields at the end. */
typedef struct qg_atoms {
    size_t size;             /* of this struct; set by qg_atoms_init */
    int64_t n;               /* the number of atoms */
    const int32_t *elements; /* atomic numbers or, with the option `types`, types from 1 */
    const double *positions; /* x, y and z of each atom in turn; they may lie outside the cell */
    const double *cell;      /* three edges, each x, y and z; NULL for open space */
    const double *origin;    /* the cell's corner; NULL for 0, 0, 0 */
    const int32_t *periodic; /* for each edge, 0 if it is not periodic; NULL if all are */
    const int64_t *ids;      /* a name for each atom, if their order changes between frames */
    const int32_t *pairs;    /* the two atoms of each listed bond in turn; NULL if none are listed */
    const double *orders;    /* the order of each listed bond */
    int64_t pair_count;      /* the number of listed bonds; one may come twice */
    const int64_t *links;    /* for fragments: more bonds, each as two ids, of which one may be on another rank */
    int64_t link_count;      /* the number of those */
    int64_t timestep;        /* only copied into the result */
    int base;                /* the number of the first atom in `pairs`, and of the first fragment: 0 or 1 */
    double time;             /* for fragments: the frame's time, if it has a time_unit */
    const char *time_unit;   /* NULL, or the name of the unit, such as "fs" */
} qg_atoms;

/* Sets all to 0 and NULL. `size` is sizeof(qg_atoms). */
qg_status qg_atoms_init(qg_atoms *atoms, size_t size);

/* ---- Molecular fragments ------------------------------------------------ */
/* A fragment is a connected component of the bond graph.
 *
 * The result has the tables "species", "reactions", "fragments" and "atoms",
 * and the figures frame, timestep, atoms, bonds, fragments, largest, seconds, time
 * and time_unit. */

/* Later releases may add fields at the end. A text that is NULL is an empty list. */
typedef struct qg_fragments_options {
    size_t size;            /* of this struct; set by qg_fragments_options_init */
    const char *types;      /* the elements of type 1, 2 and so on, such as "C,H,O,N", or of a file's labels: "OW=O" */
    const char *bonds;      /* "auto", "listed" or "distance" */
    double scale;           /* the longest bond, over the sum of two covalent radii */
    const char *cutoffs;    /* the longest bond for some pairs, such as "C-H=1.3,O-H=1.2" */
    double min_order;       /* the least order of a listed bond */
    const char *min_orders; /* the least order for some pairs, such as "N-O=0.5" */
    const char *only;       /* the elements to keep, such as "C,N" */
    const double *region;   /* NULL, or the box to keep: xlo, xhi, ylo, yhi, zlo, zhi */
    const int32_t *mask;    /* NULL, or 0 for each atom to leave out */
    int64_t mask_length;    /* its elements: one for each atom */
    int64_t persist;        /* the frames in a row for which a bond must be there, or gone, to count in a reaction */
    int64_t frame;          /* the one frame of a file to take, from 0; -1 for all */
    qg_solver *solver;      /* NULL, or one that has seen the frames before, for reactions */
    const char *species;    /* "formula", or "smiles" to tell isomers apart */
    double break_scale;     /* 0, or the scale up to which a bond of the last frame lasts */
    double break_order;     /* 0, or the order down to which a listed bond of the last frame lasts */
    double frame_time;      /* 0, or the femtoseconds between the frames of a file, or since the solver's last */
    const double *cell;     /* NULL, or that of every frame: a, b and c; those and three angles; or three edges */
    int64_t cell_length;    /* its elements: 3, 6 or 9 */
    const char *topology;   /* NULL, or a file with the elements of a file's atoms, as DCD and XTC need */
    const char *products;   /* NULL, or an SD file to write, with one molecule of each species of a file */
    int64_t first;          /* the first frame of a file to take, from 0 */
    int64_t last;           /* the last one; -1 for the file's */
    int64_t stride;         /* take only every so many frames */
    int ions;               /* if not 0, leave alkali and alkaline-earth atoms unbonded */
} qg_fragments_options;

/* Fills in the defaults. `size` is sizeof(qg_fragments_options). */
qg_status qg_fragments_options_init(qg_fragments_options *options, size_t size);

/* Writes each atom's fragment into `labels`, from `base` in the order of their
 * first atoms; one that is left out gets base - 1. `options` may be NULL for the
 * defaults, and `labels` and `result` if they are not wanted. */
qg_status qg_fragments_array(qg_context *context, const qg_atoms *atoms, int32_t *labels,
                             const qg_fragments_options *options, qg_result **result);

/* Goes through the frames of a file. The tables "species", "reactions" and
 * "frames" cover them all; the rest is of the last, but for two more figures:
 * frames, and truncated, a text that is empty unless a last frame was cut short
 * and left out. The result also has all that qg_fragments_summary gives.
 * `options` may be NULL; its solver is not used. */
qg_status qg_fragments_file(qg_context *context, const char *path, const qg_fragments_options *options,
                            qg_result **result);

/* The same for `count` files, which are one run. */
qg_status qg_fragments_files(qg_context *context, const char *const *paths, int64_t count,
                             const qg_fragments_options *options, qg_result **result);

/* The same, but collective: the ranks of the context's communicator, if it has one, share out the
 * reading. All get the same result, but for the tables "atoms" and "fragments", of which each row
 * is on one rank, in the order of the ranks. Rank 0 writes any products. */
qg_status qg_fragments_files_collective(qg_context *context, const char *const *paths, int64_t count,
                                        const qg_fragments_options *options, qg_result **result);

/* Sums up the frames that a solver has seen, in the tables "reaction_totals" and
 * "lifetimes", and the figures frames, duration, time_unit, events and undone.
 * `products` is NULL, or an SD file to write, with one molecule of each species. */
qg_status qg_fragments_summary(qg_context *context, qg_solver *solver, const char *products, qg_result **result);

/* ---- Bond orders and formal charges ------------------------------------- */
/* The result has the tables "bonds" (u and v, from 0, order and dative), "atoms"
 * (with charge, unpaired, the hydrogens added, and doubtful) and "molecules"; and
 * the figures atoms, bonds, double, triple, charge, unpaired, seconds, molecules,
 * failed, hydrogens and doubtful. */

/* As a charge: that which the file gives, or else 0. */
#define QG_CHARGE_AS_GIVEN INT32_MIN
/* As a charge: the same, unless that forces radicals or carbanions which another total avoids. */
#define QG_CHARGE_AUTO (-2147483647)

/* Later releases may add fields at the end. */
typedef struct qg_bonds_options {
    size_t size;              /* of this struct; set by qg_bonds_options_init */
    const char *types;        /* this and the next five are as for fragments */
    const char *bonds;
    double scale;
    const char *cutoffs;
    double min_order;
    const char *min_orders;
    const int32_t *hydrogens; /* NULL, or for each atom the hydrogens on it that are not among the atoms */
    int64_t hydrogens_length; /* its elements */
    const char *output;       /* NULL, or an SD or .smi file to write, whole or not at all */
    int charge;               /* the total, QG_CHARGE_AS_GIVEN or QG_CHARGE_AUTO */
    int64_t frame;            /* the one frame or record of a file to take, from 0; -1 for all */
    int metal_bonds;          /* if not 0, keep the contacts of metal ions with their ligands, as dative bonds */
    const double *cell;       /* this and the next two are as for fragments */
    int64_t cell_length;
    const char *topology;
} qg_bonds_options;

/* Fills in the defaults. `size` is sizeof(qg_bonds_options). */
qg_status qg_bonds_options_init(qg_bonds_options *options, size_t size);

/* Finds the Lewis structure of some atoms. `options` may be NULL for the
 * defaults, and `result` if it is not wanted. */
qg_status qg_bonds_array(qg_context *context, const qg_atoms *atoms, const qg_bonds_options *options,
                         qg_result **result);

/* Finds that of each molecule in a file. The figures are sums over them. One
 * that fails has its error in the table "molecules"; the call fails only if all
 * do. `options` may be NULL. */
qg_status qg_bonds_file(qg_context *context, const char *path, const qg_bonds_options *options, qg_result **result);

/* ---- Maximum matching --------------------------------------------------- */

/* Finds a matching with the most edges; weights are ignored. The result has the
 * table "vertices" (the mate of each, from 0, or -1), and the figures n, matched
 * and seconds. */
qg_status qg_matching(qg_context *context, const qg_graph *graph, qg_result **result);

/* ---- Spin models -------------------------------------------------------- */
/* H = j sum (SxSx + SySy + delta SzSz) + hx sum Sx + hz sum Sz, for spins of 1/2
 * on a chain, on another lattice, or with any bonds and fields.
 * A state has bit i set if site i is up. The result stores no row: the other
 * functions take it, and work out what they are asked for. Rows and blocks
 * count from 0, and a range of rows runs from `begin` to just before `end`.
 *
 * The result has the tables "blocks", "segments", "classes" and "sites", and the
 * figures n, m, parts, cut, volume, imbalance and seconds. */

/* Later releases may add fields at the end. */
typedef struct qg_spin_options {
    size_t size;            /* of this struct; set by qg_spin_options_init */
    const char *order;      /* "arithmetic", "evbit", "bitcount", "evbitcount" or "resabit", which also makes the
                               blocks ranges of rows; or "" for arithmetic rows and the best blocks */
    double j;               /* the coupling */
    double delta;           /* its anisotropy */
    const double *hx;       /* the field along x, or NULL for 1 in the model "field" and 0 in the others */
    const double *hz;       /* likewise, along z */
    double imbalance;       /* the share by which a block may outweigh the mean */
    const int32_t *initial; /* NULL, or the block of each row: a partition to score */
    int64_t initial_length; /* its elements */
    int parts;              /* the number of blocks, or 0 for no partition */
    int up;                 /* the up spins of the model "sz"; -1 for half */
    int open;               /* if not 0, no bonds close the lattice into a ring or a torus */
    uint64_t seed;          /* of the random choices */
    const char *lattice;    /* "" for a chain, or such as "ladder:8", "square:4x4", "triangular:4x3" or "kagome:2x2" */
    double j2;              /* the coupling of the lattice's next-nearest neighbours */
    const double *couplings;  /* NULL, or the bonds, in place of a lattice: four numbers each, which are two sites
                                 from 0, a coupling that j multiplies, and an anisotropy in place of delta */
    int64_t couplings_length; /* its elements: four times the bonds */
    const double *site_hx;    /* NULL, or a field along x for each site, in place of hx */
    int64_t site_hx_length;   /* its elements */
    const double *site_hz;    /* likewise, along z */
    int64_t site_hz_length;   /* its elements */
} qg_spin_options;

/* Fills in the defaults. `size` is sizeof(qg_spin_options). */
qg_status qg_spin_options_init(qg_spin_options *options, size_t size);

/* Sets up the model "full", "sz" or "field", and finds any partition; every
 * process that calls it gets the same. `sites` may be 0 if the lattice or the
 * couplings say how many there are. `options` may be NULL. */
qg_status qg_spin(qg_context *context, const char *model, int sites, const qg_spin_options *options,
                  qg_result **result);

/* As qg_spin, with the couplings in a file: a line "i j J" or "i j J delta" for each bond. */
qg_status qg_spin_file(qg_context *context, const char *model, int sites, const char *path,
                       const qg_spin_options *options, qg_result **result);

/* Gives the elements of a range of rows that are not 0. It is QG_LIMIT, at
 * once, if they could not be held in memory. */
qg_status qg_spin_count(qg_context *context, const qg_result *result, int64_t begin, int64_t end, int64_t *nnz);

/* Writes a range of rows as sorted compressed sparse rows, from `base`.
 * `offsets` has end - begin + 1 elements, and the others `capacity`. */
qg_status qg_spin_rows(qg_context *context, const qg_result *result, int64_t begin, int64_t end, int64_t *offsets,
                       int64_t *indices, double *values, int64_t capacity, int base);

/* As qg_spin_rows, for 32-bit arrays. */
qg_status qg_spin_rows32(qg_context *context, const qg_result *result, int64_t begin, int64_t end, int32_t *offsets,
                         int32_t *indices, double *values, int64_t capacity, int base);

/* Sets y to a range of the rows of Hx, where x has all n elements. The two must not overlap. */
qg_status qg_spin_apply(qg_context *context, const qg_result *result, int64_t begin, int64_t end, const double *x,
                        int64_t n, double *y);

/* Writes the state of each of a range of rows. */
qg_status qg_spin_states(qg_context *context, const qg_result *result, int64_t begin, int64_t end, int64_t *states);

/* Writes the row of each of `count` states. */
qg_status qg_spin_positions(qg_context *context, const qg_result *result, int64_t count, const int64_t *states,
                            int64_t *rows);

/* Writes the block of each of `count` states. */
qg_status qg_spin_blocks(qg_context *context, const qg_result *result, int64_t count, const int64_t *states,
                         int32_t *blocks);

/* Generates one block, as a new result, with what a rank needs for products: the
 * tables "rows", "send" (block, and place among the rows) and "receive" (block and
 * row), figures of those names for their lengths, and the matrix "matrix", whose
 * columns are the block's rows and then those received. */
qg_status qg_spin_part(qg_context *context, const qg_result *chain, int block, qg_result **result);

/* Writes the Hamiltonian to a name that ends in .mtx or .npz, the partition to one in
 * .part, or the METIS graph to any other; whole or not at all. */
qg_status qg_spin_write(qg_context *context, const qg_result *result, const char *path);

#ifdef __cplusplus
}
#endif

#endif /* QMDGRAPH_H */
