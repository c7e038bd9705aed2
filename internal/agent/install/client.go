// Package install puts runok's hook into each coding agent's settings, takes it
// out again, and checks that it is in force.
package install

import (
	"os"
	"os/exec"
	"slices"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
)

// Client is how runok gets in front of one coding agent.
type Client struct {
	*agent.Client
	// home returns the folder of its user-level settings, and projectMark is the
	// folder by which a project shows that it is used there.
	home        func(home string) string
	projectMark string
	// hookFile returns the file that holds the hook.
	hookFile func(Site) string
	// hookConfigs is [Client.HookConfigs] where that file is no list of hooks.
	hookConfigs func(Site) []string
	// dialect is what the client takes in that file beyond plain JSON, and
	// readsMarks says that it takes a byte order mark and UTF-16.
	dialect    settings.Dialect
	readsMarks bool
	// converts says that init can turn its permissions into rules.
	converts bool
	// install and remove plan the edits; inspect reports on a hook, and returns
	// nothing if there is none.
	install, remove func(*Plan, Site)
	inspect         func(Site) []Finding
}

// Clients returns every client.
func Clients() []*Client {
	return []*Client{&claude, &cursor, &opencode, &gemini, &codex, &copilot}
}

// Lookup returns the client of that name.
func Lookup(name string) (*Client, error) {
	found, err := agent.Lookup(name)
	for _, client := range Clients() {
		if client.Client == found {
			return client, nil
		}
	}
	return nil, err
}

// ConvertsPermissions reports whether [ClaudePermissions] are this client's.
func (c *Client) ConvertsPermissions() bool { return c.converts }

// Found reports whether the client is on this machine, or set up in the project.
func (c *Client) Found(s Site) bool {
	if isDir(c.home(s.Home)) || s.Project != "" && c.projectMark != "" && isDir(s.dir(nil, c.projectMark)) {
		return true
	}
	return slices.ContainsFunc(c.Programs, func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
}

// HookFile returns the file that holds the client's hook.
func (c *Client) HookFile(s Site) string { return c.hookFile(s) }

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
