package trajectory

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// monoxide returns a run of vibrating CO molecules, side³ of them, with all carbon atoms before all oxygen atoms.
func monoxide(format string, side, frames int) string {
	random, n := rand.New(rand.NewPCG(uint64(side), uint64(frames))), side*side*side
	var text strings.Builder
	for frame := range frames {
		switch format {
		case "dump":
			if frame == 0 {
				text.WriteString("ITEM: UNITS\nmetal\n")
			}
			fmt.Fprintf(&text, "ITEM: TIME\n%d\nITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n%d\n", frame, 10*frame, 2*n)
			fmt.Fprintf(&text, "ITEM: BOX BOUNDS pp pp pp\n%sITEM: ATOMS id type element x y z\n",
				strings.Repeat(fmt.Sprintln(0, 5*side), 3))
		case "xyz":
			fmt.Fprintf(&text, "%d\n%d\n", 2*n, frame) // a title that looks like a count
		case "reaxff":
			fmt.Fprintf(&text, "# Timestep %d\n#\n# Number of particles %d\n#\n", frame, 2*n)
		}
		for kind, symbol := range []string{"C", "O"} {
			for _, m := range random.Perm(n) {
				length := float64(kind) * (1.6 + 0.15*random.NormFloat64())
				place := fmt.Sprintf("%.3f %d %d", float64(5*(m%side))-length, 5*(m/side%side)+1, 5*(m/side/side)+1)
				switch id := 2*m + kind + 1; format {
				case "dump":
					fmt.Fprintln(&text, id, kind+1, symbol, place)
				case "xyz":
					fmt.Fprintln(&text, symbol, place)
				case "reaxff":
					fmt.Fprintf(&text, "%d %d 1 %d 0 %.3f 1 0 0\n", id, kind+1, id+1-2*kind, 0.4*random.Float64())
				}
			}
		}
	}
	return text.String()
}

