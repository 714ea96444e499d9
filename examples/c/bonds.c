/* Finds the structure of hydrazoic acid, HN3. */
#include <stdio.h>

#include <qmdgraph.h>

int main(void) {
    const int32_t elements[] = {7, 7, 7, 1};
    const double positions[] = {0, 0, 0, 1.13, 0, 0, 2.37, 0, 0, 2.70, 0.96, 0};
    int64_t doubles, charges[4];
    qg_atoms atoms;
    qg_result *result;
    qg_table *table;

    qg_atoms_init(&atoms, sizeof atoms);
    atoms.n = 4, atoms.elements = elements, atoms.positions = positions;
    if (qg_bonds_array(NULL, &atoms, NULL, &result) != QG_OK ||
        qg_result_integer(NULL, result, "double", &doubles) != QG_OK ||
        qg_result_table(NULL, result, "atoms", &table) != QG_OK ||
        qg_table_integers(NULL, table, "charge", charges, 4) != QG_OK) {
        fprintf(stderr, "%s\n", qg_last_error(NULL));
        return 1;
    }
    qg_table_destroy(NULL, table);
    qg_result_destroy(NULL, result);
    printf("%d double bonds, charges %d and %d\n", (int)doubles, (int)charges[0], (int)charges[1]);
    return 0;
}
