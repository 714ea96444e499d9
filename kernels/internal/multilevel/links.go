package multilevel

// linkRows holds short lists of blocks, each with a positive cost or count.
// A row has room for as many as it can come to hold.
type linkRows struct {
	rows  []row
	links []link
}

type row struct {
	at int64 // in links
	// size counts the links, and own is the cost of the edges within the block.
	size, own int32
}

type link struct{ block, cost int32 }

func (s *linkRows) linksOf(r *row) []link { return s.links[r.at : r.at+int64(r.size)] }

func (s *linkRows) subtract(r *row, block, cost int32) {
	links := s.linksOf(r)
	for i := range links {
		if l := &links[i]; l.block == block {
			if l.cost -= cost; l.cost == 0 {
				*l, r.size = links[len(links)-1], r.size-1
			}
			return
		}
	}
}

func (s *linkRows) increase(r *row, block, cost int32) {
	links := s.linksOf(r)
	for i := range links {
		if links[i].block == block {
			links[i].cost += cost
			return
		}
	}
	s.links[r.at+int64(r.size)], r.size = link{block, cost}, r.size+1
}
