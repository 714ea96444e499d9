// Package toolchain builds a notebook's cells into plugins, and the process that loads them.
//
// The go command compiles the packages that cells import, and keeps them in its cache. A cell itself goes straight to
// the compiler and the linker, which is faster, and lets every cell be package main; object.go says how.
package toolchain

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
)

// Module is the path of this project.
const Module = "github.com/qmdgraph/qmdgraph"

const workerPackage = Module + "/notebooks/internal/worker"

// buildFlags compile a package for use in a plugin. The worker is linked from the same files, so none is built twice.
var buildFlags = []string{
	"-trimpath", "-buildvcs=false", "-installsuffix=dynlink",
	"-gcflags=all=-dynlink -dwarf=false", "-asmflags=all=-dynlink",
}

// Setup says where the go command and this project's source are.
type Setup struct{ Go, Source string }

// Package is a compiled package.
type Package struct {
	ImportPath, Name, Dir string
	// Export is its archive, in the go command's cache.
	Export string
}

// Workspace is a temporary module, which requires this project and whatever cells import.
type Workspace struct {
	Folder string

	goCommand string
	settings  map[string]string
	// neighbour is the path of the module that the notebook lies in, if that is not this project.
	neighbour string
	packages  map[string]Package
}

var moduleLine = regexp.MustCompile(`(?m)^module\s+"?([^\s"]+).*$`)

// EnclosingModule returns the folder and the path of the module that a folder lies in, if any.
func EnclosingModule(folder string) (root, path string) {
	for root, _ = filepath.Abs(folder); ; root = filepath.Dir(root) {
		text, _ := os.ReadFile(filepath.Join(root, "go.mod"))
		if match := moduleLine.FindSubmatch(text); match != nil {
			return root, string(match[1])
		}
		if root == filepath.Dir(root) {
			return "", ""
		}
	}
}

// Open makes a workspace, with the worker and this project's packages compiled.
func Open(ctx context.Context, setup Setup) (_ *Workspace, err error) {
	w := &Workspace{goCommand: setup.Go, packages: map[string]Package{}}
	if w.Folder, err = os.MkdirTemp("", "qmdgraph-kernel-"); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			w.Close()
		}
	}()
	if err := w.writeModule(setup.Source); err != nil {
		return nil, err
	}
	settings, err := w.run(ctx, w.goCommand, "env", "-json", "GOTOOLDIR", "CC", "GOAMD64", "GOARM64", "GOEXPERIMENT")
	if err != nil {
		return nil, fmt.Errorf("the kernel needs Go, and cannot run it: %w", err)
	}
	if err := json.Unmarshal(settings, &w.settings); err != nil {
		return nil, err
	}
	if _, err := exec.LookPath(w.linker()); err != nil {
		return nil, fmt.Errorf("the kernel needs a C compiler to link cells: %w", err)
	}
	if err := w.Need(ctx, append(publicPackages(setup.Source), workerPackage)...); err != nil {
		return nil, err
	}
	// Code for plugins runs only in a position-independent program.
	build := []string{"build", "-ldflags=-s -w -buildmode=pie", "-o", w.Worker()}
	_, err = w.run(ctx, w.goCommand, slices.Concat(build, buildFlags, []string{workerPackage})...)
	return w, err
}

// publicPackages lists the kernels and the formats.
func publicPackages(source string) (paths []string) {
	for _, pattern := range []string{"kernels/*/*.go", "formats/*/*.go"} {
		files, _ := fs.Glob(os.DirFS(source), pattern)
		for _, file := range files {
			if folder := filepath.Dir(file); filepath.Base(folder) != "internal" {
				paths = append(paths, Module+"/"+folder)
			}
		}
	}
	return slices.Compact(paths)
}

// writeModule starts from the project's own go.mod, so that the versions are those that are already on the disk.
func (w *Workspace) writeModule(source string) error {
	if root, path := EnclosingModule(source); source == "" || path != Module || root != source {
		return fmt.Errorf("the source of qmdgraph is not at %q; run qmdgraph-kernel install --source FOLDER", source)
	}
	module, moduleErr := os.ReadFile(filepath.Join(source, "go.mod"))
	sums, sumsErr := os.ReadFile(filepath.Join(source, "go.sum"))
	const local = "\nrequire %[1]q %[2]s\nreplace %[1]q => %[3]q\n"
	module = moduleLine.ReplaceAll(module, []byte("module qmdgraph.notebook"))
	module = fmt.Appendf(module, local, Module, "v0.0.0", source)
	if root, path := EnclosingModule("."); path != "" && path != Module {
		version := "v0.0.0"
		if major := filepath.Base(path); regexp.MustCompile(`^v\d+$`).MatchString(major) {
			version = major + ".0.0"
		}
		w.neighbour, module = path, fmt.Appendf(module, local, path, version, root)
	}
	return errors.Join(moduleErr, sumsErr, w.write("go.mod", module), w.write("go.sum", sums))
}

