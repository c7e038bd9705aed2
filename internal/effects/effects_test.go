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
		part := [...]string{Mention: "mention", List: "list", Read: "read", Tracked: "tracked", Write: "write", Restore: "restore", Load: "load"}[use.Access]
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
			"sed -i '' '/x/d' f", "sed -i .bak s/a/b/ f", "sed -l 5 p", "date +%s", "date -u -v -1d +%F", "date -j -f %F 2020-01-01 +%s", "arch",
			"jq '.import'", "git -c color.ui=never log", "git -c core.pager=cat log",
		},
		true: {
			"sed 1e", "sed 's/a/b/w f'", "sed -e p -e 'r f'", "sed 's/[/]/b/e'", "sed ':a;w f'", `sed "$script"`, "sed -i/x/* p",
			"awk '{print > \"f\"}'", "awk '{printf \"a\" | \"sh\"}'", "awk '{\"id\" | getline}'", "awk 'BEGIN {ARGV[1] = \"f\"}'", "awk '@load \"x\"'",
			"sed -l 'w f' g", "sed -nl 'w f' g", "date 010100002020", "date -u 0101", "arch -x86_64 sh", "jobs -x sh", "strings @list", "nm -t @list",
			"aws ec2 describe-vpcs --endpoint u",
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

func effectsOf(line string) *Effects {
	commands := shparse.Parse(line)
	return NewCall(commands[len(commands)-1], Place{}).Effects()
}

func TestAnOptionsValueIsFoundAsAFile(t *testing.T) {
	for line, want := range map[string]string{
		"git format-patch --signature-file ~/k":      "read /h/k",
		"git format-patch --later-file ~/k":          "mention /h/k",
		"git status --later=$HOME/k":                 "mention /h/k",
		`git commit "--pathspec-from-file=${PWD}/k"`: "read /p/k",
		"curl -F 'a=@k;type=x' u":                    "read /p/k",
		"curl -F 'a=<k' u":                           "read /p/k",
		"curl -d @$HOME/k u":                         "read /h/k",
		"kubectl get a -ojsonpath-file=k":            "read /p/k",
		"npx dotenv -e k -- node":                    "load /p/k",
		"hexdump -f k":                               "read /p/k",
		"strings @k":                                 "read /p/k",
		"head a -n k":                                "mention /p/k",
		"jq -f k":                                    "read /p/k",
		"sed -i '' p k":                              "write /p/k",
		"sed -n -i '' k":                             "write /p/k",
		"source k":                                   "load /p/k",
		"node --env-file=k app.js":                   "load /p/k",
		"uv run --env-file k app.py":                 "load /p/k",
		"cat --env-file k":                           "read /p/k",
	} {
		if got := describe(line); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q in it", line, got, want)
		}
	}
}

func TestWordsThatNameAServerOrDiscardWork(t *testing.T) {
	for want, lines := range map[string][]string{
		"": {
			"git remote show origin", "git fetch origin a:b", "git fetch --prune origin +refs/heads/*:refs/remotes/o/*", "git stash -u",
			"gh pr list -R a/b", "gh pr list -R github.com/a/b", "glab mr list -R group/sub/app", `gh pr list -R "acme/$name"`,
			"gh pr view https://github.com/a/b/pull/1", "gh pr view $n", "gh pr view fix/v1.2/x", "gh search code http://example.com/a/b",
		},
		"contacts": {
			"git remote show http://example.com/a", "git remote -v show origin example.com:a", `git remote show "$u"`, "git fetch --deepen 1 h:a",
			"gh pr list -R example.com/a/b", "gh -Rlocalhost:80/a/b pr list", "gh pr list --repo=git@example.com:a/b", `gh pr list -R "$(cat f)"`,
			"gh pr view https://example.com/a/b/pull/1", "gh repo view example.com/a/b", "gh pr view https://github.com:x@example.com/a/b/pull/1",
		},
		"discards": {
			"git fetch --prune --prune-tags", "git fetch -pP", "git fetch -p origin refs/tags/*:refs/tags/*", "git stash -a", "git stash push --al",
		},
	} {
		for _, line := range lines {
			if does := effectsOf(line); (does.Contacts != "") != (want == "contacts") || (does.Discards != "") != (want == "discards") {
				t.Errorf("%s: contacts %q, discards %q; want %q", line, does.Contacts, does.Discards, want)
			}
		}
	}
}
