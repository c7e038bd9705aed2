package effects

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

func joinedPath(parts ...string) *rapid.Generator[string] {
	return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(parts), 1, 4), func(names []string) string { return "/" + strings.Join(names, "/") })
}

func TestAPatternCoversItsMatchesAndAllBelowThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := joinedPath("a", "b", ".e*", "*.k", "?", "{a,b/a}", "x{,.k}", "**/a", "[!a]").Draw(t, "pattern")
		name := joinedPath("a", "b", ".env", "x", "x.k").Draw(t, "name")
		want := false
		for above := name; above != "/"; above = filepath.Dir(above) {
			want = want || doublestar.MatchUnvalidated(text, above)
		}
		pattern := NewPattern(text)
		if got := pattern.Covers(name); got != want {
			t.Fatalf("Covers is %v, want %v", got, want)
		}
		for above := filepath.Dir(name); want && above != "/" && !pattern.Covers(above); above = filepath.Dir(above) {
			if below, _ := pattern.Below(above); !below {
				t.Fatalf("the match is not below %s", above)
			}
		}
		if want && !pattern.Meets(name) {
			t.Fatal("the match, as a glob, does not meet the pattern")
		}
	})
}

func TestBelow(t *testing.T) {
	for _, c := range []struct {
		pattern, dir  string
		below, hidden bool
	}{
		{"/h/.ssh", "/h", true, true},
		{"/h/.ssh", "/h/src", false, false},
		{"/h/{.ssh,keys}", "/", true, false},
		{"/h/.x/{a,b/c}", "/h/.x/b", true, false},
		{"/h/.x/{a,b/c}", "/h/.x/d", false, false},
		{"/p/**/.env", "/p/a/b", true, true},
	} {
		if below, hidden := NewPattern(c.pattern).Below(c.dir); below != c.below || hidden != c.hidden {
			t.Errorf("%+v: got %v, %v", c, below, hidden)
		}
	}
}

func TestAShellGlobSkipsHiddenNames(t *testing.T) {
	pattern := NewPattern("/p/**/.env")
	for glob, want := range map[string]bool{"/p/.e*": true, "/p/*/.???": true, "/p/*": false, "/p/.git*": false, "/q/.*": false} {
		if got := pattern.Meets(glob); got != want {
			t.Errorf("%s: got %v", glob, got)
		}
	}
}
