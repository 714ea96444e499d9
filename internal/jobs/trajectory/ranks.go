package trajectory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// A run's files are shared among ranks in one of three ways:
//
//   - by frames: each rank takes a leg of consecutive frames, after a run-up of some before it;
//   - by parts: all ranks solve each frame together, each from its own lines of it;
//   - not at all, if a file cannot be read from its middle: rank 0 takes one leg, of all frames.
//
// No group.Run here is within another, since a rank that failed between the two would leave the others waiting.

const (
	// A frame goes by parts if it has hugeFrame bytes; or leastPart for each rank, in a run too short for legs.
	hugeFrame, leastPart = 256 << 20, 4 << 10
	// runUpGrowth is the factor by which a run-up is longer than the shortest, or than one that was too short.
	runUpGrowth = 8
)

// sharedRun is a rank's view of the files of a run.
type sharedRun struct {
	ctx     context.Context
	request *Fragments
	paths   []string
	opened  []*os.File
	// readerAt wraps each file; tests count the bytes with it.
	readerAt func(*os.File) io.ReaderAt

	files []*frames.Shared
	taken []frameAt
	// frameBytes is the mean over the file where it is largest.
	frameBytes int64
	// cut and warnings are from reading.
	cut      string
	warnings []warning
}

// frameAt is a frame, by its number in the run and its place in a file.
type frameAt struct{ number, file, place int }

// HistoryAcross is History for all ranks of the request's Comm together, which may be nil.
// All get the same, but for the atoms and fragments of the last frame, of which each row is on one rank.
func (f *Fragments) HistoryAcross(ctx context.Context, paths ...string) (*History, error) {
	if f.Comm == nil {
		return f.History(ctx, paths...)
	}
	r := &sharedRun{ctx: ctx, request: f, paths: paths, readerAt: func(file *os.File) io.ReaderAt { return file }}
	return r.history()
}

func (r *sharedRun) history() (*History, error) {
	defer func() {
		for _, file := range r.opened {
			_ = file.Close() // it was only read
		}
	}()
	if err := r.index(); err != nil {
		return nil, err
	}
	f, ranks := r.request, r.request.Comm.Size()
	if len(r.taken) == 0 {
		r.warnings, r.cut = nil, ""
		return r.byLegs(r.readAlone)
	}
	remembersBonds := f.Persist > 1 || f.BreakScale != 0 || f.BreakOrder != 0
	needsWholeFrames := remembersBonds || f.Products || f.Species == fragment.BySMILES || f.Mask != nil ||
		f.Amend != nil || f.Bonds == molecule.Listed
	isLarge := r.frameBytes >= hugeFrame || len(r.taken) < 2*ranks && r.frameBytes >= int64(leastPart*ranks)
	if ranks > 1 && isLarge && !needsWholeFrames {
		if h, err := r.byParts(); h != nil || err != nil {
			return h, err
		}
	}
	runUp := 1
	if remembersBonds {
		runUp = runUpGrowth * f.Persist
	}
	// A run-up from the first frame is always enough.
	for ; ; runUp *= runUpGrowth {
		h, err := r.byLegs(func(run *Run, h *History) error { return r.readLeg(run, h, runUp) })
		if h != nil || err != nil {
			return h, err
		}
		if runUp >= len(r.taken) {
			return nil, fault.Invalid("the ranks read different frames from the same files")
		}
	}
}

// together runs body on all ranks, and returns one error on all.
func (r *sharedRun) together(body func(*group.Group) error) error {
	return group.Run(r.request.Comm, body)
}

// index finds the frames that the request takes. It finds none if rank 0 must read alone, or has to say what is wrong.
func (r *sharedRun) index() error {
	var run *Run
	var sizes []int64
	err := r.together(func(g *group.Group) (err error) {
		f := r.request
		if run, _, err = r.start(); err != nil {
			return err
		}
		if !g.Same(len(r.paths), f.BondRule, f.Only, f.Region, f.Mask, f.Persist, f.Species, f.BreakScale, f.BreakOrder,
			f.FrameTime, f.Products, f.Types, f.Cell, f.Topology == "", f.Frame, f.First, f.Last, f.Stride) {
			return fault.Invalid("the ranks differ in an option, or in their number of files")
		}
		sizes, err = r.open(g)
		return err
	})
	if err != nil || len(sizes) < len(r.paths) {
		return err
	}
	for k, before := 0, 0; k < len(r.paths) && before <= run.last; k++ {
		options := run.reader.Options
		options.Before, options.Warn = before, func(message string) { r.warn(k, message) }
		shared, err := frames.Share(r.ctx, r.readerAt(r.opened[k]), sizes[k], r.request.Comm, options)
		if err != nil || shared == nil || shared.Truncated != "" && before+shared.Len() == r.request.Frame {
			r.taken = nil
			return r.named(k, err)
		}
		for number := max(before, run.first); number < before+shared.Len() && number <= run.last; number++ {
			if (number-run.first)%r.request.Stride == 0 {
				r.taken = append(r.taken, frameAt{number, k, number - before})
			}
		}
		r.files, r.frameBytes = append(r.files, shared), max(r.frameBytes, sizes[k]/int64(shared.Len()))
		if before += shared.Len(); shared.Truncated != "" && before <= run.last {
			r.cut = shared.Truncated
			r.warnings = append(r.warnings, warning{k, r.cut + "; the frames before it are kept", true})
		}
	}
	return nil
}

