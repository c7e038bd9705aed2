package fspath

import (
	"flag"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
	"pgregory.net/rapid"
)

func init() { _ = flag.Set("rapid.seed", "1") }

func TestWhatAStateTells(t *testing.T) {
	root := New([]string{"/home/dev/.ssh", "/src/*/.env*", "/var/**/key"}, false)
	type facts struct{ matched, live, anchored, deep bool }
	for path, want := range map[string]facts{
		"/":                  {live: true, anchored: true},
		"/etc":               {},
		"/home/dev":          {live: true, anchored: true},
		"/home/dev/.ssh":     {matched: true, live: true, anchored: true},
		"/home/dev/.ssh/a/b": {matched: true, live: true, anchored: true},
		"/home/dev/.SSH":     {},
		"/src/app":           {live: true, anchored: true},
		"/src/app/.env.test": {matched: true, live: true, anchored: true},
		"/src/app/lib":       {},
		"/var/a/b":           {live: true, deep: true},
		"/var/key":           {matched: true, live: true, anchored: true, deep: true},
	} {
		s := root.At(path)
		if got := (facts{s.Matched(), s.Live(), s.Anchored(), s.Deep()}); got != want {
			t.Errorf("%s: got %+v, want %+v", path, got, want)
		}
	}
	if (State{}).At("/a").Live() {
		t.Error("the zero State is live")
	}
	if !New([]string{"/Src/*.Key"}, true).At("/sRC/A.KEY").Matched() {
		t.Error("case was not folded")
	}
}

func TestNames(t *testing.T) {
	root := New([]string{"/a/x", `/b\*/y`, "/a/*.go"}, false)
	if names, all := root.Names(); !all || !slices.Equal(names, []string{"a", "b*"}) {
		t.Errorf("at /: got %q, %v", names, all)
	}
	if names, all := root.Step("a").Names(); all || !slices.Equal(names, []string{"x"}) {
		t.Errorf("at /a: got %q, %v", names, all)
	}
}

func pathOf(names ...string) *rapid.Generator[string] {
	return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(names), 1, 4), func(names []string) string { return "/" + strings.Join(names, "/") })
}

var (
	patterns = rapid.SliceOfN(pathOf("a", "b", "*", "**", "a*", "*b", "?", "[a-b]", "[!a]*", `\*`, "é?"), 1, 3)
	paths    = pathOf("a", "b", "ab", "bab", "*", "éé")
)

func TestAgreesWithDoublestar(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		list, path := patterns.Draw(t, "patterns"), paths.Draw(t, "path")
		want := slices.ContainsFunc(list, func(pattern string) bool {
			// A last name makes a match of any folder above it count.
			return doublestar.MatchUnvalidated(pattern+"/**/last", path+"/last")
		})
		if got := New(list, false).At(path).Matched(); got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestRestsCarryAMatchToAnotherFolder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		state := New(patterns.Draw(t, "patterns"), false).At(paths.Draw(t, "folder"))
		var moved []string
		for _, rest := range state.Rests() {
			moved = append(moved, "/moved"+rest)
		}
		below := paths.Draw(t, "below")
		if got, want := New(moved, false).At("/moved"+below).Matched(), state.At(below).Matched(); got != want {
			t.Fatalf("%q: got %v, want %v", moved, got, want)
		}
	})
}

func TestEscapeMatchesOnlyThePath(t *testing.T) {
	const path = `/a*/[b]?/{c,d}\`
	pattern := Escape(path)
	if plain, literal := Unescape(pattern); !literal || plain != path {
		t.Errorf("Unescape(%q) = %q, %v", pattern, plain, literal)
	}
	if root := New([]string{pattern}, false); !root.At(path).Matched() || root.At(`/ax/bx/c\`).Live() {
		t.Errorf("%q is not literal", pattern)
	}
}

func TestExpandBraces(t *testing.T) {
	for pattern, want := range map[string][]string{
		"/a":           {"/a"},
		"/{a,b}/{,c}":  {"/a/", "/a/c", "/b/", "/b/c"},
		"/{a,{b,c}d}":  {"/a", "/bd", "/cd"},
		`/\{a,b\}[{,]`: {`/\{a,b\}[{,]`},
	} {
		if got, ok := ExpandBraces(pattern); !ok || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", pattern, got, ok)
		}
	}
	if _, ok := ExpandBraces(strings.Repeat("{a,b}", 40)); ok {
		t.Error("2^40 alternatives were accepted")
	}
}

func TestMayMatchNeverRulesOutAMatch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	pick := func(parts ...string) (text string) {
		for range 1 + random.IntN(4) {
			text += parts[random.IntN(len(parts))]
		}
		return text
	}
	ruledOut := 0
	for range 20_000 {
		pattern := pick("a", "b", ".", "*", "?", "/", "/**/", "[!a]", `\*`, "{a,bb}", "{,a/b}", "{a{b,*},.}")
		name := path.Clean("/" + pick("a", "b", "bb", ".a", "*", "/"))
		alternatives, _ := ExpandBraces(pattern)
		if !MayMatch(pattern, name) {
			if ruledOut++; New(alternatives, false).At(name).Matched() {
				t.Fatalf("%q matches %q", pattern, name)
			}
		}
	}
	if ruledOut == 0 {
		t.Error("it rules nothing out")
	}
}
