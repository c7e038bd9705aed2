package run

import (
	"os"
	"strconv"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// firstFile is the descriptor after the standard streams.
const firstFile = 3

// inheritedFiles are the pipes, files and terminals that runok's caller left open,
// as [sandbox.Command.Files] lists them: <(...) and make's job server need theirs.
// Folders and sockets would lead out of a sandbox, and go to no child.
var inheritedFiles = sync.OnceValue(func() (files []*os.File) {
	open, _ := os.ReadDir("/dev/fd")
	for _, entry := range open {
		fd, _ := strconv.Atoi(entry.Name())
		if fd < firstFile {
			continue
		}
		// Those that close on exec are this process's own.
		if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); err != nil || flags&unix.FD_CLOEXEC != 0 {
			continue
		}
		if !isStream(fd) {
			unix.CloseOnExec(fd)
			continue
		}
		files = append(files, make([]*os.File, max(0, fd-firstFile+1-len(files)))...)
		files[fd-firstFile] = os.NewFile(uintptr(fd), "inherited")
	}
	return files
})

func isStream(fd int) bool {
	var stat unix.Stat_t
	// A descriptor that only names a file was opened neither to read nor to write.
	if _, err := unix.Seek(fd, 0, unix.SEEK_CUR); err == unix.EBADF || unix.Fstat(fd, &stat) != nil {
		return false
	}
	kind := stat.Mode & unix.S_IFMT
	return kind == unix.S_IFIFO || kind == unix.S_IFREG || kind == unix.S_IFCHR
}

// EndBy ends this process by a signal, so that its parent sees what it would have
// seen of the command. It returns only if that can't be done. Go keeps most
// signals for itself, so a shell takes this process over and sends it.
func EndBy(signal syscall.Signal) {
	const script = `ulimit -c 0; kill -"$0" $$; exit $((128 + $0))`
	_ = syscall.Exec("/bin/sh", []string{"sh", "-c", script, strconv.Itoa(int(signal))}, nil)
}