func saved(t *testing.T, texts ...string) (paths []string) {
	for k, text := range texts {
		paths = append(paths, filepath.Join(t.TempDir(), fmt.Sprint("run", k)))
		if err := os.WriteFile(paths[k], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

type countingFile struct {
	io.ReaderAt
	bytes *int
}

func (f countingFile) ReadAt(data []byte, offset int64) (int, error) {
	n, err := f.ReaderAt.ReadAt(data, offset)
	*f.bytes += n
	return n, err
}

// across also returns the most bytes that a rank has read from the middle of a file.
func across(t *testing.T, request *Fragments, paths []string, ranks int) ([]*History, []error, int) {
	histories, errs, read := make([]*History, ranks), make([]error, ranks), make([]int, ranks)
	_, _ = counted.New(ranks).Run(func(c comm.Comm) error {
		own := *request
		own.Comm = c
		r := &sharedRun{ctx: t.Context(), request: &own, paths: paths}
		r.readerAt = func(file *os.File) io.ReaderAt { return countingFile{file, &read[c.Rank()]} }
		histories[c.Rank()], errs[c.Rank()] = r.history()
		return nil
	})
	return histories, errs, slices.Max(read)
}

// printed has each column of some ranks' histories. The rows of atoms and fragments are those of all together.
func printed(t *testing.T, histories []*History, rank int) map[string]string {
	columns, h := map[string]string{}, histories[rank]
	for k, own := range append(h.Tables(), h.Figures()) {
		if own.Name == "atoms" || own.Name == "fragments" {
			own = &table.Table{}
			for _, other := range histories {
				part := other.Tables()[k]
				appendRows(own, rowsOf(part, 0, part.Rows()))
			}
		}
		for _, c := range own.Columns {
			text := fmt.Sprint(c.Values)
			if values, isReal := c.Values.([]float64); isReal {
				text = fmt.Sprintf("%.7g", values)
			}
			columns[own.Name+"."+c.Name] = text
		}
	}
	var products strings.Builder
	_ = WriteProducts(t.Context(), &products, h.Summary) // there are none after parts of frames
	columns["products"] = products.String()
	delete(columns, "frames.seconds")
	delete(columns, "figures.seconds")
	return columns
}

func TestRanksReadWhatOneProcessDoes(t *testing.T) {
	dump, xyz, reaxff := monoxide("dump", 2, 40), monoxide("xyz", 2, 23), monoxide("reaxff", 2, 20)
	large, largeXYZ := monoxide("dump", 9, 3), monoxide("xyz", 11, 2)
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	_, _ = io.WriteString(zipper, xyz)
	_ = zipper.Close()
	spoil := func(text string) string { return text[:len(text)*3/4] + "x y" + text[len(text)*3/4:] }
	type change = func(*Fragments)
	someFrames := func(f *Fragments) { f.First, f.Last, f.Stride = 3, 35, 4 }
	isomers := func(f *Fragments) { f.Species, f.Products = fragment.BySMILES, true }
	region := func(f *Fragments) { f.Region = []float64{-9, 30, 0, 99, 0, 99} }
	types := func(f *Fragments) { f.InOrder = []molecule.Element{6, 8} }
	for name, c := range map[string]struct {
		texts  []string
		change change
		fails  bool
	}{
		"a dump":           {texts: []string{dump}},
		"XYZ with CRLF":    {texts: []string{strings.ReplaceAll(xyz, "\n", "\r\n")}},
		"XYZ with CR":      {texts: []string{strings.ReplaceAll(xyz, "\n", "\r")}},
		"ReaxFF":           {[]string{reaxff}, func(f *Fragments) { types(f); f.BreakOrder = 0.1 }, false},
		"other units":      {texts: []string{strings.Replace(dump, "metal", "real", 1) + dump}},
		"gzip":             {texts: []string{xyz, packed.String()}},
		"cut files":        {texts: []string{dump[:len(dump)-70], dump + "ITEM: TI", dump[:len(dump)/2]}},
		"a range":          {[]string{xyz[:len(xyz)-30], xyz}, someFrames, false},
		"one frame":        {[]string{xyz}, func(f *Fragments) { f.Frame, f.Cell = 5, []float64{10, 10, 10} }, false},
		"persist":          {[]string{dump}, func(f *Fragments) { f.Persist, f.FrameTime = 2, 0.5 }, false},
		"a long memory":    {[]string{dump}, func(f *Fragments) { f.Scale, f.BreakScale = 0.95, 1.5 }, false},
		"products":         {[]string{dump}, isomers, false},
		"parts of a dump":  {texts: []string{large}},
		"parts of XYZ":     {[]string{largeXYZ + "\n"}, region, false},
		"a later part":     {[]string{large}, func(f *Fragments) { f.Frame = 2 }, false},
		"a cut large file": {texts: []string{large[:len(large)-999]}},
		"a doubtful name":  {texts: []string{strings.ReplaceAll(largeXYZ, "\nC ", "\nCA ")}},
		"a damaged frame":  {[]string{spoil(dump)}, nil, true},
		"a damaged part":   {[]string{spoil(large)}, nil, true},
		"too few frames":   {[]string{xyz}, func(f *Fragments) { f.First = 23 }, true},
		"an empty file":    {[]string{xyz, ""}, nil, true},
	} {
		t.Run(name, func(t *testing.T) {
			request, paths := NewFragments(), saved(t, c.texts...)
			if request.Threads = 2; c.change != nil {
				c.change(request)
			}
			if _, failure := request.History(t.Context(), paths...); (failure != nil) != c.fails {
				t.Fatal(failure)
			}
			counts := []int{1, 2, 3, 4, 7}
			if testing.Short() {
				counts = []int{3}
			}
			for _, ranks := range counts {
				compare(t, request, paths, ranks)
			}
		})
	}
}

// compare checks that all ranks get the tables of one process, or its error.
func compare(t *testing.T, request *Fragments, paths []string, ranks int) {
	t.Helper()
	alone, failure := request.History(t.Context(), paths...)
	histories, errs, _ := across(t, request, paths, ranks)
	for rank, err := range errs {
		if (err != nil) != (failure != nil) {
			t.Fatalf("rank %d of %d has %v, not %v", rank, ranks, err, failure)
		}
		if failure != nil {
			if _, reason, _ := strings.Cut(failure.Error(), ": "); !strings.HasSuffix(err.Error(), reason) {
				t.Fatalf("rank %d of %d has %v, not %v", rank, ranks, err, failure)
			}
			continue
		}
		got := printed(t, histories, rank)
		for column, want := range printed(t, []*History{alone}, 0) {
			if got[column] != want {
				t.Fatalf("rank %d of %d has %s = %.300s, not %.300s", rank, ranks, column, got[column], want)
			}
		}
	}
}

func TestRanksReadAFileThatEndsAnywhere(t *testing.T) {
	step := 1
	if testing.Short() {
		step = 41
	}
	for _, format := range []string{"dump", "xyz", "reaxff"} {
		request, text := NewFragments(), monoxide(format, 1, 3)
		request.Threads, request.InOrder = 1, []molecule.Element{6, 8}
		for length := len(text); length > 0; length -= step {
			t.Run(fmt.Sprint(format, length), func(t *testing.T) { compare(t, request, saved(t, text[:length]), 3) })
		}
	}
}

func TestTheBytesThatARankReadsFallWithTheRanks(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs files of some megabytes")
	}
	texts := map[string]string{"many frames": monoxide("dump", 6, 2000), "one frame": monoxide("dump", 70, 1)}
	for name, text := range texts {
		request, paths := NewFragments(), saved(t, text)
		request.Threads = 1
		for _, ranks := range []int{4, 16, 64} {
			_, errs, most := across(t, request, paths, ranks)
			// Each byte is searched, perhaps counted, and parsed. Every rank also reads the head of the file.
			if errs[0] != nil || most > 3*len(text)/ranks+150_000 {
				t.Error("too many bytes, or", errs[0])
			}
			t.Logf("%s, %d bytes: one of %d ranks reads %d", name, len(text), ranks, most)
		}
	}
}
