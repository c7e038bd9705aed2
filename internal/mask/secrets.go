package mask

import (
	"encoding/binary"
	"net/url"
	"strings"
)

const (
	// minPrefix is how many of a random secret's first bytes give it away.
	minPrefix = 12
	// minRandom is the shortest value that counts as a secret by its looks alone.
	minRandom = 20
	// maxSecret bounds a value, and with it what a stream holds back.
	maxSecret = 8 << 10
	// gramSize is how many bytes of a cue the index holds, and so the shortest cue.
	gramSize = 4
	gramBits = 14
)

// Secrets is the known secrets and the unmistakable shapes. It does not change
// once it is returned, so goroutines may share it.
type Secrets struct {
	cues map[uint32][]cue
	// grams has the hash of each cue's first bytes, and firsts the first byte.
	grams  [1 << gramBits]uint8
	firsts [256]bool
	// known has the cues that are not shapes, and seen the same without their names.
	known []cue
	seen  map[cue]bool
}

// A cue is a text at which a secret may be found.
type cue struct {
	kind       cueKind
	text, name string
	// value is the secret of a besideName.
	value string
}

type cueKind uint8

const (
	// byPrefix is a secret of which minPrefix bytes are enough.
	byPrefix cueKind = iota
	// whole is a secret whose first bytes could be ordinary text.
	whole
	// wholeWord is one that could be part of an ordinary word.
	wholeWord
	// besideName is the name of a short or plain secret.
	besideName
	// tokenStart is how a service's tokens begin.
	tokenStart
	// lead is what a random value follows with only a space between.
	lead
	privateKeyStart
)

// Shapes returns Secrets that know no value.
func Shapes() *Secrets {
	s := &Secrets{cues: make(map[uint32][]cue, 64)}
	for _, start := range tokenStarts {
		s.index(cue{kind: tokenStart, text: start, name: "token"})
	}
	for _, text := range leads {
		name := strings.TrimSpace(text)
		s.index(cue{kind: lead, text: text, name: strings.ToLower(name[skipBack(name, len(name), letter, maxName):])})
	}
	s.index(cue{kind: privateKeyStart, text: "-----BEGIN ", name: "private-key"})
	return s
}

// Of returns Secrets that know the values that look secret among NAME=value entries.
func Of(env []string) *Secrets {
	s := Shapes()
	s.learnEnvironment(env)
	return s
}

func hashGram(gram uint32) uint32 { return gram * 0x9e3779b1 >> (32 - gramBits) }

func (s *Secrets) index(c cue) {
	gram := binary.LittleEndian.Uint32([]byte(c.text[:gramSize]))
	s.cues[gram] = append(s.cues[gram], c)
	s.grams[hashGram(gram)], s.firsts[c.text[0]] = 1, true
}

// add keeps the first name that a secret was found by.
func (s *Secrets) add(c cue) {
	key := cue{kind: c.kind, text: c.text, value: c.value}
	if s.seen[key] || len(c.text) < gramSize {
		return
	}
	if s.seen == nil {
		s.seen = map[cue]bool{}
	}
	s.seen[key], s.known = true, append(s.known, c)
	s.index(c)
}

func (s *Secrets) learnEnvironment(env []string) {
	for _, entry := range env {
		if name, value, ok := strings.Cut(entry, "="); ok {
			s.learn(name, value, false)
		}
	}
}

// learn takes a setting, if it looks secret. In a file that is kept for secrets
// a random value is one by any name; elsewhere it is as often a commit or an id.
func (s *Secrets) learn(name, value string, secretFile bool) {
	value = strings.TrimSpace(value)
	switch {
	case standsIn(value):
	case strings.Contains(value, "PRIVATE KEY"):
		s.learnPrivateKey(name, value)
	case strings.Contains(value, "://"):
		s.learnURL(name, value, secretFile || secretName(name))
	case strings.ContainsAny(value, "{;") && s.learnInner(value):
	case secretName(name):
		// An Authorization header has a scheme before its secret.
		if scheme, rest, ok := strings.Cut(value, " "); ok && only(scheme, letter) && looksRandom(rest) {
			value = rest
		}
		s.addSecret(name, value)
	case len(value) >= minRandom && only(value, tokenByte|separator):
		if hasTokenStart(value) || secretFile && !namesIdentifier(name) && looksGenerated(value) {
			s.addSecret(name, value)
		}
	}
}

