package keeper

import (
	"bytes"
	"unsafe"

	"golang.org/x/sys/unix"
)

// smallestPage divides every page size, so a read up to a multiple of it never
// runs into an unmapped page.
const smallestPage = 4096

func bytesOf[T any](value *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(value)), unsafe.Sizeof(*value))
}

// transfer copies data from or to the caller's memory.
func transfer(call uintptr, r *request, address uint64, data []byte) error {
	if len(data) == 0 {
		return nil
	}
	local := unix.Iovec{Base: &data[0]}
	local.SetLen(len(data))
	remote := unix.RemoteIovec{Base: uintptr(address), Len: len(data)}
	n, _, errno := unix.RawSyscall6(call, uintptr(r.thread), uintptr(unsafe.Pointer(&local)), 1, uintptr(unsafe.Pointer(&remote)), 1, 0)
	if errno == 0 && int(n) != len(data) {
		return unix.EFAULT
	}
	return asError(errno)
}

func readBytes(r *request, address uint64, data []byte) error {
	err := transfer(unix.SYS_PROCESS_VM_READV, r, address, data)
	if err != unix.EPERM && err != unix.ENOSYS {
		return err
	}
	// Some containers and sandboxes refuse that call, and not this slower way.
	memory, err := unix.Open(r.process().path("mem"), unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(memory)
	if n, _ := unix.Pread(memory, data, int64(address)); n != len(data) {
		return unix.EFAULT
	}
	return nil
}

func readValue[T any](r *request, address uint64, value *T) error {
	return readBytes(r, address, bytesOf(value))
}

// readString copies a C string that is shorter than limit.
func readString(r *request, address uint64, limit int) (string, error) {
	var buffer [512]byte
	var text []byte
	for len(text) < limit {
		chunk := buffer[:min(len(buffer), smallestPage-int(address%smallestPage))]
		if err := readBytes(r, address, chunk); err != nil {
			return "", err
		}
		if end := bytes.IndexByte(chunk, 0); end >= 0 {
			if len(text)+end >= limit {
				break
			}
			return string(text) + string(chunk[:end]), nil
		}
		text = append(text, chunk...)
		address += uint64(len(chunk))
	}
	return "", unix.ENAMETOOLONG
}

// inProc runs do on the caller's folder in /proc. Calls come in runs from one
// thread, so the folder stays open. It fails once that thread has ended.
func (s *supervisor) inProc(r *request, do func(folder int) error) error {
	if s.folderOf == r.thread && do(s.folder) == nil {
		return nil
	}
	unix.Close(s.folder)
	var err error
	if s.folder, err = unix.Open(r.process().path(""), unix.O_PATH|unix.O_CLOEXEC, 0); err != nil {
		return err
	}
	s.folderOf = r.thread
	return do(s.folder)
}

// statusField reads one of the first numbers in the caller's status file.
func (s *supervisor) statusField(r *request, key string, base int) (value int, err error) {
	err = s.inProc(r, func(folder int) error {
		status, err := unix.Openat(folder, "status", unix.O_RDONLY|unix.O_CLOEXEC, 0)
		if err != nil {
			return err
		}
		defer unix.Close(status)
		var buffer [512]byte
		n, _ := unix.Read(status, buffer[:])
		if value = int(field(string(buffer[:max(n, 0)]), key, base)); value < 0 {
			return unix.ESRCH
		}
		return nil
	})
	return value, err
}

// leader returns the process that the calling thread belongs to.
func (s *supervisor) leader(r *request) (process, error) {
	number, err := s.statusField(r, "Tgid", 10)
	return process(number), err
}

// noteUmask learns of a umask before it is in force.
func (s *supervisor) noteUmask(r *request) reply {
	s.umaskVaries |= uint32(r.int(0)^s.umask) & 0o777
	return proceed
}

// adoptUmask leaves it to the kernel to apply the caller's umask to mode, or a
// folder's default ACL in its place. Reading that umask is slow, and needless
// for the bits on which all confined processes agree.
func (s *supervisor) adoptUmask(r *request, mode uint32) error {
	if mode&s.umaskVaries == 0 {
		return nil
	}
	umask, err := s.statusField(r, "Umask", 8)
	if err == nil && umask != s.umask {
		unix.Umask(umask)
		s.umask = umask
	}
	return err
}

// CanTake returns why the supervisor could not share a caller's open file, or nil.
func CanTake() error {
	if _, err := unix.PidfdGetfd(-1, 0, 0); err != unix.EBADF {
		return err
	}
	return nil
}

// take returns a descriptor of the open file that the caller knows as fd.
func (s *supervisor) take(r *request, fd int) (int, error) {
	// From Linux 6.9 a thread needs no lookup of its process, which is slow.
	const anyThread = unix.O_EXCL
	holder, err := unix.PidfdOpen(int(r.thread), anyThread)
	if err != nil {
		leader, _ := s.leader(r)
		holder, err = unix.PidfdOpen(leader.id(), 0)
	}
	if err != nil {
		return -1, err
	}
	defer unix.Close(holder)
	if !s.waiting(r) {
		return -1, unix.ESRCH
	}
	return unix.PidfdGetfd(holder, fd, 0)
}
