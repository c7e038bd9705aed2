package grants

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newHome makes a project, each folder/ and file, and each link written "name -> target".
func newHome(t *testing.T, items ...string) Place {
	home := fspath.Real(t.TempDir())
	t.Setenv("HOME", home)
	t.Setenv("PATH", home+"/tools/exe")
	for _, name := range []string{"XDG_DATA_HOME", "XDG_STATE_HOME", "CLAUDE_CONFIG_DIR"} {
		t.Setenv(name, "")
	}
	for _, item := range append(items, "project/") {
		name, target, isLink := strings.Cut(home+"/"+item, " -> ")
		must(t, os.MkdirAll(filepath.Dir(name), 0o755))
		if isLink {
			must(t, os.Symlink(target, name))
		} else if !strings.HasSuffix(name, "/") {
			must(t, os.WriteFile(name, nil, 0o644))
		}
	}
	return Place{Dir: home + "/project", Home: home}
}

func spelled(at Place, list ...Grant) string {
	var texts []string
	for _, g := range list {
		texts = append(texts, strings.Replace(g.Target, at.Home, "~", 1))
	}
	return strings.Join(texts, " ")
}

func TestTargets(t *testing.T) {
	at := newHome(t, "out/", "file", "link -> file")
	for text, want := range map[string]string{
		"write ~/out": "~/out/", "write ../out/": "~/out/", "write ~/new": "~/new/", "write ~/link": "~/file", "read ~/link": "~/file ~/link",
		"connect 127.0.0.1:80": "localhost:80", "connect [::1]:80": "localhost:80", "connect DB.Example.com.:5432": "db.example.com:5432",
		"connect *.example.com": "*.example.com", "connect ./db.sock": "~/project/db.sock", "env NPM_TOKEN": "NPM_TOKEN",

		"write ": "is empty", "run x": "no kind", "write ~": "all your files", "read /": "all your files", "write ../..": "all your files",
		"write ~/o*": "glob", "read ~/missing": "no such file", "write ~/file/x": "not a directory", "write ~root/x": "whose home",
		"write /proc/self/x": "a process", "connect ~/file": "not a socket", "connect 5432": "localhost:5432", "connect :5432": "localhost:5432",
		"connect localhost": "name the port", "connect https://example.com/a": "URL", "connect example.com:99999": "valid port",
		"connect a b": "not a host", "env A=secret": "only the variable's name, A;", "env *_TOKEN": "one variable", "env 1A": "one variable",
	} {
		kind, target, _ := strings.Cut(text, " ")
		list, err := Parse(Kind(kind), target, at)
		if err == nil {
			err = list[0].Check(at.Home)
		}
		if got := spelled(at, list...); err == nil && got != want || err != nil && (len(want) < 3 || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %q, %v; want %s", text, got, err, want)
		}
	}
}

