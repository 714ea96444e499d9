/* Each kernel's options, as a C caller sets them, on rings whose answers are known. */
#include "check.h"

enum { N = 200 };

static double figure(const qg_result *result, const char *name) {
    double value;
    OK(qg_result_real(NULL, result, name, &value));
    return value;
}

static qg_result *solve_ring(const ring *r, const qg_density_options *options) {
    qg_result *result;
    OK(qg_density_csr(NULL, r->n, r->offsets, r->indices, r->values, 2 * r->n, 0, r->n / 2, options, &result));
    return result;
}

static void steps_of_a_solver(const char *method, int parts) {
    qg_density_options options;
    OK(qg_density_options_init(&options, sizeof options));
    OK(qg_solver_create(NULL, &options.solver));
    options.method = method;
    options.parts = parts;
    for (int step = 0; step < 4; step++) {
        ring r = make_ring(step < 3 ? N : 2 * N, 0.3 + 0.002 * step);
        qg_result *result = solve_ring(&r, &options);
        CHECK(is_near(figure(result, "band_energy"), band_energy(&r)));
        CHECK(figure(result, "warm") == (step == 1 || step == 2));
        CHECK(parts == 0 || figure(result, "parts") == parts);
        OK(qg_result_destroy(NULL, result));
    }
    OK(qg_solver_destroy(NULL, options.solver));
    double h = 1;
    INVALID(qg_density_array(NULL, 1, &h, 1, 1, &h, 1, &options, NULL), "solver has been destroyed");
}

/* S = 2 I halves every level, so Tr PH is half of the ring's energy, and Tr PHP a quarter. */
static void overlap_and_energy_weighted(const ring *r) {
    static double s[N][N], w[N][N];
    qg_density_options options;
    qg_matrix *overlap, *weighted;
    for (int i = 0; i < N; i++) s[i][i] = 2;
    OK(qg_matrix_from_dense(NULL, N, N, s[0], N, QG_ROW_MAJOR, &overlap));
    OK(qg_density_options_init(&options, sizeof options));
    options.overlap = overlap;
    options.energy_weighted = 1;
    qg_result *result = solve_ring(r, &options);
    CHECK(is_near(figure(result, "band_energy"), band_energy(r) / 2));
    OK(qg_result_matrix(NULL, result, "energy_weighted", &weighted));
    OK(qg_matrix_to_dense(NULL, weighted, N, N, w[0], N, QG_ROW_MAJOR));
    double trace = 0;
    for (int i = 0; i < N; i++) trace += w[i][i];
    CHECK(fabs(trace / (band_energy(r) / 4) - 1) < 1e-5);

    s[7][7] = -2;
    OK(qg_matrix_from_dense(NULL, N, N, s[0], N, QG_ROW_MAJOR, &overlap));
    options.overlap = overlap;
    INVALID(qg_density_array(NULL, N, r->dense, N, N / 2, w[0], N, &options, NULL), "overlap");
}

/* A ring of equal bonds is a metal, with levels -2 cos k and, half filled, mu = 0. */
static void temperature(void) {
    ring metal = make_ring(N, 1);
    qg_density_options options;
    OK(qg_density_options_init(&options, sizeof options));
    options.kt = 0.1;
    double energy = 0;
    for (int k = 0; k < N; k++) {
        double level = -2 * cos(2 * acos(-1) * k / N);
        energy += level / (1 + exp(level / options.kt));
    }
    qg_result *result = solve_ring(&metal, &options);
    CHECK(fabs(figure(result, "band_energy") / energy - 1) < 1e-5);
    CHECK(fabs(figure(result, "chemical_potential")) < 1e-4);
}

static void partition_options(const ring *r) {
    static int64_t offsets[N + 1], indices[2 * N], blocks[N];
    static int32_t stripes[N];
    for (int i = 0; i <= N; i++) offsets[i] = r->offsets[i] + 1;
    for (int k = 0; k < 2 * N; k++) indices[k] = r->indices[k] + 1;
    for (int i = 0; i < N; i++) stripes[i] = i % 2;

    qg_partition_options options;
    qg_result *result;
    const int32_t architecture[] = {2, 2}, distances[] = {1, 10};
    OK(qg_partition_options_init(&options, sizeof options));
    options.levels = 2, options.architecture = architecture, options.distances = distances;
    OK(qg_partition_array64(NULL, N, offsets, indices, NULL, NULL, NULL, 1, 0, blocks, &options, &result));
    CHECK(figure(result, "parts") == 4 && figure(result, "cut") == 4 && figure(result, "mapping_cost") == 22);
    for (int i = 0; i < N; i++) CHECK(blocks[i] >= 1 && blocks[i] <= 4);

    qg_graph *graph;
    OK(qg_graph_from_csr64(NULL, N, offsets, indices, NULL, NULL, NULL, 2 * N, 1, &graph));
    OK(qg_partition_options_init(&options, sizeof options));
    options.method = "score", options.initial = stripes, options.initial_length = N;
    OK(qg_partition(NULL, graph, 2, &options, &result));
    CHECK(figure(result, "cut") == N && figure(result, "core_halo_cost") == 2.0 * N * N * N);
    options.initial_length = N - 1;
    INVALID(qg_partition(NULL, graph, 2, &options, &result), "199");
    OK(qg_graph_destroy(NULL, graph));

    indices[0] = N / 2;
    INVALID(qg_partition_array64(NULL, N, offsets, indices, NULL, NULL, NULL, 1, 2, blocks, NULL, NULL), "one-way edge");
}

