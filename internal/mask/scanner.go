package mask

// lookBehind is the most that a match reads before its position.
const lookBehind = maxLogin + maxName + maxGap

// A scanner masks a stream, whatever pieces that comes in. It holds back a tail
// that could start a secret, and so needs no more memory than the longest one.
type scanner struct {
	secrets *Secrets
	buffer  []byte
	// These index buffer. What lies before sent has been passed on or masked,
	// masked is where the last secret ended, and next is where to search on.
	sent, masked, next int
	markers            int
}

// feed appends to out what can be passed on of the stream, now that data has come.
func (s *scanner) feed(out, data []byte) []byte {
	if drop := min(s.sent, s.next) - lookBehind; drop > 0 {
		s.buffer = s.buffer[:copy(s.buffer, s.buffer[drop:])]
		s.sent, s.masked, s.next = s.sent-drop, s.masked-drop, s.next-drop
	}
	s.buffer = append(s.buffer, data...)
	return s.scan(out, false)
}

// flush appends the tail that is held back. If that does start a secret, the
// rest of it is still masked when it comes.
func (s *scanner) flush(out []byte) []byte { return s.scan(out, true) }

// held returns how many bytes wait for more.
func (s *scanner) held() int { return len(s.buffer) - s.sent }

func (s *scanner) scan(out []byte, flush bool) []byte {
	b, from := s.buffer, s.next
	s.next = len(b)
	for i := s.secrets.nextCandidate(b, from); i < len(b); i = s.secrets.nextCandidate(b, i+1) {
		m := s.secrets.matchAt(b, i)
		if m.open {
			s.next = min(s.next, i)
		}
		if m.open && !flush {
			// No secret starts with these, so a prompt's last bytes need not wait.
			return s.pass(out, skip(b, i, blank|quote|separator, maxGap))
		}
		if m.end > s.sent {
			if out = s.pass(out, m.start); m.start >= s.masked {
				out, s.markers = appendMarker(out, m.name), s.markers+1
			}
			s.sent, s.masked = m.end, m.end
		}
	}
	return s.pass(out, len(b))
}

func (s *scanner) pass(out []byte, end int) []byte {
	if end > s.sent {
		out, s.sent = append(out, s.buffer[s.sent:end]...), end
	}
	return out
}

// Text returns text with a marker in place of each secret.
func (s *Secrets) Text(text string) string {
	if len(text) < gramSize {
		return text
	}
	whole := scanner{secrets: s, buffer: []byte(text)}
	out := whole.flush(make([]byte, 0, len(text)))
	if whole.markers == 0 {
		return text
	}
	return string(out)
}

// In returns the name of the first secret in text, or "" if it holds none.
func (s *Secrets) In(text string) string {
	b := []byte(text)
	for i := s.nextCandidate(b, 0); i < len(b); i = s.nextCandidate(b, i+1) {
		if m := s.matchAt(b, i); m.end > 0 {
			return m.name
		}
	}
	return ""
}
