package rules

import (
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/shparse"
)

const listOrRemove = "rules: [{allow: 'ls *'}, {deny: 'rm -rf *'}]\n"

func TestWellKnownWrappersNeedNoConfig(t *testing.T) {
	for _, form := range []string{
		"bash -c '%'", "sh -ec '%' name", "bash -lc 'ls; %'", "eval '%'", "trap '%' EXIT", "env -u A B=1 %", "command %", "exec %",
		"time %", "timeout -k 1 5 %", "nice -n 1 %", "nohup %", "setsid %", "stdbuf -oL %", "xargs -r %", "runok exec -- %",
	} {
		wrap := func(line string) string { return strings.Replace(form, "%", line, 1) }
		expect(t, listOrRemove, "allow "+wrap("ls a"), "ask "+wrap("touch ls"), "deny "+wrap("rm -rf a"))
	}
}

func TestSudoPassesOnOnlyObjections(t *testing.T) {
	expect(t, listOrRemove, "ask sudo ls", "deny sudo -n rm -rf a")
	expect(t, listOrRemove+"definitions: {wrappers: ['sudo <opts> <cmd>']}", "allow sudo -u dev ls", "ask sudo -n touch ls")
	expect(t, `rules: [{allow: 'sudo *'}, {ask: 'mv *'}]`, "allow sudo touch a", "allow sudo sh -c 'touch a'", "ask sudo sh -c 'touch a; mv a b'")
}

func TestTheConfigsOwnWrappers(t *testing.T) {
	expect(t, listOrRemove+`
definitions:
  wrappers:
    - 'box exec [-t] [-u *] <name> <cmd>'
    - 'retry * <cmd>'
    - 'with <opts> <vars> <cmd>'
    - 'each -do <cmd> \;'
    - 'w <cmd>'
`,
		"allow box exec -t -u dev web ls", "deny box exec web rm -rf a", "ask box exec web touch a", "ask box stop ls",
		"allow retry 3 ls", "deny retry 3 rm -rf ls",
		"allow with -n 1 A=1 ls", "allow with -0 ls", "allow with -- ls", "deny with -n rm -rf a",
		`allow each -do ls a \;`, "ask each -do ls a",
		"allow w 'ls; ls'", "deny w 'ls; rm -rf a'", "allow w ls ';' rm -rf a", "ask w -v ls",
		"ask ./w ls", "deny /opt/w rm -rf a",
		"allow "+strings.Repeat("w ", 10)+"ls", "ask "+strings.Repeat("w ", 11)+"ls")
}

func TestAWrapperKeepsItsContextAndItsOwnRules(t *testing.T) {
	expect(t, `
definitions: {wrappers: ['w <cmd>']}
rules:
  - allow: 'ls|cat *'
  - {deny: 'cat *', when: 'pipe.stdout || size(redirects) > 0'}
  - ask: 'nohup *'
`, "allow w cat a", "deny w cat a | ls", "deny sh -c 'cat a > b'", "deny timeout 1 cat a > b", "ask nohup ls")
}

func TestAnAllowOnAWrapperCoversOnlyWhatItSpellsOut(t *testing.T) {
	const rules = `
rules:
  - allow: 'timeout 60 make *'
  - allow: 'find * -exec grep *'
  - allow: 'zsh -c "lint && test"'
  - allow: 'sh -c *'
  - allow: 'bash -n *'
  - allow: 'bash scripts/* *'
  - allow: 'env|xargs *'
  - allow: '* --help'
  - deny: 'make clean'
`
	expect(t, rules,
		"allow timeout 60 make all", "deny timeout 60 make clean", "ask make all",
		`allow find . -exec grep a {} \;`, `ask find . -exec grep a {} \; -exec touch b \;`,
		"allow zsh -c 'lint && test'", "allow sh -c 'touch a; exit 3'", "deny sh -c 'touch a; make clean'", `ask sh -c '$x'`,
		"ask bash -c 'touch a' -n", "ask bash -c 'scripts/a; touch b'", "ask bash -c 'touch a' --help",
		"ask env touch a", "ask xargs touch")
	expect(t, rules+"definitions: {wrappers: ['sh -c <cmd>', 'timeout * <cmd>']}", "ask sh -c 'touch a'", "ask timeout 60 make all")
}

func TestEveryPresetChosenApplies(t *testing.T) {
	set := mustCompile(t, `
rules:
  - {allow: 'lua *', sandbox: a}
  - {allow: 'lua x *', sandbox: b}
  - allow: 'lua|cat *'
  - {allow: 'ssh *', sandbox: none}
  - allow: 'nice make'
`)
	for line, want := range map[string][]string{
		"lua x":                {"a", "b"},
		"sh -c 'cat f; lua y'": {"default", "a"},
		"timeout 1 ssh h":      nil,
		"nice make":            {"default"},
		"$x":                   {"default"},
	} {
		var got []string
		Walk(set.Judge(shparse.Parse(line), Context{Dir: sampleRoot}), func(v *Verdict) {
			if got = append(got, v.Presets...); v.WantsDefault {
				got = append(got, "default")
			}
		})
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}
