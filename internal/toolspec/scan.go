package toolspec

import "strings"

// Arg is one argument to scan.
type Arg struct {
	Text string
	// Fixed is how many bytes at the start of Text are known for certain.
	Fixed int
}

// ItemKind says what part a [Item] plays.
type ItemKind uint8

// The kinds of [Item].
const (
	Operand ItemKind = iota
	Flag
	Value
	Separator // the "--" that ends the options
)

// Item is an argument, or one part of it, in its plainest spelling.
type Item struct {
	Kind ItemKind
	Text string
	Role Role
	// Arg is the index of the argument, and Offset where a value starts in it.
	Arg, Offset int
	// Global says that it is an option, or its value, before a subcommand.
	Global bool
	// Private says of a global option that the subcommand doesn't share it.
	Private bool
	// Switch says of a flag that it is known to take no value.
	Switch bool
	// Unlisted says of a flag that the table doesn't know this spelling.
	Unlisted bool
	// Open says of an operand that options are still read where it stands.
	Open bool
}

// Scan is a command's arguments as its tool reads them.
type Scan struct {
	Items []Item
	// Tool is the tool or subcommand, or nil when the table has no row for it.
	Tool *Tool
	// Roles unites the roles of all the flags.
	Roles Role

	// parents are the tools whose subcommand Tool is, outermost first.
	parents []*Tool
}

// NewScan reads args as the program called name does. A program that the
// table lacks is taken to follow the usual conventions.
func NewScan(name string, args []Arg) *Scan {
	s := &Scan{Tool: lookupTool(name), Items: make([]Item, 0, len(args)+2)}
	open, firstOperand := true, 0
	for i := 0; i < len(args); i++ {
		text := args[i].Text
		switch {
		case open && text == "--":
			open = false
			s.Items = append(s.Items, Item{Kind: Separator, Text: text, Arg: i})
		case open && len(text) > 1 && text[0] == '-' && s.readFlags(args, &i):
		case s.Tool != nil && s.Tool.operandRole(0, 0) == Subcommand:
			s.enterSubcommand(text, i, open)
			firstOperand = len(s.Items)
		default:
			s.Items = append(s.Items, Item{Text: text, Arg: i, Open: open})
			s.addImpliedFlags(text, i)
			open = open && (s.Tool == nil || !s.Tool.stops)
		}
	}
	s.assignOperandRoles(s.Items[firstOperand:])
	return s
}

// Abbreviates reports whether the tool takes a long option that is cut short.
func (s *Scan) Abbreviates() bool {
	return s.Tool != nil && s.Tool.abbreviates
}

// HasSubcommand reports whether one of the items is a subcommand.
func (s *Scan) HasSubcommand() bool {
	return len(s.parents) > 0
}

// ObeysFolder reports whether a config file in the tool's directory can make
// it run programs.
func (s *Scan) ObeysFolder() bool {
	return len(s.parents) > 0 && s.parents[0].obeysFolder
}

// Spell returns the flags that one flag word stands for in this command, such
// as -r and -f for "-Rf", and whether none of them is known to take a value.
func (s *Scan) Spell(flag string, global bool) (flags []string, switches bool) {
	spelled := Scan{Tool: s.Tool, parents: s.parents}
	if global && len(s.parents) > 0 {
		spelled = Scan{Tool: s.parents[0]}
	}
	at := 0
	spelled.readFlags([]Arg{{Text: flag, Fixed: len(flag)}}, &at)
	switches = true
	for _, item := range spelled.Items {
		if item.Kind == Value {
			return []string{flag}, false
		}
		flags = append(flags, item.Text)
		switches = switches && item.Switch
	}
	return flags, switches
}

func (s *Scan) enterSubcommand(name string, arg int, open bool) {
	parent := s.Tool
	for i := len(s.Items) - 1; i >= 0 && s.Items[i].Kind != Operand; i-- {
		s.Items[i].Global, s.Items[i].Private = true, !parent.inherited
	}
	s.parents = append(s.parents, parent)
	if s.Tool = lookupTool(parent.Name + " " + name); s.Tool != nil {
		if canonical, ok := strings.CutPrefix(s.Tool.Name, parent.Name+" "); ok && !strings.HasPrefix(canonical, "*") {
			name = canonical
		}
	} else if s.Tool = lookupTool(parent.Name + " *"); s.Tool == nil {
		s.Tool = &Tool{Name: parent.Name + " " + name, abbreviates: parent.abbreviates, wholeWords: parent.wholeWords}
	}
	s.Items = append(s.Items, Item{Text: name, Role: Subcommand, Arg: arg, Open: open})
}

func (s *Scan) addImpliedFlags(operand string, arg int) {
	if s.Tool == nil || len(operand) < 2 || (operand[0] != '+' && operand[0] != ':') {
		return
	}
	if option := s.Tool.option(operand[:1] + "*"); option != nil {
		s.addFlag(option, arg)
	}
}

