"""Isomers against RDKit, and the summary of a run against processes whose rates are known."""

import collections
import warnings

import ase
import numpy as np
import pytest
import scipy.stats
from rdkit import Chem

import qmdgraph


def skeleton(numbers, pairs):
    """Return RDKit's canonical SMILES of a bare bond graph."""
    mol = Chem.RWMol()
    for number in numbers:
        mol.GetAtomWithIdx(mol.AddAtom(Chem.Atom(int(number)))).SetNoImplicit(True)
    for i, j in pairs:
        mol.AddBond(int(i), int(j), Chem.BondType.SINGLE)
    mol.UpdatePropertyCache(strict=False)
    return Chem.MolToSmiles(mol)


def graph_of(mol):
    mol = Chem.AddHs(mol)
    numbers = [atom.GetAtomicNum() for atom in mol.GetAtoms()]
    return numbers, [(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()) for bond in mol.GetBonds()]


def shuffled(graphs, random):
    """Return some graphs as one frame, with its atoms and bonds in any order."""
    numbers, pairs = [], []
    for own, bonds in graphs:
        pairs += [(i + len(numbers), j + len(numbers)) for i, j in bonds]
        numbers += list(own)
    order = random.permutation(len(numbers))
    return {"atoms": np.array(numbers)[order], "pairs": random.permutation(np.argsort(order)[np.array(pairs)])}


def random_graph(random, elements):
    n = random.integers(1, 11)
    pairs = {(random.integers(max(j - 3, 0), j), j) for j in range(1, n)}
    pairs |= {tuple(sorted(random.choice(n, 2, replace=False))) for _ in range(random.integers(3) * (n > 2))}
    return random.choice(elements, n), sorted(pairs)


@pytest.mark.parametrize("elements", [[1, 8], [1, 1, 6, 6, 7, 8], [1, 5, 6, 8, 9, 11, 13, 14, 15, 16, 17, 26, 35, 53]])
def test_species_are_the_graphs_that_rdkit_tells_apart(elements):
    random = np.random.default_rng(len(elements))
    graphs = [random_graph(random, elements) for _ in range(600)]
    found = qmdgraph.fragments(**shuffled(graphs, random), species="smiles").species
    assert qmdgraph.fragments(**shuffled(graphs, random), species="smiles").species == found
    # Each name reads back as its own graph, with no hydrogen added or lost.
    read = {skeleton(*graph_of(Chem.MolFromSmiles(name))): count for name, count in found.items()}
    assert len(read) == len(found)
    assert read == collections.Counter(skeleton(*graph) for graph in graphs)


USUAL = """C#N [C-]#[NH+] CCO COC [CH3] [OH] [H][H] N#N O=C=O [C-]#[O+] [NH4+] [OH3+] F[B-](F)(F)F O=N[O] Cc1ccccc1C
c1ccc2ccccc2c1 c1cc2cccccc2c1 C1CCC2CCCCC2C1 C1CCC(C1)C1CCCC1 C12C3C4C1C1C2C3C41 CS(C)(=O)=O c1cc[nH]c1 C=C[CH2]
C1N([N+](=O)[O-])CN([N+](=O)[O-])CN1[N+](=O)[O-]"""


def test_usual_molecules_get_their_usual_structures():
    mols = [Chem.MolFromSmiles(smiles) for smiles in USUAL.split()]
    r = qmdgraph.fragments(**shuffled(3 * [graph_of(m) for m in mols], np.random.default_rng(0)), species="smiles")
    assert {Chem.CanonSmiles(name): n for name, n in r.species.items()} == {Chem.MolToSmiles(m): 3 for m in mols}


def test_resonance_forms_are_one_species_and_isomers_react():
    nitrite = [ase.Atoms("ONO", [[-a, 0, 0], [0, 0, 0], [0.6, b, 0]]) for a, b in [(1.15, 1.3), (1.45, 1.0)]]
    assert qmdgraph.fragments(nitrite, species="smiles").events == 0
    run = [ase.Atoms("HCN", [[x, 0, 0], [0, 0, 0], [1.16, 0, 0]]) for x in (-1.07, 2.16)]
    assert qmdgraph.fragments(run).events == 0
    assert qmdgraph.fragments(run, species="smiles").tables["reactions"].reaction.tolist() == ["C#N → [C-]#[NH+]"]


def test_a_huge_or_endless_fragment_keeps_its_formula(tmp_path):
    for n, name in [(500, "S1" + 499 * "S" + "1"), (501, "S501")]:
        ring = np.c_[np.arange(n), np.roll(np.arange(n), 1)]
        assert qmdgraph.fragments([16] * n, pairs=ring, species="smiles").species == {name: 1}
    chain = ase.Atoms("S4H2", [*np.c_[0:8:2, np.zeros((4, 2))], [7.8, 5, 5], [0.5, 5, 5]], cell=[8, 9, 9], pbc=True)
    with pytest.warns(qmdgraph.ResultWarning, match="leave out 1 species"):
        assert qmdgraph.fragments(chain, species="smiles", products=tmp_path / "p.sdf").species == {
            "S4": 1,
            "[H][H]": 1,
        }


