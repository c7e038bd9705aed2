package sandbox

import "github.com/runok/runok/internal/keeper"

// RefusalKind is what a confined process was kept from doing.
type RefusalKind string

// The kinds of refusal, each with the form of its target.
const (
	// RefusedRead and RefusedWrite name an absolute path without links, and a
	// folder with a final slash.
	RefusedRead  RefusalKind = keeper.RefusedRead
	RefusedWrite RefusalKind = keeper.RefusedWrite
	// RefusedConnect names "localhost:PORT", "HOST:PORT", the HOST of a lookup, or [AnyHost].
	RefusedConnect RefusalKind = keeper.RefusedConnect
	// RefusedSocket names a unix socket by its absolute path.
	RefusedSocket RefusalKind = keeper.RefusedSocket
	// RefusedSignal names a process as "PID (NAME)".
	RefusedSignal RefusalKind = keeper.RefusedSignal
)

// AnyHost is the target of a connection that was refused before it had one.
const AnyHost = keeper.AnyHost

// Refusal is something that the sandbox stopped. The confined code chooses the
// target, which may hold any byte but NUL.
type Refusal struct {
	Kind   RefusalKind
	Target string
}

func refusalsOf(set keeper.Refusals) (list []Refusal) {
	for _, r := range set {
		list = append(list, Refusal{RefusalKind(r.Kind), r.Target})
	}
	return list
}
