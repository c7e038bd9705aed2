package shparse

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

func (w *walker) addSubstitution(b *builder, sub *syntax.CmdSubst, q quoting) {
	typed, start := w.src.of(sub), len(w.out)
	if sub.TempFile || sub.ReplyVar {
		w.opaque(typed, "${ …; } needs bash 5.3, and runs in the shell itself")
	}
	w.subshell(func() {
		w.ctx.pipe.Stdout, w.ctx.mayBeProgram = false, false
		w.ctx.stdin = w.ctx.stdin.shared()
		if sub.Backquotes {
			w.backquoted(typed, q)
		} else {
			w.substituted(sub.Stmts, sub.Right)
		}
	})
	value := unknownText
	if len(sub.Stmts) == 1 && endsInCall(sub.Stmts[0]) && len(w.out) > start {
		c := w.out[len(w.out)-1]
		if text, ok := w.heredocText(sub.Stmts[0], c); ok {
			w.out = w.out[:len(w.out)-1]
			value = text
		} else {
			value = w.output(w.countingStage(sub.Stmts[0], w.out[start:]))
		}
	}
	b.value(typed, value, q != unquoted)
}

// backquoted parses the text again as bash does: up to the first bare backtick,
// whatever quotes or comments it is in, and with one level of backslashes less.
func (w *walker) backquoted(typed string, q quoting) {
	var text strings.Builder
	end := 1
	for ; end < len(typed) && typed[end] != '`'; end++ {
		if typed[end] == '\\' && end+1 < len(typed) {
			end++
			if typed[end] == '\n' {
				continue
			}
			if strings.IndexByte("$`\\", typed[end]) < 0 && (typed[end] != '"' || q != inDoubleQuotes) {
				text.WriteByte('\\')
			}
		}
		text.WriteByte(typed[end])
	}
	if end != len(typed)-1 {
		w.opaque(typed, "bash ends these backticks at another place than they seem to")
	}
	if w.afford(len(typed)) {
		w.script(text.String())
	}
}

func (w *walker) processSubstitution(sub *syntax.ProcSubst) {
	w.subshell(func() {
		w.ctx.mayBeProgram = false
		if sub.Op == syntax.CmdOut {
			w.ctx.pipe.Stdin, w.ctx.stdin = true, someStream
		} else {
			w.ctx.pipe.Stdout, w.ctx.stdin = false, w.ctx.stdin.shared()
		}
		w.substituted(sub.Stmts, sub.Rparen)
	})
}

func (w *walker) substituted(stmts []*syntax.Stmt, closing syntax.Pos) {
	outer := w.src.closing
	w.src.closing = min(int(closing.Offset()), len(w.src.text))
	w.list(stmts)
	w.src.closing = outer
}

// endsInCall reports whether one simple command writes all of the output: the
// statement itself, or the last stage of its pipeline.
func endsInCall(stmt *syntax.Stmt) bool {
	if pipe, ok := stmt.Cmd.(*syntax.BinaryCmd); ok && isPipe(pipe) {
		stmt = pipe.Y
	}
	call, ok := stmt.Cmd.(*syntax.CallExpr)
	return ok && len(call.Assigns) == 0 && !stmt.Background
}

// countingStage returns the last command, or the one before a "tr -d ' '",
// which is how the padding of BSD's wc is removed.
func (w *walker) countingStage(stmt *syntax.Stmt, commands []*Command) *Command {
	last := commands[len(commands)-1]
	pipe, ok := stmt.Cmd.(*syntax.BinaryCmd)
	if ok && len(commands) > 1 && endsInCall(pipe.X) && pipe.Op == syntax.Pipe && w.written(pipe.Y) == "tr -d ' '" && isGenuine(last) {
		if before := commands[len(commands)-2]; isGenuine(before) && before.Words[0].Text == "wc" {
			return before
		}
	}
	return last
}

func isGenuine(c *Command) bool {
	return c.Kind == Simple && c.Tampering == "" && len(c.Words) > 0 && c.Words[0].fixed()
}

