package observe

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	bondsPurpose = "the populations and bond orders"
	// leastOrder is the size under which a pair of atoms is not listed.
	leastOrder = 1e-6
	// Products of tiles under productScreen are skipped in PS, and its elements under leastElement are left out.
	productScreen, leastElement = 3e-7, 1e-5
	// mostUnscreened is the size up to which a product to all digits takes only milliseconds.
	mostUnscreened = 300
)

// Bonds holds the population of each atom, and the orders of pairs First < Second, sorted by those.
type Bonds struct {
	Populations   []float64
	First, Second []int32
	Orders        []float64
}

// bond is a part of the order of a pair of atoms.
type bond struct {
	first, second int32
	order         float64
}

// Mulliken adds one channel, times its weight, to the sum, which stays the same on all ranks. The population of
// atom A is Σ (PS)_μμ over its orbitals μ, and the order of a pair is Σ (PS)_μν (PS)_νμ over μ in A and ν in B
// (Mayer, "Charge, bond order and valence in the ab initio SCF theory", 1983). It costs one screened product.
//
// p and s are this rank's canonical rows, and s is nil in an orthogonal basis. atomOf has all ranks' orbitals.
func Mulliken(layout *rows.Layout, p, s *sparse.Matrix, atomOf []int32, atoms int, weight float64, sum *Bonds) {
	if sum.Populations == nil {
		sum.Populations = parallel.Make[float64](layout.Team, atoms, bondsPurpose)
	}
	work := *layout
	work.Team = layout.Team.Phase()
	defer work.Team.Close()
	for _, part := range group.Gather(work.Group, work.Team, populations(&work, p, s, atomOf, atoms)) {
		floats.AddScaled(sum.Populations, weight, part)
	}
	ps, sp := p, p
	if s != nil {
		ps, sp = products(&work, p, s)
	}
	own := bondOrders(&work, ps, sp, atomOf, atoms, leastOrder/max(weight, 1))
	sum.merge(layout.Team, weight, group.Gather(work.Group, work.Team, own))
}

// populations returns what this rank's rows give to each atom. Nothing is screened, so all add up to Tr PS.
func populations(l *rows.Layout, p, s *sparse.Matrix, atomOf []int32, atoms int) []float64 {
	diagonal := parallel.Make[float64](l.Team, p.Rows, bondsPurpose)
	l.Team.Each(p.Rows, csr.Grain(p.Rows, p.NNZ()), func(_, begin, end int) {
		for i := begin; i < end; i++ {
			if s == nil {
				diagonal[i] = p.At(i, l.First+i)
			} else {
				eachShared(p, s, i, func(_ int32, product float64) { diagonal[i] += product })
			}
		}
	})
	sums := parallel.Make[float64](l.Team, atoms, bondsPurpose)
	for i, population := range diagonal {
		sums[atomOf[l.First+i]] += population
	}
	return sums
}

// eachShared visits the columns that two matrices both have in row i, with the product of their elements.
func eachShared(a, b *sparse.Matrix, i int, visit func(column int32, product float64)) {
	columns, values := a.Row(i)
	otherColumns, others := b.Row(i)
	eachProduct(columns, values, otherColumns, others, visit)
}

