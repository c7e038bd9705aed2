package configedit

import (
	"bytes"
	"strings"

	"gopkg.in/yaml.v3"
)

const legacyFSChange = "fs.writable and fs.deny become fs.write.allow and fs.write.deny"

// nestLegacyFS turns fs: {writable, deny} into fs: {write: {allow, deny}}.
func nestLegacyFS(m *migration) {
	walk(&m.tree, func(node *yaml.Node) {
		for i := 0; node.Kind == yaml.MappingNode && i < len(node.Content); i += 2 {
			key, fs := node.Content[i], node.Content[i+1]
			step := 2
			if fs.Alias != nil {
				fs = fs.Alias
			} else if len(fs.Content) > 0 && fs.Content[0].Column > key.Column {
				step = fs.Content[0].Column - key.Column
			}
			if key.Value == "fs" && isLegacyFS(fs) {
				m.nest(fs, step)
			}
		}
	})
}

func isLegacyFS(fs *yaml.Node) bool {
	for i := 0; i < len(fs.Content); i += 2 {
		if key := fs.Content[i].Value; key != "writable" && key != "deny" {
			return false
		}
	}
	return fs.Kind == yaml.MappingNode && len(fs.Content) > 0
}

func (m *migration) nest(fs *yaml.Node, step int) {
	m.change = legacyFSChange
	first := fs.Content[0]
	if start := m.offset(first); fs.Style&yaml.FlowStyle != 0 {
		m.edits = append(m.edits, edit{start, 0, "write: {"}, edit{start + flowEnd(m.text[start:]), 0, "}"})
	} else {
		m.indentBlock(start, first.Column-1, step)
	}
	for i := 0; i < len(fs.Content); i += 2 {
		if key := fs.Content[i]; key.Value == "writable" {
			offset := m.offset(key)
			m.edits = append(m.edits, edit{offset + bytes.Index(m.text[offset:], []byte(key.Value)), len(key.Value), "allow"})
			key.Value = "allow"
		}
	}
	fs.Content = []*yaml.Node{{Kind: yaml.ScalarNode, Value: "write"}, {Kind: yaml.MappingNode, Content: fs.Content}}
}

// indentBlock puts "write:" at start, and moves the block that began there under it.
func (m *migration) indentBlock(start, indent, step int) {
	m.edits = append(m.edits, edit{start, 0, "write:\n" + strings.Repeat(" ", indent+step)})
	offset := start
	for line := range bytes.Lines(m.text[start:]) {
		content := bytes.TrimSpace(line)
		switch {
		case offset == start || len(content) == 0:
		case len(line)-len(bytes.TrimLeft(line, " ")) >= indent:
			m.edits = append(m.edits, edit{offset, 0, strings.Repeat(" ", step)})
		case content[0] != '#':
			return
		}
		offset += len(line)
	}
}

// flowEnd returns the offset just past the last content of a flow mapping, given
// the text from inside it.
func flowEnd(text []byte) int {
	depth, end := 0, 0
	for i := 0; i < len(text); i++ {
		startsToken := i == 0 || strings.IndexByte(" \t\n[{,:'", text[i-1]) >= 0
		switch c := text[i]; {
		case c == ' ' || c == '\t' || c == '\r' || c == '\n':
			continue
		case c == '#' && startsToken:
			i += max(bytes.IndexByte(text[i:], '\n'), 0)
			continue
		case (c == '\'' || c == '"') && startsToken:
			for i++; i < len(text) && text[i] != c; i++ {
				if c == '"' && text[i] == '\\' {
					i++
				}
			}
		case c == '{':
			depth++
		case c == '}':
			if depth--; depth < 0 {
				return end
			}
		}
		end = i + 1
	}
	return end
}
