//go:build linux

package day

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// A story is one file of testdata: steps, and then the project's first files.
// testdata/README.md has the format.
type story struct {
	name  string
	needs []string
	steps []step
	files []txtar.File
}

// A verb starts a line of a story.
type verb string

const (
	needs verb = "needs"

	person     verb = "person"
	allowed    verb = "$"
	approved   verb = "?"
	background verb = "&"
	write      verb = "write"

	prints   verb = "prints"
	never    verb = "never"
	holds    verb = "holds"
	soon     verb = "soon"
	note     verb = "note"
	confined verb = "confined"
)

type entry struct {
	verb  verb
	text  string
	place string
}

type step struct {
	entry
	checks []entry
}

func (s step) has(v verb) bool {
	for _, check := range s.checks {
		if check.verb == v {
			return true
		}
	}
	return false
}

func stories(t *testing.T) (all []story) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		s := story{name: strings.TrimSuffix(filepath.Base(path), ".txtar"), files: archive.Files}
		for _, e := range entries(filepath.Base(path), string(archive.Comment)) {
			if err := s.add(e); err != nil {
				t.Fatalf("%s: %v", e.place, err)
			}
		}
		all = append(all, s)
	}
	return all
}

func entries(file, text string) (list []entry) {
	for i, line := range strings.Split(text, "\n") {
		word, rest, _ := strings.Cut(line, " ")
		switch {
		case word == "" || word == "#":
		case word == ">" && len(list) > 0:
			list[len(list)-1].text += "\n" + rest
		default:
			list = append(list, entry{verb(word), rest, fmt.Sprintf("%s:%d", file, i+1)})
		}
	}
	return list
}

func (s *story) add(e entry) error {
	switch e.verb {
	case needs:
		s.needs = append(s.needs, strings.Fields(e.text)...)
	case person, allowed, approved, background, write:
		s.steps = append(s.steps, step{entry: e})
	case prints, never, note:
		if _, err := regexp.Compile(e.text); err != nil {
			return err
		}
		fallthrough
	case holds, soon, confined:
		if len(s.steps) == 0 {
			return fmt.Errorf("%s stands before the first step", e.verb)
		}
		last := &s.steps[len(s.steps)-1]
		last.checks = append(last.checks, e)
	default:
		return fmt.Errorf("%q is not a verb", e.verb)
	}
	return nil
}

func TestEveryLineHasItsEffectChecked(t *testing.T) {
	lines := 0
	for _, story := range stories(t) {
		for _, s := range story.steps {
			if s.verb == person || s.verb == write {
				continue
			}
			lines++
			if !s.has(prints) && !s.has(holds) && !s.has(soon) && !s.has(note) {
				t.Errorf("%s: nothing checks what the line did", s.place)
			}
		}
	}
	if lines < 80 {
		t.Errorf("%d lines are too few for a day", lines)
	}
}
