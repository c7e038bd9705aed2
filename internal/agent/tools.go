package agent

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// form is what a tool does with the field that runok reads.
type form uint8

const (
	// runs takes a line for bash, and runsPowerShell one that runok can't read.
	runs form = iota
	runsPowerShell
	reads
	// searches shows the content of files at or below its paths, and lists their
	// names. Both start from the working directory if they are given none.
	searches
	lists
	// gathers reads each of its paths, which may be globs.
	gathers
	writes
	patches
	fetches
	// fetchesProse finds its addresses in a sentence.
	fetchesProse
)

// tool is one of a client's own tools.
type tool struct {
	name string
	form form
	// fields are the names that its target may have, with blanks between.
	fields string
	// unpublished says that those are a guess, so a call may well have none.
	unpublished bool
}

func (t tool) kind() schema.Tool {
	switch t.form {
	case reads, searches, lists, gathers:
		return schema.ReadTool
	case writes, patches:
		return schema.WriteTool
	case fetches, fetchesProse:
		return schema.FetchTool
	case runs, runsPowerShell:
	}
	return schema.ShellTool
}

// Tools returns the names of the client's tools of those kinds. For MCP it has
// one example.
func (c *Client) Tools(kinds ...schema.Tool) (names []string) {
	for _, t := range c.tools {
		if slices.Contains(kinds, t.kind()) {
			names = append(names, t.name)
		}
	}
	if slices.Contains(kinds, schema.MCPTool) {
		names = append(names, c.MCPPrefix+"server"+cmp.Or(c.mcpSeparator, "_")+"tool")
	}
	return names
}

// tool takes every client's names for the shell, so that a wrong --agent hides none.
func (r *Request) tool() (tool, bool) {
	for _, t := range r.protocol().tools {
		if t.name == r.Tool {
			return t, true
		}
	}
	isShell := slices.Contains([]string{"Bash", "bash", "Shell", "run_shell_command"}, r.Tool)
	return tool{name: r.Tool, form: runs, fields: "command"}, isShell
}

// decodeTool fills in what the call would do. known is false for a call about
// which runok has no opinion.
func (r *Request) decodeTool() (known bool, err error) {
	t, known := r.tool()
	if !known {
		r.Kind, r.Targets = schema.MCPTool, r.mcpReadings()
		return r.Targets != nil, nil
	}
	r.Kind, r.Searches, r.powerShell = t.kind(), t.form == searches || t.form == gathers, t.form == runsPowerShell
	values, err := r.valuesOf(t)
	switch mayLackField := t.unpublished && r.input != nil; {
	case err == nil && len(values) == 0 && mayLackField, err != nil && t.unpublished && r.Kind != schema.ShellTool:
		return false, nil
	case err != nil:
		return false, fmt.Errorf("the hook's input for %s can't be read: %w", r.Tool, err)
	case len(values) == 0 && (t.form == searches || t.form == lists):
		values = []string{"."}
	case len(values) == 0:
		return false, fmt.Errorf("the hook's input for %s holds no %s", r.Tool, strings.Fields(t.fields)[0])
	}
	if r.Kind == schema.ShellTool {
		r.Command = values[0]
		return true, nil
	}
	for _, value := range values {
		r.Targets = append(r.Targets, r.targetsIn(t.form, value)...)
	}
	if r.Targets == nil {
		return false, fmt.Errorf("the hook's input for %s names no file", r.Tool)
	}
	return true, nil
}

// valuesOf returns the texts in a tool's fields. Only a tool that takes many
// paths may have a list there.
func (r *Request) valuesOf(t tool) (values []string, err error) {
	if t.form == patches && r.arguments.IsString() {
		return []string{r.arguments.Str()}, nil
	}
	if r.input == nil {
		if _, err := r.arguments.Object(); err != nil {
			return nil, err
		}
		r.input = wire.Object{}
	}
	for name := range strings.FieldsSeq(t.fields) {
		value := r.input.Get(name)
		if value.IsMissing() {
			continue
		}
		texts, err := value.Strings()
		if takesMany := r.Searches || t.form == lists; err != nil || !takesMany && !value.IsString() {
			return nil, fmt.Errorf("%s is not a string", name)
		}
		values = append(values, texts...)
	}
	return values, nil
}

