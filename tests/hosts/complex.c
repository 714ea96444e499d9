/* Complex matrices through the C interface, in C's own complex type. */
#include <complex.h>

#include "check.h"

/* [[1+2i, 0, 3i], [0, 4, -5-6i]], with a leading dimension that leaves gaps of 9. */
static const double complex by_rows[8] = {1 + 2 * I, 0, 3 * I, 9, 0, 4, -5 - 6 * I, 9};
static const double complex by_columns[9] = {1 + 2 * I, 0, 9, 0, 4, 9, 3 * I, -5 - 6 * I, 9};

static void check_dense(const qg_matrix *m) {
    double complex pairs[9];
    int is_complex = 0;
    OK(qg_matrix_is_complex(NULL, m, &is_complex));
    CHECK(is_complex == 1);
    for (int k = 0; k < 9; k++) pairs[k] = 9;
    OK(qg_matrix_to_complex_dense(NULL, m, 2, 3, (double *)pairs, 4, QG_ROW_MAJOR));
    for (int k = 0; k < 8; k++) CHECK(pairs[k] == by_rows[k]);
    for (int k = 0; k < 9; k++) pairs[k] = 9;
    OK(qg_matrix_to_complex_dense(NULL, m, 2, 3, (double *)pairs, 3, QG_COLUMN_MAJOR));
    for (int k = 0; k < 9; k++) CHECK(pairs[k] == by_columns[k]);
}

int main(void) {
    qg_matrix *m;
    OK(qg_matrix_from_complex_dense(NULL, 2, 3, (const double *)by_rows, 4, QG_ROW_MAJOR, &m));
    check_dense(m);
    OK(qg_matrix_from_complex_dense(NULL, 2, 3, (const double *)by_columns, 3, QG_COLUMN_MAJOR, &m));
    check_dense(m);
    INVALID(qg_matrix_from_complex_dense(NULL, 2, 3, (const double *)by_rows, 2, QG_ROW_MAJOR, &m), "leading");

    /* Out of order, with a repeat and an explicit zero. */
    int64_t offsets[] = {1, 5, 7};
    int32_t narrow[3], indices[] = {3, 1, 2, 3, 2, 3};
    double complex values[] = {1 + I, 1 + 2 * I, 0, -1 + 2 * I, 4, -5 - 6 * I};
    INVALID(qg_matrix_from_complex_csr(NULL, 2, 3, offsets, indices, (double *)values, 5, 1, &m), "hold 5");
    OK(qg_matrix_from_complex_csr(NULL, 2, 3, offsets, indices, (double *)values, 6, 1, &m));
    check_dense(m);
    for (int k = 0; k < 2; k++) {
        const char *path = k ? "complex.npz" : "complex.mtx";
        OK(qg_matrix_write(NULL, m, path));
        OK(qg_matrix_read(NULL, path, &m));
    }
    INVALID(qg_matrix_to_complex_csr32(NULL, m, 2, narrow, indices, (double *)values, 4, 0), "has 5 entries");
    OK(qg_matrix_to_complex_csr32(NULL, m, 2, narrow, indices, (double *)values, 5, 0));
    CHECK(narrow[1] == 3 && narrow[2] == 5 && indices[1] == 1 && values[1] == 0 && values[2] == 3 * I);
    OK(qg_matrix_from_complex_csr32(NULL, 2, 3, narrow, indices, (double *)values, 5, 0, &m));
    check_dense(m);

    /* No real array gets half of a complex matrix. */
    double reals[6] = {7, 0, 0, 0, 0, 8};
    INVALID(qg_matrix_to_dense(NULL, m, 2, 3, reals, 3, QG_ROW_MAJOR), "is complex");
    INVALID(qg_matrix_to_csr(NULL, m, 2, offsets, indices, reals, 6, 0), "is complex");
    INVALID(qg_matrix_to_ellpack(NULL, m, 2, narrow, indices, reals, 3, 0), "is complex");
    CHECK(reals[0] == 7 && offsets[0] == 1);

    /* A real matrix fills complex arrays. */
    int is_complex = 1;
    OK(qg_matrix_from_dense(NULL, 2, 3, reals, 3, QG_ROW_MAJOR, &m));
    OK(qg_matrix_is_complex(NULL, m, &is_complex));
    OK(qg_matrix_to_complex_csr(NULL, m, 2, offsets, indices, (double *)values, 6, 0));
    CHECK(!is_complex && offsets[2] == 2 && values[0] == 7 && values[1] == 8);
    OK(qg_matrix_to_complex_dense(NULL, m, 2, 3, (double *)values, 3, QG_ROW_MAJOR));
    for (int k = 0; k < 6; k++) CHECK(values[k] == reals[k]);
    return 0;
}
