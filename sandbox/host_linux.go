package sandbox

import (
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// host is where Linux runs, which decides what a user can do about a lack.
type host struct {
	// release is the kernel's, as uname gives it.
	release   string
	container bool
}

// thisHost is asked only once something is missing.
func thisHost() host {
	return host{sysctl("kernel/osrelease"), fspath.Exists("/.dockerenv") || fspath.Exists("/run/.containerenv")}
}

func (h host) isWSL() bool { return strings.Contains(strings.ToLower(h.release), "microsoft") }

// kernelFix says how to get a kernel such as wanted.
func (h host) kernelFix(wanted string) string {
	switch {
	case strings.HasSuffix(h.release, "-Microsoft"):
		return "move from WSL 1 to WSL 2: in Windows, run `wsl --set-version DISTRO 2`"
	case h.isWSL():
		return "in Windows, run `wsl --update` and `wsl --shutdown`, to get " + wanted
	case strings.Contains(h.release, "linuxkit"):
		return "update Docker Desktop, to get " + wanted
	case h.release == "4.4.0" || strings.Contains(h.release, "gvisor"):
		return "run the container without gVisor, on " + wanted
	case h.container:
		return "run the container on a host with " + wanted
	}
	return "use " + wanted
}

func (h host) namespacesFix() string {
	if h.container {
		return "allow them: for Docker, start the container with `--security-opt seccomp=unconfined --security-opt apparmor=unconfined`"
	}
	return "allow them in the container or sandbox that runok runs in"
}

// listenerTaken explains that another process has the one seccomp listener.
// initFiltered says that the first process has a filter, so that no shell is outside it.
func (h host) listenerTaken(initFiltered bool) *lack {
	const taken = " has the one seccomp supervisor that Linux allows"
	switch {
	case initFiltered && h.isWSL():
		return &lack{
			cause: "WSL's mirrored networking" + taken,
			fix:   "in Windows, set networkingMode=nat under [wsl2] in %UserProfile%\\.wslconfig, and run `wsl --shutdown`",
		}
	case initFiltered && h.container:
		return &lack{cause: "the container's runtime, or a sandbox in it," + taken, fix: "run runok in a plain container, outside any other sandbox"}
	}
	return &lack{cause: "an enclosing sandbox" + taken, fix: "switch that sandbox off, or run runok outside it"}
}

func initHasFilter() bool { return strings.Contains(procFile("1/status"), "\nSeccomp:\t2") }