@pytest.mark.parametrize("species", ["formula", "smiles"])
def test_products_are_whole_and_one_of_each(species, tmp_path):
    random = np.random.default_rng(1)
    run = [ase.Atoms("C30H50O30", 13 * random.random((110, 3)), cell=[13] * 3, pbc=True) for _ in range(3)]
    r = qmdgraph.fragments(run, species=species, products=tmp_path / "p.sdf")
    mols = list(Chem.SDMolSupplier(tmp_path / "p.sdf", sanitize=False))
    assert sorted(mol.GetProp("species") for mol in mols) == sorted(r.tables["lifetimes"].species)
    for mol in mols:
        mol.UpdatePropertyCache(strict=False)
        numbers, pairs = graph_of(mol)
        assert len(numbers) == mol.GetNumAtoms()
        alone = qmdgraph.fragments(numbers, mol.GetConformer().GetPositions(), species=species)
        assert (alone.species, alone.bonds) == ({mol.GetProp("species"): 1}, len(pairs))


def summary(numbers, frames_of_pairs, edge=None, **options):
    solver = qmdgraph.Solver()
    for pairs in frames_of_pairs:
        qmdgraph.fragments(numbers, pairs=pairs, cell=edge and [edge] * 3, solver=solver, **options)
    return qmdgraph.fragments_summary(solver)


def test_a_first_order_rate_and_a_lifetime():
    random, n, rate, step = np.random.default_rng(2), 3000, 1e-3, 10.0
    ends = random.exponential(1 / rate, n)
    pairs = np.arange(2 * n).reshape(n, 2)
    r = summary([17] * 2 * n, (pairs[ends > step * frame] for frame in range(120)), frame_time=step)
    [row] = r.tables["reaction_totals"].itertuples()
    events = (ends <= step * 119).sum()
    assert (row.reaction, row.forward, row.reverse, row.net, row.rate_unit) == ("Cl2 → 2 Cl", events, 0, events, "1/fs")
    assert row.first_seen == np.ceil(ends.min() / step) * step
    assert row.rate_low < rate < row.rate_high
    assert row.rate == pytest.approx(events / (step * np.minimum(np.ceil(ends / step), 119).sum()))
    interval = scipy.stats.chi2.ppf([0.025, 0.975], [2 * events, 2 * events + 2]) / 2 / events * row.rate
    assert [row.rate_low, row.rate_high] == pytest.approx(interval)
    lifetimes = r.tables["lifetimes"].set_index("species")
    assert lifetimes.lifetime_low["Cl2"] < 1 / rate < lifetimes.lifetime_high["Cl2"]
    assert (lifetimes.lifetime["Cl"], lifetimes.formed["Cl"], r.duration) == (np.inf, 2 * events, 1190)


@pytest.mark.parametrize(("other", "equation"), [(1, "Cl + H → ClH"), (17, "2 Cl → Cl2")])
def test_a_second_order_rate_and_its_reverse(other, equation):
    """Gillespie's algorithm, with events at the rate k [A] [B] in each volume."""
    random, n, edge, rate, back, step = np.random.default_rng(other), 1500, 100.0, 1.0, 4e-4, 2.0
    free, bound, frames, now = [list(range(n)), list(range(n, 2 * n))], [], [], 0.0
    if other == 17:
        free = [free[0] + free[1]] * 2
    while len(frames) < 250:
        chances = np.array([rate * len(free[0]) * (len(free[1]) - (other == 17)) / edge**3, back * len(bound)])
        now += random.exponential(1 / chances.sum())
        frames += [np.array(bound, int).reshape(-1, 2)] * (int(now / step) + 1 - len(frames))
        if random.random() < chances[0] / chances.sum():
            bound.append([side.pop(random.integers(len(side))) for side in free])
        else:
            for side, atom in zip(free, bound.pop(random.integers(len(bound))), strict=True):
                side.append(atom)
    totals = summary([17] * n + [other] * n, frames, edge, frame_time=step).tables["reaction_totals"]
    row = totals.set_index("reaction").loc[equation]
    assert (row.rate_unit, row.reverse_rate_unit) == ("Å^3/fs", "1/fs")
    assert row.rate == pytest.approx(rate, rel=3 / np.sqrt(row.forward))
    assert row.reverse_rate == pytest.approx(back, rel=3 / np.sqrt(row.reverse))
    assert min(row.forward / 5, row.reverse) > 50


def test_vibration_is_warned_of_and_held():
    run = [ase.Atoms("H2", [[0, 0, 0], [x, 0, 0]]) for x in [0.7, 0.85] * 8 + [1.0, 0.85]]
    with pytest.warns(qmdgraph.ResultWarning, match="14 of 15 reaction events are undone"):
        qmdgraph.fragments(run)
    with warnings.catch_warnings(action="error"):
        assert qmdgraph.fragments(run, break_scale=1.45).tables["frames"].bonds.tolist() == [1] * 16 + [0, 0]
    solver, listed = qmdgraph.Solver(), {"pairs": [[0, 1]], "min_order": 0.5, "break_order": 0.3}
    orders = [0.4, 0.5, 0.4, 0.3, 0.29, 0.4]
    assert [qmdgraph.fragments([1, 1], orders=[x], solver=solver, **listed).bonds for x in orders] == [0, 1, 1, 1, 0, 0]
    with pytest.warns(qmdgraph.ResultWarning, match="break_scale does nothing"):
        summary([1, 1], [[[0, 1]]], break_scale=1.5)


def test_ions_are_left_unbonded():
    brine = ase.Atoms("OH2NaCaFe", [[0, 0, 0], [0.96, 0, 0], [0, 0.96, 0], [0, 0, 2.3], [0, 0, -2.4], [-2, -1, 0]])
    assert qmdgraph.fragments(brine).species == {"CaFeH2NaO": 1}
    for pairs in (None, [[0, k] for k in range(1, 6)]):
        assert qmdgraph.fragments(brine, pairs=pairs, ions=True).species == {"Ca": 1, "FeH2O": 1, "Na": 1}
