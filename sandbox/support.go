package sandbox

// Mode names the mechanism that confines commands on a system.
type Mode string

// The modes.
const (
	// ModeNone means that no command can be confined.
	ModeNone Mode = "none"
	// ModeNamespaces is Linux with user namespaces.
	ModeNamespaces Mode = "namespaces"
	// ModeLandlock is Linux without user namespaces.
	ModeLandlock Mode = "landlock"
	// ModeSeatbelt is macOS.
	ModeSeatbelt Mode = "seatbelt"
)

// Support is what [Probe] found.
type Support struct {
	Mode Mode
	// Cause and Fix say why Mode is not the platform's best, and what to do.
	Cause, Fix string
	// LandlockABI is 0 without Landlock.
	LandlockABI int
	// Supervisor says that the seccomp supervisor works.
	Supervisor bool
	// Nested says that the caller is itself in a runok sandbox.
	Nested bool
	// Gaps are those that some policy would meet here.
	Gaps []Shortfall
}
