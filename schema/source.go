package schema

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/runok/runok/internal/fileedit"
)

// MaxSize is the most bytes that a config file may hold, both as it is stored
// and with its aliases expanded.
const MaxSize = 8 << 20

const (
	sizeLimitFix = "split the file with extends"
	quoteFix     = "put the value in single quotes"
)

// parse returns the top node of a file, or nil if it holds nothing.
func parse(file string, data []byte) (*yaml.Node, error) {
	if len(data) > MaxSize {
		return nil, &Error{Pos{File: file}, "the file is larger than the limit of 8 MiB", sizeLimitFix}
	}
	text, _ := fileedit.DecodeText(data)
	if err := checkCharacters(file, text); err != nil {
		return nil, err
	}
	text = fileedit.ClearBlankTabs(text)

	var top *yaml.Node
	documents := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var document yaml.Node
		if err := documents.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, syntaxError(file, text, err)
		}
		if len(document.Content) == 0 || isNull(document.Content[0]) {
			continue
		}
		if top != nil {
			return nil, &Error{Pos{file, document.Line, 1}, "the file holds a second YAML document", `remove the "---" line and join the two`}
		}
		top = document.Content[0]
	}
	return top, nil
}

// checkCharacters gives the position that the YAML parser leaves out.
func checkCharacters(file string, text []byte) error {
	pos := Pos{file, 1, 1}
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case r == utf8.RuneError && size == 1:
			return &Error{pos, fmt.Sprintf("byte 0x%02X is not UTF-8", text[0]), "save the file as UTF-8"}
		case r == '\n':
			pos.Line, pos.Col = pos.Line+1, 0
		case r == '\t' || r == '\r':
		case r < ' ' || r >= 0x7f && r <= 0x9f || r == '\u2028' || r == '\u2029' || r == '\ufeff':
			// YAML takes some of these for a line break and editors don't, so a
			// comment could hide a rule.
			return &Error{pos, fmt.Sprintf("control character %U is not allowed", r), "remove it, or write it as an escape in double quotes"}
		}
		pos.Col++
		text = text[size:]
	}
	return nil
}

// syntaxError turns the parser's "yaml: line N: problem" into an [Error].
func syntaxError(file string, text []byte, err error) error {
	problem := strings.TrimPrefix(err.Error(), "yaml: ")
	pos := Pos{File: file, Line: 1}
	if rest, ok := strings.CutPrefix(problem, "line "); ok {
		number, after, _ := strings.Cut(rest, ": ")
		pos.Line, _ = strconv.Atoi(number)
		problem = after
	}
	lines := strings.Split(string(text), "\n")
	if rest, ok := strings.CutPrefix(problem, "unknown anchor '"); ok {
		alias := "*" + strings.TrimSuffix(rest, "' referenced")
		for i, line := range lines {
			if col := strings.Index(line, alias); col >= 0 {
				pos.Line, pos.Col = i+1, col+1
				break
			}
		}
		return &Error{pos, "invalid YAML: " + problem, "define the anchor first; if this is a pattern, " + quoteFix}
	}
	if err := pastedSyntax(file, lines); err != nil {
		return err
	}
	// The parser names the line where the enclosing value began, so the bad
	// indent is there or later.
	for i := max(pos.Line-1, 0); i < len(lines); i++ {
		line := lines[i]
		indent := line[:len(line)-len(strings.TrimLeft(line, " -\t"))]
		if col := strings.IndexByte(indent, '\t'); col >= 0 {
			return &Error{Pos{file, i + 1, col + 1}, "invalid YAML: a tab is used to indent", "indent with spaces"}
		}
	}
	return &Error{pos, "invalid YAML: " + problem, syntaxFix(problem)}
}

func syntaxFix(problem string) string {
	switch {
	case strings.Contains(problem, "unknown escape"):
		return "use single quotes, in which a backslash is plain"
	case strings.Contains(problem, "end of stream"):
		return "close the quote"
	case strings.Contains(problem, "alphabetic or numeric"), strings.Contains(problem, "cannot start any token"):
		return quoteFix
	case strings.Contains(problem, "mapping values are not allowed"):
		return `check the indentation; if a value holds ": ", ` + quoteFix
	}
	return "check the indentation, quotes and brackets from this line on"
}

// expansion holds the size of each anchored node with its aliases expanded,
// so that measuring takes time in step with the file, not with the result.
type expansion map[*yaml.Node]int

func (known expansion) size(node *yaml.Node) int {
	const tooLarge = MaxSize + 1
	node = resolve(node)
	if node.Anchor != "" {
		if size, ok := known[node]; ok {
			return size
		}
		known[node] = tooLarge // what an alias to the node finds from inside it
	}
	size := len(node.Value) + len(", ")
	for _, child := range node.Content {
		size = min(size+known.size(child), tooLarge)
	}
	if node.Anchor != "" {
		known[node] = size
	}
	return size
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.Tag == "!!null"
}
