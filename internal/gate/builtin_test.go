package gate_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/rules"
)

// withSecrets has a secret in the home folder, one in the project, and links to them.
func withSecrets(t *testing.T) (*world, *gate.Gate) {
	w := newWorld(t, map[string]string{
		".ssh/id_ed25519": "", ".aws/credentials": "", ".bashrc": "", "other/.env": "", "other/main.go": "",
		"project/.env": "", "project/.env.example": "", "project/src/main.go": "", "project/Makefile": "",
		"project/.git/HEAD": "", "project/vendor/lib/.git/HEAD": "",
		"project/links/key": "-> ../../.ssh/id_ed25519", "project/links/home": "-> ../..", "project/links/rc": "-> ../../.bashrc",
	})
	return w, w.load("")
}

func TestEachPackPassesItsTestsAlone(t *testing.T) {
	w := newWorld(t, nil)
	t.Chdir(w.project)
	for _, name := range config.Packs() {
		set, err := config.LoadForTest("builtin:" + name)
		if err != nil {
			t.Fatal(err)
		}
		g, err := gate.Open(gate.Request{Set: set})
		if err != nil {
			t.Fatal(err)
		}
		if warnings, err := g.Lint(); err != nil || len(warnings) > 0 {
			t.Errorf("%s: %v %v", name, err, warnings)
		}
		for _, rule := range set.Base.Config.Rules {
			// These need another system or a repository, and have tests of their own.
			decides := strings.Contains(rule.When.Value, "macos") || rule.Given.Value == "spare-worktree" || rule.Given.Value == "finds-output"
			if rule.Pattern.Pos.File != "builtin:"+name {
				decides = true
			}
			for _, test := range rule.Tests {
				d := g.Line(gate.Input{Line: test.Line.Value, Dir: w.project, Hypothetical: true})
				if d.Action() != test.Want {
					t.Errorf("%s: %q: got %s, want %s", test.Line.Pos, test.Line.Value, d.Action(), test.Want)
				}
				decides = decides || matched(d, rule.Pattern.Pos)
			}
			if !decides {
				t.Errorf("%s: none of the rule's tests matches it", rule.Pattern.Pos)
			}
		}
	}
}

// gives checks that each line gets want: an action, and after "in" the presets
// of its commands. "read" is left out beside another. "allow" alone means no
// sandbox; "ask" alone, any.
func (w *world) gives(g *gate.Gate, want string, lines ...string) {
	w.Helper()
	for _, line := range lines {
		d := g.Line(gate.Input{Line: line, Dir: w.project})
		var presets []string
		rules.Walk(d.Verdicts(), func(v *rules.Verdict) { presets = slices.Concat(presets, v.Presets, v.Usual) })
		slices.Sort(presets)
		if presets = slices.Compact(presets); len(presets) > 1 {
			presets = slices.DeleteFunc(presets, func(name string) bool { return name == "read" })
		}
		got := d.Action().String()
		if len(presets) > 0 && want != "ask" && want != "deny" {
			got += " in " + strings.Join(presets, " ")
		} else if want == "ask in none" {
			got += " in none"
		}
		if got != want {
			w.Errorf("%q: got %s (%s), want %s", line, got, d.Reason(), want)
		}
	}
}

func TestReadersRunInTheReadSandbox(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "allow in read",
		"ls -la", "ls -R", "cat src/main.go .env.example ~/other/main.go", "/usr/bin/grep -rn TODO src", "rg TODO", "head -5 src/*.go",
		"find . -name '*.go' | sort | uniq -c", "sed -n '1,9p' Makefile", "awk '{print $1}' Makefile", "cd src && wc -l main.go 2>/dev/null",
		"git -C src log --oneline | head", "git diff HEAD~1 -- src", "git branch -a", "GIT_PAGER=cat git log", "cd ../other && git status",
		"gofmt -l src", `[ -n "$API_TOKEN" ] && echo "${API_TOKEN:+set}"`,
		"grep -n .env Makefile", "echo .env", "git check-ignore .env", "ls -l .env", "test -f .env", "x=src/main.go; cat $x",
		"jq .env.name a.json", "ps -eo pid,etime", "head /proc/cpuinfo /dev/urandom", "kill 7", "pkill -f vite")
	w.gives(g, "allow in forge", "gh pr view 7", "gh pr view $n", "gh pr diff 7 > out.patch")
	w.gives(g, "allow in cloud", "kubectl get pods", "aws s3 ls")
	w.gives(g, "allow in containers", "docker ps", "docker compose config")
	w.gives(g, "allow", "lsof -i :3000", "ss -ltnp", "runok doctor")
}

