/* Prints the frames and events of a file that the ranks read together, and then of one that rank 0 reads by itself. */
#include <stdio.h>

#include "qmdgraph_mpi.h"

static void must(qg_status status) {
    if (status != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
}

static void show(qg_context *context, qg_result *result) {
    double frames, events;
    must(qg_result_real(context, result, "frames", &frames));
    must(qg_result_real(context, result, "events", &events));
    printf("%.0f %.0f\n", frames, events);
}

int main(int argc, char **argv) {
    int provided, rank;
    qg_context *context;
    qg_result *result;

    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const char *path = argv[1];
    must(qg_context_create(&context));
    must(qg_context_set_mpi(context, MPI_COMM_WORLD));
    must(qg_fragments_files_collective(context, &path, 1, NULL, &result));
    if (rank == 0) {
        show(context, result);
        qg_result_destroy(context, result);
        must(qg_fragments_file(context, path, NULL, &result));
        show(context, result);
    }
    qg_result_destroy(context, result);
    if (qg_fragments_files_collective(context, rank == 0 ? NULL : &path, 1, NULL, &result) != QG_INVALID_INPUT) {
        printf("rank %d has not heard of rank 0's failure\n", rank);
    }
    qg_context_destroy(context);
    return MPI_Finalize();
}
