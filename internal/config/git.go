package config

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const gitTimeout = 2 * time.Minute

// git runs the git program in dir, and returns its output.
func git(dir string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), gitTimeout)
	defer cancel()
	quiet := []string{"-c", "core.hooksPath=" + os.DevNull, "-c", "core.fsmonitor=false", "-c", "gc.auto=0", "-c", "maintenance.auto=false"}
	cmd := exec.CommandContext(ctx, "git", append(quiet, args...)...)
	cmd.Dir = dir
	// The ceiling keeps git from reading the config of a repository around dir.
	cmd.Env = append(slices.DeleteFunc(os.Environ(), namesRepository), "GIT_TERMINAL_PROMPT=0", "GIT_CEILING_DIRECTORIES="+filepath.Dir(dir))
	cmd.WaitDelay = time.Second
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch {
	case err == nil:
		return strings.TrimSpace(string(out)), nil
	case errors.Is(err, exec.ErrNotFound):
		return "", errors.New("the git program is not installed")
	case ctx.Err() != nil:
		return "", fmt.Errorf("git gave no answer in %v", gitTimeout)
	}
	if first, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n"); first != "" {
		return "", errors.New("git: " + strings.TrimPrefix(strings.TrimSpace(first), "fatal: "))
	}
	return "", fmt.Errorf("git: %w", err)
}

// namesRepository is true of the variables that a git hook inherits. They would
// turn our commands on the user's own repository.
func namesRepository(variable string) bool {
	switch name, _, _ := strings.Cut(variable, "="); name {
	case "GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY",
		"GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_NAMESPACE", "GIT_SHALLOW_FILE", "GIT_PREFIX":
		return true
	}
	return false
}

// checkOut fills the empty folder dir with a revision, and returns its commit.
func checkOut(dir string, ref reference) (string, error) {
	if _, err := git(dir, "init", "--quiet", "--template="); err != nil {
		return "", err
	}
	if _, err := git(dir, "remote", "add", "--", "origin", ref.url); err != nil {
		return "", err
	}
	revision, target := ref.revision, "FETCH_HEAD"
	if revision == "" {
		revision = "HEAD"
	}
	_, err := git(dir, "fetch", "--quiet", "--depth=1", "--no-tags", "--", "origin", revision)
	switch {
	case err == nil:
	case ref.isCommit():
		// Not every server hands out a single commit.
		_, err = git(dir, "fetch", "--quiet", "--tags", "--", "origin")
	case strings.Contains(err.Error(), "shallow"):
		_, err = git(dir, "fetch", "--quiet", "--no-tags", "--", "origin", revision)
	}
	if err != nil {
		return "", err
	}
	if ref.isCommit() {
		target = revision + "^{commit}"
	}
	if _, err := git(dir, "checkout", "--quiet", "--detach", target, "--"); err != nil {
		return "", err
	}
	return git(dir, "rev-parse", "HEAD")
}
