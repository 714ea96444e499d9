"""Bond orders against RDKit's molecules, and maximum matching against NetworkX."""

import gzip
import json
import os
import sys

import ase.build
import ase.io
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from conftest import CLI, printed, reference_rows, run
from molecules import RDX, apart, embedded, rdx_crystal, smiles
from rdkit import Chem

import qmdgraph

AS_DRAWN = """
c1cc[nH]c1 c1ccncc1 O=c1cccc[nH]1 c1ccc2cccc2cc1 CC#N C=C=O C=C=C=C C#CC#C CN=[N+]=[N-] CC(=O)N=[N+]=[N-]
CCOC(=O)C=[N+]=[N-] [C-]#[N+]C [C-]#[O+] O=[O+][O-] CC#[N+][O-] CC=[N+](C)[O-] [O-][n+]1cc[n+]([O-])cc1
C[N+](C)(C)[O-] [O-]c1ccc(cc1)[N+](=O)[O-] [O-]c1ccc([O-])cc1 C[n+]1ccc(cc1)-c1cc[n+](C)cc1 CN(C)c1cc[n+](C)cc1
[cH+]1cccccc1 [cH-]1cccc1 CSc1cc[o+]cc1 C[n+]1cccc([O-])c1 CC([NH3+])C(=O)[O-] CC#[O+] [CH2+]c1ccccc1
CS(C)=O CS(C)(=O)=O CS(C)(=O)=NC O=S=O CS(=O)(=O)[N-]S(C)(=O)=O COP(=O)([O-])[O-] CP(C)(C)=CC(C)=O
ClP1(Cl)=NP(Cl)(Cl)=NP(Cl)(Cl)=N1 [O-][Cl+3]([O-])([O-])[O-] C[Se](=O)O c1ccccc1[I+]c1ccccc1 CC(=O)OI(OC(C)=O)c1ccccc1
C[B-](C)(C)C OB(O)c1ccccc1 C[Si](C)=C c1ccc2c(c1)c1ccccc12 C1C2CC1C2 C1=CN=C1
[CH2]c1ccccc1 [O]c1ccccc1 [CH2]C(C)=O [c]1ccccc1 C[C]=O CN(C)[O] O=N[O]
C[n+]1ccccc1.[Cl-] NC(N)=[NH2+].CC([O-])=O [Na+].CC([O-])=O [Fe+3].[Cl-].[Cl-].[Cl-] [CH3].[OH] C[N]C.O=N[O] [N]=O.[OH]
"""


@pytest.mark.filterwarnings("ignore::qmdgraph.ResultWarning")  # the force field has poor lengths for a few
@pytest.mark.parametrize("drawn", AS_DRAWN.split())
def test_as_a_chemist_draws_it(drawn, tmp_path):
    heavy = Chem.MolFromSmiles(drawn)
    atoms, charge, random = apart(drawn), Chem.GetFormalCharge(heavy), np.random.default_rng(1)
    atoms.positions += random.normal(0, 0.02, (len(atoms), 3))
    r = qmdgraph.bonds(atoms[random.permutation(len(atoms))], charge=charge, output=tmp_path / "a.sdf")
    assert smiles(r.to_rdkit()) == smiles(Chem.MolFromMolFile(tmp_path / "a.sdf", removeHs=False)) == smiles(heavy)
    r = qmdgraph.bonds(
        [atom.GetSymbol() for atom in heavy.GetAtoms()],
        pairs=np.argwhere(Chem.GetAdjacencyMatrix(heavy)),
        hydrogens=[atom.GetTotalNumHs() for atom in heavy.GetAtoms()],
        charge=charge,
        output=tmp_path / "a.sdf",
    )
    assert smiles(r.to_rdkit()) == smiles(Chem.MolFromMolFile(tmp_path / "a.sdf")) == smiles(heavy)


