package toolrules

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

const allow, ask, deny = schema.Allow, schema.Ask, schema.Deny

func compile(t *testing.T, root, text string) *Set {
	t.Helper()
	config, _, err := schema.Decode("t.yml", []byte(text))
	if _, invalid := config.Validate(); err != nil || invalid != nil {
		t.Fatal(err, invalid)
	}
	return New(config, func(entries []schema.Text) ([]string, error) {
		return []string{fspath.Escape(root) + "/" + entries[0].Value}, nil
	})
}

func project(t *testing.T) (string, *Set) {
	root := fspath.Real(t.TempDir())
	var err error
	for _, name := range []string{"db/migrations/1.sql", "customers/a", "docs/a", "src/deep/a.pem", "vault/key", "out/x"} {
		name = filepath.Join(root, name)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, nil, 0o644))
	}
	for link, target := range map[string]string{"alias": "customers", "keys": "vault", "out/escape": "../src"} {
		err = errors.Join(err, os.Symlink(target, filepath.Join(root, link)))
	}
	if err != nil {
		t.Fatal(err)
	}
	return root, compile(t, root, `rules:
  - {deny: 'db/migrations/**', tool: write}
  - {deny: 'customers/**', tool: read}
  - {deny: '**/*.pem', tool: read}
  - {deny: keys, tool: read}
  - {ask: docs, tool: write}
  - {allow: out, tool: write}`)
}

func TestFile(t *testing.T) {
	root, set := project(t)
	for name, want := range map[string][2]schema.Action{
		"db/migrations/new": {0, deny}, "db/other": {}, "customers": {deny, deny}, "customers2": {}, "alias/a": {deny, deny},
		"src/../customers/a": {deny, deny}, "vault/key": {deny, deny}, "docs/a": {0, ask}, "out/new": {0, allow}, "out/escape/new": {},
	} {
		got := [2]schema.Action{set.File(root+"/"+name, schema.ReadTool).Action(), set.File(root+"/"+name, schema.WriteTool).Action()}
		if got != want {
			t.Errorf("reading and writing %s: %v, want %v", name, got, want)
		}
	}
	for dir, want := range map[string]schema.Action{"": deny, "/src": deny, "/docs": 0, "/db": 0} {
		if got := set.Below(root+dir, schema.ReadTool).Action(); got != want {
			t.Errorf("searching .%s: %v, want %v", dir, got, want)
		}
	}
}

func TestCommand(t *testing.T) {
	root, set := project(t)
	// Each line has its action in a sandbox, and in none.
	for line, want := range map[string][2]schema.Action{
		"sed -i s/a/b/ db/migrations/1.sql": {deny, deny}, "echo > db/migrations/2": {deny, deny}, "cp docs/a db/migrations/": {deny, deny},
		"rm -r db": {deny, deny}, "mv db x": {deny, deny}, "mkdir -p db": {}, "cp docs/a db": {}, "cat db/migrations/1.sql": {},
		"migrate db/migrations/1.sql": {0, ask}, "echo > docs/a": {ask, ask}, "lint docs/a": {},
		"cat cust*/a": {deny, deny}, "wc < alias/a": {deny, deny}, "ls customers": {deny, deny}, "report customers/a": {deny, deny},
		"git show HEAD:customers/a": {deny, deny}, "git show main:./customers/a": {deny, deny}, "git show HEAD:docs/a": {},
		"grep -r x .": {0, ask}, "grep -r x docs": {}, "echo customers/a": {}, "ls": {},
	} {
		cmd, at := shparse.Parse(line)[0], effects.Place{Dir: root, Root: root}
		if got := [2]schema.Action{set.Command(cmd, at, true).Action(), set.Command(cmd, at, false).Action()}; got != want {
			t.Errorf("%s: %v, want %v", line, got, want)
		}
	}
}

func TestAddress(t *testing.T) {
	set := compile(t, "", `definitions: {vars: {docs: {values: ['*.example.net']}}}
rules:
  - {allow: docs.example.com, tool: fetch}
  - {allow: '<var:docs>', tool: fetch}
  - {deny: '*.example.org', tool: fetch}
  - {deny: 192.0.2.0/24, tool: fetch}
  - {ask: 'example.com:80', tool: fetch}`)
	for address, want := range map[string]schema.Action{
		"https://docs.example.com/a?b=@x.example.org": allow, "docs.example.com/a": allow, "https://a.example.net": allow,
		"https://a.b.example.net": 0, "https://docs.example.com.example": 0, "https://example.com": 0, "HTTP://example.com": ask,
		"https://docs.example.com@X.example.org/": deny, `https://x.example.org\@docs.example.com`: deny, "https://a.b.example.org.:8/": deny,
		"https:x.example.org": deny, "https://x.exam\nple.org": deny, "https://x.example.%6frg": deny, "http://[::ffff:192.0.2.1]/": deny,
		"https://x.example。org": ask, "http://3221225985/": ask, "ftp://x.example.org": ask, "the usual page": ask,
	} {
		if got := set.Address(address).Action(); got != want {
			t.Errorf("%q: %v, want %v", address, got, want)
		}
	}
}

func TestMCP(t *testing.T) {
	set := compile(t, "", "rules: [{allow: 'tracker/*', tool: mcp}, {deny: 'tracker/delete_*', tool: mcp}, {ask: 'my.notes/*', tool: mcp}]")
	for want, calls := range map[schema.Action][][]string{
		allow: {{"tracker/list"}},
		ask:   {{"my_notes/add"}},
		deny:  {{"tracker/delete_issue"}, {"tracker/delete-issue"}, {"tracker_delete/issue", "tracker/delete_issue"}},
		0:     {{"other/delete_issue"}, {"tracker-fork/list", "tracker/fork-list"}},
	} {
		for _, readings := range calls {
			if got := set.MCP(readings).Action(); got != want {
				t.Errorf("%q: %v, want %v", readings, got, want)
			}
		}
	}
	if got := set.MCP([]string{"/list"}); got.Action() != ask || got.Doubt == "" {
		t.Errorf("a tool of an unnamed server: %+v", got)
	}
}