func (r *Request) targetsIn(f form, value string) (targets []string) {
	switch f {
	case fetches:
		return []string{value}
	case fetchesProse:
		return addressesIn(value)
	case patches:
		for _, file := range patchedFiles(value) {
			targets = append(targets, r.pathsOf(file)...)
		}
		return targets
	case lists:
		// The pattern may leave the folder.
		base, _ := doublestar.SplitPattern(r.input.Get("pattern").Str())
		if !filepath.IsAbs(base) && !strings.HasPrefix(base, "~") {
			base = filepath.Join(value, base)
		}
		value = base
	case gathers:
		if strings.ContainsAny(value, "*?[{") {
			value, _ = doublestar.SplitPattern(value)
		}
	default:
	}
	return r.pathsOf(value)
}

// pathsOf returns what a path may mean. A client may drop a ".." as text, or
// leave it to the kernel, which first follows a link before it.
func (r *Request) pathsOf(typed string) []string {
	typed = strings.TrimPrefix(typed, "file://")
	if typed == "~" || strings.HasPrefix(typed, "~/") {
		typed = places.Home() + typed[1:]
	}
	if !filepath.IsAbs(typed) {
		typed = r.Dir + "/" + typed
	}
	paths := []string{fspath.Restore(filepath.Clean(typed))}
	if strings.Contains(typed, "/../") && fspath.Real(typed) != fspath.Real(paths[0]) {
		paths = append(paths, fspath.Real(typed))
	}
	return paths
}

// patchedFiles returns the paths in the headers of an apply_patch text.
func patchedFiles(patch string) (files []string) {
	for line := range strings.Lines(patch) {
		for _, header := range [...]string{"*** Add File:", "*** Update File:", "*** Delete File:", "*** Move to:"} {
			if file, found := strings.CutPrefix(strings.TrimSpace(line), header); found {
				files = append(files, strings.TrimSpace(file))
			}
		}
	}
	return files
}

// addressesIn returns the URLs in a sentence, or the sentence if it has none.
func addressesIn(prose string) (addresses []string) {
	for word := range strings.FieldsSeq(prose) {
		if scheme, _, found := strings.Cut(word, "://"); found {
			start := strings.LastIndexAny(scheme, `([<"'=,:`+"`") + 1
			addresses = append(addresses, strings.TrimRight(word[start:], `.,;!?)>"'`+"`"))
		}
	}
	if addresses == nil {
		return []string{prose}
	}
	return addresses
}

// mcpReadings returns each SERVER/TOOL that the tool's name may stand for, the
// longest server first, or nil if it is none of MCP's.
func (r *Request) mcpReadings() (readings []string) {
	client := r.protocol()
	name, marked := strings.CutPrefix(r.Tool, client.MCPPrefix)
	switch {
	case !marked || slices.Contains(client.notMCP, r.Tool):
		return nil
	case r.mcpName != "":
		return []string{r.mcpName}
	case client.mcpSeparator == "":
		return []string{"/" + name}
	}
	for i := len(name) - 1; i > 0; i-- {
		if tool, found := strings.CutPrefix(name[i:], client.mcpSeparator); found && tool != "" {
			readings = append(readings, name[:i]+"/"+tool)
		}
	}
	return readings
}

// Arguments returns the tool's input as JSON.
func (r *Request) Arguments() string { return string(r.arguments) }

// MasksResults reports whether a reply after the tool can replace its result.
func (r *Request) MasksResults() bool {
	return r.Client.replaceResult != nil && (r.borrowed == nil || r.AskedAlready())
}

// Masked returns the reply that puts each text of the tool's result through mask.
func (r *Request) Masked(mask func(string) string) Reply {
	if result, changed := r.result.MapStrings(mask); changed && r.Client.replaceResult != nil {
		return Reply{result: string(result)}
	}
	return Reply{}
}
