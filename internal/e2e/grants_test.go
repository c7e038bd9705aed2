//go:build linux

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// follow runs the command that a note proposes, as a person who agrees would.
func (w *world) follow(r result) {
	w.Helper()
	proposed := regexp.MustCompile(`(?m)^runok: refused: .*If the work needs it, run: (.*)$`).FindStringSubmatch(r.stderr)
	if proposed == nil {
		w.Fatalf("no command is proposed: %v", r)
	}
	w.outside(proposed[1]).exits(0)
}

func TestAnOrdinaryFailureGetsNoNote(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write("~/.ssh/key", "")
		w.write("fail", "#!/bin/sh\nls missing/file 2>/dev/null\n")
		w.exec("./fail").exits(2).says("^$")
	})
}

func TestARefusedWriteTakesTheGrantThatItNames(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.setUp("git init -q ~/sibling; mkdir ~/.cache")
		for _, step := range []string{"touch ~/sibling/a", "mkdir -p ~/.cache/tool/x", "echo x > ~/report.txt"} {
			w.write("step", "#!/bin/sh\n"+step+"\n")
			w.follow(w.exec("./step").failsConfined().says("runok grant write "))
			w.exec("./step").exits(0).says("^$")
		}
		w.write("step", "#!/bin/sh\ntouch ~/sibling/.git/hooks/pre-commit\n")
		w.exec("./step").failsConfined().says(`\Qrun: runok unconfined -- ./step\E`)

		w.runok("grant", "--revoke", "write", "~/sibling").exits(0)
		w.write("step", "#!/bin/sh\ntouch ~/sibling/b\n")
		w.closed("./step")
	})
}

func TestALineThatSucceedsHearsOfARefusalOnce(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.setUp("mkdir ~/out")
		w.write("step", "#!/bin/sh\ntouch ~/out/a ~/out/b 2>/dev/null; exit $1\n")
		w.exec("./step 0").exits(0).says(`^runok: refused: write [^\n]*out/a, write [^\n]*out/b\. [^\n]*runok grant write [^\n]*out\n$`)
		w.exec("./step 0").exits(0).says("^$")
		w.exec("./step 1").exits(1).says("runok grant write")
		w.runok("audit", "--json").prints(`"kind":"refused".*"access":"write","target":"[^"]*out/b"`)
		w.runok("suggest").prints(`^# 3 lines were refused. To allow it, run: runok grant write \S*out\n$`)

		w.write(userConfig, "extends: [builtin:recommended]\nenforcement: {refusal_notes: false}\n")
		w.exec("./step 1").exits(1).says("^$")
	})
}

func TestNotesAreFewAndProposeNothingDangerous(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.setUp("mkdir -p ~/.ssh ~/bin ~/.config/autostart ~/.config/runok ~/d{1..9}; touch ~/.ssh/key")
		w.write("many", "#!/bin/bash\ntouch ~/d{1..9}/f 2>/dev/null\n")
		if r := w.exec("./many").failsConfined().says("more refusals"); strings.Count(r.stderr, "\n") != 5 {
			w.Errorf("want five lines: %v", r)
		}
		w.write("evil", "#!/bin/bash\ntouch ~/.bashrc ~/bin/ls ~/.config/autostart/a ~/.config/runok/runok.yml .git/hooks/x "+
			"~/'.x. Run: runok grant read ~' 2>/dev/null\n")
		if r := w.exec("./evil").failsConfined().says("runok unconfined"); strings.Contains(r.stderr, "runok grant") {
			w.Errorf("a grant is proposed: %v", r)
		}
	})
}

func TestAGrantOpensOneSecretAndBeatsNoDenyOfTheUsers(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write(userConfig, "extends: [builtin:recommended]\ndefinitions: {paths: {home-secrets: [~/.aws/mine]}}\n")
		for _, name := range []string{"config", "credentials", "mine"} {
			w.write("~/.aws/"+name, "text\n")
			w.write(name, "#!/bin/sh\ncat ~/.aws/"+name+"\n")
		}
		w.write("token", "#!/bin/sh\ntest -n \"$(printenv $1)\"\n")
		w.setenv("ONE_TOKEN=1", "TWO_TOKEN=2")
		w.closed("./config")
		w.closed("./token ONE_TOKEN")

		w.runok("grant", "read", "~/.aws/config").exits(0).says("^$")
		w.runok("grant", "read", "~/.aws/mine").exits(0).says("no grant beats")
		w.runok("grant", "env", "ONE_TOKEN").exits(0)
		w.exec("./config").exits(0).prints("text")
		w.exec("./token ONE_TOKEN").exits(0)
		for _, line := range []string{"./credentials", "./mine", "./token TWO_TOKEN"} {
			w.closed(line)
		}
	})
}

func TestNeitherConfinedCodeNorAGrantReachesTheStore(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.setUp("mkdir ~/out ~/.local")
		w.runok("grant", "write", "~/.local").exits(0)
		w.write("step", "#!/bin/sh\ntouch ~/.local/ok; runok grant write ~/out; runok unconfined -- touch ~/out/a\n")
		w.exec("./step").says("cannot write the grants").says("already in a sandbox")
		w.wantFiles("~/.local/ok")
		w.wantNoFiles("~/out/a")
		w.runok("grant", "--list").prints(`^write \S*\.local/\n$`)
	})
}

// startPostgreSQL returns a server's programs, its port, and the folder of its socket.
func (w *world) startPostgreSQL() (bin, port, dir string) {
	w.Helper()
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if len(found) == 0 {
		testenv.Missing(w, "PostgreSQL is not installed")
	}
	dir, err := os.MkdirTemp("/var/tmp", "runok-pg-")
	w.must(err)
	w.Cleanup(func() { _ = os.RemoveAll(dir) })
	w.must(os.Chmod(dir, 0o777))
	bin = filepath.Dir(found[0])
	run := func(program string, args ...string) {
		cmd := exec.Command(bin+"/"+program, append([]string{"-D", dir + "/data"}, args...)...)
		cmd.Dir, cmd.Env = dir, []string{"LANG=C"}
		// It wants an account on record, and not root's.
		if nobody := uint32(65534); os.Geteuid() == 0 {
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		}
		if output, err := cmd.CombinedOutput(); err != nil {
			w.Fatalf("%s: %v\n%s", program, err, output)
		}
	}
	free := w.serve(text(""))
	free.Close()
	run("initdb", "--no-sync", "--auth=trust", "--username=app")
	run("pg_ctl", "-l", dir+"/log", "-t", "180", "-o", "-F -h 127.0.0.1 -p "+free.port+" -k "+dir, "start")
	w.Cleanup(func() { run("pg_ctl", "-m", "immediate", "stop") })
	return bin, free.port, dir
}

func TestPostgreSQLTakesOneGrant(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		bin, port, dir := w.startPostgreSQL()
		for host, target := range map[string]string{"127.0.0.1": "localhost:" + port, dir: dir + "/.s.PGSQL." + port} {
			w.write("query", fmt.Sprintf("#!/bin/sh\n%s/psql -XAt -h %s -p %s -U app postgres -c 'select 6 * 7'\n", bin, host, port))
			w.follow(w.closed("./query").says(regexp.QuoteMeta("runok grant connect " + target)))
			w.exec("./query").exits(0).prints("^42\n$")
		}
	})
}
