package schema

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Validate checks a merged config: that each name it uses is defined, and that
// each path, host and variable name in a preset is well formed. Patterns and
// conditions are checked when they are compiled.
func (c *Config) Validate() ([]Warning, error) {
	v := &validator{defs: &c.Definitions, checked: map[listUse]bool{}}
	v.presetName(c.Defaults.Sandbox)
	for i := range c.Rules {
		rule := &c.Rules[i]
		v.presetName(rule.Sandbox)
		v.toolPattern(rule)
		if rule.Guard.Value != "" {
			defined(v, "guard", "guards", rule.Guard, c.Definitions.Guards)
		}
	}
	for name, paths := range c.Definitions.Paths {
		for _, path := range paths {
			v.concrete("paths", name, path)
			v.check(path, "path", checkVariables(path.Value))
		}
	}
	for name, variable := range c.Definitions.Vars {
		for _, value := range variable.Values {
			if value.Type != PatternVar {
				v.concrete("vars", name, value.Text)
			}
		}
	}
	for name, preset := range c.Definitions.Sandbox {
		v.parent(name, &preset)
		v.preset(&preset)
	}
	for _, guard := range c.Definitions.Guards {
		v.paths(guard.Secrets, globPath)
		v.paths(guard.Protected, globPath)
		v.presetName(guard.ProjectReads)
		v.presetName(guard.OtherReads)
		v.presetName(guard.Writes)
		v.presetName(guard.Sandbox)
	}
	slices.SortFunc(v.warnings, func(a, b Warning) int { return strings.Compare(a.String(), b.String()) })
	return v.warnings, v.err()
}

type validator struct {
	report
	defs *Definitions
	// checked holds the named lists whose entries were checked, so that many
	// references to one long list don't multiply.
	checked map[listUse]bool
}

type listUse struct {
	name string
	as   entryKind
}

// entryKind is what a list's entries must be.
type entryKind uint8

const (
	plainPath entryKind = iota
	globPath
	host
)

func (v *validator) firstUse(name string, as entryKind) bool {
	first := !v.checked[listUse{name, as}]
	v.checked[listUse{name, as}] = true
	return first
}

// defined looks a name up in one section of definitions, and notes an error if
// it is not there.
func defined[T any](v *validator, kind, section string, name Text, entries map[string]T) T {
	entry, ok := entries[name.Value]
	if ok || v.full() {
		return entry
	}
	const mostSearched = 1000
	cause, fix := fmt.Sprintf("%s %s is not defined in definitions.%s", kind, quote(name.Value), section), ""
	if !v.isNew(Error{Pos: name.Pos, Cause: cause}) {
		return entry
	}
	if len(entries) <= mostSearched {
		fix = suggest(name.Value, slices.Sorted(maps.Keys(entries)), "it has")
	}
	v.fail(name.Pos, cause, cmp.Or(fix, "define it there"))
	return entry
}

func (v *validator) presetName(name Text) {
	if name.Value != "" && name.Value != NoSandbox {
		defined(v, "sandbox preset", "sandbox", name, v.defs.Sandbox)
	}
}

// reference returns NAME if entry is <kind:NAME>.
func reference(entry Text, kind string) (Text, bool) {
	if !strings.HasPrefix(entry.Value, "<") || !strings.HasSuffix(entry.Value, ">") {
		return entry, false
	}
	name, ok := strings.CutPrefix(entry.Value[1:len(entry.Value)-1], kind+":")
	return Text{name, entry.Pos}, ok
}

func (v *validator) concrete(section, name string, value Text) {
	_, isPath := reference(value, "path")
	_, isVar := reference(value, "var")
	if isPath || isVar {
		v.fail(value.Pos, fmt.Sprintf("%s holds the placeholder %s", joinPath("definitions."+section, name), quote(value.Value)),
			"list the values themselves")
	}
}

// check notes an error unless problem is empty.
func (v *validator) check(entry Text, kind, problem string) {
	if problem != "" {
		v.fail(entry.Pos, fmt.Sprintf("invalid %s %s", kind, quote(entry.Value)), problem)
	}
}

func (v *validator) preset(p *Preset) {
	v.paths(p.Read.Allow.Items, plainPath)
	v.paths(p.Write.Allow.Items, plainPath)
	v.paths(p.Read.Deny, globPath)
	v.paths(p.Write.Deny, globPath)
	v.folders(&p.Folders)
	v.hosts(p.Network.Hosts.Allow.Items)
	v.hosts(p.Network.Hosts.Deny)
	for _, names := range [][]Text{p.Env.Allow.Items, p.Env.Deny} {
		for _, name := range names {
			v.check(name, "variable name", checkEnvName(name.Value))
		}
	}
	if hosts := p.Network.Hosts.Allow.Items; p.Network.Allow == Off && len(hosts) > 0 {
		v.warn(hosts[0].Pos, "network.hosts.allow has no effect, as network.allow is false", "remove network.allow to reach these hosts only")
	}
}

func (v *validator) paths(entries []Text, kind entryKind) {
	problem := checkVariables
	if kind == globPath {
		problem = checkGlob
	}
	for _, entry := range entries {
		if name, ok := reference(entry, "path"); ok {
			paths := defined(v, "path list", "paths", name, v.defs.Paths)
			if !v.firstUse(name.Value, kind) {
				continue
			}
			for _, path := range paths {
				v.check(path, "path", problem(path.Value))
			}
		} else if strings.Contains(entry.Value, "<path:") || strings.Contains(entry.Value, "<var:") {
			v.check(entry, "path", "the only placeholder here is <path:NAME>, as a whole entry")
		} else {
			v.check(entry, "path", problem(entry.Value))
		}
	}
}

func (v *validator) hosts(entries []Text) {
	for _, entry := range entries {
		name, ok := reference(entry, "var")
		if !ok {
			v.check(entry, "host", checkHost(entry.Value))
			continue
		}
		variable := defined(v, "var", "vars", name, v.defs.Vars)
		if !v.firstUse(name.Value, host) {
			continue
		}
		for _, value := range variable.Values {
			if value.Type == LiteralVar {
				v.check(value.Text, "host", checkHost(value.Value))
			}
		}
	}
}
