package report

import (
	"fmt"
	"slices"
	"syscall"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/sandbox"
)

// FailureNote tells whoever reads a failure that a sandbox may be its cause.
func FailureNote(g *gate.Gate, c *gate.Confinement, result sandbox.Result) string {
	if limit := result.LimitHit; limit != "" {
		return fmt.Sprintf("the command hit the %s limit of %s (%s)", limit, LimitValue(c.Policy().Limits, limit), SandboxName(c))
	}
	// Ctrl-C and a closed pipe are not the sandbox's doing.
	if slices.Contains([]int{0, 128 + int(syscall.SIGINT), 128 + int(syscall.SIGPIPE)}, result.Status) {
		return ""
	}
	note := fmt.Sprintf("exit %d in %s", result.Status, Sandbox(g, c))
	byFlag := c.Limits().NoNetwork || c.Limits().Untrusted
	if c.Policy().Network.Off && !byFlag {
		note += "; run any download as a command of its own"
	}
	return note
}
