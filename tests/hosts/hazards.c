/* The ways in which a Go library can harm its host. The argument names one. */
#define _GNU_SOURCE
#include <dirent.h>
#include <fenv.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "check.h"

static qg_context *context;
static ring small, slow;

static qg_status solve(qg_context *c, const ring *r, const char *method) {
    qg_density_options options;
    qg_result *result;
    double energy;
    qg_status status = qg_density_options_init(&options, sizeof options);
    options.method = method;
    if (!status) status = qg_density_csr(c, r->n, r->offsets, r->indices, r->values, 2 * r->n, 0, r->n / 2, &options, &result);
    if (status) return status;
    OK(qg_result_real(c, result, "band_energy", &energy));
    CHECK(is_near(energy, band_energy(r)));
    return qg_result_destroy(c, result);
}

/* Runs a callback in the middle of a solve that is far too long to finish. */
static void interrupt_with(qg_progress_callback callback, void *data) {
    OK(qg_context_set_progress(context, callback, data));
    EXPECT(solve(context, &slow, "dense"), QG_CANCELLED, "cancelled");
    OK(qg_context_set_progress(context, NULL, NULL));
}

static long resident_kilobytes(void) {
    long pages;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(fscanf(file, "%*d %ld", &pages) == 1);
    fclose(file);
    return pages * sysconf(_SC_PAGESIZE) / 1024;
}

static int spoil_indices(const qg_progress *progress) {
    ring *r = progress->data;
    for (int k = 0; strcmp(progress->stage, "SP2") == 0 && k < 2 * r->n; k += 2) r->indices[k] = 1 << 30;
    return 0;
}

/* Changing H under a call's feet sends every worker out of bounds. */
static void panic(void) {
    ring r = make_ring(400000, 0.5);
    OK(qg_context_set_threads(context, 4));
    OK(qg_context_set_progress(context, spoil_indices, &r));
    EXPECT(solve(context, &r, "sparse"), QG_FAILED, "index out of range");
    OK(solve(NULL, &small, "auto"));
}

static void out_of_memory(void) {
    ring huge = make_ring(1000000, 0.5), filling = make_ring(3000, 0.97);
    EXPECT(solve(context, &huge, "dense"), QG_LIMIT, "would need 20 TB");
    OK(qg_context_set_memory_limit(context, 3000000));
    EXPECT(solve(context, &filling, "sparse"), QG_LIMIT, "fill-in");
    OK(solve(context, &small, "sparse"));
}

static void forked(void) {
    int status;
    OK(solve(context, &small, "auto"));
    if (fork() == 0) {
        EXPECT(solve(context, &small, "auto"), QG_FORKED, "spawn");
        CHECK(strstr(qg_last_error(context), "spawn") && qg_context_destroy(context) == QG_FORKED);
        _exit(0);
    }
    CHECK(wait(&status) > 0 && status == 0);
    OK(solve(context, &small, "auto"));
}

static int has_hosts_rounding(const qg_progress *progress) {
    (void)progress;
    CHECK(fegetround() == FE_UPWARD);
    return 1;
}

static void floating_point(void) {
    size_t bytes = small.n * small.n * sizeof(double);
    double *before = malloc(bytes), *after = malloc(bytes), p[4];
    const double denormal[4] = {0, -1e-310, -1e-310, 0};
    OK(qg_density_array(context, small.n, small.dense, small.n, small.n / 2, before, small.n, NULL, NULL));
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040); /* flush to zero, as -ffast-math does */
#endif
    fesetround(FE_UPWARD);
    interrupt_with(has_hosts_rounding, NULL);
    feclearexcept(FE_ALL_EXCEPT);
    int traps = feenableexcept(FE_ALL_EXCEPT) < 0 ? 0 : FE_ALL_EXCEPT;
    OK(qg_context_set_threads(context, 5));
    OK(qg_density_array(context, small.n, small.dense, small.n, 100, after, small.n, NULL, NULL));
    OK(qg_density_array(context, 2, denormal, 2, 1, p, 2, NULL, NULL));
    CHECK(fegetexcept() == traps && fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT));
    fesetenv(FE_DFL_ENV);
    CHECK(memcmp(before, after, bytes) == 0 && is_near(p[1], 0.5));
}

/* Counts the threads that are running, and joins the cores that those may use. */
static int running_threads(cpu_set_t *cores) {
    int count = 0;
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *task; (task = readdir(tasks));) {
        char path[300], state = 0;
        cpu_set_t own;
        snprintf(path, sizeof path, "/proc/self/task/%s/stat", task->d_name);
        FILE *file = atoi(task->d_name) ? fopen(path, "r") : NULL;
        if (!file) continue;
        if (fscanf(file, "%*d %*s %c", &state) == 1 && state == 'R' && !sched_getaffinity(atoi(task->d_name), sizeof own, &own)) {
            count++;
            CPU_OR(cores, cores, &own);
        }
        fclose(file);
    }
    closedir(tasks);
    return count;
}

typedef struct {
    int samples, histogram[64];
    cpu_set_t cores;
} census;

