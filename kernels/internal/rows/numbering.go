package rows

import "slices"

// Numbering gives local numbers to a rank's own rows and to some ghosts, which are rows of other ranks.
// Local numbers are in the order of the global ones, so a sorted row stays sorted.
type Numbering struct {
	// first and own are the rank's range of global rows.
	first, own int32
	// ghosts is sorted, and its first below lie before that range.
	ghosts []int32
	below  int32
}

// NewNumbering numbers own rows from first on, and the ghosts among some global rows. It ignores negative ones.
func NewNumbering(first, own int, rows []int32) Numbering {
	n := Numbering{first: int32(first), own: int32(own)}
	seen := map[int32]bool{}
	for _, row := range rows {
		if row >= 0 && !n.Owns(row) && !seen[row] {
			seen[row] = true
			n.ghosts = append(n.ghosts, row)
		}
	}
	slices.Sort(n.ghosts)
	below, _ := slices.BinarySearch(n.ghosts, n.first)
	n.below = int32(below)
	return n
}

// Owns reports whether a global row is the rank's own.
func (n *Numbering) Owns(row int32) bool { return uint32(row-n.first) < uint32(n.own) }

// Count returns the number of local rows. As a local number, it stands for any row that has none.
func (n *Numbering) Count() int { return len(n.ghosts) + int(n.own) }

// FirstOwn returns the local number of the rank's first row.
func (n *Numbering) FirstOwn() int { return int(n.below) }

// Global returns the row that has a local number.
func (n *Numbering) Global(local int32) int32 {
	switch {
	case local < n.below:
		return n.ghosts[local]
	case local < n.below+n.own:
		return n.first + local - n.below
	}
	return n.ghosts[local-n.own]
}

// Localise sets local[k] to the number of rows[k]. They may be one slice. It is quickest on runs of rows.
func (n *Numbering) Localise(local, rows []int32) {
	next := 0
	for k, row := range rows {
		if n.Owns(row) {
			local[k] = row - n.first + n.below
			continue
		}
		found := next < len(n.ghosts) && n.ghosts[next] == row
		if !found {
			next, found = slices.BinarySearch(n.ghosts, row)
		}
		switch {
		case !found:
			local[k] = int32(n.Count())
		case row < n.first:
			local[k] = int32(next)
		default:
			local[k] = int32(next) + n.own
		}
		next++
	}
}
