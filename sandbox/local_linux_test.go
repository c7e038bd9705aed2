package sandbox

import (
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

func init() {
	// stay serves until it is killed, and writes its address and process id to a file.
	actions["stay"] = func(a []string) error {
		listener, err := net.Listen(a[0], a[1])
		if err != nil {
			return err
		}
		address := strings.Replace(listener.Addr().String(), "[::]", "127.0.0.1", 1)
		if err := os.WriteFile(a[2], fmt.Appendln(nil, address, os.Getpid()), 0o644); err != nil {
			return err
		}
		serveEcho(listener)
		return nil
	}
	// dial-blocking connects as a C program does.
	actions["dial-blocking"] = func(a []string) error {
		port, _ := strconv.Atoi(a[0])
		fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM, 0)
		if err != nil {
			return err
		}
		if err := unix.Connect(fd, &unix.SockaddrInet4{Port: port}); err != nil {
			return err
		}
		if flags, _ := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0); flags&unix.O_NONBLOCK != 0 {
			return unix.EAGAIN
		}
		return nil
	}
	actions["signal-by-descriptor"] = func(a []string) error {
		pid, _ := strconv.Atoi(a[0])
		fd, err := unix.PidfdOpen(pid, 0)
		if err != nil {
			return err
		}
		if err := unix.PidfdSendSignal(fd, unix.SIGTERM, nil, 0); err != unix.ENOSYS {
			return err
		}
		return unix.Kill(pid, unix.SIGTERM)
	}
}

// likeBuild gives a world the keys of the built-in presets.
func (w *world) likeBuild() {
	w.Policy.Network = Network{Off: true, Loopback: true, NoServices: true, ProjectServers: true}
	w.Policy.SignalProject, w.NameRefusals, w.Project = true, true, w.home+"/state/one"
}

// leaveServer runs a line that leaves a server in the background.
func (w *world) leaveServer(network, address string) (bound string, pid int) {
	w.Helper()
	w.works(fmt.Sprintf("rm -f up; setsid try stay %s %s up >/dev/null 2>&1 &", network, address))
	w.eventually("the server is up", func() bool { return w.text("up") != "" })
	if _, err := fmt.Sscan(w.text("up"), &bound, &pid); err != nil {
		w.Fatal(err)
	}
	if server, err := os.FindProcess(pid); err == nil {
		w.Cleanup(func() { _ = server.Kill() })
	}
	return bound, pid
}

func (w *world) awaitEnd(pid int) {
	w.Helper()
	w.eventually("the process has ended", func() bool { return syscall.Kill(pid, 0) != nil })
}

func (w *world) expectNoRefusal(line string) {
	w.Helper()
	if got := w.run(line); got.status == statusRefused || strings.Contains(got.output, "refusal:") {
		w.Fatalf("%s: status %d:\n%s", line, got.status, got.output)
	}
}

func portOf(address string) int {
	port, _ := strconv.Atoi(address[strings.LastIndexByte(address, ':')+1:])
	return port
}

func TestProjectServers(t *testing.T) {
	t.Parallel()
	onEachSystem(t, func(w *world) {
		w.likeBuild()
		w.works("try serve tcp 127.0.0.1:0 && try serve tcp :0 && try serve unix own && try serve unix @" + w.project)
		for _, c := range [][2]string{{"tcp", "127.0.0.1:0"}, {"tcp", ":0"}, {"unix", w.project + "/door"}} {
			address, _ := w.leaveServer(c[0], c[1])
			line := "try dial " + c[0] + " " + address
			w.works(line)
			w.bare(line)

			w.Project = w.home + "/state/another"
			w.refuses(line)
			w.likeBuild()
			w.Policy.Network.ProjectServers = false
			w.refuses(line)
			w.likeBuild()
		}
	})
}

func TestProjectServersShowAmongThePorts(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.need("ss")
		w.likeBuild()
		address, _ := w.leaveServer("tcp", "127.0.0.1:0")
		w.works("ss -ltn", strings.TrimPrefix(address, "127.0.0.1"))
	})
}