// learnInner takes the secrets of a value that holds settings itself: JSON, or
// a connection string.
func (s *Secrets) learnInner(value string) (found bool) {
	eachSetting(value, func(inner setting) {
		if secretName(inner.name) {
			s.learn(inner.name, inner.value, false)
			found = true
		}
	})
	return found
}

// looksGenerated leaves out the names of hosts, models and regions, which are
// made of short parts.
func looksGenerated(value string) bool {
	for start := 0; start < len(value); start++ {
		end := skip(value, start, base64Byte, len(value))
		if end-start >= 16 && looksRandom(value[start:end]) {
			return true
		}
		start = end
	}
	return false
}

func namesIdentifier(name string) bool {
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(r rune) bool { return r == '_' || r == '-' }) {
		switch word {
		case "id", "sha", "hash", "commit", "version", "release", "digest", "address", "host", "domain", "image",
			"bucket", "arn", "path", "dir", "file", "email", "public", "publishable":
			return true
		}
	}
	return false
}

func (s *Secrets) addSecret(name, value string) {
	// Django puts the same words before every key that it makes.
	value = strings.TrimPrefix(value, "django-insecure-")
	// A stream passes these on before it knows what follows them.
	value = value[skip(value, 0, blank|quote|separator, len(value)):]
	value = value[:min(len(value), maxSecret)]
	switch {
	case value == "":
	case len(value) >= minPrefix && looksRandom(value):
		s.add(cue{kind: byPrefix, text: value, name: name})
	case len(value) >= minPrefix && !isPlain(value):
		s.add(cue{kind: whole, text: value, name: name})
	default:
		s.addBeside(name, name, value)
		if !isPlain(value) {
			// As a program names it when it prints its settings.
			lowered := strings.ToLower(name)
			s.addBeside(lowered[skipBack(lowered, len(lowered), letter, maxName):], name, value)
		}
	}
}

func (s *Secrets) addBeside(text, name, value string) {
	if len(text) >= gramSize {
		s.add(cue{kind: besideName, text: text, name: name, value: value})
		return
	}
	for _, next := range `=:"' ` {
		s.add(cue{kind: besideName, text: text + string(next), name: name, value: value})
	}
}

// learnURL takes the password, and secret parameters. Where the whole address
// is secret, as a webhook's is, it takes the random parts too.
func (s *Secrets) learnURL(name, address string, secret bool) {
	_, rest, _ := strings.Cut(address, "://")
	authority, path, _ := strings.Cut(rest, "/")
	if at := strings.LastIndexByte(authority, '@'); at >= 0 {
		user, password, _ := strings.Cut(authority[:at], ":")
		if len(user) >= minRandom && looksGenerated(user) {
			s.addSecret(name, user)
		}
		if password != user && !standsIn(password) {
			s.addBeside("//"+user+":", name, password)
			s.addSecret(name, password)
			if decoded, err := url.PathUnescape(password); err == nil {
				s.addSecret(name, decoded)
			}
		}
	}
	s.learnInner(authority[skip(authority, 0, nameByte|separator, len(authority)):] + "/" + path)
	for part := range strings.FieldsFuncSeq(path, func(r rune) bool { return strings.ContainsRune("/?&=", r) }) {
		if secret && len(part) >= minRandom && looksGenerated(part) {
			s.addSecret(name, part)
		}
	}
}

// learnPrivateKey takes each line of a key, as grep shows one without its heading.
func (s *Secrets) learnPrivateKey(name, text string) {
	inside := false
	for line := range strings.Lines(strings.ReplaceAll(text, `\n`, "\n")) {
		line = strings.TrimSpace(line)
		switch {
		case strings.Contains(line, "-----"):
			inside = strings.Contains(line, "BEGIN") && strings.Contains(line, "PRIVATE KEY")
		case inside && len(line) >= minPrefix && only(line, base64Byte|separator):
			kind := whole
			if looksRandom(line[:minPrefix]) {
				kind = byPrefix
			}
			s.add(cue{kind: kind, text: line[:min(len(line), maxSecret)], name: name})
		}
	}
}
