package fragment

import "cmp"

// mostLevels is the changes of count that are kept, before the older history is made coarser.
const mostLevels = 1 << 18

// ledger sums up a run as it goes, in memory that grows with its species and reactions, and not with its frames.
type ledger struct {
	clock clock
	// populations and channels are in the order in which they were first seen.
	populations []*population
	byIdentity  map[identity]*population
	present     []*population
	channels    []*channel
	// byEquation has each channel under the sides of its forward direction.
	byEquation map[[2]string]*channel
	// levels counts those of all populations since they were last coarsened.
	levels int
	// unused names an option that did nothing.
	unused string
}

type identity struct{ formula, smiles string }

func (s Species) identity() identity { return identity{s.Formula, s.SMILES} }

// population is the history of a species.
type population struct {
	identity
	levels           []level
	firstSeen        float64
	count, most      int
	formed, consumed int
	lastFrame        int
}

// channel is a reaction and its reverse. Forward is the direction that was seen first.
type channel struct {
	equation  string
	firstSeen float64
	// events and exposures are of the two directions.
	events    [2]int
	exposures [2]exposure
	undone    int
}

// record adds a frame, with the events that led to it.
func (l *ledger) record(s *step, species []Species, changes []*change) {
	if l.byIdentity == nil {
		l.byIdentity, l.byEquation = map[identity]*population{}, map[[2]string]*channel{}
	}
	l.clock.tick(s.system, s.frames, s.options.FrameTime)
	l.unused = cmp.Or(l.unused, s.unused)
	l.count(species, s.frames)
	for _, c := range changes {
		l.enter(c)
	}
	if l.levels > mostLevels {
		l.coarsen()
	}
}

// count notes the species of a frame.
func (l *ledger) count(species []Species, frame int) {
	present := make([]*population, 0, len(species))
	for _, s := range species {
		if s.Atoms == 0 {
			continue // the atoms that the filter leaves out
		}
		p := l.byIdentity[s.identity()]
		if p == nil {
			p = &population{identity: s.identity(), firstSeen: l.clock.now}
			l.byIdentity[p.identity], l.populations = p, append(l.populations, p)
		}
		l.change(p, s.Count)
		p.lastFrame, present = frame, append(present, p)
	}
	for _, p := range l.present {
		if p.lastFrame != frame {
			l.change(p, 0)
		}
	}
	l.present = present
}

func (l *ledger) change(p *population, count int) {
	if count == p.count {
		return
	}
	if last := len(p.levels) - 1; last >= 0 && p.levels[last].now == l.clock.now {
		p.levels = p.levels[:last] // it lasted no time
	}
	p.count, p.most = count, max(p.most, count)
	p.levels = append(p.levels, level{l.clock.moment, float64(count)})
	l.levels++
}

func (l *ledger) enter(e *change) {
	c, direction := l.byEquation[e.Texts], 0
	if c == nil {
		c, direction = l.byEquation[[2]string{e.Texts[1], e.Texts[0]}], 1
	}
	isNew := c == nil
	if isNew {
		c, direction = &channel{equation: e.equation(), firstSeen: l.clock.now}, 0
		l.byEquation[e.Texts], l.channels = c, append(l.channels, c)
	}
	c.events[direction] += e.Count
	c.undone += 2 * e.undoing // and those that they undo
	for side, terms := range e.Sides {
		for _, s := range terms {
			p := l.byIdentity[s.identity()]
			if side == 0 {
				p.consumed += s.Count * e.Count
			} else {
				p.formed += s.Count * e.Count
			}
			if x := &c.exposures[side]; isNew {
				x.species, x.until = append(x.species, reactant{p, s.Count}), moment{now: l.clock.began}
				x.molecules += s.Count
			}
		}
	}
}

// coarsen bounds the histories. The exposures of known reactions are brought up to date first, and so stay exact.
func (l *ledger) coarsen() {
	for _, c := range l.channels {
		for side, e := range c.exposures {
			c.exposures[side] = e.extended(l.clock.moment)
		}
	}
	for _, p := range l.populations {
		p.coarsen()
	}
	l.levels = 0
}
