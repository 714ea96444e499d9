/* Prints the microseconds that a call of the C interface adds to the kernel's own time. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <time.h>

#include <qmdgraph.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

int main(void) {
    enum { BATCHES = 50, CALLS = 1000 };
    const int64_t offsets[] = {0, 1, 2};
    const int32_t indices[] = {1, 0};
    const double values[] = {-1, -1};
    double least = 1;
    for (int batch = 0; batch < BATCHES; batch++) {
        double added = 0;
        for (int call = 0; call < CALLS; call++) {
            qg_result *result;
            double kernel, began = now();
            if (qg_density_csr(NULL, 2, offsets, indices, values, 2, 0, 1, NULL, &result)) return 1;
            added += now() - began;
            if (qg_result_real(NULL, result, "seconds", &kernel) || qg_result_destroy(NULL, result)) return 1;
            added -= kernel;
        }
        if (added / CALLS < least) least = added / CALLS;
    }
    printf("%.2f\n", 1e6 * least);
    return 0;
}
