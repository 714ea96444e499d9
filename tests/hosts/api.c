/* Every layout, handle and table of the C interface, used rightly and wrongly. */
#include "check.h"

enum { N = 200, LEADING = N + 3 };

static void check_energy(const qg_result *result, const ring *r) {
    double energy;
    OK(qg_result_real(NULL, result, "band_energy", &energy));
    CHECK(is_near(energy, band_energy(r)));
}

static void one_call_with_leading_dimensions(const ring *r) {
    static double h[N][LEADING];
    for (int i = 0; i < N; i++)
        for (int j = 0; j < LEADING; j++) h[i][j] = j < N ? r->dense[i * N + j] : NAN;
    h[5][6] += 1;
    INVALID(qg_density_array(NULL, N, h[0], LEADING, N / 2, h[0], LEADING, NULL, NULL), "(6, 7) is -0.5 but (7, 6) is 0.5");
    h[5][6] -= 1;
    INVALID(qg_density_array(NULL, N, h[0], N - 1, N / 2, h[0], LEADING, NULL, NULL), "leading dimension of h");
    OK(qg_density_array(NULL, N, h[0], LEADING, N / 2, h[0], LEADING, NULL, NULL));
    double energy = 0;
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) energy += h[i][j] * r->dense[i * N + j];
        CHECK(isnan(h[i][N]));
    }
    CHECK(is_near(energy, band_energy(r)));
}

/* A matrix that is neither square nor symmetric shows any mix-up of rows and columns. */
static void layouts_round_trip(int base) {
    const double by_rows[6] = {1, 0, 2, 0, 3, 0}, by_columns[6] = {1, 0, 0, 3, 2, 0};
    double values[6] = {0};
    int32_t indices[6] = {0}, counts[2], narrow[3];
    int64_t wide[3], rows, cols, nnz, width;
    qg_matrix *m[6];
    OK(qg_matrix_from_dense(NULL, 2, 3, by_rows, 3, QG_ROW_MAJOR, &m[0]));
    OK(qg_matrix_shape(NULL, m[0], &rows, &cols, &nnz, &width));
    CHECK(rows == 2 && cols == 3 && nnz == 3 && width == 2);

    INVALID(qg_matrix_to_csr(NULL, m[0], 2, wide, indices, values, 2, base), "3 entries, but the arrays hold 2");
    INVALID(qg_matrix_to_ellpack(NULL, m[0], 2, counts, indices, values, 1, base), "row of 2 entries");
    INVALID(qg_matrix_to_dense(NULL, m[0], 3, 2, values, 3, QG_COLUMN_MAJOR), "has 2 rows");
    CHECK(values[0] == 0);

    OK(qg_matrix_to_csr(NULL, m[0], 2, wide, indices, values, 6, base));
    CHECK(wide[0] == base && wide[2] == 3 + base && indices[1] == 2 + base && values[1] == 2);
    INVALID(qg_matrix_from_csr(NULL, 2, 3, wide, indices, values, 6, !base, &m[1]), "but base is");
    INVALID(qg_matrix_from_csr(NULL, 2, 2, wide, indices, values, 6, base, &m[1]), "row 1 has an entry in column 3");
    INVALID(qg_matrix_from_csr(NULL, 2, 3, wide, indices, values, 2, base, &m[1]), "arrays hold 2");
    OK(qg_matrix_from_csr(NULL, 2, 3, wide, indices, values, 6, base, &m[1]));
    OK(qg_matrix_to_csr32(NULL, m[1], 2, narrow, indices, values, 3, base));
    OK(qg_matrix_from_csr32(NULL, 2, 3, narrow, indices, values, 3, base, &m[2]));

    OK(qg_matrix_to_ellpack(NULL, m[2], 2, counts, indices, values, 3, base));
    CHECK(counts[0] == 2 && counts[1] == 1 && indices[3] == 1 + base && values[3] == 3);
    indices[0] = 2 + base, values[0] = 2, indices[1] = base, values[1] = 1; /* BML leaves rows unsorted */
    indices[2] = -99, values[2] = NAN;                                      /* and unused slots unset */
    INVALID(qg_matrix_from_ellpack(NULL, 2, 3, counts, indices, values, 1, base, &m[3]), "count of 2");
    OK(qg_matrix_from_ellpack(NULL, 2, 3, counts, indices, values, 3, base, &m[3]));

    OK(qg_matrix_to_dense(NULL, m[3], 2, 3, values, 2, QG_COLUMN_MAJOR));
    CHECK(memcmp(values, by_columns, sizeof values) == 0);
    OK(qg_matrix_from_dense(NULL, 2, 3, values, 2, QG_COLUMN_MAJOR, &m[4]));
    OK(qg_matrix_write(NULL, m[4], "m.mtx.gz"));
    OK(qg_matrix_read(NULL, "m.mtx.gz", &m[5]));
    OK(qg_matrix_to_dense(NULL, m[5], 2, 3, values, 3, QG_ROW_MAJOR));
    CHECK(memcmp(values, by_rows, sizeof values) == 0);
    for (int i = 0; i < 6; i++) OK(qg_matrix_destroy(NULL, m[i]));
}

