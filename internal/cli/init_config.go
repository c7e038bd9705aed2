package cli

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/configedit"
	"github.com/runok/runok/internal/doctor"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

const starterConfig = `# What your coding agents may run. "runok policy" prints all the rules in force,
# and "runok check -- 'LINE'" tries one line. To add rules of your own:
#
#   rules:
#     - allow: 'make lint'
#     - deny: 'terraform destroy *'
#       message: Ask a person to do this.
extends:
  - builtin:recommended
`

// configTarget is the runok.yml that init writes.
type configTarget struct {
	site install.Site
	path string
	// written is the planned text, if it differs and may be trusted as it stands.
	written []byte
}

func newConfigTarget(site install.Site) *configTarget {
	t := &configTarget{site: site, path: site.Config}
	if t.path == "" {
		dir := cmp.Or(site.Project, config.UserDir())
		t.path = filepath.Join(dir, "runok.yml")
		if other := filepath.Join(dir, "runok.yaml"); !fspath.Exists(t.path) && fspath.Exists(other) {
			t.path = other
		}
	}
	return t
}

// plan starts a config if there is none, and adds the rules that it lacks.
func (t *configTarget) plan(plan *install.Plan, conversions []install.Conversion, gaps []string) {
	if strings.HasPrefix(t.path, "builtin:") {
		return
	}
	plan.EditConfig(t.path, func(old []byte) ([]byte, error) {
		text := old
		if old == nil {
			text = []byte(starterConfig)
		}
		text, err := withRules(t.path, text, conversions)
		if err == nil && len(gaps) > 0 {
			text, err = configedit.AcceptGaps(text, gaps)
		}
		// Content that came with a clone is never trusted on the way.
		if t.site.Project != "" && t.site.Config == "" && !slices.Equal(text, old) && (old == nil || t.source().Trust == config.Trusted) {
			t.written = text
		}
		return text, err
	})
}

func withRules(path string, text []byte, conversions []install.Conversion) ([]byte, error) {
	if len(conversions) == 0 {
		return text, nil
	}
	current, _, err := schema.Decode(path, text)
	if err != nil {
		return nil, err
	}
	type plainRule struct {
		action  schema.Action
		pattern string
	}
	have := map[plainRule]bool{}
	for _, rule := range current.Rules {
		if rule.When.Value == "" {
			have[plainRule{rule.Action, rule.Pattern.Value}] = true
		}
	}
	var missing []configedit.Rule
	for _, c := range conversions {
		if rule := (plainRule{c.Action, c.Pattern}); !have[rule] {
			missing, have[rule] = append(missing, configedit.Rule{Action: c.Action, Pattern: c.Pattern}), true
		}
	}
	if missing == nil {
		return text, nil
	}
	return configedit.AddRules(text, missing)
}

func (t *configTarget) trust() error {
	if t.written == nil {
		return nil
	}
	return config.TrustWritten(t.path, t.written)
}

// source returns what the hook makes of the file.
func (t *configTarget) source() config.Source {
	set, err := config.Load(config.Request{File: t.site.Config, Dir: t.site.Here, Unattended: true})
	if err != nil {
		return config.Source{File: t.path, Err: err}
	}
	for _, source := range set.Sources {
		if fspath.SameFile(source.File, t.path) {
			return source
		}
	}
	return config.Source{File: t.path}
}

func (t *configTarget) findings() []install.Finding {
	return []install.Finding{doctor.SourceFinding(t.source())}
}

// keepsBuiltin reports whether the built-in policy will stand behind the file's rules.
func (t *configTarget) keepsBuiltin() bool {
	set, err := config.Load(config.Request{File: t.site.Config, Dir: t.site.Here, Unattended: true})
	return err != nil || !fspath.Exists(t.path) || slices.Contains(set.Base.Files, "builtin:core")
}

// chooseConversions lists the permissions that can't become rules, and returns
// the others if the person wants them moved.
func (a *app) chooseConversions(opts initOptions, site install.Site) ([]install.Conversion, error) {
	found, err := install.ClaudePermissions(site)
	if err != nil {
		return nil, errors.Join(err, errors.New("nothing was changed; repair that file, or choose other agents with --agent"))
	}
	doctor.KeepProtection(site, found, newConfigTarget(site).keepsBuiltin())
	var usable []install.Conversion
	for _, c := range found {
		if c.Pattern == "" {
			a.printf("Not converted, and left in %s: %s %s\n  %s\n", terminal.Printable(c.File), c.Action, terminal.Printable(c.Entry), terminal.Printable(c.Problem))
		} else {
			usable = append(usable, c)
		}
	}
	if len(usable) == 0 || strings.HasPrefix(site.Config, "builtin:") {
		return nil, nil
	}
	question := fmt.Sprintf("Turn Claude Code's Bash permissions (%d) into rules for all your agents?", len(usable))
	if site.Project != "" {
		question = fmt.Sprintf("Turn this project's Bash permissions (%d) for Claude Code into rules, and so grant them to all your agents?", len(usable))
	}
	if agreed, err := a.agree(opts, question, site.Project == ""); !agreed {
		return nil, err
	}
	return usable, nil
}

// chooseGaps names what this system can't enforce, and returns it if the person
// accepts it. -y never does, and only the user's own config can.
func (a *app) chooseGaps(opts initOptions, site install.Site) ([]string, error) {
	names, lines := doctor.OpenGaps(site)
	if names == nil {
		return nil, nil
	}
	a.printf("This system can't enforce all of the built-in sandboxes, so all but plain readers will ask:\n  %s\n", strings.Join(lines, "\n  "))
	if opts.yes || site.Project != "" || strings.HasPrefix(site.Config, "builtin:") {
		a.printf("To run them unasked in what it can enforce, run `runok init --scope user` without -y.\n")
		return nil, nil
	}
	if agreed, err := a.agree(opts, "Accept these gaps, and run commands unasked in what is left of their sandboxes?", false); !agreed {
		return nil, err
	}
	return names, nil
}
