package configedit

import (
	"bytes"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/runok/runok/schema"
)

// escapeQuestionMarks keeps a lone ? the plain word that it is in fohte/runok before 0.4.0.
func escapeQuestionMarks(m *migration) {
	type place struct{ line, column int }
	patterns := map[place]bool{}
	for _, pattern := range patternsOf(m.config) {
		patterns[place{pattern.Pos.Line, pattern.Pos.Col}] = true
	}
	walk(&m.tree, func(node *yaml.Node) {
		if node.Kind != yaml.ScalarNode || !patterns[place{node.Line, node.Column}] {
			return
		}
		marks := bareQuestionMarks(node.Value)
		if len(marks) == 0 {
			return
		}
		m.change = "a lone ? in a pattern becomes \\?, a plain question mark. If you meant it as a flag's optional value, do not apply this"
		backslash := `\`
		if node.Style&yaml.DoubleQuotedStyle != 0 {
			backslash = `\\`
		}
		// However a scalar is quoted or folded, its nth ? is the nth in the text.
		var value strings.Builder
		offset := m.offset(node)
		for i, c := range []byte(node.Value) {
			if c == '?' {
				offset += bytes.IndexByte(m.text[offset:], '?') + 1
				if slices.Contains(marks, i) {
					m.edits = append(m.edits, edit{offset - 1, 0, backslash})
					value.WriteByte('\\')
				}
			}
			value.WriteByte(c)
		}
		node.Value = value.String()
	})
}

func patternsOf(config *schema.Config) []schema.Text {
	patterns := slices.Clone(config.Definitions.Wrappers)
	for _, rule := range config.Rules {
		patterns = append(patterns, rule.Pattern)
	}
	for _, group := range config.Definitions.FlagGroups {
		patterns = append(patterns, group)
	}
	for _, alias := range config.Definitions.Aliases {
		patterns = append(patterns, alias...)
	}
	for _, variable := range config.Definitions.Vars {
		for _, value := range variable.Values {
			if value.Type == schema.PatternVar {
				patterns = append(patterns, value.Text)
			}
		}
	}
	return patterns
}

// bareQuestionMarks returns the index of each ? that is a token of its own.
func bareQuestionMarks(pattern string) []int {
	const wordEnds = " \t\n[]<\"'"
	var marks []int
	for i := 0; i < len(pattern); {
		rest := pattern[i:]
		length := strings.IndexAny(rest+" ", wordEnds)
		switch rest[0] {
		case '"', '\'':
			length = strings.IndexByte(rest[1:], rest[0]) + 2
		case '<':
			length = strings.IndexByte(rest, '>') + 1
		case '?':
			if length == 1 {
				marks = append(marks, i)
			}
		}
		i += max(length, 1)
	}
	return marks
}
