package run

import (
	_ "embed"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/relay"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
)

// gitHookMark is the first argument with which the script calls this program.
const gitHookMark = "--runok-git-hook"

//go:embed git_hook.sh
var gitHookScript []byte

// gitHookNames are the hooks that git runs on the side of a client. It runs no
// other while they are relayed.
const gitHookNames = "applypatch-msg pre-applypatch post-applypatch pre-commit pre-merge-commit prepare-commit-msg " +
	"commit-msg post-commit pre-rebase post-checkout post-merge pre-push reference-transaction pre-auto-gc " +
	"post-rewrite sendemail-validate post-index-change"

func init() {
	if len(os.Args) < 3 || os.Args[1] != gitHookMark {
		return
	}
	door, err := sandbox.OpenDoor()
	if err != nil {
		fmt.Fprintf(os.Stderr, "runok: can't run git's hook %s in a sandbox of its own: %v\n", terminal.Printable(os.Args[2]), err)
		os.Exit(relay.StatusFailed)
	}
	relay.Become(door, relay.GitHook, "", os.Args[2:])
}

// withGitHooksRelayed adds the variables by which git runs our script for each hook.
func withGitHooksRelayed(env []string) ([]string, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	dir, err := gitHooksDir()
	if err != nil {
		return nil, fmt.Errorf("can't keep git's hooks from its keys: %w; set XDG_CACHE_HOME to a folder that you can write", err)
	}
	// This is how git hands `-c` on to its children, its submodules among them.
	setting := "'core.hooksPath=" + strings.ReplaceAll(dir, "'", `'\''`) + "'"
	env = with(env, "GIT_CONFIG_PARAMETERS", strings.TrimSpace(valueIn(env, "GIT_CONFIG_PARAMETERS")+" "+setting))
	return with(with(env, "RUNOK_GIT_SETTING", setting), "RUNOK_GIT_RUNNER", self), nil
}

// gitHooksDir returns a folder with the script under each hook's name. Its name
// follows its content. A hook that was missing from it would be skipped.
func gitHooksDir() (string, error) {
	dir := places.GitHooks.For(string(gitHookScript) + gitHookNames)
	if dir == "" {
		return "", places.ErrNoHome
	}
	names := strings.Fields(gitHookNames)
	if !slices.ContainsFunc(names, func(name string) bool { return unix.Access(dir+"/"+name, unix.X_OK) != nil }) {
		return dir, nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	for _, name := range names {
		if err := fileedit.Write(dir+"/"+name, gitHookScript, 0o700); err != nil {
			return "", err
		}
	}
	return dir, nil
}

// runGitHook gives the hook what the line would have, and what git has added to that.
func (r *Runner) runGitHook(call *relay.Call, git Job, env *environment) relay.Reply {
	c, err := r.Gate.ForGitHooks(git.sandbox)
	if err != nil {
		return refuse(call, err)
	}
	j, lineEnv := git.beside(c, call), git.lineEnv
	if lineEnv == nil {
		lineEnv = env.outer
	}
	// Git puts its own programs before a PATH from which the project's were dropped.
	gitsOwn, _ := strings.CutSuffix(valueIn(call.Env, "PATH"), valueIn(*env.given.Load(), "PATH"))
	j.env = with(env.changesIn(call.Env).applyTo(lineEnv), "PATH", gitsOwn+valueIn(lineEnv, "PATH"))
	return r.runChecked(call, j)
}
