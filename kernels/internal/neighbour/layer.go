package neighbour

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/internal/neighbour/loops"
)

// layer holds the sites of one layer of the grid, and their points.
type layer struct {
	sites []loops.Site
	// filled has the cells of the grid that the sites are in.
	filled rectangle
	sheet  sheet
	points loops.Points
	// starts has the first point of each cell of the sheet, and cells the cell of each point.
	starts, cells []int32
	// reals and integers are the memory of the points.
	reals    []float32
	integers []int32
}

// rectangle has the first and the last of some bins and rows.
type rectangle struct{ bin0, bin1, row0, row1 int32 }

// sheet numbers the cells of a rectangle row by row, with an empty border. Where sites are few,
// it merges bins or rows by powers of two.
type sheet struct {
	bin0, row0, bins, rows int32
	binShift, rowShift     uint8
}

func newSheet(r rectangle, sites int) sheet {
	const cellsForSite = 8
	s := sheet{bin0: r.bin0, row0: r.row0}
	for {
		s.bins, s.rows = max(r.bin1-r.bin0, 0)>>s.binShift+3, max(r.row1-r.row0, 0)>>s.rowShift+3
		switch {
		case int64(s.bins)*int64(s.rows) <= min(cellsForSite*int64(sites)+64, math.MaxInt32/2):
			return s
		case s.bins > s.rows:
			s.binShift++
		default:
			s.rowShift++
		}
	}
}

// cell returns that of a site within the rectangle.
func (s *sheet) cell(site *loops.Site) int32 {
	return ((site.Row-s.row0)>>(s.rowShift&31)+1)*s.bins + (site.Bin-s.bin0)>>(s.binShift&31) + 1
}

// nearestCell is cell for any site.
func (s *sheet) nearestCell(site *loops.Site) int32 {
	row, bin := (site.Row-s.row0)>>(s.rowShift&31)+1, (site.Bin-s.bin0)>>(s.binShift&31)+1
	return min(max(row, 1), s.rows-2)*s.bins + min(max(bin, 1), s.bins-2)
}

// gather takes some atoms and their ghosts, lifted by so many edges of the layers' axis.
func (l *layer) gather(s *scanner, members []int32, lift float64) {
	parallel.Must(memory.Fit(s.team.Budget, &l.sites, len(members), purpose))
	s.projection.Lift[2] = lift
	for done := 0; done < len(members); done += longestCall {
		s.Project(&s.projection, l.sites[done:], s.positions, members[done:min(done+longestCall, len(members))])
	}
	bin0, bin1, row0, row1 := int32(math.MaxInt32), int32(0), int32(math.MaxInt32), int32(0)
	// atFace lists the sites in the first bin or row.
	parallel.Must(memory.Fit(s.team.Budget, &s.spare, len(members), purpose))
	sites, elements, atFace, count := l.sites, s.elements, s.spare, 0
	for k := range sites {
		site := &sites[k]
		e := elements[site.Atom]
		site.Kind, site.Radius = int32(s.kindOf[e]), s.radii[e]
		bin0, bin1, row0, row1 = min(bin0, site.Bin), max(bin1, site.Bin), min(row0, site.Row), max(row1, site.Row)
		atFace[count] = int32(k)
		count += int(uint32(min(site.Bin, site.Row)-1) >> 31)
	}
	l.filled = rectangle{bin0, bin1, row0, row1}
	along, across := &s.axes[0], &s.axes[1]
	for _, k := range atFace[:count] {
		parallel.Grow(s.team, &l.sites, 3, purpose)
		crossesBins, crossesRows := along.periodic && l.sites[k].Bin == 0, across.periodic && l.sites[k].Row == 0
		if crossesBins {
			ghost := l.addGhost(int(k), &along.edge)
			ghost.Bin, l.filled.bin1 = along.cells, along.cells
		}
		if crossesBins && crossesRows {
			l.addGhost(len(l.sites)-1, &across.edge).Row = across.cells
		}
		if crossesRows {
			ghost := l.addGhost(int(k), &across.edge)
			ghost.Row, l.filled.row1 = across.cells, across.cells
		}
	}
}

func (l *layer) addGhost(site int, edge *lattice.Vector) *loops.Site {
	l.sites = append(l.sites, l.sites[site])
	ghost := &l.sites[len(l.sites)-1]
	ghost.At[0], ghost.At[1], ghost.At[2] = ghost.At[0]+edge[0], ghost.At[1]+edge[1], ghost.At[2]+edge[2]
	return ghost
}

// sort makes the points.
func (l *layer) sort(s *scanner) {
	n, budget := len(l.sites), s.team.Budget
	l.sheet = newSheet(l.filled, n)
	parallel.Must(memory.Fit(budget, &l.starts, int(l.sheet.bins*l.sheet.rows)+2, purpose))
	parallel.Must(memory.Fit(budget, &l.reals, 4*n+loops.Lanes, purpose))
	parallel.Must(memory.Fit(budget, &l.integers, 2*n+loops.Lanes, purpose))
	parallel.Must(memory.Fit(budget, &s.spare, n, purpose))
	clear(l.starts)
	sheet, sites, cellOf, counts, next := l.sheet, l.sites, s.spare[:n], l.starts[2:], l.starts[1:]
	for k := range sites {
		cellOf[k] = sheet.cell(&sites[k])
		counts[cellOf[k]]++
	}
	var sum int32
	for cell, count := range counts {
		sum += count
		counts[cell] = sum
	}
	order, cells := l.integers[:n], l.integers[n:][:n]
	for k, cell := range cellOf {
		at := next[cell]
		order[at], cells[at], next[cell] = int32(k), cell, at+1
	}
	x, y, z, radii := l.reals[:n], l.reals[n:][:n], l.reals[2*n:][:n], l.reals[3*n:][:n]
	for at, k := range order {
		site := &sites[k]
		x[at], y[at], z[at], radii[at] = float32(site.At[0]), float32(site.At[1]), float32(site.At[2]), site.Radius
	}
	l.points, l.cells = loops.Points{X: x, Y: y, Z: z, Radii: radii, Sites: order}, cells
}