static int take_census(const qg_progress *progress) {
    census *c = progress->data;
    if (strcmp(progress->stage, "SP2") == 0) c->samples++, c->histogram[running_threads(&c->cores) % 64]++;
    return c->samples == 9;
}

/* Prints how many threads mostly work, on how many cores, and how many run afterwards. */
static void threads(void) {
    census c = {0};
    if (getenv("SET_LATE")) setenv("OMP_NUM_THREADS", getenv("SET_LATE"), 1);
    interrupt_with(take_census, &c);
    int usual = 0, idle = 64, cores = CPU_COUNT(&c.cores);
    for (int count = 0; count < 64; count++)
        if (c.histogram[count] > c.histogram[usual]) usual = count;
    for (int look = 0; look < 500 && idle > 0; look++, usleep(10000)) idle = running_threads(&c.cores) - 1;
    printf("%d %d %d\n", usual, cores, idle);
}

static _Thread_local int reports;

static int count_reports(const qg_progress *progress) {
    CHECK(progress->size == sizeof *progress && progress->data == (void *)1 && progress->fraction <= 1);
    INVALID(qg_context_set_threads(context, 1), "in use");
    OK(solve(NULL, &small, "sparse"));
    return ++reports == 3;
}

static void callbacks(void) {
    OK(qg_context_set_threads(context, 4));
    interrupt_with(count_reports, (void *)1);
    CHECK(reports == 3);
}

static void *solve_many(void *size) {
    qg_context *own;
    ring r = make_ring((int)(intptr_t)size, 0.5);
    char expected[40];
    snprintf(expected, sizeof expected, "the %d orbitals", r.n);
    OK(qg_context_create(&own));
    for (int step = 0; step < 100; step++) {
        OK(solve(step % 2 ? own : NULL, &r, "auto"));
        INVALID(qg_density_array(own, r.n, r.dense, r.n, -1, r.dense, r.n, NULL, NULL), expected);
    }
    OK(qg_context_destroy(own));
    return NULL;
}

static void two_threads(void) {
    pthread_t other;
    CHECK(pthread_create(&other, NULL, solve_many, (void *)300) == 0);
    solve_many((void *)200);
    CHECK(pthread_join(other, NULL) == 0);
}

static void memory_between_calls(void) {
    ring step = make_ring(40, 0.5), large = make_ring(200000, 0.5);
    long early = 0;
    for (int i = 0; i < 10000; i++) {
        OK(solve(context, &step, i % 2 ? "dense" : "sparse"));
        if (i == 4500) early = resident_kilobytes();
    }
    CHECK(resident_kilobytes() < early + 8000);
    OK(solve(context, &large, "sparse"));
    CHECK(resident_kilobytes() > early + 100000);
    OK(qg_context_destroy(context));
    CHECK(resident_kilobytes() < early + 30000);
    OK(solve(NULL, &large, "sparse"));
    while (resident_kilobytes() > early + 30000) usleep(100000); /* goes back by itself when idle */
}

static int cancel(const qg_progress *progress) { return progress != NULL; }

static void failed_call(void) {
    int n = slow.n;
    double *p = malloc(n * n * sizeof *p);
    qg_result *result = NULL;
    qg_density_options options;
    memcpy(p, slow.dense, n * n * sizeof *p);
    OK(qg_density_options_init(&options, sizeof options));
    options.method = "dense";
    EXPECT(qg_density_array(context, 200, small.dense, 200, 50, p, 200, NULL, &result), QG_NOT_CONVERGED, "no gap");
    OK(qg_context_set_progress(context, cancel, NULL));
    EXPECT(qg_density_array(context, n, slow.dense, n, n / 2, p, n, &options, &result), QG_CANCELLED, "cancelled");
    CHECK(result == NULL && memcmp(p, slow.dense, n * n * sizeof *p) == 0);
}

static volatile sig_atomic_t alarms;

static void use_much_stack(int signal) {
    volatile char buffer[12000];
    for (size_t i = 0; i < sizeof buffer; i++) buffer[i] = (char)signal;
    alarms++;
}

static void signal_handlers(void) {
    const struct itimerval often = {{0, 1000}, {0, 1000}};
    ring r = make_ring(3000, 0.5);
    signal(SIGALRM, use_much_stack);
    CHECK(setitimer(ITIMER_REAL, &often, NULL) == 0);
    while (alarms < 500) OK(solve(context, &r, "sparse"));
}

int main(int argc, char **argv) {
#define HAZARD(name) {#name, name}
    const struct {
        const char *name;
        void (*run)(void);
    } hazards[] = {HAZARD(panic),     HAZARD(out_of_memory), HAZARD(forked),      HAZARD(floating_point),       HAZARD(threads),
                   HAZARD(callbacks), HAZARD(two_threads),   HAZARD(failed_call), HAZARD(memory_between_calls), HAZARD(signal_handlers)};
    small = make_ring(200, 0.5);
    slow = make_ring(3500, 0.99);
    OK(qg_context_create(&context));
    for (size_t i = 0; argc == 2 && i < sizeof hazards / sizeof *hazards; i++) {
        if (strcmp(argv[1], hazards[i].name) == 0) {
            hazards[i].run();
            return 0;
        }
    }
    return 2;
}
