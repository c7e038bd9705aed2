package toolspec

import (
	"slices"
	"strings"
)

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
	// Data says that the tool takes the word for no option, whatever it looks
	// like, and hands it to no other program.
	Data bool
	// Joined says of a flag such as -Dname that it may also be its first letter
	// with a value.
	Joined bool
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
	s := &Scan{Tool: lookupTool(withoutVersion(name)), Items: make([]Item, 0, len(args)+2)}
	open, firstOperand := true, 0
	for i := 0; i < len(args); i++ {
		text := args[i].Text
		switch {
		case open && (text == "--" || (text == "--end-of-options" && s.ObeysFolder())):
			open = false
			s.Items = append(s.Items, Item{Kind: Separator, Text: "--", Arg: i})
		case open && s.startsFlag(text) && s.readFlags(args, &i):
		case s.Tool != nil && s.Tool.operandRole(0, 0) == Subcommand:
			s.enterSubcommand(text, i, open)
			firstOperand = len(s.Items)
		default:
			s.Items = append(s.Items, Item{Text: text, Arg: i, Open: open})
			s.addImpliedFlags(text, i)
			open = open && !s.Tool.is(stops|closes)
		}
	}
	s.assignOperandRoles(s.Items[firstOperand:])
	s.addDoubts(args)
	return s
}

func (s *Scan) startsFlag(text string) bool {
	return len(text) > 1 && (text[0] == '-' || (text[0] == '+' && s.Tool.is(plusOptions)))
}

// Abbreviates reports whether the tool takes a long option that is cut short.
func (s *Scan) Abbreviates() bool {
	return s.Tool.is(abbreviates)
}

// HandsOn reports whether the tool's last words are for a program that it runs.
func (s *Scan) HandsOn() bool {
	return s.Tool.is(stops)
}

// HasSubcommand reports whether one of the items is a subcommand.
func (s *Scan) HasSubcommand() bool {
	return len(s.parents) > 0
}

// ObeysFolder reports whether a config file in the tool's directory can make
// it run programs.
func (s *Scan) ObeysFolder() bool {
	return len(s.parents) > 0 && s.parents[0].is(obeysFolder)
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
		s.Items[i].Global, s.Items[i].Private = true, !parent.is(inherited)
	}
	s.parents = append(s.parents, parent)
	if s.Tool = lookupTool(parent.Name + " " + name); s.Tool != nil {
		if canonical, ok := strings.CutPrefix(s.Tool.Name, parent.Name+" "); ok && !strings.HasPrefix(canonical, "*") {
			name = canonical
		}
	} else if s.Tool = lookupTool(parent.Name + " *"); s.Tool == nil {
		s.Tool = &Tool{Name: parent.Name + " " + name, style: parent.style & (abbreviates | wholeWords)}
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
		handedOn := s.Tool == nil || s.Tool.is(stops) || item.Role&(Mentions|ShellText) != 0
		item.Data = !item.Open && !handedOn
	}
}

// addDoubts gives a word the roles that it has in another reading of the line.
func (s *Scan) addDoubts(args []Arg) {
	pastOperand := false
	for i := range s.Items {
		item := &s.Items[i]
		switch {
		case item.Kind == Flag || item.Role == Subcommand:
			continue
		case s.Tool.is(responseFiles) && strings.HasPrefix(args[item.Arg].Text, "@"):
			item.Role, item.Offset = Reads|Execs, len("@")
		case item.Kind == Operand && i > 0 && s.Items[i-1].Unlisted && item.Role == 0 && soundsLikeFile(s.Items[i-1].Text):
			// It may be the value of an option that is newer than the table.
			item.Role = Mentions
		case item.Kind == Value && item.Offset == 0 && item.Role == 0 && pastOperand && s.Tool.operandRole(0, 0) == Reads:
			// BSD's plain readers take no option after an operand.
			item.Role = Mentions
		}
		if item.Role&Mentions != 0 && namesEnvFile(args, item) {
			item.Role = Loads
		}
		pastOperand = pastOperand || (item.Kind == Operand && s.Tool != nil)
	}
}

// namesEnvFile reports whether the item is the value of the option with which
// many programs load their settings.
func namesEnvFile(args []Arg, item *Item) bool {
	flag, _, attached := strings.Cut(args[item.Arg].Text, "=")
	switch {
	case attached && item.Kind == Operand && isEnvFileOption(flag):
		item.Offset = len(flag) + len("=")
		return true
	case item.Offset > 0:
		return isEnvFileOption(flag)
	}
	if item.Arg == 0 {
		return false
	}
	// As in "npx dotenv -e .env".
	behindLoader := slices.ContainsFunc(args[:min(item.Arg, 3)], func(arg Arg) bool { return Listed("dotenv dotenv-cli dotenvx env-cmd", arg.Text) })
	before := args[item.Arg-1].Text
	return isEnvFileOption(before) || (behindLoader && Listed("-e -f", before))
}

func soundsLikeFile(flag string) bool {
	return strings.HasSuffix(flag, "file") || strings.HasSuffix(flag, "-from") || strings.HasSuffix(flag, "-key")
}

func isEnvFileOption(flag string) bool {
	return strings.HasPrefix(flag, "--") && Listed("--env-file --envfile --env-file-if-exists --dotenv", flag)
}

func (s *Scan) find(spelling string) *toolOption {
	if s.Tool == nil {
		return nil
	}
	if option := s.Tool.option(spelling); option != nil {
		return option
	}
	for _, parent := range s.parents {
		if option := parent.option(spelling); option != nil && parent.is(inherited) {
			return option
		}
	}
	return nil
}
