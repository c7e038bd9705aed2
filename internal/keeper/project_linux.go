package keeper

import "golang.org/x/sys/unix"

// asset names something that a sandbox has: its kind in the top bits, and the
// kernel's number for it in the rest.
type asset int64

const (
	keeperAsset asset = iota << 60
	listenerAsset
	socketFileAsset
)

// mostAssets bounds the locks of one keeper. The oldest servers give way.
const mostAssets = 4096

func (kind asset) numbered(number uint64) asset { return kind | asset(number&(1<<60-1)) }

// project knows what this sandbox has, and what the project's others have. Each
// keeper locks one byte of a common file for each asset. The kernel drops the
// locks with the keeper, so none is ever stale. They are write locks, which
// confined code can't take.
type project struct {
	// file is -1 without a project.
	file  int
	own   map[asset]bool
	order []asset
}

// joinProject makes the keeper's processes the project's. Where that fails,
// the sandbox has only its own servers and processes.
func (k *keeper) joinProject() {
	p := &k.project
	p.file = -1
	if path := k.plan.Reach.Project; path != "" {
		p.file, _ = unix.Openat(k.outside, path[1:], unix.O_RDWR|unix.O_APPEND|unix.O_CREAT|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0o600)
		p.lock(keeperAsset.numbered(uint64(unix.Getpid())), unix.F_WRLCK)
	}
}

// lock may fail: the asset is then closed to the others.
func (p *project) lock(a asset, kind int16) {
	_ = unix.FcntlFlock(uintptr(p.file), unix.F_SETLK, &unix.Flock_t{Type: kind, Start: int64(a), Len: 1})
}

// holder returns the process id of the other keeper that has a.
func (p *project) holder(a asset) (id int, held bool) {
	lock := unix.Flock_t{Type: unix.F_RDLCK, Start: int64(a), Len: 1}
	err := unix.FcntlFlock(uintptr(p.file), unix.F_GETLK, &lock)
	return int(lock.Pid), err == nil && lock.Type == unix.F_WRLCK
}

// addServer notes a socket that a confined process has opened.
func (s *supervisor) addServer(a asset) {
	p := &s.project
	if p.own[a] {
		return
	}
	if p.own == nil {
		p.own = map[asset]bool{}
	}
	if len(p.order) == mostAssets {
		delete(p.own, p.order[0])
		p.lock(p.order[0], unix.F_UNLCK)
		p.order = p.order[1:]
	}
	p.own[a], p.order = true, append(p.order, a)
	if s.plan.Reach.ProjectServers {
		p.lock(a, unix.F_WRLCK)
	}
}

func (s *supervisor) reachesServer(a asset) bool {
	if s.project.own[a] || !s.plan.Reach.ProjectServers {
		return s.project.own[a]
	}
	_, held := s.project.holder(a)
	return held
}

// inSibling says whether p was started by another sandbox of the project. Its
// keeper was not.
func (s *supervisor) inSibling(p process) bool {
	for s.plan.Filter.Kills && p > 0 {
		p = p.parent()
		id := p.id()
		if holder, held := s.project.holder(keeperAsset.numbered(uint64(id))); held && id > 0 && holder == id {
			return true
		}
	}
	return false
}
