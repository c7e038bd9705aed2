package doctor

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/run"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
)

// systemFindings says what the system can enforce. Its limits are only warnings:
// whether they matter depends on the presets.
func systemFindings(support sandbox.Support) []install.Finding {
	mode := install.Finding{Text: "mode " + string(support.Mode), Fix: support.Fix}
	if support.LandlockABI > 0 {
		mode.Text += fmt.Sprintf(", Landlock ABI %d", support.LandlockABI)
	}
	if support.Supervisor {
		mode.Text += ", with the supervisor"
	}
	if support.Mode == sandbox.ModeNone {
		mode.Level, mode.Text = install.Warn, "no command can be confined"
	}
	if support.Cause != "" {
		mode.Level, mode.Text = install.Warn, mode.Text+": "+support.Cause
	}
	findings := []install.Finding{mode}
	if support.Nested {
		findings = append(findings, install.Finding{Level: install.Warn, Text: "this is already inside a runok sandbox", Fix: "run `runok doctor` in a terminal of your own"})
	}
	for _, gap := range support.Gaps {
		findings = append(findings, install.Finding{Level: install.Warn, Fix: gap.Fix,
			Text: fmt.Sprintf("gap %s, if a preset needs it: %s, because %s", gap.Gap, gap.What, gap.Cause)})
	}
	return findings
}

// presetFindings starts a process in each preset that a rule or a default names.
func presetFindings(g *gate.Gate) []install.Finding {
	names := presetsInUse(g)
	if len(names) == 0 {
		return []install.Finding{{Level: install.Warn, Text: "the config confines no command", Fix: "set defaults.sandbox, or extend builtin:recommended"}}
	}
	var findings []install.Finding
	var working []string
	for _, name := range names {
		accepted, err := tryPreset(g, name)
		var gaps *sandbox.GapError
		switch {
		case errors.As(err, &gaps):
			findings = append(findings, install.Finding{Level: install.Fail, Text: "commands in preset " + name + " are refused: " + err.Error()})
		case err != nil:
			findings = append(findings, install.Finding{Level: install.Fail, Text: "commands in preset " + name + " can't start: " + err.Error(),
				Fix: "see the lines above, and the preset in `runok policy`"})
		case len(accepted) > 0:
			findings = append(findings, install.Finding{Level: install.Warn, Text: "preset " + name + ": " + strings.Join(accepted, "\n"),
				Fix: "close the gap, and take it out of enforcement.accept_gaps"})
		default:
			working = append(working, name)
		}
	}
	if len(working) > 0 {
		findings = append(findings, install.Finding{Text: "a process was confined in " + strings.Join(working, ", ")})
	}
	return findings
}

func presetsInUse(g *gate.Gate) []string {
	base := g.Config().Base.Config
	names := []string{base.Defaults.Sandbox.Value}
	for _, rule := range base.Rules {
		names = append(names, rule.Sandbox.Value)
	}
	for _, guard := range base.Definitions.Guards {
		names = append(names, guard.ProjectReads.Value, guard.OtherReads.Value, guard.Writes.Value)
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" || name == "none" })
}

// tryPreset runs `true`, and returns what was said of gaps that the user accepts.
func tryPreset(g *gate.Gate, name string) (accepted []string, err error) {
	sandboxes, err := g.Sandboxes(gate.Choice{Presets: []string{name}})
	if err != nil {
		return nil, err
	}
	j := run.Job{Words: []string{"/usr/bin/true"}, Sandboxes: sandboxes}
	if !fspath.Exists(j.Words[0]) {
		j.Words[0] = "true"
	}
	runner := run.Runner{Gate: g, Console: terminal.Console{Writer: io.Discard}}
	options := runner.Options(j)
	options.Warn = func(message string) { accepted = append(accepted, message) }
	options.CheckProgram, options.LateChecker = func([]string, string) error { return nil }, nil
	policy := sandboxes.Line().Policy()
	// A check leaves nothing behind, so it does without the caches not yet made.
	policy.Write.Roots = slices.DeleteFunc(slices.Clone(policy.Write.Roots), func(root string) bool {
		return slices.Contains(policy.MakeRoots, root) && !fspath.Exists(root)
	})
	policy.MakeRoots = nil
	policy.Exec.Programs.Allow = slices.Clone(policy.Exec.Programs.Allow)
	for i, programs := range policy.Exec.Programs.Allow {
		policy.Exec.Programs.Allow[i] = append(slices.Clip(programs), "true")
	}
	result, err := sandbox.Run(policy, sandbox.Command{Args: j.Words, Env: os.Environ()}, options)
	if err == nil && result.Status != 0 {
		err = fmt.Errorf("`true` exits %d in it", result.Status)
	}
	return accepted, err
}
