package refinement

// link is a block, with a positive cost or count.
type link struct{ block, cost int32 }

// span is a short list of links in an array, which has room for as many as it can come to hold.
type span struct {
	at   uint32
	size int32
}

func (s span) in(links []link) []link { return links[s.at : int(s.at)+int(s.size)] }

// subtract returns the cost that is left.
func (s *span) subtract(all []link, block, cost int32) int32 {
	links := s.in(all)
	for i := range links {
		if l := &links[i]; l.block == block {
			left := l.cost - cost
			if l.cost = left; left == 0 {
				*l, s.size = links[len(links)-1], s.size-1
			}
			return left
		}
	}
	return 0
}

// increase returns the new cost.
func (s *span) increase(all []link, block, cost int32) int32 {
	links := s.in(all)
	for i := range links {
		if links[i].block == block {
			links[i].cost += cost
			return links[i].cost
		}
	}
	all[int(s.at)+len(links)], s.size = link{block, cost}, s.size+1
	return cost
}

func (s span) costOf(all []link, block int32) int32 {
	for _, l := range s.in(all) {
		if l.block == block {
			return l.cost
		}
	}
	return 0
}
