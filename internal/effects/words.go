package effects

import (
	"strings"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// Tail returns the part of a word that starts at offset, such as a flag's value.
func Tail(word *shparse.Word, offset int) shparse.Word {
	if offset == 0 {
		return *word
	}
	if !word.Unknown {
		return WordOf(word.Text[offset:])
	}
	tail := shparse.Word{Text: word.Text[offset:], Unknown: true, Splits: word.Splits, Prefix: word.Prefix[min(offset, len(word.Prefix)):]}
	start, hasSuffix := strings.CutSuffix(tail.Text, word.Suffix)
	if !hasSuffix {
		// The offset lies in the fixed end.
		return WordOf(tail.Text)
	}
	tail.Suffix = word.Suffix
	switch start {
	case "$HOME", "${HOME}":
		tail.Base, tail.Rest = shparse.Home, word.Suffix
	case "$PWD", "${PWD}", "$(pwd)":
		tail.Base, tail.Rest = shparse.Cwd, word.Suffix
	}
	return tail
}

// WordOf returns the word for a path that is part of another word. Bash expands
// the tilde of "of=~/x", and many tools do so themselves.
func WordOf(text string) shparse.Word {
	if rest, ok := strings.CutPrefix(text, "~/"); ok {
		return shparse.Word{Text: text, Base: shparse.Home, Rest: "/" + rest}
	}
	return shparse.Word{Text: text}
}

// addOperandMeaning notes what an operand or a value does besides naming a file.
func (e *Effects) addOperandMeaning(item toolspec.Item, word *shparse.Word, flags toolspec.Role) {
	has := func(role toolspec.Role) bool { return item.Role&role != 0 }
	setsClock := has(toolspec.Clock) && flags&toolspec.Parses == 0 && !strings.HasPrefix(word.Text, "+")
	if file, found := embeddedFile(word); found && has(toolspec.Embeds) {
		e.Uses = append(e.Uses, Use{Access: Read, Word: file})
	}
	switch {
	case runsCode(item.Role, word), setsClock, has(toolspec.Execs) && e.Runs == "":
		e.Runs = word.Text
	case has(toolspec.Remote) && (word.Unknown || strings.Contains(word.Text, ":")):
		e.Contacts = word.Text
	case has(toolspec.Repository) && namesHost(word, item.Kind == toolspec.Value):
		e.Contacts = word.Text
	case has(toolspec.Refspec) && flags&toolspec.Prunes != 0 && prunesOwnRefs(word.Text):
		e.Discards = word.Text
	}
}

// embeddedFile returns the file of curl's "name=@file;type=x", or of kubectl's
// "jsonpath-file=file".
func embeddedFile(word *shparse.Word) (file shparse.Word, found bool) {
	for _, mark := range [...]string{"-file=", "=<", "@"} {
		before, name, hasMark := strings.Cut(word.Text, mark)
		// Past a blank, a quote or a value's start, it is an address or other text.
		isText := strings.ContainsAny(strings.TrimSuffix(before, "="), "=\" :{")
		if hasMark && !isText && name != "" && name != "-" {
			if file = Tail(word, len(before)+len(mark)); !file.Unknown {
				name, _, _ = strings.Cut(name, ";")
				file = WordOf(strings.Trim(name, `"`))
			}
			return file, true
		}
	}
	return file, false
}

// namesHost reports whether a word that names a repository, or a page of one,
// may name a server other than the public forges. An operand of unknown value
// is most often a number, so only an option's value is suspect as such.
func namesHost(word *shparse.Word, isValue bool) bool {
	if word.Unknown && isValue && (word.Splits || !strings.Contains(word.Prefix, "/")) {
		return true
	}
	_, address, isURL := strings.Cut(word.Text, "://")
	if !isURL {
		address = word.Text
	}
	address = strings.TrimPrefix(address, "git@")
	host, rest, _ := strings.Cut(strings.Replace(address, ":", "/", 1), "/")
	switch strings.TrimPrefix(host, "www.") {
	case "github.com", "gitlab.com":
		return strings.Contains(rest, "@")
	}
	// GitLab's groups nest, so three parts alone say nothing.
	looksLikeHost := strings.Contains(host, ".") || host == "localhost"
	return isURL || (looksLikeHost && (strings.Contains(rest, "/") || (isValue && word.Unknown)))
}

// prunesOwnRefs reports whether pruning by a refspec removes local branches or
// tags, rather than copies of the remote's.
func prunesOwnRefs(refspec string) bool {
	_, destination, _ := strings.Cut(refspec, ":")
	return destination != "" && !strings.HasPrefix(destination, "refs/remotes/")
}
