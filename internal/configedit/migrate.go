package configedit

import (
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/schema"
)

// Result is a file's new content, and a sentence for each kind of change. With
// no Changes, the file is up to date.
type Result struct {
	Data    []byte
	Changes []string
}

// Migrate rewrites a runok.yml of fohte/runok before 0.4.0 in today's form; name is for messages.
func Migrate(name string, data []byte) (Result, error) {
	byHand := func(pos schema.Pos, change string) (Result, error) {
		return Result{Data: data}, &schema.Error{Pos: pos, Cause: errUnsafe.Error(), Fix: "make this change by hand: " + change}
	}
	text, encoding := fileedit.DecodeText(data)
	var changes []string
	for _, step := range []func(*migration){escapeQuestionMarks, nestLegacyFS} {
		// A file with unknown keys is still migrated: it may be just as old.
		config, _, mistake := schema.Decode(name, text)
		if len(text) > schema.MaxSize {
			return Result{Data: data}, mistake
		}
		doc, err := parse(text)
		if err != nil {
			return Result{Data: data}, mistake
		}
		m := &migration{document: doc, config: config}
		if step(m); len(m.edits) == 0 {
			continue
		}
		if text, err = m.apply(); err != nil {
			return byHand(schema.Pos{File: name}, m.change)
		}
		changes = append(changes, m.change)
	}
	_, warnings, _ := schema.Decode(name, text)
	if i := slices.IndexFunc(warnings, func(w schema.Warning) bool { return strings.Contains(w.Fix, "runok migrate") }); i >= 0 {
		return byHand(warnings[i].Pos, legacyFSChange)
	}
	return Result{encoding.Encode(text), changes}, nil
}

// MigrateClaudeSettings replaces the hook command of fohte/runok before 0.4.0 in
// one of Claude Code's settings files.
func MigrateClaudeSettings(data []byte) Result {
	legacy := regexp.MustCompile(`("command"\s*:\s*"(?:[^"\\]|\\.)*?\brunok(?:'|\\")?) +check +--input-format[ =]+claude-code-hook`)
	if !legacy.Match(data) {
		return Result{Data: data}
	}
	return Result{
		legacy.ReplaceAll(data, []byte("$1 hook --agent claude-code")),
		[]string{"`runok check --input-format claude-code-hook` becomes `runok hook --agent claude-code`"},
	}
}

// migration is one step in progress. It changes the tree and the text alike,
// which lets apply prove that the text means what was intended.
type migration struct {
	*document
	config *schema.Config
	edits  []edit
	change string
}

func (m *migration) apply() ([]byte, error) {
	edited, err := m.with(m.edits...)
	if err != nil || !sameTree(&m.tree, &edited.tree) {
		return nil, errUnsafe
	}
	return edited.text, nil
}

func sameTree(a, b *yaml.Node) bool {
	return a.Kind == b.Kind && a.Value == b.Value && a.Anchor == b.Anchor && slices.EqualFunc(a.Content, b.Content, sameTree)
}