/* The ring's strong bonds are a perfect matching, and no vertex can have more. */
static void match_options(const ring *r) {
    static double weights[2 * N];
    static int32_t capacities[N];
    for (int k = 0; k < 2 * N; k++) weights[k] = -r->values[k];
    qg_match_options options;
    qg_result *result;
    OK(qg_match_options_init(&options, sizeof options));
    options.algorithm = "lazy", options.alpha = 1, options.bound = 1;
    OK(qg_match_csr(NULL, N, r->offsets, r->indices, weights, 2 * N, 0, 1, &options, &result));
    CHECK(figure(result, "objective") == N && fabs(figure(result, "upper_bound") / N - 1) < 1e-3);
    capacities[1] = capacities[2] = 2;
    options.capacities = capacities, options.capacities_length = N;
    OK(qg_match_csr(NULL, N, r->offsets, r->indices, weights, 2 * N, 0, 0, &options, &result));
    CHECK(figure(result, "matched") == 1 && figure(result, "objective") == 2 * r->weak);
    INVALID(qg_match_csr(NULL, N, r->offsets, r->indices, r->values, 2 * N, 0, 1, NULL, &result), "weight");
}

static void screen_and_assign(void) {
    const double factors[] = {1, 0, 1e-3, 1}, ones[] = {1, 1, 1, 1}, speeds[] = {1, 3};
    qg_matrix *schwarz, *density;
    qg_screen_options screening;
    qg_result *result;
    OK(qg_matrix_from_dense(NULL, 2, 2, factors, 2, QG_ROW_MAJOR, &schwarz));
    OK(qg_matrix_from_dense(NULL, 2, 2, ones, 2, QG_ROW_MAJOR, &density));
    OK(qg_screen_options_init(&screening, sizeof screening));
    screening.threshold = 1e-4;
    OK(qg_screen(NULL, schwarz, density, &screening, &result));
    CHECK(figure(result, "tasks") == 3 && figure(result, "quartets") == 5);

    qg_assign_options options;
    int32_t owners[4];
    const int32_t capacities[] = {1, 1};
    OK(qg_assign_options_init(&options, sizeof options));
    options.speeds = speeds;
    OK(qg_assign_array(NULL, 4, ones, 2, owners, &options, &result));
    CHECK(figure(result, "makespan") == 1 && owners[0] + owners[1] + owners[2] + owners[3] == 3);
    options.capacities = capacities;
    INVALID(qg_assign_array(NULL, 4, ones, 2, owners, &options, NULL), "add up to 2");
}

/* Two hydrogen atoms part, by their listed bond order. */
static void fragments_of_steps(void) {
    const int32_t types[] = {2, 1, 2}, pairs[] = {1, 3}, mask[] = {0, 1, 1};
    double order = 0.9;
    int32_t labels[3];
    char reaction[32];
    qg_atoms atoms;
    qg_fragments_options options;
    qg_result *result;
    qg_table *table;
    OK(qg_atoms_init(&atoms, sizeof atoms));
    OK(qg_fragments_options_init(&options, sizeof options));
    OK(qg_solver_create(NULL, &options.solver));
    atoms.n = 3, atoms.elements = types, atoms.pairs = pairs, atoms.orders = &order, atoms.pair_count = 1, atoms.base = 1;
    options.types = "Ar,H", options.min_orders = "H-H=0.6";
    OK(qg_fragments_array(NULL, &atoms, labels, &options, NULL));
    CHECK(labels[0] == 1 && labels[1] == 2 && labels[2] == 1);
    order = 0.5;
    OK(qg_fragments_array(NULL, &atoms, NULL, &options, &result));
    OK(qg_result_table(NULL, result, "reactions", &table));
    OK(qg_table_texts(NULL, table, "reaction", reaction, 1, sizeof reaction));
    CHECK(figure(result, "frame") == 1 && !strcmp(reaction, "H2 → 2 H"));
    options.mask = mask, options.mask_length = 3;
    OK(qg_fragments_array(NULL, &atoms, labels, &options, NULL));
    options.types = "Ar";
    INVALID(qg_fragments_array(NULL, &atoms, labels, &options, NULL), "atom 1 (counting from 1) has the type 2");
    CHECK(labels[0] == 0 && labels[1] == 1 && labels[2] == 2);
}

