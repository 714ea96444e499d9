/* The density matrix of a ring with bonds of -1 and -0.5 in turn. Each rank has some of the rows. */
#include "must.h"

enum { N = 1000 };

int main(int argc, char **argv) {
    static int64_t offsets[N + 1];
    static int32_t indices[2 * N];
    static double values[2 * N];
    int rank, ranks, provided;
    double energy;
    qg_context *context;
    qg_result *result;

    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int first = N * rank / ranks, rows = N * (rank + 1) / ranks - first;
    for (int k = 0; k < rows; k++) {
        const int i = first + k;
        indices[2 * k] = (i + N - 1) % N, values[2 * k] = i % 2 ? -1 : -0.5;
        indices[2 * k + 1] = (i + 1) % N, values[2 * k + 1] = i % 2 ? -0.5 : -1;
        offsets[k + 1] = 2 * (k + 1);
    }
    must(qg_context_create(&context));
    must(qg_context_set_mpi(context, MPI_COMM_WORLD));
    must(qg_density_csr(context, rows, offsets, indices, values, 2 * N, 0, N / 2, NULL, &result));
    must(qg_result_real(context, result, "band_energy", &energy));
    if (rank == 0) printf("energy %.3f\n", energy);
    qg_result_destroy(context, result);
    qg_context_destroy(context);
    return MPI_Finalize();
}
