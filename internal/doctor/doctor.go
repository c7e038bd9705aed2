// Package doctor checks that a user's agents are protected: their hooks, the
// configs in force, and the sandbox, by trying it.
package doctor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
)

// Report holds findings under their headings, in order.
type Report []section

type section struct {
	title    string
	findings []install.Finding
}

// Add puts findings under a heading, unless there are none.
func (r *Report) Add(title string, findings ...install.Finding) {
	var distinct []install.Finding
	for _, finding := range findings {
		if !slices.Contains(distinct, finding) {
			distinct = append(distinct, finding)
		}
	}
	if distinct != nil {
		*r = append(*r, section{title, distinct})
	}
}

// Failed reports whether a finding leaves the user unprotected.
func (r Report) Failed() bool {
	return slices.ContainsFunc(r, func(s section) bool {
		return slices.ContainsFunc(s.findings, func(f install.Finding) bool { return f.Level == install.Fail })
	})
}

// Examine checks all that bears on an agent started at site. It changes nothing.
func Examine(site install.Site) Report {
	var report Report
	var files []string
	for _, client := range install.Clients() {
		report.Add(client.Title, clientFindings(client, site)...)
		for _, scope := range scopesAt(site) {
			files = append(files, client.HookConfigs(scope)...)
		}
	}
	if len(report) == 0 {
		report.Add("Agents", install.Finding{Level: install.Fail, Text: "no coding agent was found, so nothing is protected",
			Fix: "install one and run `runok init`, or name it: `runok init --agent NAME`"})
	}
	if files == nil || site.Config != "" {
		files = append(files, site.Config)
	}
	support := sandbox.Probe()
	var configs []install.Finding
	confinement := append(systemFindings(support), probeFindings(support)...)
	for _, file := range slices.Compact(slices.Sorted(slices.Values(files))) {
		g, err := gate.Open(gate.Request{File: file, Dir: site.Here, Unattended: true, Client: grants.Claude})
		configs = append(configs, configFindings(g, err)...)
		if err == nil {
			confinement = append(confinement, presetFindings(g)...)
		}
	}
	report.Add("Config", configs...)
	report.Add("Sandbox", confinement...)
	report.Add("Undo", undoFindings()...)
	return report
}

// scopesAt returns the user's scope, and the project's unless that is the same.
func scopesAt(user install.Site) []install.Site {
	if fspath.SameFile(user.Here, user.Home) {
		return []install.Site{user}
	}
	project := user
	project.Project = user.Here
	return []install.Site{user, project}
}

// clientFindings covers both scopes, as either hook is enough.
func clientFindings(client *install.Client, user install.Site) (findings []install.Finding) {
	for _, scope := range scopesAt(user) {
		findings = append(findings, client.Inspect(scope)...)
	}
	if len(findings) == 0 && client.Found(user) {
		return []install.Finding{{Level: install.Fail, Text: "no hook in " + client.HookFile(user), Fix: "run `runok init`"}}
	}
	return findings
}

func configFindings(g *gate.Gate, err error) []install.Finding {
	if err != nil {
		return []install.Finding{SourceFinding(config.Source{Err: err})}
	}
	var findings []install.Finding
	for _, source := range g.Config().Sources {
		findings = append(findings, SourceFinding(source))
	}
	for _, warning := range slices.Concat(g.Warnings(), g.Config().Strays()) {
		findings = append(findings, install.Finding{Level: install.Warn, Text: warning})
	}
	for _, grant := range g.Grants() {
		findings = append(findings, install.Finding{Text: "grant: " + report.Grant(grant)})
	}
	if root := g.Config().Root; root != "" {
		return append(findings, install.Finding{Text: "project root " + root})
	}
	return append(findings, install.Finding{Level: install.Warn, Text: "this folder is no project root, so a sandbox can't write here", Fix: "start agents in a project's folder"})
}

// SourceFinding says whether a config file is obeyed.
func SourceFinding(source config.Source) install.Finding {
	if source.Err != nil {
		return install.Finding{Level: install.Fail, Text: source.Err.Error(), Fix: "correct the file; until then the hook allows nothing"}
	}
	finding := install.Finding{Text: source.File}
	if notes := slices.DeleteFunc([]string{string(source.Scope), string(source.Trust)}, func(s string) bool { return s == "" }); len(notes) > 0 {
		finding.Text += " (" + strings.Join(notes, ", ") + ")"
	}
	if source.Trust.NeedsApproval() {
		finding.Level, finding.Fix = install.Warn, "it can only tighten until you review it with `runok trust`"
	}
	return finding
}

// Text lays the findings out for a person.
func (r Report) Text(s terminal.Style) string {
	var out strings.Builder
	marks := [...]string{install.OK: s.Green("ok  "), install.Warn: s.Yellow("warn"), install.Fail: s.Red("FAIL")}
	indented := func(text string) string {
		return strings.ReplaceAll(terminal.PrintableLines(strings.TrimRight(text, "\n")), "\n", "\n        ")
	}
	for _, section := range r {
		fmt.Fprintf(&out, "%s\n", s.Bold(section.title))
		for _, finding := range section.findings {
			fmt.Fprintf(&out, "  %s  %s\n", marks[finding.Level], indented(finding.Text))
			if finding.Fix != "" {
				fmt.Fprintf(&out, "        %s %s\n", s.Dim("fix:"), indented(finding.Fix))
			}
		}
	}
	return out.String()
}
