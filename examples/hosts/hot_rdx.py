"""Runs LAMMPS with ReaxFF on eight molecules of RDX, hot enough to fall apart, and writes its files here."""

from pathlib import Path

import lammps
from rdkit import Chem
from rdkit.Chem import rdDistGeom, rdForceFieldHelpers

rdx = Chem.AddHs(Chem.MolFromSmiles("C1N([N+](=O)[O-])CN([N+](=O)[O-])CN1[N+](=O)[O-]"))
rdDistGeom.EmbedMolecule(rdx, randomSeed=1)
rdForceFieldHelpers.MMFFOptimizeMolecule(rdx)
positions = rdx.GetConformer().GetPositions()
positions -= positions.min(axis=0) - 1
box = positions.max(axis=0) + 1
types = ["NOHC".index(rdx.GetAtomWithIdx(i).GetSymbol()) + 1 for i in range(len(positions))]
atoms = [f"create_atoms {kind} single {x} {y} {z}" for kind, (x, y, z) in zip(types, positions, strict=True)]

potential = Path(lammps.__file__).parent / "share" / "lammps" / "potentials" / "ffield.reax.rdx"
simulation = lammps.lammps(cmdargs=["-screen", "none"])
simulation.commands_list(["units real", "atom_style charge", "region box block 0 {} 0 {} 0 {}".format(*box)])
simulation.commands_list(["create_box 4 box", *atoms])
simulation.commands_string(f"""
replicate 2 2 2
mass 1 14.007
mass 2 15.999
mass 3 1.008
mass 4 12.011
change_box all triclinic xy final 2 xz final -1 yz final 1.5 remap units box
pair_style reaxff NULL safezone 3 mincap 200
pair_coeff * * "{potential}" N O H C
fix charges all qeq/reaxff 1 0 10 1e-6 reaxff
velocity all create 9000 1
timestep 0.2
fix move all nve
fix bonds all reaxff/bonds 25 bonds
fix steps all reaxff/bonds 1 steps
fix species all reaxff/species 1 1 25 species element N O H C
dump plain all custom 25 plain.dump id type element x y z
dump scaled all custom 25 scaled.dump zs q type xs id ys
dump unwrapped all custom 25 unwrapped.dump xu yu zu mass id
dump xyz all xyz 25 all.xyz
dump_modify plain element N O H C
dump_modify xyz element N O H C
run 600
write_data end.data
""")
simulation.close()
