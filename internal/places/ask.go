package places

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"time"
)

// AskGit runs git in dir, with no monitor, lock or network, and returns what it
// prints. Callers keep to subcommands that start no filter and no hook.
func AskGit(dir, input string, args ...string) (output string, ok bool) {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	quiet := []string{"-c", "core.fsmonitor=false", "-c", "protocol.allow=never", "--no-optional-locks"}
	git := exec.CommandContext(ctx, "git", append(quiet, args...)...)
	git.Dir, git.Stdin = dir, strings.NewReader(input)
	git.Env = append(os.Environ(), "GIT_NO_LAZY_FETCH=1")
	printed, err := git.Output()
	return string(printed), err == nil
}
