package schema

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// decoder reads YAML nodes into typed values. It notes each mistake and goes on.
type decoder struct {
	report
	file string
}

// field is a YAML value with the key under which it was found.
type field struct {
	*yaml.Node
	key *yaml.Node
	// path is the dotted name for messages, such as "definitions.paths.keys".
	path string
}

func (f field) name() string { return f.key.Value }

func (d *decoder) pos(node *yaml.Node) Pos {
	return Pos{d.file, node.Line, node.Column}
}

// is reports whether f is of a kind, and notes an error if not.
func (d *decoder) is(f field, kind yaml.Kind, want string) bool {
	if f.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(f.Tag, "!!") {
		d.fail(d.pos(f.Node), fmt.Sprintf("%s starts with the YAML tag %q", f.path, f.Tag), quoteFix)
		return false
	}
	if f.Kind == kind && !isNull(f.Node) {
		return true
	}
	fix := ""
	switch {
	case kind == yaml.ScalarNode && f.Kind != kind && (f.Style&yaml.FlowStyle != 0 || f.Kind == yaml.MappingNode):
		fix = "if it is text, " + quoteFix
	case kind == yaml.SequenceNode && f.Kind == yaml.ScalarNode:
		fix = "put it in brackets"
	case kind == yaml.SequenceNode:
		fix = `start each entry with "- "`
	case kind == yaml.MappingNode && strings.Contains(f.Value, ":"):
		fix = "a key's colon needs a plain space after it"
	}
	d.mismatch(f, want, fix)
	return false
}

func (d *decoder) mismatch(f field, want, fix string) {
	got := quote(f.Value)
	switch {
	case f.Kind == yaml.MappingNode:
		got = "a mapping"
	case f.Kind == yaml.SequenceNode:
		got = "a list"
	case isNull(f.Node):
		got = "empty"
	case f.path == "":
		got = "plain text" // not quoted: extends can name any file, a secret too
	}
	d.fail(d.pos(f.Node), fmt.Sprintf("%s must be %s, not %s", cmp.Or(f.path, "the file"), want, got), fix)
}

// entries returns a mapping's keys and values, with those that "<<" merges in.
func (d *decoder) entries(f field) []field {
	if isNull(f.Node) || !d.is(f, yaml.MappingNode, "a mapping of keys to values") {
		return nil
	}
	return d.collect(make([]field, 0, len(f.Content)/2), f, map[string]bool{})
}

func (d *decoder) collect(fields []field, f field, taken map[string]bool) []field {
	var merged []*yaml.Node
	own := map[string]int{}
	for i := 0; i+1 < len(f.Content); i += 2 {
		key, value := resolve(f.Content[i]), resolve(f.Content[i+1])
		if key.Kind != yaml.ScalarNode {
			d.fail(d.pos(key), "a key must be text", quoteFix)
			continue
		}
		if line, repeated := own[key.Value]; repeated {
			d.fail(d.pos(key), fmt.Sprintf("key %s is already set on line %d", quote(key.Value), line), "join the two, or remove one")
			continue
		}
		own[key.Value] = key.Line
		switch {
		case key.Tag == "!!merge" && value.Kind == yaml.SequenceNode:
			merged = value.Content
		case key.Tag == "!!merge":
			merged = []*yaml.Node{value}
		case !taken[key.Value]:
			taken[key.Value] = true
			fields = append(fields, field{value, key, joinPath(f.path, key.Value)})
		}
	}
	for _, node := range merged {
		if d.is(field{Node: resolve(node), path: joinPath(f.path, "<<")}, yaml.MappingNode, "a mapping or a list of them") {
			fields = d.collect(fields, field{resolve(node), f.key, f.path}, taken)
		}
	}
	return fields
}

func joinPath(path, key string) string {
	if quoted := quote(key); quoted != `"`+key+`"` {
		key = quoted
	}
	if path == "" {
		return key
	}
	return path + "." + key
}

// fields returns the entries of a mapping whose keys are fixed. A key with no
// value counts as left out.
func (d *decoder) fields(f field, keys ...string) []field {
	return d.known(d.entries(f), f.path, keys)
}

func (d *decoder) known(entries []field, path string, keys []string) []field {
	return slices.DeleteFunc(entries, func(entry field) bool {
		if slices.Contains(keys, entry.name()) {
			return isNull(entry.Node)
		}
		if !d.full() {
			cause := "unknown key " + quote(entry.name())
			if path != "" {
				cause += " in " + path
			}
			d.fail(d.pos(entry.key), cause, suggest(entry.name(), keys, "the keys here are"))
		}
		return true
	})
}

// named decodes a mapping whose keys are names that the user chose.
func named[T any](d *decoder, f field, decode func(field) T) map[string]T {
	entries := d.entries(f)
	if len(entries) == 0 {
		return nil
	}
	values := make(map[string]T, len(entries))
	for _, entry := range entries {
		values[entry.name()] = decode(entry)
	}
	return values
}

func (d *decoder) items(f field) []field {
	if isNull(f.Node) || !d.is(f, yaml.SequenceNode, "a list") {
		return nil
	}
	items := make([]field, len(f.Content))
	path := f.path + "[]"
	for i, node := range f.Content {
		items[i] = field{resolve(node), f.key, path}
	}
	return items
}

// anyText takes a scalar as it was written, so 8080 and true are text too.
func (d *decoder) anyText(f field) Text {
	if !d.is(f, yaml.ScalarNode, "text") {
		return Text{}
	}
	if strings.ContainsRune(f.Value, 0) {
		d.fail(d.pos(f.Node), f.path+" holds a NUL character", "remove it")
		return Text{}
	}
	return Text{f.Value, d.pos(f.Node)}
}

func (d *decoder) text(f field) Text {
	if f.Kind == yaml.ScalarNode && f.Value == "" && f.Tag == "!!str" {
		d.fail(d.pos(f.Node), f.path+" is empty", "give it a value, or remove it")
		return Text{}
	}
	return d.anyText(f)
}

func (d *decoder) texts(f field) []Text {
	var texts []Text
	for _, item := range d.items(f) {
		if text := d.text(item); text.Value != "" {
			texts = append(texts, text)
		}
	}
	return texts
}

func (d *decoder) list(f field) List {
	return List{Set: true, Items: d.texts(f)}
}

// choice returns the index of f's value among names, or -1.
func (d *decoder) choice(f field, names ...string) int {
	want := strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
	if !d.is(f, yaml.ScalarNode, want) {
		return -1
	}
	index := slices.Index(names, f.Value)
	if index < 0 {
		d.mismatch(f, want, suggest(f.Value, names, ""))
	}
	return index
}

func (d *decoder) toggle(f field) Switch {
	const want = "true or false"
	if !d.is(f, yaml.ScalarNode, want) {
		return Unset
	}
	word := f.Value
	if f.Tag == "!!bool" {
		word = strings.ToLower(word)
	}
	switch word {
	case "true", "yes", "on":
		return On
	case "false", "no", "off":
		return Off
	}
	d.mismatch(f, want, "")
	return Unset
}
