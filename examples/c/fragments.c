/* Finds a water molecule that lies across the face of its cell, and a hydrogen atom. */
#include <stdio.h>

#include <qmdgraph.h>

int main(void) {
    const int32_t elements[] = {8, 1, 1, 1};
    const double positions[] = {0.1, 5, 5, 9.3, 5.5, 5, 0.9, 5.5, 5, 5, 5, 5};
    const double cell[] = {10, 0, 0, 0, 10, 0, 0, 0, 10};
    int32_t labels[4];
    int64_t fragments;
    qg_atoms atoms;
    qg_result *result;

    qg_atoms_init(&atoms, sizeof atoms);
    atoms.n = 4, atoms.elements = elements, atoms.positions = positions, atoms.cell = cell;
    if (qg_fragments_array(NULL, &atoms, labels, NULL, &result) != QG_OK ||
        qg_result_integer(NULL, result, "fragments", &fragments) != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        return 1;
    }
    qg_result_destroy(NULL, result);
    printf("%d fragments, labels %d apart\n", (int)fragments, (int)(labels[3] - labels[1]));
    return 0;
}
