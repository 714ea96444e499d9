// Package trajectory runs a kernel on each frame of a file.
package trajectory

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/formats/sdf"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Every stands for all frames.
const Every = -1

// Fragments is a request for the fragments in the files of a run. Start from [NewFragments].
type Fragments struct {
	fragment.Options
	Input
	// Frame is the one frame wanted, or Every. Else every Stride-th is taken, from First to Last, which may be Every.
	// Frames count from 0, through all files.
	Frame, First, Last, Stride int
	// Reactions asks for those, and for the summary.
	Reactions bool
	// Amend, unless it is nil, may change each frame that is taken.
	Amend func(*molecule.System) error
}

// NewFragments returns the defaults.
func NewFragments() *Fragments {
	return &Fragments{Options: fragment.DefaultOptions(), Frame: Every, Last: Every, Stride: 1}
}

// TakesARange reports whether First, Last or Stride is set.
func (f *Fragments) TakesARange() bool { return f.First != 0 || f.Last != Every || f.Stride != 1 }

func (f *Fragments) checkRange() error {
	switch {
	case f.Frame < Every:
		return fault.Invalid("frame is %d; frames count from 0", f.Frame)
	case f.First < 0:
		return fault.Invalid("first is %d; frames count from 0", f.First)
	case f.Last < f.First && f.Last != Every:
		return fault.Invalid("last is %d, which is before the first frame, %d", f.Last, f.First)
	case f.Stride < 1:
		return fault.Invalid("stride is %d; it must be a number of frames, from 1", f.Stride)
	case f.Frame != Every && f.TakesARange():
		return fault.Invalid("frame takes one frame, and does not go with first, last or stride")
	}
	return nil
}

// Run is a request under way.
type Run struct {
	request *Fragments
	reader  *reader
	queue   queue
	// next is the number of the next frame; first and last are those of the range.
	next, first, last int
	// frameTime is that between the frames of the files, or 0.
	frameTime float64
}

// Start begins a run that gives each frame's result to use.
func (f *Fragments) Start(ctx context.Context, use func(*fragment.Result) error) (*Run, error) {
	team, err := parallel.NewTeam(ctx, f.Resources)
	if err := cmp.Or(err, f.checkRange()); err != nil {
		return nil, err
	}
	r := &Run{request: f, first: f.First, last: f.Last}
	if f.Frame != Every {
		r.first, r.last = f.Frame, f.Frame
	} else if f.Last == Every {
		r.last = math.MaxInt
	}
	r.queue = queue{ctx: ctx, team: team, options: f.Options, use: use}
	if f.Reactions || f.Products || f.Species == fragment.BySMILES || f.BreakScale != 0 || f.BreakOrder != 0 {
		r.queue.solver = new(fragment.Solver)
	}
	// The kernel's frame time is between the frames that it is given. It is left to refuse a wrong one.
	if f.FrameTime > 0 && !math.IsInf(f.FrameTime, 0) {
		r.frameTime, r.queue.options.FrameTime = f.FrameTime, 0
	}
	r.reader, err = f.newReader(ctx, f.BondRule, f.Resources)
	return r, err
}

// Read takes the frames of the next file. If its last frame is cut short, the others are done, and cut says so.
func (r *Run) Read(file io.Reader) (cut, err error) {
	if r.next > r.last {
		return nil, nil
	}
	defer r.queue.abandon()
	r.reader.Before = r.next
	for system, err := range r.reader.frames(r.queue.ctx, file) {
		if errors.Is(err, frames.ErrTruncated) && r.next != r.request.Frame {
			return err, r.queue.drain()
		}
		if err != nil {
			return nil, cmp.Or(r.queue.drain(), err)
		}
		if r.next >= r.first && (r.next-r.first)%r.request.Stride == 0 {
			if err := r.take(system); err != nil {
				return nil, err
			}
		}
		if r.next++; r.next > r.last {
			break
		}
	}
	return nil, r.queue.drain()
}

func (r *Run) take(system *molecule.System) error {
	if r.frameTime > 0 {
		system.Time, system.TimeUnit = float64(r.next)*r.frameTime, "fs"
	} else if system.TimeUnit == "" {
		system.Time, system.TimeUnit = float64(r.next), "frames"
	}
	if r.request.Amend != nil {
		if err := r.request.Amend(system); err != nil {
			return cmp.Or(r.queue.drain(), err)
		}
	}
	return r.queue.add(system, r.next)
}

// Finish returns the summary of the run, which is nil unless the request needed the frames to be followed.
func (r *Run) Finish() (*fragment.Summary, error) {
	switch {
	case r.next <= r.first && r.request.Frame != Every:
		return nil, fault.Invalid("frame is %d, but the file has %d frames, which count from 0", r.first, r.next)
	case r.next <= r.first:
		return nil, fault.Invalid("first is %d, but the run has %d frames, which count from 0", r.first, r.next)
	case r.queue.solver == nil:
		return nil, nil
	}
	return r.queue.solver.Summary(r.request.Products), nil
}

// WriteProducts writes a molecule of each species, as SDF. A title is cut short, so a data field has the name too.
func WriteProducts(ctx context.Context, w io.Writer, summary *fragment.Summary) error {
	return summary.EachProduct(ctx, func(system *molecule.System, structure *bondorder.Result) error {
		n := len(system.Elements)
		system.Drawing = &molecule.Drawing{
			Hydrogens: make([]int32, n), Isotopes: make([]int32, n), Fields: []string{"> <species>", system.Name},
		}
		return sdf.Write(ctx, w, system, structure)
	})
}
