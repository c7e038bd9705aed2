package sandbox

import (
	"errors"
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/keeper"
)

const getTerminalSettings = unix.TCGETS

func run(p Policy, c Command, o Options) (Result, error) {
	if p.Exec.Check && o.CheckProgram == nil {
		return Result{}, errors.New("the policy has Exec.Check, but there is no Options.CheckProgram")
	}
	j := &job{policy: p, command: c, options: o}
	var err error
	if j.program, j.dir, err = c.locate(); err != nil {
		return Result{}, err
	}
	sys := detect()
	if sys.parent != nil {
		if err := sys.parent.refuseWider(p); err != nil {
			return Result{}, err
		}
	}
	if j.roots, err = p.writeRoots(o); err != nil {
		return Result{}, err
	}
	return j.run(&sys)
}

func askForDoor() (int, error) { return keeper.OpenDoor() }

// job is one command with its policy.
type job struct {
	policy  Policy
	command Command
	options Options
	// program and dir are absolute; roots are the outermost write roots.
	program, dir string
	roots        []string
	// doorVariable is set once the command inherits its door.
	doorVariable string
	warned       map[string]bool
	signals      *catcher
}

// run tries the strongest mechanisms first. Only using one shows that it works,
// so sys learns what does not, and the plan is made again without it.
func (j *job) run(sys *system) (Result, error) {
	if !keeper.Supported {
		return Result{}, &UnavailableError{Cause: "runok has no sandbox for Linux on " + runtime.GOARCH}
	}
	j.signals = catchSignals()
	defer j.signals.release()
	for {
		result, err := j.attempt(*sys)
		var failed *setupError
		switch {
		case !errors.As(err, &failed):
			return result, err
		case failed.event == keeper.NoNamespaces && sys.namespaces == nil:
			sys.namespaces = whyNoNamespaces(failed)
		case failed.event == keeper.NoSupervisor && sys.supervisor == nil:
			sys.supervisor = whyNoSupervisor(failed.err)
		default:
			return Result{}, &UnavailableError{Cause: "can't set up the sandbox: " + err.Error()}
		}
	}
}

func (j *job) attempt(sys system) (Result, error) {
	if err := sys.usable(); err != nil {
		return Result{}, err
	}
	if o := j.options; o.Door != nil && j.doorVariable == "" && (sys.supervisor != nil || o.NoSupervisor) {
		j.doorVariable = j.command.inheritDoor(o.Door)
	}
	var descriptors []int
	for fd, file := range j.command.Descriptors() {
		if file != nil {
			descriptors = append(descriptors, fd)
		}
	}
	// The keeper boots while the plan is made.
	k, err := keeper.Start(sys.namespaces == nil, descriptors)
	if err != nil && sys.namespaces == nil {
		return Result{}, &setupError{keeper.NoNamespaces, "creating them", err}
	} else if err != nil {
		return Result{}, &setupError{keeper.Failed, "starting /proc/self/exe", err}
	}
	s := &session{job: j, keeper: k}
	defer s.closeKeeper()
	defer s.closeProxy()
	port, err := s.reserveProxy(sys)
	if err != nil {
		return Result{}, err
	}
	plan, err := j.plan(sys, port)
	if err != nil {
		return Result{}, err
	}
	if err := j.options.refuseGaps(plan.gaps); err != nil {
		return Result{}, err
	}
	return s.run(plan)
}

// setupError is a step before the command's start that failed.
type setupError struct {
	event keeper.Event
	step  string
	err   error
}

func (e *setupError) Error() string { return e.step + ": " + e.err.Error() }

// rehearsal is a job that ends with [os.ErrNotExist] once every step before the
// command's start has worked.
func rehearsal(p Policy, o Options) *job {
	o.Warn, o.CheckProgram = nil, func([]string, string) error { return nil }
	return &job{policy: p, options: o, command: Command{Args: []string{"probe"}}, program: "/proc/self/no-such-program", dir: "/"}
}

func foresee(p Policy, o Options) error {
	sys := detect()
	// With these two, either mode enforces all but what depends on the files.
	if keeper.Supported && sys.supervisor == nil && sys.landlock >= abiPorts {
		return nil
	}
	j := rehearsal(p, o)
	j.roots = outermost(existing(p.Write.Roots, false))
	if _, err := j.run(&sys); Unenforceable(err) {
		return err
	}
	return nil
}

func probe() Support {
	sys := detect()
	_, err := rehearsal(Policy{Network: Network{Off: true}, Exec: Exec{Check: true}}, Options{AcceptGaps: Gaps()}).run(&sys)
	support := Support{Mode: ModeNamespaces, LandlockABI: sys.landlock, Supervisor: sys.supervisor == nil, Nested: sys.nested}
	if sys.namespaces != nil {
		support.Mode, support.Cause, support.Fix = ModeLandlock, sys.namespaces.cause, sys.namespaces.fix
		if binary, err := os.Executable(); err == nil && sys.namespaces.appArmor {
			support.Fix = "install this AppArmor profile\n\n" + appArmorProfile(binary)
		}
	}
	if !errors.Is(err, os.ErrNotExist) {
		return Support{Mode: ModeNone, Cause: fmt.Sprint(err), Fix: support.Fix, Nested: sys.nested}
	}
	_, support.Gaps = sys.fit(everyNeed(sys))
	return support
}
