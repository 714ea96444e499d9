package group

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

const purpose = "messages between ranks"

// longestMessage is within the int that MPI counts by.
var longestMessage = 1 << 30

// Exchange sends a list to each rank, and returns the one from each. Only ranks
// with something to say send a message. T holds no pointers.
func Exchange[T any](g *Group, team *parallel.Team, out [][]T) [][]T {
	if g == nil {
		return out
	}
	counts := make([]answer, g.Size())
	for peer := range counts {
		counts[peer] = answer{step: counting, count: int64(len(out[peer]))}
	}
	in := make([][]T, g.Size())
	var sends, receives []comm.Message
	for peer, theirs := range g.rollCall(counts, nil) {
		if peer == g.Rank() {
			in[peer] = out[peer]
			continue
		}
		in[peer] = parallel.Make[T](team, int(theirs.count), purpose)
		sends, receives = appendPieces(sends, peer, bytesOf(out[peer])), appendPieces(receives, peer, bytesOf(in[peer]))
	}
	// A rank may have had no room.
	g.rollCall(slices.Repeat([]answer{{step: ready}}, g.Size()), nil)
	g.stop(g.comm.Exchange(sends, receives))
	return in
}

func appendPieces(messages []comm.Message, peer int, data []byte) []comm.Message {
	for piece := range slices.Chunk(data, longestMessage) {
		messages = append(messages, comm.Message{Peer: peer, Data: piece})
	}
	return messages
}

// Gather returns every rank's list.
func Gather[T any](g *Group, team *parallel.Team, own []T) [][]T {
	return Exchange(g, team, slices.Repeat([][]T{own}, g.Size()))
}

// Post appends a value to the list for a rank, within the team's budget.
func Post[T any](team *parallel.Team, list *[]T, value T) {
	parallel.Grow(team, list, 1, purpose)
	*list = append(*list, value)
}
