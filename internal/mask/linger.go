package mask

import (
	"errors"
	"os"
	"syscall"
	"time"

	"github.com/go-json-experiment/json"
)

// lingerMark is the argument with which this program takes over a stream whose
// writers outlive their command. It is served in init, so that it also works in
// a program that only imports runok.
const lingerMark = "--runok-mask-stream"

func init() {
	if len(os.Args) == 2 && os.Args[1] == lingerMark {
		os.Exit(linger())
	}
}

// handed is the state of a pump. Its texts are bytes, as they need not be UTF-8.
type handed struct {
	Known              []handedCue
	Buffer             []byte
	Sent, Masked, Next int
	WatchesReader      bool
}

type handedCue struct {
	Kind              cueKind
	Text, Name, Value []byte
}

const lingerSource = 3

// handOver starts the process that goes on where p stops. That has a session of
// its own, so that it ends with the last writer and no earlier.
func (p *pump) handOver() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	read, write, err := blockingPipe()
	if err != nil {
		return err
	}
	defer write.Close()
	const closed = ^uintptr(0)
	pid, err := syscall.ForkExec(self, []string{self, lingerMark}, &syscall.ProcAttr{
		Dir: "/", Files: []uintptr{read.Fd(), uintptr(p.destination), closed, p.source.Fd()}, Sys: &syscall.SysProcAttr{Setsid: true},
	})
	read.Close()
	if err != nil {
		return err
	}
	go reap(pid)
	s := &p.scanner
	state := handed{Buffer: s.buffer, Sent: s.sent, Masked: s.masked, Next: s.next, WatchesReader: p.watchesReader}
	for _, c := range p.secrets().known {
		state.Known = append(state.Known, handedCue{c.kind, []byte(c.text), []byte(c.name), []byte(c.value)})
	}
	return json.MarshalWrite(write, state)
}

func reap(pid int) {
	for {
		if _, err := syscall.Wait4(pid, nil, 0, nil); !errors.Is(err, syscall.EINTR) {
			return
		}
	}
}

func linger() (status int) {
	var state handed
	if json.UnmarshalRead(os.Stdin, &state) != nil {
		return 1
	}
	secrets := Shapes()
	for _, c := range state.Known {
		secrets.add(cue{c.Kind, string(c.Text), string(c.Name), string(c.Value)})
	}
	p := pump{
		source: os.NewFile(lingerSource, "stream"), destination: syscall.Stdout, stop: -1, watchesReader: state.WatchesReader,
		secrets: func() *Secrets { return secrets }, heldSince: time.Now(),
		scanner: scanner{secrets: secrets, buffer: state.Buffer, sent: state.Sent, masked: state.Masked, next: state.Next},
	}
	if p.serve(); p.err != nil {
		return 1
	}
	return 0
}
