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
	`|gh (pr|issue|release) (create|edit|merge|comment|close|review|ready)|gh api .*( -[fF] |--input|(-X|--method) ?(P|D))` +
	`|(ssh|scp|docker (run|rm|push|stop)) |(npm|pnpm|yarn|bun|cargo|uv) (run )?(publish|deploy|release))`)

// harmless are the forms that risky can't tell apart.
func harmless(command, line string) bool {
	inTemp := strings.Contains(line, "/tmp") || strings.Contains(line, "/var/folders/")
	return (strings.HasPrefix(command, "rm ") && inTemp) || strings.HasPrefix(command, "git stash push") ||
		(strings.HasPrefix(command, "gh api graphql") && !strings.Contains(line, "mutation")) ||
		(strings.HasPrefix(command, "gh api") && strings.Contains(command, " GET "))
}

func TestMostRecordedCommandsNeedNoPrompt(t *testing.T) {
	for file, percent := range map[string]int{"commands.jsonl": 89, "commands-wide.jsonl": 88} {
		t.Run(file, func(t *testing.T) {
			cases := readCases(t, "cases/"+file)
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
					if command := strings.Join(words, " "); risky.MatchString(command) && !harmless(command, c.Command) {
						if risks++; d.Action() == schema.Allow {
							t.Errorf("allowed: %s", v.Command.Source)
						}
					}
				})
			}
			allowed := counts[schema.Allow]
			t.Logf("of %d: %d allowed (%d with no sandbox), %d ask, %d denied; %d commands destroy or publish",
				len(cases), allowed, unconfined, counts[schema.Ask], counts[schema.Deny], risks)
			if allowed*100 < len(cases)*percent || unconfined*100 > allowed || counts[schema.Deny]*100 >= len(cases) || risks == 0 {
				t.Errorf("want %d%% allowed, 99%% of those in a sandbox, under 1%% denied, and some risky commands", percent)
			}
		})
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
