package shparse

import (
	"strconv"
	"strings"
)

// decodeANSI returns the value of $'text'. It is not certain for the escapes
// whose result depends on the locale or on bash's version.
func decodeANSI(text string) (value string, certain bool) {
	const names, codes = `abeEfnrtv\'"?`, "\a\b\x1b\x1b\f\n\r\t\v\\'\"?"
	out := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		if text[i] != '\\' || i == len(text)-1 {
			out = append(out, text[i])
			continue
		}
		i++
		var code uint64
		var width int
		switch escape := text[i]; {
		case strings.IndexByte(names, escape) >= 0:
			out = append(out, codes[strings.IndexByte(names, escape)])
			continue
		case '0' <= escape && escape <= '7':
			code, width = leadingNumber(text[i:], 8, 3)
			i--
		case escape == 'x':
			code, width = leadingNumber(text[i+1:], 16, 2)
		case escape == 'u':
			code, width = leadingNumber(text[i+1:], 16, 4)
		case escape == 'U':
			code, width = leadingNumber(text[i+1:], 16, 8)
		case escape != 'c':
			out = append(out, '\\', escape)
			continue
		}
		if width == 0 || code > 0x7f && (text[i] == 'u' || text[i] == 'U') {
			return "", false
		}
		if byte(code) == 0 {
			break
		}
		out = append(out, byte(code))
		i += width
	}
	return string(out), true
}

func leadingNumber(text string, base, maxWidth int) (value uint64, width int) {
	for width < min(maxWidth, len(text)) {
		longer, err := strconv.ParseUint(text[:width+1], base, 64)
		if err != nil {
			break
		}
		value, width = longer, width+1
	}
	return value, width
}