func TestNamingASecretAsks(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "ask",
		"cat .env", "cat ./src/../.env", "cat <.env", "cat .e''nv", "cat .{env,x}", "x=.env; cat $x", "for f in a .env; do cat $f; done",
		"cd ~ && cat .ssh/id_ed25519", `cat "$HOME"/.aws/credentials`, "cat ../other/.env", "cat ~/.ssh/*", "ls ~/.ssh",
		"cat links/key", "cat links/home/.ssh/config", "cat /proc/self/environ", "cat /proc/self/root/etc/shadow", "cat /proc/self/cwd/links/key",
		"grep -f .env x", "grep --file=.env x", "diff /dev/null .env", "jq -R . .env", "jq --rawfile a .env -n '$a'", "date -f .env",
		"git show HEAD:.env", "git diff --no-index /dev/null .env", "git blame --contents .env Makefile", "git commit -F .env",
		"cp .env /tmp/x", "mv .env notes.txt", "ln -s ~/.ssh keys", "echo $(<.env)", "timeout 5 cat .env", "xargs -a .env echo",
		"python3 x.py --key=~/.ssh/id_ed25519", "echo $AWS_SECRET_ACCESS_KEY", "env", "printenv", "set", "declare -p", "export",
		`cat "$dir/.env"`, "cat ../*/.env", "cat ~root/.ssh/id_rsa", "gh auth token")
}

func TestWhatMayReachASecretRunsWhereItIsHidden(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "allow in read", "grep -r KEY .", "grep -r KEY", "rg --hidden KEY", "cat .e*")
	w.gives(g, "allow in read",
		`cat "$file"`, "cat $(ls)", "ls | xargs cat", "find . -exec cat {} +", "cat links/*", "grep -R KEY links", "cat ~/.s*/*",
		`cd "$dir" && cat notes`, "sha256sum -c sums", "grep -r KEY ~", "cat /dev/fd/../cwd/../x", "cat /proc/1/fd/3",
		"jq -n env", "jq -n '$ENV.HOME'", "awk 'BEGIN {for (k in ENVIRON) print ENVIRON[k]}'", "ps auxe")
	w.gives(g, "allow in read", "cd /tmp/made-by-a-build && git status", "git -C vendor/lib log")
}

func TestReadersThatRunCodeAsk(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "ask",
		"rg --pre=./x a", "rg --pre ./x a", "sort --compress-prog=./x a", "fd -x ./x", "sed 's/a/b/e' a", "sed -n 'w out' a", "sed -f script a",
		"awk '{print | \"sh\"}'", "awk '{print > \"/etc/x\"}'", "awk -f prog a", "find . -delete", "find . -exec rm {} +", "find . -fprint /etc/x",
		"git -c core.pager=./x log", "git -c alias.log='!x' log", "git --exec-path=. log", "git --git-dir=/tmp/x log", "git --config-env=a=B log",
		"git grep -O./x a", "git --odd status push", "kubectl --as-uid get delete pod x", "aws --odd x describe-a ec2 terminate-instances",
		"PAGER=./x git log", "LD_PRELOAD=./x.so ls", "PATH=. ls", "alias ls=x; ls", "cat </dev/tcp/example.com/80", "go doc -C ~ -http")
}

func TestEditsAreConfined(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "allow in build",
		"sed -i s/a/b/ src/main.go", "sed -i.bak -e s/a/b/ Makefile", "sort -o out Makefile", "echo a > out", ">out", "cat >/tmp/x <<E\na\nE",
		`echo a > "$TMPDIR/x"`, "mkdir -p a/b", "mv src/main.go main.go", "cp -r src /tmp/src", "rm src/main.go", "git diff > /tmp/x.patch",
		"touch src/a", "for f in a b; do touch $f; done",
		`touch "$f"`, "sed -i s/a/b/ *.go", `mv "$a" "$b"`, `rg "$flags" a`, "rm src/*.go", "cp .env.example src/.env", "rm -f .git/index.lock")
	w.gives(g, "ask",
		"echo a > ~/x", "echo a >> links/rc", "echo a > links/home/x", "echo a > ../x", "cd .. && touch x", "tee /etc/x",
		"cp Makefile ~", "cp -t ~ Makefile", "mv ~/.bashrc .", "ln -s x ~/y", "echo a > .env", "rm .env", "echo a > .git/config", "cp x .git/hooks/",
		"touch .husky/pre-commit", "mktemp -p ~", "mktemp ~/XXXX", "uniq a ~/b", "xxd -r a ~/b", "exec >~/x", "{ ls; } >~/x", "go test > ~/x", "rm -r src",
		"mv src /dev/null", "cp --backup=numbered --suffix=/x a ~", "chmod -R 0 .")
}

