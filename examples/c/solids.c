/* A chain of dimers at two k-points, and one dimer on a host's own pattern. */
#include <complex.h>
#include <stdio.h>

#include <qmdgraph.h>

static int fail(void) {
    fprintf(stderr, "%s\n", qg_last_error(NULL));
    return 1;
}

int main(void) {
    const double phases[] = {0.8, 2.4}, weights[] = {0.5, 0.5};
    const qg_matrix *h[2];
    qg_result *result;
    double energy;
    for (int k = 0; k < 2; k++) {
        double complex bond = -1 - 0.5 * cexp(I * phases[k]), values[] = {0, bond, conj(bond), 0};
        qg_matrix *made;
        if (qg_matrix_from_complex_dense(NULL, 2, 2, (double *)values, 2, QG_ROW_MAJOR, &made)) return fail();
        h[k] = made;
    }
    if (qg_density_channels(NULL, 2, h, NULL, weights, 1, NULL, &result)) return fail();
    if (qg_result_real(NULL, result, "band_energy", &energy)) return fail();

    const int64_t offsets[] = {0, 2, 4};
    const int32_t indices[] = {1, 0, 0, 1};
    const double h_values[] = {-1, 0, -1, 0}, s_values[] = {0.25, 1, 0.25, 1};
    double p_values[4], w_values[4];
    if (qg_density_pattern(NULL, 2, offsets, indices, h_values, s_values, 4, 0, 1, p_values, w_values, NULL, NULL))
        return fail();
    printf("energy %.4f, P(1, 2) %.3f\n", energy, p_values[0]);
    return 0;
}
