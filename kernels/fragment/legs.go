package fragment

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash/fnv"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/internal/canonical"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// leg is a rank's consecutive frames of a run. Its fields are exported to be sent.
type leg struct {
	// Begins and Ends are fingerprints of the solver's memory of bonds, before the first frame and after the last.
	Begins, Ends uint64
	Frames       []legFrame
	Examples     []legExample
	// Seen has the formula and SMILES of the species that were looked at for products.
	Seen [][2]string
}

// legFrame is what the ledger takes from a frame.
type legFrame struct {
	Time, FrameTime  float64
	TimeUnit, Unused string
	Cell             molecule.Cell
	Species          []Species
	Changes          []*change
}

type legExample struct {
	Name      string
	Graph     canonical.Graph
	Positions []lattice.Vector
}

// BeginLeg lets ranks share out the frames of a run, each with its own Solver and no Comm. A rank's leg is the frames
// that it is given from now on, and follows that of the rank before. The frames given so far are a run-up: those
// just before the leg, of which one is enough unless Persist, BreakScale or BreakOrder is set. The first leg has none.
func (s *Solver) BeginLeg() {
	s.leg, s.products = &leg{Begins: s.last.fingerprint()}, products{}
}

// JoinLegs is collective. It returns a Solver whose Summary is that of all legs. It returns nil if some run-up was too
// short, so that a leg began with another memory of its bonds than the one before it ended with. That leg's results
// may then be wrong, and it needs a longer run-up. A rank whose leg has failed gives its error, which all then return.
func (s *Solver) JoinLegs(
	ctx context.Context, c comm.Comm, failure error, resources kernels.Resources,
) (*Solver, error) {
	var whole *Solver
	err := group.Run(c, func(g *group.Group) error {
		team, err := parallel.NewTeam(ctx, resources)
		parallel.Must(cmp.Or(failure, err))
		if s.leg == nil {
			return fault.Invalid("the solver has not begun a leg")
		}
		own := leg{Begins: s.leg.Begins, Ends: s.last.fingerprint(), Frames: s.leg.Frames}
		for _, e := range s.products.examples {
			own.Examples = append(own.Examples, legExample{e.name, e.graph, e.positions})
		}
		for species := range s.products.kept {
			own.Seen = append(own.Seen, [2]string{species.formula, species.smiles})
		}
		legs := slices.DeleteFunc(group.GatherValue(g, team, own), func(l leg) bool { return len(l.Frames) == 0 })
		for k := 1; k < len(legs); k++ {
			if legs[k].Begins != legs[k-1].Ends {
				return nil
			}
		}
		whole = replay(legs)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return whole, nil
}

// note keeps a frame for the other ranks. It does nothing outside a leg.
func (l *leg) note(s *step, species []Species, changes []*change) {
	if l == nil {
		return
	}
	f := legFrame{s.system.Time, s.options.FrameTime, s.system.TimeUnit, s.unused, s.system.Cell, species, changes}
	l.Frames = append(l.Frames, f)
}

// replay enters the frames of all legs in one ledger.
func replay(legs []leg) *Solver {
	whole, hasExample := &Solver{products: products{kept: map[identity]bool{}}}, map[string]bool{}
	var recent recentEvents
	for _, l := range legs {
		for _, f := range l.Frames {
			recent = recent.after(f.Changes)
			whole.ledger.record(&step{
				Solver: whole, options: &Options{FrameTime: f.FrameTime}, unused: f.Unused,
				system: &molecule.System{Time: f.Time, TimeUnit: f.TimeUnit, Cell: f.Cell},
			}, f.Species, f.Changes)
			whole.frames++
		}
		for _, e := range l.Examples {
			if !hasExample[e.Name] {
				hasExample[e.Name] = true
				whole.products.examples = append(whole.products.examples, example{e.Name, e.Graph, e.Positions})
			}
		}
		for _, names := range l.Seen {
			species := Species{Formula: names[0], SMILES: names[1]}
			whole.products.kept[species.identity()] = hasExample[species.Name()]
		}
	}
	return whole
}

// fingerprint hashes all of a snapshot that earlier frames can have changed.
func (s *snapshot) fingerprint() uint64 {
	if s == nil {
		return 0
	}
	hash, word := fnv.New64a(), make([]byte, 8)
	add := func(value uint64) {
		binary.LittleEndian.PutUint64(word, value)
		_, _ = hash.Write(word)
	}
	for _, l := range s.links {
		add(l.key)
		if add(uint64(l.against)); l.counts {
			add(1)
		}
	}
	add(uint64(len(s.instant.labels)))
	for i := int32(0); s.instant.bonds != nil && int(i) < len(s.instant.labels); i++ {
		for _, j := range s.instant.bonds.above(i) {
			add(uint64(i)<<32 | uint64(j))
		}
	}
	return hash.Sum64()
}
