package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"fmt"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// findChannels looks up the caller's arrays of handles. With no weights, the channels share a weight of 1.
func findChannels(count int64, hamiltonians, overlaps *cHandle, weights *float64) ([]density.Channel, error) {
	if count < 1 {
		return nil, fault.Invalid("there are %d channels; there must be at least one", count)
	}
	h, hErr := array[cHandle](hamiltonians, count, "hamiltonians")
	s, sErr := optional[cHandle](overlaps, count, "overlaps")
	w, wErr := optional[float64](weights, count, "weights")
	if err := cmp.Or(hErr, sErr, wErr); err != nil {
		return nil, err
	}
	var channels []density.Channel
	for k := range h {
		channel := density.Channel{Weight: 1 / float64(count)}
		if w != nil {
			channel.Weight = w[k]
		}
		channel.Hamiltonian, hErr = matrices.findOptional(h[k])
		if s != nil {
			channel.Overlap, sErr = matrices.findOptional(s[k])
		}
		if err := cmp.Or(hErr, sErr); err != nil {
			return nil, fmt.Errorf("channel %d (counting from 1): %w", k+1, err)
		}
		channels = append(channels, channel)
	}
	return channels, nil
}

//export go_qg_density_channels
func go_qg_density_channels(
	context cHandle, count int64, hamiltonians, overlaps *cHandle, weights *float64, occupied float64,
	options *C.qg_density_options, target *cHandle,
) C.qg_status {
	return serveTogether(context, func(c *call) error {
		return results.give(target, func() (*result, error) {
			channels, err := findChannels(count, hamiltonians, overlaps, weights)
			if err != nil {
				return nil, err
			}
			var work int64
			for _, channel := range channels {
				if h := channel.Hamiltonian; h != nil {
					work += min(int64(h.Rows)*int64(h.Cols), 1<<32)
				}
			}
			c.beginWork(c.orShared(work))
			return c.solveDensity(density.System{Channels: channels, Occupied: occupied}, options)
		})
	})
}

// channelMatrix returns the matrix "matrix" or "energy_weighted" of one channel.
func channelMatrix(r *result, name string, channel int64) (*sparse.Matrix, error) {
	solved, isDensity := r.Result.(*density.Result)
	if !isDensity {
		return nil, fault.Invalid("the result has no channels; it is not that of a density matrix")
	}
	all := map[string][]*sparse.Matrix{"matrix": solved.Matrices, "energy_weighted": solved.EnergyWeightedMatrices}[name]
	switch {
	case len(all) == 0:
		return nil, fault.Invalid("there is no matrix %q; there are matrix and, if it was asked for, energy_weighted", name)
	case channel < 0 || channel >= int64(len(all)):
		return nil, fault.Invalid("there is no channel %d (counting from 1) among the result's %d", channel+1, len(all))
	case all[channel] == nil:
		return nil, fault.Invalid("this rank has no rows of channel %d (counting from 1)", channel+1)
	}
	return all[channel], nil
}

//export go_qg_result_channel
func go_qg_result_channel(context, handle cHandle, name *C.char, channel int64, target *cHandle) C.qg_status {
	return withName(context, results, handle, name, func(r *result, name string) error {
		return matrices.give(target, func() (*sparse.Matrix, error) { return channelMatrix(r, name, channel) })
	})
}
