package approval

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/places"
)

const (
	day = 24 * time.Hour
	// longestAbsence keeps a slip of the finger from silencing prompts for months.
	longestAbsence = 14 * day
)

func awayFile(home string) string { return filepath.Join(places.Away.In(home), "until") }

// AwayUntil reports whether the user has said that nobody is there to ask. A
// file that can't be read says no, so that the client prompts as usual.
func AwayUntil(home string) (until time.Time, away bool) {
	text, _ := os.ReadFile(awayFile(home))
	until, err := time.Parse(time.RFC3339, strings.TrimSpace(string(text)))
	return until, err == nil && time.Now().Before(until)
}

// Leave says that nobody is there for a time such as 8h, 90m or 2d.
func Leave(home, span string) error {
	length, err := time.ParseDuration(span)
	if count, inDays := strings.CutSuffix(span, "d"); inDays {
		var days uint64
		days, err = strconv.ParseUint(count, 10, 16)
		length = time.Duration(days) * day
	}
	if err != nil || length < time.Second || length > longestAbsence {
		return fmt.Errorf("invalid time %q: give one such as 90m, 8h or 2d, of at most 14d, or off", span)
	}
	if home == "" {
		return places.ErrNoHome
	}
	return fileedit.Write(awayFile(home), []byte(time.Now().Add(length).UTC().Format(time.RFC3339)+"\n"), 0o600)
}

// Return undoes [Leave]. The queue stays.
func Return(home string) error {
	if err := os.Remove(awayFile(home)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
