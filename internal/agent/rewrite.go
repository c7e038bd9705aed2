package agent

import (
	"slices"
	"strings"
)

// Rewrite is a call of `runok sandbox`, to which the hook rewrites a line.
type Rewrite struct {
	Binary string
	// Ask and Allowed each add the word for which the client has a rule: to
	// prompt, or to run with no prompt.
	Ask, Allowed bool
	// Unconfined stands in for the presets of a line that only needs bash.
	Unconfined bool
	Config     string
	Root       string
	Presets    []string
	// Relay names the sandboxes of the commands that have their own.
	Relay  []string
	Denies Denies
	Expect string
	// Client is named where its settings add to the grants.
	Client string
	// Reason is only there to be read in the client's prompt.
	Reason string
	// Escaped keeps what looks like a substitution out of the command, as Claude
	// Code lets none with one leave its sandbox, however it is quoted.
	Escaped bool
	// CarryDir moves the agent's shell to where the line ended.
	CarryDir bool
	Line     string
}

// maxArgument is a little under what Linux takes in one argument.
const maxArgument = 128<<10 - 1024

// The last directory comes back through a pipe, so there is no file to guess,
// to swap or to leave behind, and it works inside a client's own sandbox.
const (
	carryBefore = `{ __runok_dir=$(`
	carryAfter  = ` 3>&1 >&4 4>&-); } 4>&1; __runok_status=$?; builtin cd -- "${__runok_dir:-.}"; (exit $__runok_status)`
	longLine    = "--line-fd 5 5<<<"
)

// Plain reports whether the command is nothing but words, which is all that a
// client's prefix rule can match.
func (w Rewrite) Plain() bool {
	return !w.CarryDir && len(w.Line) <= maxArgument
}

// String returns the command, for bash or zsh.
func (w Rewrite) String() string {
	words := []string{Quote(w.Binary), "sandbox"}
	if w.Ask {
		words = append(words, "--ask")
	}
	if w.Allowed {
		words = append(words, "--allowed")
	}
	if w.Unconfined {
		words = append(words, "--unconfined")
	}
	text := w.Line
	if w.Escaped {
		words = append(words, "--escaped")
		text = strings.NewReplacer("%", "%25", "$", "%24", "`", "%60").Replace(text)
	}
	option := func(name string, values ...string) {
		for _, value := range values {
			if value != "" {
				words = append(words, name, Quote(value))
			}
		}
	}
	option("-c", w.Config)
	option("--root", w.Root)
	option("--preset", w.Presets...)
	option("--agent", w.Client)
	option("--deny-read", w.Denies.Read...)
	option("--deny-write", w.Denies.Write...)
	option("--relay", w.Relay...)
	option("--expect", w.Expect)
	option("--reason", w.Reason)
	if w.CarryDir {
		option("--cwd-fd", "3")
	}
	line := "-- " + singleQuote(text)
	if len(text) > maxArgument {
		line = longLine + singleQuote(text)
	}
	command := strings.Join(append(words, line), " ")
	if w.CarryDir {
		return carryBefore + command + carryAfter
	}
	return command
}

// Unwrap is the inverse of [Rewrite.String]. It takes only that exact form, with
// this binary, so nothing else can hide in a command that it accepts.
func Unwrap(command, binary string) (Rewrite, bool) {
	w := Rewrite{Binary: binary}
	rest, carries := strings.CutPrefix(command, carryBefore)
	rest, ok := strings.CutPrefix(rest, Quote(binary)+" sandbox ")
	if !ok {
		return Rewrite{}, false
	}
	w.CarryDir = carries
	rest, w.Ask = strings.CutPrefix(rest, "--ask ")
	rest, w.Allowed = strings.CutPrefix(rest, "--allowed ")
	rest, w.Unconfined = strings.CutPrefix(rest, "--unconfined ")
	rest, w.Escaped = strings.CutPrefix(rest, "--escaped ")
	for rest != "" {
		var name, value string
		if line, ok := strings.CutPrefix(rest, longLine); ok {
			name, rest = "--", line
		} else {
			name, rest = NextWord(rest)
		}
		value, rest = NextWord(rest)
		switch name {
		case "-c":
			w.Config = value
		case "--root":
			w.Root = value
		case "--preset":
			w.Presets = append(w.Presets, value)
		case "--agent":
			w.Client = value
		case "--deny-read":
			w.Denies.Read = append(w.Denies.Read, value)
		case "--deny-write":
			w.Denies.Write = append(w.Denies.Write, value)
		case "--relay":
			w.Relay = append(w.Relay, value)
		case "--expect":
			w.Expect = value
		case "--reason":
			w.Reason = value
		case "--":
			w.Line, rest = w.Unescape(value), ""
		}
	}
	if w.String() != command {
		return Rewrite{}, false
	}
	return w, true
}

// Unescape returns the line that a rewrite's last word stands for.
func (w Rewrite) Unescape(word string) string {
	if !w.Escaped {
		return word
	}
	return strings.NewReplacer("%25", "%", "%24", "$", "%60", "`").Replace(word)
}

// Identity is all that decides what the rewrite runs, and how confined.
func (w Rewrite) Identity() []string {
	return slices.Concat([]string{w.Config, w.Root, w.Expect, w.Line}, w.Presets, w.Relay, []string{"-r"}, w.Denies.Read, []string{"-w"}, w.Denies.Write)
}

// NextWord takes one word off text, and the blank after it. It knows quotes,
// and nothing else of the shell.
func NextWord(text string) (word, rest string) {
	var out strings.Builder
	for text != "" && text[0] != ' ' {
		if text[0] == '\'' || text[0] == '"' {
			var quoted string
			quoted, text, _ = strings.Cut(text[1:], text[:1])
			out.WriteString(quoted)
		} else {
			out.WriteByte(text[0])
			text = text[1:]
		}
	}
	return out.String(), strings.TrimPrefix(text, " ")
}

// Quote leaves bare only what every shell, and every client's reading of a
// command, takes for a plain word.
func Quote(word string) string {
	if word == "" || strings.ContainsFunc(word, isSpecial) {
		return singleQuote(word)
	}
	return word
}

func isSpecial(r rune) bool {
	alphanumeric := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
	return !alphanumeric && !strings.ContainsRune("_-./:+@", r)
}

// singleQuote never uses a backslash, which would defeat a rule of Codex.
func singleQuote(word string) string {
	return "'" + strings.ReplaceAll(word, "'", `'"'"'`) + "'"
}
