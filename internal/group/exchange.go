package group

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

const purpose = "messages between ranks"

// A process always has room for a small message from each of a few neighbours, which is under 2 MiB.
const smallMessage, fewNeighbours = 32 << 10, 64

// longestMessage is within the int that MPI counts by.
var longestMessage = 1 << 30

// Exchange sends a list to each rank, and returns the one from each. T holds no pointers.
//
// It suits traffic that keeps to the same few ranks. Those tell each other the lengths, and the
// others hear nothing. Only when some rank addresses a new one does an all-to-all introduce them.
func Exchange[T any](g *Group, team *parallel.Team, out [][]T) [][]T {
	if g == nil {
		return out
	}
	lengths, strangers, large := lengthsOf(out), 0.0, float64(len(g.neighbours)/fewNeighbours)
	for peer, list := range out {
		if len(list) == 0 || peer == g.Rank() {
			continue
		}
		if !g.isNeighbour(peer) {
			strangers++
		}
		if len(bytesOf(list)) > smallMessage {
			large++
		}
	}
	switch all := g.rollCall(exchanging, strangers, large); {
	case all[0] == 0 && all[1] == 0:
		return deliverSmall(g, team, out, g.tellNeighbours(lengths))
	case all[0] == 0:
		return deliver(g, team, out, g.tellNeighbours(lengths))
	}
	theirs := g.allToAll(lengths)
	var neighbours []int
	for peer := range lengths {
		if peer != g.Rank() && (lengths[peer]+theirs[peer] > 0 || g.isNeighbour(peer)) {
			neighbours = append(neighbours, peer)
		}
	}
	g.neighbours = neighbours
	return deliver(g, team, out, theirs)
}

// Route is Exchange for traffic that may go anywhere, and says nothing of who will talk later.
func Route[T any](g *Group, team *parallel.Team, out [][]T) [][]T {
	if g == nil {
		return out
	}
	g.rollCall(routing)
	return deliver(g, team, out, g.allToAll(lengthsOf(out)))
}

// Gather returns every rank's list.
func Gather[T any](g *Group, team *parallel.Team, own []T) [][]T {
	return Route(g, team, slices.Repeat([][]T{own}, g.Size()))
}

// Swap is Exchange where each rank knows what it will get, and has the room for it. It leaves its own list alone.
func Swap[T any](g *Group, out, in [][]T) {
	if g != nil {
		g.rollCall(swapping)
		send(g, out, in)
	}
}

func (g *Group) isNeighbour(peer int) bool {
	_, found := slices.BinarySearch(g.neighbours, peer)
	return found
}

func lengthsOf[T any](lists [][]T) []int64 {
	lengths := make([]int64, len(lists))
	for peer, list := range lists {
		lengths[peer] = int64(len(list))
	}
	return lengths
}

// tellNeighbours is allToAll for numbers that are 0 but for the neighbours.
func (g *Group) tellNeighbours(out []int64) []int64 {
	in := make([]int64, len(out))
	var sends, receives []comm.Message
	for _, peer := range g.neighbours {
		sends = append(sends, comm.Message{Peer: peer, Data: bytesOf(out[peer : peer+1])})
		receives = append(receives, comm.Message{Peer: peer, Data: bytesOf(in[peer : peer+1])})
	}
	g.stop(g.comm.Exchange(sends, receives))
	return in
}

// deliver makes room for lists of some lengths, and then moves them.
func deliver[T any](g *Group, team *parallel.Team, out [][]T, lengths []int64) [][]T {
	in := make([][]T, g.Size())
	for peer, length := range lengths {
		if length > 0 && peer != g.Rank() {
			in[peer] = parallel.Make[T](team, int(length), purpose)
		}
	}
	g.rollCall(ready) // a rank may have had no room
	send(g, out, in)
	in[g.Rank()] = out[g.Rank()]
	return in
}

// deliverSmall is deliver for lists so short that they need no roll call: it asks the budget afterwards.
func deliverSmall[T any](g *Group, team *parallel.Team, out [][]T, lengths []int64) [][]T {
	in, bytes := make([][]T, g.Size()), 0
	for _, peer := range g.neighbours {
		if lengths[peer] > 0 {
			in[peer] = make([]T, lengths[peer])
			bytes += len(bytesOf(in[peer]))
		}
	}
	send(g, out, in)
	parallel.Must(team.Budget.Reserve(float64(bytes), purpose))
	in[g.Rank()] = out[g.Rank()]
	return in
}

func send[T any](g *Group, out, in [][]T) {
	var sends, receives []comm.Message
	for peer := range out {
		if peer != g.Rank() {
			sends = appendPieces(sends, peer, bytesOf(out[peer]))
			receives = appendPieces(receives, peer, bytesOf(in[peer]))
		}
	}
	g.stop(g.comm.Exchange(sends, receives))
}

func appendPieces(messages []comm.Message, peer int, data []byte) []comm.Message {
	for piece := range slices.Chunk(data, longestMessage) {
		messages = append(messages, comm.Message{Peer: peer, Data: piece})
	}
	return messages
}

// Post appends a value to the list for a rank, within the team's budget.
func Post[T any](team *parallel.Team, list *[]T, value T) {
	parallel.Grow(team, list, 1, purpose)
	*list = append(*list, value)
}
