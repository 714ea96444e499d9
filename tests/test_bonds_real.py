"""Bond orders of what people really have: salts, radicals, metals, missing hydrogens, and SD files to be kept whole."""

import json
import warnings

import ase
import ase.io
import numpy as np
import pytest
from conftest import CLI, printed, run
from molecules import apart, as_atoms, embedded, rdx_crystal, smiles
from rdkit import Chem
from rdkit.Chem import AllChem

import qmdgraph

pytestmark = pytest.mark.filterwarnings("error::qmdgraph.ResultWarning")

CATIONS = """C[n+]1ccc(cc1)-c1cc[n+](C)cc1 c1cc[n+]2CC[n+]3ccccc3-c2c1 Cn1cc[n+](C)c1 Cc1cc(C)[o+]c(C)c1 [cH+]1cccccc1
Cc1scc[n+]1C C[n+]1c2ccccc2cc2ccccc12 NC(N)=[NH2+] N#[N+]c1ccccc1 C[N+](C)=C1C=CC(C=C1)=[N+](C)C"""
ANIONS = "[Cl-] [I-] F[B-](F)(F)F [O-]S(=O)(=O)C(F)(F)F [O-][N+]([O-])=O CC([O-])=O CS(=O)(=O)[N-]S(C)(=O)=O"
DRUGS = """CC(=O)Nc1ccc(O)cc1 CN1C=NC2=C1C(=O)N(C)C(=O)N2C CC(C)Cc1ccc(cc1)C(C)C(O)=O CN1CCCC1c1cccnc1 NC(N)=O CCO
N#Cc1ccc(cc1)[N+]([O-])=O CS(=O)(=O)Nc1ccccc1 C#CC1(O)CCCCC1 O=C1C=CC(=O)c2ccccc12 CCN=[N+]=[N-] CCOP(=O)(O)O
CC=CC(=O)OC c1ccc2[nH]ccc2c1 [O-][n+]1ccccc1 OB(O)c1ccccc1 OC(=O)C(O)=O C[N+](C)(C)CC([O-])=O CC1=CCC(CC1)C(C)=C"""


def heavy(atoms):
    return atoms[atoms.numbers > 1]


def found(atoms, **options):
    return smiles(qmdgraph.bonds(atoms, **options).to_rdkit())


def doubted(atoms, message, **options):
    with pytest.warns(qmdgraph.ResultWarning) as caught:
        r = qmdgraph.bonds(atoms, **options)
    assert message in " ".join(str(warning.message) for warning in caught)
    assert r.doubtful == r.tables["atoms"].doubtful.sum() > 0
    return r


