package keeper

import (
	landlock "github.com/landlock-lsm/go-landlock/landlock/syscall"
	"golang.org/x/sys/unix"
)

// fileRights are those that a rule on something other than a folder may hold.
const fileRights = landlock.AccessFSExecute | landlock.AccessFSWriteFile | landlock.AccessFSReadFile |
	landlock.AccessFSTruncate | landlock.AccessFSResolveUnix

// LandlockABI returns the kernel's Landlock version, or 0.
func LandlockABI() int {
	version, err := landlock.LandlockGetABIVersion()
	if err != nil {
		return 0
	}
	return version
}

// ruleset builds r, and returns -1 if it restricts nothing.
func (k *keeper) ruleset(r Ruleset) int {
	attr := landlock.RulesetAttr{HandledAccessFS: r.Handled, Scoped: r.Scoped}
	if r.OnlyPort != 0 {
		attr.HandledAccessNet = landlock.AccessNetConnectTCP
	}
	if attr == (landlock.RulesetAttr{}) {
		return -1
	}
	ruleset, err := landlock.LandlockCreateRuleset(&attr, 0)
	k.must("creating a Landlock ruleset", err)

	for _, rule := range r.Rules {
		// A path that can't be opened gets no rights, which is the safe side.
		if file, err := openExactly(rule.Path, unix.O_NOFOLLOW); err == nil {
			k.must("adding a Landlock rule for "+rule.Path, grant(ruleset, file, rule.Access&r.Handled))
			unix.Close(file)
		}
	}
	k.grantInherited(ruleset, r.Handled)
	if r.OnlyPort != 0 {
		port := landlock.NetPortAttr{AllowedAccess: landlock.AccessNetConnectTCP, Port: uint64(r.OnlyPort)}
		k.must("adding a Landlock rule for the proxy", landlock.LandlockAddNetPortRule(ruleset, &port, 0))
	}
	return ruleset
}

// openExactly opens a path of the plan. That held no link when it was planned, so
// one that has appeared since could lead anywhere.
func openExactly(path string, flags int) (int, error) {
	flags |= unix.O_PATH | unix.O_CLOEXEC
	fd, err := unix.Openat2(unix.AT_FDCWD, path, &unix.OpenHow{Flags: uint64(flags), Resolve: unix.RESOLVE_NO_SYMLINKS})
	if err == unix.ENOSYS {
		// An enclosing sandbox hides that call, and bounds where a link can lead.
		return unix.Open(path, flags|unix.O_NOFOLLOW, 0)
	}
	return fd, err
}

// grantInherited keeps /dev/stdin, /dev/stderr and their kin working.
func (k *keeper) grantInherited(ruleset int, handled uint64) {
	for _, fd := range k.inherited {
		stat, writable, ok := inheritedFile(fd)
		if !ok || kind(&stat) == unix.S_IFDIR {
			continue
		}
		access := uint64(landlock.AccessFSReadFile)
		if writable {
			access = landlock.AccessFSWriteFile | landlock.AccessFSTruncate
		}
		// Pipes and sockets take no rule, and need none.
		_ = grant(ruleset, fd, access&handled)
	}
}

func grant(ruleset, file int, access uint64) error {
	if access == 0 {
		return nil
	}
	err := landlock.LandlockAddPathBeneathRule(ruleset, &landlock.PathBeneathAttr{AllowedAccess: access, ParentFd: file}, 0)
	switch {
	case err == unix.EINVAL && access&^fileRights != 0:
		return grant(ruleset, file, access&fileRights)
	case err == unix.EBADFD:
		return nil // On one of the kernel's own file systems, which Landlock leaves alone.
	}
	return err
}
