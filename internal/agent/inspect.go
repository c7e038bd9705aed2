package agent

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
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
func (c *Client) Inspect(s Site) []Finding { return c.inspect(s) }

func (s Site) reinstall() string {
	if s.Project != "" {
		return "run `runok init --scope project`"
	}
	return "run `runok init`"
}

func (s Site) failsOpen() Finding {
	return Finding{Warn, "the command still runs if the hook can't be started or is killed", s.reinstall()}
}

// checkHook checks that a hook calls this binary, for each of the tools. The
// first of them is the one that matters most.
func (s Site) checkHook(path string, h hook, tools ...string) []Finding {
	var findings []Finding
	program := h.program
	if rest, ok := strings.CutPrefix(program, "~/"); ok {
		program = "$HOME/" + rest
	}
	if program != s.Binary {
		program = os.ExpandEnv(program)
	}
	switch found, err := exec.LookPath(program); {
	case err != nil:
		findings = append(findings, Finding{Fail, fmt.Sprintf("the hook in %s calls %s, which can't be run", path, h.program), s.reinstall()})
	case !SameFile(found, s.Binary):
		findings = append(findings, Finding{Fail, fmt.Sprintf("the hook in %s calls %s, not this binary (%s)", path, found, s.Binary), s.reinstall()})
	default:
		findings = append(findings, Finding{Text: "hook in " + path})
	}
	if h.config != "" {
		findings = append(findings, Finding{Text: "the hook reads only the config " + h.config})
	}
	level := Fail
	for _, tool := range tools {
		if !matcherCovers(h.matcher, tool) {
			findings = append(findings, Finding{level, fmt.Sprintf("the matcher %q misses the %s tool", h.matcher, tool), s.reinstall()})
		}
		level = Warn
	}
	return findings
}

// SameFile reports whether two paths lead to one file.
func SameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, err2 := os.Stat(b)
	return err == nil && err2 == nil && os.SameFile(first, second)
}

func matcherCovers(matcher, tool string) bool {
	matched, _ := regexp.MatchString("^(?:"+matcher+")$", tool)
	return matched || matcher == "" || matcher == "*"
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
func (rd *reader) switchedOff(files []string, value string, keys ...string) []Finding {
	var findings []Finding
	for i, file := range files {
		if !slices.Contains(files[:i], file) && rd.json(file).Get(keys...).IsLiteral(value) {
			findings = append(findings, Finding{Fail, strings.Join(keys, ".") + " switches the hook off", "remove it from " + file})
		}
	}
	return findings
}

func (rd *reader) findings() []Finding {
	if rd.err == nil {
		return nil
	}
	return []Finding{{Fail, rd.err.Error(), "repair that file"}}
}
