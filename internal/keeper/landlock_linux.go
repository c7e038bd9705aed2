package keeper

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// ResolveUnix is the right to connect to a socket file, from ABI 9 on.
const ResolveUnix = 1 << 16

// fileRights are those that a rule on something other than a folder may hold.
const fileRights = unix.LANDLOCK_ACCESS_FS_EXECUTE | unix.LANDLOCK_ACCESS_FS_WRITE_FILE |
	unix.LANDLOCK_ACCESS_FS_READ_FILE | unix.LANDLOCK_ACCESS_FS_TRUNCATE | ResolveUnix

const ruleNetPort = 2

// LandlockABI returns the kernel's Landlock version, or 0.
func LandlockABI() int {
	version, _, errno := unix.RawSyscall(unix.SYS_LANDLOCK_CREATE_RULESET, 0, 0, unix.LANDLOCK_CREATE_RULESET_VERSION)
	if errno != 0 {
		return 0
	}
	return int(version)
}

// ruleset builds r, and returns -1 if it restricts nothing.
func (k *keeper) ruleset(r Ruleset) int {
	attr := unix.LandlockRulesetAttr{Handled_access_fs: r.Handled, Scoped: r.Scoped}
	if r.OnlyPort != 0 {
		attr.Handled_access_net = unix.LANDLOCK_ACCESS_NET_CONNECT_TCP
	}
	if attr == (unix.LandlockRulesetAttr{}) {
		return -1
	}
	fd, _, errno := unix.RawSyscall(unix.SYS_LANDLOCK_CREATE_RULESET, uintptr(unsafe.Pointer(&attr)), unsafe.Sizeof(attr), 0)
	k.must("creating a Landlock ruleset", asError(errno))
	ruleset := int(fd)

	for _, rule := range r.Rules {
		// A path that can't be opened gets no rights, which is the safe side.
		if file, err := unix.Open(rule.Path, unix.O_PATH|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0); err == nil {
			k.must("adding a Landlock rule for "+rule.Path, grant(ruleset, file, rule.Access&r.Handled))
			unix.Close(file)
		}
	}
	k.grantInherited(ruleset, r.Handled)
	if r.OnlyPort != 0 {
		port := [2]uint64{unix.LANDLOCK_ACCESS_NET_CONNECT_TCP, uint64(r.OnlyPort)}
		k.must("adding a Landlock rule for the proxy", addRule(ruleset, ruleNetPort, unsafe.Pointer(&port)))
	}
	return ruleset
}

// grantInherited keeps /dev/stdin, /dev/stderr and their kin working.
func (k *keeper) grantInherited(ruleset int, handled uint64) {
	for fd := range k.inherited {
		stat, writable, ok := inheritedFile(fd)
		if !ok || kind(&stat) == unix.S_IFDIR {
			continue
		}
		access := uint64(unix.LANDLOCK_ACCESS_FS_READ_FILE)
		if writable {
			access = unix.LANDLOCK_ACCESS_FS_WRITE_FILE | unix.LANDLOCK_ACCESS_FS_TRUNCATE
		}
		// Pipes and sockets take no rule, and need none.
		_ = grant(ruleset, fd, access&handled)
	}
}

func grant(ruleset, file int, access uint64) error {
	if access == 0 {
		return nil
	}
	rule := unix.LandlockPathBeneathAttr{Allowed_access: access, Parent_fd: int32(file)}
	err := addRule(ruleset, unix.LANDLOCK_RULE_PATH_BENEATH, unsafe.Pointer(&rule))
	switch {
	case err == unix.EINVAL && access&^fileRights != 0:
		return grant(ruleset, file, access&fileRights)
	case err == unix.EBADFD:
		return nil // On one of the kernel's own file systems, which Landlock leaves alone.
	}
	return err
}

func addRule(ruleset int, kind uintptr, rule unsafe.Pointer) error {
	_, _, errno := unix.RawSyscall6(unix.SYS_LANDLOCK_ADD_RULE, uintptr(ruleset), kind, uintptr(rule), 0, 0, 0)
	return asError(errno)
}
