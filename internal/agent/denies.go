package agent

import (
	"os"

	"github.com/runok/runok/schema"
)

// Denies are the paths that a client's own rules close, as a rewrite carries
// them to the sandbox.
type Denies struct{ Read, Write []string }

// Denies returns the patterns of the client's own denies about files.
func (r *Request) Denies() (d Denies) {
	for _, rule := range r.PathRules("") {
		switch {
		case rule.Action != schema.Deny:
		case rule.Tool == schema.ReadTool:
			d.Read = append(d.Read, rule.Pattern.Value)
		default:
			d.Write = append(d.Write, rule.Pattern.Value)
		}
	}
	return d
}

// PathRules returns the denies as rules.
func (d *Denies) PathRules(string) (rules []schema.Rule) {
	add := func(tool schema.Tool, patterns []string) {
		for _, pattern := range patterns {
			text := schema.Text{Value: pattern, Pos: schema.Pos{File: "--deny-" + tool.String()}}
			rules = append(rules, schema.Rule{Action: schema.Deny, Tool: tool, Pattern: text, Message: "denied by the client's own rule"})
		}
	}
	add(schema.ReadTool, d.Read)
	add(schema.WriteTool, d.Write)
	return rules
}

// PathRules is [Request.PathRules] for an agent that is started in root, or
// with none in the working directory.
func (c *Client) PathRules(root string) []schema.Rule {
	if root == "" {
		root, _ = os.Getwd()
	}
	return (&Request{Client: c, Start: root, process: &process{}}).PathRules("")
}
