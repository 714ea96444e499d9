/* Room for the Go runtime under ulimit -v, -d and -s.
 *
 * The runtime ends the process whenever the system refuses it memory or a thread. Its requests pass through this
 * file and threads.c, which make sure that none is refused:
 *
 *  - Under a limit, the runtime starts at the first call, not as the library loads, and only if there is room.
 *  - Its threads take little room, whatever ulimit -s says, and no more start than fit.
 *  - Under a limit, some room is held in reserve, and given up when a request fails. That lasts until
 *    internal/memory refuses the next large array. Once all of it is gone, Go is not entered. */
#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

#include "host.h"
#include "room.h"

void *__real_mmap(void *address, size_t bytes, int protection, int flags, int file, off_t offset);

/* All that is mapped counts against ulimit -v; the part that is writable counts against ulimit -d too. */
typedef struct {
    size_t mapped, writable;
} room;

/* Besides its two large tables, the runtime maps 74 MiB of smaller ones, 32 MiB for the index of its heap, and the
 * heap's first arena of 64 MiB. Before that, the C library may map 64 MiB for malloc on the runtime's first thread. */
static const room to_start = {256 * MIB, 52 * MIB};
/* One piece of the reserve lets the heap grow by an arena. */
static const room piece = {68 * MIB, 12 * MIB};

enum { PIECES = 2, RETRIES = 20, LEAST_STACK = 16 << 10 };

