package presets

import (
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/runok/runok/sandbox"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	_ = flag.Set("rapid.checks", "1000")
	os.Exit(m.Run())
}

// "/a-b" sorts between "/a" and "/a/b", and "/ab" only looks as if it were inside "/a".
var (
	somePaths = []string{"/", "/a", "/a-b", "/a/b", "/a/b/c", "/a/c", "/ab", "/b"}
	someNames = []string{"x", "y", "z"}
)

func anyPolicy(t *rapid.T) sandbox.Policy {
	flip := func() bool { return rapid.Bool().Draw(t, "switch") }
	some := func(of []string, most int) []string {
		return rapid.SliceOfN(rapid.SampledFrom(of), 0, most).Draw(t, "list")
	}
	files := func() sandbox.Files {
		f := sandbox.Files{Limited: flip(), Deny: some(somePaths[1:], 1)}
		if f.Limited {
			f.Roots = some(somePaths, 4)
		}
		return f
	}
	names := func() sandbox.Names {
		n := sandbox.Names{Deny: some(someNames, 1)}
		for range rapid.IntRange(0, 2).Draw(t, "lists") {
			n.Allow = append(n.Allow, some(someNames, 3))
		}
		return n
	}
	limit := func() int64 { return rapid.Int64Range(0, 3).Draw(t, "limit") }
	return sandbox.Policy{
		Read: files(), Write: files(), Env: names(), MakeRoots: some(somePaths, 3), SignalOutside: flip(),
		SignalProject: flip(),
		Network: sandbox.Network{
			Off: flip(), Loopback: flip(), Hosts: names(), NoServices: flip(), ProjectServers: flip(),
			Registries: sandbox.Registries(rapid.IntRange(0, 2).Draw(t, "registries")),
			Connect: sandbox.Connect{
				Ports:   rapid.SliceOfN(rapid.IntRange(0, 3), 0, 3).Draw(t, "ports"),
				Sockets: some(somePaths, 3), Hosts: some(someNames, 3),
			},
		},
		Exec:   sandbox.Exec{Programs: names(), Check: flip(), NoInstallScripts: flip()},
		Limits: sandbox.Limits{Runtime: time.Duration(limit()), Memory: limit(), Processes: limit(), FileSize: limit(), Download: limit()},
	}
}

// rights spells out all that a policy grants, without the merge's own helpers.
func rights(p sandbox.Policy) map[string]bool {
	covers := func(roots []string, path string) bool {
		return slices.ContainsFunc(roots, func(root string) bool {
			return root == "/" || root == path || len(path) > len(root) && path[:len(root)+1] == root+"/"
		})
	}
	admits := func(n sandbox.Names, name string) bool {
		return !slices.Contains(n.Deny, name) && !slices.ContainsFunc(n.Allow, func(l []string) bool { return !slices.Contains(l, name) })
	}
	granted := map[string]bool{
		"signals": p.SignalOutside, "unchecked": !p.Exec.Check, "scripts": !p.Exec.NoInstallScripts,
		"loopback": p.Network.Off && p.Network.Loopback || !p.Network.Off && len(p.Network.Hosts.Allow)+len(p.Network.Hosts.Deny) == 0,
	}
	network := p.Network
	open := !network.Off && len(network.Hosts.Allow)+len(network.Hosts.Deny) == 0
	granted["the project's processes"] = p.SignalOutside || p.SignalProject
	granted["the project's servers"] = open || network.Off && network.ProjectServers
	granted["registries"] = !network.Off || network.Registries == sandbox.AllRegistries
	granted["registries, without secrets"] = !network.Off || network.Registries != sandbox.NoRegistries
	for port := 1; port <= 4; port++ {
		listed := slices.Contains(network.Connect.Ports, port) || slices.Contains(network.Connect.Ports, 0)
		granted[fmt.Sprint("port ", port)] = open || network.Off && listed
	}
	for _, path := range somePaths {
		granted["socket "+path] = !network.NoServices || covers(network.Connect.Sockets, path)
		granted["read "+path] = (!p.Read.Limited || covers(p.Read.Roots, path)) && !covers(p.Read.Deny, path)
		granted["write "+path] = (!p.Write.Limited || covers(p.Write.Roots, path)) && !covers(p.Write.Deny, path)
	}
	for _, name := range someNames {
		granted["env "+name] = admits(p.Env, name)
		granted["exec "+name] = admits(p.Exec.Programs, name)
		granted["host "+name] = (!network.Off || slices.Contains(network.Connect.Hosts, name)) && admits(network.Hosts, name)
	}
	for i, limit := range []int64{int64(p.Limits.Runtime), p.Limits.Memory, p.Limits.Processes, p.Limits.FileSize, p.Limits.Download} {
		for use := range int64(5) {
			granted[fmt.Sprint("limit ", i, use)] = limit == 0 || use <= limit
		}
	}
	return granted
}

func TestMergeGrantsExactlyWhatEveryInputDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := anyPolicy(t), anyPolicy(t)
		merged, ofA, ofB := Merge(a, b), rights(a), rights(b)
		for right, granted := range rights(merged) {
			if granted != (ofA[right] && ofB[right]) {
				t.Fatalf("%s: merged %v, inputs %v and %v", right, granted, ofA[right], ofB[right])
			}
		}
		if merged.Write.Limited != (a.Write.Limited || b.Write.Limited) {
			t.Fatal("write roots came from nowhere, or were lost")
		}
	})
}

func TestMergeLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, c := anyPolicy(t), anyPolicy(t), anyPolicy(t)
		before := fmt.Sprint(a, b, c)
		for law, sides := range map[string][2]sandbox.Policy{
			"commutative": {Merge(a, b), Merge(b, a)},
			"associative": {Merge(Merge(a, b), c), Merge(a, Merge(b, c))},
			"variadic":    {Merge(a, b, c), Merge(Merge(a, b), c)},
			"idempotent":  {Merge(a, a), Merge(a)},
			"canonical":   {Merge(Merge(a, b)), Merge(a, b)},
			"absorbing":   {Merge(Merge(a, b), a), Merge(a, b)},
		} {
			if !reflect.DeepEqual(sides[0], sides[1]) {
				t.Fatalf("not %s:\n%+v\n%+v", law, sides[0], sides[1])
			}
		}
		if fmt.Sprint(a, b, c) != before {
			t.Fatal("the inputs changed")
		}
		if merged := Merge(a, b); !slices.IsSorted(merged.Write.Roots) || !slices.IsSorted(merged.Write.Deny) {
			t.Fatalf("not sorted: %+v", merged.Write)
		}
	})
}
