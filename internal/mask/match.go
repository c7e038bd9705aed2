package mask

import (
	"encoding/binary"
	"math/bits"
)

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
	// Eight positions at a time, with one branch.
	for ; i+12 <= len(b); i += 8 {
		block := (*[12]byte)(b[i:])
		low, high := binary.LittleEndian.Uint64(block[:]), binary.LittleEndian.Uint64(block[4:])
		hits := s.hit(low) | s.hit(low>>8)<<8 | s.hit(low>>16)<<16 | s.hit(low>>24)<<24 |
			s.hit(high)<<32 | s.hit(high>>8)<<40 | s.hit(high>>16)<<48 | s.hit(high>>24)<<56
		// With one bit set, a colon is a ">".
		if hits |= bytesEqual(low, '=') | bytesEqual(low|0x04*eachByte, '>'); hits != 0 {
			return i + bits.TrailingZeros64(hits)/8
		}
	}
	for ; i+gramSize <= len(b); i++ {
		if s.hit(uint64(binary.LittleEndian.Uint32(b[i:]))) != 0 || is(b[i], separator) {
			return i
		}
	}
	for i < len(b) && !s.firsts[b[i]] && !is(b[i], separator) {
		i++
	}
	return i
}

// hit returns 1 if a cue may start with the four low bytes.
func (s *Secrets) hit(bytes uint64) uint64 { return uint64(s.grams[hashGram(uint32(bytes))]) }

const eachByte = 0x0101010101010101

// bytesEqual sets a bit in the lowest byte of word that is c, and in none below.
func bytesEqual(word uint64, c byte) uint64 {
	word ^= uint64(c) * eachByte
	return (word - eachByte) &^ word & (0x80 * eachByte)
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
	if s.hit(uint64(gram)) == 0 {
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
	n, end, cutShort := sharedInColour(b, i, c.text)
	complete := n == len(c.text)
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

// sharedInColour returns how many first bytes of text stand at start, and where
// they end. A search tool may have coloured some of them. cutShort says that b
// ends where more could follow.
func sharedInColour(b []byte, start int, text string) (n, end int, cutShort bool) {
	for end = start; ; {
		same := shared(b[start:], text[n:])
		if n += same; same > 0 {
			end = start + same
		}
		if n == len(text) {
			return n, end, false
		}
		after, cutShort := skipColours(b, end)
		if same == 0 || after == end || cutShort {
			return n, end, cutShort
		}
		start = after
	}
}

// skipColours steps over the few escape sequences that set a colour or clear a line.
func skipColours(b []byte, at int) (end int, cutShort bool) {
	const escape, maxCodes, maxNumbers = 0x1b, 4, 24
	for range maxCodes {
		if at == len(b) || b[at] != escape {
			break
		}
		last := at + len("\x1b[")
		for last < min(len(b), at+maxNumbers) && (is(b[last], digit) || b[last] == ';') {
			last++
		}
		if last >= len(b) {
			return at, true
		}
		if b[at+1] != '[' || b[last] != 'm' && b[last] != 'K' {
			break
		}
		at = last + 1
	}
	return at, at == len(b)
}

// matchWord matches value at start, unless the word goes on after it.
func matchWord(b []byte, start int, value string) match {
	n, end, cutShort := sharedInColour(b, start, value)
	if n < len(value) || end < len(b) && is(b[end], wordByte) {
		return match{open: cutShort}
	}
	return match{start: start, end: end, open: end == len(b)}
}

// matchBeside matches value after a name and some punctuation.
func matchBeside(b []byte, nameEnd int, value string) match {
	open := false
	for start := nameEnd; start <= min(len(b), nameEnd+maxGap); start++ {
		var cutShort bool
		if start, cutShort = skipColours(b, start); cutShort {
			return match{open: true}
		}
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
