package mask

import "encoding/binary"

// A match is what was found at one position of a stream.
type match struct {
	// The secret is [start, end). An end of 0 is no secret, as the bytes stand.
	start, end int
	name       string
	// open says that more bytes could change the answer.
	open bool
}

// nextCandidate returns the first position from i on where a match may be.
// Nearly all of the filter's time goes here.
func (s *Secrets) nextCandidate(b []byte, i int) int {
	for ; i+gramSize <= len(b); i++ {
		gram := binary.LittleEndian.Uint32(b[i : i+gramSize])
		if s.grams[hashGram(gram)] || is(byte(gram), separator) {
			return i
		}
	}
	for i < len(b) && !s.firsts[b[i]] && !is(b[i], separator) {
		i++
	}
	return i
}

// matchAt returns the longest match that position i leads to.
func (s *Secrets) matchAt(b []byte, i int) match {
	var best match
	if is(b[i], separator) {
		best = matchSeparator(b, i)
	}
	if i+gramSize > len(b) {
		best.open = best.open || s.startsCue(b[i:])
		return best
	}
	gram := binary.LittleEndian.Uint32(b[i:])
	if !s.grams[hashGram(gram)] {
		return best
	}
	for _, c := range s.cues[gram] {
		m := c.match(b, i)
		m.name, m.open = c.name, m.open || best.open
		// A known secret comes after the shapes, and has the better name.
		if m.end > best.end || m.end == best.end && c.kind < tokenStart {
			best = m
		}
		best.open = m.open
	}
	return best
}

func (s *Secrets) startsCue(tail []byte) bool {
	for _, cues := range s.cues {
		if shared(tail, cues[0].text) == len(tail) {
			return true
		}
	}
	return false
}

func (c cue) match(b []byte, i int) match {
	n := shared(b[i:], c.text)
	end := i + n
	complete, cutShort := n == len(c.text), n < len(c.text) && end == len(b)
	switch {
	case c.kind == byPrefix && n >= minPrefix, c.kind == whole && complete:
		return match{start: i, end: end, open: cutShort}
	case (c.kind == wholeWord || c.kind == tokenStart) && i > 0 && is(b[i-1], wordByte):
		return match{}
	case !complete:
		return match{open: cutShort}
	}
	switch c.kind {
	case wholeWord:
		return matchWord(b, i, c.text)
	case besideName:
		return matchBeside(b, end, c.value)
	case tokenStart:
		return matchToken(b, i, end)
	case lead:
		return matchRandom(b, end, tokenByte)
	case privateKeyStart:
		return matchPrivateKey(b, end)
	}
	return match{}
}

// matchWord matches value at start, unless the word goes on after it.
func matchWord(b []byte, start int, value string) match {
	n := shared(b[start:], value)
	end := start + n
	if n < len(value) || end < len(b) && is(b[end], wordByte) {
		return match{open: end == len(b)}
	}
	return match{start: start, end: end, open: end == len(b)}
}

// matchBeside matches value after a name and some punctuation.
func matchBeside(b []byte, nameEnd int, value string) match {
	open := false
	for start := nameEnd; start <= min(len(b), nameEnd+maxGap); start++ {
		m := matchWord(b, start, value)
		if open = open || m.open; m.end > 0 {
			m.open = open
			return m
		}
		if start == len(b) || is(b[start], wordByte) || b[start] == '\n' {
			break
		}
	}
	return match{open: open}
}