@pytest.mark.parametrize("row", reference_rows("bonds/carbon/expected.tsv"), ids=lambda row: row["file"])
def test_carbon(row):
    atoms = ase.io.read(row["folder"] / row["file"])
    for order in [np.arange(len(atoms)), *(np.random.default_rng(seed).permutation(len(atoms)) for seed in range(20))]:
        r = qmdgraph.bonds(atoms[order])
        assert [r.bonds, r.double, r.unpaired] == [int(row[name]) for name in ("bonds", "double_bonds", "unmatched")]
        assert not r.tables["atoms"].charge.any()


@pytest.mark.parametrize("row", reference_rows("bonds/hard/expected.tsv"), ids=lambda row: row["file"])
def test_hard(row):
    atoms = ase.io.read(row["folder"] / row["file"])
    for seed in range(10):
        order = np.random.default_rng(seed).permutation(len(atoms))
        r = qmdgraph.bonds(atoms[order], charge=int(row["total_charge"]))
        assert Chem.MolToInchi(r.to_rdkit(), "-SNon") == Chem.MolToInchi(Chem.MolFromSmiles(row["smiles"]), "-SNon")
        assert r.unpaired == int(row["unpaired_electrons"])


@pytest.mark.skipif("QMDGRAPH_TEST_DATA" not in os.environ, reason="needs the reference data")
@pytest.mark.parametrize("source", ["listed", "distance"])
def test_reference_molecules(source, tmp_path):
    folder = f"{os.environ['QMDGRAPH_TEST_DATA']}/bonds"
    run(CLI, "bonds", f"{folder}/molecules.sdf.gz", "--bonds", source, "-o", tmp_path / "found.sdf")
    score = run(sys.executable, f"{folder}/score_bonds.py", f"{folder}/molecules.sdf.gz", tmp_path / "found.sdf").stdout
    assert "resonance\t600/600" in score


def test_a_periodic_crystal_in_v3000(tmp_path):
    crystal = rdx_crystal(4)
    crystal.wrap()
    ase.io.write(tmp_path / "rdx.xyz", crystal)
    assert printed("bonds", tmp_path / "rdx.xyz", "-o", tmp_path / "rdx.sdf.gz")["double"] == 3 * 64
    with gzip.open(tmp_path / "rdx.sdf.gz") as file:
        [mol] = Chem.ForwardSDMolSupplier(file, removeHs=False)
    assert smiles(mol).split(".") == [Chem.CanonSmiles(RDX)] * 64
    moved = crystal.cell.scaled_positions(mol.GetConformer().GetPositions() - crystal.positions)
    assert moved == pytest.approx(moved.round(), abs=1e-5)
    assert qmdgraph.bonds(tmp_path / "rdx.sdf.gz").tables["atoms"].charge.abs().sum() == 6 * 64


