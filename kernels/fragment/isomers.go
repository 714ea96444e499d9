package fragment

import (
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/canonical"
)

const (
	// mostNamed is the atoms of the largest molecule that is told from its isomers.
	mostNamed = 500
	// mostSketched bounds the bytes of the sketches that a worker remembers.
	mostSketched = 1 << 22
)

// isomer is a bond graph. A catalogue has one for each canonical form.
type isomer struct {
	smiles string
	bonds  int32
}

// catalogue has the bond graphs that a run has met, so that each is named once.
type catalogue struct {
	mutex   sync.Mutex
	byForm  map[string]*isomer
	workers []*recogniser
}

// recogniser is one worker's way into the catalogue.
type recogniser struct {
	canonical.Labeller
	graph    canonical.Graph
	bySketch map[string]*isomer
	sketched int
}

// find returns the isomer of a recogniser's graph, or nil if it has no canonical form.
func (c *catalogue) find(team *parallel.Team, worker int) *isomer {
	r := c.workers[worker]
	r.Load(r.graph)
	sketch := r.Sketch()
	if known, found := r.bySketch[string(sketch)]; found {
		return known
	}
	if r.sketched += len(sketch) + 64; r.sketched > mostSketched {
		r.bySketch, r.sketched = map[string]*isomer{}, 0
	}
	key := string(sketch)
	parallel.Must(team.Poller(worker)())
	var known *isomer
	if form, _ := r.Form(); form != nil {
		known = c.named(team, worker, form)
	}
	r.bySketch[key] = known
	return known
}

func (c *catalogue) named(team *parallel.Team, worker int, form []byte) *isomer {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if known, found := c.byForm[string(form)]; found {
		return known
	}
	parallel.Must(team.Budget.Reserve(128+3*float64(len(form)), "the species"))
	alone := team.Alone(worker)
	defer alone.Close()
	g := canonical.Parse(form)
	named := &isomer{smilesOf(g, lewisStructure(alone.Context(), g)), int32(len(g.Pairs))}
	c.byForm[string(form)] = named
	return named
}

// tellIsomers splits the formulas of some molecules by bond graph. Only those that have changed since the
// last frame are looked up. spans is nil, or marks the endless ones.
func (s *step) tellIsomers(m, last *molecules, spans []int32) {
	if s.names == nil {
		s.names = &catalogue{byForm: map[string]*isomer{}}
	}
	for len(s.names.workers) < s.team.Threads() {
		s.names.workers = append(s.names.workers, &recogniser{bySketch: map[string]*isomer{}})
	}
	m.isomers = parallel.Make[*isomer](s.team, len(m.speciesOf), purpose)
	if s.places != nil && last.isomers != nil {
		s.inherit(m, last)
	}
	var unknown []int32
	for f := range int32(len(m.isomers)) {
		if !m.isSmall(f, spans) {
			m.isomers[f] = nil
		} else if m.isomers[f] == nil {
			parallel.Grow(s.team, &unknown, 1, purpose)
			unknown = append(unknown, f)
		}
	}
	if unknown != nil {
		chosen := s.choose(m, unknown)
		s.team.Each(len(unknown), 1<<10, func(worker, begin, end int) {
			for k := begin; k < end; k++ {
				chosen.cut(k, &s.names.workers[worker].graph)
				m.isomers[unknown[k]] = s.names.find(s.team, worker)
			}
		})
	}
	m.regroup()
}

// isSmall reports whether a fragment is neither huge nor endless.
func (m *molecules) isSmall(f int32, spans []int32) bool {
	atoms := m.species[m.speciesOf[f]].Atoms
	return atoms > 0 && atoms <= mostNamed && (spans == nil || spans[f] == 0)
}

// inherit gives its isomer to each molecule that has the very bonds of one in the last frame. If all its bonds
// were there, it lies within one old molecule; if that had as many, it is the whole of it.
func (s *step) inherit(m, last *molecules) {
	origins := s.origins()
	bonds, changed := parallel.Make[int32](s.team, len(m.isomers), purpose), int32(-1<<30)
	share(s.team, m.labels, len(m.isomers), func(atoms []int32) {
		for _, i := range atoms {
			f := m.labels[i]
			if bonds[f] < 0 {
				continue
			}
			if origins[i] < 0 {
				bonds[f] = changed
				continue
			}
			m.isomers[f] = last.isomers[last.labels[origins[i]]]
			for _, j := range m.bonds.above(i) {
				if bonds[f]++; last.bonds.find(origins[i], origins[j]) < 0 {
					bonds[f] = changed
					break
				}
			}
		}
	})
	for f, known := range m.isomers {
		if known != nil && known.bonds != bonds[f] {
			m.isomers[f] = nil
		}
	}
}

// regroup replaces the species, which are formulas, by the isomers of each.
func (m *molecules) regroup() {
	var species []Species
	byIsomer, byFormula := map[*isomer]int32{}, make([]int32, len(m.species)) // numbers from 1
	for f, known := range m.isomers {
		formula := m.speciesOf[f]
		number := byFormula[formula]
		if known != nil {
			number = byIsomer[known]
		}
		if number == 0 {
			one := m.species[formula]
			if one.Count, number = 0, int32(len(species)+1); known != nil {
				one.SMILES, byIsomer[known] = known.smiles, number
			} else {
				byFormula[formula] = number
			}
			species = append(species, one)
		}
		m.speciesOf[f] = number - 1
		species[number-1].Count++
	}
	m.species = sortSpecies(species, m.speciesOf)
}
