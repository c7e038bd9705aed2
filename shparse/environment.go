package shparse

import (
	"maps"
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// programVariables notes what the variables that the line has set mean to one
// program. Whether they are exported is not followed.
func (w *walker) programVariables(c *Command, base string) {
	if len(w.variables) == 0 {
		return
	}
	for _, name := range toolspec.ProgramVariables(base) {
		if !w.isInherited(name) {
			c.Tampering = name
		}
	}
	for _, name := range toolspec.ProxyVariables(base) {
		if !w.isInherited(name) && !w.lookUp(name).value.inert() {
			c.Tampering = name
		}
	}
	variables := toolspec.FlagVariablesOf(base)
	if variables == "" || !w.afford(len(w.variables)) {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(w.variables)) {
		if option, found := variables.Option(name); found {
			if value := w.lookUp(name).value; w.afford(len(value.Text)) {
				c.Implied = append(c.Implied, impliedWords(name, option, value)...)
			}
		}
	}
}

// impliedWords returns the arguments that a variable stands for.
func impliedWords(name, option string, value Word) (words []Word) {
	switch {
	case value.Unknown && value.inert():
		// It is the user's own setting, or unset.
	case option != "" && value.Unknown:
		words = append(words, Word{Text: option + "=$" + name, Unknown: true, Prefix: option + "="})
	case option != "" && value.Text != "":
		words = append(words, literal(option+"="+value.Text))
	case value.Unknown:
		words = append(words, Word{Text: "$" + name, Unknown: true, Splits: true})
	default:
		for field := range strings.FieldsSeq(value.Text) {
			words = append(words, literal(strings.Trim(field, `"'`)))
		}
	}
	return words
}
