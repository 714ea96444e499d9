package dftb

import (
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// BeginsSquare reports whether a line is the header of a square file: T if the matrices are real
// or F, the number of orbitals, that of k-points, and perhaps that of spins.
func BeginsSquare(line []byte) bool {
	words := text.Words(line)
	if len(words) != 3 && len(words) != 4 {
		return false
	}
	return slices.Contains([]string{"t", "f", "true", "false"}, strings.Trim(words[0], ".")) &&
		strings.Trim(strings.Join(words[1:], ""), "0123456789") == ""
}

// ReadSquare reads a square file, whose next line is its header. After that, each matrix
// comes whole, under the number of its k-point and perhaps of its spin. Zeros are left out.
func ReadSquare(team *parallel.Team, lines *text.Lines) (matrices []*sparse.Matrix) {
	f := file{team: team, lines: lines}
	header := f.next("the header")
	isComplex := strings.ContainsAny(string(header.Field()), "fF")
	sizes := append(f.integers(header, 2, 3, "the numbers of orbitals and k-points"), 1)
	n, kPoints, spins := sizes[0], sizes[1], sizes[2]
	if min(n, kPoints, spins) < 1 {
		f.fail("the numbers of orbitals, k-points and spins must be 1 or more")
	}
	parallel.Must(lines.Locate(csr.CheckSize(n, n)))
	parallel.Must(lines.Locate(raw.CheckCount(max(kPoints, spins))))
	parallel.Must(lines.Locate(raw.CheckCount(kPoints * spins)))
	for range kPoints * spins {
		const what = "the number of a k-point"
		if k := f.integers(f.next(what), 1, 2, what)[0]; k < 1 || k > kPoints {
			f.fail("the k-point %d is out of range: the header gives %d", k, kPoints)
		}
		matrices = append(matrices, f.square(n, isComplex))
	}
	f.end()
	return matrices
}

func (f *file) square(n int64, isComplex bool) *sparse.Matrix {
	entries := raw.NewEntries(f.team, n, n, isComplex)
	put := func(k int64, value, imaginary float64) {
		if value != 0 || imaginary != 0 {
			entries.Put(k%n, k/n, value, imaginary)
			f.team.SetStage("reading", float64(k)/float64(n*n))
		}
	}
	if !isComplex {
		f.values(n*n, func(k int64, value float64) { put(k, value, 0) })
		return entries.Finish()
	}
	var realPart float64
	f.values(2*n*n, func(k int64, part float64) {
		if k%2 == 1 {
			put(k/2, realPart, part)
		}
		realPart = part
	})
	return entries.Finish()
}
