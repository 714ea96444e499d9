"""A Hartree-Fock SCF in PySCF whose density matrices come from qmdgraph."""

import numpy as np
from pyscf import gto, lib, scf

import qmdgraph

WATER_DIMER = """
O -1.551 -0.115 0; H -1.934 0.763 0; H -0.600 0.041 0
O 1.351 0.111 0; H 1.680 -0.374 -0.759; H 1.680 -0.374 0.759
"""


def energy_by_sp2(molecule: gto.Mole) -> float:
    """Run the SCF with no diagonalisation."""
    field, solver = scf.RHF(molecule), qmdgraph.Solver(method="sparse", threshold=1e-8)
    core, overlap, extrapolation = field.get_hcore(), field.get_ovlp(), lib.diis.DIIS()
    density = field.get_init_guess()
    for step in range(50):
        fock = core + field.get_veff(molecule, density)
        error = fock @ density @ overlap - overlap @ density @ fock
        if step > 0:
            if np.abs(error).max() < 1e-6:
                return float(field.energy_tot(density))
            fock = extrapolation.update(fock, error)
        density = 2 * solver.solve(fock, molecule.nelectron // 2, overlap=overlap).matrix.toarray()
    raise RuntimeError("the SCF did not converge")


if __name__ == "__main__":
    dimer = gto.M(atom=WATER_DIMER, basis="cc-pvdz", verbose=0)
    print(f"qmdgraph {energy_by_sp2(dimer):.10f}")
    print(f"PySCF    {scf.RHF(dimer).run(conv_tol=1e-11).e_tot:.10f}")
