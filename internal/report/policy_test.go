package report

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/runok/runok/sandbox"
)

func TestPolicyText(t *testing.T) {
	t.Chdir("/usr")
	t.Setenv("HOME", "/home/me")
	full := sandbox.Policy{
		Write:   sandbox.Files{Limited: true, Roots: []string{"/a", "/b", "/dev", "/home/me/cache", "/usr"}, Deny: []string{"/usr/\x1b"}},
		Read:    sandbox.Files{Limited: true},
		Network: sandbox.Network{Hosts: sandbox.Names{Allow: [][]string{{"*.example.com"}, {"a.example.com"}}}},
		Env:     sandbox.Names{Allow: [][]string{{}}},
		Exec:    sandbox.Exec{Programs: sandbox.Names{Deny: []string{"curl"}}},
		Limits:  sandbox.Limits{Runtime: time.Hour, Memory: 4 << 30, Download: 1500},
	}
	encode := func(p sandbox.Policy) string {
		text, _ := json.Marshal(newPolicyJSON(p))
		return string(text)
	}
	for _, c := range [][2]string{
		{policyLine(sandbox.Policy{}), "write: only a private temp folder; network: on"},
		{policyLine(sandbox.Policy{Write: sandbox.Files{Limited: true, Roots: []string{"/"}}, Network: sandbox.Network{Off: true}}), "network: off"},
		{policyLine(full), `write: only ., /dev and 3 more (except ./\x1b); read: only system files; ` +
			"network: only *.example.com if also in a.example.com; env: only the baseline; programs: any (except curl); " +
			"limits: runtime 1h, memory 4GiB, download 1500B"},
		{policyLine(sandbox.Policy{Write: full.Write}, full.Write.Deny...), "write: only ., /dev and 3 more (except runok's own files); network: on"},
		{policyLine(sandbox.Policy{
			Write: sandbox.Files{Limited: true, Roots: []string{"/usr/lib"}, Deny: []string{"/usr/*/x", "/usr/bin"}},
			Env:   sandbox.Names{Deny: []string{"A*", "B*", "C*", "D*", "E*"}},
		}), "write: only ./lib (except ./*/x); network: on; env: all (except 5 patterns)"},
		{strings.Join(policyLines(full)[:3], "\n"), "write:    only /a, /b, /dev, /home/me/cache, /usr\n  except  /usr/\\x1b\nread:     only system files"},
		{encode(sandbox.Policy{}), `{"network_allowed":true}`},
		{encode(sandbox.Policy{Read: full.Read, Env: full.Env, Limits: sandbox.Limits{Runtime: time.Minute}}),
			`{"network_allowed":true,"readable_roots":[],"env":{"allow":[[]]},"limits":{"runtime_seconds":60}}`},
	} {
		if c[0] != c[1] {
			t.Errorf("got  %s\nwant %s", c[0], c[1])
		}
	}
}
