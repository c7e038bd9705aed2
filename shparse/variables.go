package shparse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// variable is what is known of a name that the line sets. It is never changed.
// Functions and positional parameters are stored as variables too, under names
// that the shell can't use, so that branches and subshells treat all alike.
type variable struct {
	value      Word
	attributes attributes
	epoch      int
	origin     *places

	// parameters are $1 and on, if listed is set.
	parameters []Word
	listed     bool

	bodies []*function
	// defined says that the function certainly exists.
	defined bool
}

type attributes uint8

const (
	integer attributes = 1 << iota
	// altered: an assignment may fail, or store other text than was given.
	altered
	array
	mayBeAssociative
	associative
)

// change is an entry of the journal. A nil old means that name was not set.
type change struct {
	name string
	old  *variable
}

const topFrame = "@"

func (w *walker) store(name string, v *variable) {
	w.journal = append(w.journal, change{name, w.variables[name]})
	w.put(name, v)
}

// put bypasses the journal.
func (w *walker) put(name string, v *variable) {
	if v == nil {
		delete(w.variables, name)
		return
	}
	if w.variables == nil {
		w.variables = make(map[string]*variable)
	}
	w.variables[name] = v
}

func (w *walker) rollBack(mark int) {
	for _, c := range slices.Backward(w.journal[mark:]) {
		if c.name != "" {
			w.put(c.name, c.old)
		}
	}
	w.journal = w.journal[:mark]
}

// weaken keeps of each variable set since mark only what is true of every value
// that it had in between.
func (w *walker) weaken(mark int) {
	for _, c := range w.journal[mark:] {
		if now := w.variables[c.name]; c.name != "" && now != c.old {
			w.put(c.name, w.either(c.name, c.old, now))
		}
	}
}

func (w *walker) either(name string, a, b *variable) *variable {
	x, y := w.view(name, a), w.view(name, b)
	if x.equal(&y) {
		return b
	}
	v := &variable{
		value:      x.value.or(y.value),
		attributes: (x.attributes|y.attributes)&^associative | x.attributes&y.attributes,
		epoch:      w.epoch, origin: w.at,
		bodies: x.bodies, defined: x.defined && y.defined,
	}
	for _, body := range y.bodies {
		// There are more only if define has reported the limit.
		if !slices.Contains(v.bodies, body) && len(v.bodies) <= 2*maxDefinitions {
			v.bodies = extended(v.bodies, body)
		}
	}
	if len(v.bodies) > 0 {
		v.epoch = w.functionEpoch
	}
	return v
}

func (v *variable) equal(other *variable) bool {
	return v.value == other.value && v.attributes == other.attributes && v.defined == other.defined &&
		v.listed == other.listed && slices.Equal(v.parameters, other.parameters) && slices.Equal(v.bodies, other.bodies)
}

func (w *walker) changedSince(mark int) bool {
	seen := make(map[string]bool)
	for _, c := range w.journal[mark:] {
		if c.name == "" || seen[c.name] || strings.HasPrefix(c.name, topFrame) && c.name != w.ctx.frame {
			continue
		}
		seen[c.name] = true
		now := w.variables[c.name]
		old, current := w.view(c.name, c.old), w.view(c.name, now)
		if !old.equal(&current) || c.old == nil && now != nil && changesExpansion(c.name) {
			return true
		}
	}
	return false
}

// changesExpansion reports whether it matters that the line sets name at all.
func changesExpansion(name string) bool {
	switch name {
	case "IFS", "GLOBIGNORE", "CDPATH", "TEXTDOMAINDIR", "PWD", "TMPDIR", "HOME":
		return true
	}
	return false
}

// view returns what still holds of v here.
func (w *walker) view(name string, v *variable) variable {
	switch {
	case v == nil:
		return variable{value: w.inherited(name)}
	case len(v.bodies) > 0:
		return variable{value: inheritedText, bodies: v.bodies, defined: v.defined && v.epoch == w.functionEpoch}
	case w.untrusted:
		return variable{value: unknownText, attributes: v.attributes &^ associative}
	case v.epoch != w.epoch:
		return variable{value: v.value.or(inheritedText), attributes: v.attributes &^ associative}
	}
	current := *v
	current.value = w.relocated(v.value, v.origin)
	return current
}

func (w *walker) lookUp(name string) variable { return w.view(name, w.variables[name]) }

func (w *walker) isInherited(name string) bool { return w.variables[name] == nil }

// forget is called when code that can't be read ran in this shell.
func (w *walker) forget() {
	w.epoch = w.newEpoch()
	w.functionEpoch = w.epoch
	w.mayAbort()
}

func (w *walker) newEpoch() int {
	w.lastEpoch++
	return w.lastEpoch
}

