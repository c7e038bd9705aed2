package schema

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"gopkg.in/yaml.v3"
)

const noLimitFix = "leave the key out for no limit"

func (d *decoder) count(f field, least int64) int64 {
	want := fmt.Sprintf("a whole number from %d to %d", least, math.MaxInt32)
	if !d.is(f, yaml.ScalarNode, want) {
		return 0
	}
	n, err := strconv.ParseInt(f.Value, 10, 32)
	switch {
	case err != nil || n < least:
		d.mismatch(f, want, "")
	case f.Tag == "!!str":
		d.mismatch(f, "a number", "remove the quotes")
	}
	return n
}

func (d *decoder) duration(f field) time.Duration {
	const want = "a time such as 30s, 10m or 1h30m"
	if !d.is(f, yaml.ScalarNode, want) {
		return 0
	}
	duration, err := time.ParseDuration(f.Value)
	switch {
	case err != nil || !isPlainDuration(f.Value):
		d.mismatch(f, want, "the units are ms, s, m and h")
	case duration == 0:
		d.mismatch(f, "more than zero", noLimitFix)
	}
	return duration
}

// isPlainDuration rules out the signs, tiny units and bare points that Go also reads.
func isPlainDuration(text string) bool {
	if strings.Trim(text, "0123456789.hms") != "" {
		return false
	}
	for number := range strings.FieldsFuncSeq(text, unicode.IsLetter) {
		if number[0] == '.' || number[len(number)-1] == '.' {
			return false
		}
	}
	return true
}

func (d *decoder) size(f field) int64 {
	const want = "a size such as 500MiB or 4GB"
	if !d.is(f, yaml.ScalarNode, want) {
		return 0
	}
	size, ok := parseSize(f.Value)
	switch {
	case !ok:
		d.mismatch(f, want, "the units are B, KB, MB, GB, TB and KiB, MiB, GiB, TiB")
	case size == 0:
		d.mismatch(f, "more than zero", noLimitFix)
	}
	return size
}

// parseSize reads a number of bytes. KB counts in thousands; KiB, Ki and K in 1024s.
func parseSize(text string) (int64, bool) {
	unit := strings.TrimLeft(text, "0123456789.")
	digits := text[:len(text)-len(unit)]
	number, err := strconv.ParseFloat(digits, 64)
	if err != nil || digits[0] == '.' || digits[len(digits)-1] == '.' {
		return 0, false
	}
	unit = strings.ToLower(strings.TrimPrefix(unit, " "))
	if unit == "" || unit == "b" {
		return int64(number), number < math.MaxInt64 && !strings.Contains(digits, ".")
	}
	power := strings.IndexByte("kmgt", unit[0]) + 1
	base := 1024.0
	switch {
	case power == 0:
		return 0, false
	case unit[1:] == "b":
		base = 1000
	case unit[1:] != "" && unit[1:] != "i" && unit[1:] != "ib":
		return 0, false
	}
	number = math.Round(number * math.Pow(base, float64(power)))
	return int64(number), number < math.MaxInt64
}
