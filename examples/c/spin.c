/* Halves the states of ten spins with five up, and generates their Hamiltonian. */
#include <stdio.h>

#include <qmdgraph.h>

int main(void) {
    static int64_t offsets[253], indices[2000];
    static double values[2000];
    int64_t n, cut;
    qg_spin_options options;
    qg_result *chain;

    qg_spin_options_init(&options, sizeof options);
    options.parts = 2;
    if (qg_spin(NULL, "sz", 10, &options, &chain) != QG_OK || qg_result_integer(NULL, chain, "n", &n) != QG_OK ||
        qg_result_integer(NULL, chain, "cut", &cut) != QG_OK ||
        qg_spin_rows(NULL, chain, 0, n, offsets, indices, values, 2000, 0) != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        return 1;
    }
    qg_result_destroy(NULL, chain);
    printf("%d rows, cut %d, %d elements\n", (int)n, (int)cut, (int)offsets[n]);
    return 0;
}
