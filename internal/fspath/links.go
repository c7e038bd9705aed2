package fspath

import (
	"path"
	"strings"
	"sync"
	"syscall"
)

// maxLinks is how many links the kernel follows in one path.
const maxLinks = 40

// maxTarget is the longest text that a link can have.
const maxTarget = 4096

// PerProcess reports whether name lies where links lead elsewhere for each
// process, and where devices are.
func PerProcess(name string) bool {
	return Dir("/proc").Holds(name) || Dir("/dev").Holds(name)
}

// Real is [Links.Real] for a single path.
func Real(name string) string { return Links(nil).Real(name) }

// Links resolves symbolic links, with one system call for each distinct path
// element, however many paths share it. It must not be kept, as the file system
// moves on. The nil Links remembers nothing.
type Links map[string]element

// An element is what one name was found to be.
type element struct {
	// target is empty unless it is a link.
	target string
	exists bool
}

// Real returns the path that [Links.Resolve] does.
func (l Links) Real(name string) string {
	resolved, _ := l.Resolve(name)
	return resolved
}

// Resolve follows the links and the ".." of an absolute path as the kernel
// would, and reports whether something is there. What does not exist yet is
// kept as text, and so is a dangling link's target. Links that lead elsewhere
// for each process are not followed, and a relative path is returned as it is.
func (l Links) Resolve(name string) (resolved string, exists bool) {
	if !path.IsAbs(name) {
		return name, false
	}
	resolved, exists = "/", true
	for rest, followed := name, 0; rest != ""; {
		var part string
		part, rest, _ = strings.Cut(rest, "/")
		if part == "" || part == "." {
			continue
		}
		next := strings.TrimSuffix(resolved, "/") + "/" + part
		if part == ".." {
			next = path.Dir(resolved)
		}
		if PerProcess(next) && next != "/dev" && !Dir("/dev/shm").Holds(next) {
			// Where ".." leads from here can't be told, so the path stays here.
			next = path.Join(next, path.Clean("/"+rest))
			return next, l.look(next).exists
		}
		var found element
		if exists || part == ".." {
			found = l.look(next)
		}
		if found.target == "" || followed == maxLinks {
			resolved, exists = next, found.exists && found.target == ""
			continue
		}
		followed++
		rest = found.target + "/" + rest
		if path.IsAbs(found.target) {
			resolved = "/"
		}
	}
	return resolved, exists
}

// frozen is what the whole process remembers, after [Freeze].
var frozen struct {
	sync.Mutex
	links Links
}

// Freeze makes every [Links] share what it finds, until thaw. It suits one
// decision, for which the file system is taken to stand still anyway.
func Freeze() (thaw func()) {
	remember := func(links Links) {
		frozen.Lock()
		defer frozen.Unlock()
		frozen.links = links
	}
	remember(make(Links, 64))
	return func() { remember(nil) }
}

func (l Links) look(name string) element {
	frozen.Lock()
	if frozen.links != nil {
		defer frozen.Unlock()
		l = frozen.links
	} else {
		frozen.Unlock()
	}
	found, seen := l[name]
	if seen {
		return found
	}
	var target [maxTarget]byte
	n, err := syscall.Readlink(name, target[:])
	found = element{string(target[:max(n, 0)]), err == nil || err == syscall.EINVAL}
	if l != nil {
		l[name] = found
	}
	return found
}
