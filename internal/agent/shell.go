package agent

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

func alwaysBash() string { return "bash" }

// MayUseZsh reports whether a command that is left as it is may be run by zsh.
// A client that is set to neither bash nor zsh takes whichever it finds.
func (r *Request) MayUseZsh() bool {
	if r.Client.shell != nil && filepath.Base(r.Client.shell()) == "bash" {
		return false
	}
	return slices.ContainsFunc([]string{os.Getenv("CLAUDE_CODE_SHELL"), os.Getenv("SHELL"), "zsh", "/bin/zsh"}, func(shell string) bool {
		path, err := exec.LookPath(shell)
		return err == nil && strings.Contains(filepath.Base(path), "zsh")
	})
}