/* Returns NULL if the limits do not leave so much. It touches no page, and so costs no memory. */
static void *hold(room r) {
    void *held = __real_mmap(NULL, r.mapped, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (held == MAP_FAILED) return NULL;
    if (mprotect(held, r.writable, PROT_READ | PROT_WRITE) == 0) return held;
    munmap(held, r.mapped);
    return NULL;
}

static int is_free(room r) {
    void *held = hold(r);
    if (held) munmap(held, r.mapped);
    return held != NULL;
}

static rlim_t limit_of(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

static atomic_int limited;

void host_read_limits(void) {
    limited = limit_of(RLIMIT_AS) != RLIM_INFINITY || limit_of(RLIMIT_DATA) != RLIM_INFINITY;
}

int host_threads_that_fit(int wanted) {
    /* A worker may leave a second thread waiting in a system call, and the work should keep most of the room. */
    const size_t each = 8 * threads_stack_bytes();
    while (limited && wanted > 0 && !is_free((room){wanted * each, wanted * each})) wanted = wanted * 3 / 4;
    return wanted;
}

/* ---- The two large tables ----------------------------------------------- */
/* The runtime's page allocator reserves two tables with an entry for every 4 MiB of the whole address space, and later
 * maps the few pages of them that describe its heap. ulimit -v would count all of them. So it is given addresses at
 * which nothing is reserved, and which nothing else takes: they are tens of terabytes from where the system puts
 * programs, libraries and mappings, and above where Go puts its heap. */

enum { TABLES = 2 };
#define TABLE_BYTES (512 * MIB)
#define TABLES_AT ((char *)0x6b0000000000)

static int tables_to_place; /* used only as the runtime starts */

static int can_place_tables(void) {
#if defined __x86_64__ && defined MAP_FIXED_NOREPLACE
    if (limit_of(RLIMIT_AS) == RLIM_INFINITY) return 0;
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE;
    void *mapped = __real_mmap(TABLES_AT, TABLES * TABLE_BYTES, PROT_NONE, flags, -1, 0);
    if (mapped == MAP_FAILED) return errno == ENOMEM; /* and not EEXIST, which is checked first */
    munmap(mapped, TABLES * TABLE_BYTES);
    return mapped == TABLES_AT;
#else
    return 0;
#endif
}

/* ---- The reserve -------------------------------------------------------- */

static void *_Atomic reserve[PIECES];

/* Returns the number of pieces that are held. */
static int refill_reserve(void) {
    int held = 0;
    for (int k = 0; k < PIECES; k++) {
        void *none = NULL, *fresh = reserve[k] ? NULL : hold(piece);
        if (fresh && !atomic_compare_exchange_strong(&reserve[k], &none, fresh)) munmap(fresh, piece.mapped);
        held += reserve[k] != NULL;
    }
    return held;
}

int host_reserve_is_whole(void) { return !limited || refill_reserve() == PIECES; }

int room_make(int failures) {
    for (int k = 0; k < PIECES; k++) {
        void *held = atomic_exchange(&reserve[k], NULL);
        if (held) return munmap(held, piece.mapped) == 0;
    }
    /* Another thread may have the room for a moment: malloc maps an arena, and drops it if it is not aligned. */
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    return failures < RETRIES;
}

void *__wrap_mmap(void *address, size_t bytes, int protection, int flags, int file, off_t offset) {
    if (!address && bytes == TABLE_BYTES && protection == PROT_NONE && tables_to_place > 0)
        return TABLES_AT + --tables_to_place * TABLE_BYTES;
    for (int failures = 1;; failures++) {
        void *mapped = __real_mmap(address, bytes, protection, flags, file, offset);
        if (mapped != MAP_FAILED || errno != ENOMEM || !limited) return mapped;
        if (!room_make(failures)) {
            errno = ENOMEM;
            return MAP_FAILED;
        }
    }
}

/* ---- Entering ----------------------------------------------------------- */

static qg_status refuse(room needed, const char *purpose) {
    char message[200];
    const int address_space = !is_free((room){needed.mapped, 0});
    const rlim_t limit = limit_of(address_space ? RLIMIT_AS : RLIMIT_DATA);
    const size_t kib = (address_space ? needed.mapped : needed.writable) >> 10;
    if (limit == RLIM_INFINITY)
        snprintf(message, sizeof message, "qmdgraph needs %zu KiB %s, and the system refuses it", kib, purpose);
    else
        snprintf(message, sizeof message, "qmdgraph needs %zu KiB %s, beside the program's own, and ulimit -%c is %zu",
                 kib, purpose, address_space ? 'v' : 'd', (size_t)limit >> 10);
    return host_fail(QG_LIMIT, message);
}

static qg_status start_runtime(void) {
    enum { FIRST_THREADS = 8 };
    const size_t stacks = FIRST_THREADS * threads_stack_bytes();
    tables_to_place = can_place_tables() ? TABLES : 0;
    const size_t tables = (TABLES - tables_to_place) * TABLE_BYTES;
    const room needed = {to_start.mapped + tables + stacks + PIECES * piece.mapped,
                         to_start.writable + stacks + PIECES * piece.writable};
    host_read_limits();
    if (limited && !(is_free(needed) && host_reserve_is_whole())) return refuse(needed, "to start");
    if (threads_start_runtime(limited) != 0)
        return host_fail(QG_LIMIT, "qmdgraph cannot start a thread; see whether ulimit -u is too low");
    return QG_OK;
}

/* Go runs its scheduler on the caller's stack. */
static int has_stack(void) {
    static _Thread_local uintptr_t bottom;
    if (!bottom) {
        pthread_attr_t attributes;
        void *address;
        size_t bytes;
        bottom = 1; /* if the system does not say */
        if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
            if (pthread_attr_getstack(&attributes, &address, &bytes) == 0) bottom = (uintptr_t)address;
            pthread_attr_destroy(&attributes);
        }
    }
    /* A coroutine's stack may lie below the thread's; the difference then wraps round, and passes. */
    return (uintptr_t)__builtin_frame_address(0) - bottom >= LEAST_STACK;
}

static atomic_int started;

void host_end_loading(void) {
    host_read_limits();
    started = !threads_end_loading() || (!limited && start_runtime() == QG_OK);
}

qg_status host_find_room(void) {
    static pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER;
    if (!has_stack()) return host_fail(QG_LIMIT, "qmdgraph needs 16 KiB of free stack; raise ulimit -s");
    if (!started) {
        pthread_mutex_lock(&starting);
        const qg_status status = started ? QG_OK : start_runtime();
        started = status == QG_OK;
        pthread_mutex_unlock(&starting);
        if (status != QG_OK) return status;
    }
    return !limited || refill_reserve() > 0 ? QG_OK : refuse(piece, "to go on");
}
