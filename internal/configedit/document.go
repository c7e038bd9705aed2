// Package configedit edits a runok.yml in place. It changes as few bytes as it
// can, so comments, order, quotes, line ends and encoding stay, and it reads the
// result again to prove that it means what was intended.
package configedit

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/runok/runok/internal/fileedit"
)

// document is a file's text as UTF-8, and its tree.
type document struct {
	text []byte
	tree yaml.Node
}

func parse(text []byte) (*document, error) {
	d := &document{text: text}
	return d, yaml.Unmarshal(fileedit.ClearBlankTabs(text), &d.tree)
}

// edit removes some bytes at an offset, and inserts text there.
type edit struct {
	offset, remove int
	insert         string
}

var errUnsafe = errors.New("this layout cannot be rewritten safely")

// with returns the document that the edits make. Inserted lines end as the file's do.
func (d *document) with(edits ...edit) (*document, error) {
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.offset, b.offset) })
	newline := "\n"
	if bytes.Contains(d.text, []byte("\r\n")) {
		newline = "\r\n"
	}
	var text bytes.Buffer
	done := 0
	for _, e := range edits {
		if e.offset < done || e.offset+e.remove > len(d.text) {
			return nil, errUnsafe
		}
		text.Write(d.text[done:e.offset])
		text.WriteString(strings.ReplaceAll(e.insert, "\n", newline))
		done = e.offset + e.remove
	}
	text.Write(d.text[done:])
	edited, err := parse(text.Bytes())
	if err != nil {
		return nil, errUnsafe
	}
	return edited, nil
}

func (d *document) offset(node *yaml.Node) int {
	return fileedit.Offset(d.text, node.Line, node.Column)
}

// lineOf returns where a node's line starts.
func (d *document) lineOf(node *yaml.Node) int {
	return fileedit.Offset(d.text, node.Line, 1)
}

// walk visits each node once: it does not follow aliases.
func walk(node *yaml.Node, visit func(*yaml.Node)) {
	visit(node)
	for _, child := range node.Content {
		walk(child, visit)
	}
}
