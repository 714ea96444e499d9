/* Hands five tasks to two ranks. The two heaviest belong together. */
#include <stdio.h>

#include <qmdgraph.h>

int main(void) {
    const double loads[] = {3, 3, 2, 2, 2};
    int32_t owners[5];
    double makespan;
    qg_result *result;

    if (qg_assign_array(NULL, 5, loads, 2, owners, NULL, &result) != QG_OK ||
        qg_result_real(NULL, result, "makespan", &makespan) != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        return 1;
    }
    qg_result_destroy(NULL, result);
    printf("makespan %g, ranks %d apart\n", makespan, owners[0] - owners[1]);
    return 0;
}
