package fileedit

import (
	"io/fs"
	"os"
	"syscall"
)

// keepOwner stops a run under sudo from taking a user's file away from them.
// Only root may give a file away, so a failure is expected and harmless.
func keepOwner(file *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok {
		_ = file.Chown(int(stat.Uid), int(stat.Gid))
	}
}
