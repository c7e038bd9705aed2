package fileedit

import (
	"bytes"
	"unicode/utf8"
)

// Offset returns where a line and a column, both counted from 1 and the column
// in characters, lie in text. Past the end, it returns the length.
func Offset(text []byte, line, column int) int {
	offset := 0
	for ; line > 1; line-- {
		end := bytes.IndexByte(text[offset:], '\n')
		if end < 0 {
			return len(text)
		}
		offset += end + 1
	}
	for ; column > 1 && offset < len(text); column-- {
		_, size := utf8.DecodeRune(text[offset:])
		offset += size
	}
	return offset
}