func TestAPortIsTheProjectsOnlyWhileItsSocketLives(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.likeBuild()
		// The keeper that noted the port lives on.
		w.works("try stay tcp 127.0.0.1:0 up >/dev/null 2>&1 & (" + untilGo + ") >/dev/null 2>&1 &")
		defer w.put("go")
		w.eventually("the server is up", func() bool { return w.text("up") != "" })
		address, pid, _ := strings.Cut(w.text("up"), " ")
		w.works("kill " + pid)
		number, _ := strconv.Atoi(pid)
		w.awaitEnd(number)
		w.refuses("try dial tcp " + w.listen("tcp", address))
	})
}

func TestOtherServicesTakeAGrant(t *testing.T) {
	t.Parallel()
	onEachSystem(t, func(w *world) {
		w.likeBuild()
		address, socket := w.listen("tcp", "127.0.0.1:0"), w.listen("unix", w.outside+"/db.sock")
		port := strconv.Itoa(portOf(address))
		w.bare("ln -s " + socket + " door")
		byPort := []string{"try dial tcp " + address, "try dial tcp 0.0.0.0:" + port, "try dial-blocking " + port}
		for _, line := range byPort {
			w.expect(line, 1, "refusal: connect localhost:"+port+"\n")
		}
		w.expect("try dial unix door", 1, "refusal: socket "+socket+"\n")

		w.Policy.Network.Connect = Connect{Ports: []int{portOf(address)}, Sockets: []string{socket}}
		w.works(strings.Join(append(byPort, "try dial unix door"), " && "))
		w.refuses("try dial tcp " + w.listen("tcp", "127.0.0.1:0"))
		w.refuses("try dial unix " + w.listen("unix", w.outside+"/other.sock"))
		w.refuses("try dial udp " + w.listen("udp", "127.0.0.1:0"))

		w.Policy.Network.Hosts.Deny = []string{"localhost:" + port}
		w.refuses(byPort[0])
	})
}

func TestFlippingAnAddressReachesNoService(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		if w.restriction == likeDocker {
			w.restriction = likeUbuntu
		}
		w.likeBuild()
		w.put("run/note")
		w.listen("unix", w.project+"/run/daemon")
		w.Policy.Network.Connect.Sockets = []string{w.listen("unix", w.project+"/src/daemon")}
		w.refuses("try flip-socket connect src/daemon run/daemon")
		if userSupport.LandlockABI >= abiSockets {
			w.refuses("try send-to " + w.listen("unixgram", w.outside+"/log"))
		}
	})
}

func TestSignalsReachOnlyTheProject(t *testing.T) {
	t.Parallel()
	onEachSystem(t, func(w *world) {
		w.likeBuild()
		for _, way := range []string{"kill ", "kill -- -", "try signal-by-descriptor "} {
			_, pid := w.leaveServer("tcp", "127.0.0.1:0")
			line := way + strconv.Itoa(pid)
			w.Project = w.home + "/state/another"
			w.fails(line)
			w.likeBuild()
			w.Policy.SignalProject = false
			w.fails(line)
			w.likeBuild()
			w.fails(fmt.Sprintf("read -r _ _ _ keeper _ </proc/%d/stat; kill $keeper", pid))
			w.works("kill -0 " + strconv.Itoa(pid) + " && " + line)
			w.awaitEnd(pid)
		}
		outsider := w.background(w.bareCommand("echo x >ready; exec sleep 60")).Process.Pid
		w.expect("kill "+strconv.Itoa(outsider), 1, "refusal: signal "+strconv.Itoa(outsider))
		w.expectNoRefusal("kill -0 " + strconv.Itoa(outsider))
	})
}

