package toolchain

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// Plugin compiles and links the source of one cell, and returns the path of the plugin. Loading it initialises the
// imports and calls the function Entry; the source's own variables are not initialised. Of the source's symbols, only
// those that shared accepts are one with those of earlier plugins.
func (w *Workspace) Plugin(
	ctx context.Context, name, source string, imports []string, shared func(symbol string) bool,
) (string, error) {
	var config []byte
	for path, p := range w.packages {
		if p.Export != "" {
			config = fmt.Appendf(config, "packagefile %s=%s\n", path, p.Export)
		}
	}
	if err := w.write("importcfg", config); err != nil {
		return "", err
	}
	// The runtime wants each plugin to have a path of its own, and starts it by that package's init.
	starter := "package starter\nimport _ \"unsafe\"\n"
	for _, path := range imports {
		starter += fmt.Sprintf("import _ %q\n", path)
	}
	starter += "//go:linkname entry main." + Entry + "\nfunc entry()\nfunc init() { entry() }\n"

	cellArchive, err := w.compile(ctx, "main", source)
	if err != nil {
		return "", err
	}
	starterArchive, err := w.compile(ctx, name, starter)
	if err != nil {
		return "", err
	}
	archive, err := joined(cellArchive, starterArchive, shared)
	if err != nil {
		return "", err
	}
	if err := w.write("cell.a", archive); err != nil {
		return "", err
	}
	path := filepath.Join(w.Folder, name+".so")
	// With norelro the worker can mend the plugin's references to method tables.
	_, err = w.run(ctx, filepath.Join(w.settings["GOTOOLDIR"], "link"), "-buildmode=plugin", "-pluginpath", name,
		"-importcfg=importcfg", "-s", "-w", "-extld", w.settings["CC"], "-extldflags=-Wl,-z,norelro",
		"-o", path, "cell.a")
	return path, err
}

func (w *Workspace) compile(ctx context.Context, path, source string) ([]byte, error) {
	if err := w.write("cell.go.txt", []byte(source)); err != nil {
		return nil, err
	}
	_, err := w.run(ctx, filepath.Join(w.settings["GOTOOLDIR"], "compile"),
		"-p", path, "-dynlink", "-dwarf=false", "-importcfg=importcfg", "-pack", "-o", "cell.a", "cell.go.txt")
	if err != nil {
		return nil, err
	}
	archive, err := os.ReadFile(filepath.Join(w.Folder, "cell.a"))
	return archive, errors.Join(err, ctx.Err())
}
