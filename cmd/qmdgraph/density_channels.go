package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// runChannels solves the matrices of all files at once, under one Fermi level.
func (o *densityRequest) runChannels(ctx context.Context, s *session, paths []string) error {
	hamiltonians, err := readMatrices(ctx, s, paths)
	if err != nil {
		return err
	}
	overlaps, err := readMatrices(ctx, s, o.overlapPaths)
	if err != nil {
		return err
	}
	channels, err := channelsOf(hamiltonians, overlaps, o.weights)
	if err != nil {
		return err
	}
	source := paths[0]
	if len(paths) > 1 {
		source += " to " + paths[len(paths)-1]
	}
	o.EnergyWeighted = o.weightedPath != ""
	r, err := density.Solve(ctx, density.System{Channels: channels, Occupied: o.occupied}, o.Options)
	if err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	return o.finish(ctx, s, source, channels[0].Hamiltonian, r)
}

// readMatrices returns the matrices of each file.
func readMatrices(ctx context.Context, s *session, paths []string) ([][]*sparse.Matrix, error) {
	var files [][]*sparse.Matrix
	for _, path := range paths {
		held, err := readInput(ctx, s, path, matrices.ReadAll)
		if err != nil {
			return nil, err
		}
		files = append(files, held)
	}
	return files, nil
}

// channelsOf pairs each Hamiltonian with its overlap and its weight. One overlap serves all, and one file of
// overlaps serves each file of Hamiltonians: two spins have the same k-points.
func channelsOf(hFiles, sFiles [][]*sparse.Matrix, weights []float64) ([]density.Channel, error) {
	hamiltonians, overlaps := slices.Concat(hFiles...), slices.Concat(sFiles...)
	if len(weights) != len(hamiltonians) {
		return nil, fault.Invalid("there are %d weights for %d Hamiltonians; give one for each matrix in the files",
			len(weights), len(hamiltonians))
	}
	differs := func(held []*sparse.Matrix) bool { return len(held) != len(overlaps) }
	servesEachFile := len(sFiles) == 1 && !slices.ContainsFunc(hFiles, differs)
	if len(overlaps) > 1 && len(overlaps) != len(hamiltonians) && !servesEachFile {
		return nil, fault.Invalid("there are %d overlaps for %d Hamiltonians; give one, or one for each",
			len(overlaps), len(hamiltonians))
	}
	channels := make([]density.Channel, len(hamiltonians))
	for k, h := range hamiltonians {
		channels[k] = density.Channel{Hamiltonian: h, Weight: weights[k]}
		if len(overlaps) > 0 {
			channels[k].Overlap = overlaps[k%len(overlaps)]
		}
	}
	return channels, nil
}

// channelPaths returns a file for each channel: P.mtx.gz becomes P.1.mtx.gz, P.2.mtx.gz and so on.
func channelPaths(path string, channels int) ([]string, error) {
	if path == "" {
		return nil, nil
	}
	if channels <= 1 {
		return []string{path}, nil
	}
	info, err := os.Stat(path)
	if path == "-" || strings.HasPrefix(path, "/dev/") || err == nil && !info.Mode().IsRegular() {
		return nil, fault.Invalid("%s: is no plain file, and each of the %d channels needs one", path, channels)
	}
	ending := filepath.Ext(path)
	if strings.EqualFold(ending, ".gz") {
		ending = filepath.Ext(strings.TrimSuffix(path, ending)) + ending
	}
	paths := make([]string, channels)
	for k := range paths {
		paths[k] = fmt.Sprintf("%s.%d%s", strings.TrimSuffix(path, ending), k+1, ending)
	}
	return paths, nil
}
