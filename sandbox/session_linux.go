package sandbox

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/proxy"
)

const (
	// namespacedProxyPort is free in a new network namespace, and lies below
	// the ports that the kernel hands out.
	namespacedProxyPort = 31281

	// With no [Options.LateChecker], background processes are checked until
	// they have started nothing for settleQuiet, and for settleAtMost at most.
	settleQuiet  = 300 * time.Millisecond
	settleAtMost = 2 * time.Second
)

// session is the parent's side of one keeper's run.
type session struct {
	*job
	keeper      *keeper.Process
	proxy       *proxy.Server
	gateway     *gateway
	downloadHit atomic.Bool
	// refusals is for the proxy's goroutines too.
	refusals     keeper.Refusals
	refusalsLock sync.Mutex
	// lingering says that the command, which has ended, left processes in the background.
	ended, lingering bool
}

// reserveProxy returns the port of the proxy, if there is to be one. Without a
// network namespace it listens here, and starts now.
func (s *session) reserveProxy(sys system) (int, error) {
	var n needs
	if s.policy.needsProxy() || s.policy.Network.hasGateway() {
		n = s.needs(sys)
	}
	switch {
	case n.gateway && sys.supervisor == nil:
	case !n.proxy:
		return 0, nil
	case sys.namespaces == nil:
		return namespacedProxyPort, nil
	}
	listener, err := keeper.ListenOnLoopback(0)
	if n.gateway && errors.Is(err, unix.EPERM) {
		// A sandbox around ours, such as Codex's, has no network: there is no host to reach.
		return 0, nil
	}
	if err != nil {
		return 0, fmt.Errorf("starting the proxy: %w", err)
	}
	address, err := unix.Getsockname(listener)
	if err != nil {
		unix.Close(listener)
		return 0, fmt.Errorf("starting the proxy: %w", err)
	}
	port := address.(*unix.SockaddrInet4).Port
	if !n.gateway {
		return port, s.startProxy(listener)
	}
	s.gateway = &gateway{
		config: gatewayConfig{Proxy: s.policy.proxyConfig(s.command.Env)},
		keeper: s.keeper, registries: s.options.Registries, sockets: []*os.File{os.NewFile(uintptr(listener), "proxy")},
	}
	return port, nil
}

func (s *session) startProxy(listener int) (err error) {
	file := os.NewFile(uintptr(listener), "proxy")
	defer file.Close()
	config := s.policy.proxyConfig(s.command.Env)
	config.Grant, config.LimitHit = s.options.GrantHost, func() { s.downloadHit.Store(true) }
	config.Refused = func(hostPort, reason string) {
		s.note(keeper.Report{Event: keeper.Refused, Refusal: keeper.Refusal{Kind: keeper.RefusedConnect, Target: hostPort}})
		if s.options.Refused != nil {
			s.options.Refused(hostPort, reason)
		}
	}
	s.proxy, err = proxy.Start(file, config)
	return err
}

// note takes a report of what was refused.
func (s *session) note(report keeper.Report) {
	if report.Event == keeper.Downloaded {
		s.downloadHit.Store(true)
		return
	}
	s.refusalsLock.Lock()
	defer s.refusalsLock.Unlock()
	s.refusals.Add(report.Refusal)
}

// finish gathers the refusals, once the command has ended.
func (s *session) finish(p *plan, report keeper.Report) Result {
	if s.gateway != nil {
		for _, report := range s.gateway.finish(s.lingering) {
			s.note(report)
		}
	}
	s.refusalsLock.Lock()
	defer s.refusalsLock.Unlock()
	if s.options.NameRefusals && p.Reach.Project != "" {
		takeLateRefusals(p.Reach.Project, &s.refusals)
	}
	result := s.result(report)
	result.Refusals = refusalsOf(s.refusals)
	return result
}

func (s *session) closeKeeper() {
	switch {
	case s.lingering:
		s.keeper.Release()
	case s.ended:
		s.keeper.Retire()
	default:
		s.keeper.Close()
	}
}

func (s *session) closeProxy() {
	if s.proxy != nil {
		s.proxy.Close()
	}
	if s.gateway != nil {
		s.gateway.finish(false)
	}
}

// run sends the plan and serves the keeper until the command has ended.
func (s *session) run(p *plan) (Result, error) {
	if result, interrupted := s.signals.interrupted(); interrupted {
		return result, nil
	}
	control := s.keeper.Control
	// A signal waits until the keeper takes it as one.
	ready := make(chan struct{})
	setReady := sync.OnceFunc(func() { close(ready) })
	defer s.signals.forward(s.options.Signals, func(sig syscall.Signal) {
		<-ready
		_ = control.Send(&keeper.Order{Signal: int(sig)})
	})()
	defer setReady()

	s.warn(p)
	if p.savesAhead {
		s.options.Undo.SaveAhead()
	}
	if s.options.Started != nil {
		s.options.Started(p.Env)
	}
	if err := s.sendPlan(p); err != nil {
		return Result{}, err
	}
	if s.gateway != nil {
		s.gateway.config.Late = p.Reach.Project
		if !p.Reach.Lookups {
			s.gateway.await()
		}
	}
	for {
		if p.ProxyPort == 0 || s.proxy != nil || s.gateway != nil {
			setReady()
		}
		if p.Filter.Exec {
			s.answerChecks()
		}
		var report keeper.Report
		fds, err := control.Receive(&report)
		switch {
		case err != nil:
			return s.lost(p)
		case report.Event == keeper.Listening && len(fds) == 1:
			if err := s.startProxy(fds[0]); err != nil {
				return Result{}, err
			}
			_ = control.Send(&keeper.Order{})
		case report.Event == keeper.Resolving && len(fds) == 1:
			s.gateway.sockets = append(s.gateway.sockets, os.NewFile(uintptr(fds[0]), "lookups"))
			s.gateway.await()
		case report.Event == keeper.Refused:
			s.note(report)
		case report.Event == keeper.Ended:
			if report.Errno != 0 {
				s.options.Undo.Fail(syscall.Errno(report.Errno))
			}
			if s.ended, s.lingering = true, report.Lingering; s.lingering && p.Filter.Exec {
				s.handOverChecks()
			}
			return s.finish(p, report), nil
		case report.Event == keeper.ExecFailed:
			return Result{}, &exec.Error{Name: s.command.Args[0], Err: syscall.Errno(report.Errno)}
		default:
			return Result{}, &setupError{report.Event, report.Step, syscall.Errno(report.Errno)}
		}
	}
}

