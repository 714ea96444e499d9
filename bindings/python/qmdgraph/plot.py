"""Pictures of results, as matplotlib figures that a notebook shows. Large inputs are binned."""

from ._plot_matrices import sparsity, spin
from ._plot_molecule import molecule
from ._plot_reactions import network, species
from ._plot_tables import columns, convergence, dos, loads

__all__ = ["columns", "convergence", "dos", "loads", "molecule", "network", "sparsity", "species", "spin"]
