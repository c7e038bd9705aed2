package sandbox_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/runok/runok/sandbox"
)

func ExampleRun() {
	policy := sandbox.Policy{
		Write:   sandbox.Files{Limited: true, Roots: []string{"/src/app"}, Deny: []string{"/src/app/.git", "/src/app/.env*"}},
		Network: sandbox.Network{Off: true},
		Limits:  sandbox.Limits{Runtime: 10 * time.Minute},
	}
	command := sandbox.Command{Args: []string{"make", "test"}, Dir: "/src/app", Env: os.Environ()}

	result, err := sandbox.Run(policy, command, sandbox.Options{})
	var refusal *sandbox.GapError
	switch {
	case errors.As(err, &refusal):
		log.Fatal("this system can't enforce the policy: ", refusal.Gaps)
	case err != nil:
		log.Fatal(err)
	}
	fmt.Println("exit status", result.Status)
}
