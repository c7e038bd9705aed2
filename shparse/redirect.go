package shparse

import (
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// maxRedirects bounds what each command inside a group inherits.
const maxRedirects = 256

// redirect expands redirects and adds them to the context, along with the
// commands emitted since start as sources.
func (w *walker) redirect(redirs []*syntax.Redirect, start int) {
	if len(redirs) > 0 {
		// Each command with redirects of its own copies those around it.
		if n := len(w.ctx.redirects); n > 0 && !w.afford(n*copyCost) {
			w.ctx.redirects = nil
		}
		all := append(make([]Redirect, 0, len(w.ctx.redirects)+len(redirs)), w.ctx.redirects...)
		stdin := w.ctx.stdin
		for _, r := range redirs {
			redirect, in := w.expandRedirect(r)
			all = append(all, redirect)
			if redirect.Descriptor == 0 || r.N == nil && strings.HasPrefix(redirect.Operator, "<") {
				stdin = in
			}
		}
		if len(all) > maxRedirects {
			w.opaque(w.src.of(redirs[0]), "a command has more than the limit of 256 redirects")
			all = all[:maxRedirects]
		}
		w.ctx.redirects, w.ctx.stdin = all, stdin
	}
	w.addSources(start)
}

var someFile = &input{kind: fileInput}

// expandRedirect also returns what can be read from the descriptor.
func (w *walker) expandRedirect(r *syntax.Redirect) (Redirect, *input) {
	redirect := Redirect{Direction: Output, Operator: r.Op.String(), Descriptor: w.descriptor(r)}
	if r.Op == syntax.Hdoc || r.Op == syntax.DashHdoc {
		redirect.Direction = Input
		return redirect, &input{kind: textInput, text: w.heredoc(r)}
	}
	redirect.Source = w.src.of(r.Word)
	if r.Op == syntax.WordHdoc {
		redirect.Direction, redirect.Target = Input, w.single(r.Word)
		return redirect, &input{kind: textInput, text: redirect.Target}
	}
	redirect.Target = w.redirectTarget(r.Word)
	switch r.Op {
	case syntax.RdrIn:
		redirect.Direction, redirect.Reads = Input, true
		if isOrdinaryFile(redirect.Target) {
			return redirect, someFile
		}
	case syntax.RdrInOut:
		redirect.Reads, redirect.Writes = true, true
	case syntax.DplIn:
		redirect.Direction = Dup
	case syntax.DplOut:
		redirect.Direction, redirect.Writes = Dup, !isDescriptor(redirect.Target)
		// With a file's name it is another way to write "&>".
		if redirect.Writes && !redirect.Target.inert() {
			redirect.Direction = Output
		}
		if t := redirect.Target; redirect.Writes && !t.inert() && (!t.fixed() || strings.ContainsAny(t.Text, "$`(\\'\"~*?[{")) {
			w.hidden(w.src.between(r.Pos(), r.Word.End()), "bash expands the target of >& twice", t.Text)
		}
	case syntax.RdrOut, syntax.AppOut, syntax.RdrClob, syntax.RdrAll, syntax.AppAll:
		redirect.Writes = true
		if strings.HasPrefix(redirect.Source, "!") {
			w.opaque(w.src.of(r), "to zsh, >! is an operator")
		}
	default:
		w.opaque(w.src.of(r), notUnderstood)
	}
	return redirect, someStream
}

func (w *walker) descriptor(r *syntax.Redirect) int {
	if r.N == nil {
		return -1
	}
	source := w.src.between(r.Pos(), r.Word.End())
	if len(r.N.Value) > 1 {
		w.bashOnly(source)
	}
	if name, ok := strings.CutPrefix(r.N.Value, "{"); ok {
		w.target(source, literal(strings.TrimSuffix(name, "}")), number("", true))
		return -1
	}
	n, err := strconv.ParseInt(r.N.Value, 10, 32)
	if err != nil {
		w.opaque(source, "bash takes a number this large for a word")
		return -1
	}
	return int(n)
}

func (w *walker) redirectTarget(word *syntax.Word) Word {
	if text, ok := w.plainText(word); ok && w.ctx.placeholder == "" {
		return literal(text)
	}
	targets := w.fields([]*syntax.Word{word})
	if len(targets) == 1 {
		return targets[0]
	}
	// An error in bash; other shells use all of it.
	return Word{Text: w.src.of(word), Unknown: true, traits: produced}
}

func isDescriptor(target Word) bool {
	if !target.fixed() {
		return target.isNumber()
	}
	return target.Text == "-" || isDigits(strings.TrimSuffix(target.Text, "-"))
}

// isOrdinaryFile reports whether a path is not plainly another name for a stream.
func isOrdinaryFile(path Word) bool {
	if path.Base == Stream || path.Unknown && path.Base == NoBase && path.Suffix == "" {
		return false
	}
	last := path.Text[strings.LastIndexByte(path.Text, '/')+1:]
	if path.Pattern != "" && path.Suffix == "" || last == "stdin" || isDigits(last) {
		return false
	}
	return !strings.Contains(path.Text, "/dev/tcp/") && !strings.Contains(path.Text, "/dev/udp/") &&
		(path.fixed() || path.Base != NoBase || strings.Contains(path.Suffix, "."))
}
