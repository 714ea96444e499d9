package fragment

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// rank is one process's part in a call.
type rank struct {
	*group.Group
	team *parallel.Team
}

func solveAcross(ctx context.Context, system *molecule.System, options *Options, solver *Solver) (r *Result, err error) {
	began := time.Now()
	err = group.Run(options.Comm, func(g *group.Group) error {
		team, err := parallel.NewTeam(ctx, options.Resources)
		parallel.Must(err)
		parallel.Must(system.Check())
		if solver != nil {
			return fault.Invalid("reactions are not followed across ranks; leave out the solver")
		}
		if cmp.Or(options.Species, ByFormula) != ByFormula {
			return fault.Invalid("species are told by formula alone across ranks")
		}
		if !g.Same(options.BondRule, options.Only, options.Region) {
			return fault.Invalid("the ranks differ in an option")
		}
		s, k := *system, rank{g, team}
		first := g.Starts(len(s.Elements))[g.Rank()]
		if named := g.Any(len(s.IDs) > 0); named && len(s.IDs) != len(s.Elements) {
			return fault.Invalid("other ranks give ids, and this one does not")
		} else if !named {
			s.IDs = parallel.Make[int64](team, len(s.Elements), purpose)
			for i := range s.IDs {
				s.IDs[i] = int64(first + i)
			}
		}
		if listed := g.Any(s.Bonds != nil || s.Links != nil); options.Bonds == molecule.Listed || listed && options.Bonds == molecule.Auto {
			r = k.fromLinks(&s, options)
		} else {
			r = k.fromPositions(&s, options)
		}
		r.Timestep, r.Time, r.TimeUnit = s.Timestep, s.Time, s.TimeUnit
		r.keepNames(team, system)
		return nil
	})
	if err != nil {
		return nil, err
	}
	r.Seconds = time.Since(began).Seconds()
	return r, nil
}

// withLinks returns a system in which the links between its own atoms are bonds, and the other links, with the own atom first.
func withLinks(team *parallel.Team, system *molecule.System) (s *molecule.System, index *ids.Index, crossing [][2]int64) {
	if len(system.IDs) != len(system.Elements) {
		parallel.Must(fault.Invalid("links name atoms by their ids, and there are none"))
	}
	index, err := ids.NewIndex(team, system.IDs)
	parallel.Must(err)
	s = new(*system)
	s.Bonds, s.Links = append(parallel.Make[[2]int32](team, len(s.Bonds)+len(s.Links), purpose)[:0], s.Bonds...), nil
	for _, link := range system.Links {
		switch i, j := index.Find(link[0]), index.Find(link[1]); {
		case min(i, j) >= 0:
			s.Bonds = append(s.Bonds, [2]int32{i, j})
		case i >= 0:
			group.Post(team, &crossing, link)
		case j >= 0:
			group.Post(team, &crossing, [2]int64{link[1], link[0]})
		default:
			parallel.Must(fault.Invalid("a link joins the ids %d and %d, and neither is among the atoms here", link[0], link[1]))
		}
	}
	if s.Orders != nil {
		s.Orders = append(slices.Clone(s.Orders), slices.Repeat([]float64{math.MaxFloat32}, len(s.Bonds)-len(s.Orders))...)
	}
	return s, index, crossing
}

// fromLinks finds a rank's own fragments, and joins them with the others'. A fragment goes by its lowest id.
func (k rank) fromLinks(system *molecule.System, options *Options) *Result {
	s, index, crossing := withLinks(k.team, system)
	alone := *options
	if alone.Comm, alone.Bonds = nil, molecule.Listed; alone.Region == nil {
		s.Positions = nil
	}
	own, err := Solve(k.team.Context(), s, alone)
	parallel.Must(err)
	lowest := slices.Repeat([]int64{math.MaxInt64}, own.Fragments)
	for i, f := range own.Labels {
		if f >= 0 {
			lowest[f] = min(lowest[f], s.IDs[i])
		}
	}
	var unbonded [256]bool // the elements of ions
	for e := molecule.Element(1); options.Ions && e <= molecule.LastElement; e++ {
		_, least, err := options.Thresholds([]molecule.Element{e})
		unbonded[e] = err == nil && math.IsInf(least[0], 1)
	}
	joined, bonds := k.join(crossing, func(id int64) (h half, here bool) {
		i := index.Find(id)
		if h.leftOut = i < 0 || own.Labels[i] < 0 || unbonded[s.Elements[i]]; !h.leftOut {
			h.fragment = lowest[own.Labels[i]]
		}
		return h, i >= 0
	})
	r := &Result{Atoms: k.Total(own.Atoms), Bonds: k.Total(own.Bonds + bonds), Labels: own.Labels}
	r.Species = k.species(s, own, lowest, joined)
	for f, id := range lowest {
		lowest[f] = joined.find(id)
	}
	var numbers []int32
	numbers, r.Fragments = k.number(lowest)
	for i, f := range r.Labels {
		if f >= 0 {
			r.Labels[i] = numbers[f]
		}
	}
	counted := 0
	for _, species := range r.Species {
		counted += species.Count
	}
	if counted != r.Fragments {
		parallel.Must(fault.Invalid("two ranks have an atom with the same id; give each atom on one rank alone, and ghosts only in links"))
	}
	return r
}

