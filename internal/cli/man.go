package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func init() { register((*app).manCommand) }

// manCommand writes the roff itself: cobra's generator would add a Markdown
// parser to every start.
func (a *app) manCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "man",
		Short:  "Print the manual page",
		Args:   cobra.NoArgs,
		Hidden: true,
		Run: func(cmd *cobra.Command, _ []string) {
			a.printf("%s", manual(cmd.Root()))
		},
	}
}

const manualEnd = `.SH FILES
.TP
.I ~/.config/runok/runok.yml
The user's config. XDG_CONFIG_HOME moves it.
.TP
.I runok.yml
A project's config. Until "runok trust", the hook lets it only tighten.
.TP
.I /etc/runok/runok.yml
The administrator's config, which can only tighten.
.TP
.I ~/.local/share/runok
The audit log, trust records and grants. XDG_DATA_HOME moves them.
.SH SEE ALSO
The reference for configs, patterns and sandboxes is in the docs folder, which
the Linux packages install in
.IR /usr/share/doc/runok .
`

func manual(root *cobra.Command) string {
	var page manPage
	page.line(`.TH RUNOK 1 "" "runok ` + ownVersion() + `" "User Commands"`)
	page.line(".SH NAME")
	page.line(`runok \- ` + roff(root.Short))
	page.line(".SH SYNOPSIS")
	page.line(`\fBrunok\fR [\fB\-c\fR \fIfile\fR] \fIcommand\fR [\fIflags\fR]`)
	page.line(".SH DESCRIPTION")
	page.describe(root)
	page.line(".SH COMMANDS")
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			page.line(".SS " + roff(cmd.UseLine()))
			page.describe(cmd)
		}
	}
	return page.String() + manualEnd
}

type manPage struct{ strings.Builder }

func (p *manPage) line(text string) { p.WriteString(text + "\n") }

func (p *manPage) describe(cmd *cobra.Command) {
	text := cmd.Long
	if text == "" {
		text = cmd.Short + "."
	}
	for i, paragraph := range strings.Split(strings.TrimSpace(text), "\n\n") {
		if i > 0 {
			p.line(".PP")
		}
		if strings.HasPrefix(paragraph, " ") || strings.Contains(paragraph, "\n ") {
			p.verbatim(paragraph)
		} else {
			p.line(roff(paragraph))
		}
	}
	cmd.NonInheritedFlags().VisitAll(p.flag)
	if cmd.Example != "" {
		p.line(".PP")
		p.verbatim(cmd.Example)
	}
}

func (p *manPage) verbatim(text string) { p.line(".nf\n" + roff(text) + "\n.fi") }

func (p *manPage) flag(flag *pflag.Flag) {
	if flag.Hidden {
		return
	}
	value, usage := pflag.UnquoteUsage(flag)
	term := `\fB` + roff("--"+flag.Name) + `\fR`
	if flag.Shorthand != "" {
		term = `\fB\-` + flag.Shorthand + `\fR, ` + term
	}
	if value != "" {
		term += ` \fI` + roff(value) + `\fR`
	}
	switch flag.DefValue {
	case "", "false", "0", "0s", "[]":
	default:
		usage += " (default " + flag.DefValue + ")"
	}
	p.line(".TP\n" + term + "\n" + roff(usage))
}

// roff keeps text from being read as requests, or set with typographic quotes
// and dashes that can't be pasted into a shell.
func roff(text string) string {
	return strings.NewReplacer(
		`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "`", `\(ga`, "~", `\(ti`, "\n.", "\n\\&.",
	).Replace("\n" + text)[1:]
}
