package sandbox

// Run starts c confined by p and waits for it, passing this process's signals
// on. Processes that c leaves in the background live on, still confined.
//
// An error means that the command did not run: a [*GapError] names what this
// system can't enforce, an [*UnavailableError] why it has no sandbox at all, and
// an [*os/exec.Error] says that the program can't be found or started.
func Run(p Policy, c Command, o Options) (Result, error) { return run(p, c, o) }

// Foresee returns the error of [Run] for a system that can't enforce p, as far as
// that is cheap to know: it tries p only where a mechanism is seen to be missing.
func Foresee(p Policy, o Options) error { return foresee(p, o) }

// Probe sets a sandbox up, without running a command of the caller's in it, and
// reports what this system can enforce.
func Probe() Support { return probe() }

// Enclosing returns the policy of the runok sandbox that this process is in. It
// is false outside one, if a process on the way has changed RUNOK_SANDBOX, and
// on every system but Linux.
func Enclosing() (Policy, bool) { return enclosingPolicy() }
