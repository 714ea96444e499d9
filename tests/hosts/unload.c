/* Loads the library with traps on, unloads it, and does both again. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fenv.h>
#include <unistd.h>

#include "check.h"

int main(int argc, char **argv) {
    ring r = make_ring(400, 0.5);
    double *p = malloc(400 * 400 * sizeof *p);
    CHECK(argc == 2);
    feenableexcept(FE_ALL_EXCEPT);
    int traps = fegetexcept();
    for (int round = 0; round < 20; round++) {
        __typeof__(qg_density_array) *density_array;
        void *library = dlopen(argv[1], RTLD_NOW);
        CHECK(library && fegetexcept() == traps);
        *(void **)&density_array = dlsym(library, "qg_density_array");
        p[1] = 0;
        CHECK(density_array(NULL, 400, r.dense, 400, 200, p, 400, NULL, NULL) == QG_OK && p[1] > 0.25);
        CHECK(dlclose(library) == 0);
        usleep(10000);
    }
    return 0;
}
