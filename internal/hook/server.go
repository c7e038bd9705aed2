// Package hook fits the gate's decision to what a coding agent's client can do,
// and sees that the client always gets a reply or a block.
package hook

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

const (
	// Deadline is well short of the timeout after which some clients go on.
	Deadline = 10 * time.Second
	// MaxPayload holds the longest line with every byte escaped, and its output.
	MaxPayload = 64 << 20
)

// Options are the flags of `runok hook`.
type Options struct {
	Agent       string
	Verbose     bool
	RewriteOnly bool
	Deadline    time.Duration
}

// Server answers one request.
type Server struct {
	Options
	// Config is the value of -c.
	Config  string
	Stdout  io.Writer
	Console terminal.Console
	// Exit ends the process when the deadline has passed.
	Exit func(error)

	// mu lets at most one reply out, though the deadline may race with it.
	mu       sync.Mutex
	request  *agent.Request
	sent     bool
	deciding atomic.Pointer[call]
}

// Unanswered is a failure after which the client has no reply.
type Unanswered struct{ error }

func (u Unanswered) Unwrap() error { return u.error }

// Serve reads a request and prints the reply. Any error but [Unanswered] has
// already been sent as a deny.
func (s *Server) Serve(input io.Reader) (err error) {
	late := time.AfterFunc(s.Deadline, s.giveUp)
	defer func() {
		if cause := recover(); cause != nil {
			err = s.fail(fmt.Errorf("internal error, please report it: %v", cause))
		}
		late.Stop()
	}()
	request, err := s.read(input)
	if err != nil {
		return s.fail(err)
	}
	if request.Binary, err = OwnPath(); err != nil {
		return s.fail(err)
	}
	s.expect(request)
	if request.Event == agent.Other {
		return s.send(agent.Reply{})
	}
	c, err := s.newCall(request)
	if err != nil {
		return s.fail(err)
	}
	s.deciding.Store(c)
	if err := s.send(c.answer()); err != nil {
		return err
	}
	// The log comes last, so that no trouble with it changes the reply.
	c.record()
	return nil
}

// logGrace is how long the log may take once the deadline has passed.
const logGrace = 5 * time.Second

// giveUp denies a request that has no reply yet. The lock stays held, so that
// the late decision is neither sent nor logged.
func (s *Server) giveUp() {
	s.mu.Lock()
	if s.sent {
		s.mu.Unlock()
		time.AfterFunc(logGrace, func() { s.Exit(errors.New("cannot write the audit log: it takes too long")) })
		return
	}
	cause := fmt.Errorf("no decision within %s; try again, or split the line", s.Deadline)
	err := s.deny(cause)
	time.AfterFunc(logGrace, func() { s.Exit(err) })
	c := s.deciding.Load()
	if c == nil && s.request != nil {
		// The config says where the log is.
		c, _ = s.newCall(s.request)
	}
	if c != nil {
		c.recordLate(cause)
	}
	s.Exit(err)
}

func (s *Server) read(input io.Reader) (request *agent.Request, err error) {
	var named *agent.Client
	if s.Agent != "" {
		if named, err = agent.Lookup(s.Agent); err != nil {
			return nil, err
		}
	}
	payload, err := ReadPayload(input)
	if err != nil {
		return nil, err
	}
	return agent.Decode(payload, named)
}

// ReadPayload reads a request, or refuses one that is too long.
func ReadPayload(stdin io.Reader) ([]byte, error) {
	payload, err := io.ReadAll(io.LimitReader(stdin, MaxPayload+1))
	if err == nil && len(payload) > MaxPayload {
		err = fmt.Errorf("the hook's input is longer than %d MiB", MaxPayload>>20)
	}
	return payload, err
}

func (s *Server) expect(request *agent.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.request = request
}

func (s *Server) send(reply agent.Reply) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.print(reply)
}

func (s *Server) print(reply agent.Reply) error {
	if s.sent {
		return nil
	}
	text := s.request.Encode(reply)
	s.sent = true
	if _, err := io.WriteString(s.Stdout, text); err != nil {
		return Unanswered{err}
	}
	return nil
}

// fail denies the command. It is not an ask, which a person could approve with
// no deny rule and no sandbox in force.
func (s *Server) fail(cause error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.deny(cause)
}

func (s *Server) deny(cause error) error {
	if s.request == nil {
		return Unanswered{cause}
	}
	if s.request.Event == agent.Before {
		if err := s.print(agent.Reply{Action: schema.Deny, Reason: "runok: " + cause.Error()}); err != nil {
			return err
		}
	}
	return cause
}