// open returns the sizes of the files. It stops at one that is not regular, such as a pipe.
func (r *sharedRun) open(g *group.Group) (sizes []int64, err error) {
	if len(r.paths) == 0 {
		return nil, fault.Invalid("there are no files")
	}
	for k, path := range r.paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, r.named(k, err)
		}
		if g.Any(!info.Mode().IsRegular()) {
			break
		}
		file, err := os.Open(path)
		if err != nil {
			return nil, r.named(k, err)
		}
		r.opened, sizes = append(r.opened, file), append(sizes, info.Size())
	}
	return sizes, nil
}

// named puts a file's name before any error.
func (r *sharedRun) named(file int, err error) error {
	if systemError, ok := errors.AsType[*fs.PathError](err); ok {
		return fault.Invalid("%s: cannot be read: %w", r.paths[file], systemError.Err)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.paths[file], err)
	}
	return nil
}

// start begins a run on this rank alone.
func (r *sharedRun) start() (*Run, *History, error) {
	request, h := *r.request, newHistory()
	request.Comm, request.Reactions = nil, true
	request.Warn = func(message string) { r.warn(noFile, message) }
	run, err := request.Start(r.ctx, h.keeper(request.MemoryLimit))
	return run, h, err
}

// give hands a frame, or a part of one, to a run.
func give(run *Run, system *molecule.System, number int) error {
	run.reader.giveCell(system)
	run.next = number
	return run.take(system)
}

// byParts returns nil if some frame cannot be read in parts.
func (r *sharedRun) byParts() (*History, error) {
	var run *Run
	var h *History
	err := r.together(func(*group.Group) (err error) {
		run, h, err = r.start()
		return err
	})
	if err != nil {
		return nil, err
	}
	run.queue.options.Comm, run.queue.options.ByPlace = r.request.Comm, true
	for _, at := range r.taken {
		part, err := r.files[at.file].Part(at.place)
		if part == nil {
			return nil, r.named(at.file, err)
		}
		own := give(run, part, at.number) // which may fail on one rank, after the kernel
		if err := r.together(func(*group.Group) error { return own }); err != nil {
			return nil, r.named(at.file, err)
		}
	}
	return r.merge(h, run.queue.solver, true)
}

// byLegs returns nil if a run-up was too short.
func (r *sharedRun) byLegs(read func(*Run, *History) error) (*History, error) {
	var h *History
	solver := new(fragment.Solver)
	failure := group.Run(nil, func(*group.Group) (err error) {
		var run *Run
		if run, h, err = r.start(); err != nil {
			return err
		}
		defer run.queue.abandon()
		solver = run.queue.solver
		solver.BeginLeg()
		return read(run, h)
	})
	whole, err := solver.JoinLegs(r.ctx, r.request.Comm, failure, r.request.Resources)
	if whole == nil {
		return nil, err
	}
	return r.merge(h, whole, false)
}

func (r *sharedRun) readLeg(run *Run, h *History, runUp int) error {
	rank, ranks := r.request.Comm.Rank(), r.request.Comm.Size()
	begin, end := len(r.taken)*rank/ranks, len(r.taken)*(rank+1)/ranks
	for k := max(begin-runUp, 0); k < end && begin < end; k++ {
		at := r.taken[k]
		system, err := r.files[at.file].Frame(at.place)
		if err == nil {
			err = give(run, system, at.number)
		} else {
			err = cmp.Or(run.queue.drain(), err)
		}
		if err == nil && (k+1 == begin || k+1 == end || r.taken[k+1].file != at.file) {
			err = run.queue.drain()
		}
		if err != nil {
			return r.named(at.file, err)
		}
		if k+1 == begin {
			*h = *newHistory()
			run.queue.solver.BeginLeg()
		}
	}
	return nil
}

func (r *sharedRun) readAlone(run *Run, h *History) error {
	if r.request.Comm.Rank() != 0 {
		return nil
	}
	return h.read(r.ctx, run, r.paths)
}
