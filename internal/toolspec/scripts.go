package toolspec

import "strings"

// TakesScripts reports whether an argument of the program may have the role
// [ShellText], or the program is a subcommand of git under its dashed name.
func TakesScripts(program string) bool {
	return program == "git" || program == "tar" || program == "rsync" || strings.HasPrefix(program, "git-")
}

// Script returns the shell text that the tool runs for the item, if any.
func (item Item) Script() string {
	if item.Role&ShellText != 0 {
		return item.Text
	}
	if item.Role&GitConfig == 0 {
		return ""
	}
	name, value, _ := strings.Cut(item.Text, "=")
	if script, isScript := strings.CutPrefix(value, "!"); isScript {
		return script
	}
	name = strings.ToLower(name)
	if strings.HasPrefix(name, "pager.") ||
		Listed("pager editor sshcommand fsmonitor askpass external textconv clean smudge cmd command", name[strings.LastIndexByte(name, '.')+1:]) {
		return value
	}
	return ""
}
