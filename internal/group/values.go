package group

import (
	"bytes"
	"encoding/gob"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// GatherValue returns every rank's value. Unlike in Gather, it may hold texts and lists; only exported fields are sent.
func GatherValue[T any](g *Group, team *parallel.Team, own T) []T {
	var encoded bytes.Buffer
	parallel.Must(gob.NewEncoder(&encoded).Encode(own))
	all := make([]T, g.Size())
	for rank, theirs := range Gather(g, team, encoded.Bytes()) {
		parallel.Must(gob.NewDecoder(bytes.NewReader(theirs)).Decode(&all[rank]))
	}
	return all
}
