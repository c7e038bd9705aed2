package sandbox

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aymanbagabas/go-udiff"

	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/sandboxtest"
)

var update = flag.Bool("update", false, "rewrite the files in testdata/plans")

// TestGoldenPlans needs no kernel feature. To accept a change:
//
//	go test ./sandbox -run GoldenPlans -update
func TestGoldenPlans(t *testing.T) {
	t.Parallel()
	base := sandboxtest.DirIn(t, "/var/tmp")
	in := func(names ...string) (paths []string) {
		for _, name := range names {
			paths = append(paths, filepath.Join(base, name))
		}
		return paths
	}
	for _, file := range in("app/.git/config", "app/.env", "app/src/main.c", "home/.ssh/key", "home/notes", "bin/tool") {
		if os.MkdirAll(filepath.Dir(file), 0o755) != nil || os.WriteFile(file, nil, 0o755) != nil {
			t.Fatal("can't create", file)
		}
	}
	temp := []string{sharedTemp, sharedMemory}
	for name, policy := range map[string]Policy{
		"reader": {
			Read: Files{Deny: in("home/.ssh")}, Write: Files{Limited: true, Roots: temp},
			Network: Network{Off: true}, Env: Names{Deny: []string{"*_TOKEN"}},
		},
		"builder": {
			Read:    Files{Deny: in("home/.ssh", "app/.env")},
			Write:   Files{Limited: true, Roots: append(in("app"), temp...), Deny: in("app/.git/{config,hooks}")},
			Network: Network{Off: true, Loopback: true}, Exec: Exec{Check: true},
		},
		"locked": {
			Read:    Files{Limited: true, Roots: in("app")},
			Write:   Files{Limited: true, Roots: in("app"), Deny: in("app/**/*.key")},
			Network: Network{Hosts: Names{Allow: [][]string{{"example.com"}}}},
			Exec:    Exec{Programs: Names{Allow: [][]string{in("bin/tool")}}},
			Limits:  Limits{Runtime: time.Minute, Processes: 50},
		},
	} {
		var text strings.Builder
		for _, system := range goldenSystems() {
			j := &job{policy: policy, program: base + "/bin/tool", dir: base + "/app", roots: outermost(policy.Write.Roots)}
			j.command = Command{Args: []string{"tool"}, Env: []string{"A_TOKEN=x"}}
			port := 0
			if policy.needsProxy() {
				port = namespacedProxyPort
			}
			p, err := j.plan(system.system, port)
			if err != nil {
				t.Fatal(err)
			}
			fmt.Fprintf(&text, "== %s\n%s\n", system.name, describePlan(p, base))
		}
		file := "testdata/plans/" + name + ".txt"
		if *update && os.WriteFile(file, []byte(text.String()), 0o644) != nil {
			t.Fatal("can't write", file)
		}
		if want, _ := os.ReadFile(file); string(want) != text.String() {
			t.Errorf("if this change is meant, run the test with -update:\n%s", udiff.Unified(file, "now", string(want), text.String()))
		}
	}
}

type namedSystem struct {
	name string
	system
}

func goldenSystems() []namedSystem {
	none := &lack{cause: "missing"}
	return []namedSystem{
		{"namespaces", system{landlock: abiSockets}},
		{"namespaces, Linux 5.19", system{landlock: abiRename}},
		{"namespaces, no Landlock", system{}},
		{"namespaces, no supervisor", system{landlock: abiSockets, supervisor: none}},
		{"landlock", system{landlock: abiSockets, namespaces: none}},
		{"landlock, Linux 6.7", system{landlock: abiPorts, namespaces: none}},
		{"landlock, Docker on Linux 6.2", system{landlock: abiTruncate, namespaces: none, sharing: none}},
		{"landlock, no supervisor", system{landlock: abiSignals, namespaces: none, supervisor: none}},
	}
}

// describePlan has a line for each field that is set, but for what differs from
// one machine or run to the next.
func describePlan(p *plan, base string) string {
	var lines []string
	var walk func(name string, v reflect.Value)
	walk = func(name string, v reflect.Value) {
		switch ruleset, isRuleset := v.Interface().(keeper.Ruleset); {
		case v.IsZero() || v.Kind() == reflect.Slice && v.Len() == 0:
		case isRuleset:
			lines = append(lines, describeRuleset(name, ruleset, base)...)
		case v.Kind() == reflect.Struct:
			for field, value := range v.Fields() {
				walk(name+"."+field.Name, value)
			}
		default:
			lines = append(lines, fmt.Sprintf("%s: %+v", name, v))
		}
	}
	p.Filter.Mark, p.Files.Loaders = keeper.Mark{}, nil
	p.Env = slices.DeleteFunc(p.Env, func(entry string) bool {
		return !strings.HasPrefix(entry, "TMPDIR=") && !strings.HasPrefix(entry, "A_TOKEN=") && !strings.HasPrefix(entry, "http_proxy=")
	})
	walk("", reflect.ValueOf(p.Plan))
	for _, gap := range p.gaps {
		lines = append(lines, ".gap "+string(gap.Gap)+": "+gap.What)
	}
	text := strings.NewReplacer("\n.", "\n", base, "", "\x00", `\0`).Replace("\n" + strings.Join(lines, "\n"))
	return regexp.MustCompile(`/runok-\w+`).ReplaceAllString(text[1:], "/runok-RANDOM") + "\n"
}

func describeRuleset(name string, r keeper.Ruleset, base string) []string {
	lines := []string{fmt.Sprintf("%s: handles %s; scopes %#b; only port %d", name, rightNames(r.Handled), r.Scoped, r.OnlyPort)}
	everywhere := []string{"/", "/usr", "/proc", "/dev/null", sharedTemp, sharedMemory}
	var last uint64
	for _, rule := range r.Rules {
		if !strings.HasPrefix(rule.Path, base) && !strings.HasPrefix(rule.Path, "/tmp/runok-") && !slices.Contains(everywhere, rule.Path) {
			continue
		}
		if rule.Access != last {
			lines, last = append(lines, "  "+rightNames(rule.Access)+":"), rule.Access
		}
		lines[len(lines)-1] += " " + rule.Path
	}
	return lines
}

func rightNames(rights uint64) string {
	var names []string
	if rights&writeRights == writeRights {
		names, rights = []string{"all-writes"}, rights&^writeRights
	}
	const inOrder = "execute write read list rmdir unlink char mkdir create socket fifo block symlink refer truncate ioctl connect"
	for bit, name := range strings.Fields(inOrder) {
		if rights&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}
