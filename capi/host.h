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

typedef struct {
    qg_status status;
    char message[HOST_MESSAGE_BYTES];
} host_failure;

/* The calling thread's last error: its sentence, and its record, which may be NULL. */
const char *host_message(void);
host_failure *host_last_failure(void);

/* Records an error for the calling thread, and returns its status. */
qg_status host_fail(qg_status status, const char *message);

/* Runs a callback in the host's floating-point environment. */
int host_report(qg_progress_callback callback, uintptr_t data, const char *stage, double fraction);

/* Run the functions of a communicator, likewise. */
int host_all_to_all(const qg_comm *comm, const void *send, void *receive, int bytes);
int host_exchange(const qg_comm *comm, const qg_message *messages, int sends, int receives);
int host_all_reduce(const qg_comm *comm, double *values, int count, int maximum);
void host_release(const qg_comm *comm);

/* Takes in what the host may change between calls: its signal handlers, and its limits. */
void host_look_for_changes(void);

/* These two come before and after Go's constructor. The second starts the runtime, unless there are limits. */
void host_begin_loading(void);
void host_end_loading(void);

/* Notes whether ulimit -v or -d is set. */
void host_read_limits(void);

/* Starts the runtime if it has not started. Returns QG_LIMIT, with a sentence, if the limits leave no room for Go. */
qg_status host_find_room(void);

/* Returns 0 if some of the room that is held for emergencies has been used, and cannot be had again. */
int host_reserve_is_whole(void);

/* Returns how many of some more threads the limits leave room for. */
int host_threads_that_fit(int wanted);

/* Fills a bit mask with the cores that a call may use, and returns their
 * number; 0 if the system does not say. */
int host_cores(uint64_t mask[HOST_MASK_WORDS]);

/* Binds the calling thread, one of Go's, to a mask from host_cores. */
void host_bind(const uint64_t mask[HOST_MASK_WORDS]);

#endif
