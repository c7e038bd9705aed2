package config

import (
	"embed"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/config/codec"
	"github.com/runok/runok/schema"
)

//go:generate go test -run TestCompiledPacksAreCurrent -update .

const (
	builtinPrefix = "builtin:"
	recommended   = "recommended"
	// mergedRecommended is the recommended pack merged with all that it extends,
	// which its Extends list. Most runs need nothing else.
	mergedRecommended = "*"
)

// packSources is parsed only to run the packs' tests and to compile them.
//
//go:embed builtin/*.yml
var packSources embed.FS

// compiledPacks is a series of "NAME LENGTH\n", each followed by that many
// bytes for the codec.
//
//go:embed builtin.bin
var compiledPacks string

func eachPack(yield func(name, encoded string) bool) {
	for rest := compiledPacks; rest != ""; {
		header, body, _ := strings.Cut(rest, "\n")
		name, digits, _ := strings.Cut(header, " ")
		length, _ := strconv.Atoi(digits)
		if !yield(name, body[:length]) {
			return
		}
		rest = body[length:]
	}
}

// Packs returns the names of the built-in packs.
func Packs() []string {
	var names []string
	for name := range eachPack {
		if name != mergedRecommended {
			names = append(names, name)
		}
	}
	return names
}

func unknownPack(ref schema.Text) error {
	return &schema.Error{
		Pos:   ref.Pos,
		Cause: "there is no built-in pack " + strconv.Quote(ref.Value),
		Fix:   "the packs are " + strings.Join(Packs(), ", "),
	}
}

// packs decodes each built-in pack at most once.
type packs map[string]*schema.Config

// get returns nil for a name that is no pack.
func (decoded packs) get(name string) *schema.Config {
	if config, ok := decoded[name]; ok {
		return config
	}
	for candidate, encoded := range eachPack {
		if candidate == name {
			decoded[name], _, _ = codec.Decode(encoded)
			break
		}
	}
	return decoded[name]
}

// stack is configs ready to merge, the weakest first.
type stack struct {
	configs []*schema.Config
	names   []string
}

// stack replaces each pack among files with what it extends and itself. A pack
// counts where it is first reached: a second copy would undo what the files in
// between redefined.
func (decoded packs) stack(files []*file) stack {
	var s stack
	for _, f := range files {
		if f.config != nil {
			s.configs, s.names = append(s.configs, f.config), append(s.names, f.name)
		} else {
			decoded.push(&s, f.name)
		}
	}
	return s
}

func (decoded packs) push(s *stack, ref string) {
	if slices.Contains(s.names, ref) {
		return
	}
	name := strings.TrimPrefix(ref, builtinPrefix)
	if name == recommended && !slices.ContainsFunc(s.names, isBuiltin) {
		merged := decoded.get(mergedRecommended)
		for _, part := range merged.Extends {
			s.names = append(s.names, part.Value)
		}
		s.configs = append(s.configs, merged)
		return
	}
	// A trust snapshot may name a pack that this release no longer has.
	if config := decoded.get(name); config != nil {
		for _, part := range config.Extends {
			decoded.push(s, part.Value)
		}
		s.configs, s.names = append(s.configs, config), append(s.names, ref)
	}
}

func isBuiltin(name string) bool { return strings.HasPrefix(name, builtinPrefix) }
