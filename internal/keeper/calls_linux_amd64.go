package keeper

import "golang.org/x/sys/unix"

const auditArch = unix.AUDIT_ARCH_X86_64

var oldCalls = olderCalls{
	open: []uint32{unix.SYS_OPEN},
	writes: []uint32{
		unix.SYS_CREAT, unix.SYS_MKDIR, unix.SYS_MKNOD, unix.SYS_UNLINK, unix.SYS_RMDIR,
		unix.SYS_SYMLINK, unix.SYS_LINK, unix.SYS_RENAME, unix.SYS_RENAMEAT, unix.SYS_CHOWN, unix.SYS_LCHOWN,
	},
	modes:    []uint32{unix.SYS_CHMOD},
	metadata: []uint32{unix.SYS_UTIME, unix.SYS_UTIMES, unix.SYS_FUTIMESAT},
	forks:    []uint32{unix.SYS_FORK, unix.SYS_VFORK},
}

// modernise rewrites an older call as the one that replaced it.
func (r *request) modernise() {
	switch a := r.args; r.number {
	case unix.SYS_OPEN:
		r.become(unix.SYS_OPENAT, atCwd, a[0], a[1], a[2])
	case unix.SYS_CREAT:
		r.become(unix.SYS_OPENAT, atCwd, a[0], unix.O_CREAT|unix.O_WRONLY|unix.O_TRUNC, a[1])
	case unix.SYS_MKDIR:
		r.become(unix.SYS_MKDIRAT, atCwd, a[0], a[1])
	case unix.SYS_MKNOD:
		r.become(unix.SYS_MKNODAT, atCwd, a[0], a[1], a[2])
	case unix.SYS_UNLINK:
		r.become(unix.SYS_UNLINKAT, atCwd, a[0])
	case unix.SYS_RMDIR:
		r.become(unix.SYS_UNLINKAT, atCwd, a[0], unix.AT_REMOVEDIR)
	case unix.SYS_SYMLINK:
		r.become(unix.SYS_SYMLINKAT, a[0], atCwd, a[1])
	case unix.SYS_LINK:
		r.become(unix.SYS_LINKAT, atCwd, a[0], atCwd, a[1])
	case unix.SYS_RENAME:
		r.become(unix.SYS_RENAMEAT2, atCwd, a[0], atCwd, a[1])
	case unix.SYS_RENAMEAT:
		r.become(unix.SYS_RENAMEAT2, a[0], a[1], a[2], a[3])
	case unix.SYS_CHMOD:
		r.become(unix.SYS_FCHMODAT, atCwd, a[0], a[1])
	case unix.SYS_CHOWN:
		r.become(unix.SYS_FCHOWNAT, atCwd, a[0], a[1], a[2])
	case unix.SYS_LCHOWN:
		r.become(unix.SYS_FCHOWNAT, atCwd, a[0], a[1], a[2], unix.AT_SYMLINK_NOFOLLOW)
	case unix.SYS_UTIME:
		r.become(unix.SYS_UTIMENSAT, atCwd, a[0], a[1], 0, inSeconds)
	case unix.SYS_UTIMES:
		r.become(unix.SYS_UTIMENSAT, atCwd, a[0], a[1], 0, inMicroseconds)
	case unix.SYS_FUTIMESAT:
		r.become(unix.SYS_UTIMENSAT, a[0], a[1], a[2], 0, inMicroseconds)
	case unix.SYS_UTIMENSAT:
		r.become(unix.SYS_UTIMENSAT, a[0], a[1], a[2], a[3], inNanoseconds)
	case unix.SYS_FORK, unix.SYS_VFORK:
		r.become(unix.SYS_CLONE)
	}
}
