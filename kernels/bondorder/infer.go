package bondorder

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// guess is the multiple bonds of molecules that lack hydrogens. Once they are known, the valences give the hydrogens.
//
// The likeliest bonds are a matching of greatest weight, where the weight is a log-likelihood (likelihood.go).
// It is found by flipping alternating paths until none gains. A path that loses only a little shows a rival
// structure, and the atoms at its ends are doubtful.
type guess struct {
	*skeleton
	sites []guessedAtom
	edges []guessedBond
	rings []ring
	// path is the bonds that the search has flipped, and best the ones of the best path so far.
	path, best []int32
	gain       float64
	// judging says that the search now looks for rivals.
	judging bool
	// cationBonus makes cations likelier, where the total charge calls for them.
	cationBonus float64
}

type guessedAtom struct {
	// pi counts the atom's bonds beyond single ones, and most is its limit.
	pi, most int8
	// open is the valence that is left for those and for hydrogens.
	open int8
	// complete says that it is known to lack no hydrogen.
	complete, onPath, doubtful bool
	smallestRing               int8
	// shape is the misfit of its angles, by pi.
	shape [3]float32
	rings []int32
}

type guessedBond struct {
	extra, smallestRing int8
	candidate, flat     bool
	twist               float32
}

const (
	longestPath = 11
	// rival is the loss of log-likelihood within which another structure might be the true one.
	rival = 3.0
)

// infer fills in the hydrogens that some molecules lack, and returns its doubts.
func (s *skeleton) infer(molecules [][]int32, counts []int32, cationBonus float64) (doubts []doubt) {
	phase := s.team.Phase()
	defer phase.Close()
	g := &guess{skeleton: s, cationBonus: cationBonus}
	g.sites = parallel.Make[guessedAtom](phase, len(s.Elements), purpose)
	g.edges = parallel.Make[guessedBond](phase, len(s.pairs), purpose)
	for _, atoms := range molecules {
		g.findRings(atoms)
		g.start(g.describe(atoms))
		g.judging = false
		for gained := true; gained; {
			gained = g.improve(atoms)
		}
		g.judging = true
		g.improve(atoms)
		for _, i := range atoms {
			if counts[i] = g.hydrogens(i); g.sites[i].doubtful || g.isMisfit(i) {
				doubts = append(doubts, doubt{unsureHydrogens, []int32{i},
					"hydrogens are inferred from the geometry, which leaves their number unsure at " + s.names(i)})
			}
		}
	}
	return doubts
}

// describe measures a molecule, and returns the bonds that might be multiple.
func (g *guess) describe(atoms []int32) (candidates []int32) {
	const longestMultiple = 1.03
	hasPolarHydrogens := slices.ContainsFunc(atoms, g.is(hydrogen))
	for _, i := range atoms {
		g.sites[i].open = int8(valence(g.Elements[i]) - len(g.around(i)))
		g.sites[i].complete = hasPolarHydrogens && g.Elements[i] != carbon
	}
	for _, i := range atoms {
		g.bindCentre(i)
	}
	for _, i := range atoms {
		a := &g.sites[i]
		switch e := g.Elements[i]; {
		case e == nitrogen:
			a.most = min(a.open+1, 2)
		case covalent[e].electrons == 6 && len(g.around(i)) == 2 && a.rings != nil: // pyrylium
			a.most = 1
		case e == carbon || covalent[e].electrons >= 5 && !isHalogen(e):
			a.most = min(a.open, 2)
		}
		a.most, a.shape = max(a.most, 0), g.shapeMisfits(i)
	}
	for _, i := range atoms {
		for _, to := range g.around(i) {
			if i < to.atom && min(g.sites[i].most, g.sites[to.atom].most) > 0 && g.stretch[to.bond] < longestMultiple {
				g.edges[to.bond].candidate, g.edges[to.bond].twist = true, float32(g.twist(to.bond))
				candidates = append(candidates, to.bond)
			}
		}
	}
	return candidates
}

// bindCentre gives a hypervalent atom or an oxo metal its double bonds: to the nearest oxygens, and else to nitrogen.
func (g *guess) bindCentre(i int32) {
	const double = 0.9
	e, links := g.Elements[i], g.around(i)
	doubles := int(covalent[e].electrons) + len(links) - 8
	switch {
	case isIon(e) && !g.mayBindCarbon(i):
		doubles = len(links)
	case !expands(e) || len(links) > 4:
		return
	case covalent[e].electrons == 5 && len(links) == 3:
		// A phosphonate or a secondary phosphine oxide hides a hydrogen on its phosphorus.
		if slices.ContainsFunc(links, func(to link) bool { return g.isOxo(to.atom) && g.stretch[to.bond] < double }) {
			doubles, g.sites[i].open = 1, 1
		}
	}
	partners := slices.DeleteFunc(slices.Clone(links), func(to link) bool {
		return !g.isOxo(to.atom) && (g.Elements[to.atom] != nitrogen || g.sites[to.atom].open < 1)
	})
	rank := func(to link) float32 {
		return g.stretch[to.bond] - 0.1*float32(covalent[g.Elements[to.atom]].electrons)
	}
	slices.SortStableFunc(partners, func(a, b link) int { return cmp.Compare(rank(a), rank(b)) })
	for _, to := range partners[:min(max(doubles, 0), len(partners))] {
		g.sites[to.atom].open--
	}
}

