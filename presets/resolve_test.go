package presets

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bmatcuk/doublestar/v4"
	"pgregory.net/rapid"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// A scratch is a temp folder that holds "home" and "project".
type scratch struct {
	testing.TB
	dir string
}

// newScratch makes each folder, and each link written "name -> target".
func newScratch(t testing.TB, items ...string) scratch {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	s := scratch{t, dir}
	s.must(err)
	for _, item := range append(items, "home", "project") {
		if name, target, isLink := strings.Cut(item, " -> "); isLink {
			s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
			s.must(os.Symlink(target, s.path(name)))
		} else {
			s.must(os.MkdirAll(s.path(item), 0o755))
		}
	}
	return s
}

func (s scratch) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s scratch) path(name string) string { return filepath.Join(s.dir, name) }

func (s scratch) place(root string) Place { return Place{Root: s.path(root), Home: s.path("home")} }

func (s scratch) resolve(root string, allow, deny string) sandbox.Policy {
	s.Helper()
	policy, err := resolve(schema.Preset{Write: access(allow, deny)}, nil, s.place(root))
	s.must(err)
	return policy
}

// expect compares paths with a blank-separated list, relative to the scratch.
func (s scratch) expect(got []string, want string) {
	s.Helper()
	var paths []string
	for name := range strings.FieldsSeq(want) {
		paths = append(paths, s.path(name))
	}
	if !slices.Equal(got, sortedSet(paths)) {
		s.Errorf("got  %s\nwant %s", strings.ReplaceAll(strings.Join(got, " "), s.dir+"/", ""), want)
	}
}

func texts(list string) (items []schema.Text) {
	for value := range strings.FieldsSeq(list) {
		items = append(items, schema.Text{Value: value, Pos: schema.Pos{File: "runok.yml", Line: 7}})
	}
	return items
}

func access(allow, deny string) schema.Access {
	return schema.Access{Allow: schema.List{Set: allow != "", Items: texts(allow)}, Deny: texts(deny)}
}

func TestWriteRoots(t *testing.T) {
	s := newScratch(t, "project/build", "project/out -> build", "home/cache", "home/link -> ../data", "data", "alias -> project")
	t.Setenv("SET", s.path("data"))
	t.Setenv("EMPTY", "")
	for allow, want := range map[string]string{
		". ./build":                             "project",
		"out":                                   "project/build",
		"build/**":                              "project/build",
		"missing":                               "project/missing",
		"~ ~/link/new":                          "home data/new",
		"../data":                               "data",
		"${SET} ${EMPTY}/x ${EMPTY:-}":          "data",
		"${SET}/missing":                        "",
		"${EMPTY:-${UNSET_TOO:-~/cache}}":       "home/cache",
		"${SET:-${UNSET_TOO}} ${EMPTY:-~/new}/": "data home/new",
	} {
		s.expect(s.resolve("alias", allow, "").Write.Roots, want)
	}
}

func resolve(p schema.Preset, defs *schema.Definitions, at Place) (sandbox.Policy, error) {
	return NewResolver(defs, at).Resolve(p)
}

func TestOnlyAPresetsOwnWriteRootsBecomeReadable(t *testing.T) {
	s := newScratch(t, "home/cache", "project/public", "project/secret")
	limited, err := resolve(schema.Preset{Read: access("public", ""), Write: access(". ~/cache", "")}, nil, s.place("project"))
	s.must(err)
	s.expect(limited.Read.Roots, "home/cache project/public")
	s.expect(Merge(limited, s.resolve("project", "secret", "")).Read.Roots, "home/cache project/public")
}

func TestAnyHostIsStillAList(t *testing.T) {
	got, err := resolve(schema.Preset{Network: schema.Network{Hosts: access("*", "")}}, nil, Place{})
	if want := [][]string{{"*"}}; err != nil || !reflect.DeepEqual(got.Network.Hosts.Allow, want) {
		t.Errorf("got %+v, %v", got.Network, err)
	}
}

func TestPathReferences(t *testing.T) {
	s := newScratch(t, "home/there")
	defs := &schema.Definitions{Paths: map[string][]schema.Text{"caches": texts("~/there ~/missing ~/made/")}}
	preset := schema.Preset{Write: access("<path:caches>", ""), Read: access("", "<path:caches>")}
	policy, err := resolve(preset, defs, s.place("project"))
	s.must(err)
	s.expect(policy.Write.Roots, "home/there home/made")
	s.expect(policy.MakeRoots, "home/made")
	s.expect(policy.Read.Deny, "home/there home/missing home/made")

	s.must(os.Mkdir(s.path("home/made"), 0o755))
	if again, _ := resolve(preset, defs, s.place("project")); !reflect.DeepEqual(again, policy) {
		t.Error("making a root changed the policy")
	}
}

func TestDenies(t *testing.T) {
	s := newScratch(t, "home/.ssh -> ../keys", "keys", "project/a -> b", "project/b/conf -> ../c", "project/loop -> loop")
	t.Setenv("ODD", "x[1]")
	for deny, want := range map[string]string{
		".env* ./a/../z/ **/*.pem": "project/.env* project/z project/**/*.pem",
		"~/.ssh/**":                "home/.ssh/** keys/**",
		"a/conf":                   "project/a/conf project/b/conf project/c",
		"loop/x":                   "project/loop/x",
		"${ODD}/*":                 `project/x\[1\]/*`,
		"{,y/}{p,q}":               "project/{p,q} project/y/{p,q}",
		"{~/x,y/{1,2}} {p,q}":      "home/x project/y/1 project/y/2 project/{p,q}",
	} {
		s.expect(s.resolve("project", "", deny).Write.Deny, want)
	}
}