static void results_and_tables(const ring *r) {
    qg_density_options options;
    qg_result *result;
    qg_table *table;
    qg_matrix *p;
    int64_t iterations, rows, width;
    char text[100][8];
    double traces[100];
    const char *name;
    qg_type type;

    INVALID(qg_density_options_init(&options, 8), "gives its size as 8");
    OK(qg_density_options_init(&options, sizeof options));
    CHECK(strcmp(options.method, "auto") == 0 && options.threshold == 1e-5);
    options.method = "dense";
    OK(qg_density_csr(NULL, N, r->offsets, r->indices, r->values, 2 * N, 0, N / 2, &options, &result));
    check_energy(result, r);
    OK(qg_result_text(NULL, result, "method", text[0], 6));
    CHECK(strcmp(text[0], "dense") == 0);
    INVALID(qg_result_text(NULL, result, "method", text[0], 5), "width of 6");
    INVALID(qg_result_integer(NULL, result, "trace", &iterations), "not an integer");
    INVALID(qg_result_real(NULL, result, "energy", traces), "band_energy");
    INVALID(qg_result_matrix(NULL, result, "p", &p), "there are: matrix");
    OK(qg_result_integer(NULL, result, "iterations", &iterations));
    OK(qg_result_table_name(NULL, result, 0, &name));
    OK(qg_result_table(NULL, result, name, &table));
    OK(qg_result_destroy(NULL, result));

    OK(qg_table_shape(NULL, table, &rows, NULL));
    OK(qg_table_column(NULL, table, 1, &name, &type, &width));
    CHECK(rows == iterations && strcmp(name, "branch") == 0 && type == QG_TEXT && width == 7);
    INVALID(qg_table_reals(NULL, table, "trace", traces, rows - 1), "but the array holds");
    OK(qg_table_reals(NULL, table, "trace", traces, 100));
    OK(qg_table_texts(NULL, table, "branch", text[0], 100, 8));
    CHECK(is_near(traces[rows - 1], N / 2) && strstr(text[rows - 1], "x^2"));
    OK(qg_table_destroy(NULL, table));

    options.size += 8;
    INVALID(qg_density_csr(NULL, N, r->offsets, r->indices, r->values, 2 * N, 0, 1, &options, &result), "at least as new");
}

static void wrong_handles(const ring *r) {
    qg_context *context;
    qg_matrix *h, *stale, *other;
    qg_result *result = NULL;
    OK(qg_context_create(&context));
    CHECK(strcmp(qg_last_error(context), "") == 0);
    OK(qg_matrix_from_dense(context, N, N, r->dense, N, QG_ROW_MAJOR, &stale));
    OK(qg_matrix_destroy(context, stale));
    OK(qg_matrix_from_dense(context, N, N, r->dense, N, QG_ROW_MAJOR, &h));
    for (int i = 0; i < 3000; i++) {
        OK(qg_matrix_from_dense(context, 1, 1, r->dense, 1, QG_ROW_MAJOR, &other));
        CHECK(other != stale);
        OK(qg_matrix_destroy(context, other));
    }
    INVALID(qg_density(context, stale, N / 2, NULL, &result), "matrix has been destroyed");
    INVALID(qg_matrix_destroy(context, stale), "matrix has been destroyed");
    INVALID(qg_density(context, (qg_matrix *)8, N / 2, NULL, &result), "not a handle");
    INVALID(qg_density(context, (qg_matrix *)&other, N / 2, NULL, &result), "not a handle");
    INVALID(qg_table_destroy(context, (qg_table *)h), "a matrix was passed where a table is needed");
    INVALID(qg_context_set_threads(NULL, 1), "context is a null pointer");
    CHECK(result == NULL && strstr(qg_last_error(context), "where a table"));
    OK(qg_density(context, h, N / 2, NULL, &result));
    check_energy(result, r);
    OK(qg_context_destroy(context));
    INVALID(qg_density(context, h, N / 2, NULL, &result), "context has been destroyed");
    CHECK(strstr(qg_last_error(context), "context has been destroyed"));
}

int main(void) {
    ring r = make_ring(N, 0.5);
    CHECK(strcmp(qg_version(), QG_VERSION) == 0);
    one_call_with_leading_dimensions(&r);
    layouts_round_trip(0);
    layouts_round_trip(1);
    results_and_tables(&r);
    wrong_handles(&r);
    return 0;
}
