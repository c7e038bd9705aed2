package agent

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// codexRules reads the prefix rules of the administrator, the user and the project.
func codexRules(r *Request) (ruleSet, error) {
	var rd settings.Reader
	user := places.CodexHome(places.Home())
	set := slices.Concat(codexRulesIn(&rd, places.CodexSystemDir), codexRulesIn(&rd, user))
	for _, dir := range upToRepository(r.Start) {
		if project := filepath.Join(dir, ".codex"); project != user {
			set = append(set, codexRulesIn(&rd, project)...)
		}
	}
	required := filepath.Join(places.CodexSystemDir, "requirements.toml")
	for _, entry := range rd.TOML(required).Get("rules", "prefix_rules").List() {
		var pattern [][]string
		for _, token := range entry.Get("pattern").List() {
			pattern = append(pattern, append(token.Get("token").Strings(), token.Get("any_of").Strings()...))
		}
		set = append(set, codexRule(required, pattern, entry.Get("decision")))
	}
	return set, rd.Err
}

func codexRulesIn(rd *settings.Reader, dir string) ruleSet {
	var set ruleSet
	for _, file := range rd.Files(filepath.Join(dir, "rules"), ".rules") {
		calls, err := settings.ParseCalls(rd.Text(file))
		rd.Fail(file, err)
		for _, call := range calls {
			if call.Key != "prefix_rule" {
				continue
			}
			var pattern [][]string
			for _, token := range argument(call, 0, "pattern").List() {
				pattern = append(pattern, token.Strings())
			}
			set = append(set, codexRule(file, pattern, argument(call, 1, "decision")))
		}
	}
	return set
}

// argument returns an argument of a call that is given by position or by name.
func argument(call *settings.Value, position int, name string) *settings.Value {
	if position < len(call.Items) && call.Items[position].Key == "" {
		return call.Items[position]
	}
	return call.Get(name)
}

// codexRule takes, for each word of the prefix, the texts that it may be.
func codexRule(origin string, pattern [][]string, decision *settings.Value) rule {
	r := rule{action: schema.Allow, origin: origin}
	switch decision.Str() {
	case "forbidden":
		r.action = schema.Deny
	case "prompt":
		r.action = schema.Ask
	}
	words := make([]string, len(pattern))
	for i, choices := range pattern {
		words[i] = strings.Join(choices, "|")
	}
	r.text = "`" + strings.Join(words, " ") + "`"
	r.matches = func(s *subject) bool {
		if len(pattern) == 0 || len(s.words) < len(pattern) {
			return false
		}
		for i, choices := range pattern {
			if !slices.Contains(choices, s.words[i]) && (i > 0 || !slices.Contains(choices, path.Base(s.words[0]))) {
				return false
			}
		}
		return true
	}
	return r
}
