package sandbox

import (
	"fmt"
	"testing"

	"github.com/runok/runok/internal/sandboxtest"
)

// The two usual systems without namespaces. On Ubuntu the supervisor can act on
// a command's sockets, and in Docker it can't.
const (
	likeUbuntu = sandboxtest.NoMounts
	likeDocker = sandboxtest.NoNamespaces
)

// onEachSystem runs test with namespaces and without, on this kernel and on one
// whose Landlock knows nothing of unix sockets.
func onEachSystem(t *testing.T, test func(w *world)) {
	t.Helper()
	for name, system := range map[string]sandboxtest.Restriction{"namespaces": sandboxtest.None, "ubuntu": likeUbuntu, "docker": likeDocker} {
		for _, abi := range []int{0, abiPorts} {
			t.Run(fmt.Sprint(name, " ABI ", abi), func(t *testing.T) {
				t.Parallel()
				w := newWorld(t, system)
				w.ABI = abi
				test(w)
			})
		}
	}
}

func TestSocketsInDeniedFolders(t *testing.T) {
	t.Parallel()
	onEachSystem(t, func(w *world) {
		w.put("../home/.ssh/agents/note", "run/note")
		w.Policy.Read.Deny = w.in("../home/.ssh")
		line := "try dial unix " + w.listen("unix", w.home+"/.ssh/agents/one")
		if w.restriction == likeDocker && (w.ABI != 0 || userSupport.LandlockABI < abiSockets) {
			w.expect(line, statusRefused, "gap denied-sockets", ".ssh/agents/one", "SYS_PTRACE")
			w.AcceptGaps = []Gap{GapDeniedSockets}
		}
		w.refuses(line)

		if w.Policy.Read.Deny = w.in("run"); w.restriction == likeDocker {
			w.AcceptGaps = []Gap{GapDeniedSockets}
		}
		w.listen("unix", w.project+"/run/daemon")
		w.bare("ln -s run/daemon door")
		w.refuses("try dial unix door")
		w.works("try dial unix " + w.listen("unix", w.outside+"/other") + " && try dial tcp " + w.listen("tcp", "127.0.0.1:0"))
		w.works("try serve unix own && try serve tcp :0 && try dial udp " + w.listen("udp", "127.0.0.1:0"))
	})
}

func TestFlippingASocketAddressGainsNothing(t *testing.T) {
	t.Parallel()
	for _, system := range []sandboxtest.Restriction{sandboxtest.None, likeUbuntu} {
		w := newWorld(t, system)
		w.supervise()
		w.put("run/note")
		w.Policy.Read.Deny = w.in("run")
		w.listen("unix", w.project+"/run/daemon")
		w.listen("unix", w.project+"/src/daemon")
		w.refuses("try flip-socket connect src/daemon run/daemon")
		w.fails("try flip-socket bind allowed.local.yml runok.local.yml")
		w.bare("test ! -e runok.local.yml && try flip-socket bind allowed.local.yml runok.local.yml")
	}
}

func TestDatagramsCannotReachADeniedSocket(t *testing.T) {
	t.Parallel()
	for _, system := range []sandboxtest.Restriction{sandboxtest.None, likeUbuntu} {
		w := newWorld(t, system)
		w.put("run/note")
		w.Policy.Read.Deny = w.in("run")
		w.refuses("try send-to " + w.listen("unixgram", w.project+"/run/daemon"))
	}
}

func TestSocketFilesKeepTheirNameAndMode(t *testing.T) {
	t.Parallel()
	onEachSystem(t, func(w *world) {
		w.supervise()
		w.bare("ln -s src door")
		w.works(`set -e; try serve unix $PWD/absolute; try serve unix door/linked; cd src; try serve unix ../above; try serve unix /proc/self/cwd/magic
			umask 077; try bind ./private; stat -c %a private; ! try bind private`, "./private\n700\n", "already in use")
	})
}

func TestAbstractSocketsOutsideAreOutOfReach(t *testing.T) {
	t.Parallel()
	onEachSystem(t, func(w *world) {
		line := "try dial unix " + w.listen("unix", "@"+w.base)
		w.works(line)
		w.Policy.Network.Off = true
		w.refuses(line)
		w.works("try serve unix @" + w.project)
	})
}

func TestSupervisorKeepsToTheProxyOnAnOlderKernel(t *testing.T) {
	t.Parallel()
	w := newWorld(t, likeUbuntu)
	site, echo := w.website(1), w.listen("tcp", "127.0.0.1:0")
	w.ABI, w.Policy.Network.Hosts.Allow = abiTruncate, [][]string{{site, echo}}
	w.works("try get http://" + site)
	w.refuses("try dial tcp " + echo)
}
