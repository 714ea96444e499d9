/* Matches a path of weights 9, 16 and 9, where local search undoes Greedy's choice of the 16. */
#include <stdio.h>

#include <qmdgraph.h>

int main(void) {
    const int64_t offsets[] = {0, 1, 3, 5, 6};
    const int32_t indices[] = {1, 0, 2, 1, 3, 2};
    const double weights[] = {9, 9, 16, 16, 9, 9};
    qg_match_options options;
    qg_result *result;
    int64_t matched;
    double objective;

    qg_match_options_init(&options, sizeof options);
    options.refine = 1;
    if (qg_match_csr(NULL, 4, offsets, indices, weights, 6, 0, 1, &options, &result) != QG_OK ||
        qg_result_integer(NULL, result, "matched", &matched) != QG_OK ||
        qg_result_real(NULL, result, "objective", &objective) != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        return 1;
    }
    qg_result_destroy(NULL, result);
    printf("%d edges, objective %.1f\n", (int)matched, objective);
    return 0;
}
