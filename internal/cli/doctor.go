package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/sandbox"
)

func init() { register((*app).doctorCommand) }

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check that your agents are protected, and say how to fix what is not",
		Long: `Checks, for an agent started in this folder, each client's hook, the configs in
force and their trust, and what this system can enforce, by trying it. It
changes nothing, and exits 1 if any finding leaves you unprotected.`,
		Example: "  runok doctor",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.doctor() },
	}
}

// doctorReport holds findings under their headings, in order.
type doctorReport []doctorSection

type doctorSection struct {
	title    string
	findings []agent.Finding
}

func (r *doctorReport) add(title string, findings ...agent.Finding) {
	var distinct []agent.Finding
	for _, finding := range findings {
		if !slices.Contains(distinct, finding) {
			distinct = append(distinct, finding)
		}
	}
	if distinct != nil {
		*r = append(*r, doctorSection{title, distinct})
	}
}

func (r doctorReport) failed() bool {
	return slices.ContainsFunc(r, func(section doctorSection) bool {
		return slices.ContainsFunc(section.findings, func(f agent.Finding) bool { return f.Level == agent.Fail })
	})
}

func (a *app) doctor() error {
	site, err := a.userSite()
	if err != nil {
		return err
	}
	var report doctorReport
	var files []string
	for _, client := range agent.Clients() {
		report.add(client.Title, clientFindings(client, site)...)
		for _, scope := range scopesAt(site) {
			files = append(files, client.HookConfigs(scope)...)
		}
	}
	if len(report) == 0 {
		report.add("Agents", agent.Finding{Level: agent.Fail, Text: "no coding agent was found, so nothing is protected",
			Fix: "install one and run `runok init`, or name it: `runok init --agent NAME`"})
	}
	if files == nil || site.Config != "" {
		files = append(files, site.Config)
	}
	support := sandbox.Probe()
	var configs []agent.Finding
	confinement := append(systemFindings(support), probeFindings(support)...)
	for _, file := range slices.Compact(slices.Sorted(slices.Values(files))) {
		g, err := gate.Load(config.Request{File: file, Dir: site.Here, Hook: true})
		configs = append(configs, configFindings(g, err)...)
		if err == nil {
			protectSurroundings(g)
			confinement = append(confinement, a.presetFindings(g)...)
		}
	}
	report.add("Config", configs...)
	report.add("Sandbox", confinement...)
	a.printReport(report)
	if report.failed() {
		return errors.New("you are not protected; see the lines marked FAIL")
	}
	a.printf("\nYour agents' commands go through runok.\n")
	return nil
}

// scopesAt returns the user's scope, and the project's unless that is the same.
func scopesAt(user agent.Site) []agent.Site {
	if agent.SameFile(user.Here, user.Home) {
		return []agent.Site{user}
	}
	project := user
	project.Project = user.Here
	return []agent.Site{user, project}
}

// clientFindings covers both scopes, as either hook is enough.
func clientFindings(client *agent.Client, user agent.Site) (findings []agent.Finding) {
	for _, scope := range scopesAt(user) {
		findings = append(findings, client.Inspect(scope)...)
	}
	if len(findings) == 0 && client.Found(user) {
		return []agent.Finding{{Level: agent.Fail, Text: "no hook in " + client.HookFile(user), Fix: "run `runok init`"}}
	}
	return findings
}

func configFindings(g *gate.Gate, err error) []agent.Finding {
	if err != nil {
		return []agent.Finding{sourceFinding(config.Source{Err: err})}
	}
	var findings []agent.Finding
	for _, source := range g.Config().Sources {
		findings = append(findings, sourceFinding(source))
	}
	for _, warning := range g.Warnings() {
		findings = append(findings, agent.Finding{Level: agent.Warn, Text: warning})
	}
	if root := g.Config().Root; root != "" {
		return append(findings, agent.Finding{Text: "project root " + root})
	}
	return append(findings, agent.Finding{Level: agent.Warn, Text: "this folder is no project root, so a sandbox can't write here", Fix: "start agents in a project's folder"})
}

func sourceFinding(source config.Source) agent.Finding {
	if source.Err != nil {
		return agent.Finding{Level: agent.Fail, Text: source.Err.Error(), Fix: "correct the file; until then the hook allows nothing"}
	}
	finding := agent.Finding{Text: source.File}
	if notes := slices.DeleteFunc([]string{string(source.Scope), string(source.Trust)}, func(s string) bool { return s == "" }); len(notes) > 0 {
		finding.Text += " (" + strings.Join(notes, ", ") + ")"
	}
	if source.Trust.NeedsApproval() {
		finding.Level, finding.Fix = agent.Warn, "it can only tighten until you review it with `runok trust`"
	}
	return finding
}

func (a *app) printReport(report doctorReport) {
	s := styleOf(a.stdout)
	marks := [...]string{agent.OK: s.green("ok  "), agent.Warn: s.yellow("warn"), agent.Fail: s.red("FAIL")}
	indented := func(text string) string {
		return strings.ReplaceAll(printableLines(strings.TrimRight(text, "\n")), "\n", "\n        ")
	}
	for _, section := range report {
		a.printf("%s\n", s.bold(section.title))
		for _, finding := range section.findings {
			a.printf("  %s  %s\n", marks[finding.Level], indented(finding.Text))
			if finding.Fix != "" {
				a.printf("        %s %s\n", s.dim("fix:"), indented(finding.Fix))
			}
		}
	}
}