func (s *Scan) assignOperandRoles(items []Item) {
	count := 0
	if s.Roles&Script != 0 {
		count++
	}
	n := count
	for i := range items {
		if items[i].Kind == Operand {
			count++
		}
	}
	if s.Roles&Dest != 0 {
		count++
	}
	for i := range items {
		item := &items[i]
		if item.Kind != Operand {
			continue
		}
		item.Role = Mentions
		if s.Tool != nil {
			item.Role = s.Tool.operandRole(n, count)
		}
		n++
		if key, _, ok := strings.Cut(item.Text, "="); ok && item.Role == Keyed {
			if option := s.Tool.option(key); option != nil {
				item.Role, item.Offset = option.role, len(key)+1
			}
		}
	}
}

func (s *Scan) find(spelling string) *toolOption {
	if s.Tool == nil {
		return nil
	}
	if option := s.Tool.option(spelling); option != nil {
		return option
	}
	for _, parent := range s.parents {
		if option := parent.option(spelling); option != nil && parent.inherited {
			return option
		}
	}
	return nil
}

// readFlags reads the flag word at *at, and moves *at past its values. It is
// false if an unknown part of the word hides which flags it holds.
func (s *Scan) readFlags(args []Arg, at *int) bool {
	text := args[*at].Text
	if text[1] == '-' || (s.Tool != nil && s.Tool.wholeWords) {
		return s.readLongFlag(args, at)
	}
	if name, _, _ := strings.Cut(text, "="); len(name) > 2 && s.find(name) != nil {
		return s.readLongFlag(args, at)
	}
	return s.readCluster(args, at)
}

func (s *Scan) readLongFlag(args []Arg, at *int) bool {
	arg := args[*at]
	name, _, attached := strings.Cut(arg.Text, "=")
	if len(name) > arg.Fixed {
		return false
	}
	valueStart := len(name) + 1
	if s.Tool != nil && s.Tool.wholeWords && strings.HasPrefix(name, "--") {
		name = name[1:]
	}
	option := s.find(name)
	if option != nil {
		s.addFlag(option, *at)
	} else {
		s.Items = append(s.Items, Item{Kind: Flag, Text: name, Arg: *at, Unlisted: true})
		option = s.addCompletions(name, *at)
	}
	if attached {
		s.addValue(option, args, *at, valueStart)
	} else {
		s.addSeparateValues(option, args, at)
	}
	return true
}

// addCompletions adds every option that name may be short for, and returns it
// if there is just one.
func (s *Scan) addCompletions(name string, arg int) *toolOption {
	if !s.Abbreviates() || len(name) < 3 {
		return nil
	}
	options := s.Tool.completions(name)
	for _, option := range options {
		s.addFlag(option, arg)
	}
	if len(options) != 1 {
		return nil
	}
	return options[0]
}

func (s *Scan) readCluster(args []Arg, at *int) bool {
	arg := args[*at]
	for i := 1; i < len(arg.Text); i++ {
		if i >= arg.Fixed {
			return false
		}
		letter := arg.Text[i]
		option := s.find("-" + arg.Text[i:i+1])
		switch {
		case option != nil:
			s.addFlag(option, *at)
		case 'a' <= letter|0x20 && letter|0x20 <= 'z', s.Tool != nil && i > 1 && '0' <= letter && letter <= '9':
			s.Items = append(s.Items, Item{Kind: Flag, Text: "-" + arg.Text[i:i+1], Arg: *at, Unlisted: true})
			continue
		case i == 1 && s.Tool != nil && len(arg.Text) > 2 && strings.Trim(arg.Text[1:], "0123456789") != "":
			s.Items = append(s.Items, Item{Kind: Flag, Text: arg.Text[:2], Arg: *at, Unlisted: true})
			continue
		case i == 1:
			s.Items = append(s.Items, Item{Kind: Flag, Text: arg.Text, Arg: *at, Unlisted: true})
			return true
		default:
			s.addValue(nil, args, *at, i+skipEquals(arg.Text[i:]))
			return true
		}
		if option.values == 0 && !option.attachedOnly {
			continue
		}
		if rest := arg.Text[i+1:]; rest != "" {
			s.addValue(option, args, *at, i+1+skipEquals(rest))
		} else {
			s.addSeparateValues(option, args, at)
		}
		return true
	}
	return true
}

func skipEquals(text string) int {
	return len(text) - len(strings.TrimPrefix(text, "="))
}

func (s *Scan) addFlag(option *toolOption, arg int) {
	s.Roles |= option.role
	for _, name := range option.means {
		s.Items = append(s.Items, Item{
			Kind: Flag, Text: name, Role: option.role, Arg: arg,
			Switch: option.values == 0 && !option.attachedOnly,
		})
	}
}

func (s *Scan) addSeparateValues(option *toolOption, args []Arg, at *int) {
	for n := 0; option != nil && n < option.values && *at+1 < len(args); n++ {
		*at++
		s.addValue(option, args, *at, 0)
		if n < option.values-1 {
			s.Items[len(s.Items)-1].Role = 0
		}
	}
}

func (s *Scan) addValue(option *toolOption, args []Arg, arg, offset int) {
	role := Mentions
	if option != nil {
		role = option.role
	}
	s.Items = append(s.Items, Item{Kind: Value, Text: args[arg].Text[offset:], Role: role, Arg: arg, Offset: offset})
}
