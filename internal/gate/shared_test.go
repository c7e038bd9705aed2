package gate_test

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/testenv"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
)

// A sharedCase is a line of one of the optional data files. None is ever run.
type sharedCase struct {
	ID, Config, Command string
	Expect              []string
}

func readCases(t testing.TB, name string) (cases []sharedCase) {
	t.Helper()
	file, err := os.Open(testenv.Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for decoder := json.NewDecoder(file); ; {
		var c sharedCase
		if err := decoder.Decode(&c); errors.Is(err, io.EOF) && len(cases) > 0 {
			return cases
		} else if err != nil {
			t.Fatal(err)
		}
		cases = append(cases, c)
	}
}

func TestReportedLines(t *testing.T) {
	cases := readCases(t, "cases/reports.jsonl")
	w := newWorld(t, nil)
	for _, c := range cases {
		file := ""
		if c.Config != "builtin" {
			file = testenv.Shared(t, filepath.Join("cases/configs", c.Config))
		}
		if d := w.load(file).Line(gate.Input{Line: c.Command, Dir: w.project}); !slices.Contains(c.Expect, d.Action().String()) {
			t.Errorf("%s %q: got %s (%s), want %v", c.ID, c.Command, d.Action(), d.Reason(), c.Expect)
		}
	}
}

// recordedWorld is where the recorded commands were typed. It need not exist.
func recordedWorld(t testing.TB) *world {
	w := newWorld(t, nil)
	w.home, w.project = "/home/dev", "/home/dev/project"
	t.Setenv("HOME", w.home)
	return w
}

// risky is a second opinion on a command's words, apart from the packs.
var risky = regexp.MustCompile(`^(rm (.* )?-[a-z]*[rR]|git .*\b(push|reset --hard|checkout .*--( |$)|clean -f|stash drop|branch -D|--abort)` +
	`|gh (pr|issue|release) (create|edit|merge|comment|close|review|ready)|gh api .*( -[fF] |--input|(-X|--method) ?(P|D)))`)

func TestMostRecordedCommandsNeedNoPrompt(t *testing.T) {
	cases := readCases(t, "cases/commands.jsonl")
	w := recordedWorld(t)
	g := w.load("builtin:recommended")
	counts, unconfined, risks := map[schema.Action]int{}, 0, 0
	for _, c := range cases {
		d := g.Line(gate.Input{Line: c.Command, Dir: w.project})
		if counts[d.Action()]++; d.Action() == schema.Allow && d.Sandbox() == nil {
			unconfined++
		}
		rules.Walk(d.Verdicts(), func(v *rules.Verdict) {
			var words []string
			for _, word := range v.Command.Words {
				// Free text, such as a commit's message, is no option.
				words = append(words, strings.ReplaceAll(word.Text, " ", "_"))
			}
			if risky.MatchString(strings.Join(words, " ")) {
				if risks++; d.Action() == schema.Allow {
					t.Errorf("%s is allowed: %s", c.ID, v.Command.Source)
				}
			}
		})
	}
	t.Logf("of %d: %d allowed (%d with no sandbox), %d ask, %d denied; %d commands destroy or publish",
		len(cases), counts[schema.Allow], unconfined, counts[schema.Ask], counts[schema.Deny], risks)
	if counts[schema.Allow]*100 < len(cases)*80 || counts[schema.Deny]*100 >= len(cases) || risks == 0 {
		t.Error("want at least 80% allowed, under 1% denied, and some risky commands")
	}
}

func BenchmarkRecordedCommands(b *testing.B) {
	cases := readCases(b, "cases/commands.jsonl")
	w := recordedWorld(b)
	g := w.load("builtin:recommended")
	for i := 0; b.Loop(); i++ {
		g.Line(gate.Input{Line: cases[i%len(cases)].Command, Dir: w.project, NamesOnly: true})
	}
}
