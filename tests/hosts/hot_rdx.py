"""Runs LAMMPS with ReaxFF on rdx.data, hot enough to fall apart within a few hundred steps."""

from pathlib import Path

import lammps

potential = Path(lammps.__file__).parent / "share" / "lammps" / "potentials" / "ffield.reax.rdx"
simulation = lammps.lammps(cmdargs=["-screen", "none"])
simulation.commands_string(f"""
units real
atom_style charge
read_data rdx.data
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
