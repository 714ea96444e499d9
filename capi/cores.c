/* With OMP_PROC_BIND, an OpenMP runtime binds the host's main thread to one
 * core, and every thread that Go starts inherits that. The cores that the
 * process was really given are the runtime's places, so ask it for those. */
#define _GNU_SOURCE
#include "host.h"

#ifdef __linux__

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(cpu_set_t) == HOST_MASK_WORDS * sizeof(uint64_t), "a mask is a cpu_set_t");

enum { PATH_BYTES = 4096 };

/* Python extensions bring private, renamed copies, so go by the file's name. */
static int find_openmp(struct dl_phdr_info *library, size_t size, void *path) {
    (void)size;
    const char *name = library->dlpi_name;
    if (!strstr(name, "/libgomp") && !strstr(name, "/libomp.") && !strstr(name, "/libiomp")) return 0;
    snprintf(path, PATH_BYTES, "%s", name);
    return 1;
}

static void read_places(cpu_set_t *places) {
    char path[PATH_BYTES];
    void *runtime = dlopen(dl_iterate_phdr(find_openmp, path) ? path : NULL, RTLD_LAZY | RTLD_NOLOAD);
    if (!runtime) return;
    int (*count)(void) = (int (*)(void))dlsym(runtime, "omp_get_num_places");
    int (*size)(int) = (int (*)(int))dlsym(runtime, "omp_get_place_num_procs");
    void (*list)(int, int *) = (void (*)(int, int *))dlsym(runtime, "omp_get_place_proc_ids");
    for (int place = 0; count && size && list && place < count(); place++) {
        int cores[CPU_SETSIZE], n = size(place);
        if (n > CPU_SETSIZE) continue;
        list(place, cores);
        for (int i = 0; i < n; i++) CPU_SET(cores[i], places);
    }
    dlclose(runtime);
}

static void add_places(cpu_set_t *cores) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static cpu_set_t places;
    pthread_mutex_lock(&mutex);
    if (CPU_COUNT(&places) == 0) read_places(&places);
    CPU_OR(cores, cores, &places);
    pthread_mutex_unlock(&mutex);
}

int host_cores(uint64_t mask[HOST_MASK_WORDS]) {
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 0;
    if (getenv("OMP_PROC_BIND") || getenv("OMP_PLACES") || getenv("GOMP_CPU_AFFINITY") || getenv("KMP_AFFINITY"))
        add_places(&cores);
    memcpy(mask, &cores, sizeof cores);
    return CPU_COUNT(&cores);
}

void host_bind(const uint64_t mask[HOST_MASK_WORDS]) {
    cpu_set_t cores;
    memcpy(&cores, mask, sizeof cores);
    sched_setaffinity(0, sizeof cores, &cores); /* failing costs only speed */
}

#else

int host_cores(uint64_t mask[HOST_MASK_WORDS]) {
    (void)mask;
    return 0;
}

void host_bind(const uint64_t mask[HOST_MASK_WORDS]) { (void)mask; }

#endif
