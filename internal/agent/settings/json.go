package settings

import (
	"errors"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/tailscale/hujson"
)

// maxBrackets bounds the stack of hujson, which has no limit on nesting.
const maxBrackets = 100_000

// Dialect is what a reader takes beyond plain JSON.
type Dialect struct{ Comments, TrailingCommas bool }

// ParseJSON reads one JSON value. It takes a byte order mark, comments and
// trailing commas, as some clients do.
func ParseJSON(text string) (*Value, error) {
	return Dialect{Comments: true, TrailingCommas: true}.Parse(text)
}

// Parse is [ParseJSON] for a stricter reader.
func (d Dialect) Parse(text string) (*Value, error) {
	if strings.Count(text, "[")+strings.Count(text, "{") > maxBrackets {
		return nil, errors.New("too many lists and objects")
	}
	source := withoutMark(text)
	if lastLine := source[strings.LastIndexByte(source, '\n')+1:]; strings.Contains(lastLine, "//") {
		source += "\n" // hujson wants a comment's line ended
	}
	tree, err := hujson.Parse([]byte(source))
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), "hujson: "))
	}
	r := jsonTree{Dialect: d, text: text}
	root := r.value(&tree, 0)
	if r.err != nil {
		return nil, r.err
	}
	return root, nil
}

// jsonTree turns hujson's tree into values, and keeps the first error.
type jsonTree struct {
	Dialect
	text string
	err  error
}

func (r *jsonTree) fail(offset int, cause string) {
	if r.err == nil {
		r.err = errorAt(r.text, offset, cause)
	}
}

// blanks checks what stands between two tokens, from offset on.
func (r *jsonTree) blanks(extra hujson.Extra, offset int) {
	if !r.Comments && !extra.IsStandard() {
		r.fail(offset+strings.IndexByte(string(extra), '/'), "a comment")
	}
}

func (r *jsonTree) value(node *hujson.Value, depth int) *Value {
	v := &Value{Source: r.text[node.StartOffset:node.EndOffset], head: node.StartOffset, start: node.StartOffset}
	if depth > maxDepth {
		r.fail(v.start, "nested too deeply")
		return v
	}
	r.blanks(node.BeforeExtra, v.start-len(node.BeforeExtra))
	add := func(child *hujson.Value, last bool) *Value {
		item := r.value(child, depth+1)
		// hujson gives a last item an AfterExtra only if a comma follows it.
		if !last || child.AfterExtra != nil {
			item.comma = child.EndOffset + len(child.AfterExtra)
		}
		if last && item.comma > 0 && !r.TrailingCommas {
			r.fail(item.comma, "a comma after the last item")
		}
		v.Items = append(v.Items, item)
		return item
	}
	switch content := node.Value.(type) {
	case *hujson.Object:
		v.Kind = Object
		for i := range content.Members {
			name := r.value(&content.Members[i].Name, depth)
			item := add(&content.Members[i].Value, i == len(content.Members)-1)
			item.Key, item.head = name.Text, name.start
		}
		r.blanks(content.AfterExtra, v.end()-1-len(content.AfterExtra))
	case *hujson.Array:
		v.Kind = Array
		for i := range content.Elements {
			add(&content.Elements[i], i == len(content.Elements)-1)
		}
		r.blanks(content.AfterExtra, v.end()-1-len(content.AfterExtra))
	case hujson.Literal:
		v.Kind, v.Text = Literal, v.Source
		if content.Kind() == '"' {
			// The error is for invalid UTF-8, which is replaced, as in the clients.
			decoded, _ := jsontext.AppendUnquote(nil, content)
			v.Kind, v.Text = String, string(decoded)
		}
	}
	r.blanks(node.AfterExtra, v.end())
	return v
}

// Quote returns text as a JSON string, which TOML and JavaScript read too.
func Quote(text string) string {
	quoted, _ := jsontext.AppendQuote(nil, text)
	return strings.ReplaceAll(string(quoted), "\x7f", `\u007f`) // TOML takes no raw DEL
}

// Compact returns a JSON value without its blanks and comments.
func (v *Value) Compact() string {
	return v.format("", "", "")
}

// format writes a JSON value over lines that start with margin, or on one line
// if newline is empty.
func (v *Value) format(newline, margin, indent string) string {
	if v.Kind == String {
		return Quote(v.Text)
	}
	if v.Kind == Literal {
		return v.Text
	}
	opener, closer := v.Source[:1], v.Source[len(v.Source)-1:]
	if len(v.Items) == 0 {
		return opener + closer
	}
	items := make([]string, len(v.Items))
	for i, item := range v.Items {
		items[i] = newline + margin + indent + label(v, item.Key, newline) + item.format(newline, margin+indent, indent)
	}
	return opener + strings.Join(items, ",") + newline + margin + closer
}

// label is what goes before an item of parent.
func label(parent *Value, key, newline string) string {
	switch {
	case parent.Kind != Object:
		return ""
	case newline == "":
		return Quote(key) + ":"
	}
	return Quote(key) + ": "
}
