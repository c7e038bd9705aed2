package terminal

import (
	"io"
	"os"

	"golang.org/x/term"

	"github.com/runok/runok/schema"
)

// Style colours text when it is true, and leaves it alone when false.
type Style bool

// StyleOf returns the style for w: colour only on a terminal that wants it.
func StyleOf(w io.Writer) Style {
	return Style(Is(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb")
}

type descriptor interface{ Fd() uintptr }

// Is reports whether a stream is a terminal.
func Is[Stream any](stream Stream) bool {
	file, ok := any(stream).(descriptor)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (s Style) paint(code, text string) string {
	if !s || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

func (s Style) Bold(text string) string   { return s.paint("1", text) }
func (s Style) Dim(text string) string    { return s.paint("2", text) }
func (s Style) Red(text string) string    { return s.paint("31", text) }
func (s Style) Green(text string) string  { return s.paint("32", text) }
func (s Style) Yellow(text string) string { return s.paint("33", text) }

// Action paints text in the colour of an action.
func (s Style) Action(action schema.Action, text string) string {
	switch action {
	case schema.Allow:
		return s.Green(text)
	case schema.Ask:
		return s.Yellow(text)
	}
	return s.Red(text)
}

// Width returns the columns of w, or 0 if it is no terminal.
func Width(w io.Writer) int {
	if !Is(w) {
		return 0
	}
	if width, _, err := term.GetSize(int(w.(descriptor).Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}
