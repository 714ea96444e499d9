/* A program written for METIS, which knows nothing of qmdgraph. It partitions and orders a 30 x 30 grid. */
#include <metis.h>
#include <stdio.h>

enum { SIDE = 30, N = SIDE * SIDE };
static idx_t xadj[N + 1], adjncy[4 * N], vwgt[2 * N], part[N], order[N], inverse[N];

/* Prints the status, the objective, the cut as counted here, and the vertices in block 0. */
static void show(const char *name, int status, idx_t objval) {
    long cut = 0, first = 0;
    for (idx_t v = 0; v < N; v++) {
        for (idx_t k = xadj[v]; k < xadj[v + 1]; k++) cut += part[adjncy[k]] > part[v];
        first += part[v] == 0;
    }
    printf("%s %d %ld %ld %ld\n", name, status, (long)objval, cut, first);
}

int main(void) {
    idx_t n = N, one = 1, two = 2, parts = 9, objval = 0, options[METIS_NOPTIONS], entries = 0;
    real_t tpwgts[] = {0.3f, 0.7f}, ubvec[] = {1.05f, 1.05f};
    for (idx_t v = 0; v < N; v++) {
        if (v >= SIDE) adjncy[entries++] = v - SIDE;
        if (v % SIDE > 0) adjncy[entries++] = v - 1;
        if (v % SIDE < SIDE - 1) adjncy[entries++] = v + 1;
        if (v < N - SIDE) adjncy[entries++] = v + SIDE;
        xadj[v + 1] = entries;
        vwgt[2 * v] = 1;
        vwgt[2 * v + 1] = v < N / 3 ? 4 : 1;
    }

    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_CONTIG] = 1;
    int status;
    status = METIS_PartGraphKway(&n, &one, xadj, adjncy, NULL, NULL, NULL, &parts, NULL, NULL, options, &objval, part);
    show("contiguous", status, objval);

    options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL;
    status = METIS_PartGraphKway(&n, &one, xadj, adjncy, NULL, NULL, NULL, &parts, NULL, NULL, options, &objval, part);
    show("volume", status, objval);

    status = METIS_PartGraphRecursive(&n, &one, xadj, adjncy, NULL, NULL, NULL, &two, tpwgts, NULL, NULL,
                                      &objval, part);
    show("targets", status, objval);

    status = METIS_PartGraphKway(&n, &two, xadj, adjncy, vwgt, NULL, NULL, &two, NULL, ubvec, NULL, &objval, part);
    show("weights", status, objval);

    /* One vertex outweighs all the rest, so the tolerance cannot be kept. */
    vwgt[0] = 10 * N;
    status = METIS_PartGraphKway(&n, &one, xadj, adjncy, vwgt, NULL, NULL, &two, NULL, NULL, NULL, &objval, part);
    show("lopsided", status, objval);

    status = METIS_NodeND(&n, xadj, adjncy, NULL, NULL, order, inverse);
    printf("ordering %d %ld %ld\n", status, (long)order[0], (long)order[N - 1]);
    return 0;
}
