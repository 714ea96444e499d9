package group

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

// allReduce uses the communicator's own all-reduce if it has one, and otherwise makes one of its messages.
func allReduce(c comm.Comm, values []float64, op comm.Op) error {
	if reducer, ok := c.(comm.AllReducer); ok {
		return reducer.AllReduce(values, op)
	}
	return butterfly(c, values, op)
}

// butterfly is recursive doubling: in round k, each rank combines its values with those of the rank that differs in
// bit k. Both then have the same bits. Ranks beyond the last power of two take part through a lower one.
func butterfly(c comm.Comm, values []float64, op comm.Op) error {
	rank, full := c.Rank(), 1<<(bits.Len(uint(c.Size()))-1)
	theirs := make([]float64, len(values))
	message := func(peer int, data []float64) []comm.Message { return appendPieces(nil, peer, bytesOf(data)) }
	if rank >= full {
		if err := c.Exchange(message(rank-full, values), nil); err != nil {
			return err
		}
		return c.Exchange(nil, message(rank-full, values))
	}
	hasGuest := rank+full < c.Size()
	if hasGuest {
		if err := c.Exchange(nil, message(rank+full, theirs)); err != nil {
			return err
		}
		combine(values, theirs, op)
	}
	for bit := 1; bit < full; bit *= 2 {
		if err := c.Exchange(message(rank^bit, values), message(rank^bit, theirs)); err != nil {
			return err
		}
		combine(values, theirs, op)
	}
	if hasGuest {
		return c.Exchange(message(rank+full, values), nil)
	}
	return nil
}

func combine(values, theirs []float64, op comm.Op) {
	for k, other := range theirs {
		if op == comm.Max {
			values[k] = max(values[k], other)
		} else {
			values[k] += other
		}
	}
}
