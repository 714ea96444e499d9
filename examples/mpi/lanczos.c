/* The ground state of a Heisenberg ring by Lanczos. Each rank generates its own block alone. */
#include <math.h>
#include <stdlib.h>

#include "must.h"

enum { SITES = 16, STEPS = 80 };

/* A column of one of the tables of a part, which has a figure of its length. */
static int64_t *column(const qg_result *part, const char *table_name, const char *name, int64_t *length) {
    qg_table *table;
    must(qg_result_integer(NULL, part, table_name, length));
    int64_t *values = calloc(*length + 1, sizeof *values);
    must(qg_result_table(NULL, part, table_name, &table));
    must(qg_table_integers(NULL, table, name, values, *length));
    qg_table_destroy(NULL, table);
    return values;
}

/* The counts of a table by block, and then their starts, as MPI_Alltoallv takes them. */
static int *by_block(const qg_result *part, const char *table_name, int ranks) {
    int64_t length, *blocks = column(part, table_name, "block", &length);
    int *counts = calloc(2 * ranks, sizeof *counts);
    for (int64_t k = 0; k < length; k++) counts[blocks[k]]++;
    for (int k = 1; k < ranks; k++) counts[ranks + k] = counts[ranks + k - 1] + counts[k - 1];
    free(blocks);
    return counts;
}

static double dot(const double *a, const double *b, int64_t n) {
    double sum = 0;
    for (int64_t i = 0; i < n; i++) sum += a[i] * b[i];
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return sum;
}

/* The lowest eigenvalue of a tridiagonal matrix: where shifting it stops being positive definite. */
static double lowest(const double *alpha, const double *beta) {
    double low = -SITES, high = SITES;
    while (high - low > 1e-12) {
        double shift = (low + high) / 2, pivot = 1;
        for (int k = 0; k < STEPS && pivot > 0; k++) pivot = alpha[k] - shift - (k ? beta[k] * beta[k] / pivot : 0);
        *(pivot > 0 ? &low : &high) = shift;
    }
    return low;
}

int main(int argc, char **argv) {
    int rank, ranks, provided;
    int64_t n, sends, columns, nnz;
    qg_spin_options options;
    qg_result *chain, *part;
    qg_matrix *matrix;

    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    qg_spin_options_init(&options, sizeof options);
    options.parts = ranks;
    must(qg_spin(NULL, "sz", SITES, &options, &chain));
    must(qg_spin_part(NULL, chain, rank, &part));

    const int64_t *rows = column(part, "rows", "row", &n), *places = column(part, "send", "place", &sends);
    const int *out = by_block(part, "send", ranks), *in = by_block(part, "receive", ranks);
    must(qg_result_matrix(NULL, part, "matrix", &matrix));
    must(qg_matrix_shape(NULL, matrix, NULL, &columns, &nnz, NULL));
    int64_t *offsets = calloc(n + 1, sizeof *offsets);
    int32_t *indices = calloc(nnz, sizeof *indices);
    double *values = calloc(nnz, 8), *v = calloc(columns, 8), *w = calloc(n, 8), *packed = calloc(sends + 1, 8);
    must(qg_matrix_to_csr(NULL, matrix, n, offsets, indices, values, nnz, 0));

    double alpha[STEPS], beta[STEPS];
    for (int64_t i = 0; i < n; i++) w[i] = sin((double)rows[i] * rows[i]);
    for (int step = 0; step < STEPS; step++) {
        beta[step] = sqrt(dot(w, w, n));
        for (int64_t i = 0; i < n; i++) {
            const double last = v[i];
            v[i] = w[i] / beta[step], w[i] = -beta[step] * last;
        }
        for (int64_t k = 0; k < sends; k++) packed[k] = v[places[k]];
        MPI_Alltoallv(packed, out, out + ranks, MPI_DOUBLE, v + n, in, in + ranks, MPI_DOUBLE, MPI_COMM_WORLD);
        for (int64_t i = 0; i < n; i++)
            for (int64_t k = offsets[i]; k < offsets[i + 1]; k++) w[i] += values[k] * v[indices[k]];
        alpha[step] = dot(v, w, n);
        for (int64_t i = 0; i < n; i++) w[i] -= alpha[step] * v[i];
    }
    if (rank == 0) printf("ground state %.8f\n", lowest(alpha, beta));
    return MPI_Finalize();
}
