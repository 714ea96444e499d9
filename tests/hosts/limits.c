/* Works under whatever ulimit it is given, and prints the status of each of three steps; every answer is checked.
 * The arguments are a job, its size, and the threads. With a fourth, the host takes all that is left for step 2. */
#define _GNU_SOURCE
#include <sys/mman.h>
#include <unistd.h>

#include "check.h"

#define TRY(call)                     \
    do {                              \
        const qg_status got = (call); \
        if (got) return got;          \
    } while (0)

static qg_context *context;
static qg_result *result;
static ring r;

static qg_status density(const char *method) {
    qg_density_options options;
    double energy;
    TRY(qg_density_options_init(&options, sizeof options));
    options.method = method;
    TRY(qg_density_csr(context, r.n, r.offsets, r.indices, r.values, 2 * r.n, 0, r.n / 2, &options, &result));
    TRY(qg_result_real(context, result, "band_energy", &energy));
    CHECK(is_near(energy, band_energy(&r)));
    return QG_OK;
}

static qg_status matching(void) {
    qg_matrix *matrix;
    qg_graph *graph;
    qg_table *table;
    int64_t rows;
    TRY(qg_matrix_from_csr(context, r.n, r.n, r.offsets, r.indices, r.values, 2 * r.n, 0, &matrix));
    TRY(qg_graph_from_matrix(context, matrix, 0, &graph));
    TRY(qg_matching(context, graph, &result));
    TRY(qg_result_table(context, result, "vertices", &table));
    TRY(qg_table_shape(context, table, &rows, NULL));
    CHECK(rows == r.n);
    return QG_OK; /* and the handles pile up */
}

static qg_status step(const char *job, int threads) {
    if (!context) TRY(qg_context_create(&context));
    TRY(qg_context_set_threads(context, threads));
    TRY(strcmp(job, "matching") ? density(job) : matching());
    return qg_result_destroy(context, result);
}

static struct {
    void *address;
    size_t bytes;
} taken[64];

static void take_all(void) {
    for (size_t bytes = (size_t)1 << 33, k = 0; bytes >= 4096; bytes /= 2, k++) {
        void *address = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (address != MAP_FAILED) taken[k].address = address, taken[k].bytes = bytes;
    }
}

static void give_back(void) {
    for (int k = 0; k < 64; k++)
        if (taken[k].bytes) munmap(taken[k].address, taken[k].bytes), taken[k].bytes = 0;
}

int main(int argc, char **argv) {
    CHECK(argc >= 4);
    /* Without room for its own arrays, it takes the smallest system. */
    const size_t n = atoi(argv[2]), own = 40 * n + (n <= 4000 ? 8 * n * n : 0) + (1 << 20);
    void *volatile room = malloc(own);
    const int fits = room != NULL;
    free(room);
    r = make_ring(fits ? n : 4, 0.5);
    for (int k = 0; k < 3; k++) {
        if (k == 1 && argc > 4) take_all();
        const qg_status status = step(argv[1], atoi(argv[3]));
        give_back();
        CHECK(status == QG_OK || (status == QG_LIMIT && strlen(qg_last_error(NULL)) > 20));
        CHECK(write(1, &"0123"[status], 1) == 1);
    }
    return 0;
}