def test_bare_carbon():
    tube = ase.build.nanotube(9, 0, length=300)
    r = qmdgraph.bonds(tube)
    assert (r.double, r.triple, r.unpaired) == (len(tube) // 2, 0, 0)
    armchair = ase.build.nanotube(5, 5, length=10)
    armchair.positions[:, 2] = (armchair.positions[:, 2] + 0.1) % armchair.cell[2, 2]
    armchair.pbc = False
    r = qmdgraph.bonds(armchair)
    assert (r.triple, r.unpaired) == (10, 0)
    sheet = ase.build.graphene(size=(30, 30, 1), vacuum=5)
    del sheet[0]
    r = qmdgraph.bonds(sheet)
    assert (r.double, r.unpaired) == (899, 4)
    with pytest.raises(qmdgraph.InvalidInputError, match="repeat the cell"):
        qmdgraph.bonds(ase.build.graphene(vacuum=5))
    with pytest.raises(qmdgraph.InvalidInputError, match="repeat the cell"):
        qmdgraph.bonds(ase.build.graphene(vacuum=5) + ase.Atoms("Li"))
    assert qmdgraph.bonds(ase.build.bulk("NaCl", "rocksalt", 5.64)).tables["atoms"].charge.tolist() == [1, -1]


@pytest.mark.parametrize("drawn", ["CCO", "c1ccccc1", "CC(=O)O", "NC(N)=O", "CCCC", "c1ccc2ccccc2c1"])
def test_missing_hydrogens_are_named_where_there_is_no_geometry(drawn, tmp_path):
    mol = Chem.MolFromSmiles(drawn)
    elements, pairs = [a.GetAtomicNum() for a in mol.GetAtoms()], np.argwhere(Chem.GetAdjacencyMatrix(mol))
    with pytest.raises(qmdgraph.InvalidInputError, match="lack hydrogens"):
        qmdgraph.bonds(elements, pairs=pairs)
    Chem.MolToXYZFile(Chem.RemoveHs(embedded(drawn)), tmp_path / "heavy.xyz")
    (tmp_path / "counts").write_text("\n".join(str(a.GetTotalNumHs()) for a in mol.GetAtoms()))
    assert printed("bonds", tmp_path / "heavy.xyz", "--hydrogens", tmp_path / "counts")["unpaired"] == 0


@pytest.mark.parametrize("v3000", [False, True])
def test_one_that_fails_does_not_lose_the_others(v3000, tmp_path):
    drawn = ["CO", "CC([O-])=O", "CCl", "C[NH3+]", "[CH2]C=C"]
    records = [Chem.MolToMolBlock(embedded(one), forceV3000=v3000) + "$$$$\n" for one in drawn]
    records[0], records[2] = records[0].replace(" O ", " Qq"), records[2].replace("M  END\n", "")
    (tmp_path / "in.sdf").write_text("".join(records))
    done = run(CLI, "bonds", tmp_path / "in.sdf", "-o", tmp_path / "out.sdf", "--json", status=2)
    figures = [json.loads(line) for line in done.stdout.splitlines()]
    assert [bool(f["error"]) for f in figures] == [True, False, True, False, False]
    assert list(figures[4]["unpaired_atoms"]) in (["1"], ["3"])
    kept = ["", drawn[1], "", *drawn[3:]]
    assert [*map(smiles, Chem.SDMolSupplier(tmp_path / "out.sdf"))] == [*map(Chem.CanonSmiles, kept)]
    with pytest.warns(UserWarning, match="2 of 5 molecules failed; molecule 0: line"):
        r = qmdgraph.bonds(tmp_path / "in.sdf")
    assert smiles(r.to_rdkit(3)) == drawn[3]


@pytest.mark.parametrize("seed", range(12))
def test_matching_against_networkx(seed, tmp_path):
    n = [40, 300, 1500][seed % 3]
    graph = (
        nx.gnm_random_graph(n, n * (4 + seed) // 8, seed)
        if seed % 2
        else nx.random_geometric_graph(n, 1.2 / n**0.5, seed=seed)
    )
    r = qmdgraph.matching(graph)
    assert nx.is_matching(graph, {(u, v) for u, v in enumerate(r.mates.tolist()) if u < v})
    assert r.matched == len(nx.max_weight_matching(graph, maxcardinality=True))
    scipy.io.mmwrite(tmp_path / "g.mtx", nx.to_scipy_sparse_array(graph))
    assert printed("matching", tmp_path / "g.mtx", "-o", tmp_path / "edges.csv")["matched"] == r.matched
    edges = pd.read_csv(tmp_path / "edges.csv") - 1
    assert r.mates[edges.u].tolist() == edges.v.tolist()


def test_a_listed_bond_under_the_least_order_is_left_out():
    r = qmdgraph.bonds(["C", "C", "O"], pairs=[(0, 1), (1, 2)], orders=[1.9, 0.4], min_order=0.5, hydrogens=[2, 2, 2])
    assert r.tables["bonds"].order.tolist() == [2]
