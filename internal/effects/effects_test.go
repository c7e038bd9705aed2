package effects

import (
	"strings"
	"testing"

	"github.com/runok/runok/shparse"
)

// describe lists what the last command of a line does, from /p with the home /h.
func describe(line string) string {
	commands := shparse.Parse(line)
	cmd := commands[len(commands)-1]
	does := Of(cmd, Scan(cmd.Words))
	var parts []string
	for i, use := range does.Uses {
		part := [...]string{Mention: "mention", List: "list", Read: "read", Tracked: "tracked", Write: "write", Restore: "restore"}[use.Access]
		paths, known := does.Locate(&does.Uses[i], cmd, Place{Dir: "/p", Root: "/p", Home: "/h"})
		for _, found := range paths {
			part += " " + found.Name
		}
		if !known {
			part += " ?"
		}
		if use.Recursive {
			part += "/..."
		}
		parts = append(parts, part)
	}
	if does.Runs != "" {
		parts = append(parts, "runs")
	}
	if does.Unnamed {
		parts = append(parts, "unnamed")
	}
	return strings.Join(parts, ", ")
}

func TestWhatACommandDoesToFiles(t *testing.T) {
	for line, want := range map[string]string{
		"echo a <in >>~/out 2>&1":    "read /p/in, write /h/out",
		"grep -e a -f pats x":        "read /p/pats, read /p/x",
		"grep -rn a":                 "read /p/...",
		"sort -uo out in":            "write /p/out, read /p/in",
		"sort --outp=~/x":            "write /h/x",
		"sed -ni p f":                "read /p/f, write /p/f",
		"cp a b dir":                 "read /p/a, read /p/b, write /p/dir, write /p/dir/a, write /p/dir/b",
		"dd if=a of=~/b":             "read /p/a, write /h/b",
		"cd /q && cat ../a":          "read /a",
		"cd a; cat b":                "read /p/b /p/a/b",
		`cat -- "$f"`:                "read ?",
		"git -C /r checkout main >o": "write /p/o, restore /r/main",
		"sha256sum -c sums":          "read /p/sums, unnamed",
		"rg --pre=x a f":             "read /p/f/..., runs",
		"other -x a":                 "mention /p/a",
	} {
		if got := describe(line); got != want {
			t.Errorf("%s\n got: %s\nwant: %s", line, got, want)
		}
	}
}

func TestScriptsThatDoMoreThanPrint(t *testing.T) {
	for runs, lines := range map[bool][]string{
		false: {
			"sed -n '1,5p;$q'", "sed 's/w/e/g;/r/d'", `sed 's|[|]|\|w|'`, "sed '/a/,/b/{s/x/y/;p}'", "sed '1i wrote'", "sed ':a;N;$!ba'",
			"awk '$1 > 2 {print $1}'", `awk '{print "a|b > system"}'`, "awk '/a|b/ {n++} END {print n}'",
			"jq '.import'", "git -c color.ui=never log", "git -c core.pager=cat log",
		},
		true: {
			"sed 1e", "sed 's/a/b/w f'", "sed -e p -e 'r f'", "sed 's/[/]/b/e'", "sed ':a;w f'", `sed "$script"`, "sed -i/x/* p",
			"awk '{print > \"f\"}'", "awk '{printf \"a\" | \"sh\"}'", "awk '{\"id\" | getline}'", "awk 'BEGIN {ARGV[1] = \"f\"}'", "awk '@load \"x\"'",
			"jq 'import \"m\" as m; .'", "git -c core.fsmonitor=x status", "git -c Core.Pager=x log", `git -c "$setting" log`,
		},
	} {
		for _, line := range lines {
			if got := describe(line); strings.Contains(got, "runs") != runs {
				t.Errorf("%s: %q, want runs: %v", line, got, runs)
			}
		}
	}
}
