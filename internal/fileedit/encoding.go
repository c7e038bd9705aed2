package fileedit

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
)

// Encoding is how a text file was saved. The zero value is plain UTF-8.
type Encoding struct {
	bom bool
	// order is set for UTF-16.
	order byteOrder
}

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

const bom = "\ufeff"

// DecodeText returns a file's text as UTF-8 with no byte order mark, and the
// encoding with which to save it again. Line ends stay as they are.
func DecodeText(data []byte) ([]byte, Encoding) {
	var encoding Encoding
	if len(data) >= 2 && len(data)%2 == 0 {
		// Without a mark, UTF-16 shows in the zero byte of its first ASCII character.
		switch first, second := data[0], data[1]; {
		case first == 0xff && second == 0xfe, first != 0 && second == 0:
			encoding.order = binary.LittleEndian
		case first == 0xfe && second == 0xff, first == 0 && second != 0:
			encoding.order = binary.BigEndian
		}
	}
	if encoding.order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = encoding.order.Uint16(data[2*i:])
		}
		data = []byte(string(utf16.Decode(units)))
	}
	data, encoding.bom = bytes.CutPrefix(data, []byte(bom))
	return data, encoding
}

// Encode is the inverse of [DecodeText].
func (e Encoding) Encode(text []byte) []byte {
	if e.bom {
		text = append([]byte(bom), text...)
	}
	if e.order == nil {
		return text
	}
	data := make([]byte, 0, 2*len(text))
	for _, unit := range utf16.Encode(bytes.Runes(text)) {
		data = e.order.AppendUint16(data, unit)
	}
	return data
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
