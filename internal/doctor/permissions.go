package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
)

// tails are tried after a permission that ends in a wildcard, to find its forms that ask.
var tails = [][]string{{"push"}, {"publish"}, {"deploy"}, {"-rf", "src"}, {"--hard"}, {"--force"}, {"-D", "main"}, {"drop"}, {"other.example.com"}}

// forms returns the commands by which a permission is tried, the shortest first.
func forms(example []string, open bool) [][]string {
	commands := [][]string{example}
	for _, tail := range tails {
		if open {
			commands = append(commands, slices.Concat(example, tail))
		}
	}
	return commands
}

func judge(g *gate.Gate, site install.Site, words []string) gate.Decision {
	return g.Line(gate.Input{Words: words, Dir: site.Here, NamesOnly: true, Hypothetical: true})
}

// knowsProgram reports whether a rule for the command's program had a say.
func knowsProgram(d gate.Decision) bool {
	if len(d.Verdicts()) == 0 {
		return false
	}
	matches := d.Verdicts()[0].Matches
	return len(matches) == 0 || slices.ContainsFunc(matches, func(m rules.Match) bool { return m.Rule.Pattern.Value != "*" })
}

// KeepProtection takes the pattern from each allow that, as a rule, would let more
// run than the built-in policy alone does for a program that it knows. keepsBuiltin
// says that the config which gets the rules extends that policy.
func KeepProtection(site install.Site, conversions []install.Conversion, keepsBuiltin bool) {
	builtin, err := gate.Open(gate.Request{File: "builtin:recommended", Dir: site.Here, Unattended: true})
	if err != nil {
		return
	}
	for i, c := range conversions {
		if c.Action != schema.Allow || c.Pattern == "" {
			continue
		}
		for _, words := range forms(c.Example, c.Open()) {
			d := judge(builtin, site, words)
			if d.Deciding() == nil {
				continue
			}
			rule := d.Deciding().Rule
			switch known := knowsProgram(d) || c.Example[0] == agent.AnyProgram; {
			case !known:
			case !keepsBuiltin:
				c.Problem = "your config does not extend builtin:recommended, so the rule would have no guard and no sandbox"
			case d.Action() == schema.Ask && rule != nil && rule.Fallback && rule.Pattern.Value != "*":
				c.Problem = fmt.Sprintf("as a rule it would let `%s` run unasked. %s", strings.Join(words, " "), d.Cause())
			}
			if c.Problem != "" {
				conversions[i].Pattern, conversions[i].Problem = "", c.Problem
				break
			}
		}
	}
}

// Permissions names each of the clients' allow rules that will now prompt, so that
// the first prompt is no surprise, and each converted one that has no sandbox.
func Permissions(site install.Site, clients []*install.Client, converted []install.Conversion) (findings []install.Finding) {
	g, err := gate.Open(gate.Request{File: site.Config, Dir: site.Here, Unattended: true})
	if err != nil {
		return nil
	}
	var allowed []agent.Allowed
	var unconfined []string
	for _, c := range converted {
		if c.Action != schema.Allow {
			continue
		}
		allowed = append(allowed, agent.Allowed{Text: c.Entry, Example: c.Example, Open: c.Open()})
		if d := judge(g, site, c.Example); d.Action() == schema.Allow && d.Sandbox() == nil {
			unconfined = append(unconfined, c.Entry)
		}
	}
	for _, client := range clients {
		allowed = append(allowed, agent.AllowedBy(client.Client, site.Here)...)
	}
	var prompts []string
	named := map[string]bool{}
	for _, rule := range allowed {
		if line := promptFor(g, site, rule); line != "" && !named[rule.Text+rule.Origin] {
			prompts, named[rule.Text+rule.Origin] = append(prompts, line), true
		}
	}
	if prompts != nil {
		findings = append(findings, install.Finding{
			Level: install.Warn, Text: "a stricter rule beats these permissions, so they will now prompt:\n" + strings.Join(prompts, "\n"),
			Fix: "to run one unasked, give it an allow rule with `overrides_builtin: true`; `runok explain -- 'LINE'` names the other rule",
		})
	}
	if unconfined != nil {
		findings = append(findings, install.Finding{
			Level: install.Warn, Text: "these permissions run with no sandbox, as they did before:\n" + strings.Join(unconfined, "\n"),
			Fix: "to confine one, give its rule `sandbox: build`, or remove the rule",
		})
	}
	return findings
}

func promptFor(g *gate.Gate, site install.Site, rule agent.Allowed) string {
	name := rule.Text
	if rule.Origin != "" {
		name += " in " + rule.Origin
	}
	for i, words := range forms(rule.Example, rule.Open) {
		d := judge(g, site, words)
		// Any program may be told to "deploy", which says nothing of this one.
		if d.Action() == schema.Allow || (i > 0 && !knowsProgram(d)) {
			continue
		}
		form := ""
		if i > 0 {
			form = " for forms such as `" + strings.Join(words, " ") + "`"
		}
		return fmt.Sprintf("%s: %s%s (%s)", name, d.Action(), form, terminal.Shorten(cmp.Or(d.Cause(), "no rule allows it"), 100))
	}
	return ""
}
