package rules

import (
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// admits reports whether an allow rule's choice takes an operand for all that
// the operand means.
func (m *matcher) admits(words choice, a *arg) bool {
	if !words.negated && !strings.Contains(words.text, "*") {
		return true
	}
	role := m.roleOf(a)
	if words.negated {
		return role&toolspec.Refspec == 0 || (!a.word.Unknown && !namesBranch(words, a.Text))
	}
	for alternative := range words.alternatives() {
		if globMatches(alternative, a.Text) && !overreaches(alternative, a, role) {
			return true
		}
	}
	// It fitted as another spelling, or not at all.
	return !words.has(a.Text)
}

// roleOf returns an operand's role in either reading.
func (m *matcher) roleOf(a *arg) toolspec.Role {
	if m.reading != asWritten || !m.subject.Scan().ObeysFolder() {
		return a.Role
	}
	items := m.subject.Scan().Items
	if i, found := slices.BinarySearchFunc(items, a.Arg, func(item toolspec.Item, arg int) int { return item.Arg - arg }); found {
		return items[i].Role
	}
	return 0
}

// namesBranch reports whether a refspec's destination is one of the alternatives.
func namesBranch(words choice, refspec string) bool {
	destination := strings.TrimPrefix(refspec[strings.LastIndexByte(refspec, ':')+1:], "+")
	return words.has(strings.TrimPrefix(strings.TrimPrefix(destination, "refs/"), "heads/"))
}

// overreaches reports whether a word that fits an allow rule's glob, as text,
// means more than the glob does.
func overreaches(glob string, a *arg, role toolspec.Role) bool {
	start, literal := fixedStart(glob)
	if literal || strings.Trim(glob, "*") == "" {
		return false
	}
	if role&toolspec.Refspec != 0 {
		// topic/* is not topic/x:main.
		source, destination, isPair := strings.Cut(a.Text, ":")
		bothFit := globMatches(glob, source) && globMatches(glob, destination)
		forces := strings.HasPrefix(a.Text, "+") && !strings.HasPrefix(glob, "+")
		return a.word.Unknown || forces || (isPair && !bothFit && !strings.Contains(glob, ":"))
	}
	if _, address, isURL := strings.Cut(start, "://"); isURL && !strings.Contains(address, "/") {
		// http://localhost:* is not http://localhost:1@example.com.
		authority, _, _ := strings.Cut(a.Text[len(start):], "/")
		return strings.Contains(authority, "@") && !strings.Contains(glob, "@")
	}
	// build/* is not build/../src.
	folder := start[:strings.LastIndexByte(start, '/')+1]
	return folder != "" && !strings.Contains(glob[len(folder):], "..") && strings.HasPrefix(path.Clean("./"+a.Text[len(folder):])+"/", "../")
}
