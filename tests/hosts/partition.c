/* The partitioner's constraints, hypergraphs, matrices and files, from C. */
#include <stdio.h>
#include <string.h>

#include <qmdgraph.h>

#include "check.h"

static int64_t figure(qg_result *result, const char *name) {
    int64_t value = -1;
    CHECK(qg_result_integer(NULL, result, name, &value) == QG_OK && qg_result_destroy(NULL, result) == QG_OK);
    return value;
}

int main(void) {
    const int32_t xadj[] = {1, 2, 4, 6, 7}, adjncy[] = {2, 1, 3, 2, 4, 3};
    const int32_t forward[] = {0, 1, 2, 3, 3}, next[] = {1, 2, 3};
    const int32_t two_weights[] = {1, 1, 1, 1, 1, 0, 1, 0}, eptr[] = {0, 3, 5, 7}, eind[] = {0, 1, 2, 0, 3, 1, 2};
    int32_t blocks[4];
    qg_partition_options o, usual;
    qg_result *r;
    qg_matrix *m;
    CHECK(qg_partition_options_init(&usual, sizeof usual) == QG_OK);

    o = usual, o.constraints = 2, o.fixed = (int32_t[]){2, 0, 0, 0}, o.fixed_length = 4;
    CHECK(qg_partition_array(NULL, 4, xadj, adjncy, two_weights, NULL, NULL, 1, 2, blocks, &o, NULL) == QG_OK);
    CHECK(blocks[0] == 2 && blocks[1] == 1 && blocks[2] == 1 && blocks[3] == 2);
    o.contiguous = 1;
    CHECK(qg_partition_array(NULL, 4, xadj, adjncy, two_weights, NULL, NULL, 1, 2, blocks, &o, NULL) ==
          QG_INVALID_INPUT);
    CHECK(strstr(qg_last_error(NULL), "contiguous") && blocks[0] == 2 && blocks[1] == 1);

    o = usual, o.symmetrise = 1;
    CHECK(qg_partition_array(NULL, 4, forward, next, NULL, NULL, NULL, 0, 2, blocks, NULL, &r) == QG_INVALID_INPUT);
    CHECK(strstr(qg_last_error(NULL), "symmetrise"));
    CHECK(qg_partition_array(NULL, 4, forward, next, NULL, NULL, NULL, 0, 2, blocks, &o, &r) == QG_OK);
    CHECK(figure(r, "cut") == 1);
    CHECK(qg_matrix_from_csr(NULL, 4, 4, (int64_t[]){0, 1, 2, 3, 3}, next, (double[]){1, 1, 1}, 3, 0, &m) == QG_OK);
    CHECK(qg_partition_matrix(NULL, m, 0, 2, &o, &r) == QG_OK && figure(r, "m") == 3);
    CHECK(qg_matrix_write(NULL, m, "a.mtx") == QG_OK && qg_matrix_destroy(NULL, m) == QG_OK);
    CHECK(qg_partition_file(NULL, "a.mtx", 0, 2, &o, &r) == QG_OK && figure(r, "cut") == 1);

    o = usual, o.objective = "connectivity";
    CHECK(qg_partition_hypergraph_array(NULL, 4, 3, eptr, eind, NULL, (int32_t[]){5, 2, 2}, 0, 2, blocks, &o, &r) ==
          QG_OK);
    CHECK(figure(r, "connectivity") == 5 && blocks[0] == blocks[3]);
    CHECK(qg_partition_hypergraph_array(NULL, 3, 3, eptr, eind, NULL, NULL, 0, 2, blocks, &o, &r) == QG_INVALID_INPUT);
    return 0;
}
