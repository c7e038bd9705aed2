package agent

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// process is the running client, whose flags hold rules and say whether a
// person is there. It is empty if the client can't be found.
type process struct {
	pid  int
	args []string
}

// clientProcess looks for the client among the hook's nearest ancestors, with
// only shells in between.
func (r *Request) clientProcess() *process {
	if r.process != nil {
		return r.process
	}
	r.process = &process{}
	for pid, depth := os.Getppid(), 0; pid > 0 && depth < 4; pid, depth = parentOf(pid), depth+1 {
		args := argumentsOf(pid)
		if own, ok := r.Client.ownArguments(args); ok {
			r.process = &process{pid: pid, args: own}
			break
		}
		if len(args) == 0 || !strings.HasSuffix(args[0], "sh") {
			break
		}
	}
	return r.process
}

// ownArguments returns what follows the client's name in a command line, which
// may start with an interpreter and its flags.
func (c *Client) ownArguments(args []string) ([]string, bool) {
	for i, arg := range args {
		name := filepath.Base(arg)
		for _, program := range c.Programs {
			if strings.HasPrefix(name, program) || strings.Contains(arg, "/"+c.Name+"/") || strings.Contains(arg, "/"+program+"/") && i == 0 {
				return args[i+1:], true
			}
		}
		if interpreter := strings.HasPrefix(name, "node") || name == "bun"; !interpreter && !strings.HasPrefix(arg, "--") {
			break
		}
	}
	return nil, false
}

// has reports whether any of the flags or words was given.
func (p *process) has(names ...string) bool {
	return slices.ContainsFunc(p.args, func(arg string) bool {
		name, _, _ := strings.Cut(arg, "=")
		return slices.Contains(names, name)
	})
}

// values returns what follows each of the flags, up to the next flag.
func (p *process) values(names ...string) []string {
	var values []string
	taking := false
	for _, arg := range p.args {
		if strings.HasPrefix(arg, "-") {
			name, value, joined := strings.Cut(arg, "=")
			if taking = slices.Contains(names, name); taking && joined {
				values = append(values, value)
			}
		} else if taking {
			values = append(values, arg)
		}
	}
	return values
}
