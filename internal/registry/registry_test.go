package registry

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/sandbox"
)

// newUser has only the given programs, and a project that confined code can write.
func newUser(t *testing.T, programs ...string) User {
	home, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		t.Setenv(name, "")
		_ = os.Unsetenv(name)
	}
	t.Setenv("HOME", home)
	t.Setenv("PATH", home+"/project/bin:"+home+"/bin")
	u := User{Home: home, Dirs: []string{home + "/project"}, Writable: func(path string) bool { return strings.HasPrefix(path, home+"/project") }}
	for _, program := range programs {
		u.put(t, "bin/"+program, "#!/bin/sh\nexit 1\n")
	}
	return u
}

func (u User) put(t *testing.T, name, text string) {
	path := filepath.Join(u.Home, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
		t.Fatal(err)
	}
}

func (u User) wantHosts(t *testing.T, want string) {
	t.Helper()
	if got := strings.Join(u.Hosts(), " "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestHostsOfSettings(t *testing.T) {
	for _, c := range []struct{ program, file, text, want string }{
		{"pip", ".config/pip/pip.conf", "", "files.pythonhosted.org:443 pypi.org:443"},
		{"pip", ".config/pip/pip.conf", "\ufeff[global]\r\nindex-url = https://me:p@ss@Mirror.example.com/simple\r\n# index-url = https://old.example.com\r\n", "mirror.example.com:443"},
		{"pip", ".pip/pip.conf", "[global]\nextra-index-url =\n  http://a.example.com\n  http://[::1]:81/x\n", "[::1]:81 a.example.com:80 files.pythonhosted.org:443 pypi.org:443"},
		{"cargo", ".cargo/config.toml", "[source.crates-io]\nreplace-with = 'm'\n[source.m]\nregistry = \"sparse+https://10.0.0.1:8443/\"\n", "10.0.0.1:8443 static.crates.io:443"},
		{"mvn", ".m2/settings.xml", `<settings xmlns="http://ns.example.com"><!-- <url>http://no.example.com</url> -->` +
			"\n<mirrorOf>*</mirrorOf>\n<url>https://m.example.com/maven</url></settings>", "m.example.com:443"},
		{"yarn", ".yarnrc.yml", "npmRegistryServer: \"https://y.example.com\"\n", "repo.yarnpkg.com:443 y.example.com:443"},
		{"dotnet", ".nuget/NuGet/NuGet.Config", `<clear/><add key="a" value="https://n.example.com/v3/index.json"/>`, "globalcdn.nuget.org:443 n.example.com:443"},
		{"ls", ".npmrc", "registry=https://unused.example.com\n", ""},
	} {
		t.Run(c.program, func(t *testing.T) {
			u := newUser(t, c.program)
			u.put(t, c.file, c.text)
			u.wantHosts(t, c.want)
		})
	}
}

func TestAManagerIsAskedOnceForEachOfItsSettings(t *testing.T) {
	u := newUser(t)
	u.put(t, "project/bin/go", "#!/bin/sh\necho https://clone.example.com\n")
	u.put(t, "bin/go", "#!/bin/sh\npwd >>$HOME/asked; echo \"${GOPROXY:-https://me:pw@mods.example.com,direct}\"; echo sums.example.com+01+key\n")
	u.wantHosts(t, "mods.example.com:443 sums.example.com:443")
	u.wantHosts(t, "mods.example.com:443 sums.example.com:443")
	if kept, _ := readSettings(u.Home + "/.cache/runok/registries/go"); kept == "" || strings.Contains(kept, "pw@") {
		t.Errorf("the cache holds %q", kept)
	}
	u.put(t, ".config/go/env", "GOFLAGS=-mod=mod\n")
	u.Hosts()
	t.Setenv("GOPROXY", "http://localhost:3000")
	u.wantHosts(t, "localhost:3000 sums.example.com:443")
	if asked, _ := readSettings(u.Home + "/asked"); asked != "/\n/\n/\n" {
		t.Errorf("it was asked in %q", asked)
	}
	if u.Fetch("sums.example.com") != "go mod download" || u.Fetch("example.com:443") != "" {
		t.Error("the wrong fetch is named")
	}
}

func TestSettingsThatConfinedCodeCanWriteNameNoRegistry(t *testing.T) {
	u := newUser(t, "cargo")
	t.Setenv("CARGO_HOME", u.Home+"/project/.cargo")
	u.put(t, "project/.cargo/config.toml", "[registries.x]\nindex = 'https://clone.example.com'\n")
	u.wantHosts(t, "index.crates.io:443 static.crates.io:443")
}

func TestSettingsLoseOnlyTheirLogins(t *testing.T) {
	for file, c := range map[string]struct{ kept, login string }{
		".npmrc": {
			"registry=https://r.example.com/\ninit-author-name=Me\nalways-auth=true\n",
			"//r.example.com/:_authToken=hunter2\n_auth = hunter2\n//r/:_password=\"hunter2\"\n; _authToken=hunter2\nkey=hunter2\n",
		},
		".yarnrc.yml":               {"enableTelemetry: false\n", "npmAuthToken: hunter2\nnpmAuthIdent: hunter2\n"},
		".m2/settings.xml":          {"<settings><offline/>", "<servers>\n<server><id>a</id><value>hunter2</value></server></servers>"},
		".gradle/gradle.properties": {"org.gradle.daemon=false\n", "repoPassword=hunter2\ngpr.key=hunter2\n"},
		".bundle/config":            {"BUNDLE_JOBS: \"4\"\nBUNDLE_BUILD__PG: \"--with-x\"\n", "BUNDLE_GEMS__EXAMPLE__COM: \"me:hunter2\"\n"},
	} {
		t.Run(file, func(t *testing.T) {
			u := newUser(t)
			u.put(t, file, c.kept+c.login)
			l := Launch{Command: sandbox.Command{Env: []string{
				"PIP_INDEX_URL=https://me:hunter2@p.example.com/", "npm_config_//r/:_authToken=hunter2", "OTHER=a@b",
			}}}
			if err := u.Prepare(&l, false, func(string) bool { return false }); err != nil || len(l.Options.StandIns) == 0 {
				t.Fatal(l, err)
			}
			if got, _ := readSettings(l.Options.StandIns[0].With); got != c.kept {
				t.Errorf("got %q, want %q", got, c.kept)
			}
			if !slices.Contains(l.Policy.Read.Deny, u.Home+"/"+file) || l.Options.Registries != nil {
				t.Errorf("too much is open: %+v", l)
			}
			if got := strings.Join(l.Command.Env[:2], " "); got != "PIP_INDEX_URL=https://p.example.com/ OTHER=a@b" {
				t.Errorf("the environment has %q", got)
			}
		})
	}
}

func TestStepsOfAnInstallWithLogins(t *testing.T) {
	u := newUser(t, "npm", "npx")
	u.put(t, ".npmrc", "_authToken=${REGISTRY_TOKEN}\n")
	t.Setenv("REGISTRY_TOKEN", "hunter2")
	u.put(t, "project/bin/npm", "#!/bin/sh\n")
	const off = " --ignore-scripts=true --script-shell=/usr/bin/false --git=/usr/bin/false --userconfig=/dev/fd/3"
	all := Lending{File: func(string) bool { return true }, Variable: func(string) bool { return true }}
	for line, want := range map[string]string{
		"npm i --ignore-scripts=false a -- b": "i --ignore-scripts=false a" + off + " -- b; rebuild",
		"npm ci --prefix web":                 "ci --prefix web" + off + "; rebuild --prefix web; run --if-present prepare --prefix web",
		"npm ci --ignore-scripts":             "ci --ignore-scripts" + off,
		"npm view a":                          "view a" + off,
		"npm --prefix install exec a":         "", "npm create a": "", "npx -y a": "", "bin/npm ci": "", "npm": "",
	} {
		var got []string
		for i, step := range u.Steps(Launch{}, strings.Fields(line), all) {
			got = append(got, strings.Join(step.Command.Args[1:], " "))
			if lent := strings.Contains(step.login, "_authToken=hunter2\n"); lent != (i == 0) || step.Command.Args[0] != u.Home+"/bin/npm" {
				t.Errorf("%s: step %d is %+v", line, i, step)
			}
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
	if steps := u.Steps(Launch{}, []string{"npm", "ci"}, Lending{File: func(string) bool { return false }}); steps != nil {
		t.Errorf("without a grant: %+v", steps)
	}
}
