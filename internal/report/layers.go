package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

type policyView struct {
	Root    string         `json:"root"`
	Note    string         `json:"note,omitempty"`
	Sources []policySource `json:"sources"`
	Grants  []grantJSON    `json:"grants,omitempty"`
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

func viewPolicy(g *gate.Gate) policyView {
	set := g.Config()
	view := policyView{Root: set.Root, Note: set.Note, Grants: viewGrants(g.Grants())}
	for _, source := range set.Sources {
		view.Sources = append(view.Sources, policySource{source.Scope, source.File, source.Trust})
	}
	effective := *set.Base.Config
	effective.Defaults.Action = cmp.Or(effective.Defaults.Action, schema.Ask)
	base := viewConfig(&effective)
	view.Layers = []policyLayer{{Name: "base", Files: set.Base.Files, configView: base}}
	for _, layer := range set.Ceilings {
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

// LayersJSON writes the config in force as one JSON object.
func LayersJSON(w io.Writer, g *gate.Gate) error {
	out := json.NewEncoder(w)
	out.SetEscapeHTML(false)
	return out.Encode(viewPolicy(g))
}

// Layers writes the config in force as text.
func Layers(w io.Writer, g *gate.Gate) {
	set := g.Config()
	view, shorten, paint := viewPolicy(g), pathShortener(set.Root, set.Home), terminal.StyleOf(w)
	printf(w, "%s %s\n", paint.Bold("Project root:"), terminal.Printable(cmp.Or(view.Root, "none")))
	for _, source := range view.Sources {
		trust := ""
		if source.Trust != "" {
			trust = " (" + string(source.Trust) + ")"
		}
		printf(w, "  %-8s %s%s\n", source.Scope, terminal.Printable(shorten.Replace(source.File)), trust)
	}
	if view.Note != "" {
		printf(w, "Note: %s\n", terminal.Printable(shorten.Replace(view.Note)))
	}
	if len(view.Grants) > 0 {
		printf(w, "\n%s\n", paint.Bold("Grants"))
	}
	for _, grant := range g.Grants() {
		printf(w, "  %s\n", Grant(grant))
	}
	for _, layer := range view.Layers {
		title := "Policy"
		if layer.OnlyTightens {
			title = "Layer " + layer.Name + ", which can only tighten"
		}
		printf(w, "\n%s\n", paint.Bold(title))
		if layer.Hint != "" {
			printf(w, "  (%s)\n", terminal.Printable(shorten.Replace(layer.Hint)))
		}
		layer.writeText(w, shorten)
	}
}

func printf(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }
