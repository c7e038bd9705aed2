package audit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

// Filter selects records. The zero value takes every decision and refused host.
type Filter struct {
	Action schema.Action
	// Since and Until are inclusive.
	Since, Until time.Time
	// Command is a substring of the line.
	Command string
	// Dirs are the spellings of one absolute folder, in or below which the
	// line ran.
	Dirs []string
	// Approvals takes those records too. They count as asks.
	Approvals bool
	// endings takes the records of kind [Ran], which count as allows.
	endings bool
}

func (f *Filter) takes(e *Entry) bool {
	action := e.Action
	if e.Kind == Approval && f.Approvals {
		action = schema.Ask
	}
	if e.Kind == Ran && f.endings {
		action = schema.Allow
	}
	switch {
	case action == 0 || (f.Action != 0 && f.Action != action):
		return false
	case !f.Since.IsZero() && (e.Time.IsZero() || e.Time.Before(f.Since)):
		return false
	case !f.Until.IsZero() && (e.Time.IsZero() || e.Time.After(f.Until)):
		return false
	case f.Command != "" && !strings.Contains(e.Command(), f.Command):
		return false
	}
	return len(f.Dirs) == 0 || e.Cwd() != "" && fspath.Dirs(f.Dirs).Hold(e.Cwd())
}

// ParseTime reads an age such as 30m, 2h or 7d, a UTC date, or an RFC 3339 time.
func ParseTime(text string, now time.Time) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if at, err := time.Parse(layout, text); err == nil {
			return at, nil
		}
	}
	for suffix, unit := range map[string]time.Duration{"m": time.Minute, "h": time.Hour, "d": day} {
		digits, ok := strings.CutSuffix(text, suffix)
		count, err := strconv.ParseUint(digits, 10, 64)
		if !ok || err != nil {
			continue
		}
		if count > uint64(math.MaxInt64/unit) {
			return time.Time{}, fmt.Errorf("%q is too long ago", text)
		}
		return now.Add(-time.Duration(count) * unit), nil
	}
	return time.Time{}, fmt.Errorf("%q is not a time; try 30m, 2h, 7d, 2026-01-31 or 2026-01-31T12:00:00Z", text)
}
