// Package migrate rewrites files from older releases in today's form. It edits
// their text in place, so comments, order, quotes and encoding stay.
package migrate

import (
	"bytes"
	"cmp"
	"errors"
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

// Config migrates a runok.yml; name is for messages.
func Config(name string, data []byte) (Result, error) {
	text, encoding := fileedit.DecodeText(data)
	var changes []string
	for _, step := range []func(*document){escapeQuestionMarks, nestLegacyFS} {
		doc := &document{text: text}
		var err error
		// A file with unknown keys is still migrated: it may be just as old.
		doc.config, _, err = schema.Decode(name, text)
		if len(text) > schema.MaxSize || yaml.Unmarshal(fileedit.ClearBlankTabs(text), &doc.tree) != nil {
			return Result{Data: data}, err
		}
		if step(doc); len(doc.edits) == 0 {
			continue
		}
		if text, err = doc.apply(); err != nil {
			return Result{Data: data}, &schema.Error{Pos: schema.Pos{File: name}, Cause: err.Error(), Fix: "make this change by hand: " + doc.changes[0]}
		}
		changes = append(changes, doc.changes...)
	}
	_, warnings, _ := schema.Decode(name, text)
	if i := slices.IndexFunc(warnings, func(w schema.Warning) bool { return strings.Contains(w.Fix, "runok migrate") }); i >= 0 {
		return Result{Data: data}, &schema.Error{Pos: warnings[i].Pos, Cause: errUnsafe.Error(), Fix: "make this change by hand: " + legacyFSChange}
	}
	return Result{encoding.Encode(text), changes}, nil
}

// ClaudeSettings migrates one of Claude Code's settings files.
func ClaudeSettings(data []byte) Result {
	legacy := regexp.MustCompile(`("command"\s*:\s*"(?:[^"\\]|\\.)*?\brunok(?:'|\\")?) +check +--input-format[ =]+claude-code-hook`)
	if !legacy.Match(data) {
		return Result{Data: data}
	}
	return Result{
		legacy.ReplaceAll(data, []byte("$1 hook --agent claude-code")),
		[]string{"`runok check --input-format claude-code-hook` becomes `runok hook --agent claude-code`"},
	}
}

// document is a file being edited. A step changes the tree and the text alike,
// which lets apply prove that the text means what was intended.
type document struct {
	text    []byte
	config  *schema.Config
	tree    yaml.Node
	edits   []edit
	changes []string
}

// edit removes some bytes at an offset, and inserts text there.
type edit struct {
	offset, remove int
	insert         string
}

func (d *document) offset(node *yaml.Node) int {
	return fileedit.Offset(d.text, node.Line, node.Column)
}

func (d *document) note(change string) {
	if !slices.Contains(d.changes, change) {
		d.changes = append(d.changes, change)
	}
}

var errUnsafe = errors.New("this layout cannot be rewritten safely")

func (d *document) apply() ([]byte, error) {
	slices.SortStableFunc(d.edits, func(a, b edit) int { return cmp.Compare(a.offset, b.offset) })
	var text bytes.Buffer
	done := 0
	for _, e := range d.edits {
		if e.offset < done || e.offset+e.remove > len(d.text) {
			return nil, errUnsafe
		}
		text.Write(d.text[done:e.offset])
		text.WriteString(e.insert)
		done = e.offset + e.remove
	}
	text.Write(d.text[done:])
	var reread yaml.Node
	if yaml.Unmarshal(fileedit.ClearBlankTabs(text.Bytes()), &reread) != nil || !sameTree(&d.tree, &reread) {
		return nil, errUnsafe
	}
	return text.Bytes(), nil
}

func sameTree(a, b *yaml.Node) bool {
	return a.Kind == b.Kind && a.Value == b.Value && a.Anchor == b.Anchor && slices.EqualFunc(a.Content, b.Content, sameTree)
}

// walk visits each node once: it does not follow aliases.
func walk(node *yaml.Node, visit func(*yaml.Node)) {
	visit(node)
	for _, child := range node.Content {
		walk(child, visit)
	}
}
