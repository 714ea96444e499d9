package main

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/plot"
)

// plotting gives a command the flag --plot.
func (s *session) plotting(command *cobra.Command, what string) *cobra.Command {
	command.Flags().StringVar(&s.plot, "plot", "", "draw "+what+" in `FILE`.svg or .png")
	return command
}

func (s *session) plotFormat() string {
	return strings.TrimPrefix(strings.ToLower(filepath.Ext(s.plot)), ".")
}

// draw drafts a picture, if one was asked for.
func (s *session) draw(picture func() *plot.Picture) error {
	if s.plot == "" {
		return nil
	}
	return s.drafts.Write(s.plot, func(w io.Writer) error { return picture().Write(w, s.plotFormat()) })
}