// sendPlan passes the command's descriptors along.
func (s *session) sendPlan(p *plan) error {
	c := s.command
	var fds []int
	for number, file := range append([]*os.File{c.Stdin, c.Stdout, c.Stderr}, c.Files...) {
		if file != nil {
			p.Descriptors, fds = append(p.Descriptors, number), append(fds, int(file.Fd()))
		}
	}
	if p.Filter.Door {
		fds = append(fds, int(s.options.Door.Fd()))
	}
	err := s.keeper.Control.Send(&p.Plan, fds...)
	runtime.KeepAlive(s.job)
	// A keeper that has gone has already said why.
	if err == nil || err == unix.EPIPE || err == unix.ECONNRESET {
		return nil
	}
	return &setupError{keeper.Failed, "passing the plan and its descriptors", err}
}

// warn says each thing once, however often the plan is made again.
func (s *session) warn(p *plan) {
	o := s.options
	if o.Warn == nil {
		return
	}
	o.Warn = func(message string) {
		if !s.warned[message] {
			s.warned[message] = true
			s.options.Warn(message)
		}
	}
	if s.warned == nil {
		s.warned = map[string]bool{}
	}
	o.warnOfGaps(p.gaps)
	for _, warning := range p.warnings {
		o.warn(warning)
	}
}

func (s *session) result(report keeper.Report) Result {
	result := resultOf(syscall.WaitStatus(report.Status))
	switch report.Limit {
	case keeper.RuntimeLimit:
		result = Result{Status: statusTimeout, LimitHit: LimitRuntime}
	case keeper.MemoryLimit:
		result = Result{Status: 128 + int(syscall.SIGKILL), LimitHit: LimitMemory}
	case keeper.ProcessLimit:
		result.LimitHit = LimitProcesses
	case keeper.FileSizeLimit:
		result.LimitHit = LimitFileSize
	case keeper.NoLimit:
		if s.downloadHit.Load() {
			result.LimitHit = LimitDownload
		}
	}
	return result
}

// lost handles a keeper that went without a word. Nothing would hold its
// processes to their limits, or answer their calls.
func (s *session) lost(p *plan) (Result, error) {
	status := s.keeper.Wait()
	s.keeper.KillTree()
	if p.Temp != "" {
		keeper.RemoveTree(p.Temp)
	}
	if status.Signaled() {
		s.options.warn("the sandbox's keeper was " + status.Signal().String() + ", so the command was ended with all that it started")
		return resultOf(status), nil
	}
	return Result{}, errors.New("the sandbox's keeper failed, and the command with it; this is a bug in runok")
}

// answerChecks returns when the keeper has something to report.
func (s *session) answerChecks() {
	fds := []unix.PollFd{{Fd: int32(s.keeper.Control), Events: unix.POLLIN}, {Fd: int32(s.keeper.Checks), Events: unix.POLLIN}}
	for {
		if _, err := unix.Poll(fds, -1); err == unix.EINTR {
			continue
		}
		if fds[0].Revents != 0 || s.keeper.Checks.AnswerCheck(s.options.CheckProgram) != nil {
			return
		}
	}
}

// handOverChecks provides for the programs that background processes start. In
// `server &`, the shell has ended before the server starts.
func (s *session) handOverChecks() {
	if s.startLateChecker() == nil {
		return
	}
	fds := []unix.PollFd{{Fd: int32(s.keeper.Checks), Events: unix.POLLIN}}
	for deadline := time.Now().Add(settleAtMost); time.Now().Before(deadline); {
		n, err := unix.Poll(fds, int(settleQuiet.Milliseconds()))
		if err != unix.EINTR && (n <= 0 || s.keeper.Checks.AnswerCheck(s.options.CheckProgram) != nil) {
			return
		}
	}
}

func (s *session) startLateChecker() error {
	args := s.options.LateChecker
	if len(args) == 0 {
		return exec.ErrNotFound
	}
	fd, err := unix.FcntlInt(uintptr(s.keeper.Checks), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return err
	}
	checks := os.NewFile(uintptr(fd), "checks")
	defer checks.Close()
	checker := exec.Command(args[0], args[1:]...)
	checker.ExtraFiles = []*os.File{checks}
	checker.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := checker.Start(); err != nil {
		return err
	}
	go func() { _ = checker.Wait() }()
	return nil
}
