package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// ParseTOML reads a TOML file into an object, whose keys are sorted.
func ParseTOML(text string) (*Value, error) {
	if text == "" {
		return &Value{Kind: Object}, nil
	}
	var root map[string]any
	err := toml.Unmarshal([]byte(withoutMark(text)), &root)
	if located, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, column := located.Position()
		return nil, fmt.Errorf("line %d, column %d: %s", line, column, strings.TrimPrefix(err.Error(), "toml: "))
	}
	if err != nil {
		return nil, err
	}
	return tomlValue("", root), nil
}

func tomlValue(key string, decoded any) *Value {
	v := &Value{Key: key}
	switch decoded := decoded.(type) {
	case map[string]any:
		v.Kind = Object
		for _, key := range slices.Sorted(maps.Keys(decoded)) {
			v.Items = append(v.Items, tomlValue(key, decoded[key]))
		}
	case []any:
		v.Kind = Array
		for _, item := range decoded {
			v.Items = append(v.Items, tomlValue("", item))
		}
	case string:
		v.Kind, v.Text = String, decoded
	default:
		v.Kind, v.Text = Literal, fmt.Sprint(decoded)
	}
	return v
}

// Table is a [header] of a TOML file, with the offsets of its first line and
// of the end of its last key's line.
type Table struct {
	Keys       []string
	Start, End int
}

// Tables lists the tables of a file that [ParseTOML] reads.
func Tables(text string) []Table {
	var parser unstable.Parser
	parser.Reset([]byte(withoutMark(text)))
	var tables []Table
	for parser.NextExpression() {
		node := parser.Expression()
		last := node.Raw
		if node.Kind != unstable.KeyValue {
			table := Table{Start: strings.LastIndexByte(text[:node.Child().Raw.Offset], '\n') + 1}
			for keys := node.Key(); keys.Next(); {
				table.Keys, last = append(table.Keys, string(keys.Node().Data)), keys.Node().Raw
			}
			tables = append(tables, table)
		}
		if len(tables) > 0 {
			_, nextLines, _ := strings.Cut(text[last.Offset+last.Length:], "\n")
			tables[len(tables)-1].End = len(text) - len(nextLines)
		}
	}
	return tables
}