// start makes multiple each bond that gains by it, shortest first.
func (g *guess) start(candidates []int32) {
	slices.SortStableFunc(candidates, func(a, b int32) int { return cmp.Compare(g.stretch[a], g.stretch[b]) })
	for _, k := range candidates {
		a, b := &g.sites[g.pairs[k][0]], &g.sites[g.pairs[k][1]]
		if a.pi < min(a.most, a.open) && b.pi < min(b.most, b.open) {
			if loss := g.flip(k, 1); loss > 1 && !g.edges[k].flat || max(a.pi, b.pi) > 1 && loss > 0 {
				g.change(k, -1)
			}
		}
	}
}

// improve flips the best path from each atom, and reports whether any gained.
func (g *guess) improve(atoms []int32) (gained bool) {
	for k, i := range atoms {
		if k%1024 == 1023 {
			parallel.Must(g.team.Poll())
		}
		for _, by := range [...]int8{1, -1} {
			if pi := g.sites[i].pi + by; pi < 0 || pi > g.sites[i].most {
				continue
			}
			g.best, g.gain = g.best[:0], 1e-3
			g.extend(i, i, by, 0)
			for _, bond := range g.best {
				g.change(bond, by)
				by, gained = -by, true
			}
		}
	}
	return gained
}

// extend tries each way to go on from the end of a path, by raising an order or by lowering one.
func (g *guess) extend(first, at int32, by int8, loss float64) {
	g.sites[at].onPath = true
	for _, to := range g.around(at) {
		edge, end := &g.edges[to.bond], &g.sites[to.atom]
		if extra := edge.extra + by; !edge.candidate || end.onPath || extra < 0 || extra > 2 {
			continue
		}
		total := loss + g.flip(to.bond, by)
		g.path = append(g.path, to.bond)
		switch {
		case end.pi > end.most:
		case !g.judging && -total > g.gain:
			g.best, g.gain = append(g.best[:0], g.path...), -total
		case g.judging && total < rival && !g.isTautomer(first, to.atom):
			g.sites[first].doubtful, end.doubtful = true, true
		}
		if len(g.path) < longestPath {
			g.extend(first, to.atom, -by, total)
		}
		g.path = g.path[:len(g.path)-1]
		g.change(to.bond, -by)
	}
	g.sites[at].onPath = false
}

// isTautomer reports whether the path only moves a hydrogen or a charge between two heteroatoms.
func (g *guess) isTautomer(first, last int32) bool {
	return len(g.path)%2 == 0 && g.Elements[first] != carbon && g.Elements[last] != carbon
}

func (g *guess) change(bond int32, by int8) {
	g.edges[bond].extra += by
	g.sites[g.pairs[bond][0]].pi += by
	g.sites[g.pairs[bond][1]].pi += by
}

// flip changes the order of a bond, and returns the log-likelihood that is lost.
func (g *guess) flip(bond int32, by int8) float64 {
	before := g.misfitAround(bond)
	g.change(bond, by)
	return g.misfitAround(bond) - before
}

// hydrogens fills an atom's valence. An atom beside a cation, as in a nitro group or an azide, is an anion instead.
func (g *guess) hydrogens(i int32) int32 {
	a := &g.sites[i]
	if a.complete || isIon(g.Elements[i]) {
		return 0
	}
	count := int32(a.open - a.pi)
	if count > 0 && g.count(i, func(j int32) bool { return g.counterion(j) == i }) > 0 {
		count--
	}
	return max(count, 0)
}

// counterion returns the neighbour that balances a cationic nitrogen, or -1.
func (g *guess) counterion(i int32) int32 {
	if a := &g.sites[i]; g.Elements[i] != nitrogen || a.pi <= a.open {
		return -1
	}
	for _, to := range g.around(i) {
		end, linear := &g.sites[to.atom], g.sites[i].pi == 2
		isEnd := len(g.around(to.atom)) == 1
		if end.open > end.pi && (g.isOxo(to.atom) ||
			linear && (isEnd && end.pi > 0 || g.Elements[to.atom] == nitrogen)) {
			return to.atom
		}
	}
	return -1
}
