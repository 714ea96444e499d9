"""An electronic temperature: right at any size, and cheap where it changes little."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import scipy.special
from campaign import models, scf
from campaign.checks import ROOM, flops, solved
from campaign.exact import System, molecule

import qmdgraph


def liquid(shape, radicals=0):
    model = scf.TightBinding(scf.water(shape, radicals))
    return molecule(model.h, model.occupied, model.s)


@pytest.fixture(scope="module")
def water():
    return liquid((25, 2, 2))


@pytest.mark.parametrize("method", ["auto", "sparse", "graph", "dense", "eigen"])
@pytest.mark.parametrize("kt", [5e-324, 1e-300, 1e-20, 1e-8, 1e-5])
def test_any_temperature_above_zero_works(kt, method):
    solved(System([models.salt((90,), 2.0)], 90), kt=kt, method=method)


@pytest.mark.parametrize("kt", [1e-300, 1e-8, 1e-3])
def test_a_tiny_temperature_shares_the_electrons_of_a_degenerate_level(kt):
    system = System([models.salt((90,), 2.0), models.lone(-5.0, -5.0, -5.0)], 91)
    result = qmdgraph.density(system.h, 91, kt=kt)
    assert result.matrix.diagonal()[-3:] == pytest.approx([1 / 3] * 3, abs=2e-3)
    assert result.entropy == pytest.approx(3 * np.log(3) - 2 * np.log(2), abs=4e-3)


@pytest.mark.parametrize("method", ["auto", "sparse", "graph"])
@pytest.mark.parametrize("kt", [1e-8, ROOM, 3 * ROOM])
def test_a_temperature_costs_nothing_in_a_wide_gap(water, kt, method):
    frozen, warm = solved(water, method=method), solved(water, method=method, kt=kt)
    assert warm.iterations <= frozen.iterations + 1
    assert flops(warm) <= 1.15 * flops(frozen)


@pytest.mark.parametrize(("orbitals", "gap"), [(2000, 0.7), (2000, 0.8), (20000, 1.0)])
def test_a_semiconductor_stays_a_projector_through_an_scf(orbitals, gap):
    """The rounds of SP2 show only a part of the gap, and less of it when the chain is long or the call is warm."""
    bonds, random = np.resize([-2.5 - gap / 4, -2.5 + gap / 4], orbitals - 1), np.random.default_rng(0)
    solver = qmdgraph.Solver(method="sparse", kt=0.025852)
    for change in 0.1 * 0.3 ** np.arange(6):
        sites = random.uniform(-change, change, orbitals)
        result = solver.solve(scipy.sparse.diags_array([bonds, sites, bonds], offsets=[-1, 0, 1]), orbitals // 2)
        edges = orbitals // 2 - 1, orbitals // 2
        homo, lumo = scipy.linalg.eigvalsh_tridiagonal(sites, bonds, select="i", select_range=edges)
        assert result.iterations < 25
        assert homo <= result.homo < result.chemical_potential < result.lumo <= lumo


@pytest.mark.parametrize("gap", [0.35, 0.5])
def test_a_solver_skips_the_ways_that_have_failed_until_the_gap_opens(gap):
    solver, products = qmdgraph.Solver(method="sparse", kt=0.025852), []
    for width in (gap, gap + 0.001, gap + 0.002, 3.0, 3.0):
        bonds = np.resize([-2.5 - width / 4, -2.5 + width / 4], 1999)
        result = solver.solve(scipy.sparse.diags_array([bonds, bonds], offsets=[-1, 1]), 1000)
        levels = scipy.linalg.eigvalsh_tridiagonal(np.zeros(2000), bonds)
        assert result.band_energy == pytest.approx(levels @ scipy.special.expit(-levels / 0.025852), rel=1e-5)
        products.append(result.iterations)
    assert max(products[1:3]) < products[0] - 15
    assert products[-1] < 20


@pytest.mark.parametrize("method", ["auto", "sparse"])
def test_the_potential_in_a_wide_gap_leans_away_from_the_side_with_more_states(method):
    kt, pair = 0.1, np.array([[-5.0, 5.0], [5.0, -5.0]])  # levels at -10 and 0
    system = System([models.copies(pair, 3000), models.lone(-4.0)], 3000)
    result = solved(system, kt=kt, method=method)
    assert result.chemical_potential == pytest.approx(-7 + kt / 2 * np.log(3000), abs=kt)


@pytest.mark.parametrize("kt", [0.05, 0.26, 1.0])
def test_the_expansion_of_a_metal_takes_few_products(kt):
    assert solved(System([models.lattice((3000,), 2.0)], 1200), kt=kt, method="sparse").iterations <= 50


@pytest.mark.parametrize("radicals", [1, 4])
def test_a_few_levels_at_the_fermi_level_keep_the_cost_linear(radicals):
    """Past the size of any dense method, radicals cost little more than the solvent alone."""
    random = np.random.default_rng(radicals)
    solvent, occupied = models.insulator(random, 30_000, 8.0, periodic=True, dimensions=1)
    droplet, more = models.insulator(random, 200, 8.0)
    solute = models.with_defects(random, droplet, -5 + 0.02 * random.normal(size=radicals), 0.1)
    plain = solved(System([solvent, droplet], occupied + more), memory_limit=1 << 30)
    system = System([solvent, solute], occupied + more + radicals / 2)
    result = solved(system, kt=0.0259, memory_limit=1 << 30)
    assert result.entropy > 0.1
    assert flops(result) < 5 * flops(plain)


@pytest.mark.parametrize("method", ["auto", "sparse"])
def test_radicals_in_water(method):
    assert solved(liquid((25, 2, 2), radicals=2), kt=ROOM, method=method, energy_weighted=True).entropy > 0.1
