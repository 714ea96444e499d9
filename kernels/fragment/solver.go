package fragment

import (
	"cmp"
	"context"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Solver takes the frames of a trajectory in turn, adds the reactions since
// the last, and sums up the run. It knows an atom by its element and its id or,
// if there are no ids, its place; then a frame with other elements starts afresh.
//
// The zero value is ready to use. A Solver serves one call at a time, and one
// that fails leaves it as it was.
type Solver struct {
	frames   int
	last     *snapshot
	names    *catalogue
	ledger   ledger
	products products
	// leg is nil unless this rank has a part of the frames of a run.
	leg *leg
	// lacksProducts says that some frame's atoms were on several ranks.
	lacksProducts bool
}

// snapshot is what is kept of a frame.
type snapshot struct {
	elements []molecule.Element
	ids      []int64
	// instant is the molecules by the frame's own bonds, and lasting those by the bonds that count in reactions.
	instant, lasting *molecules
	// links is sorted. It is nil where every change counts at once.
	links  []link
	recent recentEvents
	// scattered replaces the rest if the atoms were on several ranks.
	scattered *scattered
}

func (s *snapshot) orEmpty() *snapshot { return cmp.Or(s, new(snapshot)) }

// molecules is the fragments of a bond graph.
type molecules struct {
	labels    []int32
	species   []Species
	speciesOf []int32
	// bonds is nil unless an option needs it.
	bonds *bondSet
	// isomers has each fragment's bond graph, or nil for one that keeps its formula. It is nil for formulas.
	isomers []*isomer
}

// step is the work on one frame. It changes what its Solver knows of the run only at the end of advance.
type step struct {
	*Solver
	team, scratch *parallel.Team
	system        *molecule.System
	cell          *lattice.Cell
	options       *Options
	view          *view
	bonds         *molecule.Bonds
	// pairs has the bonds by the caller's numbers of the atoms, and instant their molecules.
	pairs   [][2]int32
	instant *molecules
	result  *Result
	seconds float64
	// places has where each atom of the last frame is now, or -1 if it is missing; nil if the frames are unrelated.
	places []int32
	// unused names an option that does nothing for this frame's bonds.
	unused string
}

// Solve is the package's Solve, with the frame's number and its reactions.
func (s *Solver) Solve(ctx context.Context, system *molecule.System, options Options) (*Result, error) {
	return prepare(ctx, system, &options, s)()
}

// Prepare is Solve in two parts. It does that which needs no earlier frame, and may run beside any other call.
// The function that it returns does the rest: call each once, one at a time and in the order of the frames,
// and leave the system unchanged until then.
func (s *Solver) Prepare(ctx context.Context, system *molecule.System, options Options) func() (*Result, error) {
	return prepare(ctx, system, &options, s)
}

// follow finds the atoms of the last frame in this one.
func (s *step) follow() {
	last, now := s.last, s.system
	if last == nil || (last.ids == nil) != (now.IDs == nil) ||
		now.IDs == nil && !slices.Equal(last.elements, now.Elements) {
		return
	}
	var index *ids.Index
	if !slices.Equal(last.ids, now.IDs) {
		var err error
		index, err = ids.NewIndex(s.team, now.IDs)
		parallel.Must(err)
	}
	s.places = parallel.Make[int32](s.team, len(last.elements), purpose)
	s.team.Each(len(s.places), grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			place := int32(i)
			if index != nil {
				place = index.Find(last.ids[i])
			}
			if place >= 0 && (now.Elements[place] != last.elements[i] || last.instant.labels[i] < 0) {
				place = -1
			}
			s.places[i] = place
		}
	})
}

// advance completes a result, and makes its frame the last.
func (s *step) advance(r *Result) {
	s.team.SetStage("finding reactions", 0.9)
	m, pairs := s.instant, s.pairs
	m.labels, m.species = parallel.Clone(s.team, m.labels, purpose), slices.Clone(m.species) // the caller has those
	now := &snapshot{elements: r.elements, ids: r.ids, instant: m, lasting: m}
	if s.options.Persist > 1 {
		s.settle(now, pairs)
	}
	var changes []*change
	if s.places != nil {
		changes = s.findChanges(s.last.lasting, now.lasting)
	}
	if now.recent = s.last.orEmpty().recent.after(changes); s.options.Products {
		s.keepProducts(m, pairs, r.spans) // the last thing that can fail
	}
	s.conclude(r, now, changes)
}

// conclude enters a frame's species and reactions in the run, and makes it the last. It cannot fail.
func (s *step) conclude(r *Result, now *snapshot, changes []*change) {
	s.ledger.record(s, now.lasting.species, changes)
	s.leg.note(s, now.lasting.species, changes)
	if s.options.FrameTime > 0 {
		r.Time, r.TimeUnit = s.ledger.clock.now, s.ledger.clock.unit
	}
	r.Reactions, r.Frame = tally(changes), s.frames
	s.frames, s.last = s.frames+1, now
}
