package sandbox

import (
	"os"
	"strconv"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/keeper"
)

// Landlock's versions, by what each brought that the sandbox uses.
const (
	abiRename   = 2
	abiTruncate = 3
	abiPorts    = 4
	abiSignals  = 6
	abiAbstract = 6
	abiSockets  = 9
)

// landlockABI is a variable so that tests can play an older kernel.
var landlockABI = keeper.LandlockABI

// system is what this machine offers. A nil lack is a mechanism that works, as
// far as is known.
type system struct {
	namespaces, supervisor *lack
	// sharing lets the supervisor act on a caller's socket.
	sharing *lack
	// landlock is the ABI, or 0.
	landlock int
	// nested says that this process is in a runok sandbox; parent is that
	// sandbox, if its record is intact.
	nested bool
	parent *record
}

// lack is why a mechanism is missing.
type lack struct {
	cause, fix string
	appArmor   bool
}

func detect() system {
	sys := system{landlock: landlockABI()}
	if err := keeper.CanSupervise(); err != nil {
		sys.supervisor = whyNoSupervisor(err)
	} else if scope := sysctl("kernel/yama/ptrace_scope"); scope == "2" || scope == "3" {
		sys.supervisor = &lack{
			cause: "kernel.yama.ptrace_scope is " + scope + ", so the supervisor can't read a command's system calls",
			fix:   "set it to 1",
		}
	}
	if err := keeper.CanTake(); err != nil {
		sys.sharing = &lack{
			cause: "pidfd_getfd is refused (" + err.Error() + "), so the supervisor can't connect for the command",
			fix:   "allow that call, as Docker does with --cap-add SYS_PTRACE",
		}
	}
	if sys.parent, sys.nested = enclosing(); sys.nested {
		const fix = "run the command outside it"
		sys.namespaces = &lack{cause: "this is inside another runok sandbox, which allows no new mounts", fix: fix}
		if sys.parent != nil {
			sys.landlock = sys.parent.Landlock
		}
		if sys.parent != nil && sys.parent.Supervised {
			sys.supervisor = &lack{cause: "the enclosing runok sandbox has the one supervisor that Linux allows", fix: fix}
		}
	}
	// The first version refuses every rename from one folder to another.
	if sys.landlock < abiRename {
		sys.landlock = 0
	}
	return sys
}

// usable returns an error if nothing could confine files here.
func (sys system) usable() error {
	switch {
	case sys.namespaces == nil || sys.landlock > 0 || sys.parent != nil:
		return nil
	case sys.nested:
		return &UnavailableError{
			Cause: "this is inside another runok sandbox, whose policy is unknown because " + recordVariable + " was removed or changed",
			Fix:   "leave that variable as it is",
		}
	}
	landlock := sys.lacksLandlock(abiRename)
	return &UnavailableError{
		Cause: "no sandbox works here: " + sys.namespaces.cause + ", and " + landlock.cause,
		Fix:   sys.namespaces.fix + ", or " + landlock.fix,
	}
}

// lacksLandlock returns nil if Landlock has at least this version.
func (sys system) lacksLandlock(abi int) *lack {
	if sys.landlock >= abi {
		return nil
	}
	kernel := map[int]string{abiRename: "5.19", abiTruncate: "6.2", abiPorts: "6.7", abiSignals: "6.12", abiSockets: "7.1"}[abi]
	if sys.landlock == 0 {
		return &lack{cause: "the kernel has no usable Landlock", fix: thisHost().kernelFix("Linux " + kernel + " or later with landlock in its lsm= list")}
	}
	return &lack{
		cause: "the kernel has Landlock ABI " + strconv.Itoa(sys.landlock) + ", not " + strconv.Itoa(abi),
		fix:   thisHost().kernelFix("Linux " + kernel + " or later"),
	}
}

func sysctl(name string) string { return procFile("sys/" + name) }

func procFile(name string) string {
	value, _ := os.ReadFile("/proc/" + name)
	return strings.TrimSpace(string(value))
}

func whyNoNamespaces(failed *setupError) *lack {
	switch {
	case sysctl("kernel/apparmor_restrict_unprivileged_userns") == "1" && os.Geteuid() != 0:
		return &lack{cause: "AppArmor refuses user namespaces", fix: "install the AppArmor profile that `runok doctor` prints", appArmor: true}
	case sysctl("kernel/unprivileged_userns_clone") == "0":
		return &lack{cause: "user namespaces are switched off", fix: "set kernel.unprivileged_userns_clone to 1"}
	case sysctl("user/max_user_namespaces") == "0":
		return &lack{cause: "user namespaces are switched off", fix: "raise user.max_user_namespaces"}
	case failed.err == syscall.ENOSYS:
		return &lack{cause: "the kernel can't make mounts read-only (" + failed.Error() + ")", fix: thisHost().kernelFix("Linux 5.12 or later")}
	}
	return &lack{
		cause: "user namespaces are refused (" + failed.Error() + ")",
		fix:   thisHost().namespacesFix(),
	}
}

func whyNoSupervisor(err error) *lack {
	switch err {
	case syscall.EBUSY:
		return thisHost().listenerTaken(initHasFilter())
	case syscall.EINVAL:
		return &lack{cause: "the kernel is too old for the seccomp supervisor", fix: thisHost().kernelFix("Linux 5.19 or later")}
	}
	return &lack{cause: "the seccomp supervisor is refused (" + err.Error() + ")", fix: "allow the seccomp call where runok runs"}
}

// appArmorProfile lets binary, and what it starts, use user namespaces.
func appArmorProfile(binary string) string {
	var quoted strings.Builder
	for _, c := range []byte(binary) {
		switch {
		case c < ' ':
			quoted.WriteString(`\0` + strconv.Itoa(int(c>>3)) + strconv.Itoa(int(c&7)))
		case strings.IndexByte(`\"*?[]{}^@`, c) >= 0:
			quoted.Write([]byte{'\\', c})
		default:
			quoted.WriteByte(c)
		}
	}
	return `# Save as /etc/apparmor.d/runok, then: sudo apparmor_parser -r /etc/apparmor.d/runok
abi <abi/4.0>,
include <tunables/global>

profile runok "` + quoted.String() + `" flags=(unconfined) {
  userns,
}
`
}
