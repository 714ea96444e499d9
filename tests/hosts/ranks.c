/* On a split communicator: failures on one rank, the calling thread, and a context that outlives MPI. */
#include <pthread.h>

#include <qmdgraph_mpi.h>

#include "check.h"

static pthread_t main_thread;

int MPI_Alltoall(const void *send, int sent, MPI_Datatype from, void *receive, int received, MPI_Datatype to, MPI_Comm comm) {
    CHECK(pthread_equal(pthread_self(), main_thread));
    return PMPI_Alltoall(send, sent, from, receive, received, to, comm);
}

static int cancel(const qg_progress *progress) { return progress != NULL; }

static qg_status solve(qg_context *context, const ring *r, int rank, int ranks, const double *values, const char *method, double *energy) {
    const int first = r->n * rank / ranks, rows = r->n * (rank + 1) / ranks - first;
    qg_density_options options;
    qg_result *result;
    OK(qg_density_options_init(&options, sizeof options));
    options.method = method;
    const qg_status status = qg_density_csr(context, rows, r->offsets, r->indices + 2 * first, values ? values + 2 * first : NULL,
                                            2 * rows, 0, r->n / 2, &options, &result);
    if (status == QG_OK) OK(qg_result_real(NULL, result, "band_energy", energy));
    return status;
}

int main(int argc, char **argv) {
    int rank, ranks, provided;
    double energy;
    MPI_Comm half;
    qg_context *context;
    main_thread = pthread_self();
    OK(qg_context_create(&context));
    INVALID(qg_context_set_mpi(context, MPI_COMM_WORLD), "MPI_Init");
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const ring r = make_ring(600 + 200 * (rank % 2), 0.5), slow = make_ring(200000, 0.95);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, -rank, &half);
    MPI_Comm_rank(half, &rank);
    MPI_Comm_size(half, &ranks);
    OK(qg_context_set_mpi(context, half));
    MPI_Comm_free(&half);
    OK(qg_context_set_threads(context, 2));

    const int last = rank == ranks - 1;
    INVALID(solve(context, &r, rank, ranks, last ? NULL : r.values, "sparse", &energy), "null pointer");
    if (last) OK(qg_context_abandon(context, "the input is lost"));
    else INVALID(solve(context, &r, rank, ranks, r.values, "sparse", &energy), "the input is lost");
    /* A limit met while one rank copies its matrix is a limit on all. */
    qg_matrix *copy;
    OK(qg_context_set_memory_limit(context, last ? 100 : 0));
    if (qg_matrix_from_csr(context, r.n, r.n, r.offsets, r.indices, r.values, 2 * r.n, 0, &copy) != QG_OK)
        OK(qg_context_abandon(context, qg_last_error(context)));
    else EXPECT(solve(context, &r, rank, ranks, r.values, "sparse", &energy), QG_LIMIT, "the limit is 100 bytes");
    OK(qg_context_set_memory_limit(context, 0));
    for (qg_status status = QG_INVALID_INPUT; status <= QG_CANCELLED; status++) {
        /* The lowest rank's failure is that of all. */
        if (rank == 0) EXPECT(qg_context_fail(context, status, "mine"), status, "rank 0: mine");
        else if (status == QG_LIMIT) EXPECT(qg_context_fail(context, QG_FAILED, "another"), status, "rank 0: mine");
        else EXPECT(solve(context, &r, rank, ranks, r.values, "sparse", &energy), status, "rank 0: ");
    }
    OK(qg_context_set_progress(context, last ? cancel : NULL, NULL));
    EXPECT(solve(context, &slow, rank, ranks, slow.values, "sparse", &energy), QG_CANCELLED, "cancelled");
    OK(qg_context_set_progress(context, NULL, NULL));
    for (int graph = 0; graph < 2; graph++) {
        OK(solve(context, &r, rank, ranks, r.values, graph ? "graph" : "sparse", &energy));
        CHECK(is_near(energy, band_energy(&r)));
    }
    MPI_Finalize();
    OK(qg_context_destroy(context));
    return 0;
}
