#define _GNU_SOURCE
#include "host.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static volatile sig_atomic_t forked;
/* Not _Thread_local: Go makes that storage static, and dlopen has little of it. */
static pthread_key_t message_key;
static int has_message_key;
static _Thread_local host_visit *innermost;

static void note_fork(void) { forked = 1; }

static void set_default_arithmetic(void) {
    fesetenv(FE_DFL_ENV);
#ifdef __x86_64__
    /* In glibc 2.17, that of CentOS 7, fesetenv leaves flush-to-zero on. */
    enum { DEFAULT_MXCSR = 0x1f80 };
    __builtin_ia32_ldmxcsr(DEFAULT_MXCSR);
#endif
}

/* Go asks for its first thread in a constructor. These two run before and after that one: the first by its priority,
 * the second because Go's object is linked first. */
__attribute__((constructor(101))) static void before_go_starts(void) {
    pthread_atfork(NULL, NULL, note_fork);
    has_message_key = pthread_key_create(&message_key, free) == 0;
    host_begin_loading();
}

__attribute__((constructor)) static void after_go_starts(void) {
    fenv_t environment; /* threads inherit it */
    fegetenv(&environment);
    set_default_arithmetic();
    host_end_loading();
    fesetenv(&environment);
}

host_failure *host_last_failure(void) {
    if (!has_message_key) return NULL;
    if (!pthread_getspecific(message_key)) pthread_setspecific(message_key, calloc(1, sizeof(host_failure)));
    return pthread_getspecific(message_key);
}

qg_status host_fail(qg_status status, const char *message) {
    host_failure *last = host_last_failure();
    if (last) {
        last->status = status;
        strncpy(last->message, message, sizeof last->message - 1);
    }
    return status;
}

const char *host_message(void) {
    if (forked)
        return "this process was forked after it loaded qmdgraph, whose threads a child does not inherit; "
               "start it with spawn or exec instead (in Python, multiprocessing.get_context(\"spawn\"))";
    const host_failure *last = host_last_failure();
    return last ? last->message : "there is no memory left for a message";
}

/* A handler without SA_ONSTACK would run on whatever stack is current, and
 * overflow a goroutine's. Go sets the flag on the handlers that it finds when
 * it starts; this sets it on later ones. Faults are left alone: ours cause
 * none, and their handlers need the host's large stack for a backtrace. */
static void protect_stacks(void) {
    static const int signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGUSR1,   SIGUSR2, SIGPIPE,  SIGALRM, SIGTERM, SIGCHLD,
                                  SIGCONT, SIGTSTP, SIGXCPU, SIGVTALRM, SIGPROF, SIGWINCH, SIGIO,   SIGURG};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        struct sigaction action;
        if (sigaction(signals[i], NULL, &action) == 0 && action.sa_handler != SIG_DFL &&
            action.sa_handler != SIG_IGN && !(action.sa_flags & SA_ONSTACK)) {
            action.sa_flags |= SA_ONSTACK;
            sigaction(signals[i], &action, NULL);
        }
    }
}

void host_look_for_changes(void) {
    protect_stacks();
    host_read_limits();
}

/* Short calls look once a millisecond; long ones always do. */
static void look_now_and_then(void) {
    static _Atomic int64_t last;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    int64_t millisecond = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
    if (atomic_exchange_explicit(&last, millisecond, memory_order_relaxed) != millisecond) host_look_for_changes();
}

qg_status host_enter(host_visit *visit) {
    if (forked) return QG_FORKED;
    fegetenv(&visit->environment);
    set_default_arithmetic();
    visit->outer = innermost;
    innermost = visit;
    look_now_and_then();
    const qg_status status = host_find_room();
    if (status != QG_OK) host_leave(visit);
    return status;
}

void host_leave(const host_visit *visit) {
    innermost = visit->outer;
    fesetenv(&visit->environment);
}

const char *qg_version(void) { return QG_VERSION; }

extern const char *go_qg_last_error(const qg_context *context);

const char *qg_last_error(const qg_context *context) {
    host_visit visit;
    if (!context || host_enter(&visit) != QG_OK) return host_message();
    const char *message = go_qg_last_error(context);
    host_leave(&visit);
    return message;
}

static void to_host(void) { fesetenv(&innermost->environment); }

static int from_host(int answer) {
    fegetenv(&innermost->environment);
    set_default_arithmetic();
    return answer;
}

int host_report(qg_progress_callback callback, uintptr_t data, const char *stage, double fraction) {
    qg_progress progress = {sizeof progress, (void *)data, stage, fraction};
    to_host();
    return from_host(callback(&progress));
}

int host_all_to_all(const qg_comm *comm, const void *send, void *receive, int bytes) {
    to_host();
    return from_host(comm->all_to_all(comm->data, send, receive, bytes));
}

int host_exchange(const qg_comm *comm, const qg_message *messages, int sends, int receives) {
    to_host();
    return from_host(comm->exchange(comm->data, messages, sends, receives));
}

int host_all_reduce(const qg_comm *comm, double *values, int count, int maximum) {
    to_host();
    return from_host(comm->all_reduce(comm->data, values, count, maximum));
}

void host_release(const qg_comm *comm) {
    to_host();
    if (comm->release) comm->release(comm->data);
    from_host(0);
}
