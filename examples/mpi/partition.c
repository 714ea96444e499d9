/* Cuts a ring of vertices into four arcs. Each rank has some of the rows, in ParMETIS's arrays. */
#include <stdlib.h>

#include "must.h"

enum { N = 100000 };

int main(int argc, char **argv) {
    static int32_t xadj[N + 1], adjncy[2 * N], blocks[N];
    int rank, ranks, provided;
    int64_t cut;
    qg_context *context;
    qg_result *result;

    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    int32_t *vtxdist = malloc(((size_t)ranks + 1) * sizeof *vtxdist);
    if (!vtxdist) return MPI_Abort(MPI_COMM_WORLD, 1);
    for (int r = 0; r <= ranks; r++) vtxdist[r] = (int32_t)((int64_t)N * r / ranks);
    const int n = vtxdist[rank + 1] - vtxdist[rank];
    for (int k = 0; k < n; k++) {
        const int v = vtxdist[rank] + k;
        adjncy[2 * k] = (v + N - 1) % N;
        adjncy[2 * k + 1] = (v + 1) % N;
        xadj[k + 1] = 2 * (k + 1);
    }
    must(qg_context_create(&context));
    must(qg_context_set_mpi(context, MPI_COMM_WORLD));
    must(qg_partition_rows(context, n, vtxdist, xadj, adjncy, NULL, NULL, NULL, 0, 4, blocks, NULL, &result));
    must(qg_result_integer(context, result, "cut", &cut));
    if (rank == 0) printf("cut %d\n", (int)cut);
    qg_result_destroy(context, result);
    qg_context_destroy(context);
    free(vtxdist);
    return MPI_Finalize();
}
