/* Splits two triangles that one edge joins, from the arrays that METIS takes. */
#include <stdio.h>
#include <stdlib.h>

#include <qmdgraph.h>

int main(void) {
    const int32_t xadj[] = {0, 2, 4, 7, 10, 12, 14}, adjncy[] = {1, 2, 0, 2, 0, 1, 3, 2, 4, 5, 3, 5, 3, 4};
    int32_t blocks[6];
    int64_t cut;
    qg_result *result;

    if (qg_partition_array(NULL, 6, xadj, adjncy, NULL, NULL, NULL, 0, 2, blocks, NULL, &result) != QG_OK ||
        qg_result_integer(NULL, result, "cut", &cut) != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        return 1;
    }
    qg_result_destroy(NULL, result);
    printf("cut %d, blocks %d apart\n", (int)cut, abs(blocks[2] - blocks[3]));
    return 0;
}