def tetrahedron(centre, ligand, length):
    corners = np.array([[0, 0, 0], [1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    return ase.Atoms([centre] + [ligand] * 4, corners * length / 3**0.5)


@pytest.mark.parametrize("cation", CATIONS.split())
def test_salts_are_salts(cation):
    for anion in ANIONS.split():
        drawn = ".".join([cation] + [anion] * Chem.GetFormalCharge(Chem.MolFromSmiles(cation)))
        assert found(apart(drawn)) == Chem.CanonSmiles(drawn)


@pytest.mark.parametrize(
    "drawn", ["[N]=O.[N]=O", "[OH].[OH]", "[CH3].[Cl]", "[N]=O.[Cl]", "C[N]C.[OH]", "CN1C=C[CH]C=C1.CN1C=C[CH]C=C1"]
)
def test_radicals_stay_radicals(drawn):
    r = qmdgraph.bonds(apart(drawn), charge=0)
    assert (r.unpaired, r.tables["atoms"].charge.abs().sum()) == (2, 0)


def charges_of_molecules(r):
    parts = Chem.GetMolFrags(r.to_rdkit(), asMols=True)
    return [Chem.GetFormalCharge(part) for part in parts]


def test_equal_molecules_get_equal_charges():
    viologen = "C[n+]1ccc(cc1)-c1cc[n+](C)cc1"
    assert charges_of_molecules(qmdgraph.bonds(apart(f"{viologen}.{viologen}"), charge=2)) == [1, 1]
    assert charges_of_molecules(qmdgraph.bonds(apart("O=O.O=O.[K+].[K+]"), charge=0)) == [-1, -1, 1, 1]
    doubted(apart("[OH].[OH]"), "an equal one could have", charge=-1)


@pytest.mark.parametrize(("q", "charges"), [(0, [0, 0]), (0.8, [1, -1]), (-0.8, [-1, 1]), (0.2, [0, 0])])
def test_the_charges_of_a_file_come_first(q, charges, tmp_path):
    rows = ["# Timestep 0", "# Number of particles 6"]
    for n, own in (1, q), (4, -q):
        rows += [f"{n} 2 2 {n + 1} {n + 2} 0 1.6 1.6 3.2 0.9 {0.2 + own}"]
        rows += [f"{n + k} 1 1 {n} 0 1.6 1.6 2 -0.1" for k in (1, 2)]
    (tmp_path / "bonds").write_text("\n".join(rows) + "\n")
    assert charges_of_molecules(qmdgraph.bonds(tmp_path / "bonds", types="O,N")) == charges
    atoms = ase.Atoms("NONO", [[0, 0, 0], [1.15, 0, 0], [9, 0, 0], [10.15, 0, 0]])
    atoms.set_initial_charges([q + 0.1, -0.1, 0.1 - q, -0.1])
    for name, options in {
        "a.xyz": {},
        "a.data": {"format": "lammps-data", "atom_style": "charge", "masses": True},
    }.items():
        atoms.cell = [50] * 3
        ase.io.write(tmp_path / name, atoms, **options)
        assert charges_of_molecules(qmdgraph.bonds(tmp_path / name)) == charges


@pytest.mark.filterwarnings("ignore::qmdgraph.ResultWarning")
@pytest.mark.parametrize("drawn", DRUGS.split())
def test_hydrogens_are_inferred(drawn):
    mol = embedded(drawn)
    atoms = as_atoms(mol)
    atoms.positions += np.random.default_rng(1).normal(0, 0.01, (len(atoms), 3))
    r = qmdgraph.bonds(heavy(atoms))
    assert smiles(r.to_rdkit()) == Chem.CanonSmiles(drawn)
    assert r.hydrogens == r.tables["atoms"].hydrogens.sum() == len(atoms) - len(heavy(atoms))
    polar = [a.GetAtomicNum() > 1 or a.GetNeighbors()[0].GetAtomicNum() != 6 for a in mol.GetAtoms()]
    beside = apart("CO")
    beside.positions += 30
    assert found(atoms[polar] + beside) == Chem.CanonSmiles(f"{drawn}.CO")


@pytest.mark.parametrize(
    "drawn", ["CC[NH3+].[Cl-]", "CC([O-])=O.[Na+]", "CCO.O", "C[n+]1ccccc1.[Br-]", "ClC(Cl)(Cl)Cl"]
)
def test_mixtures_of_heavy_atoms(drawn):
    assert found(heavy(apart(drawn))) == Chem.CanonSmiles(drawn)


def test_given_hydrogens_and_reactive_frames_overrule_the_shape(tmp_path):
    atoms = heavy(apart("CCO")) + apart("[OH]")
    atoms.positions[3:] += 10
    assert qmdgraph.bonds(atoms, charge=0, hydrogens=[3, 2, 0, 0, 0]).tables["atoms"].hydrogens.tolist() == [
        3,
        2,
        0,
        0,
        0,
    ]
    atoms.cell = [40] * 3
    ase.io.write(tmp_path / "a.data", atoms, format="lammps-data", masses=True)
    figures = printed("bonds", tmp_path / "a.data")
    assert (figures["hydrogens"], figures["charge"]) == (0, 0)
    assert figures["unpaired"] > 0


@pytest.mark.parametrize(
    "drawn", ["CCO", "c1ccc2[nH]ccc2c1", "C[NH3+].[Cl-]", "[CH2]C=C", "CS(C)=O", "c1ccsc1", "C[SnH](C)C"]
)
@pytest.mark.parametrize("form", [{}, {"forceV3000": True}, {"kekulize": False}])
def test_a_molfile_implies_its_hydrogens(drawn, form, tmp_path):
    mol = Chem.MolFromSmiles(drawn)
    polar = [a.GetIdx() for a in mol.GetAtoms() if a.GetAtomicNum() == 8]
    Chem.MolToMolFile(Chem.AddHs(mol, onlyOnAtoms=polar) if polar else mol, tmp_path / "a.mol", **form)
    assert found(tmp_path / "a.mol") == Chem.CanonSmiles(drawn)


@pytest.mark.parametrize("with_hydrogens", [False, True])
def test_a_molfile_of_connectivity_alone_implies_none(with_hydrogens, tmp_path):
    mol = embedded("CC(=O)Nc1ccccc1")
    mol = mol if with_hydrogens else Chem.RemoveHs(mol)
    for bond in mol.GetBonds():
        bond.SetBondType(Chem.BondType.SINGLE)
    lines = Chem.MolToMolBlock(mol, kekulize=False).splitlines()
    atoms, rest = lines[4 : 4 + mol.GetNumAtoms()], lines[4 + mol.GetNumAtoms() :]
    bonds = [line[:6] + "  1  0" for line in rest[: mol.GetNumBonds()]]
    (tmp_path / "a.mol").write_text("\n".join([*lines[:4], *(line[:34] for line in atoms), *bonds, "M  END\n"]))
    assert found(tmp_path / "a.mol") == "CC(=O)Nc1ccccc1"


@pytest.mark.parametrize(
    "drawn", ["CC([O-])=O", "CNC(N)=[NH2+]", "COP(=O)([O-])[O-]", "[cH+]1cccccc1", "Cc1[nH]cc[nH+]1"]
)
def test_a_total_that_avoids_radicals_is_named(drawn):
    atoms, charge = apart(drawn), Chem.GetFormalCharge(Chem.MolFromSmiles(drawn))
    assert doubted(atoms, f"a total of {charge:+d} avoids").charge == 0
    assert Chem.MolToInchi(qmdgraph.bonds(atoms, charge="auto").to_rdkit(), "-SNon") == Chem.MolToInchi(
        Chem.MolFromSmiles(drawn)
    )


@pytest.mark.parametrize("drawn", ["O=C1C=CC(=O)C=C1", "[CH2]c1ccccc1", "[NH3+]CC([O-])=O", "[C-]#[O+]"])
def test_zero_stays_where_no_total_is_better(drawn):
    assert found(apart(drawn)) == found(apart(drawn), charge="auto") == Chem.CanonSmiles(drawn)


def test_a_protonated_peptide_from_a_pdb_file(tmp_path):
    drawn = "[NH3+]C(CCCNC(N)=[NH2+])C(=O)NC(CCCC[NH3+])C(=O)NC(Cc1c[nH]c[nH+]1)C(=O)NC(CC([O-])=O)C([O-])=O"
    lines = Chem.MolToPDBBlock(embedded(drawn)).splitlines()
    (tmp_path / "a.pdb").write_text("".join(line[:78] + "\n" for line in lines if line.startswith("HETATM")))
    assert "a total of +2" in run(CLI, "bonds", tmp_path / "a.pdb").stderr
    assert not run(CLI, "bonds", tmp_path / "a.pdb", "--charge", "auto", "-o", tmp_path / "a.smi").stderr
    got, expected = (Chem.MolFromSmiles(text) for text in ((tmp_path / "a.smi").read_text(), drawn))
    assert Chem.MolToInchi(got, "-SNon") == Chem.MolToInchi(expected, "-SNon")
    assert "a whole number, or auto" in run(CLI, "bonds", tmp_path / "a.pdb", "--charge", "any", status=2).stderr
    with pytest.raises(qmdgraph.InvalidInputError, match=r"one has \+1"):
        qmdgraph.bonds(apart("[NH4+]"))


def test_doubts():
    hydrogens = [[0, y, 0] for y in (0.98, -0.98)] + [[x, 0, z] for x in (1.46, -1.46) for z in (1.04, -1.04)]
    r = doubted(ase.Atoms("B2H6", [[0.88, 0, 0], [-0.88, 0, 0], *hydrogens]), "bridges atoms 1 and 2")
    assert r.tables["atoms"].doubtful.tolist() == [1] * 4 + [0] * 4
    doubted(apart("CC")[[0, 1, 2, 3, 5, 6]], "do not fit its bonds")  # ethane that has lost two hydrogens
    doubted(apart("[Na+].[Cl-].[Cl-].[Cl-].[Cl-].[Cl-].[Cu+]"), "odd oxidation state", charge=0)


@pytest.mark.parametrize(
    "drawn", ["C[Sn](C)(C)C", "CC[Pb](C)(C)Cl", "C[Hg]Cl", "C[Al](C)C", "C[Sb](C)C", "C[Sn](C)(C)[Sn](C)(C)C"]
)
def test_main_group_metals_bind_carbon(drawn):
    assert found(apart(drawn)) == Chem.CanonSmiles(drawn)


def test_metal_anions():
    assert found(tetrahedron("Mn", "O", 1.63), charge=-1) == Chem.CanonSmiles("[O-][Mn](=O)(=O)=O")
    assert found(tetrahedron("Cr", "O", 1.65), charge="auto") == Chem.CanonSmiles("[O-][Cr]([O-])(=O)=O")
    assert found(tetrahedron("Os", "O", 1.71)) == Chem.CanonSmiles("O=[Os](=O)(=O)=O")
    assert found(tetrahedron("Al", "Cl", 2.13), charge=-1) == Chem.CanonSmiles("Cl[Al-](Cl)(Cl)Cl")


def test_metal_bonds_make_a_complex_one_molecule(tmp_path):
    ammine = np.array([[2.05, 0, 0], [2.4, 0.95, 0], [2.4, -0.47, 0.82], [2.4, -0.47, -0.82]])
    atoms = ase.Atoms("PtCl2NH3NH3", [[0, 0, 0], [-2.3, 0, 0], [0, -2.3, 0], *ammine, *ammine[:, [2, 0, 1]]])
    ase.io.write(tmp_path / "a.xyz", atoms)
    assert found(atoms) == Chem.CanonSmiles("N.N.[Cl-].[Cl-].[Pt+2]")
    r = qmdgraph.bonds(atoms, metal_bonds=True)
    for name in "a.sdf", "a.smi":
        run(CLI, "bonds", tmp_path / "a.xyz", "--metal-bonds", "-o", tmp_path / name)
    written = [Chem.MolFromMolFile(tmp_path / "a.sdf"), Chem.MolFromSmiles((tmp_path / "a.smi").read_text())]
    again = qmdgraph.bonds(tmp_path / "a.sdf", metal_bonds=True)
    expected = smiles(Chem.MolFromSmiles("[NH3]->[Pt+2](<-[NH3])(<-[Cl-])<-[Cl-]"))
    assert {*map(smiles, [r.to_rdkit(), again.to_rdkit(), *written])} == {expected}
    assert r.tables["bonds"].dative.sum() == 4


STEREO = r"""[13CH3][C@H](N)/C=C/[C@@H](F)C(=O)O[2H] C/C=C\C=C\C(F)=C(/C)Cl C[C@H]1CC[C@@H](O)CC1 C[S@](=O)c1ccccc1
C[C@]12CC[C@H]3[C@@H](CCc4cc(O)ccc34)[C@@H]1CC[C@@H]2O C/C(CC)=N\O CS(C)(=O)=O"""


@pytest.mark.parametrize("drawn", STEREO.split())
@pytest.mark.parametrize(("flat", "v3000"), [(True, False), (True, True), (False, False)])
def test_an_sd_file_goes_through_whole(drawn, flat, v3000, tmp_path):
    mol = Chem.MolFromSmiles(drawn) if flat else embedded(drawn)
    if flat:
        AllChem.Compute2DCoords(mol)
    mol.SetProp("IC50", "12.5")
    mol.SetProp("note", "two\nlines")
    with Chem.SDWriter(tmp_path / "in.sdf") as writer:
        writer.SetForceV3000(v3000)
        writer.write(mol)
    r = qmdgraph.bonds(tmp_path / "in.sdf", output=tmp_path / "out.sdf")
    qmdgraph.bonds(tmp_path / "in.sdf", output=tmp_path / "out.smi")
    [written] = Chem.SDMolSupplier(tmp_path / "out.sdf")
    assert written.GetPropsAsDict() == {"IC50": 12.5, "note": "two\nlines"}
    assert written.GetConformer().Is3D() == r.to_rdkit().GetConformer().Is3D() == (not flat)
    results = [written, Chem.MolFromSmiles((tmp_path / "out.smi").read_text()), qmdgraph.bonds(mol).to_rdkit()][
        : 3 - flat
    ]
    results += [] if flat else [r.to_rdkit(), qmdgraph.bonds(Chem.RemoveHs(mol)).to_rdkit()]
    assert {Chem.CanonSmiles(Chem.MolToSmiles(one)) for one in results} == {Chem.CanonSmiles(drawn)}


def test_rdkit_molecules_are_accepted():
    drawn = "C[N+](C)(C)CC(=O)Oc1ccc[nH]1"
    assert found(Chem.MolFromSmiles(drawn)) == Chem.CanonSmiles(drawn)
    assert found(Chem.MolFromXYZBlock(Chem.MolToXYZBlock(embedded(drawn))), charge=1) == Chem.CanonSmiles(drawn)


def test_periodic_molecules_are_whole(tmp_path):
    crystal = rdx_crystal(2)
    crystal.wrap()
    r = qmdgraph.bonds(crystal, output=tmp_path / "a.sdf")
    for mol in r.to_rdkit(), Chem.MolFromMolFile(tmp_path / "a.sdf", removeHs=False):
        assert (Chem.Get3DDistanceMatrix(mol) * Chem.GetAdjacencyMatrix(mol)).max() < 1.6
        cells = crystal.cell.scaled_positions(mol.GetConformer().GetPositions() - crystal.positions)
        assert cells == pytest.approx(cells.round(), abs=1e-4)


def test_frames_and_endings(tmp_path):
    ase.io.write(tmp_path / "a.xyz", [apart(drawn) for drawn in ("CO", "C=O", "CC#N")])
    done = run(CLI, "bonds", tmp_path / "a.xyz", "--frame", 1, "-o", tmp_path / "a.mol2", "--json")
    assert (json.loads(done.stdout)["molecule"], "written as SDF" in done.stderr) == (1, True)
    assert smiles(Chem.MolFromMolFile(tmp_path / "a.mol2")) == "C=O"
    assert found(tmp_path / "a.xyz", frame=2) == "CC#N"
    assert "has 3 frames" in run(CLI, "bonds", tmp_path / "a.xyz", "--frame", 3, status=2).stderr
    with warnings.catch_warnings(record=True, action="always") as caught:
        qmdgraph.bonds(tmp_path / "a.xyz", output=tmp_path / "a.pdb")
    assert "written as SDF" in str(caught[0].message)
