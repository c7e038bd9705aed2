// Package sandbox runs a process, and all that it starts, confined by a [Policy].
// It knows no YAML and no rule; package presets makes policies from those.
//
// On Linux it uses user namespaces where they are allowed, Landlock, and seccomp
// with a supervisor. On macOS it uses Seatbelt. It needs neither root nor, on
// Linux, another program. Where a system can't enforce part of a policy, [Run]
// refuses with a [*GapError] unless the caller accepts that very [Gap].
//
// On Linux, Run starts the calling program's own binary again, and this package
// takes that copy over before main. Initialisers of other packages may run in it
// first, so they should have no side effects.
//
// docs/sandbox.md in the repository lists what holds on each platform.
package sandbox
