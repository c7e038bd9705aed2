package schema

import (
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Tool is the kind of call that a rule or a test is about.
type Tool uint8

// The kinds of [Tool]. A rule for ShellTool matches commands; one for ReadTool or
// WriteTool paths, for FetchTool hosts, and for MCPTool names as SERVER/TOOL.
const (
	ShellTool Tool = iota
	ReadTool
	WriteTool
	FetchTool
	MCPTool
)

// ToolNames lists the kinds as a config file spells them, in order.
func ToolNames() []string { return []string{"shell", "read", "write", "fetch", "mcp"} }

// String returns the kind as a config file spells it.
func (t Tool) String() string { return ToolNames()[t] }

// ParseTool is the inverse of [Tool.String].
func ParseTool(name string) (Tool, bool) {
	index := slices.Index(ToolNames(), name)
	return Tool(max(index, 0)), index >= 0
}

// TakesPaths reports whether the kind's patterns are paths.
func (t Tool) TakesPaths() bool { return t == ReadTool || t == WriteTool }

// tool returns the value of the key "tool" among fields, and the other fields.
func (d *decoder) tool(fields []field, fallback Tool) (Tool, []field) {
	index := slices.IndexFunc(fields, func(f field) bool { return f.name() == "tool" })
	if index < 0 {
		return fallback, fields
	}
	tool := Tool(max(d.choice(fields[index], ToolNames()...), 0))
	return tool, slices.Delete(fields, index, index+1)
}

// toolPattern checks the pattern of a rule that is not about commands.
func (v *validator) toolPattern(rule *Rule) {
	pattern := rule.Pattern
	switch rule.Tool {
	case ReadTool, WriteTool:
		v.paths([]Text{pattern}, globPath)
		topOnly := strings.HasPrefix(pattern.Value, "*.") && !strings.Contains(pattern.Value, "/")
		if topOnly && rule.Action != Allow {
			v.warn(pattern.Pos, quote(pattern.Value)+" matches only in the project's top folder",
				"write '**/"+pattern.Value+"' for every folder, or './"+pattern.Value+"'")
		}
	case FetchTool:
		v.hosts([]Text{pattern})
	case MCPTool:
		server, tool, _ := strings.Cut(pattern.Value, "/")
		if server == "" || tool == "" || strings.ContainsAny(tool, "/ ") || !doublestar.ValidatePattern(pattern.Value) {
			v.check(pattern, "MCP tool", "write SERVER/TOOL, such as tracker/delete_* or tracker/*")
		}
	case ShellTool:
	}
}
