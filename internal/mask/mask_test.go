package mask

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// These are made up.
const (
	apiKey  = "demo-7c41f09ab3e85d26c1f7a4"
	unknown = "Zq8xK2mVn4Tb7Lw9Rc3Hy6Pd"
	keyLine = "MIGHAgEAMBMGByqGSM49AgEGCCqGSM49AwEHBG0wawIBAQQgZq8xK2mVn4Tb7Lw9"
	keyNext = "Rc3Hy6PdJf5Gs1Xa0Ue8Wi2Ok7Nl4Bv9Mt3Cz6QhRANCAAQp1Dr5Yj8Fg2Sx7Ek0"
	pemKey  = "-----BEGIN PRIVATE KEY-----\n" + keyLine + "\n" + keyNext + "\nVb4Nm9Ha==\n-----END PRIVATE KEY-----\n"
)

// marked spells a marker as «NAME», so that this file holds none.
func marked(text string) string {
	return strings.NewReplacer("«", markerStart, "»", markerEnd).Replace(text)
}

func known() *Secrets {
	return Of([]string{
		"API_KEY=" + apiKey, "DB_PASSWORD=hunter2", "ADMIN_PASS=postgres", "JWT_SECRET=development_secret_123",
		"DATABASE_URL=postgres://app:tiger@db/app", "PORT=4321", "GIT_SHA=3f786850e387550fdab836ed7e6dc881de23001b",
	})
}

var maskedTexts = map[string]string{
	"\x1b[31m" + apiKey[:5] + "\x1b[m\x1b[K" + apiKey[5:] + "\x1b[0m": "\x1b[31m«API_KEY»\x1b[0m",
	"DB_PASSWORD\x1b[0m=hunter2":                                      "DB_PASSWORD\x1b[0m=«DB_PASSWORD»",
	"the key is " + apiKey + ".":                                      "the key is «API_KEY».",
	apiKey[:12] + "…":                                                 "«API_KEY»…",
	apiKey + apiKey:                                                   "«API_KEY»«API_KEY»",
	"DB_PASSWORD=hunter2\n":                                           "DB_PASSWORD=«DB_PASSWORD»\n",
	`{ password: 'hunter2' }`:                                         `{ password: '«DB_PASSWORD»' }`,
	`('ADMIN_PASS', 'postgres')`:                                      `('ADMIN_PASS', '«ADMIN_PASS»')`,
	"signed with development_secret_123":                              "signed with «JWT_SECRET»",
	"postgres://app:tiger@db/app":                                     "postgres://app:«DATABASE_URL»@db/app",
	"https://bot:s3cr3tpw@git.example.com/r.git":                      "https://bot:«password»@git.example.com/r.git",
	"https://" + unknown + "@git.example.com":                         "https://«token»@git.example.com",
	`{"env":{"WIKI_TOKEN":"` + unknown + `"}}`:                        `{"env":{"WIKI_TOKEN":"«WIKI_TOKEN»"}}`,
	`"{\"clientSecret\": \"` + unknown + `\"}"`:                       `"{\"clientSecret\": \"«clientSecret»\"}"`,
	"+KEY=" + unknown + "==\n":                                        "+KEY=«KEY»\n",
	"<password>" + unknown + "</password>":                            "<password>«password»</password>",
	"Authorization: Bearer " + unknown + "\r\n":                       "Authorization: Bearer «bearer»\r\n",
	"serve --token " + unknown + " --port 1":                          "serve --token «token» --port 1",
	"use gh" + "p_" + unknown + " here":                               "use «token» here",
	pemKey:                                                            "-----BEGIN PRIVATE KEY-----\n«private-key»\n-----END PRIVATE KEY-----\n",
	strings.ReplaceAll(pemKey, "\n", `\n`):                            `-----BEGIN PRIVATE KEY-----\n«private-key»\n-----END PRIVATE KEY-----\n`,
	"-----BEGIN PRIVATE KEY-----\n" + keyLine + "\nok":                "-----BEGIN PRIVATE KEY-----\n«private-key»\nok",
}

var plainTexts = []string{
	apiKey[:11], "hunter2 is a meme", "user=postgres", "development_server", "PORT=4321", "DB_PASSWORD=hunter22",
	"commit 3f786850e387550fdab836ed7e6dc881de23001b", "https://user:password@example.com", "http://localhost:8080/a@b",
	"token = scanner.nextSignificantToken", "password: process.env.DATABASE_PASSWORD", "secret := loadSecretFromS3Bucket2(ctx)",
	`key: "2b7e151628aed2a6abf7158809cf4f3c"`, "PUBLIC_KEY=" + unknown, "nextPageToken: " + unknown, "TOKEN_FILE=/tmp/a8f3b2c9d1e4f7a6b5c4.txt",
	`"integrity": "sha512-` + unknown + `"`, "Password: ", `t.tokenValue="";break;case(12):u=f2(e,4)|k9`, "-----BEGIN CERTIFICATE-----\n" + keyLine, "\x00\xff\x1b[1m=",
}

