package gate

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Relay judges the requests of one line's bash.
type Relay struct {
	gate    *Gate
	relayed []Relayed
	// judged holds what may stand at each place. A function that is called twice gives two.
	judged map[int][]*shparse.Command
	// assigned are the variables that the line's text sets or unsets.
	assigned []string
	// unset are its `unset` commands.
	unset []*shparse.Command
	// sourced are its `source` commands, which a rule may look at.
	sourced []*shparse.Command
}

// Relay returns the judge of a line's requests, or an error if the sandboxes
// were not worked out for that line.
func (g *Gate) Relay(line string, s Sandboxes) (*Relay, error) {
	r := &Relay{gate: g, relayed: s.relayed, judged: map[int][]*shparse.Command{}}
	for _, cmd := range allCommands(shparse.Parse(line)) {
		if cmd.Kind != shparse.Call {
			r.judged[cmd.NameAt] = append(r.judged[cmd.NameAt], cmd)
		}
		r.assigned = append(r.assigned, assignedBy(cmd)...)
		if len(cmd.Words) > 0 && cmd.Words[0].Text == "unset" {
			r.unset = append(r.unset, cmd)
		}
		if len(cmd.Words) > 0 && (cmd.Words[0].Text == "source" || cmd.Words[0].Text == ".") {
			r.sourced = append(r.sourced, &shparse.Command{Kind: cmd.Kind, Source: cmd.Source, Words: cmd.Words})
		}
	}
	r.assigned = slices.Compact(slices.Sorted(slices.Values(r.assigned)))
	for _, relayed := range s.relayed {
		if r.judged[relayed.at] == nil {
			return nil, fmt.Errorf("no command to relay starts at byte %d of the line", relayed.at)
		}
	}
	return r, nil
}

func assignedBy(cmd *shparse.Command) (names []string) {
	for _, assign := range cmd.Assigns {
		names = append(names, assign.Name)
	}
	if len(cmd.Words) > 0 && slices.Contains([]string{"export", "declare", "typeset", "unset"}, cmd.Words[0].Text) {
		for _, word := range cmd.Words[1:] {
			if name, _, _ := strings.Cut(word.Text, "="); isVariableName(name) {
				names = append(names, name)
			}
		}
	}
	return names
}

func isVariableName(name string) bool {
	return name != "" && (name[0] < '0' || name[0] > '9') && !strings.ContainsFunc(name, func(c rune) bool { return !isNameRune(c) })
}

