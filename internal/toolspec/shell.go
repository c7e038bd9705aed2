package toolspec

import (
	"slices"
	"strings"
)

// Dialect is how far a shell's language is bash's.
type Dialect uint8

// The dialects of shells.
const (
	Bash Dialect = iota
	// Posix may be bash or a smaller shell, such as dash.
	Posix
	// Cousin has bash's syntax, but expands variables by rules of its own.
	Cousin
	// Foreign is another language.
	Foreign
)

// dialects lists the shells whose options are known, by [Dialect].
var dialects = [...]string{
	Bash:    "bash rbash",
	Posix:   "sh dash ash hush posh yash",
	Cousin:  "zsh ksh ksh93 mksh oksh",
	Foreign: "fish csh tcsh",
}

const otherShells = "nu pwsh"

// ShellNamed returns the dialect of the shell with that base name.
func ShellNamed(name string) (Dialect, bool) {
	for dialect, names := range dialects {
		if Listed(names, name) {
			return Dialect(dialect), true
		}
	}
	return Bash, false
}

// Shells returns the base names of all shells, also those whose options
// [ShellNamed] doesn't know.
func Shells() []string { return strings.Fields(strings.Join(dialects[:], " ") + " " + otherShells) }

// IsShell reports whether a base name is among the [Shells].
func IsShell(name string) bool { return slices.Contains(Shells(), name) }

// IsBuiltin reports whether bash runs the command without starting a program.
func IsBuiltin(name string) bool {
	return Listed(". : [ [[ (( alias bg bind break builtin caller cd command compgen complete compopt continue declare "+
		"dirs disown echo enable eval exec exit export false fc fg getopts hash help history jobs kill let local logout "+
		"mapfile popd printf pushd pwd read readarray readonly return set shift shopt source suspend test time times trap "+
		"true type typeset ulimit umask unalias unset wait", name)
}

// IsKeyword reports whether word is part of bash's grammar where a command starts.
func IsKeyword(word string) bool {
	switch word {
	case "if", "then", "elif", "else", "fi", "for", "select", "while", "until", "do", "done",
		"case", "esac", "in", "function", "coproc", "time", "!", "{", "}", "[[", "]]":
		return true
	}
	return false
}

// DiffersInZsh reports whether zsh takes name for a keyword, an alias or a
// builtin of its own, other than the few that treat literal words as bash does.
func DiffersInZsh(name string) bool {
	return Listed("alias autoload bg bindkey break builtin bye chdir command compadd comparguments compcall compctl "+
		"compdescribe compfiles compgroups compquote compset comptags comptry compvalues continue coproc declare dirs "+
		"disable disown echotc echoti emulate enable end eval exec exit export fc fg float foreach functions getln getopts "+
		"hash history integer jobs kill let limit local log logout nocorrect noglob popd print printf private pushd pushln "+
		"r read readonly rehash repeat return run-help sched set setopt shift suspend test times trap ttyctl typeset ulimit "+
		"umask unalias unfunction unhash unlimit unset unsetopt vared wait whence where which-command zcompile zformat zle "+
		"zmodload zparseopts zregexparse zstyle", name)
}

// PlainShellLetters are the one-letter options of a shell and of "set" that
// change neither how text is read nor what a word means.
const PlainShellLetters = "abefhlmnprtuvxCEPT"

// PlainShellOption is like [PlainShellLetters], for the names after -o.
func PlainShellOption(name string) bool {
	return Listed("allexport errexit errtrace functrace hashall ignoreeof monitor noclobber noexec noglob "+
		"nolog notify nounset onecmd physical pipefail privileged verbose xtrace emacs vi history", name)
}

// PlainShellLongOption is like [PlainShellLetters], for a shell's long options.
func PlainShellLongOption(name string) bool {
	return Listed("--login --noediting --noprofile --norc --restricted --verbose --no-rcs", name)
}

// TakesPartOfInput reports whether a command may stop reading its input at any
// byte, and so make a shell that shares the input resume in mid-line.
func TakesPartOfInput(name string) bool {
	return Listed("read mapfile readarray dd head od xxd hexdump cmp line", name)
}
