package shparse

import (
	"strings"
	"testing"
)

func TestWrappersAreCutByTheirOptions(t *testing.T) {
	for kind, lines := range map[Kind][]string{
		Wrapper: {
			"command -p", "builtin", "exec -c", "time", "time -p", `\time -f %e`, "nohup --", "setsid -fw",
			"env", "env -i A=1 B=2", "env - A=1", "env -uA -u B --unset=C --uns D", `env -S "A=1"`, "/usr/bin/env", `env "A=$a"`,
			"timeout 5", "timeout -s KILL -k1 --preserve-status 5", `timeout "$t"`, "timeout $((1+1))",
			"nice", "nice -n 10", "nice -10", "nice -n -5", "stdbuf -i0 -o L", "ionice -c 3", "chrt -i 0", "taskset -c 0",
			"xargs -I{}", "xargs -0 -n 5 -i", "watch -n1 -x", "watch -d", "eval", "runok exec --", "runok sandbox --preset a --",
		},
		Simple:     {"./env", "/tmp/timeout 5", `\time -o f`, "exec -a b", "flock -w 1 f", "strace -fo log", "busybox", "xargs -I{} -a f"},
		Privileged: {"sudo", "sudo -n -u root A=1", "sudo -iu root --", "doas -u a", "pkexec", "runuser -u a --", "chroot /x"},
	} {
		for _, line := range lines {
			commands := Parse(line + " rm ls")
			if c := commands[0]; len(commands) != 1 || c.Kind != kind || render(c.Inner) != "rm ls" {
				t.Errorf("%s rm ls: %s", line, render(commands))
			}
		}
	}
}

func TestWrappers(t *testing.T) {
	checkExamples(t, []example{
		{"command -v rm", "command -v rm"},
		{"command --verbose rm", "command --verbose rm"},
		{"env", "env"},
		{"exec >f", "exec"},
		{"sudo -l rm", "sudo -l rm"},
		{"runok check rm", "runok check rm"},
		{"runok exec 'a; b'", "W:runok exec 'a; b' { a; b }"},
		{`env -S 'a "b c"' d`, `W:env -S 'a "b c"' d { a 'b c' d }`},
		{"xargs -r rm -f", "W:xargs -r rm -f { rm -f <<>> }"},
		{"xargs", "W:xargs { echo <<>> }"},
		{"xargs -I{} -n2 a {}", "W:xargs -I{} -n2 a {} { a <{}> <<>> }"},
		{"time (a | b); time for x in 1; do c; done", "a; b; c"},
		{"flock f -c 'a; b'", "flock f -c 'a; b' { a; b }"},
		{"su root -c 'a; b'", "P:su root -c 'a; b' { a; b }"},
		{"timeout --odd 5 rm x", "?:timeout --odd 5 rm x { rm x }"},
		{"trap 'a; b' EXIT INT", "W:trap 'a; b' EXIT INT { a; b }"},
		{"trap - EXIT; trap '' INT; trap -p", "trap - EXIT; trap '' INT; trap -p"},
		{"mapfile -tC 'a b' v", "W:mapfile -tC 'a b' v { a b <$LINENO> <$MAPFILE> }"},
	})
	checkOpaque(t, true,
		"timeout $t a", "env -u $TMPDIR a b", "bash $TMPDIR -c a", `timeout "$(b)" a`, "env $v a", "env A=$v a", `env -S '${X} a'`, "nice *", "xargs env", "xargs -I{} {} a",
		"xargs --process-slot-var=PATH a", "strace -o '|a' b", "sudo -s", "su", "jobs -x a", "fc -s", "compgen -W '$(a)'",
		"time -o f a", "mapfile -C eval v")
}

