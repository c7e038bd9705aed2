package run

import (
	"bytes"
	"encoding/json"

	"github.com/runok/runok/internal/relay"
	"github.com/runok/runok/sandbox"
)

// narrowFromOutside has the runok outside this sandbox start a job in a narrower
// one, which no sandbox can make inside itself.
func (r *Runner) narrowFromOutside(j Job, command sandbox.Command) (status int, ran bool) {
	policy, limits := j.sandbox.Policy(), j.sandbox.Limits()
	// These rest on this process: on its deny rules, or on its person.
	ownChecks := policy.Exec.Check && r.Gate.Request().File != ""
	if ownChecks || limits.NoSubprocess || limits.Untrusted {
		return 0, false
	}
	key, err := json.Marshal(policy)
	// JSON would change a name that is not UTF-8, and so drop its deny.
	if err != nil || bytes.Contains(key, []byte(`\ufffd`)) {
		return 0, false
	}
	door, err := sandbox.OpenDoor()
	if err != nil {
		return 0, false
	}
	defer door.Close()
	reply, err := relay.Ask(door, &relay.Request{
		Kind: relay.Narrower, Key: string(key), Dir: command.Dir, Args: command.Args, Env: command.Env, Files: command.Descriptors(),
	})
	if err != nil {
		r.Console.Notef("%v", err)
		return relay.StatusFailed, true
	}
	return reply.Status, !reply.InPlace
}

func (r *Runner) runNarrower(call *relay.Call, outer Job) relay.Reply {
	var asked sandbox.Policy
	if err := json.Unmarshal([]byte(call.Key), &asked); err != nil {
		return refuse(call, err)
	}
	narrower, err := outer.sandbox.Narrow(asked)
	if err != nil {
		return refuse(call, err)
	}
	j := outer.beside(narrower, call)
	j.env = call.Env
	return r.runChecked(call, j)
}
