package terminal

import (
	"fmt"
	"io"
)

// Console is where runok speaks for itself: stderr, as stdout carries only results.
type Console struct{ io.Writer }

// Notef writes one "runok: " line.
func (c Console) Notef(format string, args ...any) {
	_, _ = fmt.Fprintf(c, "runok: "+format+"\n", args...)
}

// Warnf writes one warning.
func (c Console) Warnf(format string, args ...any) {
	_, _ = fmt.Fprintf(c, "runok warning: %s\n", PrintableLines(fmt.Sprintf(format, args...)))
}
