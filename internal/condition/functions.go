package condition

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"unicode/utf8"
)

// A function gets its receiver, if it has one, as its first argument.
type function struct {
	arity int
	apply func(facts *Facts, args list) (value, error)
	// ofFS says that the receiver must be fs.
	ofFS bool
}

const anyArity = -1

// errTypes stands for the message that the caller makes from the arguments.
var errTypes = errors.New("wrong types")

func functionNamed(name string) (f function, known bool) {
	switch name {
	case "size":
		f = onOne(size)
	case "contains":
		f = function{arity: 2, apply: func(_ *Facts, args list) (value, error) { return contains(args[0], args[1]) }}
	case "startsWith":
		f = onTexts(func(_ *Facts, whole, start string) (bool, error) { return strings.HasPrefix(whole, start), nil })
	case "endsWith":
		f = onTexts(func(_ *Facts, whole, end string) (bool, error) { return strings.HasSuffix(whole, end), nil })
	case "matches":
		f = onTexts(matches)
	case "glob_matches":
		f = onTexts(func(facts *Facts, glob, word string) (bool, error) { return facts.GlobMatches(glob, word), nil })
	case "int":
		f = onOne(toInteger)
	case "uint":
		f = onOne(toUnsigned)
	case "double":
		f = onOne(toDouble)
	case "string":
		f = onOne(toText)
	case "bytes":
		f = onOne(toOctets)
	case "min":
		f = extreme(-1)
	case "max":
		f = extreme(+1)
	case "exists":
		f = fileTest(func(fs.FileMode) bool { return true })
	case "is_file":
		f = fileTest(fs.FileMode.IsRegular)
	case "is_dir":
		f = fileTest(fs.FileMode.IsDir)
	}
	return f, f.apply != nil
}

func onOne(apply func(value) (value, error)) function {
	return function{arity: 1, apply: func(_ *Facts, args list) (value, error) { return apply(args[0]) }}
}

func onTexts(test func(facts *Facts, first, second string) (bool, error)) function {
	return function{arity: 2, apply: func(facts *Facts, args list) (value, error) {
		first, isText := args[0].(text)
		second, ok := args[1].(text)
		if !isText || !ok {
			return nil, errTypes
		}
		holds, err := test(facts, string(first), string(second))
		return boolean(holds), err
	}}
}

func size(v value) (value, error) {
	switch v := v.(type) {
	case text:
		return integer(utf8.RuneCountInString(string(v))), nil
	case octets:
		return integer(len(v)), nil
	case list:
		return integer(len(v)), nil
	case *dictionary:
		return integer(len(v.keys)), nil
	}
	return nil, errTypes
}

func matches(facts *Facts, word, pattern string) (bool, error) {
	// A macro tries one pattern on many words.
	if facts.lastRegexp == nil || facts.lastRegexp.String() != pattern {
		compiled, err := regexp.Compile(pattern)
		if err != nil {
			return false, err
		}
		facts.lastRegexp = compiled
	}
	return facts.lastRegexp.MatchString(word), nil
}

// extreme picks from its arguments, or from one list, the one that compares to the rest as wanted.
func extreme(wanted int) function {
	return function{arity: anyArity, apply: func(_ *Facts, candidates list) (value, error) {
		if len(candidates) == 1 {
			if elements, ok := candidates[0].(list); ok {
				candidates = elements
			}
		}
		if len(candidates) == 0 {
			return null{}, nil
		}
		best := candidates[0]
		for _, candidate := range candidates {
			order, ok := compare(candidate, best)
			if !ok {
				return nil, errTypes
			}
			if order == wanted {
				best = candidate
			}
		}
		return best, nil
	}}
}

func fileTest(accept func(fs.FileMode) bool) function {
	return function{arity: 2, ofFS: true, apply: func(facts *Facts, args list) (value, error) {
		name, ok := args[1].(text)
		file := string(name)
		switch {
		case !ok:
			return nil, errTypes
		case file == "":
			return boolean(false), nil
		case !filepath.IsAbs(file):
			file = facts.Cwd + "/" + file
		}
		info, err := os.Stat(file)
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
			return boolean(false), nil
		}
		return boolean(err == nil && accept(info.Mode())), err
	}}
}

func parseInteger(s string, base int) (value, error) {
	number, err := strconv.ParseInt(s, base, 64)
	return integer(number), notA("an int", s, err)
}

func parseUnsigned(s string, base int) (value, error) {
	number, err := strconv.ParseUint(s, base, 64)
	return unsigned(number), notA("a uint", s, err)
}

func parseDouble(s string) (value, error) {
	number, err := strconv.ParseFloat(s, 64)
	return double(number), notA("a double", s, err)
}

func notA(kind, s string, err error) error {
	if err != nil {
		return fmt.Errorf("%q is not %s", s, kind)
	}
	return nil
}

func toInteger(v value) (value, error) {
	switch v := v.(type) {
	case integer:
		return v, nil
	case unsigned:
		return inRange(integer(v), v <= math.MaxInt64)
	case double:
		return inRange(integer(v), v > math.MinInt64 && v < math.MaxInt64)
	case text:
		return parseInteger(string(v), 10)
	}
	return nil, errTypes
}

func toUnsigned(v value) (value, error) {
	switch v := v.(type) {
	case unsigned:
		return v, nil
	case integer:
		return inRange(unsigned(v), v >= 0)
	case double:
		return inRange(unsigned(v), v >= 0 && v < math.MaxUint64)
	case text:
		return parseUnsigned(string(v), 10)
	}
	return nil, errTypes
}

func inRange(v value, fits bool) (value, error) {
	if !fits {
		return nil, errOverflow
	}
	return v, nil
}

func toDouble(v value) (value, error) {
	if word, ok := v.(text); ok {
		return parseDouble(string(word))
	}
	if number, ok := asDouble(v); ok {
		return number, nil
	}
	return nil, errTypes
}

func toText(v value) (value, error) {
	switch v := v.(type) {
	case text, boolean, integer, unsigned, double:
		return text(fmt.Sprint(v)), nil
	case null, bareFlag:
		return text("null"), nil
	case octets:
		if utf8.ValidString(string(v)) {
			return text(v), nil
		}
	}
	return nil, errTypes
}

func toOctets(v value) (value, error) {
	switch v := v.(type) {
	case octets:
		return v, nil
	case text:
		return octets(v), nil
	}
	return nil, errTypes
}
