package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/gate"
)

func TestRefusalsByText(t *testing.T) {
	for flag, c := range map[string]struct {
		flags           restrictions
		passes, refuses []string
	}{
		"--no-shell-metachars": {
			restrictions{noMetachars: true},
			[]string{`git commit -m 'a; $(b)' -m "c > d"`, `find . -exec ls {} \;`, "git show HEAD~1 a#b", "sh -c 'ls -l'", "ls\n"},
			[]string{"a; b", "a | b", "a &", "a > f", "a $x", `a "$x"`, "a \"`b`\"", "a *", "a {b,c}", "a ~", "a\nb", "a 'b", "sh -c 'a; b'", "env bash -c 'a|b'", "eval 'a>b'"},
		},
		"--no-shell": {
			restrictions{noShell: true},
			[]string{"ls -l 'a b'", "env A=1 ls"},
			[]string{"ls | cat", "A=1 ls", "! ls", "", "sh script", "/bin/bash -c ls", "timeout 5 zsh", "eval ls"},
		},
		"--no-subprocess": {
			restrictions{noSubprocess: true},
			[]string{"ls", "cd a && ls > f; echo done", "sh -c 'echo a'"},
			[]string{"ls | cat", "ls $(date)", "sh -c ls", "timeout 5 ls"},
		},
		"--allow-bin": {
			restrictions{programs: []string{"git", "/usr/bin/ls"}},
			[]string{"git status; /bin/ls", "cd a; echo b", "f() { ls; }; f"},
			[]string{"git log | head", "echo $(date)", "env git status"},
		},
	} {
		for _, line := range c.passes {
			if refusal := c.flags.refusal(gate.Input{Line: line}); refusal != "" {
				t.Errorf("%q was refused: %s", line, refusal)
			}
		}
		for _, line := range c.refuses {
			if refusal := c.flags.refusal(gate.Input{Line: line}); !strings.HasPrefix(refusal, flag+": ") {
				t.Errorf("%s on %q: got %q", flag, line, refusal)
			}
		}
	}
}

func TestPlainWords(t *testing.T) {
	got := plainWords(gate.Input{Line: ` printf '%s|' "a b" c\ d '' `})
	if want := []string{"printf", "%s|", "a b", "c d", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOnlyPlainLinesGoWithoutBash(t *testing.T) {
	for line, want := range map[string][]string{
		`git commit -m 'a; $b' "c d" x=y`: {"git", "commit", "-m", "a; $b", "c d", "x=y"},
		"./tool":                          {"./tool"},
		"env A=1 ls":                      {"env", "A=1", "ls"},
	} {
		if got := programWords(line); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
	for _, line := range []string{
		"", "cd a", "'echo' a", "time ls", "coproc ls", "! ls", "A=1 ls", "ls *", "ls ~", "make a=~/b", "make a=b:~", "ls >a", "ls\r", "%1", "fi",
	} {
		if got := programWords(line); got != nil {
			t.Errorf("%q would run as %q", line, got)
		}
	}
}
