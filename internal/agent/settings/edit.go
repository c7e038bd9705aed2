package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Document is a JSON object under edit. An edit makes every [Value] taken from
// it stale. The first error sticks, and turns later edits into nothing.
type Document struct {
	text string
	root *Value
	err  error
}

// Edit starts on a file's text. A blank one counts as an empty object.
func Edit(text string) *Document {
	if strings.TrimSpace(text) == "" {
		text = "{}\n"
	}
	d := &Document{}
	d.load(text)
	if d.err == nil && d.root.Kind != Object {
		d.root, d.err = nil, errors.New("the file holds no JSON object")
	}
	return d
}

// Get is [Value.Get] from the top.
func (d *Document) Get(keys ...string) *Value { return d.root.Get(keys...) }

// Text returns the edited document.
func (d *Document) Text() (string, error) { return d.text, d.err }

func (d *Document) load(text string) {
	d.text = text
	d.root, d.err = ParseJSON(text)
}

// Ensure returns the array or object at keys, after making what is missing.
func (d *Document) Ensure(kind Kind, keys ...string) *Value {
	for i, key := range keys {
		want, empty, name := Object, "{}", "an object"
		if i == len(keys)-1 && kind == Array {
			want, empty, name = Array, "[]", "a list"
		}
		switch v := d.Get(keys[:i+1]...); {
		case v == nil:
			d.Add(d.Get(keys[:i]...), key, empty)
		case v.IsLiteral("null"):
			d.Replace(v, empty)
		case v.Kind != want:
			d.root, d.err = nil, fmt.Errorf("%s is not %s", strings.Join(keys[:i+1], "."), name)
		}
	}
	return d.Get(keys...)
}

// Add puts JSON texts at the end of an array, or one under key in an object,
// laid out like their neighbours.
func (d *Document) Add(parent *Value, key string, values ...string) {
	if d.err != nil || len(values) == 0 {
		return
	}
	newline, indent := d.layout()
	outer := d.margin(parent.head)
	margin, closer := outer+indent, parent.end()-1
	// The new text goes after any comment that ends the list.
	at := len(strings.TrimRight(d.text[:closer], " \t\r\n"))
	before, tail := d.text[:at], d.text[at:]
	gap := newline + margin
	if len(parent.Items) == 0 {
		tail = newline + outer + d.text[closer:]
	} else {
		last := parent.Items[len(parent.Items)-1]
		if last.comma == 0 {
			before = d.text[:last.end()] + "," + d.text[last.end():at]
		}
		if strings.Contains(d.text[parent.start:last.head]+d.text[last.end():closer], "\n") {
			margin = d.margin(last.head)
			gap = newline + margin
		} else {
			gap = " "[:min(1, len(newline))]
			newline, margin, indent = "", "", ""
		}
	}
	items := make([]string, len(values))
	for i, value := range values {
		items[i] = gap + label(parent, key, gap) + d.format(value, newline, margin, indent)
	}
	if d.err == nil {
		d.load(before + strings.Join(items, ",") + tail)
	}
}

// Replace puts a JSON text in the place of v.
func (d *Document) Replace(v *Value, value string) {
	if d.err != nil {
		return
	}
	newline, indent := d.layout()
	margin := d.margin(v.head)
	if !strings.Contains(v.Source, "\n") {
		newline, margin, indent = "", "", ""
	}
	if value = d.format(value, newline, margin, indent); d.err == nil {
		d.load(d.text[:v.start] + value + d.text[v.end():])
	}
}

// Remove drops the items of parent that drop picks, and reports whether there
// were any. Comments stay.
func (d *Document) Remove(parent *Value, drop func(*Value) bool) bool {
	var cuts [][2]int
	var kept *Value
	for _, item := range parent.List() {
		if !drop(item) {
			kept = item
			continue
		}
		cuts = append(cuts, d.extent(item, kept == nil))
		if item.comma > 0 && item.comma != item.end() {
			cuts = append(cuts, [2]int{item.comma, item.comma + 1})
		}
		if item.comma == 0 && kept != nil {
			cuts = append(cuts, [2]int{kept.comma, kept.comma + 1})
		}
	}
	if len(cuts) == 0 || d.err != nil {
		return false
	}
	slices.SortFunc(cuts, func(a, b [2]int) int { return a[0] - b[0] })
	var rest strings.Builder
	from := parent.start + 1
	for _, cut := range append(cuts, [2]int{parent.end() - 1, parent.end() - 1}) {
		rest.WriteString(d.text[from:max(from, cut[0])])
		from = max(from, cut[1])
	}
	inside := rest.String()
	if strings.TrimSpace(inside) == "" {
		inside = ""
	}
	d.load(d.text[:parent.start+1] + inside + d.text[parent.end()-1:])
	return true
}

// Prune drops the array or object at keys if it is empty, and so on upwards.
func (d *Document) Prune(keys ...string) {
	for ; len(keys) > 0; keys = keys[:len(keys)-1] {
		v := d.Get(keys...)
		if v == nil || v.Source != "[]" && v.Source != "{}" {
			return
		}
		d.Remove(d.Get(keys[:len(keys)-1]...), func(item *Value) bool { return item == v })
	}
}

// extent is an item with its comma and the blanks on one side of it.
func (d *Document) extent(item *Value, first bool) [2]int {
	from, to := item.head, item.end()
	if item.comma == to {
		to++
	}
	if first {
		return [2]int{from, len(d.text) - len(strings.TrimLeft(d.text[to:], " \t\r\n"))}
	}
	trimmed := len(strings.TrimRight(d.text[:from], " \t\r\n"))
	lineStart := strings.LastIndexByte(d.text[:from], '\n') + 1
	if lineStart <= trimmed || !d.inComment(trimmed) {
		return [2]int{trimmed, to}
	}
	// The line break that ends a comment must stay, so the item's own goes.
	if rest, ok := strings.CutPrefix(strings.TrimPrefix(d.text[to:], "\r"), "\n"); ok {
		return [2]int{lineStart, len(d.text) - len(rest)}
	}
	return [2]int{from, to}
}

// inComment reports whether the line up to offset may hold a comment.
func (d *Document) inComment(offset int) bool {
	return strings.Contains(d.text[strings.LastIndexByte(d.text[:offset], '\n')+1:offset], "//")
}

func (d *Document) format(value, newline, margin, indent string) string {
	v, err := ParseJSON(value)
	if err != nil {
		d.root, d.err = nil, err
		return ""
	}
	return v.format(newline, margin, indent)
}

// layout returns the document's line end and indent, both empty if it is
// written on one line.
func (d *Document) layout() (newline, indent string) {
	newline = "\n"
	if strings.Contains(d.text, "\r\n") {
		newline = "\r\n"
	}
	switch {
	case len(d.root.Items) == 0:
		return newline, "  "
	case !strings.Contains(d.root.Source, "\n"):
		return "", ""
	}
	if indent = d.margin(d.root.Items[0].head); indent == "" {
		indent = "  "
	}
	return newline, indent
}

// margin returns the blanks that start the line which holds offset.
func (d *Document) margin(offset int) string {
	if !strings.Contains(d.root.Source, "\n") {
		return ""
	}
	line := d.text[strings.LastIndexByte(d.text[:offset], '\n')+1 : offset]
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}
