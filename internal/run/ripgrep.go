package run

import (
	"os"
	"os/exec"
	"strings"

	"github.com/runok/runok/shparse"
)

// claudeRipgrep returns a prelude that gives a line the rg that Claude Code tells its model to use.
// Where none is installed that is a function of its shell, which a wrapped line
// does not inherit.
func claudeRipgrep(line string) string {
	claude := os.Getenv("CLAUDE_CODE_EXECPATH")
	if claude == "" || !strings.Contains(line, "rg ") {
		return ""
	}
	if _, err := exec.LookPath("rg"); err == nil {
		return ""
	}
	return "rg() (exec -a rg " + shparse.Quote(claude) + ` "$@"); `
}
