package run

import (
	"maps"
	"slices"
	"strings"
	"sync/atomic"
)

// environment is that of a sandbox's first process, outside and as it was given.
// What differs in a later process is the doing of the code inside.
type environment struct {
	outer []string
	given atomic.Pointer[[]string]
}

func (e *environment) setGiven(env []string) { e.given.Store(&env) }

func nameOf(entry string) string {
	name, _, _ := strings.Cut(entry, "=")
	return name
}

func valueIn(env []string, name string) string {
	for _, entry := range slices.Backward(env) {
		if value, found := strings.CutPrefix(entry, name+"="); found {
			return value
		}
	}
	return ""
}

func without(env, names []string) []string {
	return slices.DeleteFunc(slices.Clone(env), func(entry string) bool { return slices.Contains(names, nameOf(entry)) })
}

func with(env []string, name, value string) []string {
	return append(without(env, []string{name}), name+"="+value)
}

// hidden returns the variables that the sandbox kept back.
func (e *environment) hidden() []string {
	var given []string
	for _, entry := range *e.given.Load() {
		given = append(given, nameOf(entry))
	}
	return without(e.outer, given)
}

// changes maps a name to its new entry, which is empty if it was removed.
type changes map[string]string

func (e *environment) changesIn(now []string) changes {
	changed := changes{}
	for _, entry := range *e.given.Load() {
		changed[nameOf(entry)] = ""
	}
	for _, entry := range now {
		if changed[nameOf(entry)] = entry; slices.Contains(*e.given.Load(), entry) {
			delete(changed, nameOf(entry))
		}
	}
	return changed
}

func (c changes) lookUp(name string) (value string, isSet bool) {
	return strings.CutPrefix(c[name], name+"=")
}

func (c changes) only(names []string) changes {
	kept := maps.Clone(c)
	maps.DeleteFunc(kept, func(name, _ string) bool { return !slices.Contains(names, name) })
	return kept
}

func (c changes) applyTo(env []string) []string {
	names := slices.Sorted(maps.Keys(c))
	env = without(env, names)
	for _, name := range names {
		if c[name] != "" {
			env = append(env, c[name])
		}
	}
	return env
}
