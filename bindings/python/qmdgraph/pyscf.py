"""Lets an SCF of PySCF take its density matrix from qmdgraph. docs/pyscf.md is its manual."""

from typing import Any, NoReturn, TypeVar

import numpy as np
import scipy.linalg
from numpy.typing import NDArray
from pyscf import lib
from pyscf.scf import hf, hf_symm, rohf, uhf, uhf_symm

from ._density import Solver
from ._errors import Error, InvalidInputError, NotConvergedError

__all__ = ["use"]

_Field = TypeVar("_Field")
_Array = NDArray[Any]

# Fine enough for the energy to be PySCF's own to 1e-8 hartree, by any method.
_THRESHOLD = 1e-10


def use(mf: _Field, **options: Any) -> _Field:
    """Make an RHF, UHF, RKS or UKS object take its density matrix from qmdgraph, and return it.

    PySCF still runs the SCF, with its own DIIS, damping and level shift. The object then has
    `e_tot` and `make_rdm1()`, but no orbitals: `mo_coeff`, `mo_energy` and `mo_occ` are None.

    Args:
        mf: it is changed in place.
        options: those of `qmdgraph.density`, such as `method`, `threshold` [1e-10] and `threads`.

    Raises:
        InvalidInputError: the object is of another kind, or has its own way of filling the orbitals.
    """
    _check(mf)
    if taken := sorted(options.keys() & {"kt", "smearing", "chemical_potential", "overlap", "solver", "comm"}):
        raise InvalidInputError(f"{taken[0]} is not an option here: PySCF's SCF fills whole orbitals, on one rank")
    field: Any = mf
    if not isinstance(field, _WithoutOrbitals):
        field._density = None if field.mo_coeff is None else np.asarray(field.make_rdm1())
        field.mo_coeff = field.mo_energy = field.mo_occ = None
        lib.set_class(field, (_WithoutOrbitals, type(field)))
    field._solvers = [Solver(**{"threshold": _THRESHOLD, "progress": False} | options) for _ in range(2)]
    return mf


def _check(mf: Any) -> None:
    kind = type(mf).__name__
    if not isinstance(mf, hf.RHF | uhf.UHF) or isinstance(mf, rohf.ROHF) or hasattr(mf, "cell"):
        raise InvalidInputError(f"{kind} is not RHF, UHF, RKS or UKS of a molecule; for an open shell, use UHF or UKS")
    if isinstance(mf, hf_symm.SymAdaptedRHF | uhf_symm.SymAdaptedUHF):
        raise InvalidInputError(f"{kind} fills orbitals by their symmetry; build the molecule with symmetry=False")
    fillings = (hf.SCF.get_occ, uhf.UHF.get_occ, _WithoutOrbitals.get_occ)
    if getattr(mf.get_occ, "__func__", None) not in fillings or hasattr(mf, "_scf"):
        raise InvalidInputError(f"{kind} needs orbitals, for its own occupations or for a second-order SCF")


class _WithoutOrbitals:
    """Stands before PySCF's class. Within the SCF, the density matrix travels in the place of the orbitals."""

    __name_mixin__ = "Qmdgraph"

    _solvers: list[Solver]
    _density: _Array | None
    # X with XᵀSX = I, of the last round.
    _orthogonaliser: _Array
    mo_coeff: Any

    def scf(self: Any, dm0: Any = None, **options: Any) -> Any:
        """Run the SCF, from the last density matrix if there is one of this size."""
        _check(self)
        if dm0 is None and self._density is not None and self._density.shape[-1] == self.mol.nao:
            dm0 = self._density
        # PySCF's class for one electron has a short cut through the orbitals.
        if isinstance(self, uhf.HF1e):
            return hf.SCF.scf(self, dm0, **options)
        return super().scf(dm0, **options)  # type: ignore[misc]

    def eig(self: Any, fock: Any, s: _Array, overwrite: bool = False, x: _Array | None = None) -> tuple[None, _Array]:
        """Return no levels, and the density matrix."""
        self._orthogonaliser = scipy.linalg.inv(scipy.linalg.cholesky(s)) if x is None else x
        if isinstance(self, uhf.UHF):
            return None, np.array([self._fill(spin, fock[spin], s, x, self.nelec[spin]) for spin in range(2)])
        return None, 2 * self._fill(0, fock, s, x, self.mol.nelectron // 2)

    def _fill(self: Any, spin: int, fock: _Array, s: _Array, x: _Array | None, occupied: int) -> Any:
        """Return P of one spin."""
        solver = self._solvers[spin]
        try:
            # PySCF has left directions out of x if the basis is linearly dependent. Solve in what it has kept.
            if x is not None and x.shape[1] < x.shape[0]:
                return x @ solver.solve(x.conj().T @ fock @ x, occupied).matrix.toarray() @ x.conj().T
            return solver.solve(fock, occupied, overlap=s).matrix.toarray()
        except NotConvergedError:
            # A tie at the Fermi level. Sharing the electron would keep the symmetry, and lead to another state, so
            # one orbital gets it, and the next Fock matrix has a gap. PySCF picks which, since the energy on a DFT
            # grid depends on the direction of that orbital, by up to 1e-5 hartree.
            _, orbitals = self._eigh(fock, s) if x is None else self._eigh(fock, s, x=x)
            return orbitals[:, :occupied] @ orbitals[:, :occupied].conj().T

    def get_occ(self, mo_energy: Any = None, mo_coeff: Any = None) -> Any:
        """Return no occupations, but to a first guess that has orbitals of its own."""
        return None if mo_energy is None else super().get_occ(mo_energy, mo_coeff)  # type: ignore[misc]

    def make_rdm1(self: Any, mo_coeff: Any = None, mo_occ: Any = None, **options: Any) -> Any:
        """Return the density matrix of the last SCF, or that of the orbitals that are given."""
        if mo_occ is not None:
            return super().make_rdm1(mo_coeff, mo_occ, **options)  # type: ignore[misc]
        if mo_coeff is None and self._density is None:
            raise Error("there is no density matrix yet; run the SCF first")
        return self._density.copy() if mo_coeff is None else mo_coeff

    def get_grad(self: Any, density: _Array, mo_occ: Any, fock: Any = None) -> _Array:
        """Return the commutator FDS - SDF in an orthogonal basis, scaled to the norm of the orbital gradient."""
        x = self._orthogonaliser
        product = x.conj().T @ np.asarray(self.get_fock(dm=density) if fock is None else fock) @ density
        product = product @ (self.get_ovlp() @ x)
        return np.ravel(product - product.conj().swapaxes(-1, -2)) / 2**0.5

    def dump_chk(self, envs_or_file: Any) -> Any:
        """Write nothing: a checkpoint holds orbitals."""
        return self._refuse() if isinstance(envs_or_file, str) else self

    def _finalize(self) -> Any:
        self._density, self.mo_coeff = self.mo_coeff, None
        return super()._finalize()  # type: ignore[misc]

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise Error(
            "this needs orbitals, and qmdgraph gives only the density matrix; "
            "for orbitals, run a plain SCF object from it: plain.run(mf.make_rdm1())"
        )

    Gradients = nuc_grad_method = Hessian = analyze = stability = newton = spin_square = _refuse
