package mask

import "strings"

// SecretName reports whether a variable, a key or an option of this name holds a
// secret: API_KEY, clientSecret and --password do; TOKEN_FILE and sort_key don't.
func SecretName(name string) bool { return secretName(name) }

func secretName[T text](name T) bool {
	var buffer [maxName]byte
	var before []byte
	secret, shouted := false, classesOf(name)&lower == 0
	name = name[max(len(name)-maxName, 0):]
	for start, end := nextPiece(name, 0); start < len(name); start, end = nextPiece(name, end) {
		word := buffer[start:end]
		for i := range word {
			word[i] = name[start+i] | 0x20
		}
		switch {
		case isPublicWord(word):
			return false
		case isSecretWord(word), isKeyWord(word, before, shouted):
			secret = true
		case secret && !is(word[0], digit) && !isQualifier(word):
			// TOKEN_FILE and secretName only tell of a secret.
			secret = false
		}
		before = word
	}
	return secret
}

func isSecretWord(word []byte) bool {
	switch string(word) {
	case "pass", "passphrase", "credential", "credentials", "auth", "authorization", "pat", "dsn", "cookie", "tokens":
		return true
	}
	for _, ending := range [...]string{"token", "secret", "password", "passwd", "apikey", "secretkey", "accesskey"} {
		if len(word) >= len(ending) && string(word[len(word)-len(ending):]) == ending {
			return true
		}
	}
	return false
}

// isKeyWord judges the words that mostly name something else: the key of a map,
// and the working folder.
func isKeyWord(word, before []byte, shouted bool) bool {
	switch string(word) {
	case "pwd", "pw", "salt":
		return shouted && before != nil && string(before) != "old"
	case "key", "keys":
		switch string(before) {
		case "api", "secret", "access", "private", "signing", "encryption", "master", "license", "auth", "account", "subscription":
			return true
		case "primary", "foreign", "sort", "partition", "cache", "idempotency", "gpg", "site", "storage":
			return false
		}
		return shouted
	}
	return false
}

func isPublicWord(word []byte) bool {
	switch string(word) {
	case "public", "pub", "publishable", "page", "next", "continuation", "max":
		return true
	}
	return false
}

// isQualifier lists what may follow the secret word of a name: SECRET_KEY_BASE, API_KEY_PROD.
func isQualifier(word []byte) bool {
	switch string(word) {
	case "base", "b", "hex", "value", "json", "string", "v", "old", "new", "previous", "ro", "rw",
		"prod", "production", "live", "staging", "dev", "development", "test", "local":
		return true
	}
	return false
}

// looksRandom tells a generated value from words, identifiers and numbers.
func looksRandom[T text](value T) bool {
	// noise is what is in no word, and a break is a piece that touches the last.
	total, noise, breaks, last := 0, 0, 0, -1
	for start, end := nextPiece(value, 0); start < len(value); start, end = nextPiece(value, end) {
		total += end - start
		if !pronounceable(value[start:end]) {
			noise += end - start
		}
		if start == last {
			breaks++
		}
		last = end
	}
	const minNoise, minDistinct = 6, 7
	if noise < minNoise || classesOf(value)&letter == 0 || distinctBytes(value) < minDistinct {
		return false
	}
	return 2*noise > total || 10*breaks >= 3*total
}

func pronounceable[T text](piece T) bool {
	const maxConsonants = 4
	vowels, consonants := 0, 0
	for i := range len(piece) {
		switch piece[i] | 0x20 {
		case 'a', 'e', 'i', 'o', 'u', 'y':
			vowels, consonants = vowels+1, 0
		default:
			if consonants++; consonants > maxConsonants {
				return false
			}
		}
	}
	return vowels > 0 && len(piece) >= 3
}

func distinctBytes[T text](value T) (count int) {
	var seen [256]bool
	for i := range len(value) {
		if !seen[value[i]] {
			seen[value[i]], count = true, count+1
		}
	}
	return count
}

// isPlain reports a value that prose or code may well hold by chance.
func isPlain[T text](value T) bool {
	return only(value, letter|underscore|dash|dot|blank) && !looksRandom(value)
}

// standsIn reports a value that is no secret whatever its name: a switch, a
// reference, a path or a placeholder.
func standsIn(value string) bool {
	lowered := strings.ToLower(value)
	switch lowered {
	case "", "true", "false", "yes", "no", "on", "off", "null", "nil", "none", "undefined",
		"changeme", "change-me", "change_me", "todo", "bearer", "basic":
		return true
	}
	for _, start := range [...]string{"${", "$(", "`", "<", "{{", "{env:", "~/", "./", "../", "op://", "your-", "your_", markerStart} {
		if strings.HasPrefix(lowered, start) {
			return true
		}
	}
	isVariable := value[0] == '$' && only(value[1:], tokenByte) && (only(value[1:], upper|digit|underscore) || !looksRandom(value))
	isPath := value[0] == '/' && (strings.ContainsAny(value, "._-") || !looksRandom(value))
	isSmallNumber := len(value) < 4 && only(value, digit)
	return isVariable || isPath || isSmallNumber || strings.Trim(lowered, "x*.") == ""
}
