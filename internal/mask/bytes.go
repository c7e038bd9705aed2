package mask

// text is what the package reads: a stream's bytes, or a string.
type text interface{ ~string | ~[]byte }

// A class is a set of bytes.
type class uint16

const (
	lower class = 1 << iota
	upper
	digit
	underscore
	dash
	dot
	slash // with the plus, as base64 has them
	blank
	quote // with the backslash, which escapes a quote inside another string
	separator
	symbol // any other that a password in a URL can hold as it is

	letter       = lower | upper
	alphanumeric = letter | digit
	wordByte     = alphanumeric | underscore
	nameByte     = wordByte | dash | dot
	base64Byte   = alphanumeric | slash
	tokenByte    = nameByte | slash
)

var classes = func() (table [256]class) {
	for c := byte(0); c < 26; c++ {
		table['a'+c], table['A'+c], table['0'+c%10] = lower, upper, digit
	}
	set := func(members string, c class) {
		for i := range len(members) {
			table[members[i]] = c
		}
	}
	set("_", underscore)
	set("-", dash)
	set(".", dot)
	set("/+", slash)
	set(" \t", blank)
	set("\"'`\\", quote)
	set("=:>", separator)
	set("!#$%&()*,;?^~", symbol)
	return table
}()

func is(b byte, c class) bool { return classes[b]&c != 0 }

// skip returns the end of the run of c that starts at from, limit bytes on at most.
func skip[T text](t T, from int, c class, limit int) int {
	for end := min(len(t), from+limit); from < end && is(t[from], c); {
		from++
	}
	return from
}

// skipBack returns the start of the run of c that ends before end.
func skipBack[T text](t T, end int, c class, limit int) int {
	for start := max(end-limit, 0); end > start && is(t[end-1], c); {
		end--
	}
	return end
}

// classesOf returns every class that a byte of t is in.
func classesOf[T text](t T) (all class) {
	for i := range len(t) {
		all |= classes[t[i]]
	}
	return all
}

func only[T text](t T, c class) bool { return skip(t, 0, c, len(t)) == len(t) }

// shared returns how many first bytes of b are those of s.
func shared(b []byte, s string) int {
	n := 0
	for n < len(b) && n < len(s) && b[n] == s[n] {
		n++
	}
	return n
}

// nextPiece returns the bounds of the next word or number, from an offset on.
// "HTTPServer2_id" has HTTP, Server, 2 and id. After the last, start is len(t).
func nextPiece[T text](t T, from int) (start, end int) {
	for start = from; start < len(t) && !is(t[start], alphanumeric); {
		start++
	}
	if start == len(t) {
		return start, start
	}
	end = skip(t, start, classes[t[start]], len(t))
	switch startsWord := is(t[start], upper) && end < len(t) && is(t[end], lower); {
	case startsWord && end-start > 1:
		return start, end - 1
	case startsWord:
		return start, skip(t, end, lower, len(t))
	}
	return start, end
}
