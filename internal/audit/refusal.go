package audit

import (
	"cmp"
	"time"
)

// connect is the access of a [RefusedHost].
const connect = "connect"

// Refusal is something that a line's sandbox stopped.
type Refusal struct {
	// Access is read, write, connect, socket or signal.
	Access, Target string
	// Reason is the proxy's.
	Reason string
	// Grant is "KIND TARGET" of the grant that was proposed. Of a line's refusals
	// with the same one, only the first has it.
	Grant string
}

type refusedJSON struct {
	Kind      Kind      `json:"kind"`
	Timestamp timestamp `json:"timestamp"`
	Access    string    `json:"access"`
	Target    string    `json:"target"`
	Grant     string    `json:"grant,omitzero"`
	Cwd       orNull    `json:"cwd"`
	Command   string    `json:"command"`
}

// AppendRefusal logs what the sandbox of line refused.
func (l Log) AppendRefusal(at time.Time, line, cwd string, r Refusal) error {
	if r.Access == connect {
		return l.append(at, newEncoder(line, cwd, nil), &refusedHostJSON{RefusedHost, stamp(at), r.Target, orNull(r.Reason), r.Grant, orNull(cwd), line})
	}
	return l.append(at, newEncoder(line, cwd, nil), &refusedJSON{Refused, stamp(at), r.Access, r.Target, r.Grant, orNull(cwd), line})
}

// Refusal returns what a [Refused] or a [RefusedHost] says, but for the reason.
func (e *Entry) Refusal() (r Refusal, ok bool) {
	r = Refusal{Access: cmp.Or(e.fields.Access, connect), Target: cmp.Or(e.fields.Target, e.fields.Host), Grant: e.fields.Grant}
	return r, e.Kind == Refused || e.Kind == RefusedHost
}
