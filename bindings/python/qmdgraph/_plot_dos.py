"""The picture of a density of states, for `qmdgraph.plot`."""

from typing import Any

from matplotlib.figure import Figure

from ._errors import InvalidInputError


def dos(result: Any) -> Figure:
    """Draw the table "dos" of a density matrix, shaded up to its chemical potential."""
    from .plot import _BLUE, _ORANGE, _axes  # which imports this module

    table = getattr(result, "tables", {}).get("dos")
    if table is None or table.empty:
        raise InvalidInputError("this picture needs the result of a density matrix with the option dos")
    energy, density, level = table["energy"], table["density"], result.chemical_potential
    figure, axes = _axes("density of states", "energy (unit of H)", "states per unit of H, one spin")
    axes.plot(energy, density, color=_BLUE)
    axes.fill_between(energy, density, where=energy <= level, color=_BLUE, alpha=0.3, linewidth=0, label="occupied")
    if energy.min() <= level <= energy.max():
        axes.axvline(level, color=_ORANGE, linestyle="--", label="Fermi level")
    axes.set_ylim(bottom=0)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure
