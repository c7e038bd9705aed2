package sandbox

import (
	"cmp"
	"os"
	"syscall"
)

// Command is a process to start.
type Command struct {
	// Args is the program, looked up on the PATH in Env, and its arguments.
	Args []string
	// Env is the whole environment, before the policy filters it.
	Env []string
	// Dir is the working directory; empty keeps the caller's.
	Dir string
	// Stdin, Stdout and Stderr are the caller's own where they are nil.
	Stdin, Stdout, Stderr *os.File
	// Files stay open in the process as descriptors 3 and up. A nil one is closed.
	Files []*os.File
}

// Descriptors lists the files that the process starts with, by their numbers.
func (c Command) Descriptors() []*os.File {
	return append([]*os.File{cmp.Or(c.Stdin, os.Stdin), cmp.Or(c.Stdout, os.Stdout), cmp.Or(c.Stderr, os.Stderr)}, c.Files...)
}

// Options are the caller's part in a run. The zero value accepts no gap.
type Options struct {
	// AcceptGaps are the gaps with which the command may still run.
	AcceptGaps []Gap
	// NoSupervisor gives up the protection of denied names that don't exist yet.
	NoSupervisor bool
	// Project, if set, is a private folder that the sandboxes of one project
	// share, to know each other's servers and processes. It is created if it is
	// missing. No policy may let a command write there.
	Project string
	// Registries, if set, returns more entries for [Connect.Hosts]. It is called
	// at most once, and perhaps only when the command first wants a host.
	Registries func() []string
	// StandIns are shown in the place of files that the policy hides. Linux only.
	StandIns []StandIn
	// NameRefusals has the supervisor see every write, also where the policy
	// holds without it, so that [Result.Refusals] lacks none.
	NameRefusals bool
	// Undo is for runok's own use: it saves the files that the command changes.
	Undo undoEntry
	// Hostname, if set, is the host name that the command sees.
	Hostname string
	// CheckProgram judges a program about to start when Exec.Check is on.
	// An error refuses it, and is shown on its stderr.
	CheckProgram func(args []string, dir string) error
	// LateChecker is a program and its arguments, started outside the sandbox
	// when the command ends and leaves processes behind. It is for runok's own
	// use, as it speaks the keeper's protocol. Without one, those processes soon can't start programs.
	LateChecker []string
	// GrantHost, if set, may admit a host that no allow list names.
	GrantHost func(hostPort string) bool
	// Refused is told of each connection that the proxy refuses.
	Refused func(hostPort, reason string)
	// Door, if set, is a socket of which any confined process gets a copy from
	// [OpenDoor], but none in a sandbox inside this one. The sandbox holds it
	// until its last process has ended. With no supervisor it is inherited, so a
	// process that closes descriptors or clears variables loses it.
	Door *os.File
	// ShieldShell, on Linux, keeps the command, and every process that runs the
	// same program, from being traced or having its memory written.
	ShieldShell bool
	// LiteralRoots refuses a root whose path holds a link, where others follow it.
	LiteralRoots bool
	// Signals are sent to the command, as are those that this process gets.
	Signals <-chan syscall.Signal
	// Started is told the command's environment before it starts, and again
	// if the sandbox has to be set up another way.
	Started func(env []string)
	// Warn is told when the run has less confinement than the policy asks.
	Warn func(message string)
}

// StandIn is a file to be read for a read-denied one, whose path holds no link.
type StandIn struct {
	Path, With string
	// Needed shows it also without namespaces, which makes every open slower.
	Needed bool
}

// Result is how a confined command ended.
type Result struct {
	// Status is the exit code: 128+n after signal n, 124 at the runtime limit.
	Status int
	// Signal is the one that ended the command, unless a limit on time or memory did.
	Signal syscall.Signal
	// LimitHit names the limit that stopped the command, if one is known to have.
	LimitHit Limit
	// Refusals are the first few dozen, in order and without repeats. They take
	// in those that the project's background processes met since its last run.
	Refusals []Refusal
}
