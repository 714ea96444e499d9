// Package comm is all that a distributed kernel needs of MPI, or of anything like it.
//
// A kernel whose options have a Comm is collective: every rank calls it, with
// the same options. If one rank fails or is cancelled, all return its error.
package comm

import "sync"

// Message is bytes to or from another rank.
type Message struct {
	Peer int
	Data []byte
}

// Comm is one rank's end of a communicator. Only the goroutine that called the kernel uses it.
type Comm interface {
	Rank() int
	Size() int
	// AllToAll sends piece k of Size equal pieces to rank k, and receives one from each, as MPI_Alltoall.
	AllToAll(send, receive []byte) error
	// Exchange sends and receives messages of at most 1 GiB, and returns when all are
	// done. Those between two ranks match in their order, and have one length at both ends.
	Exchange(sends, receives []Message) error
}

// Op is how an all-reduce combines the values of the ranks.
type Op int

// The operations.
const (
	Sum Op = iota
	Max
)

// AllReducer is what a Comm may also be, on all ranks or on none. Without it, each sum takes log₂ Size exchanges.
type AllReducer interface {
	// AllReduce replaces each value with that of all ranks, as MPI_Allreduce. All must get the same bits.
	AllReduce(values []float64, op Op) error
}

// Local returns the ranks of a communicator within this process, each for a goroutine of its own.
func Local(size int) []Comm {
	ranks, boxes := make([]Comm, size), make([]chan []byte, size*size)
	for k := range boxes {
		boxes[k] = make(chan []byte, 1)
	}
	for rank := range ranks {
		ranks[rank] = &local{rank, size, boxes}
	}
	return ranks
}

type local struct {
	rank, size int
	boxes      []chan []byte // by sender, and then receiver
}

func (l *local) Rank() int { return l.rank }
func (l *local) Size() int { return l.size }

func (l *local) AllToAll(send, receive []byte) error {
	piece := len(send) / l.size
	sends, receives := make([]Message, l.size), make([]Message, l.size)
	for peer := range l.size {
		sends[peer], receives[peer] = Message{peer, send[peer*piece:][:piece]}, Message{peer, receive[peer*piece:][:piece]}
	}
	return l.Exchange(sends, receives)
}

func (l *local) Exchange(sends, receives []Message) error {
	var senders sync.WaitGroup
	byPeer := map[int][][]byte{}
	for _, m := range sends {
		byPeer[m.Peer] = append(byPeer[m.Peer], m.Data)
	}
	for peer, all := range byPeer {
		senders.Go(func() {
			for _, data := range all {
				l.boxes[l.rank*l.size+peer] <- append([]byte(nil), data...)
			}
		})
	}
	for _, m := range receives {
		copy(m.Data, <-l.boxes[m.Peer*l.size+l.rank])
	}
	senders.Wait()
	return nil
}
