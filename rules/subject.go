package rules

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// arg is one entry of the list that a pattern takes words from.
type arg struct {
	toolspec.Item
	word *shparse.Word
	// mayBeFlag says that the shell may turn it into flags.
	mayBeFlag bool
	// mayBeValue says that it looks like the first operand, but may be the value
	// of a flag that we don't know.
	mayBeValue bool
}

// value returns the word, or the part of it that the arg stands for.
func (a *arg) value() *shparse.Word {
	if a.Text == a.word.Text {
		return a.word
	}
	return &shparse.Word{Text: a.Text, Unknown: a.word.Unknown}
}

// subject is a command being judged, with the views of it that rules need.
// Each view is built when the first rule asks for it.
type subject struct {
	*effects.Call
	// uncertain says that the shell may change a word, and unknown that the
	// line doesn't tell how.
	uncertain, unknown bool
	// ambiguous says that an operand may be a flag's value. [subject.asMeant] sets it.
	ambiguous bool

	written, meant []arg
}

func newSubject(cmd *shparse.Command, place effects.Place) *subject {
	s := &subject{Call: effects.NewCall(cmd, place)}
	for i := range s.arguments() {
		word := &cmd.Words[i+1]
		s.uncertain = s.uncertain || effects.Uncertain(word)
		s.unknown = s.unknown || (word.Unknown && word.Base == shparse.NoBase)
	}
	return s
}

func (s *subject) arguments() []shparse.Word {
	if len(s.Cmd.Words) == 0 {
		return nil
	}
	return s.Cmd.Words[1:]
}

// asWritten returns the arguments as they stand in the line.
func (s *subject) asWritten() []arg {
	words := s.arguments()
	if s.written != nil || len(words) == 0 {
		return s.written
	}
	s.written = make([]arg, 0, len(words))
	for i := range words {
		if !words[i].Appended {
			s.written = append(s.written, arg{Item: toolspec.Item{Text: words[i].Text, Arg: i}, word: &words[i]})
		}
	}
	if isFlag(words[0].Text) {
		for _, item := range s.Scan().Items {
			if item.Global && item.Kind == toolspec.Value && item.Arg < len(s.written) {
				s.written[item.Arg].Global = true
			}
		}
	}
	return s.written
}

// asMeant returns the arguments in their plainest spelling.
func (s *subject) asMeant() []arg {
	if s.meant != nil {
		return s.meant
	}
	words := s.arguments()
	s.meant = make([]arg, 0, len(s.Scan().Items))
	renamed, pastOptions := false, false
	for _, item := range s.Scan().Items {
		word := &words[item.Arg]
		if item.Role&toolspec.GitConfig != 0 && item.Kind == toolspec.Value {
			renamed = renamed || strings.HasPrefix(strings.ToLower(item.Text), "alias.")
		}
		if renamed && item.Role == toolspec.Subcommand {
			// An alias that the command defines may stand for anything.
			word = &shparse.Word{Text: item.Text, Unknown: true, Splits: true}
			s.uncertain = true
		}
		a := arg{Item: item, word: word, mayBeFlag: effects.MayBeFlag(item, word)}
		if item.Kind == toolspec.Operand && !pastOptions {
			last := len(s.meant) - 1
			a.mayBeValue = last >= 0 && s.meant[last].Kind == toolspec.Flag && s.meant[last].Unlisted && item.Arg < len(words)-1
			s.ambiguous, pastOptions = s.ambiguous || a.mayBeValue, !a.mayBeValue
		}
		s.meant = append(s.meant, a)
	}
	return s.meant
}

// namesFile reports whether word leads to file from wherever the command may run.
func (s *subject) namesFile(word *shparse.Word, file string) bool {
	wanted := effects.WordOf(file)
	want, ok := s.Place.Resolve(s.Place.Dir, &wanted)
	paths, known := s.Paths(word, nil)
	return ok && known && !slices.ContainsFunc(paths, func(found effects.Path) bool { return found.Real() != want.Real() })
}

// fitsHead reports whether the pattern's first token takes the command under name.
func (s *subject) fitsHead(p *pattern, name string) bool {
	if p.headPath == "" {
		return p.head.has(name)
	}
	return s.Name == p.headPath || (s.Name != s.Base && s.namesFile(&s.Cmd.Words[0], p.headPath))
}