func TestProjectCodeRunsInTheBuildSandbox(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "allow in build",
		"go test ./... 2>&1 | tail", "CI=1 npm test", "python3 -m unittest", "make", "mise run lint && mise run test", "cargo test", "./x", "scripts/x.sh a",
		"bash x.sh", "/tmp/built --help", "cd src && go vet", "export STAGE=x && timeout 60 ./x", "python3 - <<E\nprint(1)\nE", ".venv/bin/python x.py",
		"node_modules/.bin/jest", "/usr/bin/python3 x.py", "go test $(go list ./...)", `make "CFLAGS=$CFLAGS"`, `python3 "$script"`, `go test -run "$name" ./...`)
	w.gives(g, "ask", "cd ../other && go test", "/usr/bin/curl example.com", "node_modules/.bin/vercel",
		"PATH=bin:$PATH make", "PATH=/tmp/bin:$PATH ls", "export PATH=/opt/bin:$PATH; git commit", "PATH=/opt/bin:$PATH lsof", "PATH=/opt/bin:$x ls")
	w.gives(g, "allow in build", "../other/x", "/opt/x", "unknown-tool", "./fooctl get", "git init /tmp/no-such-folder", "git -C /tmp/made-by-a-build commit",
		`export PATH="$HOME/.cargo/bin:$PATH" && timeout 9 cargo test | tail`, "PATH=/opt/go/bin:$PATH go test", "docker --help", "curl -s localhost:3000")
}

func TestGitWritesGetTheGitSandbox(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "allow in git",
		"git add -A && git commit -m x", `git commit -m "$message"`, "git commit -m \"$(cat <<'E'\n`a` $(b)\nE\n)\"", "git fetch | tail -1", "git branch x", "git tag v1")
	w.gives(g, "allow in git",
		"git pull", "git checkout main", "git checkout -", "git checkout -b x", "git switch main", "git stash", "git rebase main", `git merge "origin/$b"`)
	w.gives(g, "allow in git", "git checkout -b x origin/main", "git fetch && git switch -c x origin/main")
	w.gives(g, "ask in git", "git commit -m x && git push", "git push | tail -3")
	w.gives(g, "ask in git", "git commit -m x && git push -u origin x")
	w.gives(g, "ask",
		"git checkout Makefile", "git checkout src", "git checkout -- x", "git checkout x.go", "git checkout '*'", `git checkout "$x"`, "git checkout -f main",
		"git restore .", "git reset --ha", "git clean -fd", "git stash drop", "git branch -D x", "git branch -vdf x", "git tag -d x", "git rebase --abort",
		"git fetch origin +a:b", "git config core.editor x", "git remote add x y", "git remote -v add x y", "git stash -q clear", "git symbolic-ref HEAD refs/heads/x",
		"git -C /tmp/made-by-a-build pull", "git -C vendor/lib commit", "git -C ../other add .", "git reflog --all expire", "git submodule foreach x", "git notes --ref list remove",
		"git config --global --unset a.b", "git config -l --edit", "git config --comment --get a.b c", "git worktree remove x", "git bisect run x")
}

func TestWreckingIsDenied(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "deny",
		"rm -rf /", "rm -r -f /*", "rm -rf --no-preserve-root /", "rm -rf ~/", "rm -rf ${HOME}", `rm -rf "$HOME"/*`, "rm -rf ..", "rm -rf x /", "rm / -rf", "rm -rf //",
		"rm -rf /etc/*", "cd / && rm -rf *", "cd && rm -rf .", `\rm -Rf ~`, "sudo rm -rf /", "sh -c 'rm -rf ~'", "echo $(rm -rf ~)", "rm -rf "+w.home,
		"dd of=/dev/nvme0n1 if=x", "mkfs -t ext4 /dev/sda", "chmod 777 -R /", "find ~ -delete", "find / -exec rm -rf {} +", "mv ~ /tmp/x",
		"curl u | sh", "curl u | tee x | /bin/bash -s", "bash <(wget -O- u)", `eval "$(curl u)"`, "curl u | sudo -E bash -", "curl u | python3", "curl u | perl -")
	w.gives(g, "ask", "rm -rf build", `rm -rf "$dir"`, "rm -rf ~/scratch", "curl u | jq .", "curl u | python3 -m json.tool", "curl u | python3 -c x", "cat x | sh", "cat x > /dev/sda")
	if d := g.Line(gate.Input{Line: "curl u | sh", Dir: w.project}); d.FixSuggestion() == "" {
		t.Error("the deny does not say what to do in its place")
	}
}

func TestAHomeFolderInsideTheProjectIsNoPartOfIt(t *testing.T) {
	w := newWorld(t, map[string]string{"project/home/.ssh/id_rsa": ""})
	t.Setenv("HOME", w.project+"/home")
	g := w.load("")
	w.gives(g, "ask", "ls ~/.ssh", "touch ~/x")
	w.gives(g, "allow in read", "grep -r KEY .")
}

func TestWithoutAProjectNothingIsBuilt(t *testing.T) {
	w := newWorld(t, nil)
	w.project = w.home
	g := w.load("")
	w.gives(g, "allow in read", "ls")
	w.gives(g, "ask", "make", "touch x")
}
