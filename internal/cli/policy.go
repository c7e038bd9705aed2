package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/schema"
)

func init() { register((*app).policyCommand) }

func (a *app) policyCommand() *cobra.Command {
	var format string
	var asJSON, hook bool
	cmd := &cobra.Command{
		Use:   "policy",
		Short: "Print the rules and presets in force, each with its source",
		Long: `Print the config files in force here, and the rules, sandbox presets and
definitions that they add up to, each with its file and line. A layer that can
only tighten is shown by what it adds.`,
		Example: `  runok policy
  runok policy --hook      # as an agent's hook sees it
  runok policy --json | jq '.layers[].rules[] | select(.action == "deny")'`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if format != "text" && format != "json" {
				return usageError(cmd, fmt.Errorf("--output-format must be text or json, not %q", format))
			}
			g, err := a.loadGate(config.Request{Hook: hook})
			if err != nil {
				return exitWith(exitUsage, err)
			}
			set := g.Config()
			if asJSON || format == "json" {
				out := json.NewEncoder(a.stdout)
				out.SetEscapeHTML(false)
				return out.Encode(viewPolicy(set))
			}
			a.writePolicy(viewPolicy(set), pathShortener(set.Root, set.Home))
			return nil
		},
	}
	cmd.Flags().StringVar(&format, "output-format", "text", "`format` of the output: text or json")
	cmd.Flags().BoolVar(&asJSON, "json", false, "short for --output-format json")
	cmd.Flags().BoolVar(&hook, "hook", false, "show the policy that the hook applies")
	return cmd
}

type policyView struct {
	Root    string         `json:"root"`
	Note    string         `json:"note,omitempty"`
	Sources []policySource `json:"sources"`
	Layers  []policyLayer  `json:"layers"`
}

type policySource struct {
	Scope config.Scope `json:"scope"`
	File  string       `json:"file"`
	Trust config.Trust `json:"trust,omitempty"`
}

type policyLayer struct {
	Name         string   `json:"name"`
	OnlyTightens bool     `json:"only_tightens"`
	Hint         string   `json:"hint,omitempty"`
	Files        []string `json:"files,omitempty"`
	configView
}

func viewPolicy(set *config.Set) policyView {
	view := policyView{Root: set.Root, Note: set.Note}
	for _, source := range set.Sources {
		view.Sources = append(view.Sources, policySource{source.Scope, source.File, source.Trust})
	}
	effective := *set.Base.Config
	effective.Defaults.Action = cmp.Or(effective.Defaults.Action, schema.Ask)
	base := viewConfig(&effective)
	view.Layers = []policyLayer{{Name: "base", Files: set.Base.Files, configView: base}}
	for _, layer := range set.Limits {
		limit := viewConfig(layer.Config)
		if layer.Name != config.AdminLayer {
			limit = limit.without(base)
		}
		view.Layers = append(view.Layers, policyLayer{layer.Name, true, layer.Hint, layer.Files, limit})
	}
	return view
}

// without drops what v repeats from the layer that it was merged over.
func (v configView) without(base configView) configView {
	rules := make(map[policyRule]bool, len(base.Rules))
	for _, rule := range base.Rules {
		rules[rule] = true
	}
	v.Rules = slices.DeleteFunc(v.Rules, func(rule policyRule) bool { return rules[rule] })
	v.Settings = slices.DeleteFunc(v.Settings, func(setting policySetting) bool {
		return slices.ContainsFunc(base.Settings, func(other policySetting) bool { return other.String() == setting.String() })
	})
	repeated := func(def policyDefinition) bool {
		other, ok := base.definition(def)
		return ok && other.Source == def.Source
	}
	v.Presets, v.Definitions = slices.DeleteFunc(v.Presets, repeated), slices.DeleteFunc(v.Definitions, repeated)
	return v
}

// definition finds the entry of v that has the section and the name of like. A
// wrapper has no name, so it goes by its pattern.
func (v configView) definition(like policyDefinition) (policyDefinition, bool) {
	for _, defs := range [][]policyDefinition{v.Presets, v.Definitions} {
		for _, def := range defs {
			if def.Section == like.Section && def.Name == like.Name && (def.Name != "" || slices.Equal(def.Values, like.Values)) {
				return def, true
			}
		}
	}
	return policyDefinition{}, false
}

func pathShortener(root, home string) *strings.Replacer {
	var pairs []string
	if root != "" {
		pairs = append(pairs, root+"/", "./")
	}
	if len(home) > 1 {
		pairs = append(pairs, home+"/", "~/")
	}
	return strings.NewReplacer(pairs...)
}

func (a *app) writePolicy(view policyView, shorten *strings.Replacer) {
	paint := styleOf(a.stdout)
	a.printf("%s %s\n", paint.bold("Project root:"), printable(cmp.Or(view.Root, "none")))
	for _, source := range view.Sources {
		trust := ""
		if source.Trust != "" {
			trust = " (" + string(source.Trust) + ")"
		}
		a.printf("  %-8s %s%s\n", source.Scope, printable(shorten.Replace(source.File)), trust)
	}
	if view.Note != "" {
		a.printf("Note: %s\n", printable(shorten.Replace(view.Note)))
	}
	for _, layer := range view.Layers {
		title := "Policy"
		if layer.OnlyTightens {
			title = "Layer " + layer.Name + ", which can only tighten"
		}
		a.printf("\n%s\n", paint.bold(title))
		if layer.Hint != "" {
			a.printf("  (%s)\n", printable(shorten.Replace(layer.Hint)))
		}
		layer.writeText(a.stdout, shorten)
	}
}
