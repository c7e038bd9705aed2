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

// Start notes the time. It looks for the line's secrets while the line runs.
func Start(line, cwd string) Running {
	ready := sync.OnceValue(func() *encoder { return newEncoder(line, cwd, nil) })
	go ready()
	return Running{line, cwd, time.Now(), ready}
}

// AppendEnding logs that a line has ended.
func (l Log) AppendEnding(at time.Time, r Running, status int) error {
	ending := Ending{ExitStatus: status, Millis: at.Sub(r.since).Milliseconds()}
	return l.write(at, r.encoder().encodeQuickly(&ranJSON{Ran, stamp(at), orNull(r.cwd), r.line, ending}))
}
