package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

// builtFrom is the folder of the source, which build.mk gives the linker.
var builtFrom string

// completed fills in what the flags have left open, with paths that hold from any folder.
func completed(setup toolchain.Setup) toolchain.Setup {
	program, _ := os.Executable()
	for _, folder := range []string{builtFrom, program, "."} {
		if root, path := toolchain.EnclosingModule(folder); folder != "" && path == toolchain.Module {
			setup.Source = cmp.Or(setup.Source, root)
		}
	}
	if setup.Source != "" {
		setup.Source, _ = filepath.Abs(setup.Source)
	}
	for _, name := range []string{setup.Go, "go"} { // Go may have moved since the kernel was registered
		if found, err := exec.LookPath(name); err == nil {
			setup.Go, _ = filepath.Abs(found)
			return setup
		}
	}
	setup.Go = cmp.Or(setup.Go, "go")
	return setup
}

func dataFolder(prefix string) (string, error) {
	home, err := os.UserHomeDir()
	switch {
	case prefix != "":
		return filepath.Join(prefix, "share", "jupyter"), nil
	case os.Getenv("JUPYTER_DATA_DIR") != "":
		return os.Getenv("JUPYTER_DATA_DIR"), nil
	case os.Getenv("XDG_DATA_HOME") != "":
		return filepath.Join(os.Getenv("XDG_DATA_HOME"), "jupyter"), nil
	}
	return filepath.Join(home, ".local", "share", "jupyter"), err
}

// install compiles the libraries into the go command's cache, which also shows that cells can be built here.
func install(ctx context.Context, prefix string, setup toolchain.Setup) error {
	fmt.Println("Compiling the libraries for cells; the first time takes a minute or two.")
	workspace, err := toolchain.Open(ctx, setup)
	if err != nil {
		return err
	}
	defer workspace.Close()
	if err := workspace.Need(ctx, "math/rand/v2", "container/heap", "container/list", "encoding/csv"); err != nil {
		return err
	}
	return register(prefix, setup)
}

func register(prefix string, setup toolchain.Setup) error {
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
		"argv":         []string{program, "serve", "--source", setup.Source, "--go", setup.Go, "{connection_file}"},
		"display_name": "Go (qmdgraph)", "language": "go", "interrupt_mode": "message",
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