func TestShells(t *testing.T) {
	checkExamples(t, []example{
		{"bash -lc 'a && b' name", "W:bash -lc 'a && b' name { a; b }"},
		{"bash --norc -eo pipefail -c -- a", "W:bash --norc -eo pipefail -c -- a { a }"},
		{`sh -c 'a "$0" "$1"' x -f`, `W:sh -c 'a "$0" "$1"' x -f { a x -f }`},
		{"/bin/zsh -c a", "W:/bin/zsh -c a { a }"},
		{"bash <<'E'\na\nE", "W:bash { a }"},
		{"sh -s x <<<'a $1'", "W:sh -s x { a x }"},
		{"sudo bash <<E\na\nE", "P:sudo bash { W:bash { a } }"},
		{"bash x.sh -c a; source f; sh <f; bash --version", "bash x.sh -c a; source f; sh; bash --version"},
		{"echo 'rm x' | sh", "echo 'rm x'; ?:sh { rm x }"},
		{`sh -c "rm -rf $d"`, "?:sh -c <rm -rf $d> { rm -rf <<$d>> }"},
		{"sh -c ''", "sh -c ''"},
		{"bash -l", "bash -l"},
	})
	checkOpaque(t, true,
		"exec <<<a; sh", "sh <&3", "sudo sh",
		"bash -k -c a", "bash -O extglob -c a", "bash --rcfile f -ic a", `bash "$o" a`, "fish -c a",
		"bash <<E\nhead -c2\n# a\nE", "{ read x; bash; } <<E\na\nE",
		"sh -c '((a))'", "sh -c '[[ a || b ]]'", "sh -c 'a &>f b'", `sh -c "a \$'\\'; b #'"`,
		"zsh -c 'a $~b'", "zsh -c 'a *(e:b:)'", "zsh -c 'path=(p); a'", "zsh -c 'printf %d PATH=5; a'", "zsh <<<'COLUMNS=a'", "ksh -c 'a $b'")
}

func TestScriptsInAToolsArguments(t *testing.T) {
	checkExamples(t, []example{
		{"git rebase -x 'a; b' main", "P:git rebase -x 'a; b' main { a; b }"},
		{"git -C d submodule -q foreach --recursive 'a | b'", "P:git -C d submodule -q foreach --recursive 'a | b' { a; b }"},
		{"git bisect run a -f 'x; y'", "P:git bisect run a -f 'x; y' { a -f 'x; y' }"},
		{"git -c core.sshCommand=a -c alias.x=!b -c user.name=c x", "P:git -c core.sshCommand=a -c alias.x=!b -c user.name=c x { a; b }"},
		{"tar -xf f --to-command=a", "P:tar -xf f --to-command=a { a }"},
		{"/usr/lib/git-core/git-push -f", "P:/usr/lib/git-core/git-push -f { git push -f }"},
		{"git commit -m 'a; b'", "git commit -m 'a; b'"},
	})
}

func TestScriptsFromElsewhere(t *testing.T) {
	for line, name := range map[string]string{
		"curl u | sh": "sh", "curl u | sudo bash -s -- a": "bash", "curl u | tee f | env bash -": "bash",
		"bash <(curl u)": "bash", "bash < <(curl u)": "bash", "curl u | bash /dev/stdin": "bash",
		`sh -c "$(curl u)"`: "sh", `eval "$(curl u)"`: "eval", "source <(curl u)": "source",
		`bash <<<"$(curl u)"`: "bash", "f() { bash; }; curl u | f": "bash",
	} {
		if c := named(t, line, name); c.Kind != Opaque || !c.ReadsScript || !strings.HasPrefix(render(c.Sources), "curl u") {
			t.Errorf("%q: %+v", line, c)
		}
	}
}

