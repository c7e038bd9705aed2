package sandbox

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
)

func mustCompileSeatbelt(t *testing.T, plan seatbeltPlan) *seatbeltProfile {
	t.Helper()
	profile, err := plan.compile()
	if err != nil {
		t.Fatal(err)
	}
	return profile
}

// RUNOK_UPDATE_GOLDEN=1 rewrites the files.
func TestSeatbeltGolden(t *testing.T) {
	for name, plan := range map[string]seatbeltPlan{
		"zero": {temp: "/var/folders/xy/T/runok-1"},
		"workspace": {
			writable: []string{"/Users/me/app", "/tmp"},
			policy: Policy{
				Read:    Files{Deny: []string{"/Users/me/.ssh/**", "/Users/me/*.pem", "/etc/secret"}},
				Write:   Files{Deny: []string{"/Users/me/app/.git/{hooks,config}", "/Users/me/app/.env*", "/Users/me/.config/runok"}},
				Network: Network{Off: true, Loopback: true},
			},
		},
		"locked": {
			temp: "/tmp/runok-1", proxyPort: 50000,
			programs: Names{Allow: [][]string{{"/bin/bash", "/usr/bin/git"}}, Deny: []string{"/usr/bin/curl"}},
			policy: Policy{
				Read:          Files{Limited: true, Roots: []string{"/Users/me/app"}},
				Network:       Network{Hosts: Names{Allow: [][]string{{"example.com"}}}},
				SignalOutside: true,
			},
		},
	} {
		profile := mustCompileSeatbelt(t, plan)
		got := profile.text.String()
		if name != "zero" {
			got = strings.TrimPrefix(got, seatbeltBase)
		}
		for i, value := range profile.params {
			got += fmt.Sprintf("; P%d=%s\n", i, value)
		}
		file := filepath.Join("testdata", "seatbelt", name+".sb")
		if os.Getenv("RUNOK_UPDATE_GOLDEN") == "1" {
			if err := os.WriteFile(file, []byte(got), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(file); err != nil || got != string(want) {
			t.Errorf("%s differs (%v); got:\n%s", file, err, got)
		}
	}
}

func TestSeatbeltTextIgnoresPaths(t *testing.T) {
	profile := func(dir string) *seatbeltProfile {
		return mustCompileSeatbelt(t, seatbeltPlan{
			writable: []string{dir}, programs: Names{Deny: []string{dir + "/tool"}},
			policy: Policy{Read: Files{Limited: true, Roots: []string{dir}, Deny: []string{dir + "/a/*"}}},
		})
	}
	const odd = "/x\"))\n(allow default) ; #|"
	plain, hostile := profile("/plain"), profile(odd)
	if plain.text.String() != hostile.text.String() {
		t.Errorf("a path changed the profile:\n%s", hostile.text.String())
	}
	if args := hostile.arguments(); !slices.ContainsFunc(args, func(arg string) bool { return strings.HasSuffix(arg, "="+odd) }) {
		t.Errorf("the path is not among %q", args[2:])
	}
}

func TestSeatbeltRegexMatchesWhatItsGlobDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	build := func(pieces ...string) (text string) {
		for range 1 + random.IntN(3) {
			text += "/"
			for range 1 + random.IntN(2) {
				text += pieces[random.IntN(len(pieces))]
			}
		}
		return text
	}
	matched := 0
	for range 3000 {
		pattern := build("a", "a", "B", ".", "é", "+", "(", "$", ",", `\*`, `\[`, `\\`, "*", "?", "[ab]", "[a-é]", `[\]^-]`, "[!aA/]", "{a,b/a}", "{a,{B,?}}")
		if random.IntN(3) == 0 {
			pattern = []string{"/**" + pattern, "/a/**" + pattern, pattern + "/**"}[random.IntN(3)]
		}
		globs, err := parseSeatbeltGlobs(pattern)
		if err != nil {
			t.Fatal(err)
		}
		compile := func(fold bool) *regexp.Regexp {
			return regexp.MustCompile("^" + seatbeltRegex(globs, fold) + "(/|$)")
		}
		exact, folded := compile(false), compile(true)
		for range 60 {
			name := build("a", "a", "a", "b", "B", ".", "é", "+", "(", "$", ",", "*", "[", "]", `\`, "-")
			if path.Clean(name) != name {
				continue
			}
			want := false
			for above := name; above != "/"; above = path.Dir(above) {
				want = want || doublestar.MatchUnvalidated(strings.TrimSuffix(pattern, "/**"), above)
			}
			// Only outside ASCII may the expression match more.
			if got := exact.MatchString(name); got != want && (want || !strings.Contains(name, "é")) {
				t.Fatalf("%q on %q: the glob says %v, %s says %v", pattern, name, want, exact, got)
			}
			if want {
				matched++
				if !folded.MatchString(strings.ToUpper(name)) {
					t.Fatalf("%s misses %q in upper case", folded, name)
				}
			}
		}
	}
	if matched < 1000 {
		t.Errorf("only %d names matched, too few to show anything", matched)
	}
}

func TestSeatbeltRefusesBadPatterns(t *testing.T) {
	for _, pattern := range []string{"relative", "/[a", "/" + strings.Repeat("{a,b}", 13)} {
		if _, err := (seatbeltPlan{policy: Policy{Write: Files{Deny: []string{pattern}}}}).compile(); err == nil {
			t.Errorf("%q was accepted", pattern)
		}
	}
}

// A field that is added to Policy fails this test until macOS deals with it.
func TestSeatbeltAccountsForEveryField(t *testing.T) {
	outsideTheProfile := []string{
		"Write.Limited", "Write.Roots", "MakeRoots", "Exec.Programs.Allow", "Exec.Programs.Deny", // looked up into the plan
		"Env.Allow", "Env.Deny", "Exec.NoInstallScripts", "Limits.Runtime", "Limits.FileSize", // applied by Run
		"PassEnv", "OwnFolders", // applied by Run too
		"SignalProject", // macOS can't tell whose a process is, so this opens nothing
	}
	// Some fields count only beside another.
	needs := map[string]Policy{"Read.Roots": {Read: Files{Limited: true}}, "Network.Connect.Sockets": {Network: Network{NoServices: true}}}
	for _, name := range []string{"Loopback", "ProjectServers", "Registries", "Connect.Ports", "Connect.Hosts"} {
		needs["Network."+name] = Policy{Network: Network{Off: true}}
	}
	effect := func(p Policy) string {
		return fmt.Sprint(mustCompileSeatbelt(t, seatbeltPlan{policy: p, writable: []string{"/a"}}).arguments(), seatbeltGaps(p, Options{}))
	}
	var visit func(kind reflect.Type, prefix string, index []int)
	visit = func(kind reflect.Type, prefix string, index []int) {
		for field := range kind.Fields() {
			name, index := prefix+field.Name, slices.Concat(index, field.Index)
			if field.Type.Kind() == reflect.Struct {
				visit(field.Type, name+".", index)
				continue
			}
			p := needs[name]
			for _, value := range []any{true, int64(1), []int{1}, []string{"/a/b"}, [][]string{{"a"}}} {
				if v := reflect.ValueOf(value); v.CanConvert(field.Type) {
					reflect.ValueOf(&p).Elem().FieldByIndex(index).Set(v.Convert(field.Type))
				}
			}
			if effect(p) == effect(needs[name]) && !slices.Contains(outsideTheProfile, name) {
				t.Errorf("%s is neither enforced nor refused", name)
			}
		}
	}
	visit(reflect.TypeFor[Policy](), "", nil)
}
