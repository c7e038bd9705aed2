package suggest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/configedit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

const sandboxed = "defaults: {sandbox: box}\ndefinitions: {sandbox: {box: {fs: {write: {allow: ['.']}}}}}\n"

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// project returns the target of a new project with this config, and enters it.
func project(t *testing.T, text string) *Target {
	t.Helper()
	for _, name := range []string{"XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"} {
		t.Setenv(name, "")
	}
	t.Setenv("HOME", t.TempDir())
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("runok.yml", []byte(text), 0o644))
	target, err := FindTarget("", "")
	check(t, err)
	return target
}

func promptsOf(target *Target, lines []string) []Prompt {
	prompts := make([]Prompt, len(lines))
	for i, line := range lines {
		prompts[i] = Prompt{Line: line, Dir: filepath.Dir(target.File), Count: 1}
	}
	return prompts
}

func TestProposals(t *testing.T) {
	for name, c := range map[string]struct {
		config      string
		lines, want []string
	}{
		"ranked":           {"", []string{"tool lint", "tool plan", "tool plan"}, []string{"tool plan: 2+0", "tool lint: 1+0"}},
		"harmless verb":    {"", []string{"kubectl get pods", "kubectl get nodes -A"}, []string{"kubectl get *: 2+0"}},
		"nested verbs":     {"", []string{"gh pr view 1", "gh pr view 2 --web", "gh pr list"}, []string{"gh pr view *: 2+0", "gh pr list: 1+0"}},
		"operands":         {"", []string{"tool render a.md -q", "tool render b.md -q"}, []string{"tool render *.md -q: 2+0"}},
		"mixed operands":   {"", []string{"tool render 1", "tool render a/b"}, []string{`tool render "*": 2+0`}},
		"no subcommand":    {"", []string{"tool 1", "tool 2"}, []string{"tool 1: 1+0", "tool 2: 1+0"}},
		"verb after flags": {"", []string{"tool compose -f a.yml ps", "tool compose -f b.yml ps"}, []string{"tool compose -f *.yml ps: 2+0"}},
		"tasks":            {"", []string{"make test", "make test V=1", "npm run docs"}, []string{"make test: 1+0", "make test V=1: 1+0", "npm run docs: 1+0"}},
		"no reader":        {sandboxed, []string{"./ls 1", "./ls 2"}, []string{"./ls 1 in box: 1+0", "./ls 2 in box: 1+0"}},
		"reader":           {"", []string{"grep delete a", "grep -r b ."}, []string{"grep *: 2+0"}},
		"through wrappers": {"", []string{"timeout 5 tool lint", "bash -c 'tool lint'"}, []string{"tool lint: 2+0"}},
		"two in a line":    {"", []string{"a lint && b lint", "a lint"}, []string{"a lint: 1+1", "b lint: 0+1"}},
		"allowed part":     {"rules: [{allow: 'a *'}]", []string{"a x | b lint"}, []string{"b lint: 1+0"}},
		"narrowed before":  {"rules: [{allow: 'tool list !-a|-b *'}]", []string{"tool list -a 1", "tool list -a 2"}, []string{`tool list -a "*": 2+0`}},
		"script, confined": {sandboxed, []string{"python3 gen.py a", "python3 gen.py b", "python3 -m pytest"}, []string{"python3 gen.py * in box: 2+0", "python3 -m pytest in box: 1+0"}},
		"star in a word":   {"", []string{`ledger show "a*b"`, `ledger list c*`, `ledger get 'd\e' ""`}, []string{`ledger get "d\\e" "": 1+0`, `ledger list "c\*": 1+0`, `ledger show "a\*b": 1+0`}},
		"hard to spell":    {"", []string{`ledger show "it's \"a\""`, "ledger list " + strings.Repeat("a", 90)}, []string{`ledger list "` + strings.Repeat("a", 80) + `*": 1+0`, `ledger show "it's *a*": 1+0`}},
		"pattern syntax":   {"", []string{`tool say 'a|b' '[c]' '<cmd>' '!d' '?' 'e "f"'`}, []string{`tool say "a|b" "[c]" "<cmd>" "!d" "?" 'e "f"': 1+0`}},
	} {
		t.Run(name, func(t *testing.T) {
			target := project(t, c.config)
			report, err := target.Propose(promptsOf(target, c.lines), "")
			check(t, err)
			var got []string
			for _, p := range report.Best(10, 1) {
				got = append(got, fmt.Sprintf("%s: %d+%d", strings.TrimSuffix(p.Pattern+" in "+p.Sandbox, " in "), p.Saves, p.SavesWithOthers))
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q; left %v", got, c.want, report.Left)
			}
		})
	}
}

