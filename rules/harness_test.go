package rules

import (
	"fmt"
	"path"
	"strings"
	"testing"

	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// The project of the tests. No test needs it to exist.
const (
	sampleRoot = "/src/app"
	sampleHome = "/home/dev"
)

func sampleProject() Project {
	return Project{
		Root: sampleRoot, Home: sampleHome,
		Worktrees: func() []string { return []string{sampleRoot} },
		Paths: func(entries []schema.Text) (paths []string, err error) {
			for _, entry := range entries {
				name := strings.Replace(entry.Value, "~", sampleHome, 1)
				if !path.IsAbs(name) {
					name = path.Join(sampleRoot, name)
				}
				paths = append(paths, name)
			}
			return paths, nil
		},
	}
}

func compileYAML(t testing.TB, yaml string) (*Set, error) {
	t.Helper()
	config, _, err := schema.Decode("runok.yml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	return Compile(config, sampleProject())
}

func mustCompile(t testing.TB, yaml string) *Set {
	t.Helper()
	set, err := compileYAML(t, yaml)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// verdictOn returns the verdict on the command that decides line.
func verdictOn(set *Set, line string) *Verdict {
	return Strictest(set.Judge(shparse.Parse(line), Context{Dir: sampleRoot})).Deciding()
}

// expect judges lines, each written as "ACTION LINE".
func expect(t *testing.T, yaml string, cases ...string) {
	t.Helper()
	set := mustCompile(t, yaml)
	for _, c := range cases {
		want, line, _ := strings.Cut(c, " ")
		if v := verdictOn(set, strings.TrimSpace(line)); v.Action.String() != want {
			t.Errorf("%s: got %s (%s), want %s, with\n%s", line, v.Action, v.Reason, want, yaml)
		}
	}
}

// oneRule is a config with one rule, and a default that differs from it and from ask.
func oneRule(action schema.Action, pattern string) string {
	fallback := schema.Allow
	if action == schema.Allow {
		fallback = schema.Deny
	}
	return fmt.Sprintf("defaults: {action: %s}\nrules: [{%s: %q}]\n", fallback, action, pattern)
}
