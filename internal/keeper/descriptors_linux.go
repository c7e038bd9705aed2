package keeper

import (
	"slices"
	"strconv"

	"golang.org/x/sys/unix"
)

// closeStrays closes what runok's own caller left open, from descriptor first on.
func closeStrays(first int) error {
	open, err := numbersIn[int]("/proc/self/fd")
	for _, fd := range open {
		if fd < first {
			continue
		}
		// Those that close on exec are the Go runtime's.
		if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); err == nil && flags&unix.FD_CLOEXEC == 0 {
			unix.Close(fd)
		}
	}
	return err
}

// inherit puts the descriptors that came with the plan in their places, and
// closes the places that stay empty.
func (k *keeper) inherit(passed []int) error {
	if last := len(passed) - 1; k.plan.Filter.Door && last >= 0 {
		passed, k.door = passed[:last], passed[last]
	}
	if len(passed) != len(k.plan.Descriptors) {
		return unix.EMFILE
	}
	k.inherited = []int{0, 1, 2}
	for i, place := range k.plan.Descriptors {
		if _, err := unix.FcntlInt(uintptr(place), unix.F_GETFD, 0); err == nil && place >= int(k.control) {
			return unix.EBUSY
		}
		if err := unix.Dup3(passed[i], place, 0); err != nil {
			return err
		}
		unix.Close(passed[i])
		if place >= standardStreams {
			k.inherited = append(k.inherited, place)
		}
	}
	for fd := range int(k.control) {
		if !slices.Contains(k.inherited, fd) {
			unix.Close(fd)
		}
	}
	return nil
}

// inheritedFile describes a descriptor that goes to the command.
func inheritedFile(fd int) (stat unix.Stat_t, writable, ok bool) {
	flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0)
	ok = err == nil && unix.Fstat(fd, &stat) == nil
	return stat, flags&unix.O_ACCMODE != unix.O_RDONLY, ok
}

// reopened is an input file that the command gets through the sandbox's own
// mounts. The original leads to a writable one, by way of /proc/self/fd.
type reopened struct {
	fd, original int
}

// reopenFiles runs before any path is hidden, as the caller may pass a denied
// file on purpose.
func (k *keeper) reopenFiles() {
	for _, fd := range k.inherited {
		stat, writable, ok := inheritedFile(fd)
		if !ok || writable || kind(&stat) != unix.S_IFREG || stat.Nlink == 0 {
			continue
		}
		step := "reopening descriptor " + strconv.Itoa(fd)
		original, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
		k.must(step, err)
		if reopenReadOnly(fd, &stat) != nil {
			k.must(step, feedThroughPipe(original, fd))
			continue
		}
		copyOffset(original, fd)
		k.reopened = append(k.reopened, reopened{fd, original})
	}
}

// reopenReadOnly gives a file a read-only mount of its own.
func reopenReadOnly(fd int, stat *unix.Stat_t) error {
	path, err := readlink(ownFD(fd))
	if err != nil {
		return err
	}
	tree, err := cloneTree(unix.AT_FDCWD, path)
	if err != nil {
		return err
	}
	defer unix.Close(tree)
	if err := restrictMount(tree, "", unix.MOUNT_ATTR_RDONLY); err != nil {
		return err
	}
	return replace(fd, ownFD(tree), stat)
}

// reopenFolders runs last, so that a lookup from a folder meets every mount.
func (k *keeper) reopenFolders() {
	for _, fd := range k.inherited {
		if stat, _, ok := inheritedFile(fd); ok && kind(&stat) == unix.S_IFDIR {
			path, err := readlink(ownFD(fd))
			if err == nil {
				err = replace(fd, path, nil)
			}
			k.must("reopening the folder on descriptor "+strconv.Itoa(fd), err)
		}
	}
}

// replace opens path as descriptor fd, if it is the file that want describes.
func replace(fd int, path string, want *unix.Stat_t) error {
	again, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(again)
	var got unix.Stat_t
	if want != nil && (unix.Fstat(again, &got) != nil || got.Dev != want.Dev || got.Ino != want.Ino) {
		return unix.ESTALE
	}
	return unix.Dup3(again, fd, 0)
}

func copyOffset(from, to int) {
	if offset, err := unix.Seek(from, 0, unix.SEEK_CUR); err == nil {
		_, _ = unix.Seek(to, offset, unix.SEEK_SET)
	}
}

// feedThroughPipe serves a file that has no name within the keeper's reach.
func feedThroughPipe(file, fd int) error {
	var pipe [2]int
	if err := unix.Pipe2(pipe[:], unix.O_CLOEXEC); err != nil {
		return err
	}
	defer unix.Close(pipe[0])
	go func() {
		defer unix.Close(pipe[1])
		chunk := make([]byte, 1<<16)
		for {
			if n, _ := unix.Read(file, chunk); n <= 0 || !writeAll(pipe[1], chunk[:n]) {
				return
			}
		}
	}()
	return unix.Dup3(pipe[0], fd, 0)
}

func writeAll(fd int, data []byte) bool {
	for len(data) > 0 {
		n, err := unix.Write(fd, data)
		if err != nil && err != unix.EINTR {
			return false
		}
		data = data[max(n, 0):]
	}
	return true
}

// releaseInherited lets the caller go on reading where the command stopped, and
// see the end of its output although the keeper stays.
func (k *keeper) releaseInherited() {
	for _, r := range k.reopened {
		copyOffset(r.fd, r.original)
	}
	// The numbers stay taken, or a crash would be printed into a user's file.
	null, err := unix.Open("/dev/null", unix.O_RDWR|unix.O_CLOEXEC, 0)
	for _, fd := range k.inherited {
		if err != nil || unix.Dup3(null, fd, 0) != nil {
			unix.Close(fd)
		}
	}
}