// inherited is the value of a variable that the line does not set.
func (w *walker) inherited(name string) Word {
	switch name {
	case "HOME":
		return wellKnown(Home)
	case "TMPDIR":
		return wellKnown(Temp)
	case "PWD":
		return w.directory(Cwd)
	case "?", "$", "RANDOM", "SRANDOM", "SECONDS", "LINENO", "UID", "EUID", "PPID", "BASHPID", "EPOCHSECONDS", "OPTIND", "PIPESTATUS":
		if w.ctx.dialect == toolspec.Bash || !isName(name) {
			return number("", true)
		}
	case "!":
		return Word{Unknown: true, Base: Number, NotFlag: true}
	}
	if w.untrusted || holdsLineText(name) {
		return unknownText
	}
	return inheritedText
}

// directory is $PWD or a folder above it.
func (w *walker) directory(base Base) Word {
	dir := wellKnown(base)
	if !w.at.plain() {
		dir.traits = produced
	}
	return dir
}

// holdsLineText reports whether the shell itself fills name with text that the
// line can choose.
func holdsLineText(name string) bool {
	switch name {
	case "_", "-", "REPLY", "OPTARG", "MAPFILE", "OLDPWD", "DIRSTACK", "FUNCNAME", "COPROC", "MATCH", "match":
		return true
	}
	return strings.HasPrefix(name, "BASH_") || strings.HasPrefix(name, "ZSH_")
}

func builtinAttributes(name string) attributes {
	switch name {
	case "RANDOM", "SRANDOM", "OPTIND", "HISTCMD", "SECONDS", "LINENO", "BASHPID", "MAILCHECK":
		return integer | altered
	case "PWD", "UID", "EUID", "PPID", "GROUPS", "PIPESTATUS", "EPOCHSECONDS", "EPOCHREALTIME", "SHELLOPTS", "BASHOPTS":
		return altered | array
	}
	if holdsLineText(name) {
		return altered | array
	}
	return 0
}

// value is the result of $name.
func (w *walker) value(name string) Word {
	if name == "" || !isDigit(name[0]) && name != "#" && name != "@" && name != "*" || name == "0" {
		return w.lookUp(name).value
	}
	frame := w.lookUp(w.ctx.frame)
	known := 0
	for known < len(frame.parameters) && frame.parameters[known].isOne() {
		known++
	}
	complete := frame.listed && known == len(frame.parameters)
	n, err := strconv.Atoi(name)
	switch {
	case name == "#" && complete:
		return literal(strconv.Itoa(known))
	case name == "#":
		return number("", true)
	case err != nil || n == 0:
		return frame.value.or(w.lookUp("0").value)
	case n <= known:
		return w.relocated(frame.parameters[n-1], frame.origin)
	case complete:
		return literal("")
	}
	return frame.value
}

// allParameters is the result of "$@".
func (w *walker) allParameters(typed string) []Word {
	frame := w.lookUp(w.ctx.frame)
	size := 0
	for _, word := range frame.parameters {
		size += len(word.Text) + 1
	}
	if !frame.listed || !w.afford(size) {
		return []Word{{Text: typed, Unknown: true, Splits: true, traits: frame.value.traits &^ solid}}
	}
	return w.allRelocated(frame.parameters, frame.origin)
}

// newFrame holds positional parameters. Its value covers each of them.
func (w *walker) newFrame(parameters []Word) *variable {
	const maxParameters = 256
	frame := &variable{value: inheritedText, epoch: w.epoch, origin: w.at}
	if len(parameters) > maxParameters {
		frame.value = unknownText
		return frame
	}
	frame.parameters, frame.listed = parameters, true
	for _, word := range parameters {
		frame.value = frame.value.or(word)
	}
	return frame
}

// pushFrame gives what is walked next, until the context is restored, its own
// parameters.
func (w *walker) pushFrame(frame *variable) {
	w.ctx.frame += topFrame
	w.put(w.ctx.frame, frame)
}

// assign follows name=value in the shell itself.
func (w *walker) assign(source, name string, value Word) {
	w.tamper(w.tamperingBy(name, value))
	w.bind(source, name, value)
}

func (w *walker) bind(source, name string, value Word) {
	old := w.lookUp(name)
	attrs := old.attributes | builtinAttributes(name)
	if attrs&integer != 0 {
		w.evaluate(source, value)
		value = value.or(number("", false))
	}
	if attrs&(altered|array) != 0 {
		w.mayAbort()
		value = value.or(old.value).or(inheritedText)
	}
	if name == "FUNCNEST" || name == "POSIXLY_CORRECT" {
		w.options |= fragile
		w.forget()
	}
	w.store(name, &variable{value: value, attributes: attrs, epoch: w.epoch, origin: w.at})
}

// assignPerhaps is for an assignment that may not happen.
func (w *walker) assignPerhaps(source, name string, value Word) {
	mark := len(w.journal)
	w.assign(source, name, value)
	w.weaken(mark)
}

// blur gives a variable more attributes, and forgets its value.
func (w *walker) blur(name string, more attributes) {
	old := w.lookUp(name)
	w.store(name, &variable{value: old.value.or(inheritedText), attributes: old.attributes | more, epoch: w.epoch, origin: w.at})
}

func (w *walker) tamperingBy(name string, value Word) string {
	if toolspec.ChangesCode(name, value.Text, value.fixed()) {
		return name
	}
	return ""
}
