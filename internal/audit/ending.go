package audit

import (
	"sync"
	"time"
)

// Running is a confined line whose end is yet to be logged.
type Running struct {
	line, cwd string
	since     time.Time
	encoder   func() *encoder
}

// Start notes the time. An encoder's first record is slow, so it rehearses that
// while the line runs.
func Start(line, cwd string) Running {
	ready := sync.OnceValue(func() *encoder {
		e := newEncoder(line, cwd, nil)
		_, _ = e.encode(&ranJSON{})
		return e
	})
	go ready()
	return Running{line, cwd, time.Now(), ready}
}

// AppendEnding logs that a line has ended.
func (l Log) AppendEnding(at time.Time, r Running, status int) error {
	ending := Ending{ExitStatus: status, Millis: at.Sub(r.since).Milliseconds()}
	return l.append(at, r.encoder(), &ranJSON{Kind: Ran, Timestamp: stamp(at), Cwd: orNull(r.cwd), Command: r.line, Ending: ending})
}
