package run

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/bash"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/relay"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/shparse"
)

// lineRelay starts the commands of one line that have other rights than its bash.
type lineRelay struct {
	runner     *Runner
	job        Job
	judge      *gate.Relay
	shell      *relay.Shell
	background []shparse.Step
	// door and greeting are our ends.
	door, greeting *os.File
	// running is held by each command that has been started.
	running sync.RWMutex
}

// attachRelay gives bash the means to ask for the job's relayed commands.
func (r *Runner) attachRelay(j Job, shell *shellCall) (l *lineRelay, err error) {
	l = &lineRelay{runner: r, job: j, background: shparse.Background(j.Line)}
	if l.judge, err = r.Gate.Relay(j.Line, j.Sandboxes); err != nil {
		return nil, err
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	var keys []string
	for range j.Sandboxes.Relayed() {
		keys = append(keys, rand.Text())
	}
	l.shell = relay.NewShell(keys)
	ends := relay.Ends{Private: slices.Clone(shell.private)}
	if l.door, ends.Door, err = shell.socket(); err != nil {
		return nil, err
	}
	if l.greeting, ends.Greeting, err = shell.socket(); err != nil {
		l.door.Close()
		return nil, err
	}
	shell.prelude += relay.Prelude(shparse.Quote(self), ends)
	return l, nil
}

// withRelayCalls returns a stretch of the job's line, with a call of the relay
// before each relayed command in it.
func (j Job) withRelayCalls(from, to int) string {
	relayed := j.Sandboxes.Relayed()
	order := make([]int, len(relayed))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return relayed[a].NameAt() - relayed[b].NameAt() })
	var text strings.Builder
	for _, index := range order {
		if at := relayed[index].NameAt() - 1; from <= at && at < to {
			text.WriteString(j.Line[from:at] + relay.Prefix(index))
			from = at
		}
	}
	return text.String() + j.Line[from:to]
}

// serve starts answering. l may be nil.
func (l *lineRelay) serve(env *environment) {
	if l == nil {
		return
	}
	hidden := func() []string {
		return slices.DeleteFunc(env.hidden(), func(entry string) bool { return !l.judge.Expands(nameOf(entry)) })
	}
	go func() {
		defer l.greeting.Close()
		l.shell.Greet(l.greeting, hidden)
	}()
	l.runner.serving.Go(func() {
		defer l.shell.Close()
		relay.Serve(l.door, func(call *relay.Call) relay.Reply { return l.answer(call, env) })
	})
}

func (l *lineRelay) inBackground(index int) bool {
	at := l.job.Sandboxes.Relayed()[index].NameAt() - 1
	return slices.ContainsFunc(l.background, func(part shparse.Step) bool { return part.Start <= at && at < part.End })
}

func (l *lineRelay) answer(call *relay.Call, env *environment) relay.Reply {
	index, err := l.shell.Index(call, l.inBackground)
	if err != nil {
		return refuse(call, err)
	}
	changes := env.changesIn(call.Env)
	admitted, d, err := l.judge.Admit(index, call.Args, call.Dir, changes.lookUp)
	if err != nil {
		if d.Action() != 0 {
			l.runner.log().Decision(gate.Input{Words: call.Args}.Text(), d, audit.Metadata{EndpointType: audit.Exec, Cwd: call.Dir})
		}
		return refuse(call, err)
	}
	if admitted.InPlace || admitted.Sandbox == nil && admitted.Only != nil && !installed(admitted.Args[0]) {
		return relay.Reply{InPlace: true}
	}
	l.running.RLock()
	defer l.running.RUnlock()
	j := l.job.beside(admitted.Sandbox, call)
	j.Words = admitted.Args
	j.lineEnv = changes.applyTo(without(env.outer, admitted.Unset))
	j.env = j.lineEnv
	if admitted.Only != nil {
		j.env = changes.only(admitted.Only).applyTo(without(env.outer, admitted.Unset))
	}
	if admitted.Script != nil {
		j.Line, j.Words, j.Sandboxes, j.sandbox = j.Words[len(j.Words)-1], nil, *admitted.Script, admitted.Script.Line()
	}
	return l.runner.runFor(call, j)
}

// wait returns when the commands that have been started have ended. It lets no more start.
func (l *lineRelay) wait() { l.running.Lock() }

// installed reports whether the caller's own PATH has a program. One that only
// the line's PATH has is not the one that the user allowed.
func installed(program string) bool {
	_, err := exec.LookPath(program)
	return strings.Contains(program, "/") || err == nil || errors.Is(err, exec.ErrDot)
}

// beside returns the job of a call: it shares with j what is about the whole line.
func (j Job) beside(c *gate.Confinement, call *relay.Call) Job {
	j.Line, j.Words, j.Dir, j.sandbox = "", call.Args, call.Dir, c
	j.CwdFile, j.Steps, j.call, j.lineEnv = "", nil, call, nil
	return j
}

// runFor runs a job with the streams, the folder and the signals of a call.
func (r *Runner) runFor(call *relay.Call, j Job) relay.Reply {
	result, err := r.runCall(call, j)
	if err != nil {
		return refuse(call, err)
	}
	return relay.Reply{Status: result.Status}
}

func refuse(call *relay.Call, why error) relay.Reply {
	command := gate.Input{Words: call.Args}.Text()
	_, _ = fmt.Fprintf(call.Files[2], "runok: `%s` did not run: %s\n", terminal.Shorten(terminal.Printable(command), 80), terminal.PrintableLines(why.Error()))
	return relay.Reply{Status: relay.StatusFailed}
}

// ownUmask is read once, as reading it changes it for a moment.
var ownUmask = sync.OnceValue(relay.Umask)

// runCall goes through bash where that does more than start the program: it finds
// it, runs a script that has no #! line, sets the umask, or says what went wrong.
func (r *Runner) runCall(call *relay.Call, j Job) (result sandbox.Result, err error) {
	command := sandbox.Command{
		Args: j.Words, Env: withTruePWD(withoutShellHooks(slices.Clone(j.env)), j.Dir), Dir: j.Dir,
		Stdin: call.Files[0], Stdout: call.Files[1], Stderr: call.Files[2], Files: call.Files[firstFile:],
	}
	if j.Words == nil {
		shell := shellCall{inherited: command.Files, prelude: fmt.Sprintf("umask %o; ", call.Umask)}
		defer shell.close()
		var relayed *lineRelay
		if command.Args, relayed, err = r.callShell(j, &shell); err != nil {
			return result, err
		}
		command.Files = slices.Concat(shell.inherited, shell.files)
		return r.start(j, command, relayed)
	}
	if j.sandbox != nil && call.Umask == ownUmask() {
		result, err = r.start(j, command, nil)
		if _, notStarted := errors.AsType[*exec.Error](err); !notStarted {
			return result, err
		}
	}
	shell, err := bash.Here.Path()
	if err != nil {
		return result, err
	}
	command.Args = append([]string{shell, "--norc", "-c", fmt.Sprintf(`umask %o; exec -- "$@"`, call.Umask), "bash"}, j.Words...)
	return r.start(j, command, nil)
}
