package rules

import (
	"cmp"
	"fmt"
	"os/exec"
	"slices"
	"strings"

	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

const shellBuiltins = " . : [ [[ ]] { } ! alias bg bind break builtin caller case cd command compgen complete compopt continue coproc declare " +
	"dirs disown do done echo elif else enable esac eval exec exit export false fc fg fi for function getopts hash help history if in " +
	"jobs kill let local logout mapfile popd printf pushd pwd read readarray readonly return select set shift shopt source suspend " +
	"test then time times trap true type typeset ulimit umask unalias unset until wait while "

// missingProgram answers for a command that doesn't exist, when
// experimental.require_command_in_path asks for that.
func (j *judgement) missingProgram(s *subject) (schema.Action, string) {
	setting := &j.set.config.Experimental.RequireCommandInPath
	if !setting.Enabled.Or(false) || j.Hypothetical || s.cmd.Kind != shparse.Simple ||
		strings.Contains(s.name, "/") || strings.Contains(shellBuiltins, " "+s.name+" ") ||
		slices.ContainsFunc(setting.Ignore.Items, func(name schema.Text) bool { return name.Value == s.name }) {
		return 0, ""
	}
	if _, err := exec.LookPath(s.name); err == nil || loadsCode(j.line) {
		return 0, ""
	}
	return cmp.Or(setting.Action, schema.Deny), fmt.Sprintf("command '%s' not found in PATH (experimental.require_command_in_path)", s.name)
}

// loadsCode reports whether the line may define functions that we can't see.
func loadsCode(commands []*shparse.Command) bool {
	return slices.ContainsFunc(commands, func(cmd *shparse.Command) bool {
		return (len(cmd.Words) > 0 && slices.Contains([]string{"source", ".", "eval"}, cmd.Words[0].Text)) || loadsCode(cmd.Inner)
	})
}
