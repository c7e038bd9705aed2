package toolspec

import (
	"slices"
	"strings"
)

// readFlags reads the flag word at *at, and moves *at past its values. It is
// false if an unknown part of the word hides which flags it holds.
func (s *Scan) readFlags(args []Arg, at *int) bool {
	text := args[*at].Text
	name, _, _ := strings.Cut(text, "=")
	if text[1] == '-' || (len(name) > 2 && s.find(name) != nil) {
		return s.readLongFlag(args, at)
	}
	first := s.find(text[:2])
	switch {
	case first != nil && first.arity == attachedOnly:
	case s.Tool.is(wholeWords):
		return s.readLongFlag(args, at)
	case first == nil && s.guessesOptions() && isOneWord(name[1:]) && s.readLongFlag(args, at):
		s.Items[slices.IndexFunc(s.Items, func(item Item) bool { return item.Arg == *at })].Joined = true
		return true
	}
	return s.readCluster(args, at)
}

// guessesOptions reports whether the table knows too little of the tool to
// tell a cluster from a word.
func (s *Scan) guessesOptions() bool {
	return s.Tool == nil || s.Tool.PathRole()&Mentions != 0
}

func (s *Scan) readLongFlag(args []Arg, at *int) bool {
	arg := args[*at]
	name, _, attached := strings.Cut(arg.Text, "=")
	if len(name) > arg.Fixed {
		return false
	}
	valueStart := len(name) + 1
	// Go's flag package, and its like, take two dashes for one.
	if s.Tool.is(wholeWords) && strings.HasPrefix(name, "--") && s.find(name) == nil {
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
	if !s.Abbreviates() || len(name) < 3 || name[1] != '-' {
		return nil
	}
	options := s.Tool.completions(name)
	for _, parent := range s.parents {
		if parent.is(inherited) {
			options = append(options, parent.completions(name)...)
		}
	}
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
		case isLetter(letter), s.Tool != nil && i > 1 && '0' <= letter && letter <= '9':
			s.Items = append(s.Items, Item{Kind: Flag, Text: "-" + arg.Text[i:i+1], Arg: *at, Unlisted: true})
			continue
		case i == 1 && s.Tool != nil && len(arg.Text) > 2 && !isNumber(arg.Text[1:]):
			s.Items = append(s.Items, Item{Kind: Flag, Text: arg.Text[:2], Arg: *at, Unlisted: true})
			continue
		case i == 1:
			s.Items = append(s.Items, Item{Kind: Flag, Text: arg.Text, Arg: *at, Unlisted: true})
			return true
		default:
			s.addValue(nil, args, *at, i+skipEquals(arg.Text[i:]))
			return true
		}
		rest := arg.Text[i+1:]
		switch {
		case strings.HasPrefix(rest, "="):
			s.addValue(option, args, *at, i+2)
		case option.arity == noValue, option.arity == number && rest != "" && !isNumber(rest):
			continue
		case rest != "":
			s.addValue(option, args, *at, i+1)
		default:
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
		s.Items = append(s.Items, Item{Kind: Flag, Text: name, Role: option.role, Arg: arg, Switch: option.arity == noValue})
	}
}

func (s *Scan) addSeparateValues(option *toolOption, args []Arg, at *int) {
	if option == nil {
		return
	}
	for n := option.arity.words(args[*at+1:]); n > 0; n-- {
		*at++
		s.addValue(option, args, *at, 0)
		if n > 1 {
			s.Items[len(s.Items)-1].Role = 0
		}
	}
}

// words returns how many of the words after an option are its values.
func (a arity) words(rest []Arg) int {
	switch {
	case len(rest) == 0:
		return 0
	case a == twoValues:
		return min(2, len(rest))
	case a == oneValue, a == number && isNumber(rest[0].Text):
		return 1
	case a == suffix && len(rest) > 2 && (rest[0].Text == "" || Listed(".bak .backup .old .orig .tmp", rest[0].Text)):
		// A script and a file must remain: read as GNU does, they would both be files.
		return 1
	}
	return 0
}

func (s *Scan) addValue(option *toolOption, args []Arg, arg, offset int) {
	role := Mentions
	if option != nil {
		role = option.role
	}
	s.Items = append(s.Items, Item{Kind: Value, Text: args[arg].Text[offset:], Role: role, Arg: arg, Offset: offset, Data: true})
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
