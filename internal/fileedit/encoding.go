package fileedit

import (
	"bytes"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Encoding is how a text file was saved. The zero value is plain UTF-8.
type Encoding struct{ mark string }

const (
	markUTF8    = "\xef\xbb\xbf"
	markUTF16LE = "\xff\xfe"
	markUTF16BE = "\xfe\xff"
)

// DecodeText returns a file's text as UTF-8 with no byte order mark, and the
// encoding with which to save it again. A file with no mark stays as it is, and
// so do line ends.
func DecodeText(data []byte) ([]byte, Encoding) {
	for _, mark := range [...]string{markUTF8, markUTF16LE, markUTF16BE} {
		if bytes.HasPrefix(data, []byte(mark)) {
			// It cannot fail: what is malformed becomes U+FFFD.
			text, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
			return text, Encoding{mark}
		}
	}
	return data, Encoding{}
}

// Encode is the inverse of [DecodeText].
func (e Encoding) Encode(text []byte) []byte {
	switch e.mark {
	case markUTF16LE:
		text, _ = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().Bytes(text)
	case markUTF16BE:
		text, _ = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().Bytes(text)
	}
	return append([]byte(e.mark), text...)
}

// ClearBlankTabs blanks the tabs that indent nothing but a comment or a line's
// end: the YAML parser refuses them, though they carry no meaning. No offset moves.
func ClearBlankTabs(text []byte) []byte {
	if bytes.IndexByte(text, '\t') < 0 {
		return text
	}
	clean := make([]byte, 0, len(text))
	for line := range bytes.Lines(text) {
		rest := bytes.TrimLeft(line, " \t")
		indent := line[:len(line)-len(rest)]
		if len(rest) == 0 || rest[0] == '#' || rest[0] == '\r' || rest[0] == '\n' {
			indent = bytes.ReplaceAll(indent, []byte("\t"), []byte(" "))
		}
		clean = append(append(clean, indent...), rest...)
	}
	return clean
}