// products returns this rank's rows of PS and of its transpose SP, without their small elements.
func products(l *rows.Layout, p, s *sparse.Matrix) (ps, sp *sparse.Matrix) {
	path, err := tile.Select()
	parallel.Must(err)
	overlap := (&operator.Matrix{Layout: l, Name: "the overlap"}).Like(s)
	var tiling analysis.Tiling
	tiling.Begin(l, path.Kernels(), false, nil)
	analysis.Run(overlap, analysis.Request{Tiling: &tiling})

	// Orbitals of unequal norms make one of (PS)_μν and (PS)_νμ smaller, and the other larger.
	unit, imbalance := overlap.Unit(), 1.0
	for _, row := range overlap.Summaries {
		imbalance = max(imbalance, math.Sqrt(overlap.LargestDiagonal/row.Diagonal))
	}
	// Large elements of P, from a nearly singular S, cancel in the product.
	largest := max(floats.Norm(p.Values[:p.NNZ()], math.Inf(1))*unit, 1)
	l.Group.Max(&imbalance, &largest)
	fineness := 1 / imbalance
	if p.Cols <= mostUnscreened {
		fineness *= 1e-6
	}
	precision, screen := tiled.Precision(largest < 16*fineness), productScreen*fineness

	left, right := tiling.Space.New(), tiling.Space.New()
	left.Load(p, quadratic.InUnit(1/unit), screen, precision)
	right.Load(s, quadratic.InUnit(unit), screen/largest, precision)
	product := tiled.Product{Left: left, Right: right, General: true}
	product.Step, product.Screening = quadratic.Step{Square: 1}, quadratic.Screening{Skip: screen, Drop: screen}
	left.Multiply(product)
	right.Transpose(left)
	// Export gives the columns as rows.
	return right.Export(leastElement * fineness), left.Export(leastElement * fineness)
}

// bondOrders returns what this rank's rows give to each pair, in order. It leaves out what is under least,
// unless other ranks have more to add.
func bondOrders(l *rows.Layout, ps, sp *sparse.Matrix, atomOf []int32, atoms int, least float64) []bond {
	own, shared := atomOf[l.First:][:ps.Rows], parallel.Make[bool](l.Team, atoms, bondsPurpose)
	for orbital, atom := range atomOf {
		shared[atom] = shared[atom] || orbital < l.First || orbital >= l.First+ps.Rows
	}
	byAtom := parallel.Make[int32](l.Team, len(own), bondsPurpose)
	starts := parallel.Group(l.Team, own, atoms, func(begin int, positions []int32) {
		for k, position := range positions {
			byAtom[position] = int32(begin + k)
		}
	})
	grain := csr.Grain(atoms, ps.NNZ())
	found := make([][]bond, (atoms+grain-1)/grain)
	sums := parallel.Make[float64](l.Team, atoms*min(l.Team.Threads(), len(found)), bondsPurpose)
	l.Team.Each(atoms, grain, func(worker, begin, end int) {
		orders, partners := sums[worker*atoms:][:atoms], []int32{}
		for atom := int32(begin); atom < int32(end); atom++ {
			for _, i := range byAtom[starts[atom]:starts[atom+1]] {
				eachShared(ps, sp, int(i), func(column int32, product float64) {
					if other := atomOf[column]; other > atom && product != 0 {
						if orders[other] == 0 {
							partners = append(partners, other)
						}
						orders[other] += product
					}
				})
			}
			slices.Sort(partners)
			for _, other := range partners {
				if math.Abs(orders[other]) >= least || shared[atom] {
					group.Post(l.Team, &found[begin/grain], bond{atom, other, orders[other]})
				}
				orders[other] = 0
			}
			partners = partners[:0]
		}
	})
	return parallel.Join(l.Team, found, bondsPurpose)
}

// merge adds weight times the parts to the list.
func (b *Bonds) merge(team *parallel.Team, weight float64, parts [][]bond) {
	work := team.Phase()
	defer work.Close()
	var all []bond
	for k, order := range b.Orders {
		group.Post(work, &all, bond{b.First[k], b.Second[k], order})
	}
	for _, part := range parts {
		for _, e := range part {
			group.Post(work, &all, bond{e.first, e.second, weight * e.order})
		}
	}
	byPair := func(x, y bond) int { return cmp.Or(cmp.Compare(x.first, y.first), cmp.Compare(x.second, y.second)) }
	slices.SortStableFunc(all, byPair)
	b.First, b.Second, b.Orders = b.First[:0], b.Second[:0], b.Orders[:0]
	for len(all) > 0 {
		pair, order := all[0], 0.0
		for ; len(all) > 0 && byPair(all[0], pair) == 0; all = all[1:] {
			order += all[0].order
		}
		if math.Abs(order) >= leastOrder {
			group.Post(team, &b.First, pair.first)
			group.Post(team, &b.Second, pair.second)
			group.Post(team, &b.Orders, order)
		}
	}
}
