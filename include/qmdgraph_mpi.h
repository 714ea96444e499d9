/* qmdgraph across the ranks of an MPI communicator. BSD-3-Clause.
 *
 * These functions are not in libqmdgraph, which links no MPI. Compile
 * qmdgraph_mpi.c with your own, or link the CMake target qmdgraph::mpi.
 * MPI_THREAD_FUNNELED is enough.
 */
#ifndef QMDGRAPH_MPI_H
#define QMDGRAPH_MPI_H

#include <mpi.h>

#include "qmdgraph.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Gives a context its own duplicate of a communicator, so that its messages
 * never meet yours, and an MPI error in them is a status. MPI_COMM_NULL removes
 * it, as destroying the context does. All of these are collective. */
qg_status qg_context_set_mpi(qg_context *context, MPI_Comm comm);

/* As qg_context_set_mpi, for a Fortran handle. */
qg_status qg_context_set_mpi_fortran(qg_context *context, MPI_Fint comm);

#ifdef __cplusplus
}
#endif

#endif /* QMDGRAPH_MPI_H */
