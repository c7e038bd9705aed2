package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// The built-in presets that matter behind a runner.
const (
	readPreset    = "read"
	buildPreset   = "build"
	installPreset = "install"
)

// behindRunner returns what the rules hold against the command that a runner
// such as npx starts. It has no verdict of its own, as it gets the runner's rights.
func (j *judgement) behindRunner(s *subject) (findings []finding) {
	if j.DenyOnly || j.depth >= maxWrapperDepth || s.Cmd.Kind != shparse.Simple {
		return nil
	}
	outer := j.runner
	j.runner = s
	j.depth++
	defer func() { j.runner = outer; j.depth-- }()
	var visit func(commands []*shparse.Command)
	visit = func(commands []*shparse.Command) {
		for _, cmd := range commands {
			if cmd.Kind != shparse.Bare && cmd.Kind != shparse.Call && len(cmd.Words) > 0 {
				findings = append(findings, j.againstRunner(newSubject(cmd, j.place))...)
			}
			visit(cmd.Inner)
		}
	}
	for _, runner := range j.set.config.Definitions.Runners {
		for _, words := range commandsAfter(runner.Value, s) {
			if j.wrapped++; j.wrapped <= maxWrapped {
				visit(s.Cmd.Wrap(words))
			}
		}
	}
	return findings
}

func (j *judgement) againstRunner(inner *subject) (against []finding) {
	findings, _ := j.findings(&Verdict{}, inner, inner.Cmd.Kind == shparse.Wrapper, true)
	overridden, _ := overridesBuiltin(findings)
	known := slices.ContainsFunc(findings, func(f finding) bool { return f.isBuiltinAllow() && f.pattern.namesProgram() })
	for _, f := range findings {
		// Many configs deny "python *" in order to get "uv run python".
		steers := known && f.rule.Action == schema.Deny && len(f.pattern.tokens) == 1 && f.pattern.tokens[0].kind == anyWords
		preset := f.preset()
		sameRights := preset == "" || preset == schema.NoSandbox || preset == readPreset || preset == buildPreset
		switch {
		case f.doubt != "" || f.yields || steers || (overridden && f.isBuiltinAsk()):
			continue
		case f.rule.Action != schema.Allow:
			f.unconfined = f.unconfined || preset != buildPreset
		case !f.rule.builtin || sameRights:
			continue
		case !strings.HasPrefix(f.rule.Sandbox.Value, installPreset) && !f.rule.OverridesBuiltin:
			f.action, f.unconfined = schema.Ask, true
			f.doubt = fmt.Sprintf("%s needs a login, which it can't have behind %s", inner.Base, j.runner.Base)
		}
		against = append(against, f)
	}
	return against
}

// commandsAfter returns each way to read the command that follows a runner's
// words. Options may stand anywhere, and any of them may take a value.
func commandsAfter(runner string, s *subject) (commands [][]shparse.Word) {
	head, rest, _ := strings.Cut(runner, " ")
	if !(choice{text: head}).has(s.Base) {
		return nil
	}
	args := s.arguments()
	for wanted := range strings.FieldsSeq(rest) {
		absent, negated := strings.CutPrefix(wanted, "!")
		at := findWord(args, choice{text: absent})
		if (at < 0) != negated {
			return nil
		}
		args = args[at+1:]
	}
	skipped := len(s.arguments()) - len(args)
	for i := range args {
		isValue := i > 0 && slices.ContainsFunc(s.Scan().Items, func(item toolspec.Item) bool {
			return item.Kind == toolspec.Value && item.Arg == skipped+i
		})
		if isValue || strings.HasPrefix(args[i].Text, "-") || strings.Contains(args[i].Text, "=") {
			continue
		}
		commands = append(commands, startedCommand(args[i:]))
		if !mayTakeValue(args, i-1) {
			break
		}
	}
	return commands
}

// findWord returns the index of a word that only options and their values
// precede, or -1. Anything may precede "--".
func findWord(args []shparse.Word, wanted choice) int {
	for i := range args {
		if wanted.has(args[i].Text) {
			return i
		}
		if !strings.HasPrefix(args[i].Text, "-") && !mayTakeValue(args, i-1) && !wanted.is("--") {
			break
		}
	}
	return -1
}

func mayTakeValue(args []shparse.Word, i int) bool {
	return i >= 0 && isFlag(args[i].Text) && !strings.Contains(args[i].Text, "=")
}

// startedCommand drops the version of "tool@1.2" and the "--" of "npm run tool -- x",
// and takes "@tool/cli" for tool.
func startedCommand(words []shparse.Word) []shparse.Word {
	words = slices.Clone(words)
	if at := strings.LastIndexByte(words[0].Text, '@'); at > 0 && !strings.Contains(words[0].Text, " ") {
		words[0].Text = words[0].Text[:at]
	}
	if scope, isCLI := strings.CutSuffix(words[0].Text, "/cli"); isCLI && strings.HasPrefix(scope, "@") {
		words[0].Text = scope[1:]
	}
	if at := slices.IndexFunc(words, func(word shparse.Word) bool { return word.Text == "--" }); at > 0 {
		words = slices.Delete(words, at, at+1)
	}
	return words
}
