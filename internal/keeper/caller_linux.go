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
	return transfer(unix.SYS_PROCESS_VM_READV, r, address, data)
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

// statusField reads one number of the caller's status file. Calls come in runs
// from one process, so the file stays open.
func (s *supervisor) statusField(r *request, key string, base int) (int, error) {
	var buffer [512]byte
	for fresh := false; ; fresh = true {
		if s.statusOf == r.pid() {
			if n, _ := unix.Pread(s.status, buffer[:], 0); n > 0 {
				if value := field(string(buffer[:n]), key, base); value >= 0 {
					return int(value), nil
				}
			}
		}
		if fresh {
			return 0, unix.ESRCH
		}
		unix.Close(s.status)
		s.status, _ = unix.Open(procPath(r.pid(), "status"), unix.O_RDONLY|unix.O_CLOEXEC, 0)
		s.statusOf = r.pid()
	}
}

// adoptUmask leaves it to the kernel to apply the caller's umask, or a folder's
// default ACL in its place.
func (s *supervisor) adoptUmask(r *request) error {
	umask, err := s.statusField(r, "Umask", 8)
	if err == nil && umask != s.umask {
		unix.Umask(umask)
		s.umask = umask
	}
	return err
}