// heredocText returns the value of $(cat <<EOF … EOF).
func (w *walker) heredocText(stmt *syntax.Stmt, c *Command) (Word, bool) {
	if len(stmt.Redirs) != 1 || !isGenuine(c) || len(c.Words) != 1 || c.Words[0].Text != "cat" {
		return Word{}, false
	}
	if r := stmt.Redirs[0]; r.N != nil || r.Op != syntax.Hdoc && r.Op != syntax.DashHdoc || c.scope.stdin == nil {
		return Word{}, false
	}
	text := c.scope.stdin.text
	if text.fixed() {
		return literal(strings.TrimRight(text.Text, "\n")), true
	}
	// The newlines that are dropped may reach into the unknown part.
	suffix := strings.TrimRight(text.Suffix, "\n")
	text.Text, text.Suffix = text.Text[:len(text.Text)-len(text.Suffix)+len(suffix)], suffix
	text.Base, text.Rest, text.traits = NoBase, "", produced
	if suffix == "" {
		text.Prefix = strings.TrimRight(text.Prefix, "\n")
		text.NotFlag = text.NotFlag && text.Prefix != ""
	}
	return text, true
}

// output recognises the commands whose output is harmless whatever it is.
func (w *walker) output(c *Command) Word {
	if !isGenuine(c) {
		return unknownText
	}
	for _, r := range c.Redirects[min(len(w.ctx.redirects), len(c.Redirects)):] {
		if r.Direction == Dup || r.Direction == Output && !r.Target.is("/dev/null") {
			return unknownText
		}
	}
	args := c.Words[1:]
	switch c.Words[0].Text {
	case "pwd":
		if len(args) == 0 || are(args, "-P") || are(args, "-L") {
			return w.directory(Cwd)
		}
	case "mktemp":
		if w.isInherited("TMPDIR") && isPlainMktemp(args) {
			return wellKnown(Temp)
		}
	case "git":
		if are(args, "rev-parse", "--show-toplevel") {
			return w.directory(GitRoot)
		}
		if printsRevision(args) {
			return wellKnown(Revision)
		}
		if len(args) > 2 && are(args[:2], "rev-list", "--count") && !slices.ContainsFunc(args[2:], mayBeOption) {
			return count
		}
	case "go":
		if len(args) == 2 && args[0].is("env") && args[1].fixed() && w.isInherited(args[1].Text) && w.isInherited("GOPATH") &&
			slices.Contains([]string{"GOMODCACHE", "GOROOT", "GOPATH", "GOCACHE"}, args[1].Text) {
			return wellKnown(NoBase)
		}
	default:
		return numericOutput(c.Words[0].Text, args)
	}
	return unknownText
}

func printsRevision(args []Word) bool {
	if len(args) == 3 && args[0].is("merge-base") {
		return !slices.ContainsFunc(args[1:], func(arg Word) bool { return !arg.isOne() || !arg.NotFlag })
	}
	return are(args, "rev-parse", "HEAD") || are(args, "rev-parse", "--short", "HEAD") ||
		are(args, "rev-parse", "--abbrev-ref", "HEAD") || are(args, "branch", "--show-current")
}

// count is digits, perhaps with blanks around them, or nothing after an error.
var count = Word{Unknown: true, Base: Number, NotFlag: true}

func numericOutput(name string, args []Word) Word {
	switch {
	case name == "nproc" && len(args) == 0, name == "date" && are(args, "+%s"), name == "id" && (are(args, "-u") || are(args, "-g")):
		return number("", true)
	case name == "wc" && (are(args, "-l") || are(args, "-c") || are(args, "-w") || are(args, "-m")):
		return count
	case name == "grep" && len(args) >= 2 && len(args) <= 3 && args[0].is("-c"):
		// With two files it prints their names.
		if !slices.ContainsFunc(args[1:], func(arg Word) bool { return !arg.isOne() || !arg.NotFlag }) {
			return count
		}
	case name == "seq" && !slices.ContainsFunc(args, func(arg Word) bool { return !arg.inert() }):
		numbers := count
		numbers.NotFlag = !slices.ContainsFunc(args, mayBeOption)
		return numbers
	}
	return unknownText
}

func mayBeOption(word Word) bool { return !word.NotFlag }

func isPlainMktemp(args []Word) bool {
	for i, arg := range args {
		afterT := i > 0 && strings.HasSuffix(args[i-1].Text, "t") && isOption(args[i-1].Text)
		switch {
		case !arg.fixed():
			return false
		case arg.Text == "--directory", isOption(arg.Text) && strings.Trim(arg.Text[1:], "dqut") == "":
		case afterT && isPlain(arg.Text) && arg.NotFlag && !strings.Contains(arg.Text, "/"):
		case strings.HasPrefix(arg.Text, "/tmp/") && isPlain(arg.Text) && strings.Count(arg.Text, "/") == 2:
		default:
			return false
		}
	}
	return true
}

func are(words []Word, texts ...string) bool {
	return slices.EqualFunc(words, texts, Word.is)
}
