package shparse

import (
	"slices"
	"strings"
)

const (
	maxPlaces = 16
	maxMoves  = 16
)

// places is a set of directories, as in [Command.Moves]. It is never changed.
// Nil is the empty set: the point is not reached.
type places struct {
	chains [][]Word
}

var (
	unknownDirectory = Word{Text: "$PWD", Unknown: true, traits: produced}

	firstDirectory = &places{chains: [][]Word{{}}}
	anywhere       = &places{chains: [][]Word{{unknownDirectory}}}
)

func (p *places) moves() [][]Word {
	if p == firstDirectory {
		return nil
	}
	return p.chains
}

func (p *places) has(chain []Word) bool {
	return slices.ContainsFunc(p.chains, func(own []Word) bool { return slices.Equal(own, chain) })
}

// lost reports whether the set holds a directory of which nothing is known.
func (p *places) lost() bool { return p.has(anywhere.chains[0]) }

// union returns p itself if q adds nothing.
func (p *places) union(q *places) *places {
	if p == nil {
		return q
	}
	if q == nil || q == p {
		return p
	}
	for _, chain := range q.chains {
		if len(p.chains) >= maxPlaces {
			chain = anywhere.chains[0]
		}
		if !p.has(chain) {
			p = &places{chains: extended(p.chains, chain)}
		}
	}
	return p
}

// after returns the places that "cd dir" leads to.
func (p *places) after(dir Word) *places {
	if dir == unknownDirectory {
		return anywhere
	}
	if dir.fixed() && (strings.HasPrefix(dir.Text, "/") || dir.Base == Home) {
		return &places{chains: [][]Word{{dir}}}
	}
	var moved *places
	for _, chain := range p.chains {
		if len(chain) < maxMoves {
			moved = moved.union(&places{chains: [][]Word{extended(chain, dir)}})
		} else {
			moved = moved.union(anywhere)
		}
	}
	return moved
}

// plain reports whether the line can't have put a blank or a glob into $PWD.
func (p *places) plain() bool {
	for _, chain := range p.chains {
		for _, dir := range chain {
			if dir.Pattern != "" || dir.Unknown && dir.Base == NoBase ||
				dir.Unknown && strings.ContainsAny(dir.Rest, splitBytes) ||
				!dir.Unknown && strings.ContainsAny(dir.Text, splitBytes) {
				return false
			}
		}
	}
	return true
}

// outcome is where the shell is after a command, by its exit status.
type outcome struct {
	ok, failed *places
}

func (o outcome) either() *places { return o.failed.union(o.ok) }

func (o outcome) or(other outcome) outcome {
	return outcome{o.ok.union(other.ok), o.failed.union(other.failed)}
}

func (w *walker) stay() outcome { return outcome{w.at, w.at} }

// moveTo ignores the empty set: code that is never reached is judged too.
func (w *walker) moveTo(p *places) {
	if p != nil {
		w.at, w.visited = p, w.visited.union(p)
	}
}

// changeDirectory follows cd, pushd and popd.
func (w *walker) changeDirectory(name string, args []Word) outcome {
	for name == "cd" && len(args) > 0 && args[0].fixed() && isOption(args[0].Text) {
		option := args[0].Text
		if option != "--" && strings.Trim(option, "-LPe") != "" {
			break
		}
		if args = args[1:]; option == "--" {
			break
		}
	}
	dir := unknownDirectory
	switch {
	case !w.afford(len(w.at.chains) * copyCost):
	case name == "cd" && len(args) == 0 && w.isInherited("HOME"):
		dir = Word{Text: "~", Base: Home, NotFlag: true}
	case name == "popd" || len(args) != 1 || strings.HasPrefix(args[0].Text, "-"):
	case name == "pushd" && strings.HasPrefix(args[0].Text, "+"):
	case w.isInherited("CDPATH") && w.options&oddDirectories == 0, strings.HasPrefix(args[0].Text, "/"):
		dir = args[0]
	}
	return outcome{ok: w.at.after(dir), failed: w.at}
}

// relocated drops the base of a word that was expanded in another directory.
func (w *walker) relocated(word Word, origin *places) Word {
	if origin == w.at {
		return word
	}
	if word.Base == Cwd || word.Base == GitRoot {
		word.Base, word.Rest = NoBase, ""
	}
	if word.Pattern != "" && word.Base == NoBase && !strings.HasPrefix(word.Text, "/") {
		word.Unknown = true
	}
	return word
}

func (w *walker) allRelocated(words []Word, origin *places) []Word {
	if origin == w.at {
		return words
	}
	moved := make([]Word, len(words))
	for i, word := range words {
		moved[i] = w.relocated(word, origin)
	}
	return moved
}
