package sandbox_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/runok/runok/sandbox"
)

func ExampleRun() {
	app := newProject()
	defer os.RemoveAll(app)

	policy := sandbox.Policy{
		Write:   sandbox.Files{Limited: true, Roots: []string{app}, Deny: []string{app + "/.git", app + "/.env*"}},
		Network: sandbox.Network{Off: true},
		Limits:  sandbox.Limits{Runtime: 10 * time.Minute},
	}
	script := `for name in notes .env.local; do touch $name 2>/dev/null && echo wrote $name || echo refused $name; done; exit 3`
	command := sandbox.Command{Args: []string{"sh", "-c", script}, Dir: app, Env: os.Environ(), Stdout: os.Stdout}

	result, err := sandbox.Run(policy, command, sandbox.Options{})
	var refusal *sandbox.GapError
	switch {
	case errors.As(err, &refusal):
		fmt.Println("this system can't enforce the policy:", refusal.Gaps)
	case err != nil:
		fmt.Println(err)
	default:
		fmt.Println("exit status", result.Status)
	}
	// Output:
	// wrote notes
	// refused .env.local
	// exit status 3
}

// newProject returns an empty folder. A policy's paths hold no links.
func newProject() string {
	dir, err := os.MkdirTemp("", "app")
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil {
		log.Fatal(err)
	}
	return dir
}
