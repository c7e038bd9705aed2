package gate

import (
	"strings"
	"testing"

	"github.com/runok/runok/shparse"
)

func TestRefusalsByText(t *testing.T) {
	for flag, c := range map[string]struct {
		flags           Limits
		passes, refuses []string
	}{
		"--no-shell-metachars": {
			Limits{NoMetachars: true},
			[]string{`git commit -m 'a; $(b)' -m "c > d"`, `find . -exec ls {} \;`, "git show HEAD~1 a#b", "sh -c 'ls -l'", "ls\n"},
			[]string{"a; b", "a | b", "a &", "a > f", "a $x", `a "$x"`, "a \"`b`\"", "a *", "a {b,c}", "a ~", "a\nb", "a 'b", "sh -c 'a; b'", "env bash -c 'a|b'", "eval 'a>b'"},
		},
		"--no-shell": {
			Limits{NoShell: true},
			[]string{"ls -l 'a b'", "env A=1 ls"},
			[]string{"ls | cat", "A=1 ls", "! ls", "", "sh script", "/bin/bash -c ls", "timeout 5 zsh", "eval ls"},
		},
		"--no-subprocess": {
			Limits{NoSubprocess: true},
			[]string{"ls", "cd a && ls > f; echo done", "sh -c 'echo a'"},
			[]string{"ls | cat", "ls $(date)", "sh -c ls", "timeout 5 ls"},
		},
		"--allow-bin": {
			Limits{Programs: []string{"git", "/usr/bin/ls"}},
			[]string{"git status; /bin/ls", "cd a; echo b", "f() { ls; }; f"},
			[]string{"git log | head", "echo $(date)", "env git status"},
		},
	} {
		for _, line := range c.passes {
			if refusal := c.flags.refusal(Input{Line: line}, shparse.Parse(line)); refusal != "" {
				t.Errorf("%q was refused: %s", line, refusal)
			}
		}
		for _, line := range c.refuses {
			if refusal := c.flags.refusal(Input{Line: line}, shparse.Parse(line)); !strings.HasPrefix(refusal, flag+": ") {
				t.Errorf("%s on %q: got %q", flag, line, refusal)
			}
		}
	}
}
