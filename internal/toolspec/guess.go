package toolspec

import "strings"

// isOneWord reports whether the text after a dash is a word or a value rather
// than a cluster of letters, for a tool that the table doesn't know. A short
// word such as "trim" can't be told from a cluster, and is taken for one, so
// that a deny on one of its letters holds.
func isOneWord(text string) bool {
	const (
		// Compilers and build tools attach a value to these.
		valueLetters = "DIPWX"
		longest      = len("tulpn")
	)
	letters := text[:len(text)-len(strings.TrimLeftFunc(text, func(r rune) bool { return r < 0x80 && isLetter(byte(r)) }))]
	if len(letters) < 4 {
		return false
	}
	if rest := letters[1:]; strings.IndexByte(valueLetters, letters[0]) >= 0 && rest[:3] == strings.ToLower(rest[:3]) {
		return strings.ContainsAny(rest, vowels)
	}
	isLong := len(letters) > longest || (len(letters) == longest && repeatsLetter(letters))
	hasDash := strings.HasPrefix(text[len(letters):], "-")
	return isSpeakable(letters) && (isLong || hasDash)
}

// MayBeWord reports whether what is read as a cluster could be a long option.
func MayBeWord(letters string) bool {
	return len(letters) >= 4 && letters == strings.ToLower(letters) && isSpeakable(letters)
}

const vowels = "aeiouy"

// isSpeakable reports whether letters read like an English word, or several in
// camel case.
func isSpeakable(letters string) bool {
	consonants := 0
	for i := range len(letters) {
		switch c := letters[i]; {
		case c < 'a' && (len(letters) < i+3 || letters[i+1:i+3] != strings.ToLower(letters[i+1:i+3])):
			return false
		case strings.IndexByte(vowels+"hlmnrst", c|0x20) >= 0:
			consonants = 0
		default:
			if consonants++; consonants == 3 {
				return false
			}
		}
	}
	return strings.ContainsAny(letters[1:], vowels)
}

// repeatsLetter does not count a run, such as that of -vvv.
func repeatsLetter(letters string) bool {
	for i := 1; i < len(letters); i++ {
		if letters[i] != letters[i-1] && strings.IndexByte(letters[:i], letters[i]) >= 0 {
			return true
		}
	}
	return false
}