func TestRefusedWritesAreNamed(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.likeBuild()
		w.works("touch $OUT/new; true", "refusal: write "+w.outside+"/new\n")
		w = newWorldIn(w.TB, w.restriction, "/var/tmp")
		w.likeBuild()
		w.Policy.Write.Deny = w.in("conf")
		for line, target := range map[string]string{
			"echo x >$OUT/new": w.outside + "/new", "echo x >>$OUT/file": w.outside + "/file", "mkdir -p $OUT/a/b": w.outside + "/a/",
			"rm -f $OUT/file": w.outside + "/file", "try rename src/main.c $OUT/c": w.outside + "/c", "touch conf conf": w.project + "/conf",
		} {
			if output := w.works(line+"; true", "refusal: write "+target+"\n"); strings.Count(output, "refusal:") != 1 {
				w.Errorf("%s: more than one refusal:\n%s", line, output)
			}
		}
		port := strconv.Itoa(portOf(w.listen("tcp", "127.0.0.1:0")))
		flood := w.works("for i in {1..200}; do echo x 2>/dev/null >$OUT/$i; done; ! try dial-blocking "+port, "localhost:"+port)
		if n := strings.Count(flood, "refusal:"); n > 20 {
			w.Errorf("%d refusals", n)
		}
	})
}

func TestOrdinaryFailuresAreNoRefusals(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.likeBuild()
		address, pid := w.leaveServer("tcp", "127.0.0.1:0")
		_, other := w.leaveServer("unix", "stale")
		w.works(fmt.Sprint("kill -9 ", pid, other))
		w.awaitEnd(pid)
		w.awaitEnd(other)
		w.expect("try dial unix stale", 1, "connection refused")
		for _, line := range []string{
			"try dial tcp " + address, "try dial unix stale", "try dial unix missing", "echo x >/dev/null >/dev/stderr",
			"mkdir -p $OUT", "touch /usr/not-ours", "mkdir $OUT/__pycache__", "touch ~/.python_history", "cat $OUT/missing",
		} {
			w.expectNoRefusal(line)
		}
	})
}

func TestABackgroundRefusalReachesTheNextRun(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.likeBuild()
		address := w.listen("tcp", "127.0.0.1:0")
		w.expectNoRefusal("(" + untilGo + "; try dial tcp " + address + "; echo x >tried) >/dev/null 2>&1 &")
		w.put("go")
		w.eventually("it has tried", func() bool { return w.text("tried") != "" })
		w.works("true", "refusal: connect localhost:"+strconv.Itoa(portOf(address)))
		w.expectNoRefusal("true")
	})
}

// TestGrantedHostsNeedNoProxy runs in a network of its own, where a private
// address on lo plays two other machines.
func TestGrantedHostsNeedNoProxy(t *testing.T) {
	t.Parallel()
	w := newWorld(t, 0)
	w.need("unshare", "ip", "mount", "getent")
	w.likeBuild()
	w.putText("hosts", "127.0.0.1 localhost\n10.1.2.3 db.example.com other.example.com\n")
	w.Policy.Network.Connect.Hosts = []string{"db.example.com:5432"}
	w.putText("inside", `try dial tcp db.example.com:5432 && echo granted; getent hosts db.example.com >/dev/null && echo found
		echo "proxy=$http_proxy."
		for closed in db.example.com:5433 other.example.com:5432 10.1.2.3:5432; do try dial tcp $closed && echo "reached $closed"; done
		exec 3<>/dev/tcp/db.example.com/5432
		(`+untilGo+`; printf x >&3; read -rn1 echo <&3; try dial tcp db.example.com:5432 && echo "later $echo" >later) >/dev/null 2>&1 &`)
	w.putText("outside", `set -e; ip link set lo up; ip address add 10.1.2.3/32 dev lo; mount --bind hosts /etc/hosts
		trap 'kill $(jobs -p)' EXIT
		for port in 5432 5433; do try stay tcp 10.1.2.3:$port up$port & until [ -s up$port ]; do sleep 0.01; done; done
		try dial tcp other.example.com:5433
		confine "$1" bash inside; touch go
		for ((i = 0; i < 3000; i++)); do [ -s later ] && break; sleep 0.01; done; cat later`)
	got := w.outcome(w.start("/bin/bash", "-c", `unshare --map-root-user --net --mount bash outside "$0"`, w.String()))
	for _, part := range []string{
		"granted\nfound\nproxy=.\n", "later x\n",
		"refusal: connect db.example.com:5433\n", "refusal: connect other.example.com\n", "refusal: connect 10.1.2.3:5432\n",
	} {
		if !strings.Contains(got.output, part) || strings.Contains(got.output, "reached") {
			t.Fatalf("want %q, and nothing else reached; got status %d:\n%s", part, got.status, got.output)
		}
	}
}