// number returns the place of each id among the distinct ids of all ranks, and how many those are.
func (k rank) number(own []int64) (numbers []int32, count int) {
	below, above := math.Inf(-1), math.Inf(-1)
	for _, id := range own {
		below, above = max(below, -float64(id)), max(above, float64(id))
	}
	k.Max(&below, &above)
	keeper := func(id int64) int { return min(int((float64(id)+below)/(above+below+1)*float64(k.Size())), k.Size()-1) }
	out := make([][]int64, k.Size())
	for _, id := range own {
		group.Post(k.team, &out[keeper(id)], id)
	}
	asked := group.Exchange(k.Group, k.team, out)
	distinct := slices.Concat(asked...)
	slices.Sort(distinct)
	distinct = slices.Compact(distinct)
	starts, answers := k.Starts(len(distinct)), make([][]int32, k.Size())
	if count = starts[k.Size()]; count > math.MaxInt32 {
		parallel.Must(fault.Limit("there are %d fragments; the limit is %d", count, math.MaxInt32))
	}
	for peer, list := range asked {
		for _, id := range list {
			place, _ := slices.BinarySearch(distinct, id)
			group.Post(k.team, &answers[peer], int32(starts[k.Rank()]+place))
		}
	}
	answers, numbers = group.Exchange(k.Group, k.team, answers), parallel.Make[int32](k.team, len(own), purpose)
	for f, id := range own {
		list := &answers[keeper(id)]
		numbers[f], *list = (*list)[0], (*list)[1:]
	}
	return numbers, count
}

// species counts those of all ranks. The atoms of a joined fragment are counted by the rank that its id falls to.
func (k rank) species(s *molecule.System, own *Result, lowest []int64, joined forest) []Species {
	type share struct {
		fragment int64
		element  molecule.Element
		count    int32
	}
	shares, isJoined, all := map[share]int32{}, make([]bool, len(lowest)), slices.Clone(own.Species)
	for f, id := range lowest {
		if _, isJoined[f] = joined[id]; isJoined[f] {
			all[own.speciesOf[f]].Count--
		}
	}
	for i, f := range own.Labels {
		if f >= 0 && isJoined[f] {
			shares[share{fragment: joined.find(lowest[f]), element: s.Elements[i]}]++
		}
	}
	out, compositions := make([][]share, k.Size()), map[int64]map[molecule.Element]int32{}
	for part, count := range shares {
		part.count = count
		group.Post(k.team, &out[uint64(part.fragment)%uint64(k.Size())], part)
	}
	for _, part := range slices.Concat(group.Exchange(k.Group, k.team, out)...) {
		if compositions[part.fragment] == nil {
			compositions[part.fragment] = map[molecule.Element]int32{}
		}
		compositions[part.fragment][part.element] += part.count
	}
	for _, composition := range compositions {
		kinds, counts := slices.Sorted(maps.Keys(composition)), []int32{}
		for _, e := range kinds {
			counts = append(counts, composition[e])
		}
		all = append(all, speciesWith(kinds, counts))
		all[len(all)-1].Count = 1
	}
	text, err := json.Marshal(merged(all))
	parallel.Must(err)
	all = nil
	for _, theirs := range group.Gather(k.Group, k.team, text) {
		var list []Species
		parallel.Must(json.Unmarshal(theirs, &list))
		all = append(all, list...)
	}
	return merged(all)
}

func merged(list []Species) []Species {
	byFormula := map[string]Species{}
	for _, s := range list {
		if s.Count > 0 {
			s.Count += byFormula[s.Formula].Count
			byFormula[s.Formula] = s
		}
	}
	return slices.SortedFunc(maps.Values(byFormula), commonestFirst)
}
