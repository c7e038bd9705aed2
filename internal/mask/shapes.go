package mask

import (
	"bytes"
	"strings"
)

// tokenStarts are what services put before a token, so that scanners find it.
var tokenStarts = [...]string{
	"ghp_", "gho_", "ghu_", "ghs_", "ghr_", "github_pat_", "glpat-", "npm_", "pypi-AgE", "dckr_pat_",
	"sk-ant-", "sk-proj-", "sk-svcacct-", "sk-or-", "sk_live_", "sk_test_", "rk_live_", "whsec_",
	"xoxb-", "xoxp-", "xapp-", "AIzaSy", "GOCSPX-", "ya29.", "shpat_", "dop_v1_", "hvs.", "lin_api_", "AGE-SECRET-KEY-",
}

var leads = [...]string{"Bearer ", "bearer ", "> Authorization: Basic ", ": token ", "-token ", "-password ", "-secret ", "api-key "}

func hasTokenStart(value string) bool {
	for _, start := range tokenStarts {
		if strings.HasPrefix(value, start) {
			return looksGenerated(value[len(start):])
		}
	}
	return false
}

func matchToken(b []byte, start, prefixEnd int) match {
	m := matchRandom(b, prefixEnd, wordByte|dash)
	m.start = start
	return m
}

// matchRandom matches a long random value of these bytes.
func matchRandom(b []byte, start int, members class) match {
	end := skip(b, start, members, maxSecret)
	if end-start == maxSecret {
		return match{}
	}
	padded := end
	for padded < min(len(b), end+2) && b[padded] == '=' {
		padded++
	}
	open := padded == len(b)
	isCall := end < len(b) && b[end] == '('
	for end > start && b[end-1] == '.' {
		end--
		padded = end
	}
	if value := b[start:end]; len(value) < minRandom || isCall || !looksRandom(value) || isPathOrNumber(value) {
		return match{open: open}
	}
	return match{start: start, end: padded, open: open}
}

func isPathOrNumber(value []byte) bool {
	isPath := (value[0] == '/' || value[0] == '.') && classesOf(value)&(dot|dash|underscore) != 0
	return isPath || bytes.HasPrefix(value, []byte("0x")) && len(value) < 64
}

// matchSeparator matches a value after a secret name, or a login in a URL.
func matchSeparator(b []byte, i int) match {
	m := matchNamed(b, i)
	if b[i] != ':' || m.end > 0 || i+1 < len(b) && is(b[i+1], blank|quote|separator) {
		return m
	}
	login := matchLogin(b, i)
	login.open = login.open || m.open
	return login
}

func matchNamed(b []byte, i int) match {
	start := i + 1
	if start < len(b) && b[i] != '>' && is(b[start], separator) {
		start++ // := and =>
	}
	gapEnd := skip(b, start, blank, maxGap)
	start = skip(b, gapEnd, quote, 4)
	members := tokenByte
	// A quoted value may have symbols. Two quotes are an empty one, and code follows.
	if start > gapEnd && len(bytes.TrimLeft(b[gapEnd:start], `\`)) == 1 {
		members |= symbol
	}
	// Most values are short, and that is quicker to see than the name.
	if end := skip(b, start, members, minRandom); end-start < minRandom && end < len(b) {
		return match{}
	}
	name := nameBefore(b, i)
	if !secretName(name) {
		return match{}
	}
	m := matchRandom(b, start, members)
	if m.end == 0 || isTestVector(name, b[m.start:m.end]) {
		return match{open: m.open}
	}
	m.name = strings.TrimLeft(string(name), "-")
	return m
}

// isTestVector reports plain hex after a term of cryptography, spelled as code
// spells it. Libraries hold these by the hundred.
func isTestVector(name, value []byte) bool {
	if classesOf(name)&lower == 0 || len(bytes.Trim(value, "0123456789abcdef")) > 0 {
		return false
	}
	name = bytes.ToLower(name)
	return bytes.Contains(name, []byte("private")) || bytes.Contains(name, []byte("shared")) || bytes.Contains(name, []byte("exporter"))
}

// maxLogin bounds the user and the password of a URL.
const maxLogin = 256

// matchLogin matches the password after the colon of "://user:password@", and
// the token after that of "://token@".
func matchLogin(b []byte, colon int) match {
	if n := shared(b[colon:], "://"); n == len("://") {
		m := matchRandom(b, colon+n, wordByte|dash)
		if m.end == 0 || m.open || b[m.end] != '@' && !bytes.HasPrefix(b[m.end:], []byte(":")) || !looksGenerated(string(b[m.start:m.end])) {
			return match{open: m.open}
		}
		m.name = "token"
		return m
	} else if colon+n == len(b) && n > 1 {
		return match{open: true}
	}
	user := skipBack(b, colon, nameByte|symbol, maxLogin)
	if !bytes.HasSuffix(b[:user], []byte("://")) {
		return match{open: colon+1 == len(b)}
	}
	start, end := colon+1, colon+1
	for end < min(len(b), start+maxLogin) && b[end] != '/' && (is(b[end], tokenByte|symbol) || b[end] == '=') {
		end++
	}
	if end == len(b) || b[end] != '@' || !looksLikePassword(b[start:end]) {
		return match{open: end == len(b)}
	}
	return match{start: start, end: end, name: "password"}
}

// looksLikePassword leaves the passwords of manuals and tests alone.
func looksLikePassword(value []byte) bool {
	const minPassword = 6
	if len(value) < minPassword || standsIn(string(value)) {
		return false
	}
	isMixed := classesOf(value)&letter != 0 && classesOf(value)&digit != 0 && !bytes.Contains(value, []byte("%"))
	return isMixed || looksRandom(value)
}

const (
	// maxPrivateKey is past an RSA key of 16,384 bits.
	maxPrivateKey = 16 << 10
	// maxKeyLead is what may lie between a key's heading and its body, or two of its lines.
	maxKeyLead = 160
	minKeyLine = 40
)

// matchPrivateKey matches the body of a PEM key, from after "-----BEGIN ". Its
// lines may be numbered, indented, quoted or joined by escapes.
func matchPrivateKey(b []byte, from int) match {
	at := skip(b, from, upper|digit|blank, 40)
	if at == len(b) {
		return match{open: true}
	}
	if !bytes.Contains(b[from:at], []byte("PRIVATE KEY")) {
		return match{}
	}
	var m match
	// short is a last line, which belongs to the key if its footer comes next.
	last, short := at, 0
	for at < len(b) && at-last <= maxKeyLead && at-from <= maxPrivateKey {
		if n := shared(b[at:], "-----END"); n == len("-----END") {
			m.end = max(m.end, short)
			return m
		} else if at+n == len(b) {
			break
		}
		if b[at] == '\\' {
			at += 2
			continue
		}
		end := skip(b, at, base64Byte, maxPrivateKey)
		for end > at && end < len(b) && b[end] == '=' && end-at < maxPrivateKey {
			end++
		}
		switch {
		case end-at >= minKeyLine:
			if m.end == 0 {
				m.start = at
			}
			m.end, last, short = end, end, 0
		case m.end > 0 && end-at >= 4 && !only(b[at:end], digit):
			short = end
		}
		at = max(end, at+1)
	}
	m.open = at >= len(b)-len("-----END") && at-last <= maxKeyLead && at-from <= maxPrivateKey
	return m
}
