package toolspec

import (
	"slices"
	"strings"
)

// Cancels reports whether the flag later undoes an earlier one, as --no-dry-run
// does -n, and -f does the -i of rm.
func (s *Scan) Cancels(later *Item, earlier string) bool {
	if s.Tool != nil && later.Text != earlier && slices.ContainsFunc(s.Tool.rivals, func(rivals []string) bool {
		return slices.Contains(rivals, earlier) && slices.Contains(rivals, later.Text)
	}) {
		return true
	}
	names := s.spellings(earlier)
	if earlier == "-n" && len(names) == 1 {
		names = append(names, "--dry-run")
	}
	mayBeShort := later.Unlisted && (s.Tool == nil || s.Abbreviates())
	for _, name := range names {
		for _, opposite := range opposites(name) {
			for _, given := range s.spellings(later.Text) {
				given = strings.TrimLeft(given, "-")
				isShort := mayBeShort && strings.HasPrefix(later.Text, "--") && given != "no" && strings.HasPrefix(opposite, given)
				if given == opposite || isShort {
					return true
				}
			}
		}
	}
	return false
}

func (s *Scan) spellings(flag string) []string {
	if option := s.find(flag); option != nil {
		return slices.Clip(option.spellings)
	}
	return []string{flag}
}

// opposites returns the names, without dashes, that switch a long option off.
func opposites(flag string) []string {
	name := strings.TrimLeft(flag, "-")
	if len(name) < 2 {
		return nil
	}
	if positive, isNegative := strings.CutPrefix(name, "no-"); isNegative {
		return []string{positive, "no-" + name}
	}
	return []string{"no-" + name, "no" + name}
}

// SwitchesOff reports whether the flag at index i is given a value that turns
// it off, as in --dry-run=false. known says whether the next item's text is fixed.
func (s *Scan) SwitchesOff(i int, known bool) bool {
	flag := &s.Items[i]
	option := s.find(flag.Text)
	if i+1 == len(s.Items) || (option != nil && option.arity != noValue && option.arity != attachedOnly) {
		return false
	}
	next := &s.Items[i+1]
	if next.Kind != Value {
		// So npm and yargs read it.
		return next.Kind == Operand && next.Text == "false" && !s.ObeysFolder()
	}
	isSwitch := flag.Switch || strings.Contains(flag.Text, "dry")
	return next.Text == "" || Listed("false f no n none off 0", strings.ToLower(next.Text)) || (isSwitch && !known)
}

// InForce reports whether one of the flags, each in its plainest spelling, is
// given and not cancelled.
func (s *Scan) InForce(flags ...string) bool {
	return slices.ContainsFunc(flags, func(flag string) (given bool) {
		for i := range s.Items {
			if item := &s.Items[i]; item.Kind == Flag && !item.Private {
				given = item.Text == flag || (given && !s.Cancels(item, flag))
			}
		}
		return given
	})
}