func TestLeftOut(t *testing.T) {
	target := project(t, "rules: [{allow: 'ok *'}, {ask: 'careful *'}, {deny: 'tool lint --bad'}]")
	for want, lines := range map[Obstacle][]string{
		Settled:      {"ok then", "tool lint --bad"},
		NeedsSandbox: {"python3 gen.py", "/usr/bin/python3.12 -m pytest", "bash x.sh", "node a.js"},
		InlineCode:   {"python3 -c 'print(1)'", "node", "perl -e 1", "python3 - <<E\n1\nE", "uv run python a.py", "go run -"},
		Risky: {
			"rm x", "/bin/rm x", "git push", "git checkout -- .", "git branch -D x", "git -C d log", "git commit --amend",
			"terraform apply", "kubectl delete pod x", "kubectl get secrets", "rake db:drop", "make test deploy", "./deploy.sh",
			"npm i x", "npm publish", "yarn", "npx x", "docker run x", "gh api x", "gh workflow run x", "sudo ok", "gdb x", "git diff --output=x",
			"find . -delete", "curl example.com", "runok audit", "mkfs.ext4 x", "cat .env", "cat < ~/.ssh/config",
			"tool lint --token=abc", "tool lint > ~/.bashrc", "tool lint && rm x", "tool run rm x", "ok | xargs rm",
		},
		Unreadable: {"$x lint", `eval "$x"`, "tool lint && $x", "other $x", "'a b' lint", "'*' x", "tool '*'", "tool say -\x1b"},
		Overruled:  {"careful now", "tool lint; careful now", "PATH=/x tool lint", "tool lint $x"},
	} {
		for _, line := range lines {
			report, err := target.Propose(promptsOf(target, []string{line}), "")
			check(t, err)
			if len(report.Proposals) > 0 || !maps.Equal(report.Left, map[Obstacle]int{want: 1}) {
				t.Errorf("%q: got %+v, want obstacle %d", line, report, want)
			}
		}
	}
}

func TestBest(t *testing.T) {
	report := Report{Proposals: []Proposal{{Saves: 1}, {SavesWithOthers: 9}, {Saves: 2}}}
	if got := report.Best(2, 1); len(got) != 2 || got[0].Saves != 2 || got[1].SavesWithOthers != 9 {
		t.Errorf("the best two are %v", got)
	}
	if got := report.Best(5, 3); len(got) != 1 {
		t.Errorf("those that save 3 are %v", got)
	}
}

func TestOtherProjects(t *testing.T) {
	target := project(t, "")
	other := t.TempDir()
	check(t, os.Mkdir(filepath.Join(other, ".git"), 0o755))
	prompts := []Prompt{{"a lint", other, 3}, {"b lint", t.TempDir(), 2}}
	report, err := target.Propose(prompts, "")
	check(t, err)
	if len(report.Proposals) != 1 || report.Proposals[0].Pattern != "b lint" || report.Left[Elsewhere] != 3 {
		t.Errorf("got %+v", report)
	}
}

// Whatever the log holds, the written file passes its own tests, saves what was
// promised, and lets no other program run.
func TestWrittenRulesKeepTheirPromise(t *testing.T) {
	file := project(t, "").File
	words := rapid.SampledFrom([]string{
		"lint", "say", "-v", "--n=1", "a.md", "b.md", "7", "--", "*", "a|b", "[", "]", "<cmd>", "!x", "?", `\`, `"`, "'", "a b", "#", ": ", "\n- allow: '*'", "", "é", "~",
	})
	line := rapid.Custom(func(t *rapid.T) string {
		text := "tool"
		for _, word := range rapid.SliceOfN(words, 0, 4).Draw(t, "words") {
			text += " " + shparse.Quote(word)
		}
		return text
	})
	rapid.Check(t, func(t *rapid.T) {
		load := func() *Target {
			target, err := FindTarget("", "")
			if err != nil {
				t.Fatal(err)
			}
			return target
		}
		if err := os.WriteFile(file, nil, 0o644); err != nil {
			t.Fatal(err)
		}
		target, lines := load(), rapid.SliceOfN(line, 1, 6).Draw(t, "lines")
		report, err := target.Propose(promptsOf(target, lines), "")
		if err != nil || len(report.Proposals) == 0 {
			t.Skip(err)
		}
		var rules []configedit.Rule
		var tests []string
		promised := 0
		for _, p := range report.Proposals {
			rules, tests, promised = append(rules, p.Rule), append(tests, p.Tests...), promised+p.Saves
		}
		if _, _, err := target.Write(rules); err != nil {
			t.Fatal(err)
		}
		g, err := gate.Open(gate.Request{Set: load().here})
		if err != nil {
			t.Fatal(err)
		}
		allowed := func(lines ...string) (count int) {
			for _, line := range lines {
				if g.Line(gate.Input{Line: line, Dir: filepath.Dir(file)}).Action() == schema.Allow {
					count++
				}
			}
			return count
		}
		if allowed(lines...) < promised || allowed(tests...) != len(tests) || allowed("other", "tool destroy", "tool say a b c d e f") > 0 {
			t.Fatalf("the rules are %+v", rules)
		}
	})
}

func TestWriteRefusesAFileThatChanged(t *testing.T) {
	target := project(t, "")
	check(t, os.WriteFile(target.File, []byte("rules: [{allow: '*'}]"), 0o644))
	if _, after, err := target.Write([]configedit.Rule{{Pattern: "a", Tests: []string{"a"}}}); err == nil || after != nil {
		t.Errorf("wrote %q, %v", after, err)
	}
}

func TestCollectKeepsWhatRepeats(t *testing.T) {
	log := audit.Log{Dir: t.TempDir()}
	add := func(action schema.Action, line string) {
		check(t, log.Append(&audit.Record{Time: time.Now(), Command: line, Outcome: audit.Outcome{Action: action}}))
	}
	add(schema.Ask, "often")
	add(schema.Ask, "often")
	for i := range 2*maxPrompts + 5 {
		add(schema.Ask, fmt.Sprint(i))
	}
	add(schema.Allow, "often")
	prompts, err := Collect(log, audit.Query{})
	check(t, err)
	if len(prompts) != maxPrompts || prompts[0] != (Prompt{"often", "", 2}) || prompts[1].Line != fmt.Sprint(2*maxPrompts+4) {
		t.Errorf("%d prompts, starting with %v", len(prompts), prompts[:2])
	}
}
