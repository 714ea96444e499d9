package main

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// plotting gives a command the flag --plot.
func (s *session) plotting(command *cobra.Command, what string) *cobra.Command {
	command.Flags().StringVar(&s.plot, "plot", "", "draw "+what+" in `FILE`.svg or .png")
	return command
}

func pictureFormat(path string) string {
	return strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
}

func checkPictureName(path string) error {
	if format := pictureFormat(path); path != "" && format != "svg" && format != "png" {
		return fault.Invalid("%s: a picture's name must end in .svg or .png", path)
	}
	return nil
}

// draw drafts the picture of --plot, if one was asked for.
func (s *session) draw(picture func() *plot.Picture) error { return s.drawIn(s.plot, picture) }

func (s *session) drawIn(path string, picture func() *plot.Picture) error {
	if path == "" {
		return nil
	}
	return s.drafts.Write(path, func(w io.Writer) error { return picture().Write(w, pictureFormat(path)) })
}