func TestText(t *testing.T) {
	s := known()
	for text, want := range maskedTexts {
		if got := s.Text(text); got != marked(want) || s.In(text) == "" {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
	for _, text := range plainTexts {
		if got := s.Text(text); got != text || s.In(text) != "" {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func TestSecretName(t *testing.T) {
	for name := range strings.FieldsSeq("API_KEY OPENAI_KEY KEY TOKEN DB_PASS PGPASSWORD MYSQL_PWD SECRET_KEY_BASE API_KEY_2 " +
		"STRIPE_KEY_LIVE clientSecret _authToken --api-key x-api-key SENTRY_DSN aws_secret_access_key") {
		if !SecretName(name) {
			t.Errorf("%s is a secret's name", name)
		}
	}
	for name := range strings.FieldsSeq("PWD OLDPWD PATH key sort_key TOKEN_FILE SSH_AUTH_SOCK GIT_AUTHOR_NAME MAX_TOKENS " +
		"PUBLIC_KEY AWS_ACCESS_KEY_ID KEYBOARD TOKENIZERS_PARALLELISM --password-stdin") {
		if SecretName(name) {
			t.Errorf("%s is no secret's name", name)
		}
	}
}

func TestMarker(t *testing.T) {
	line := marked("echo « «» «API_KEY» «B»")
	if got := Marker(line); got != marked("«API_KEY»") {
		t.Errorf("found %q", got)
	}
	if got := WithoutMarkers(line); got != marked("echo « «» masked masked") {
		t.Errorf("without markers: %q", got)
	}
	if got := Marker("grep -r runok-masked: ."); got != "" {
		t.Errorf("found %q in a search for markers", got)
	}
}

func put(t testing.TB, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// scratch returns a project in a home folder of its own.
func scratch(t testing.TB) (home, root string) {
	home = t.TempDir()
	t.Setenv("HOME", home)
	for _, name := range []string{"XDG_CONFIG_HOME", "ZDOTDIR", "CLAUDE_CONFIG_DIR", "CODEX_HOME"} {
		t.Setenv(name, "")
	}
	return home, filepath.Join(home, "project")
}

func TestFind(t *testing.T) {
	for path, text := range map[string]string{
		"project/.env":                    "\ufeffSTRIPE=@ # live\r\n",
		"project/.env.local":              "export A_TOKEN = '@'\n",
		"project/apps/web/prod.env":       "# OLD_KEY=\"@\"\n",
		"project/a/b/c/d/.dev.vars":       "DATABASE_URL=postgres://u:@@localhost/d\n",
		"project/.envrc":                  "export HOOK=https://example.com/services/T0/@\n",
		"project/.env.azure":              "STORE=AccountName=a;AccountKey=@;Suffix=x\n",
		"project/config/master.key":       "@\n",
		"project/.npmrc":                  "//registry.example.com/:_authToken=@\n",
		"project/.git/config":             "[remote \"origin\"]\n\turl = https://bot:@@git.example.com/r.git\n",
		"project/.mcp.json":               `{"headers":{"Authorization":"Bearer @"}}`,
		".m2/settings.xml":                "<server><password>@</password></server>",
		".zshrc":                          "alias ll='ls -l'\nexport TRACKER_API_TOKEN=@\n",
		".config/fish/config.fish":        "set -gx TRACKER_TOKEN @\n",
		".claude/settings.json":           `{"env":{"VECTOR_API_KEY":"@"}}`,
		".codex/config.toml":              "env = { WIKI_TOKEN = \"@\" }\n",
		"project/certs/server.pem":        "-----BEGIN PRIVATE KEY-----\n@\n-----END PRIVATE KEY-----\n",
		"project/service-account-ci.json": `{"private_key": "-----BEGIN PRIVATE KEY-----\n@\n-----END PRIVATE KEY-----\n"}`,
	} {
		t.Run(path, func(t *testing.T) {
			home, root := scratch(t)
			put(t, filepath.Join(home, path), strings.Replace(text, "@", unknown, 1))
			if got := Find(root, root).Text("got " + unknown + "."); Marker(got) == "" || WithoutMarkers(got) != "got masked." {
				t.Errorf("printed %q", got)
			}
			if got := EnvFilesHoldSecret(root); got != IsEnvFile(path) {
				t.Errorf("EnvFilesHoldSecret = %v", got)
			}
		})
	}
}

func TestFindInAWideProject(t *testing.T) {
	_, root := scratch(t)
	const packages = 2 * budget / folderCost
	for i := range packages {
		put(t, fmt.Sprintf("%s/packages/p%d/.env.local", root, i), fmt.Sprintf("A_TOKEN=%s%d", unknown, i))
	}
	if found := len(Find(root, root).known); found < packages {
		t.Errorf("found %d secrets of %d", found, packages)
	}
}

func TestFindInAnotherWorktree(t *testing.T) {
	home, root := scratch(t)
	put(t, home+"/topic/.git", "gitdir: elsewhere")
	put(t, home+"/topic/web/.env", "A_TOKEN="+unknown)
	if Find(root, home+"/topic").In(unknown) != "A_TOKEN" || Find(home, home).In(unknown) != "" {
		t.Error("the worktree is not searched, or all of the home folder is")
	}
}

func TestSettingsThatAreNoSecret(t *testing.T) {
	_, root := scratch(t)
	settings := "PORT=4321\nAPI_KEY=\nSECRET=changeme\nTOKEN=${CI_TOKEN}\nUSE_AUTH=true\nCLIENT_ID=" + unknown +
		"\nMODEL=gpt-4o-mini-2024-07-18\nDATABASE_URL=postgres://postgres:postgres@localhost/app\nTLS_KEY=/etc/tls/a.key\n"
	put(t, root+"/.env", settings)
	put(t, root+"/.env.example", "API_KEY="+unknown)
	put(t, root+"/node_modules/dep/.env", "API_KEY="+unknown)
	if err := syscall.Mkfifo(root+"/.env.local", 0o600); err != nil {
		t.Fatal(err)
	}
	if got := Find(root, root).Text(settings); got != settings || EnvFilesHoldSecret(root) {
		t.Errorf("printed %q", got)
	}
}

func TestTyped(t *testing.T) {
	for line, want := range map[string]string{
		"PGPASSWORD=tiger psql":                                           "PGPASSWORD=«PGPASSWORD» psql",
		`export DB_PASS='it'\''s a pw'; ls`:                               `export DB_PASS='«DB_PASS»'; ls`,
		"tool --password tiger --user me":                                 "tool --password «password» --user me",
		`P=tiger; tool --token "$P"`:                                      `P=«token»; tool --token "$P"`,
		`curl -H "X-Api-Key: tiger" x`:                                    `curl -H "X-Api-Key: «X-Api-Key»" x`,
		"aws configure set aws_secret_access_key a/bc":                    "aws configure set aws_secret_access_key «aws_secret_access_key»",
		"gh secret set DEPLOY --body tiger":                               "gh secret set DEPLOY --body «secret»",
		"echo tiger | docker login --password-stdin":                      "echo «secret» | docker login --password-stdin",
		"kubectl -n prod create secret generic a --from-literal=db=tiger": "kubectl -n prod create secret generic a --from-literal=db=«secret»",
		"tool --api-key=abc":                                              "tool --api-key=«api-key»",
		"mysql -u root -ptiger app":                                       "mysql -u root «password» app",
		"curl -u me:tiger https://example.com":                            "curl -u me:«password» https://example.com",
		"git clone https://me:tiger@example.com/r":                        "git clone https://me:«password»@example.com/r",
		`curl -H "Authorization: Bearer abc123" x`:                        `curl -H "Authorization: Bearer «authorization»" x`,
		`curl -d '{"password":"tiger"}' x`:                                `curl -d '{"password":"«password»"}' x`,
		"kubectl create --from-literal=token=tiger":                       "kubectl create --from-literal=token=«token»",
		"echo " + unknown + " | tool":                                     "echo «secret» | tool",
		"echo " + apiKey + ".txt":                                         "echo «API_KEY».txt",
		"git show 3f786850e387550fdab836ed7e6dc881d":                      "",
		"API_TOKEN=$TOKEN make; mkdir -p out":                             "",
		"grep -rn API_TOKEN main.go; sort --key=2":                        "",
		"docker run -u 1000:1001 app":                                     "",
	} {
		if want == "" {
			want = line
		}
		if got := InLine(line, known).Text(line); got != marked(want) {
			t.Errorf("%s\n got %s\nwant %s", line, got, want)
		}
	}
	InLine("git status --short && go test ./internal/gate", func() *Secrets {
		t.Error("an everyday line made the log search for secrets")
		return Shapes()
	})
}
