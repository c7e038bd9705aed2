package sandbox

// RefusalKind is what a confined process was kept from doing.
type RefusalKind string

// The kinds of refusal, each with the form of its target.
const (
	// RefusedRead and RefusedWrite name an absolute path without links.
	RefusedRead  RefusalKind = "read"
	RefusedWrite RefusalKind = "write"
	// RefusedConnect names "localhost:PORT", "HOST:PORT", or the HOST of a lookup.
	RefusedConnect RefusalKind = "connect"
	// RefusedSocket names a unix socket by its absolute path.
	RefusedSocket RefusalKind = "socket"
	// RefusedSignal names a process as "PID (NAME)".
	RefusedSignal RefusalKind = "signal"
)

// Refusal is something that the sandbox stopped. The confined code chooses the
// target, which may hold any byte but NUL.
type Refusal struct {
	Kind   RefusalKind
	Target string
}
