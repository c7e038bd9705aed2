package install

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/fileedit"
)

// Level is how much a [Finding] matters.
type Level uint8

// The levels. Fail means that the user is not protected.
const (
	OK Level = iota
	Warn
	Fail
)

// Finding is one result of `runok doctor`.
type Finding struct {
	Level     Level
	Text, Fix string
}

// Inspect checks the client's hook in one scope. It returns nothing if there is none.
func (c *Client) Inspect(s Site) []Finding {
	findings := c.inspect(s)
	if len(findings) > 0 && filepath.Ext(c.hookFile(s)) == ".json" {
		findings = append(findings, c.checkDialect(c.hookFile(s))...)
	}
	return findings
}

// checkDialect finds a file that runok can read and the client can't. Most
// clients then go on without its hooks, and say nothing.
func (c *Client) checkDialect(path string) []Finding {
	data, encoding, err := readText(path)
	if _, invalid := settings.ParseJSON(string(data)); err != nil || invalid != nil {
		return nil
	}
	problem := c.Title + " can't read " + path + ", and so runs no hook from it: "
	if _, err := c.dialect.Parse(string(data)); err != nil {
		return []Finding{{Fail, problem + err.Error(), "remove that, and any others like it"}}
	}
	if encoding != (fileedit.Encoding{}) && !c.readsMarks {
		return []Finding{{Fail, problem + "it is UTF-16, or has a byte order mark", "save it as plain UTF-8"}}
	}
	return nil
}

// HookConfigs returns the file that each of the client's hooks in a scope names
// with -c, and "" for a hook that names none.
func (c *Client) HookConfigs(s Site) []string {
	if c.hookConfigs != nil {
		return c.hookConfigs(s)
	}
	var rd settings.Reader
	var files []string
	for _, list := range rd.JSON(c.hookFile(s)).Get("hooks").List() {
		for _, h := range s.hooksIn(list) {
			files = append(files, s.expand(h.config))
		}
	}
	return files
}

// expand returns what the client's shell makes of a word in a hook's command.
func (s Site) expand(written string) string {
	word, _ := agent.NextWord(written)
	if strings.HasPrefix(written, "'") {
		return word
	}
	if strings.HasPrefix(written, "~/") {
		word = "$HOME" + word[1:]
	}
	return os.Expand(word, func(name string) string {
		if strings.HasSuffix(name, "_PROJECT_DIR") {
			return s.Here
		}
		return os.Getenv(name)
	})
}

func (s Site) reinstall() string {
	if s.Project != "" {
		return "run `runok init --scope project`"
	}
	return "run `runok init`"
}

func (s Site) failsOpen() Finding {
	return Finding{Warn, "the command still runs if the hook can't be started or is killed", s.reinstall()}
}

// checkHook checks that a hook calls this binary.
func (s Site) checkHook(path string, h hook) []Finding {
	var findings []Finding
	switch found, err := exec.LookPath(h.program); {
	case err != nil:
		findings = append(findings, Finding{Fail, fmt.Sprintf("the hook in %s calls %s, which can't be run", path, h.program), s.reinstall()})
	default:
		findings = append(findings, s.checkBinary(path, found))
	}
	if h.config != "" {
		findings = append(findings, Finding{Text: "the hook reads only the config " + h.config})
	}
	return findings
}

// checkRivals warns of other hooks for the tool, since only one rewrite wins.
func (s Site) checkRivals(path string, list *settings.Value, tool string) []Finding {
	var findings []Finding
	for _, h := range s.handlersIn(list) {
		if !h.ours && h.command != "" && matcherCovers(h.matcher, tool) {
			findings = append(findings, Finding{Warn,
				fmt.Sprintf("another hook sees %s commands too, and would undo the sandbox if it rewrote them: %s", tool, h.command),
				"if it returns updatedInput, remove it from " + path})
		}
	}
	return findings
}

// switchedOff finds the files in which the setting at keys is the literal value.
func switchedOff(rd *settings.Reader, files []string, value string, keys ...string) []Finding {
	var findings []Finding
	for i, file := range files {
		if !slices.Contains(files[:i], file) && rd.JSON(file).Get(keys...).IsLiteral(value) {
			findings = append(findings, Finding{Fail, strings.Join(keys, ".") + " switches the hook off", "remove it from " + file})
		}
	}
	return findings
}

func unreadable(rd *settings.Reader) []Finding {
	if rd.Err == nil {
		return nil
	}
	return []Finding{{Fail, rd.Err.Error(), "repair that file"}}
}
