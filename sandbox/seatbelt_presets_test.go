//go:build linux || darwin

package sandbox_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/sandbox"
)

// There is no Seatbelt off macOS, so these tests read a profile as its manual
// says: of the rules that match an operation, the last one decides.

// A form is an atom, or a list.
type form struct {
	atom string
	list []form
}

type macProfile struct {
	text   string
	params []string
	rules  []form
}

func parseForms(tokens []string) (list []form, rest []string) {
	for len(tokens) > 0 {
		token := tokens[0]
		switch tokens = tokens[1:]; token {
		case ")":
			return list, tokens
		case "(":
			var inner []form
			inner, tokens = parseForms(tokens)
			list = append(list, form{list: inner})
		default:
			list = append(list, form{atom: strings.Trim(strings.TrimPrefix(token, "#"), `"`)})
		}
	}
	return list, nil
}

func macProfileOf(t *testing.T, p sandbox.Policy, args ...string) macProfile {
	t.Helper()
	text, params, err := sandbox.SeatbeltProfile(p, args...)
	if err != nil {
		t.Fatal(err)
	}
	rules, _ := parseForms(regexp.MustCompile(`#?"[^"]*"|[()]|[^\s()]+`).FindAllString(text, -1))
	return macProfile{text, params, rules}
}

// allows judges an operation on a path, a name or an address. A path that ends
// in a slash is a folder.
func (p macProfile) allows(operation, target string) (allowed bool) {
	if fspath.Dirs([]string{"/tmp", "/var", "/etc"}).Hold(target) {
		target = "/private" + target
	}
	for _, rule := range p.rules[1:] {
		named, filtered, holds := false, false, false
		for _, part := range rule.list[1:] {
			stem, wide := strings.CutSuffix(part.atom, "*")
			named = named || part.atom == operation || part.atom == "default" || wide && strings.HasPrefix(operation, stem)
			filtered = filtered || part.list != nil
			holds = holds || named && part.list != nil && p.holds(part.list, target)
		}
		if named && (holds || !filtered) {
			allowed = rule.list[0].atom == "allow"
		}
	}
	return allowed
}

func (p macProfile) holds(filter []form, target string) bool {
	name, args := strings.TrimSuffix(target, "/"), filter[1:]
	inner := func(f form) bool { return p.holds(f.list, target) }
	anyValue := func(test func(value string) bool) bool {
		return slices.ContainsFunc(args, func(f form) bool {
			if f.list == nil {
				return test(f.atom)
			}
			index, _ := strconv.Atoi(f.list[1].atom[1:])
			return test(p.params[index])
		})
	}
	switch filter[0].atom {
	case "require-any":
		return slices.ContainsFunc(args, inner)
	case "require-all":
		return !slices.ContainsFunc(args, func(f form) bool { return !inner(f) })
	case "require-not":
		return !inner(args[0])
	case "vnode-type":
		return name != target
	case "subpath":
		return anyValue(func(dir string) bool { return fspath.Dir(dir).Holds(name) })
	case "regex":
		return anyValue(func(expression string) bool { return regexp.MustCompile(expression).MatchString(name) })
	case "remote", "local":
		if args[0].atom == "unix-socket" {
			return name[0] == '/' && (len(args) == 1 || inner(args[1]))
		}
		return args[1].atom == name || args[1].atom == "localhost:*" && strings.HasPrefix(name, "localhost:")
	}
	return anyValue(func(value string) bool { return value == name })
}

// expect takes targets in which ~ is the home folder, and . the project.
func (p macProfile) expect(t *testing.T, want bool, operation string, targets ...string) {
	t.Helper()
	for _, target := range targets {
		full := target
		if rest, ok := strings.CutPrefix(target, "./"); ok {
			full = "~/app/" + rest
		}
		if p.allows(operation, strings.Replace(full, "~", os.Getenv("HOME"), 1)) != want {
			t.Errorf("%s of %s: allowed = %v", operation, target, !want)
		}
	}
}

