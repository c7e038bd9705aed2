package schema

import "fmt"

// Pos is a place in a config file. Line and Col count from 1; 0 is unknown.
type Pos struct {
	File      string
	Line, Col int
}

// String returns file:line:col, less the parts that are unknown.
func (p Pos) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Col == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Col)
}

// Error is a mistake in a config file. Several are reported with errors.Join.
type Error struct {
	Pos   Pos
	Cause string
	Fix   string // what to try, such as a "did you mean"; may be empty
}

func (e *Error) Error() string {
	text := e.Cause
	if e.Pos.File != "" {
		text = e.Pos.String() + ": " + text
	}
	if e.Fix != "" {
		text += "; " + e.Fix
	}
	return text
}
