// Command qmdgraph-kernel is a Go kernel for Jupyter, with qmdgraph's packages compiled in. docs/notebooks.md is its manual.
//
// Cells run in a second process of the same program, so that nothing they do can end the kernel.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/version"
)

func main() {
	var prefix string
	root := &cobra.Command{Use: "qmdgraph-kernel", Short: "A Go kernel for Jupyter", Version: version.Number, SilenceUsage: true}
	install := &cobra.Command{
		Use: "install", Short: "Register the kernel with Jupyter, as qmdgraph", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return register(prefix) },
	}
	install.Flags().StringVar(&prefix, "prefix", "", "register it in the environment at `FOLDER` (default: JUPYTER_DATA_DIR, or the user's own)")
	root.AddCommand(install, &cobra.Command{
		Use: "serve CONNECTION.json", Short: "Serve Jupyter, which runs this by itself", Args: cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error { return serve(command.Context(), paths[0]) },
	}, &cobra.Command{Use: "interpret", Hidden: true, RunE: func(*cobra.Command, []string) error { return interpret() }})
	if root.Execute() != nil {
		os.Exit(1)
	}
}

func dataFolder(prefix string) (string, error) {
	home, err := os.UserHomeDir()
	switch {
	case prefix != "":
		return filepath.Join(prefix, "share", "jupyter"), nil
	case os.Getenv("JUPYTER_DATA_DIR") != "":
		return os.Getenv("JUPYTER_DATA_DIR"), nil
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Jupyter"), err
	case os.Getenv("XDG_DATA_HOME") != "":
		return filepath.Join(os.Getenv("XDG_DATA_HOME"), "jupyter"), nil
	}
	return filepath.Join(home, ".local", "share", "jupyter"), err
}

func register(prefix string) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	folder, err := dataFolder(prefix)
	if err != nil {
		return err
	}
	folder = filepath.Join(folder, "kernels", "qmdgraph")
	spec, _ := json.MarshalIndent(map[string]any{
		"argv": []string{program, "serve", "{connection_file}"}, "display_name": "Go (qmdgraph)", "language": "go", "interrupt_mode": "message",
	}, "", " ")
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	if err := files.Write(filepath.Join(folder, "kernel.json"), func(w io.Writer) error {
		_, err := w.Write(spec)
		return err
	}); err != nil {
		return err
	}
	_, err = fmt.Fprintln(os.Stdout, "Registered the kernel qmdgraph in", folder)
	return err
}
