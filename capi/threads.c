/* The threads of the Go runtime: when the first one starts, and how much address space each takes.
 *
 * By default a thread takes a stack as large as ulimit -s, and glibc maps a malloc arena of 64 MiB for it as soon as
 * it calls malloc or free. Go's threads do that only to start one another. So, under a limit, the few bytes that they
 * need come from a pool, and one thread starts all the others. */
#define _GNU_SOURCE
#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>

#include "host.h"
#include "room.h"

void *__real_malloc(size_t bytes);
void __real_free(void *allocated);
int __real_pthread_attr_init(pthread_attr_t *attributes);
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument);

/* ---- Stacks ------------------------------------------------------------- */

static int add_thread_storage(struct dl_phdr_info *library, size_t size, void *bytes) {
    (void)size;
    for (int k = 0; k < library->dlpi_phnum; k++)
        if (library->dlpi_phdr[k].p_type == PT_TLS) *(size_t *)bytes += library->dlpi_phdr[k].p_memsz;
    return 0;
}

/* Goroutines have stacks of their own, so a thread needs little. But the C library takes the host's thread-local
 * storage out of every stack, and threadprivate arrays can be large. */
size_t threads_stack_bytes(void) {
    static _Atomic size_t known;
    if (!known) {
        size_t bytes = MIB / 2;
        dl_iterate_phdr(add_thread_storage, &bytes);
        known = bytes;
    }
    return known;
}

int __wrap_pthread_attr_init(pthread_attr_t *attributes) {
    const int error = __real_pthread_attr_init(attributes);
    return error ? error : pthread_attr_setstacksize(attributes, threads_stack_bytes());
}

/* ---- The pool ----------------------------------------------------------- */

/* Set on the threads that the starter has started. */
static _Thread_local int avoids_malloc;

/* A slot is used once: a thread takes one to start another, and threads do not end. */
static _Alignas(max_align_t) char pool[2048][32];

void *__wrap_malloc(size_t bytes) {
    static atomic_size_t taken;
    const size_t slot = avoids_malloc && bytes <= sizeof *pool ? taken++ : SIZE_MAX;
    if (slot < sizeof pool / sizeof *pool) return pool[slot];
    for (int failures = 1;; failures++) {
        void *allocated = __real_malloc(bytes);
        if (allocated || !room_make(failures)) return allocated;
    }
}

void __wrap_free(void *allocated) {
    const int is_pooled = (uintptr_t)allocated - (uintptr_t)pool < sizeof pool;
    if (!is_pooled && !avoids_malloc) __real_free(allocated);
}

/* ---- The starter -------------------------------------------------------- */

static int create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    for (int failures = 1;; failures++) {
        const int error = __real_pthread_create(thread, attributes, run, argument);
        if (error != EAGAIN || !room_make(failures)) return error;
    }
}

/* One request at a time. */
static struct {
    pthread_mutex_t mutex;
    sem_t asked, answered;
    pthread_t *thread;
    const pthread_attr_t *attributes;
    void *(*run)(void *);
    void *argument;
    int error;
} request = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static int has_starter;

static void await(sem_t *semaphore) {
    while (sem_wait(semaphore) != 0) continue;
}

static void *run_request(void *unused) {
    (void)unused;
    void *(*run)(void *) = request.run;
    void *argument = request.argument;
    sem_post(&request.answered);
    avoids_malloc = 1;
    return run(argument);
}

static void *starter(void *unused) {
    for (;;) {
        await(&request.asked);
        pthread_t thread;
        const int error = create(&thread, request.attributes, run_request, NULL);
        *request.thread = thread;
        request.error = error;
        if (error) sem_post(&request.answered); /* for the thread that there is not */
        sem_post(&request.answered);
    }
    return unused;
}

static int ask_starter(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    pthread_mutex_lock(&request.mutex);
    request.thread = thread;
    request.attributes = attributes;
    request.run = run;
    request.argument = argument;
    sem_post(&request.asked);
    await(&request.answered); /* by the starter and by the new thread, in either order */
    await(&request.answered);
    const int error = request.error;
    pthread_mutex_unlock(&request.mutex);
    return error;
}

/* It blocks all signals, as Go expects of the threads that inherit its mask. */
static int start_starter(const pthread_attr_t *attributes) {
    pthread_t thread;
    sigset_t all, before;
    sem_init(&request.asked, 0, 0);
    sem_init(&request.answered, 0, 0);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int error = create(&thread, attributes, starter, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    has_starter = !error;
    return error;
}

/* ---- The first thread --------------------------------------------------- */

static void *(*set_up_runtime)(void *);
static int loading;

void host_begin_loading(void) { loading = 1; }

int threads_end_loading(void) {
    loading = 0;
    return set_up_runtime != NULL;
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    if (loading) {
        set_up_runtime = run;
        return 0;
    }
    return (has_starter ? ask_starter : create)(thread, attributes, run, argument);
}

int threads_start_runtime(int frugal) {
    pthread_t thread;
    pthread_attr_t attributes;
    __wrap_pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    int error = frugal && !has_starter ? start_starter(&attributes) : 0;
    if (!error) error = create(&thread, &attributes, set_up_runtime, NULL);
    pthread_attr_destroy(&attributes);
    return error;
}
