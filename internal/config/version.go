package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/schema"
)

// FormatVersion is the release of fohte/runok whose config this build reads.
// required_runok_version is compared with it, not with our own release number.
const FormatVersion = "0.4.0"

// version is one to three numbers: major, minor and patch.
type version []int

func parseVersion(text string) (version, bool) {
	var v version
	for part := range strings.SplitSeq(text, ".") {
		n, err := strconv.ParseUint(part, 10, 31)
		if err != nil {
			return nil, false
		}
		v = append(v, int(n))
	}
	return v, len(v) <= 3
}

func checkRequiredVersion(required schema.Text) error {
	if required.Value == "" {
		return nil
	}
	current, _ := parseVersion(FormatVersion)
	switch met, valid := satisfies(current, required.Value); {
	case !valid:
		return &schema.Error{Pos: required.Pos, Cause: fmt.Sprintf("invalid required_runok_version %q", required.Value),
			Fix: "write a range such as '>=0.3' or '>=0.3, <0.5'"}
	case !met:
		return &schema.Error{Pos: required.Pos, Cause: fmt.Sprintf("required_runok_version is %q, but this runok reads version %s", required.Value, FormatVersion),
			Fix: "upgrade runok, or write a range that admits it, such as '>=0.3'"}
	}
	return nil
}

// satisfies compares a full version with a range as Cargo writes them.
func satisfies(current version, requirement string) (met, valid bool) {
	met = true
	for comparator := range strings.SplitSeq(requirement, ",") {
		holds, ok := compareVersion(current, strings.TrimSpace(comparator))
		if !ok {
			return false, false
		}
		met = met && holds
	}
	return met, true
}

func compareVersion(current version, comparator string) (holds, valid bool) {
	text := strings.TrimLeft(comparator, "<>=~^")
	operator := comparator[:len(comparator)-len(text)]
	text, _, _ = strings.Cut(strings.TrimSpace(text), "+")
	text, _, prerelease := strings.Cut(text, "-")
	if operator == "" && isWildcard(text) {
		return true, !prerelease
	}
	for dot := strings.LastIndexByte(text, '.'); dot > 0 && isWildcard(text[dot+1:]); dot = strings.LastIndexByte(text, '.') {
		if text = text[:dot]; operator == "" {
			operator = "="
		}
	}
	wanted, ok := parseVersion(text)
	if !ok || prerelease && len(wanted) < 3 {
		return false, false
	}
	order := slices.Compare(current[:len(wanted)], wanted)
	if order == 0 && prerelease {
		order = 1
	}
	// fixed is how many leading numbers ~ and ^ hold still.
	fixed := min(2, len(wanted))
	switch operator {
	case "=":
		return order == 0, true
	case ">":
		return order > 0, true
	case ">=":
		return order >= 0, true
	case "<":
		return order < 0, true
	case "<=":
		return order <= 0, true
	case "~":
	case "^", "":
		if fixed = slices.IndexFunc(wanted, func(n int) bool { return n > 0 }) + 1; fixed == 0 {
			fixed = len(wanted)
		}
	default:
		return false, false
	}
	return order >= 0 && slices.Equal(current[:fixed], wanted[:fixed]), true
}

func isWildcard(text string) bool { return text == "*" || text == "x" || text == "X" }
