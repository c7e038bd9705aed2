package keeper

import "golang.org/x/sys/unix"

const auditArch = unix.AUDIT_ARCH_AARCH64

var oldCalls = olderCalls{writes: []uint32{unix.SYS_RENAMEAT}}

// modernise rewrites an older call as the one that replaced it.
func (r *request) modernise() {
	switch a := r.args; r.number {
	case unix.SYS_RENAMEAT:
		r.become(unix.SYS_RENAMEAT2, a[0], a[1], a[2], a[3])
	case unix.SYS_UTIMENSAT:
		r.become(unix.SYS_UTIMENSAT, a[0], a[1], a[2], a[3], inNanoseconds)
	}
}
