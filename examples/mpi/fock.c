/* A build shaped like that of a Fock matrix, with its tasks from a shared counter, and then from an assignment. */
#include <math.h>
#include <string.h>

#include "must.h"

enum { SHELLS = 60, TASKS = SHELLS * (SHELLS + 1) / 2 };

static int pair[TASKS][2];
static double schwarz[TASKS], loads[TASKS], fock[TASKS];

static int survives(int task, int other) { return schwarz[task] * schwarz[other] > 1e-8; }

/* A task is a pair of shells, with each earlier pair that screening leaves. */
static void run(int task) {
    for (int other = 0; other <= task; other++) {
        if (!survives(task, other)) continue;
        const double apart = 1 + fabs(pair[task][0] + pair[task][1] - pair[other][0] - pair[other][1] + 0.5);
        const double integral = schwarz[task] * schwarz[other] * erf(apart) / apart;
        fock[task] += integral, fock[other] += integral;
    }
}

static void report(const char *name, double began, long requests, int rank) {
    double sum = 0;
    for (int task = 0; task < TASKS; task++) sum += fock[task];
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, &requests, 1, MPI_LONG, MPI_SUM, MPI_COMM_WORLD);
    if (rank == 0) printf("%s: sum %.4f, %ld requests, %.4f s\n", name, sum, requests, MPI_Wtime() - began);
    memset(fock, 0, sizeof fock);
}

static void by_counter(int rank) {
    const int one = 1;
    int *counter, task = 0;
    long requests = 0;
    MPI_Win window;
    MPI_Win_allocate(sizeof *counter, sizeof *counter, MPI_INFO_NULL, MPI_COMM_WORLD, &counter, &window);
    MPI_Win_lock_all(0, window);
    *counter = 0;
    MPI_Win_sync(window);
    MPI_Barrier(MPI_COMM_WORLD);
    const double began = MPI_Wtime();
    for (; task < TASKS; requests++) {
        MPI_Fetch_and_op(&one, &task, MPI_INT, 0, 0, MPI_SUM, window);
        MPI_Win_flush(0, window);
        if (task < TASKS) run(task);
    }
    MPI_Win_unlock_all(window);
    report("counter", began, requests, rank);
    MPI_Win_free(&window);
}

static void by_assignment(int rank, int ranks) {
    static int32_t owners[TASKS];
    const double began = MPI_Wtime();
    /* Every rank gets the same owners, with no message. */
    must(qg_assign_array(NULL, TASKS, loads, ranks, owners, NULL, NULL));
    for (int task = 0; task < TASKS; task++)
        if (owners[task] == rank) run(task);
    report("assigned", began, 0, rank);
}

int main(int argc, char **argv) {
    int rank, ranks, provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int i = 0, task = 0; i < SHELLS; i++) {
        for (int j = 0; j <= i; j++, task++) {
            pair[task][0] = i, pair[task][1] = j, schwarz[task] = exp(-0.02 * (i - j) * (i - j));
            for (int other = 0; other <= task; other++) loads[task] += survives(task, other);
        }
    }
    by_counter(rank);
    by_assignment(rank, ranks);
    return MPI_Finalize();
}
