package multilevel

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// nets describes halos exactly on any level. Each vertex of the finest graph
// makes a net of itself and its neighbours, and a block needs that vertex, in
// its core or its halo, just when it holds a member of the net. On a coarser
// level the members are clusters, and nets with the same members are one.
type nets struct {
	members, byVertex lists
	weights           []int64
	// private is the weight of the nets that lie wholly within a vertex.
	private []int64
}

type lists struct {
	offsets []int64
	items   []int32
}

func (l *lists) at(i int32) []int32 { return l.items[l.offsets[i]:l.offsets[i+1]] }

// finestNets weighs the nets by sizes, or by 1 if that is nil.
func finestNets(team *parallel.Team, g *graph, sizes []int64) *nets {
	n := g.size()
	all := lists{parallel.Make[int64](team, n+1, purpose), ints(team, len(g.ends)+n)[:0]}
	for v := range int32(n) {
		ends, _ := g.edges(v)
		all.items = append(append(all.items, v), ends...)
		all.offsets[v+1] = int64(len(all.items))
	}
	if sizes == nil {
		sizes = filled[int64](team, n, 1)
	}
	return &nets{all, all, sizes, parallel.Make[int64](team, n, purpose)}
}

func (fine *nets) contract(team *parallel.Team, coarseOf []int32, count int) *nets {
	work := team.Phase()
	defer work.Close()
	const mapEntryBytes = 32
	parallel.Must(work.Budget.Reserve(mapEntryBytes*float64(len(fine.weights)), purpose))
	coarse := &nets{private: parallel.Make[int64](team, count, purpose), members: lists{offsets: []int64{0}}}
	for v, c := range coarseOf {
		coarse.private[c] += fine.private[v]
	}
	members, lastNet, known := &coarse.members, filled[int32](work, count, none), map[uint64]int32{}
	for e, weight := range fine.weights {
		poll(team, e)
		first, hash := len(members.items), uint64(0)
		parallel.Grow(team, &members.items, len(fine.members.at(int32(e))), purpose)
		for _, v := range fine.members.at(int32(e)) {
			if c := coarseOf[v]; lastNet[c] != int32(e) {
				lastNet[c], members.items = int32(e), append(members.items, c)
				hash += uint64(random(0).fork(int(c)))
			}
		}
		if len(members.items) == first+1 {
			coarse.private[members.items[first]] += weight
		} else if twin, found := known[hash]; found {
			coarse.weights[twin] += weight
		} else {
			known[hash] = int32(len(coarse.weights))
			coarse.weights, members.offsets = append(coarse.weights, weight), append(members.offsets, int64(len(members.items)))
			continue
		}
		members.items = members.items[:first]
	}
	coarse.byVertex = members.transposed(team, count)
	return coarse
}

func (l *lists) transposed(team *parallel.Team, count int) lists {
	t := lists{parallel.Make[int64](team, count+2, purpose), ints(team, len(l.items))}
	for _, item := range l.items {
		t.offsets[item+2]++
	}
	for i := range count {
		t.offsets[i+2] += t.offsets[i+1]
	}
	for i := range int32(len(l.offsets) - 1) {
		for _, item := range l.at(i) {
			t.items[t.offsets[item+1]] = i
			t.offsets[item+1]++
		}
	}
	return t
}