// macPresets makes a project with linked worktrees, in a home folder that lies
// in no temp folder, and returns the policy of each built-in preset there.
func macPresets(t *testing.T, worktrees int) func(preset string) sandbox.Policy {
	home, err := os.MkdirTemp("/var/tmp", "me")
	if err != nil {
		t.Skip("no folder outside the temp folders:", err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(home) })
	home = fspath.Real(home)
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); name != "PATH" {
			t.Setenv(name, "")
		}
	}
	t.Setenv("HOME", home)
	t.Setenv("TMPDIR", home+"/folders/T")
	files := map[string]string{"app/.git/HEAD": "ref: refs/heads/main", "app/.git/objects/.keep": "", "folders/T/.keep": ""}
	for i := range worktrees {
		tree := fmt.Sprintf([]string{"app/.claude/worktrees/topic-%d", "worktrees/app-topic-%d"}[i%2], i)
		admin := "app/.git/worktrees/" + filepath.Base(tree)
		files[tree+"/.git"] = "gitdir: " + home + "/" + admin
		files[admin+"/gitdir"], files[admin+"/commondir"], files[admin+"/HEAD"] = home+"/"+tree+"/.git", "../..", "ref: refs/heads/x"
	}
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(home+"/"+name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(home+"/"+name, []byte(text+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	g, err := gate.Open(gate.Request{Dir: home + "/app", Unattended: true})
	if err != nil {
		t.Fatal(err)
	}
	return func(preset string) sandbox.Policy {
		confinement, err := g.Confine(gate.Choice{Presets: []string{preset}})
		if err != nil {
			t.Fatal(err)
		}
		return confinement.Policy()
	}
}

func TestSeatbeltBuildOnEverydayPaths(t *testing.T) {
	p := macProfileOf(t, macPresets(t, 2)("build"))
	p.expect(t, true, "file-write-create", "./main.go", "./src/", "./.github/", "./.github/workflows/ci.yml", "./.vscode/",
		"./.git/index.lock", "./.git/worktrees/", "./docs/.husky", "~/worktrees/app-topic-1/a.go", "./.claude/worktrees/topic-0/a.go",
		"/tmp/x", "~/folders/T/x", "/var/tmp/sh-thd-1700000000")
	p.expect(t, false, "file-write-create", "./.git/hooks/pre-commit", "./.GIT/Hooks/x", "./.git/config", "./.github", "./.github/hooks/",
		"./.claude/worktrees/topic-0/.husky/x", "~/worktrees/app-topic-1/.MCP.json", "~/.zshrc", "/var/tmp/x",
		"~/folders/T/xcrun_db", "/var/folders/ab/cd/C/x", "~/Library/Caches/com.example/x")
	p.expect(t, false, "file-write-unlink", "./.git/", "./.github/", "./.claude/worktrees/", "~/app/")
	p.expect(t, false, "file-read-data", "~/.ssh/id_ed25519", "~/Library/Application Support/sops/age/keys.txt",
		"~/Library/Application Support/glab-cli/config.yml", "~/Library/Application Support/doctl/config.yaml")
	p.expect(t, false, "network-outbound", "/var/run/docker.sock", "~/.colima/default/docker.sock", "~/.orbstack/run/docker.sock",
		"~/.rd/docker.sock", "~/.docker/run/docker.sock", "/var/run/mDNSResponder", "example.com:443")
	p.expect(t, true, "network-outbound", "localhost:5173", "./tmp/app.sock")
	p.expect(t, true, "mach-lookup", "com.apple.sysmond", "com.apple.SystemConfiguration.configd")
	p.expect(t, false, "mach-lookup", "com.apple.trustd.agent")
}

func TestSeatbeltGitAddsTheFirstWorktree(t *testing.T) {
	p := macProfileOf(t, macPresets(t, 0)("git"))
	p.expect(t, true, "file-write-create", "./.git/worktrees/", "./.git/worktrees/x/", "./.git/worktrees/x/commondir", "./.git/modules/")
}

func TestSeatbeltHidesEnvFilesButNotSamples(t *testing.T) {
	presets := macPresets(t, 2)
	for _, preset := range []string{"install", "hide-project-secrets"} {
		p := macProfileOf(t, presets(preset))
		p.expect(t, false, "file-read-data", "./.env", "./web/.env.local", "~/worktrees/app-topic-1/.env.production")
		p.expect(t, true, "file-read-data", "./.env.example", "./.env.sample", "./.env.test", "./main.go")
	}
}

func TestSeatbeltProfilesStaySmall(t *testing.T) {
	// Half of what the compiled profile may have.
	const budget = 32 << 10
	// Each worktree has to be named, in a few rules.
	const perWorktree = 400
	sizes := map[string]int{}
	for _, worktrees := range []int{2, 16} {
		presets := macPresets(t, worktrees)
		for _, preset := range []string{"read", "build", "install", "git", "hide-secrets"} {
			p := macProfileOf(t, presets(preset))
			// A filter compiles to a node of 8 bytes.
			size := len(strings.Join(p.params, "")) + 8*strings.Count(p.text, "(")
			t.Logf("%s, %d worktrees: %d bytes", preset, worktrees, size)
			if few, ok := sizes[preset]; size > budget || ok && size > few+14*perWorktree {
				t.Errorf("%s has %d bytes with %d worktrees", preset, size, worktrees)
			}
			sizes[preset] = size
		}
	}
}

func TestSeatbeltBase(t *testing.T) {
	p := macProfileOf(t, sandbox.Policy{Read: sandbox.Files{Limited: true}})
	if constant := regexp.MustCompile(`[ (](TIOC|AF_|F_)[A-Z]+`).FindString(p.text); constant != "" {
		t.Errorf("the profile names%s", constant)
	}
	for _, rule := range []string{"(deny file-ioctl (ioctl-command 2147578994))", "(deny system-fcntl (fcntl-command 80 110))"} {
		if !strings.Contains(p.text, rule) {
			t.Errorf("the profile lacks %s", rule)
		}
	}
	p.expect(t, true, "file-read-data", "/Applications/Xcode.app/Contents", "/Applications/Xcode_16.2.app/Contents", "/var/tmp/sh-thd-1")
	p.expect(t, false, "file-read-data", "/Applications/Notes.app/Contents")
}

func TestSeatbeltStartsPSOnlyForALineThatNamesIt(t *testing.T) {
	for line, want := range map[string]bool{"ps aux | grep node": true, "true&&/bin/ps": true, "make steps": false} {
		if got := strings.Contains(macProfileOf(t, sandbox.Policy{}, "bash", "-c", line).text, "no-sandbox"); got != want {
			t.Errorf("%s: ps starts = %v", line, got)
		}
	}
}

func TestSeatbeltClosesKnownServices(t *testing.T) {
	temp := sandbox.Files{Limited: true, Roots: []string{"/tmp"}}
	network := sandbox.Network{Off: true, Loopback: true, NoServices: true, ProjectServers: true}
	p := macProfileOf(t, sandbox.Policy{Write: temp, Network: network})
	p.expect(t, true, "network-outbound", "localhost:3000", "/tmp/test.sock")
	p.expect(t, false, "network-outbound", "localhost:9229", "localhost:5432", "/tmp/.s.PGSQL.5432", "/opt/service.sock")
	network.Connect = sandbox.Connect{Ports: []int{5432}, Sockets: []string{"/tmp/.s.PGSQL.5432"}}
	p = macProfileOf(t, sandbox.Policy{Write: temp, Network: network})
	p.expect(t, true, "network-outbound", "localhost:5432", "/tmp/.s.PGSQL.5432")
	p.expect(t, false, "network-outbound", "localhost:9229")

	p = macProfileOf(t, sandbox.Policy{Network: sandbox.Network{Hosts: sandbox.Names{Allow: [][]string{{"example.com"}}}}})
	p.expect(t, true, "network-outbound", "localhost:50000")
	p.expect(t, false, "mach-lookup", "com.apple.trustd", "com.apple.trustd.agent")
}