func TestRootWithGlobCharactersStaysLiteral(t *testing.T) {
	const root = `[a]{b,c}*\d`
	s := newScratch(t, root+"/real", root+"/link -> real")
	policy := s.resolve(root, ".", "link/.env*")
	s.expect(policy.Write.Roots, root)
	for name, want := range map[string]bool{root + "/link/.env.x": true, root + "/real/.env": true, "abd/link/.env": false} {
		matches := func(pattern string) bool { return doublestar.MatchUnvalidated(pattern, s.path(name)) }
		if slices.ContainsFunc(policy.Write.Deny, matches) != want {
			t.Errorf("%s: denied is not %v", name, want)
		}
	}
}

func TestLiteral(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOfN(rapid.RuneFrom([]rune(`a*?[]{},\!^-é`)), 1, 6, -1)
		name, other := "/"+text.Draw(t, "name"), "/"+text.Draw(t, "other")
		matched, err := doublestar.Match(fspath.Escape(name), other)
		if fixed, glob := splitFixed(fspath.Escape(name)); err != nil || matched != (name == other) || fixed != name || glob != "" {
			t.Fatalf("%q against %q: %v, %v; split as %q, %q", fspath.Escape(name), other, matched, err, fixed, glob)
		}
		if !doublestar.MatchUnvalidated(fspath.Escape(name), name) {
			t.Fatalf("%q misses itself", name)
		}
	})
}

func TestWithoutARoot(t *testing.T) {
	s := newScratch(t)
	policy, err := resolve(schema.Preset{Write: access(". build/", ".env*")}, nil, Place{Home: s.path("home")})
	s.must(err)
	s.expect(policy.Write.Roots, "")
	s.expect(policy.Write.Deny, "home/.env*")
	if !policy.Write.Limited {
		t.Error("an allow list that gives nothing became no limit")
	}
}

func TestMistakes(t *testing.T) {
	s := newScratch(t, "project/out -> ../home", "project/dangling -> ../nowhere", "sibling -> /")
	for want, presets := range map[string][]schema.Preset{
		"leads out of the project": {
			{Write: access("out", "")}, {Write: access("out/new/", "")}, {Write: access("dangling/", "")},
			{Read: access("./out", "")}, {Write: access("../sibling", "")},
		},
		"is not defined":   {{Read: access("", "<path:nope>")}, {Network: schema.Network{Hosts: access("<var:nope>", "")}}},
		"takes only paths": {{Write: access("build-*", "")}},
		"not a valid glob": {{Write: access("", "[a")}},
		"never closed":     {{Write: access("${A", "")}},
		"name of a variab": {{Write: access("", "${A-b}")}},
		"is not a host":    {{Network: schema.Network{Hosts: access("", "https://example.com")}}},
	} {
		for _, preset := range presets {
			_, err := resolve(preset, nil, s.place("project"))
			var mistake *schema.Error
			if !errors.As(err, &mistake) || mistake.Pos.Line != 7 || mistake.Fix == "" || !strings.Contains(mistake.Cause, want) {
				t.Errorf("got %v, want an error with a position and %q", err, want)
			}
		}
	}
	if _, err := Paths(texts("~/.ssh"), nil, Place{Root: s.path("project")}); err == nil {
		t.Error("a deny in an unknown home folder was dropped")
	}
}

func TestOtherKeys(t *testing.T) {
	s := newScratch(t)
	defs := &schema.Definitions{Vars: map[string]schema.Var{
		"mirrors": {Values: []schema.VarValue{{Text: schema.Text{Value: "B.example.com"}}}},
	}}
	got, err := resolve(schema.Preset{
		Network:       schema.Network{Hosts: access("<var:mirrors> a.example.com:443", "10.1.2.3/8")},
		Env:           access("*", "*_TOKEN"),
		Exec:          schema.Exec{Access: access("go ./tool ~/bin/x", "curl"), Check: schema.On, InstallScripts: schema.Off},
		Limits:        schema.Limits{Runtime: time.Minute, Download: 5},
		SignalOutside: schema.On,
	}, defs, s.place("project"))
	want := sandbox.Policy{
		Network: sandbox.Network{Hosts: sandbox.Names{Allow: [][]string{{"a.example.com:443", "b.example.com"}}, Deny: []string{"10.0.0.0/8"}}},
		Env:     sandbox.Names{Deny: []string{"*_TOKEN"}},
		Exec: sandbox.Exec{Check: true, NoInstallScripts: true, Programs: sandbox.Names{
			Allow: [][]string{{s.path("home/bin/x"), s.path("project/tool"), "go"}}, Deny: []string{"curl"},
		}},
		Limits:        sandbox.Limits{Runtime: time.Minute, Download: 5},
		SignalOutside: true,
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v, %v\nwant %+v", got, err, want)
	}
	if got, _ := resolve(schema.Preset{}, nil, Place{}); !reflect.DeepEqual(got, sandbox.Policy{}) {
		t.Errorf("an empty preset gave %+v", got)
	}
}

func BenchmarkResolve(b *testing.B) {
	s := newScratch(b, "project/.git/hooks", "home/.cache", "home/.config")
	allow, deny := ".", ".git/hooks .git/config .env*"
	for i := range 14 {
		allow += fmt.Sprintf(" ~/.cache/tool%d/", i)
	}
	for i := range 37 {
		deny += fmt.Sprintf(" ~/.config/tool%d/**", i)
	}
	preset, at := schema.Preset{Write: access(allow, deny)}, s.place("project")
	b.ReportAllocs()
	for b.Loop() {
		if _, err := resolve(preset, nil, at); err != nil {
			b.Fatal(err)
		}
	}
}