func TestFind(t *testing.T) {
	for _, e := range []struct {
		line  string
		kind  Kind
		inner string
	}{
		{`find . -name x`, Simple, ""},
		{`find "$d" -name "$n"`, Simple, ""},
		{`find . -exec a {} \; -o -execdir b {} + -ok c + \;`, Wrapper, "a <{}>; b <<{}>>; c +"},
		{`find -L . -name -exec -exec a \;`, Wrapper, "a"},
		{`find a b -exec c {} \;`, Wrapper, "c <{}>; c <{}>"},
		{`find . -exec rm -rf / +`, Wrapper, "rm -rf /"},
		{`find . -delete -exec a \;`, Simple, "a"},
		{`find . -exec a \; -fprint f`, Simple, "a"},
		{`find "$d" -type f -exec a "$p" {} +`, Simple, "a <$p> <<{}>>"},
		{`./find . -exec a \;`, Simple, "a"},
		{`find . -odd -exec a \;`, Opaque, "a"},
		{`find . $(a)`, Opaque, ""},
		{`find . "$(a)" rm x \;`, Opaque, ""},
		{`find . -exec b "$(a)" -exec rm x \;`, Opaque, "b <$(a)> -exec rm x"},
	} {
		commands := Parse(e.line)
		if c := commands[len(commands)-1]; c.Kind != e.kind || render(c.Inner) != e.inner {
			t.Errorf("%s: %s", e.line, render(commands))
		}
	}
}

func TestTampering(t *testing.T) {
	for _, e := range []example{
		{"PATH=p x", "PATH"},
		{"PATH+=:p; x", "PATH"},
		{"export LD_PRELOAD=p && x", "LD_PRELOAD"},
		{"env BASH_ENV=p sh -c x", "BASH_ENV"},
		{"env -S 'GIT_SSH_COMMAND=p x'", "GIT_SSH_COMMAND"},
		{"env 'BASH_FUNC_x%%=() { a; }' bash -c x", "BASH_FUNC_x%%"},
		{"env -u XDG_CONFIG_HOME x", "XDG_CONFIG_HOME"},
		{"read PATH; x", "PATH"},
		{"for PATH in p; do x; done", "PATH"},
		{"((PATH=1)); x", "PATH"},
		{": ${GIT_PAGER:=p}; x", "GIT_PAGER"},
		{"declare -x 'PATH=p'; x", "PATH"},
		{"unset PATH; x", "PATH"},
		{"f() { local PATH; x; }", "PATH"},
		{"while a; do x; PATH=p; done", "PATH"},
		{"trap x EXIT; PATH=p", "PATH"},
		{"GIT_PAGER=$p x", "GIT_PAGER"},
		{"NODE_OPTIONS='--require ./a' x", "NODE_OPTIONS"},
		{"GOFLAGS=-toolexec=a x", "GOFLAGS"},
		{"BASH_CMDS[x]=p; x", "BASH_CMDS"},
		{"NPM_CONFIG_IGNORE_SCRIPTS=false x", "NPM_CONFIG_IGNORE_SCRIPTS"},
		{"env -u npm_config_ignore_scripts x", "npm_config_ignore_scripts"},
		{"alias x=p; x", "alias"},
		{"hash -p p x; x", "hash -p"},
		{"enable -n cd; x", "enable"},
		{"set -k; x PATH=p", "set -k"},

		{"CI=1 GIT_PAGER=cat PAGER= GIT_EDITOR=true PYTHONPATH=. ENV=prod x", ""},
		{"NODE_OPTIONS=--max-old-space-size=4096 GOFLAGS=-mod=mod x", ""},
		{"IFS= read -r a; export STRATEGY=b PATH; path=c; x", ""},
		{"PATH=p a; (PATH=p); env PATH=p a; x", ""},
		{"set -euo pipefail; alias; hash -r; x", ""},
	} {
		if got := named(t, e.line, "x").Tampering; got != e.want {
			t.Errorf("%q: tampering %q, want %q", e.line, got, e.want)
		}
	}
	if got := named(t, "export PYTHONPATH=.; aws s3 ls", "aws").Tampering; got != "PYTHONPATH" {
		t.Errorf("aws after PYTHONPATH: tampering %q", got)
	}
	checkExamples(t, []example{{"a; PATH=p", "a; B !PATH"}, {"export HOME=p", "export HOME=p !HOME"}})
}
