package shparse

import (
	"slices"
	"testing"
)

func TestPlainWords(t *testing.T) {
	got := PlainWords(` printf '%s|' "a b" c\ d '' `)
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
		if got := ProgramWords(line); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
	for _, line := range []string{
		"", "cd a", "'echo' a", "time ls", "coproc ls", "! ls", "A=1 ls", "ls *", "ls ~", "make a=~/b", "make a=b:~", "ls >a", "ls\r", "%1", "fi",
	} {
		if got := ProgramWords(line); got != nil {
			t.Errorf("%q would run as %q", line, got)
		}
	}
}
