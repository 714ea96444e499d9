/* Channels, complex arrays and patterns from C, on rings whose P is known in closed form. */
#include <complex.h>

#include "check.h"

enum { N = 24, WIDTH = 4, NNZ = N * WIDTH };
static const double weak = 0.4, shift = 0.5, scale = 2;

/* Returns an element of P, or of PHP, for a ring with the phase `twist` on each bond, and S = 1. */
static double complex exact(int i, int j, double twist, int weighted) {
    double complex sum = 0;
    for (int k = 0; k < N / 2; k++) {
        double q = 2 * acos(-1) * k / N;
        double complex bond = cexp(I * (q + twist)) + weak * cexp(-I * (q + twist)), turn = bond / cabs(bond);
        double complex element = cexp(I * q * (i - j)) * (i % 2 == j % 2 ? 1 : i % 2 ? conj(turn) : turn);
        sum += element * (weighted ? shift - cabs(bond) : 1) / N;
    }
    return sum;
}

/* Rows in no order, each with a zero that is listed. */
typedef struct {
    int64_t offsets[N + 1];
    int32_t indices[NNZ];
    double complex h[NNZ], s[NNZ];
} rows;

static rows make_rows(double twist, int base) {
    rows r = {.offsets = {base}};
    for (int i = 0; i < N; i++) {
        int columns[WIDTH] = {(i + 1) % N, i, (i + N / 2) % N, (i + N - 1) % N};
        double complex values[WIDTH] = {-(i % 2 ? weak : 1) * cexp(I * twist), shift, 0,
                                        -(i % 2 ? 1 : weak) * cexp(-I * twist)};
        r.offsets[i + 1] = WIDTH * (i + 1) + base;
        for (int k = 0; k < WIDTH; k++) {
            r.indices[WIDTH * i + k] = columns[k] + base;
            r.h[WIDTH * i + k] = values[k];
            r.s[WIDTH * i + k] = columns[k] == i ? scale : 0;
        }
    }
    return r;
}

static void check_values(const rows *r, const double complex *values, double twist, int weighted, double factor) {
    for (int k = 0; k < NNZ; k++)
        CHECK(cabs(factor * values[k] - exact(k / WIDTH, r->indices[k] - r->offsets[0], twist, weighted)) < 1e-6);
}

static void real_pattern(int base, qg_density_options options) {
    rows r = make_rows(0, base);
    double h[NNZ], s[NNZ], p[NNZ], w[NNZ];
    double complex wide[NNZ];
    for (int k = 0; k < NNZ; k++) h[k] = creal(r.h[k]), s[k] = creal(r.s[k]), p[k] = 7;
    INVALID(qg_density_pattern(NULL, N, r.offsets, r.indices, h, s, NNZ, base, N + 1, p, w, &options, NULL), "occupied");
    INVALID(qg_density_pattern(NULL, N, r.offsets, r.indices, h, s, NNZ - 1, base, 1, p, w, &options, NULL), "hold");
    INVALID(qg_density_pattern(NULL, N, r.offsets, r.indices, h, s, NNZ, base, 1, p, p, &options, NULL), "one array");
    CHECK(p[0] == 7);
    OK(qg_density_pattern(NULL, N, r.offsets, r.indices, h, s, NNZ, base, N / 2, p, w, &options, NULL));
    for (int k = 0; k < NNZ; k++) wide[k] = p[k];
    check_values(&r, wide, 0, 0, scale);
    for (int k = 0; k < NNZ; k++) wide[k] = w[k];
    check_values(&r, wide, 0, 1, scale * scale);

    options.chemical_potential = shift;
    OK(qg_density_pattern(NULL, N, r.offsets, r.indices, h, NULL, NNZ, base, NAN, h, NULL, &options, NULL));
    for (int k = 0; k < NNZ; k++) wide[k] = h[k];
    check_values(&r, wide, 0, 0, 1);
}

