/* What the C hosts share: checks, and a Hamiltonian with a known energy. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <qmdgraph.h>

#define CHECK(condition)                                                 \
    do {                                                                 \
        if (!(condition)) {                                              \
            fprintf(stderr, "line %d: not %s\n", __LINE__, #condition);  \
            exit(1);                                                     \
        }                                                                \
    } while (0)

#define EXPECT(call, status, words)                                                         \
    do {                                                                                    \
        qg_status got = (call);                                                             \
        if (got != (status) || !strstr(qg_last_error(NULL), words)) {                       \
            fprintf(stderr, "line %d: status %d, %s\n", __LINE__, got, qg_last_error(NULL)); \
            exit(1);                                                                        \
        }                                                                                   \
    } while (0)

#define OK(call) EXPECT(call, QG_OK, "")
#define INVALID(call, words) EXPECT(call, QG_INVALID_INPUT, words)

/* A ring with bonds of -1 and -weak in turn, in rows of two entries. */
typedef struct {
    int n;
    double weak;
    int64_t *offsets;
    int32_t *indices;
    double *values, *dense;
} ring;

static inline ring make_ring(int n, double weak) {
    ring r = {n, weak, calloc(n + 1, 8), calloc(2 * n, 4), calloc(2 * n, 8), n <= 4000 ? calloc(n * n, 8) : NULL};
    for (int i = 0; i < n; i++) {
        int wraps = i == 0 || i == n - 1; /* keeps the columns ascending */
        r.offsets[i + 1] = 2 * (i + 1);
        r.indices[2 * i + wraps] = (i + n - 1) % n;
        r.values[2 * i + wraps] = i % 2 ? -1 : -weak;
        r.indices[2 * i + !wraps] = (i + 1) % n;
        r.values[2 * i + !wraps] = i % 2 ? -weak : -1;
        for (int k = 2 * i; r.dense && k < 2 * i + 2; k++) r.dense[i * n + r.indices[k]] = r.values[k];
    }
    return r;
}

static inline double band_energy(const ring *r) {
    double sum = 0;
    for (int k = 0; k < r->n / 2; k++) sum -= sqrt(1 + r->weak * r->weak + 2 * r->weak * cos(4 * acos(-1) * k / r->n));
    return sum;
}

static inline int is_near(double got, double want) { return fabs(got - want) <= 1e-6 * fabs(want); }
