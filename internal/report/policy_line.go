package report

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
)

// A list of up to wholeList items is shown whole, and a longer one by examples.
const (
	wholeList = 4
	examples  = 2
)

// ownFilesItem ends a list of write denies that is shown whole.
const ownFilesItem = "runok's own files"

// Sandbox states in one line how a command is confined.
func Sandbox(g *gate.Gate, c *gate.Confinement) string {
	if c == nil {
		return "no sandbox"
	}
	text := SandboxName(c) + ": " + policyLine(c.Policy(), g.SelfProtection()...)
	for _, sentence := range c.Narrowed() {
		text += "; " + terminal.Printable(strings.TrimSuffix(sentence, "."))
	}
	return text
}

// SandboxName names the presets and flags from which a sandbox was made.
func SandboxName(c *gate.Confinement) string {
	return "sandbox " + terminal.Printable(strings.Join(c.Names(), " + "))
}

// policyLine describes a policy in one line. An agent reads it after every
// failure, so it is short. The write denies in ownFiles, which every sandbox
// has, are only summed up.
func policyLine(p sandbox.Policy, ownFiles ...string) string {
	p = withoutIdleDenies(p)
	denies := slices.DeleteFunc(slices.Clone(p.Write.Deny), func(pattern string) bool { return slices.Contains(ownFiles, pattern) })
	if len(denies) <= wholeList && len(denies) < len(p.Write.Deny) {
		denies = append(denies, ownFilesItem)
	}
	p.Write.Deny = denies
	var parts []string
	for _, f := range facets(p, briefList) {
		if f.denied != "" {
			f.allowed += " (except " + f.denied + ")"
		}
		if f.notable {
			parts = append(parts, f.name+": "+f.allowed)
		}
	}
	return terminal.Printable(strings.Join(parts, "; "))
}

// withoutIdleDenies drops the denies of the user's files that no root holds.
func withoutIdleDenies(p sandbox.Policy) sandbox.Policy {
	cwd, _ := os.Getwd()
	for _, files := range []*sandbox.Files{&p.Read, &p.Write} {
		if !files.Limited || slices.Contains(files.Roots, "/") {
			continue
		}
		files.Deny = slices.DeleteFunc(slices.Clone(files.Deny), func(pattern string) bool {
			alternatives, ok := fspath.ExpandBraces(pattern)
			if !ok || shortPath(pattern, cwd) == pattern {
				return false
			}
			denied := fspath.New(alternatives, false)
			return !slices.ContainsFunc(files.Roots, func(root string) bool {
				at := denied.At(root)
				return at.Live() || at.Matched()
			})
		})
	}
	return p
}

// briefList gives as examples the names and the files that exist, which a
// failure is most likely about, and no globs.
func briefList(items []string) string {
	cwd, _ := os.Getwd()
	whole := len(items) <= wholeList || items[len(items)-1] == ownFilesItem
	var shown []string
	for _, item := range items {
		if !whole {
			item = exampleOf(item)
		}
		if item != "" {
			shown = append(shown, shortPath(item, cwd))
		}
	}
	rank := func(short string) int {
		if strings.HasPrefix(short, ".") {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(shown, func(a, b string) int {
		if whole {
			return cmp.Compare(rank(a), rank(b))
		}
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(len(a), len(b)))
	})
	switch {
	case whole:
		return strings.Join(shown, ", ")
	case len(shown) == 0:
		return fmt.Sprint(len(items), " patterns")
	}
	shown = shown[:min(len(shown), examples)]
	return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(items)-len(shown))
}

// exampleOf returns a name or an existing file that a pattern spells out, or "".
func exampleOf(pattern string) string {
	alternatives, _ := fspath.ExpandBraces(pattern)
	for _, alternative := range alternatives {
		if name, literal := fspath.Unescape(alternative); literal && (!strings.HasPrefix(name, "/") || fspath.Exists(name)) {
			return name
		}
	}
	return ""
}

// shortPath writes a path from the working directory or the home folder.
func shortPath(path, cwd string) string {
	for _, base := range [][2]string{{cwd, "."}, {places.Home(), "~"}} {
		if rest, ok := strings.CutPrefix(path, base[0]); ok && base[0] != "" && (rest == "" || rest[0] == '/') {
			return base[1] + rest
		}
	}
	return path
}

// Relayed has a line for each command that does not run in its line's sandbox.
func Relayed(d gate.Decision) (lines []string) {
	for _, r := range d.Sandboxes().Relayed() {
		names := "none"
		if r.Sandbox() != nil {
			names = strings.Join(r.Sandbox().Names(), " + ")
		}
		if r.IsScript() {
			names = "for each command its own"
		}
		lines = append(lines, terminal.Printable(sandboxOf(r)+": "+names))
	}
	return lines
}

func sandboxOf(r gate.Relayed) string { return "sandbox of `" + r.String() + "`" }
