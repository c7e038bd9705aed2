package rules

import (
	"cmp"
	"fmt"
	"os/exec"
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// missingProgram answers for a command that doesn't exist, when
// experimental.require_command_in_path asks for that.
func (j *judgement) missingProgram(s *subject) (schema.Action, string) {
	setting := &j.set.config.Experimental.RequireCommandInPath
	if !setting.Enabled.Or(false) || j.Hypothetical || s.Cmd.Kind != shparse.Simple ||
		strings.Contains(s.Name, "/") || toolspec.IsBuiltin(s.Name) || toolspec.IsKeyword(s.Name) ||
		slices.ContainsFunc(setting.Ignore.Items, func(name schema.Text) bool { return name.Value == s.Name }) {
		return 0, ""
	}
	if _, err := exec.LookPath(s.Name); err == nil || loadsCode(j.line) {
		return 0, ""
	}
	return cmp.Or(setting.Action, schema.Deny), fmt.Sprintf("command '%s' not found in PATH (experimental.require_command_in_path)", s.Name)
}

// loadsCode reports whether the line may define functions that we can't see.
func loadsCode(commands []*shparse.Command) bool {
	return slices.ContainsFunc(commands, func(cmd *shparse.Command) bool {
		return (len(cmd.Words) > 0 && slices.Contains([]string{"source", ".", "eval"}, cmd.Words[0].Text)) || loadsCode(cmd.Inner)
	})
}
