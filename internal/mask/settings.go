package mask

import "strings"

// A setting is a name and its value, in whatever format.
type setting struct {
	name, value string
	// tight says NAME=value or a quoted value. Anything else may be code or prose.
	tight bool
}

// eachSetting finds NAME=value and NAME: value in shell, JSON, TOML, YAML and
// INI alike, and XML's elements, also inside another's value. None of them needs to be well formed.
func eachSetting(text string, visit func(setting)) {
	for i := range len(text) {
		if !is(text[i], separator) {
			continue
		}
		name := nameBefore(text, i)
		if name == "" {
			continue
		}
		if text[i] == '>' {
			if value, _, closed := strings.Cut(text[i+1:min(len(text), i+maxLogin)], "</"+name); closed {
				visit(setting{name, value, true})
			}
			continue
		}
		start := skip(text, i+1, blank, maxGap)
		if text[i] == '=' && start > i+1 && !is(text[i-1], blank) {
			continue // An empty value, and then another word.
		}
		if strings.HasPrefix(text[i:], "://") {
			continue
		}
		value, quoted := valueAt(text[start:min(len(text), start+maxSecret)])
		visit(setting{name, value, quoted || text[i] == '=' && start == i+1})
	}
}

// maxGap is how many blanks and quotes may lie between a name and its value.
const maxGap = 40

// nameBefore returns the name that a separator follows.
func nameBefore[T text](t T, separatorAt int) T {
	end := separatorAt
	if end = skipBack(t, end, blank, maxGap); end > 0 && t[end-1] == ']' {
		end--
	}
	end = skipBack(t, end, quote, 4)
	return t[skipBack(t, end, wordByte|dash, maxName):end]
}

// valueAt reads a value as it is spelled, less the quotes around it.
func valueAt(text string) (value string, quoted bool) {
	if rest, ok := strings.CutPrefix(text, `\"`); ok {
		value, _, _ = strings.Cut(rest, `\"`)
		return value, true
	}
	if text == "" || (text[0] != '"' && text[0] != '\'') {
		return text[:endOf(text, " \t\r\n\"',;&|)}")], false
	}
	end := 1 + endOf(text[1:], text[:1])
	// The shell's way to put a quote between quotes.
	for strings.HasPrefix(text[end:], `'\''`) {
		end += 4 + endOf(text[end+4:], "'")
	}
	return text[1:end], true
}

// endOf returns the index of the first of stops that no backslash escapes.
func endOf(text, stops string) int {
	for i := 0; i < len(text); i++ {
		if text[i] == '\\' && stops != "'" {
			i++
		} else if strings.IndexByte(stops, text[i]) >= 0 {
			return i
		}
	}
	return len(text)
}

// eachVariable reads an env file. A value without quotes runs to the end of its
// line or to a comment. A setting that is commented out still counts.
func eachVariable(text string, visit func(name, value string)) {
	for text != "" {
		line, next, _ := strings.Cut(text, "\n")
		if i := strings.IndexAny(line, "=:"); i >= 0 {
			start := skip(line, i+1, blank, maxGap)
			value, quoted := valueAt(text[start:min(len(text), start+maxSecret)])
			if !quoted {
				value, _, _ = strings.Cut(line[start:], " #")
			}
			if name := nameBefore(line, i); name != "" {
				visit(name, value)
				// Some loaders start a comment at any hash, and some unescape.
				if short, _, cut := strings.Cut(value, "#"); cut && !quoted {
					visit(name, short)
				} else if quoted && strings.Contains(value, `\`) {
					visit(name, strings.NewReplacer(`\"`, `"`, `\\`, `\`, `\$`, `$`).Replace(value))
				}
			}
		}
		text = next
	}
}