static void maximum_matching(const ring *r) {
    qg_matrix *matrix;
    qg_graph *graph;
    qg_result *result;
    OK(qg_matrix_from_csr(NULL, N, N, r->offsets, r->indices, r->values, 2 * N, 0, &matrix));
    OK(qg_graph_from_matrix(NULL, matrix, 0, &graph));
    OK(qg_matching(NULL, graph, &result));
    CHECK(figure(result, "matched") == N / 2);
}

/* The first two orbitals are one function, so S has one direction to drop. */
static void eigen_and_cutoff(void) {
    const double s[9] = {1, 1, 0, 1, 1, 0, 0, 0, 1}, h[9] = {-2, -2, 0, -2, -2, 0, 0, 0, 1};
    double p[9];
    qg_matrix *overlap;
    qg_result *result;
    qg_density_options options;
    OK(qg_matrix_from_dense(NULL, 3, 3, s, 3, QG_ROW_MAJOR, &overlap));
    OK(qg_density_options_init(&options, sizeof options));
    options.method = "eigen", options.overlap = overlap, options.overlap_cutoff = 1e-6;
    OK(qg_density_array(NULL, 3, h, 3, 1, p, 3, &options, &result));
    CHECK(figure(result, "dropped") == 1 && is_near(figure(result, "band_energy"), -2));

    /* The struct of a program from before this option ends before it. */
    options.size = offsetof(qg_density_options, overlap_cutoff), options.overlap = NULL, options.overlap_cutoff = -1;
    OK(qg_density_array(NULL, 3, h, 3, 1, p, 3, &options, NULL));
}

/* The heavy atoms of acetate get their hydrogens; with those given, its charge is asked for, or found. */
static void acetate(void) {
    const int32_t elements[] = {6, 6, 8, 8}, hydrogens[] = {3, 0, 0, 0};
    const double positions[] = {-1.52, 0, 0, 0, 0, 0, 0.58, 1.12, 0, 0.58, -1.12, 0};
    qg_atoms atoms;
    qg_bonds_options options;
    OK(qg_atoms_init(&atoms, sizeof atoms));
    atoms.n = 4, atoms.elements = elements, atoms.positions = positions;
    for (int step = 0; step < 3; step++) {
        qg_result *result;
        double added, doubtful, charge;
        OK(qg_bonds_options_init(&options, sizeof options));
        if (step > 0) options.hydrogens = hydrogens, options.hydrogens_length = 4;
        if (step != 1) options.charge = step == 0 ? -1 : QG_CHARGE_AUTO;
        OK(qg_bonds_array(NULL, &atoms, &options, &result));
        added = figure(result, "hydrogens"), doubtful = figure(result, "doubtful"), charge = figure(result, "charge");
        CHECK(added == 3 && (step == 1 ? charge == 0 && doubtful == 1 : charge == -1 && doubtful == 0));
        OK(qg_result_destroy(NULL, result));
    }
}

static void warnings(void) {
    qg_result *result;
    qg_table *table;
    int64_t rows, width;
    char message[400];
    FILE *file = fopen("cut.xyz", "w");
    CHECK(file && fputs("1\n\nH 0 0 0\n2\n\nH 0 0 0\n", file) >= 0 && fclose(file) == 0);
    OK(qg_fragments_file(NULL, "cut.xyz", NULL, &result));
    OK(qg_result_table(NULL, result, "warnings", &table));
    OK(qg_table_shape(NULL, table, &rows, NULL));
    OK(qg_table_column(NULL, table, 0, NULL, NULL, &width));
    OK(qg_table_texts(NULL, table, "message", message, 1, sizeof message));
    CHECK(rows == 1 && width == (int64_t)strlen(message) + 1 && strstr(message, "the frames before it are kept"));
}

int main(void) {
    ring r = make_ring(N, 0.5);
    steps_of_a_solver("sparse", 0);
    steps_of_a_solver("graph", 3);
    overlap_and_energy_weighted(&r);
    temperature();
    eigen_and_cutoff();
    warnings();
    partition_options(&r);
    match_options(&r);
    screen_and_assign();
    fragments_of_steps();
    maximum_matching(&r);
    acetate();
    return 0;
}
