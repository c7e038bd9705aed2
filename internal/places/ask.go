package places

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// AskGit runs git in dir, with no monitor, lock or network, and returns what it
// prints. Callers keep to subcommands that read no file of the work tree, as
// that would start the repository's filters.
func AskGit(dir, input string, args ...string) (output string, ok bool) {
	output, err := Git(dir).ask(input, args...)
	return output, err == nil
}

// AskGitWith is [AskGit] with more variables, such as GIT_INDEX_FILE.
func AskGitWith(env []string, dir, input string, args ...string) (output string, ok bool) {
	output, err := Git(dir).askWith(env, input, args...)
	return output, err == nil
}

func (r Git) ask(input string, args ...string) (string, error) { return r.askWith(nil, input, args...) }

func (r Git) askWith(env []string, input string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	inert := []string{"-c", "core.fsmonitor=false", "--no-optional-locks", "--no-pager"}
	git := exec.CommandContext(ctx, "git", append(inert, args...)...)
	git.Dir, git.Stdin = string(r), strings.NewReader(input)
	// A partial clone would fetch a missing object. No config overrides an empty list of protocols.
	git.Env = append(append(os.Environ(), env...), "GIT_NO_LAZY_FETCH=1", "GIT_ALLOW_PROTOCOL=")
	output, err := git.Output()
	if err != nil {
		return string(output), fmt.Errorf("git %s in %s: %w", args[0], r, err)
	}
	return string(output), nil
}
