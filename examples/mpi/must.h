/* Ends the job if a call fails. */
#include <stdio.h>

#include <qmdgraph_mpi.h>

static inline void must(qg_status status) {
    if (status != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
}