static void complex_pattern(int base, qg_density_options options) {
    rows r = make_rows(0.3, base);
    double complex p[NNZ], w[NNZ];
    OK(qg_density_complex_pattern(NULL, N, r.offsets, r.indices, (double *)r.h, (double *)r.s, NNZ, base, N / 2,
                                  (double *)p, (double *)w, &options, NULL));
    check_values(&r, p, 0.3, 0, scale);
    check_values(&r, w, 0.3, 1, scale * scale);
}

static void complex_array(qg_order order, qg_density_options options) {
    rows r = make_rows(0.3, 0);
    double complex h[N][N + 1] = {0}, p[N][N + 2];
    for (int k = 0; k < NNZ; k++) {
        int i = k / WIDTH, j = r.indices[k];
        *(order == QG_ROW_MAJOR ? &h[i][j] : &h[j][i]) = r.h[k];
    }
    OK(qg_density_complex_array(NULL, N, (double *)h, N + 1, N / 2, (double *)p, N + 2, order, &options, NULL));
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) CHECK(cabs((order == QG_ROW_MAJOR ? p[i][j] : p[j][i]) - exact(i, j, 0.3, 0)) < 1e-6);
}

static void channels(int base, qg_density_options options) {
    const double twists[] = {0.05, 0.2}, weights[] = {0.25, 0.75};
    rows r[] = {make_rows(twists[0], base), make_rows(twists[1], base)};
    qg_matrix *made[2], *s, *p;
    qg_result *result;
    double complex values[NNZ];
    for (int k = 0; k < 2; k++)
        OK(qg_matrix_from_complex_csr(NULL, N, N, r[k].offsets, r[k].indices, (double *)r[k].h, NNZ, base, &made[k]));
    OK(qg_matrix_from_complex_csr(NULL, N, N, r->offsets, r->indices, (double *)r->s, NNZ, base, &s));
    const qg_matrix *h[] = {made[0], made[1]}, *overlaps[] = {s, NULL};
    options.pattern = options.energy_weighted = 1;
    options.overlap = s;
    OK(qg_density_channels(NULL, 2, h, overlaps, weights, N / 2, &options, &result));
    for (int k = 0; k < 4; k++) {
        OK(qg_result_channel(NULL, result, k / 2 ? "energy_weighted" : "matrix", k % 2, &p));
        OK(qg_matrix_to_complex_pattern(NULL, p, N, r->offsets, r->indices, (double *)values, NNZ, base));
        check_values(r, values, twists[k % 2], k / 2, k / 2 ? scale * scale : scale);
    }
    INVALID(qg_result_channel(NULL, result, "matrix", 2, &p), "no channel 3");
    INVALID(qg_result_channel(NULL, result, "p", 0, &p), "no matrix");
    INVALID(qg_matrix_to_pattern(NULL, p, N, r->offsets, r->indices, (double *)values, NNZ, base), "complex");
    values[0] = 7, r->indices[NNZ - 1] = N + base;
    INVALID(qg_matrix_to_complex_pattern(NULL, p, N, r->offsets, r->indices, (double *)values, NNZ, base), "row 24");
    CHECK(values[0] == 7);
    OK(qg_matrix_destroy(NULL, made[1]));
    INVALID(qg_density_channels(NULL, 2, h, NULL, NULL, N / 2, NULL, &result), "channel 2");
}

int main(void) {
    const char *methods[] = {"sparse", "eigen", "auto"};
    qg_density_options options;
    OK(qg_density_options_init(&options, sizeof options));
    options.threshold = 1e-9;
    for (int k = 0; k < 6; k++) {
        options.method = methods[k / 2];
        real_pattern(k % 2, options);
        complex_pattern(k % 2, options);
        complex_array(k % 2 ? QG_ROW_MAJOR : QG_COLUMN_MAJOR, options);
        channels(k % 2, options);
    }
    return 0;
}
