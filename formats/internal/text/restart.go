package text

import "io"

// Restart goes on with another part of a file that is neither compressed nor in a wide encoding. It follows some lines.
func (l *Lines) Restart(part io.Reader, linesBefore int) {
	*l = Lines{team: l.team, source: part, buffer: l.buffer, number: linesBefore}
}

// IsPlain reports whether a file that begins so has its lines as they are, so that reading can start at any of them.
func IsPlain(head []byte) bool { return wideEncoding(head) == nil }
