//go:build linux || darwin

package sandbox

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"
)

// standInSeatbelt has a script for sandbox-exec. It confines nothing: these
// tests cover what runok does around the launcher.
func standInSeatbelt(t *testing.T, script string) seatbelt {
	launcher := filepath.Join(t.TempDir(), "sandbox-exec")
	if err := os.WriteFile(launcher, []byte("#!/bin/sh\n"+script+"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	return seatbelt{launcher, func(pid int) { _ = syscall.Kill(pid, syscall.SIGKILL) }}
}

func TestSeatbeltRun(t *testing.T) {
	s := standInSeatbelt(t, `while [ "$1" != -- ]; do shift; done; shift; exec "$@"`)
	for _, c := range []struct {
		policy Policy
		script string
		want   Result
	}{
		{Policy{}, `exit 71`, Result{Status: 71}},
		{Policy{}, `exit 65`, Result{Status: 65}},
		{Policy{Network: Network{Off: true, Loopback: true}}, `case $JAVA_TOOL_OPTIONS in *IPv4Stack=true*) ;; *) exit 1; esac`, Result{}},
		{Policy{Network: Network{Off: true, Registries: AllRegistries}}, `test -n "$HTTPS_PROXY"`, Result{}},
		{Policy{}, `kill -TERM $$`, Result{Status: 143}},
		{Policy{}, `case $TMPDIR in */runok-*) test -d "$TMPDIR";; *) exit 1; esac`, Result{}},
		{Policy{Env: Names{Deny: []string{"*_TOKEN"}}}, `test -z "$A_TOKEN"`, Result{}},
		{Policy{Limits: Limits{Download: 1}}, `test -n "$HTTPS_PROXY"`, Result{}},
		{Policy{Limits: Limits{Runtime: 50 * time.Millisecond}}, `exec sleep 60`, Result{Status: 124, LimitHit: LimitRuntime}},
		{Policy{Limits: Limits{FileSize: 4096}}, `head -c 4096 /dev/zero >f`, Result{}},
		{Policy{Limits: Limits{FileSize: 4096}}, `exec head -c 4097 /dev/zero >f`, Result{Status: 128 + int(syscall.SIGXFSZ), LimitHit: LimitFileSize}},
	} {
		command := Command{Args: []string{"sh", "-c", c.script}, Env: []string{"PATH=/usr/bin:/bin", "A_TOKEN=x"}, Dir: t.TempDir()}
		if got, err := s.run(c.policy, command, Options{}); err != nil || got.Status != c.want.Status || got.LimitHit != c.want.LimitHit {
			t.Errorf("%s: got %+v, %v; want %+v", c.script, got, err, c.want)
		}
	}
}

func TestSeatbeltRefusals(t *testing.T) {
	s := standInSeatbelt(t, `echo "sandbox_apply: Operation not permitted" >&2; exit 71`)
	command, policy := Command{Args: []string{"true"}}, Policy{Limits: Limits{Memory: 1 << 30}}
	var gaps *GapError
	if _, err := s.run(policy, command, Options{}); !errors.As(err, &gaps) || gaps.Gaps[0].Gap != GapMemory {
		t.Errorf("got %v, want the memory gap", err)
	}
	if _, err := s.run(policy, command, Options{AcceptGaps: []Gap{GapMemory}}); err == nil || !strings.Contains(err.Error(), "sandbox_apply") {
		t.Errorf("got %v, want the launcher's failure", err)
	}
}

func TestSeatbeltExplainsAFailedCompile(t *testing.T) {
	s := standInSeatbelt(t, `echo "unbound variable" >&2; exit 65`)
	_, err := s.run(Policy{}, Command{Args: []string{"true"}}, Options{})
	if !Unenforceable(err) || !strings.Contains(err.Error(), "could not compile the sandbox's profile: unbound variable") {
		t.Errorf("got %v", err)
	}
	if support := s.probe(); support.Fix != seatbeltCompileFix {
		t.Errorf("the probe says %+v", support)
	}
}

func TestSeatbeltPrograms(t *testing.T) {
	dir := seatbeltRealPath(t.TempDir())
	if err := errors.Join(os.WriteFile(dir+"/real", nil, 0o755), os.Symlink("real", dir+"/tool")); err != nil {
		t.Fatal(err)
	}
	got := seatbeltPrograms(Names{Allow: [][]string{{"tool", "absent"}}, Deny: []string{"re*"}}, dir+"/bash", []string{"PATH=" + dir}, "/")
	if want := (Names{Allow: [][]string{{dir + "/real", dir + "/bash"}}, Deny: []string{dir + "/real"}}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSeatbeltDeniesFollowTheDisk(t *testing.T) {
	dir := seatbeltRealPath(t.TempDir())
	err := errors.Join(os.MkdirAll(dir+"/a/b", 0o755), os.WriteFile(dir+"/a/b/k[1].pem", nil, 0o644), os.Symlink("a/real", dir+"/.env"))
	if err != nil {
		t.Fatal(err)
	}
	got, err := seatbeltDenies([]string{dir + "/.env*", dir + "/**/*.pem"}, []string{dir}, true)
	want := []string{dir + "/**/*.pem", dir + "/.env", dir + "/.env*", dir + `/a/b/k\[1\].pem`, dir + "/a/real"}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestSeatbeltRefusesADeniedFirstProgram(t *testing.T) {
	s := standInSeatbelt(t, "exit 0")
	for _, programs := range []Names{{Deny: []string{"true"}}, {Allow: [][]string{{"false"}}}} {
		_, err := s.run(Policy{Exec: Exec{Programs: programs}}, Command{Args: []string{"true"}}, Options{})
		if !errors.Is(err, os.ErrPermission) {
			t.Errorf("%v: got %v", programs, err)
		}
	}
}
