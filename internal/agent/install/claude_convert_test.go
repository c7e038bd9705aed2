package install

import (
	"strings"
	"testing"

	"github.com/runok/runok/schema"
)

func TestConvertPermission(t *testing.T) {
	for command, want := range map[string]string{
		"git status":             "git status",
		"npm run:*":              "npm run *",
		"npm run test:unit":      "npm run test:unit",
		" git  log * ":           "git log *",
		"git log *:*":            "git log *",
		"ls*":                    "ls* *",
		"* --version":            "* --version",
		`echo \*`:                `echo \*`,
		`ls a?c !x`:              `ls a\?c \!x`,
		`grep 'a|b' [x] "<y>"`:   `grep "a|b" "[x]" "<y>"`,
		`git commit -m "it's" *`: `git commit -m "it's" *`,
		`echo 'say "hi"' ''`:     `echo 'say "hi"' ""`,
		`find . -name "*.go"`:    "find . -name *.go",
		`find -exec ls {} \;`:    "find -exec ls {} ;",
		`awk 'f\($1\)'`:          "awk f($1)",
	} {
		if got := convertPermission("f", schema.Allow, "Bash("+command+")"); got.Pattern != want || got.Problem != "" {
			t.Errorf("%s: %q (%s), want %q", command, got.Pattern, got.Problem, want)
		}
	}
}

func TestPermissionsThatCannotBeConverted(t *testing.T) {
	for entry, want := range map[string]string{
		"Bash": "every command", "Bash(*)": "every command", "Bash(:*)": "every command", "Bash(ls": "parenthesis",
		"Bash(a | b)": "not one plain", "Bash(a && b:*)": "not one plain", "Bash(a > f)": "not one plain", "Bash(a\nb)": "several lines",
		"Bash(echo $HOME)": "expansion", "Bash(A=1 make)": "assignment", "Bash(echo ':*)": "quote", "Bash(done)": "keyword",
		"Bash(-x)": "program", `Bash(echo "'"'"')`: "both kinds",
	} {
		if got := convertPermission("f", schema.Allow, entry); got.Pattern != "" || !strings.Contains(got.Problem, want) {
			t.Errorf("%s: %+v, want %q", entry, got, want)
		}
	}
}

func TestADenyThatRefusesMoreThanItsPatternStays(t *testing.T) {
	for entry, want := range map[string]bool{"Bash(rm:*)": false, "Bash(rm *)": false, "Bash(rm /a/*.log)": true, "Bash(git * --force)": true} {
		if got := convertPermission("f", schema.Deny, entry); got.Stays != want {
			t.Errorf("%s: %+v", entry, got)
		}
	}
}