func TestTheStoreIsPrivateAndLosesNoGrant(t *testing.T) {
	at := newHome(t, "other/")
	store := StoreOf(at.Dir)
	var all sync.WaitGroup
	for i := range 8 {
		all.Go(func() {
			if _, err := store.Add(List{{Kind: Write, Target: fmt.Sprintf("/caf\xe9 \"\n%d/", i%4)}}); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	removed, err := store.Revoke(List{{Kind: Write, Target: "/caf\xe9 \"\n0"}, {Kind: Read, Target: "/caf\xe9 \"\n1/"}})
	must(t, err)
	if list, err := Load(at.Dir); err != nil || len(list) != 3 || len(removed) != 1 {
		t.Errorf("got %q, %v, having removed %q", list, err, removed)
	}
	if list, err := Load(at.Home + "/other"); err != nil || list != nil {
		t.Errorf("another project has %q, %v", list, err)
	}
	for _, name := range []string{store.file, filepath.Dir(store.file)} {
		if info, err := os.Stat(name); err != nil || info.Mode()&0o077 != 0 {
			t.Errorf("%s: %v, %v", name, info.Mode(), err)
		}
	}
}

func TestADamagedStoreGrantsNothing(t *testing.T) {
	at := newHome(t)
	store := StoreOf(at.Dir)
	must(t, os.MkdirAll(filepath.Dir(store.file), 0o700))
	good := fmt.Sprintf("runok grants 1\nproject %q\nconnect \"localhost:5432\"\nwrite \"/srv/out/\"\n", at.Dir)
	for text, want := range map[string]string{
		good: "", strings.ReplaceAll(good, "\n", "\r\n"): "",
		"": "damaged", "\x00\x00": "damaged", good[:len(good)-4]: "damaged in line 4", good + "write \"out\"\n": "line 5",
		good + "connect \"localhost\"\n": "line 5", good + "run \"/x\"\n": "line 5", good + "read \"/a/../b\"\n": "line 5",
		strings.Replace(good, "/project", "/other", 1): "damaged", strings.Replace(good, "grants 1", "grants 2", 1): "newer runok",
	} {
		must(t, os.WriteFile(store.file, []byte(text), 0o600))
		list, err := store.Load()
		if want == "" {
			if err != nil || len(list) != 2 {
				t.Errorf("%q: got %q, %v", text, list, err)
			}
			continue
		}
		_, addErr := store.Add(List{{Kind: Env, Target: "A"}})
		if kept, _ := os.ReadFile(store.file); list != nil || err == nil || !strings.Contains(err.Error(), want) || addErr == nil || string(kept) != text {
			t.Errorf("%q: got %q, %v, and on adding %v", text, list, err, addErr)
		}
	}
	must(t, os.WriteFile(store.file, []byte(good), 0o600))
	must(t, os.Chmod(store.file, 0o666))
	if list, err := store.Load(); list != nil || err == nil {
		t.Errorf("anyone can write it, yet it grants %q", list)
	}
	_, err := store.Clear()
	must(t, err)
	_, err = store.Add(List{{Kind: Env, Target: "A"}})
	must(t, err)
}

func TestProposals(t *testing.T) {
	at := newHome(t, "out/deep/", ".cache/tool/a/")
	for text, want := range map[string]string{
		"write ~/out/deep/f": "~/out/deep/", "write ~/out/deep": "~/out/deep/", "write ~/new/": "~/new/", "write ~/report": "~/report",
		"write ~/.cache/tool/a/f": "~/.cache/tool/", "write ~/.config/tool/": "~/.config/tool/", "write /srv/data/f": "/srv/data/",
		"connect localhost:5432": "localhost:5432", "connect api.example.com": "api.example.com", "socket /run/postgresql/.s.PGSQL.5432": "/run/postgresql/.s.PGSQL.5432",

		"write ~/.bashrc": "", "write ~/.config/starship.toml": "", "write ~/.config/": "", "write ~/.local/": "", "write ~/.config/systemd/user/a": "",
		"write ~/tools/exe/a": "", "write ~/tools/a": "", "write ~/other/.git/hooks/a": "", "write ~/other/bin/a": "", "write /etc/cron.d/a": "",
		"write /usr/local/lib/a": "", "write ~/Library/LaunchAgents/a": "", "write ~/.claude/skills/a": "",
		"socket /run/docker.sock": "", "socket /tmp/tmux-1/default": "", "socket ~/.unknown/daemon.sock": "", "signal 1 (init)": "",
		"connect localhost:2375": "", "connect 127.0.0.1:9229": "", "connect 169.254.169.254:80": "", "connect *:443": "", "connect 10.0.0.0/8": "",
	} {
		kind, target, _ := strings.Cut(strings.Replace(text, "~", at.Home, 1), " ")
		g, safe := Propose(sandbox.Refusal{Kind: sandbox.RefusalKind(kind), Target: target}, at.Home)
		if got := spelled(at, g); safe != (want != "") || safe && got != want {
			t.Errorf("%s: got %s, %t; want %q", text, got, safe, want)
		}
	}
}

func TestUnseenRefusalsNeedAPathThatIsClosed(t *testing.T) {
	at := newHome(t, ".aws/credentials", "My Keys/a", "project/.env", "project/main.c", "out/")
	p := sandbox.Policy{
		Read:  sandbox.Files{Deny: []string{at.Home + "/{.aws,.kube,My Keys}", at.Dir + "/.env"}},
		Write: sandbox.Files{Limited: true, Roots: []string{at.Dir}},
	}
	for text, want := range map[string]string{
		"cat: HOME/.aws/credentials: Permission denied":       "read ~/.aws/credentials",
		"Errno 13 Permission denied: 'HOME/My Keys/a'":        "read ~/My Keys/a",
		"node --env-file=.env app.js":                         "read ~/project/.env",
		"./load $HOME/.aws":                                   "read ~/.aws",
		"/usr/bin/touch: HOME/out/a: Operation not permitted": "write ~/out/a",
		"no HOME/.kube/config; main.c:3: error; HOME/out/a":   "",
		"chown: ./main.c: Operation not permitted":            "",
	} {
		var got []string
		for _, r := range Unseen(p, strings.ReplaceAll(strings.ReplaceAll(text, "HOME", at.Home), "$"+at.Home, "$HOME"), at) {
			got = append(got, string(r.Kind)+" "+spelled(at, Grant{Target: r.Target}))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q", text, got)
		}
	}
}

func TestOnlyTheUsersOwnClaudeSettingsImplyGrants(t *testing.T) {
	at := newHome(t, ".claude/", "project/.claude/", "a/", "b/", "c/", "d/", "linked -> c", "project/swapped -> ../d")
	must(t, os.WriteFile(at.Home+"/.claude/settings.json",
		[]byte("\uFEFF"+`{"permissions": {"additionalDirectories": ["~/a", "../b/", "~/linked", "swapped", "~", "/", "~/gone", ""]}}`), 0o644))
	must(t, os.WriteFile(at.Dir+"/.claude/settings.json", []byte(`{"permissions": {"additionalDirectories": ["~/d"]}}`), 0o644))
	list := OfClaude(at)
	if got := spelled(at, list...); got != "~/a/ ~/b/ ~/c/" || slices.ContainsFunc(list, func(g Grant) bool { return g.Kind != Write }) {
		t.Errorf("got %q", list)
	}
}
