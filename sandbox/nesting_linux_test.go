package sandbox

import (
	"strings"
	"testing"
	"time"

	"github.com/runok/runok/internal/sandboxtest"
)

// inner is shell text that runs line under w's own setting, after a change.
func (w *world) inner(change func(p *Policy), line string) string {
	s := w.setting
	change(&s.Policy)
	return s.line(line)
}

func unchanged(*Policy) {}

func TestNestedWithTheSamePolicyJustRuns(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.denyUsual()
		site := w.website(1)
		w.Hostname = "neutral"
		w.Policy.Read.Deny = w.in("../home/.ssh")
		w.Policy.Env.Allow = [][]string{{"OUT"}}
		w.Policy.Exec.Check = true
		w.Policy.Network.Hosts.Allow = [][]string{{site}}
		w.Policy.Limits = Limits{Runtime: time.Minute, Processes: 50}
		w.works(w.inner(unchanged, w.inner(unchanged, "try rename a/x src/x && mktemp && try get http://"+site)))
		w.fails(w.inner(unchanged, "echo x > .env.local"))
		w.fails(w.inner(unchanged, "touch forbidden"))
		w.works(w.inner(func(p *Policy) { p.Write.Deny, p.Limits = w.in(".git/hooks/x", "../outside"), Limits{} }, "true"))
	})
}

func TestNestedNarrowsWhereItCan(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.env = append(w.env, "API_TOKEN=hunter2")
		for line, change := range map[string]func(p *Policy){
			"try dial tcp " + w.listen("tcp", "127.0.0.1:0"): func(p *Policy) { p.Network.Off = true },
			environsAbove + " | grep -c hunter2":             func(p *Policy) { p.Env.Deny = []string{"*_TOKEN"} },
			"ls":                                             func(p *Policy) { p.Exec.Programs.Allow = [][]string{{"try"}} },
			"awk BEGIN{}":                                    func(p *Policy) { p.Exec.Programs.Deny = []string{"awk"} },
			"sleep 0.5":                                      func(p *Policy) { p.Limits.Runtime = 100 * time.Millisecond },
		} {
			w.works(line + "; exit")
			w.fails(w.inner(change, line) + "; exit")
			if line != "sleep 0.5" {
				w.works(w.inner(change, "try rename src/main.c m && try rename m src/main.c"))
			}
		}
	})
}

func TestNestedNarrowsFilesWithoutASupervisorAbove(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.None)
	if userSupport.LandlockABI < abiSignals {
		t.Skip("on this kernel every sandbox has a supervisor")
	}
	narrow := func(p *Policy) { p.Write = Files{Limited: true, Roots: w.in("src"), Deny: w.in("src/*.key")} }
	w.works(w.inner(narrow, "echo x > src/new && mktemp"))
	for _, line := range []string{"echo x > new", "chmod 700 .", "echo x > src/a.key"} {
		w.fails(w.inner(narrow, line))
		w.works(line)
	}
}

func TestNestedRefusesWhatItCannotNarrow(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		for want, change := range map[string]func(p *Policy){
			"taking away write access": func(p *Policy) { p.Write.Roots = w.in("src") },
			"the write deny":           func(p *Policy) { p.Write.Deny = w.in("src") },
			"the read deny":            func(p *Policy) { p.Read.Deny = w.in("../home") },
			"fs.read.allow":            func(p *Policy) { p.Read.Limited = true },
		} {
			w.expect(w.inner(change, "true"), statusRefused, "gap nested", want)
		}
		w.expect(w.inner(func(p *Policy) { p.Exec.Check = true }, "true"), statusRefused, "gap exec-check", "enclosing")
		w.expect(w.inner(func(p *Policy) { p.Network.Hosts.Allow = [][]string{{"example.com"}} }, "true"), statusRefused, "gap hosts")
	})
}

func TestNestedCannotWiden(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Network.Hosts.Allow = [][]string{{"*.example.com"}}
		w.Policy.Limits.Runtime = time.Minute
		for want, change := range map[string]func(p *Policy){
			`write access to "` + w.outside: func(p *Policy) { p.Write.Roots = w.in(".", "../outside") },
			"every host":                    func(p *Policy) { p.Network = Network{} },
			`: the host "example.org";`:     func(p *Policy) { p.Network.Hosts.Allow = [][]string{{"a.example.com", "example.org"}} },
			"a higher runtime limit":        func(p *Policy) { p.Limits.Runtime = time.Hour },
			"signals":                       func(p *Policy) { p.SignalOutside = true },
		} {
			w.expect(w.inner(change, "true"), statusRefused, "can only narrow", want)
		}
		w.Policy.Network = Network{Off: true}
		w.expect(w.inner(func(p *Policy) { p.Network.Off = false }, "true"), statusRefused, "the network")
	})
}

func TestForgedRecordConfinesNoLess(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		strict := func(p *Policy) { p.Write.Roots = w.in("src") }
		forged := recordVariable + "=" + strings.TrimSpace(w.bare(w.inner(strict, "echo $"+recordVariable)))

		w.expect(forged+" "+w.inner(strict, "echo x > new"), statusRefused, recordVariable)
		w.expect("env -u "+recordVariable+" "+w.inner(strict, "echo x > new"), statusRefused, recordVariable)

		w.env = append(w.env, forged, "RUNOK_KEEPER=0:")
		strict(&w.Policy)
		w.refuses("echo x > new")
	})
}

func TestEnclosing(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.works("try enclosing", "true ["+w.project+"]")
		w.works(recordVariable+"=x try enclosing", "false []")
		if got := w.bare("try enclosing"); got != "false []\n" {
			w.Errorf("outside: %s", got)
		}
	})
}
