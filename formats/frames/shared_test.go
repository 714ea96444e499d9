package frames_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
)

const hydrogen = "2\n\nH 0 0 0\nH 0 0 0.7\n" + "2\n\nH 0 0 0\nH 0 0 2.0\n" +
	"2\n\nH 0 0 0\nH 0 0 2.1\n" + "2\n\nH 0 0 0\nH 0 0 0.6\n"

// Each of two ranks takes half of the frames, after a run-up of one.
func ExampleShared_Frame() {
	ctx, options := context.Background(), fragment.DefaultOptions()
	_, err := counted.New(2).Run(func(c comm.Comm) error {
		file, err := frames.Share(ctx, strings.NewReader(hydrogen), int64(len(hydrogen)), c, frames.Options{})
		if err != nil {
			return err
		}
		var solver fragment.Solver
		begin, end := file.Len()*c.Rank()/c.Size(), file.Len()*(c.Rank()+1)/c.Size()
		for number := max(begin-1, 0); number < end && err == nil; number++ {
			if number == begin {
				solver.BeginLeg()
			}
			system, failure := file.Frame(number)
			if err = failure; err == nil {
				_, err = solver.Solve(ctx, system, options)
			}
		}
		whole, err := solver.JoinLegs(ctx, c, err, options.Resources)
		if err == nil && c.Rank() == 0 {
			fmt.Println(whole.Summary(false).Tables()[0].Columns[:3])
		}
		return err
	})
	fmt.Println(err)
	// Output:
	// [{reaction [H2 → 2 H]} {forward [1]} {reverse [1]}]
	// <nil>
}

// Each of two ranks reads its own part of every frame.
func ExampleShared_Part() {
	ctx := context.Background()
	_, err := counted.New(2).Run(func(c comm.Comm) error {
		file, err := frames.Share(ctx, strings.NewReader(hydrogen), int64(len(hydrogen)), c, frames.Options{})
		if err != nil {
			return err
		}
		solver, options := new(fragment.Solver), fragment.DefaultOptions()
		options.Comm = c
		for number := range file.Len() {
			part, err := file.Part(number)
			if err != nil {
				return err
			}
			result, err := solver.Solve(ctx, part, options)
			if err != nil {
				return err
			}
			if c.Rank() == 0 {
				fmt.Println(result.Frame, result.Reactions)
			}
		}
		return nil
	})
	fmt.Println(err)
	// Output:
	// 0 []
	// 1 [{H2 → 2 H 1}]
	// 2 []
	// 3 [{2 H → H2 1}]
	// <nil>
}
