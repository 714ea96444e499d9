/* The density matrix of butadiene in the Hückel model. */
#include <stdio.h>

#include <qmdgraph.h>

int main(void) {
    const double h[4][4] = {{0, -1, 0, 0}, {-1, 0, -1, 0}, {0, -1, 0, -1}, {0, 0, -1, 0}};
    double p[4][4], energy;
    qg_result *result;

    if (qg_density_array(NULL, 4, h[0], 4, 2, p[0], 4, NULL, &result) != QG_OK ||
        qg_result_real(NULL, result, "band_energy", &energy) != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        return 1;
    }
    qg_result_destroy(NULL, result);

    /* The factor 2 is for spin. */
    printf("energy %.4f, bond orders %.3f and %.3f\n", 2 * energy, 2 * p[0][1], 2 * p[1][2]);
    return 0;
}
