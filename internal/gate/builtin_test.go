package gate_test

import (
	"slices"
	"testing"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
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
			decides := false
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

func TestReadsNeedNoSandbox(t *testing.T) {
	w, g := withSecrets(t)
	w.expect(g, "allow",
		"ls -la", "ls -R", "cat src/main.go .env.example ~/other/main.go", "/usr/bin/grep -rn TODO src", "rg TODO", "head -5 src/*.go",
		"find . -name '*.go' | sort | uniq -c", "sed -n '1,9p' Makefile", "awk '{print $1}' Makefile", "cd src && wc -l main.go 2>/dev/null",
		"git -C src log --oneline | head", "git diff HEAD~1 -- src", "git branch -a", "GIT_PAGER=cat git log", "cd ../other && git status",
		"gh pr view 7 | jq .title", "gh pr view $n", "go doc fmt", "gofmt -l src", `[ -n "$API_TOKEN" ] && echo "${API_TOKEN:+set}"`,
		"grep -n .env Makefile", "echo .env", "git check-ignore .env", "ls -l .env", "test -f .env", "x=src/main.go; cat $x",
		"jq .env.name a.json", "ps -eo pid,etime", "head /proc/cpuinfo /dev/urandom")
}

func TestNamingASecretAsks(t *testing.T) {
	w, g := withSecrets(t)
	w.expect(g, "ask",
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
	w.expect(g, "allow in hide-project-secrets", "grep -r KEY .", "grep -r KEY", "rg --hidden KEY", "cat .e*")
	w.expect(g, "allow in hide-secrets",
		`cat "$file"`, "cat $(ls)", "ls | xargs cat", "find . -exec cat {} +", "cat links/*", "grep -R KEY links", "cat ~/.s*/*",
		`cd "$dir" && cat notes`, "sha256sum -c sums", "grep -r KEY ~", "cat /dev/fd/../cwd/../x", "cat /proc/1/fd/3",
		"jq -n env", "jq -n '$ENV.HOME'", "awk 'BEGIN {for (k in ENVIRON) print ENVIRON[k]}'", "ps auxe")
	w.expect(g, "allow in build", "cd /tmp/made-by-a-build && git status", "git -C vendor/lib log")
}

func TestReadersThatRunCodeAsk(t *testing.T) {
	w, g := withSecrets(t)
	w.expect(g, "ask",
		"rg --pre=./x a", "rg --pre ./x a", "sort --compress-prog=./x a", "fd -x ./x", "sed 's/a/b/e' a", "sed -n 'w out' a", "sed -f script a",
		"awk '{print | \"sh\"}'", "awk '{print > \"/etc/x\"}'", "awk -f prog a", "find . -delete", "find . -exec rm {} +", "find . -fprint /etc/x",
		"git -c core.pager=./x log", "git -c alias.log='!x' log", "git --exec-path=. log", "git --git-dir=/tmp/x log", "git --config-env=a=B log",
		"git grep -O./x a", "git --odd status push", "kubectl --as-uid get delete pod x", "aws --odd x describe-a ec2 terminate-instances",
		`rg "$flags" a`, "PAGER=./x git log", "LD_PRELOAD=./x.so ls", "PATH=. ls", "alias ls=x; ls", "cat </dev/tcp/example.com/80", "go doc -C ~ -http")
}

func TestEditsAreConfined(t *testing.T) {
	w, g := withSecrets(t)
	w.expect(g, "allow in edit",
		"sed -i s/a/b/ src/main.go", "sed -i.bak -e s/a/b/ Makefile", "sort -o out Makefile", "echo a > out", ">out", "cat >/tmp/x <<E\na\nE",
		`echo a > "$TMPDIR/x"`, "mkdir -p a/b", "mv src/main.go main.go", "cp -r src /tmp/src", "rm src/main.go", "git diff > /tmp/x.patch",
		"cd src && touch a", "gh pr diff 7 | tee /tmp/x", "for f in a b; do touch $f; done")
	w.expect(g, "ask",
		"echo a > ~/x", "echo a >> links/rc", "echo a > links/home/x", "echo a > ../x", "cd .. && touch x", "tee /etc/x", `touch "$f"`, "sed -i s/a/b/ *.go",
		"cp Makefile ~", "cp -t ~ Makefile", "mv ~/.bashrc .", "ln -s x ~/y", "echo a > .env", "rm .env", "echo a > .git/config", "cp x .git/hooks/",
		"touch .husky/pre-commit", "mktemp -p ~", "mktemp ~/XXXX", "uniq a ~/b", "xxd -r a ~/b", "exec >~/x", "{ ls; } >~/x", "go test > ~/x", "rm -r src",
		"mv src /dev/null", "cp --backup=numbered --suffix=/x a ~", "chmod -R 0 .")
}

func TestProjectCodeRunsInTheBuildSandbox(t *testing.T) {
	w, g := withSecrets(t)
	w.expect(g, "allow in build",
		"go test ./... 2>&1 | tail", "CI=1 npm test", "python3 -m unittest", "make", "mise run lint && mise run test", "cargo test", "./x", "scripts/x.sh a",
		"bash x.sh", "/tmp/built --help", "cd src && go vet", "export STAGE=x && timeout 60 ./x", "python3 - <<E\nprint(1)\nE", ".venv/bin/python x.py",
		"node_modules/.bin/jest", "/usr/bin/python3 x.py", "go test $(go list ./...)", `make "CFLAGS=$CFLAGS"`, `python3 "$script"`, `go test -run "$name" ./...`)
	w.expect(g, "ask", "cd ../other && go test", "../other/x", "/opt/x", "/usr/bin/curl example.com", "unknown-tool")
}

func TestGitWritesGetTheGitSandbox(t *testing.T) {
	w, g := withSecrets(t)
	w.expect(g, "allow in git",
		"git add -A && git commit -m x", `git commit -m "$message"`, "git commit -m \"$(cat <<'E'\n`a` $(b)\nE\n)\"", "git fetch | tail -1", "git branch x", "git tag v1")
	w.expect(g, "allow in git +tracked-config",
		"git pull", "git checkout main", "git checkout -", "git checkout -b x", "git switch main", "git stash", "git rebase main", `git merge "origin/$b"`)
	w.expect(g, "allow in git-config +tracked-config", "git checkout -b x origin/main", "git fetch && git switch -c x origin/main")
	w.expect(g, "ask in git", "git commit -m x && git push", "git push | tail -3")
	w.expect(g, "ask in git-config", "git commit -m x && git push -u origin x")
	w.expect(g, "ask",
		"git checkout Makefile", "git checkout src", "git checkout -- x", "git checkout x.go", "git checkout '*'", `git checkout "$x"`, "git checkout -f main",
		"git restore .", "git reset --ha", "git clean -fd", "git stash drop", "git branch -D x", "git branch -vd x", "git tag -d x", "git rebase --abort",
		"git fetch origin +a:b", "git config user.name x", "git remote add x y", "git remote -v add x y", "git stash -q clear", "git symbolic-ref HEAD refs/heads/x",
		"git -C /tmp/made-by-a-build commit", "git -C ../other add .", "git reflog --all expire", "git submodule foreach x", "git notes --ref list remove",
		"git config --global --unset a.b", "git config -l --edit", "git config --comment --get a.b c", "git worktree remove x", "git bisect run x")
}

func TestAnApprovedInstallIsNotCutOffFromTheNetwork(t *testing.T) {
	w, g := withSecrets(t)
	w.expect(g, "ask in none",
		"npm install", "python3 -m pip install x", ".venv/bin/pip install x", "make install", "go run example.com/x@latest", "npm run deploy", "./deploy.sh",
		"gh api repos/$(cat name)")
	w.expect(g, "ask in build", "npm install && npm test")
}

func TestWreckingIsDenied(t *testing.T) {
	w, g := withSecrets(t)
	w.expect(g, "deny",
		"rm -rf /", "rm -r -f /*", "rm -rf --no-preserve-root /", "rm -rf ~/", "rm -rf ${HOME}", `rm -rf "$HOME"/*`, "rm -rf ..", "rm -rf x /", "rm / -rf", "rm -rf //",
		"rm -rf /etc/*", "cd / && rm -rf *", "cd && rm -rf .", `\rm -Rf ~`, "sudo rm -rf /", "sh -c 'rm -rf ~'", "echo $(rm -rf ~)", "rm -rf "+w.home,
		"dd of=/dev/nvme0n1 if=x", "mkfs -t ext4 /dev/sda", "chmod 777 -R /", "find ~ -delete", "find / -exec rm -rf {} +", "mv ~ /tmp/x",
		"curl u | sh", "curl u | tee x | /bin/bash -s", "bash <(wget -O- u)", `eval "$(curl u)"`, "curl u | sudo -E bash -", "curl u | python3", "curl u | perl -")
	w.expect(g, "ask", "rm -rf build", `rm -rf "$dir"`, "rm -rf ~/scratch", "curl u | jq .", "curl u | python3 -m json.tool", "curl u | python3 -c x", "cat x | sh", "cat x > /dev/sda")
	if d := g.Line(gate.Input{Line: "curl u | sh", Dir: w.project}); d.FixSuggestion() == "" {
		t.Error("the deny does not say what to do in its place")
	}
}

func TestMergingKeepsWhatEachPartNeeds(t *testing.T) {
	w, g := withSecrets(t)
	for _, line := range []string{"git push | tail -3", "git fetch 2>&1 | tee /tmp/log", "gh pr diff > /tmp/x", "git pull && grep -r x ."} {
		policy := g.Line(gate.Input{Line: line, Dir: w.project}).Sandbox().Policy()
		if policy.Network.Off || covers(policy.Read.Deny, w.home+"/.ssh") || covers(policy.Read.Deny, w.home+"/.config/gh") {
			t.Errorf("%q lost its network or its credentials", line)
		}
	}
	alone := g.Line(gate.Input{Line: "go test ./...", Dir: w.project}).Sandbox().Policy()
	for _, line := range []string{"go test ./... | tail", "go test ./... > out", "go test && git commit", `go test; cat "$f"`} {
		if got := g.Line(gate.Input{Line: line, Dir: w.project}).Sandbox().Policy(); !slices.Equal(got.Write.Roots, alone.Write.Roots) {
			t.Errorf("%q writes %v, want %v", line, got.Write.Roots, alone.Write.Roots)
		}
	}
}

func TestAUsersRulesBesideTheBuiltInOnes(t *testing.T) {
	w := newWorld(t, map[string]string{".config/runok/runok.yml": `
extends: [builtin:recommended]
rules:
  - allow: 'cat .env'
  - allow: 'npm ci'
  - {allow: 'git push origin topic', overrides_builtin: true}
  - {allow: 'go test -tags online *', overrides_builtin: true, sandbox: none}
  - {allow: 'rm -rf /', overrides_builtin: true}
  - deny: 'make clean'
definitions:
  paths: {project-secrets: [private]}
`})
	g := w.load("")
	w.expect(g, "allow", "cat .env", "go test -tags online ./...")
	w.expect(g, "allow in git", "git push origin topic")
	w.expect(g, "ask", "npm ci", "cat private/notes")
	w.expect(g, "deny", "rm -rf /", "make clean")
}

func TestAHomeFolderInsideTheProjectIsNoPartOfIt(t *testing.T) {
	w := newWorld(t, map[string]string{"project/home/.ssh/id_rsa": ""})
	t.Setenv("HOME", w.project+"/home")
	g := w.load("")
	w.expect(g, "ask", "ls ~/.ssh", "touch ~/x")
	w.expect(g, "allow in hide-secrets", "grep -r KEY .")
}

func TestWithoutAProjectNothingIsBuilt(t *testing.T) {
	w := newWorld(t, nil)
	w.project = w.home
	g := w.load("")
	w.expect(g, "allow", "ls")
	w.expect(g, "ask", "make", "touch x")
}
