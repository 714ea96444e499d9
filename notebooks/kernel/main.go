// Command qmdgraph-kernel is a Go kernel for Jupyter, which compiles each cell. docs/notebooks.md is its manual.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/internal/version"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

func main() {
	var prefix string
	var setup toolchain.Setup
	root := &cobra.Command{
		Use: "qmdgraph-kernel", Short: "A Go kernel for Jupyter", Version: version.Number, SilenceUsage: true,
	}
	root.PersistentFlags().StringVar(&setup.Source, "source", "",
		"the clone of qmdgraph is in `FOLDER` (default: the one that this program was built from)")
	root.PersistentFlags().StringVar(&setup.Go, "go", "", "compile cells with `PROGRAM` (default: go)")
	installing := &cobra.Command{
		Use: "install", Short: "Register the kernel with Jupyter, as qmdgraph", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return install(command.Context(), prefix, completed(setup))
		},
	}
	installing.Flags().StringVar(&prefix, "prefix", "",
		"register it in the environment at `FOLDER` (default: JUPYTER_DATA_DIR, or the user's own)")
	root.AddCommand(installing, &cobra.Command{
		Use: "serve CONNECTION.json", Short: "Serve Jupyter, which runs this by itself", Args: cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			return serve(command.Context(), paths[0], completed(setup))
		},
	})
	if root.Execute() != nil {
		os.Exit(1)
	}
}
