// Package mask finds the secrets that a line could print, and replaces them in
// text and in streams. It stops accidents, not code that encodes a secret first.
// It knows no rule.
package mask

import "strings"

const (
	markerStart = "[runok-masked:"
	markerEnd   = "]"
	maxName     = 64
)

func appendMarker(out []byte, name string) []byte {
	out = append(out, markerStart...)
	for i := range min(len(name), maxName) {
		if is(name[i], nameByte) {
			out = append(out, name[i])
		} else {
			out = append(out, '_')
		}
	}
	return append(out, markerEnd...)
}

// Marker returns the first marker in text, or "" if it holds none.
func Marker(text string) string {
	_, marker, _ := cutMarker(text)
	return marker
}

// WithoutMarkers puts a plain word in each marker's place, so that a logged
// line can be judged again.
func WithoutMarkers(text string) string {
	var out strings.Builder
	for text != "" {
		before, marker, after := cutMarker(text)
		out.WriteString(before)
		if text = after; marker != "" {
			out.WriteString("masked")
		}
	}
	return out.String()
}

// Hides reports whether masked is text with markers in some places, or in none.
func Hides(masked, text string) bool {
	before, marker, masked := cutMarker(masked)
	text, ok := strings.CutPrefix(text, before)
	for ok && marker != "" {
		if before, marker, masked = cutMarker(masked); marker == "" {
			return strings.HasSuffix(text, before)
		}
		_, text, ok = strings.Cut(text, before)
	}
	return ok && text == ""
}

func cutMarker(text string) (before, marker, after string) {
	for from := 0; ; {
		start := strings.Index(text[from:], markerStart)
		if start < 0 {
			return text, "", ""
		}
		start += from
		from = start + len(markerStart)
		if end := skip(text, from, nameByte, maxName); end > from && strings.HasPrefix(text[end:], markerEnd) {
			end += len(markerEnd)
			return text[:start], text[start:end], text[end:]
		}
	}
}