func isNameRune(c rune) bool {
	return c == '_' || '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}

// Expands reports whether bash needs a variable that its sandbox hides, to give
// it to a command that a person approved or that runs with no sandbox.
func (r *Relay) Expands(name string) bool {
	return isVariableName(name) && slices.ContainsFunc(r.relayed, func(relayed Relayed) bool {
		return (relayed.asked || relayed.sandbox == nil) && slices.ContainsFunc(r.judged[relayed.at], func(cmd *shparse.Command) bool {
			return strings.Contains(cmd.Source, "$") && slices.Contains(strings.FieldsFunc(cmd.Source, not(isNameRune)), name)
		})
	})
}

// Admission is how a requested command may start.
type Admission struct {
	Args []string
	// Sandbox is nil for none.
	Sandbox *Confinement
	// Script, if set, holds the sandboxes of the last argument, which is run as a line.
	Script *Sandboxes
	// Only, if it is not nil, names all the variables that the command may take
	// from the line. It gains rights that nobody has looked at.
	Only []string
	// Unset names those that the line has removed before it, though bash may never have had them.
	Unset []string
	// InPlace says that with its real words it has no claim to other rights.
	InPlace bool
}

// Admit judges the relayed command with that index again, with its real words,
// folder and variables. A refusal comes with the decision, if there is one.
func (r *Relay) Admit(index int, args []string, dir string, lookUp func(name string) (string, bool)) (Admission, Decision, error) {
	relayed := r.relayed[index]
	candidates := r.judged[relayed.at]
	which := slices.IndexFunc(candidates, func(cmd *shparse.Command) bool { return fits(cmd.Words, args) })
	if which < 0 {
		return Admission{}, Decision{}, errors.New("its words are not those that the line was judged with")
	}
	if len(commandWords(candidates[which].Words)) < len(candidates[which].Words) {
		args = args[1:]
	}
	d, again := r.judgeAgain(candidates[which], args, dir, lookUp)
	switch {
	case d.action != schema.Allow && d.action != schema.Ask:
		return Admission{}, d, fmt.Errorf("with its real words it is denied: %s", d.Cause())
	case d.action == schema.Ask && !relayed.asked && again.some(func(p *part) bool { return p.asked }):
		return Admission{}, d, fmt.Errorf("with its real words it needs approval (%s); send it with those words written out", d.Cause())
	}
	admission := Admission{Args: args, Sandbox: relayed.sandbox}
	for _, cmd := range r.unset {
		if cmd.NameAt < relayed.at {
			admission.Unset = append(admission.Unset, assignedBy(cmd)...)
		}
	}
	if relayed.script {
		return r.admitScript(admission, relayed, dir)
	}
	if relayed.asked {
		return admission, d, nil
	}
	granted := relayed.sandbox.ownChoices()
	if len(granted) == 0 || granted.has(schema.LoginScope) {
		admission.Only = append([]string{}, r.assigned...)
	}
	// A sandbox that is chosen by a command's words must be chosen by the real ones.
	admission.InPlace = slices.ContainsFunc(again.asOne(), func(c choice) bool {
		return c.layer == r.gate.layers[0] && c.scope() != schema.ReaderScope && !granted.holds(c)
	})
	return admission, d, nil
}

func (r *Relay) admitScript(admission Admission, relayed Relayed, dir string) (Admission, Decision, error) {
	in := Input{Line: admission.Args[len(admission.Args)-1], Dir: dir}
	if relayed.sandbox != nil {
		in.Limits = relayed.sandbox.limits
	}
	d := r.gate.Line(in)
	if approved := d.action == schema.Ask && relayed.asked; d.action != schema.Allow && !approved {
		return Admission{}, d, fmt.Errorf("its script gets %s (%s); send that as a line", d.action, d.Cause())
	}
	admission.Script = &d.sandboxes
	hasUnconfined := len(d.sandboxes.All()) <= len(d.sandboxes.relayed)
	if !relayed.asked && (hasUnconfined || slices.ContainsFunc(d.sandboxes.All(), (*Confinement).HasLogin)) {
		admission.Only = append([]string{}, r.assigned...)
	}
	return admission, d, nil
}

func (r *Relay) judgeAgain(judged *shparse.Command, args []string, dir string, lookUp func(string) (string, bool)) (d Decision, again *parts) {
	defer denyOnPanic(&d)
	var text strings.Builder
	for _, name := range r.assigned {
		if value, exported := lookUp(name); exported {
			text.WriteString(name + "=" + shparse.Quote(value) + " ")
		}
	}
	in := Input{Line: text.String() + Input{Words: args}.Text(), Dir: dir}
	line := in.parse()
	for _, cmd := range allCommands(line) {
		// A condition may ask where the command stands.
		cmd.Pipe, cmd.Loop, cmd.Sources = judged.Pipe, judged.Loop, judged.Sources
		cmd.Redirects = slices.DeleteFunc(slices.Clone(judged.Redirects), namesFile)
	}
	d, again = r.gate.byLayers(slices.Concat(r.sourced, line), in)
	again.list = slices.DeleteFunc(again.list, func(p *part) bool { return slices.Contains(r.sourced, p.cmd) })
	return d, again
}

// fits reports whether args are an expansion of words: the fixed ones in their
// order, and between them only what the others may become.
func fits(words []shparse.Word, args []string) bool {
	// reached[i] says that the words so far can become the first i arguments.
	reached := make([]bool, len(args)+1)
	reached[0] = true
	for _, word := range words {
		mayBeMany := word.Splits || word.Pattern != "" || word.Appended
		if mayBeMany {
			for i := range args {
				reached[i+1] = reached[i+1] || reached[i]
			}
			continue
		}
		for i := len(args); i > 0; i-- {
			reached[i] = reached[i-1] && canBecome(word, args[i-1])
		}
		reached[0] = false
	}
	return reached[len(args)]
}

func canBecome(word shparse.Word, arg string) bool {
	switch {
	case word.Base != shparse.NoBase:
		return strings.HasSuffix(arg, word.Rest)
	case word.Unknown:
		return strings.HasPrefix(arg, word.Prefix) && strings.HasSuffix(arg, word.Suffix)
	}
	return arg == word.Text
}
