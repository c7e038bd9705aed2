package toolspec

import "strings"

// Listed reports whether word is one of the space-separated words of list.
func Listed(list, word string) bool {
	// Most words are in no list, and one search is quicker than cutting it up.
	if word == "" || !strings.Contains(list, word) {
		return false
	}
	for entry := range strings.SplitSeq(list, " ") {
		if entry == word {
			return true
		}
	}
	return false
}
