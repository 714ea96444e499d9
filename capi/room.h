/* What room.c and threads.c share. The linker's --wrap turns each call of NAME in the library, the Go runtime's
 * among them, into one of __wrap_NAME; __real_NAME is the C library's. The host's own calls are left alone. */
#ifndef QMDGRAPH_ROOM_H
#define QMDGRAPH_ROOM_H

#include <stddef.h>

#define MIB ((size_t)1 << 20)

/* Makes room for a request that has failed so many times; returns 0 if it is not worth trying again. */
int room_make(int failures);

/* The size of the stack of each of the runtime's threads. */
size_t threads_stack_bytes(void);

/* Whether Go's constructor asked for a thread to set up the runtime. It ends the loading of the library. */
int threads_end_loading(void);

/* Starts that thread; returns 0 for success. If `frugal`, later ones take as little address space as they can. */
int threads_start_runtime(int frugal);

#endif
