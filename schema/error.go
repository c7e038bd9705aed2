package schema

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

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

// Warning is something in a config file that works, but probably not as meant.
type Warning struct {
	Pos   Pos
	Cause string
	Fix   string // what to try; may be empty
}

func (w Warning) String() string {
	return (*Error)(&w).Error()
}

// maxErrors keeps the report on a file that is no config at all readable.
const maxErrors = 50

// report collects what is wrong with a config, so that one run shows it all.
type report struct {
	errs     []Error
	warnings []Warning
	// seen drops repeats: an anchor's mistake comes back with each alias.
	seen map[Error]bool
}

func (r *report) isNew(e Error) bool {
	if r.seen[e] {
		return false
	}
	if r.seen == nil {
		r.seen = map[Error]bool{}
	}
	r.seen[e] = true
	return true
}

func (r *report) full() bool { return len(r.errs) > maxErrors }

func (r *report) fail(pos Pos, cause, fix string) {
	if e := (Error{pos, cause, fix}); !r.full() && r.isNew(e) {
		r.errs = append(r.errs, e)
	}
}

func (r *report) warn(pos Pos, cause, fix string) {
	if len(r.warnings) < maxErrors && r.isNew(Error{pos, cause, fix}) {
		r.warnings = append(r.warnings, Warning{pos, cause, fix})
	}
}

// err joins the errors in the order of their places.
func (r *report) err() error {
	if r.full() {
		r.errs = r.errs[:maxErrors]
		r.errs = append(r.errs, Error{Cause: "more errors are not shown"})
	}
	slices.SortStableFunc(r.errs[:min(len(r.errs), maxErrors)], func(a, b Error) int {
		return cmp.Or(
			cmp.Compare(a.Pos.File, b.Pos.File),
			cmp.Compare(a.Pos.Line, b.Pos.Line),
			cmp.Compare(a.Pos.Col, b.Pos.Col),
		)
	})
	errs := make([]error, len(r.errs))
	for i := range r.errs {
		errs[i] = &r.errs[i]
	}
	return errors.Join(errs...)
}
