// Package fault makes errors that match one of the kinds in package kernels
// without repeating the kind's name in their sentence.
package fault

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/kernels"
)

type classified struct {
	kind, cause error
}

func (e classified) Error() string   { return e.cause.Error() }
func (e classified) Unwrap() []error { return []error{e.kind, e.cause} }

// Invalid formats an error that matches kernels.ErrInvalidInput.
func Invalid(format string, args ...any) error {
	return Of(kernels.ErrInvalidInput, format, args...)
}

// NotConverged formats an error that matches kernels.ErrNotConverged.
func NotConverged(format string, args ...any) error {
	return Of(kernels.ErrNotConverged, format, args...)
}

// Limit formats an error that matches kernels.ErrLimit.
func Limit(format string, args ...any) error {
	return Of(kernels.ErrLimit, format, args...)
}

// Cancelled returns an error that matches kernels.ErrCancelled and cause.
func Cancelled(cause error) error {
	return classified{kernels.ErrCancelled, fmt.Errorf("cancelled: %w", cause)}
}

// OneOf returns the place of an option's value among its choices, or an error that lists them.
func OneOf[T ~string](option string, value T, choices ...T) (int, error) {
	if i := slices.Index(choices, value); i >= 0 {
		return i, nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	last := len(names) - 1
	return 0, Invalid("%s is %q; it must be %s or %s", option, value, strings.Join(names[:last], ", "), names[last])
}

// Of formats an error that matches one of the kinds.
func Of(kind error, format string, args ...any) error {
	return classified{kind, fmt.Errorf(format, args...)}
}
