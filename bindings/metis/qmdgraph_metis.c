/* METIS's graph partitioning calls, answered by qmdgraph. BSD-3-Clause.
 *
 * Compile this file against the metis.h that the program uses: the widths of
 * idx_t and real_t, and the slots of the options, differ between builds. Link it
 * before libmetis, which then serves only the other calls. docs/metis.md is its manual. */
#include <metis.h>
#include <qmdgraph.h>
#include <stdlib.h>
#include <string.h>

#if IDXTYPEWIDTH == 64
#define partition_array qg_partition_array64
#else
#define partition_array qg_partition_array
#endif

/* The arguments that the two calls share. */
#define PARAMETERS \
    idx_t *nvtxs, idx_t *ncon, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *vsize, idx_t *adjwgt, idx_t *nparts, \
    real_t *tpwgts, real_t *ubvec, idx_t *options, idx_t *objval, idx_t *part
#define ARGUMENTS nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt, nparts, tpwgts, ubvec, options, objval, part

static idx_t option(const idx_t *options, int slot, idx_t usual) {
    return options && options[slot] != -1 ? options[slot] : usual;
}

static int metis_status(qg_status status) {
    switch (status) {
    case QG_OK: return METIS_OK;
    case QG_INVALID_INPUT: return METIS_ERROR_INPUT;
    case QG_LIMIT: return METIS_ERROR_MEMORY;
    default: return METIS_ERROR;
    }
}

/* The tightest tolerance holds for all constraints. METIS's defaults depend on the call. */
static double imbalance_of(int kway, idx_t ncon, const real_t *ubvec, const idx_t *options) {
    if (!ubvec) return (double)option(options, METIS_OPTION_UFACTOR, kway ? 30 : ncon == 1 ? 1 : 10) / 1000;
    double least = ubvec[0];
    for (idx_t c = 1; c < ncon; c++) least = ubvec[c] < least ? ubvec[c] : least;
    /* A float holds 1.03 as a little less. */
    return least >= 1 ? least - 1 + 1e-7 : -1;
}

/* For METIS a tolerance is a wish: where the weights do not fit it, the call still succeeds.
 * Returns the imbalance that the last error suggests, or 0 if it was of another kind. */
static double suggested_imbalance(void) {
    static const char advice[] = "raise the imbalance to ";
    const char *text = strstr(qg_last_error(NULL), advice);
    if (!text) return 0;
    /* Not strtod, whose decimal point depends on the program's locale. */
    double value = 0, place = 1;
    for (text += sizeof advice - 1; *text >= '0' && *text <= '9'; text++) value = 10 * value + (*text - '0');
    if (*text == '.')
        for (text++; *text >= '0' && *text <= '9'; text++) value += (*text - '0') * (place /= 10);
    for (int power = *text == 'e' ? atoi(text + 1) : 0; power != 0; power += power < 0 ? 1 : -1)
        value *= power < 0 ? 0.1 : 10;
    return value + 1e-9;
}

static int partition(int kway, PARAMETERS) {
    if (!nvtxs || !ncon || !nparts || !objval || *nvtxs < 0 || *ncon < 1 || *nparts < 1) return METIS_ERROR_INPUT;
    idx_t objective = option(options, METIS_OPTION_OBJTYPE, METIS_OBJTYPE_CUT);
    idx_t base = option(options, METIS_OPTION_NUMBERING, 0);
    int volume = kway && objective == METIS_OBJTYPE_VOL;
    if ((!volume && objective != METIS_OBJTYPE_CUT) || (base != 0 && base != 1)) return METIS_ERROR_INPUT;
    if (*nvtxs == 0) {
        *objval = 0;
        return METIS_OK;
    }

    qg_partition_options o;
    qg_status status = qg_partition_options_init(&o, sizeof o);
    if (status) return metis_status(status);
    o.objective = volume ? "volume" : "cut";
    o.imbalance = imbalance_of(kway, *ncon, ubvec, options);
    o.contiguous = kway && option(options, METIS_OPTION_CONTIG, 0);
    o.seed = (uint64_t)option(options, METIS_OPTION_SEED, 0);
    o.constraints = vwgt ? *ncon : 1;

    /* With more parts than vertices, each vertex gets a block, and the later blocks stay empty. */
    idx_t parts = *nparts < *nvtxs ? *nparts : *nvtxs;
    double *targets = NULL;
    if (tpwgts) {
        o.targets_length = parts * o.constraints;
        o.targets = targets = malloc((size_t)o.targets_length * sizeof *targets);
        if (!targets) return METIS_ERROR_MEMORY;
        for (int64_t i = 0; i < o.targets_length; i++) targets[i] = tpwgts[vwgt ? i : i * *ncon];
    }

    qg_result *result = NULL;
    for (int tries = 0; tries < 32; tries++) {
        status = partition_array(NULL, *nvtxs, xadj, adjncy, vwgt, vsize, adjwgt, (int)base, parts, part, &o, &result);
        double suggested = status == QG_INVALID_INPUT ? suggested_imbalance() : 0;
        if (suggested == 0) break;
        o.imbalance = suggested > 1.25 * o.imbalance + 0.001 ? suggested : 1.25 * o.imbalance + 0.001;
    }
    free(targets);
    if (status) return metis_status(status);

    int64_t value = 0;
    status = qg_result_integer(NULL, result, o.objective, &value);
    qg_result_destroy(NULL, result);
    *objval = (idx_t)value;
    return metis_status(status);
}

int METIS_PartGraphKway(PARAMETERS) { return partition(1, ARGUMENTS); }

int METIS_PartGraphRecursive(PARAMETERS) { return partition(0, ARGUMENTS); }

int METIS_SetDefaultOptions(idx_t *options) {
    if (!options) return METIS_ERROR_INPUT;
    for (int slot = 0; slot < METIS_NOPTIONS; slot++) options[slot] = -1;
    return METIS_OK;
}

/* The names under which Fortran compilers look for an external procedure. */
#define FORTRAN(lower, UPPER, parameters, call) \
    int lower parameters { return call; } \
    int lower##_ parameters { return call; } \
    int lower##__ parameters { return call; } \
    int UPPER parameters { return call; }

FORTRAN(metis_partgraphkway, METIS_PARTGRAPHKWAY, (PARAMETERS), partition(1, ARGUMENTS))
FORTRAN(metis_partgraphrecursive, METIS_PARTGRAPHRECURSIVE, (PARAMETERS), partition(0, ARGUMENTS))
FORTRAN(metis_setdefaultoptions, METIS_SETDEFAULTOPTIONS, (idx_t *options), METIS_SetDefaultOptions(options))
