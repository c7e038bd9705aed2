package install

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/schema"
)

// The kinds of tool that the hook sees before they run, and those whose results it sees.
var (
	judged    = []schema.Tool{schema.ShellTool, schema.ReadTool, schema.WriteTool, schema.FetchTool, schema.MCPTool}
	fileTools = []schema.Tool{schema.ReadTool, schema.WriteTool}
)

// matcher returns the regular expression for a client's tools of those kinds.
// A hook on every tool would cost each of the others a process.
func matcher(client *agent.Client, kinds ...schema.Tool) string {
	names := client.Tools(kinds...)
	if slices.Contains(kinds, schema.MCPTool) {
		names[len(names)-1] = client.MCPPrefix + ".*"
	}
	return "^(" + strings.Join(names, "|") + ")$"
}

func matcherCovers(matcher, tool string) bool {
	matched, _ := regexp.MatchString("^(?:"+matcher+")$", tool)
	return matched || matcher == "" || matcher == "*"
}

// missed returns the tools that none of the hooks sees.
func missed(hooks []hook, tools []string) []string {
	return slices.DeleteFunc(tools, func(tool string) bool {
		return slices.ContainsFunc(hooks, func(h hook) bool { return matcherCovers(h.matcher, tool) })
	})
}

// checkMatchers finds the tools that run with no hook before them, and the file
// tools that have none after them.
func (s Site) checkMatchers(client *agent.Client, before, after []hook) (findings []Finding) {
	if tools := missed(before, client.Tools(judged...)); len(tools) > 0 {
		findings = append(findings, Finding{Fail,
			fmt.Sprintf("the hook is too narrow: it misses the tools %s", strings.Join(tools, ", ")), s.reinstall()})
	}
	if tools := missed(after, client.Tools(fileTools...)); len(tools) > 0 && client.ReplacesResults() {
		findings = append(findings, Finding{Fail,
			fmt.Sprintf("no hook masks secrets in the results of %s", strings.Join(tools, ", ")), s.reinstall()})
	}
	return findings
}
