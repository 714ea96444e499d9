// Command qmdgraph runs the kernels on files. docs/command-line.md is its manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/internal/version"
	"github.com/qmdgraph/qmdgraph/kernels"
)

const (
	exitFailure  = 1
	exitBadInput = 2
)

func main() {
	stops := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		stops = append(stops, syscall.SIGHUP)
	}
	ctx, _ := signal.NotifyContext(context.Background(), stops...)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	s := &session{stdout: stdout, stderr: stderr}
	defer s.drafts.Discard()
	// Work notices a signal at once, unless it is waiting to write to a pipe.
	context.AfterFunc(ctx, func() {
		time.Sleep(3 * time.Second)
		s.committing.Lock()
		os.Exit(exitFailure)
	})
	root := &cobra.Command{
		Use:           "qmdgraph",
		Short:         "Graph problems of quantum molecular dynamics",
		Version:       version.Number,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	s.addFlags(root.PersistentFlags())
	root.AddCommand(
		s.plotting(densityCommand(s), "H, P and the convergence of the last step"),
		s.plotting(partitionCommand(s), "the graph with its blocks and halos"),
		s.plotting(matchCommand(s), "the load of each vertex"),
		s.plotting(assignCommand(s), "the time of each rank"),
		s.plotting(fragmentsCommand(s), "the species over time"),
		s.plotting(bondsCommand(s), "the first molecule"),
		s.plotting(spinCommand(s), "the matrix in the ordering, or else in each,"),
		screenCommand(s), matchingCommand(s),
	)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(ctx)
	s.bar.erase()
	if err == nil {
		return 0
	}
	_, _ = fmt.Fprintf(stderr, "qmdgraph: %v\n", err)
	if !s.begun {
		_, _ = fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
	}
	if !s.begun || errors.Is(err, kernels.ErrInvalidInput) {
		return exitBadInput
	}
	return exitFailure
}