// Close removes the workspace.
func (w *Workspace) Close() { _ = os.RemoveAll(w.Folder) }

// Worker returns the path of the program that loads cells.
func (w *Workspace) Worker() string { return filepath.Join(w.Folder, "worker") }

// Package returns a package that Need has compiled, or one that such a package imports.
func (w *Workspace) Package(path string) (Package, bool) {
	p, found := w.packages[path]
	return p, found
}

// Need fetches and compiles some packages, and all that they import.
func (w *Workspace) Need(ctx context.Context, paths ...string) error {
	paths = slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		_, known := w.packages[path]
		mayBeEdited := w.neighbour != "" && strings.HasPrefix(path+"/", w.neighbour+"/")
		return known && !mayBeEdited
	})
	if len(paths) == 0 {
		return nil
	}
	list := []string{"list", "-deps", "-export", "-json=ImportPath,Name,Dir,Export"}
	listing, err := w.run(ctx, w.goCommand, slices.Concat(list, buildFlags, []string{"--"}, paths)...)
	if err != nil {
		return err
	}
	var listed []Package
	for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); {
		var p Package
		if err := decoder.Decode(&p); err != nil {
			return err
		}
		if known, is := w.packages[p.ImportPath]; is && known.Export != p.Export {
			return fmt.Errorf("the package %s has changed since it was loaded; restart the kernel", p.ImportPath)
		}
		listed = append(listed, p)
	}
	for _, p := range listed {
		w.packages[p.ImportPath] = p
	}
	return nil
}

// Export opens the archive of a package, for go/importer.
func (w *Workspace) Export(path string) (io.ReadCloser, error) {
	return os.Open(w.packages[path].Export)
}

// Importable lists the public packages of the standard library, this project, gonum and qframe.
func (w *Workspace) Importable(ctx context.Context) []string {
	patterns := []string{"std", Module + "/kernels/...", Module + "/formats/...", Module + "/notebooks",
		"gonum.org/v1/gonum/...", "gonum.org/v1/plot/...", "github.com/tobgu/qframe/..."}
	if w.neighbour != "" {
		patterns = append(patterns, w.neighbour+"/...")
	}
	list := []string{"list", "-mod=readonly", "-e", "-find", "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`}
	listing, _ := w.run(ctx, w.goCommand, append(list, patterns...)...) // completion can do without
	private := regexp.MustCompile(`(^|/)(internal|vendor)(/|$)`)
	return slices.DeleteFunc(strings.Fields(string(listing)), private.MatchString)
}

func (w *Workspace) linker() string {
	program, _, _ := strings.Cut(w.settings["CC"], " ")
	return program
}

func (w *Workspace) write(name string, text []byte) error {
	return os.WriteFile(filepath.Join(w.Folder, name), text, 0o600)
}

// run returns what a tool prints. If it fails, the error is its complaint.
func (w *Workspace) run(ctx context.Context, program string, arguments ...string) ([]byte, error) {
	command := exec.CommandContext(ctx, program, arguments...)
	command.Dir = w.Folder
	// The user's GOFLAGS are for other builds; every package of one process must be compiled alike.
	command.Env = append(command.Environ(), "GOFLAGS=-mod=mod", "GOWORK=off", "CGO_ENABLED=1", "GOTMPDIR="+w.Folder)
	for name, value := range w.settings {
		command.Env = append(command.Env, name+"="+value)
	}
	if program != w.goCommand {
		command.Env = append(command.Env, "GOGC=400")
	}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	var printed, complaint bytes.Buffer
	command.Stdout, command.Stderr = &printed, &complaint
	err := command.Run()
	if program != w.goCommand {
		complaint.Write(printed.Bytes())
	}
	if err != nil && complaint.Len() > 0 {
		err = errors.New(strings.TrimSpace(complaint.String()))
	}
	return printed.Bytes(), err
}
