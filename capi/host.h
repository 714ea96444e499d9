/* What stands between a host program and the Go runtime. */
#ifndef QMDGRAPH_HOST_H
#define QMDGRAPH_HOST_H

#include <fenv.h>

#include "qmdgraph.h"

enum { HOST_MESSAGE_BYTES = 2048, HOST_MASK_WORDS = 16 };

/* What a call has put aside of its thread's state. */
typedef struct host_visit {
    fenv_t environment;
    struct host_visit *outer; /* a callback may call the library again */
} host_visit;

/* Makes the calling thread safe for Go; any status but QG_OK means that Go must not be entered. */
qg_status host_enter(host_visit *visit);
void host_leave(const host_visit *visit);

/* The calling thread's last error, and its buffer, which may be NULL. */
const char *host_message(void);
char *host_message_buffer(void);

/* Runs a callback in the host's floating-point environment. */
int host_report(qg_progress_callback callback, uintptr_t data, const char *stage, double fraction);

/* Run the functions of a communicator, likewise. */
int host_all_to_all(const qg_comm *comm, const void *send, void *receive, int bytes);
int host_exchange(const qg_comm *comm, const qg_message *messages, int sends, int receives);
void host_release(const qg_comm *comm);

/* Moves the host's signal handlers off the small stacks of goroutines. */
void host_protect_stacks(void);

/* Fills a bit mask with the cores that a call may use, and returns their
 * number; 0 if the system does not say. */
int host_cores(uint64_t mask[HOST_MASK_WORDS]);

/* Binds the calling thread, one of Go's, to a mask from host_cores. */
void host_bind(const uint64_t mask[HOST_MASK_WORDS]);

#endif
