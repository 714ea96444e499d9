package main

import (
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressBar appears at the first report, so short work never draws it.
// Failing to draw it is no reason to stop the work.
type progressBar struct {
	terminal *os.File
	bar      *progressbar.ProgressBar
}

// attach reports whether w is a terminal, and if so draws on it from now on.
func (p *progressBar) attach(w io.Writer) bool {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.terminal = file
	}
	return p.terminal != nil
}

func (p *progressBar) show(stage string, fraction float64) {
	if p.bar == nil {
		p.bar = progressbar.NewOptions(100, progressbar.OptionSetWriter(p.terminal), progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true))
	}
	_ = p.bar.Set(min(int(100*fraction), 99))
	p.bar.Describe(stage)
}

func (p *progressBar) erase() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
