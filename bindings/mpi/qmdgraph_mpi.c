/* Fills a qg_comm from an MPI communicator. */
#include <stdlib.h>

#include <qmdgraph_mpi.h>

static int all_to_all(void *data, const void *send, void *receive, int bytes) {
    return MPI_Alltoall(send, bytes, MPI_BYTE, receive, bytes, MPI_BYTE, *(MPI_Comm *)data);
}

static int all_reduce(void *data, double *values, int count, int maximum) {
    return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, maximum ? MPI_MAX : MPI_SUM, *(MPI_Comm *)data);
}

static int exchange(void *data, const qg_message *messages, int sends, int receives) {
    const int count = sends + receives;
    MPI_Request *requests = (MPI_Request *)malloc((size_t)count * sizeof *requests);
    int status = requests ? MPI_SUCCESS : MPI_ERR_NO_MEM, begun = 0;
    for (int k = 0; k < count && status == MPI_SUCCESS; k++) {
        const int at = (k + sends) % count; /* the receives first */
        const qg_message *m = &messages[at];
        status = at < sends ? MPI_Isend(m->buffer, m->bytes, MPI_BYTE, m->peer, 0, *(MPI_Comm *)data, &requests[k])
                            : MPI_Irecv(m->buffer, m->bytes, MPI_BYTE, m->peer, 0, *(MPI_Comm *)data, &requests[k]);
        begun += status == MPI_SUCCESS;
    }
    /* What was begun before a failure might never be matched. */
    for (int k = 0; k < begun && k < receives && status != MPI_SUCCESS; k++) MPI_Cancel(&requests[k]);
    for (int k = 0; k < begun; k++) {
        const int waited = MPI_Wait(&requests[k], MPI_STATUS_IGNORE);
        if (status == MPI_SUCCESS) status = waited;
    }
    free(requests);
    return status;
}

static void release(void *data) {
    int finalized;
    if (MPI_Finalized(&finalized) == MPI_SUCCESS && !finalized) MPI_Comm_free((MPI_Comm *)data);
    free(data);
}

static int is_running(void) {
    int initialized = 0, finalized = 1;
    MPI_Initialized(&initialized);
    MPI_Finalized(&finalized);
    return initialized && !finalized;
}

/* A table with no ranks makes the library refuse it, with a sentence. */
static qg_status refuse(qg_context *context) {
    qg_comm empty;
    qg_comm_init(&empty, sizeof empty);
    return qg_context_set_comm(context, &empty);
}

qg_status qg_context_set_mpi(qg_context *context, MPI_Comm comm) {
    int is_inter = 1;
    if (comm == MPI_COMM_NULL) return qg_context_set_comm(context, NULL);
    if (!is_running() || MPI_Comm_test_inter(comm, &is_inter) != MPI_SUCCESS || is_inter) return refuse(context);
    MPI_Comm *own = (MPI_Comm *)malloc(sizeof *own);
    if (!own || MPI_Comm_dup(comm, own) != MPI_SUCCESS) {
        free(own);
        return refuse(context);
    }
    MPI_Comm_set_errhandler(*own, MPI_ERRORS_RETURN); /* the inherited one would abort the host */
    qg_comm table;
    qg_comm_init(&table, sizeof table);
    MPI_Comm_rank(*own, &table.rank);
    MPI_Comm_size(*own, &table.ranks);
    table.data = own, table.all_to_all = all_to_all, table.exchange = exchange, table.release = release;
    table.all_reduce = all_reduce;
    const qg_status status = qg_context_set_comm(context, &table);
    if (status != QG_OK) release(own);
    return status;
}

qg_status qg_context_set_mpi_fortran(qg_context *context, MPI_Fint comm) {
    return is_running() ? qg_context_set_mpi(context, MPI_Comm_f2c(comm)) : refuse(context);
}
