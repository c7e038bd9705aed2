package shparse

import (
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// toolScripts walks the commands that a program takes in its arguments, such as
// that of "git rebase --exec". It is no wrapper, so text that the line does not
// fix is left to the program's own rules.
func (w *walker) toolScripts(c *Command, base string) {
	c.Inner = w.collect(func() {
		if subcommand, dashed := strings.CutPrefix(base, "git-"); dashed {
			w.runInner(append([]Word{literal("git"), literal(subcommand)}, c.Words[1:]...), findPrograms)
			return
		}
		args := make([]toolspec.Arg, len(c.Words)-1)
		for i, word := range c.Words[1:] {
			args[i] = toolspec.Arg{Text: word.Text, Fixed: len(word.known())}
		}
		for _, item := range toolspec.NewScan(base, args).Items {
			rest := c.Words[item.Arg+1:]
			if item.Kind == toolspec.Flag || !rest[0].fixed() {
				continue
			}
			if item.Kind == toolspec.Operand && item.Role&toolspec.ShellText != 0 && len(rest) > 1 {
				w.subshell(func() { w.runInner(rest, findPrograms) })
				return
			}
			if script := item.Script(); script != "" && w.afford(len(script)) {
				w.childShell(toolspec.Posix, script, nil)
			}
		}
	})
	if len(c.Inner) > 0 {
		c.Kind = Privileged
	}
}
