package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/schema"
)

const runTrust = "run `runok trust`"

// discovered layers the user's and the project's config.
func (l *loader) discovered(req Request) error {
	hook := req.Unattended
	user := l.folder(UserScope, l.userDirs...)
	if err := user.err(); err != nil {
		_, err = l.layer("", err, user.files)
		return err
	}
	r := &resolver{scope: ProjectScope, network: never}
	if hook {
		r.maxSize = maxStrangerSize
	}
	p := l.readProject(r)
	l.adopt(p.resolver)

	// asIs is a project that is obeyed without trust, as make obeys a Makefile.
	asIs := !hook && len(user.files) == 0 && p.folder >= 0 && !p.trusted
	foreseen := req.OnceTrusted && p.folder >= 0
	obeyed := p.trusted || asIs || foreseen
	own := user.files
	if len(own) == 0 && !obeyed {
		own = []*file{{name: builtinPrefix + recommended}}
		l.set.Sources = append(l.set.Sources, Source{Scope: BuiltinScope, File: own[0].name})
	}

	var err error
	if obeyed {
		l.set.Base, err = l.layer("", p.err(), own, p.files)
	} else {
		l.set.Base, err = l.layer("", nil, own)
	}
	if err != nil {
		return err
	}

	state := l.trustOf(p, own, asIs)
	var broken error
	if p.folder >= 0 && !obeyed {
		if broken = l.limitBy(p, own, state); broken != nil && !hook {
			return broken
		}
		if broken != nil {
			state = Broken
			l.askAlways(ProjectLayer, "the project's config cannot be loaded: "+firstLine(broken))
		}
	}
	for _, top := range p.tops {
		l.set.Sources = append(l.set.Sources, Source{ProjectScope, top.path, state, broken})
	}
	if asIs {
		l.set.Note = noteFor(p, state)
	}
	if !foreseen {
		l.holdLastTrusted(p, own, obeyed)
	}

	if removed := p.recordFolder >= 0 && (p.folder < 0 || p.recordFolder < p.folder); removed {
		l.setRoot(l.root(p.recordFolder, true), p.folder)
	} else {
		l.setRoot(l.root(p.folder, obeyed || p.recordFolder == p.folder), p.folder)
	}
	return nil
}

func (l *loader) trustOf(p *project, own []*file, asIs bool) Trust {
	if asIs {
		own = []*file{{name: builtinPrefix + recommended}}
	}
	switch {
	case p.trusted:
		return Trusted
	case p.folder >= 0 && p.recordFolder == p.folder && p.recordErr != nil:
		return Damaged
	case p.folder >= 0 && p.recordFolder == p.folder:
		return Changed
	case p.folder >= 0 && len(p.unfetched) == 0 && !l.additions(own, p.files).loosens():
		return OnlyTightens
	}
	return Untrusted
}

func (p *project) name() string { return p.tops[0].path }

func noteFor(p *project, state Trust) string {
	if state == OnlyTightens {
		return "the hook adds builtin:recommended to " + p.name() + ", as you have no config of your own"
	}
	return fmt.Sprintf("%s is %s, so in the hook it only tightens builtin:recommended; %s", p.name(), describe(state), runTrust)
}

func describe(state Trust) string {
	switch state {
	case Changed:
		return "not trusted since it changed"
	case Damaged:
		return string(Damaged)
	}
	return string(Untrusted)
}

// limitBy adds an untrusted project as a layer that can only tighten.
func (l *loader) limitBy(p *project, own []*file, state Trust) error {
	layer, err := l.layer(ProjectLayer, p.broken(), own, p.files)
	if err != nil {
		return errors.Join(append(p.unfetched, err)...)
	}
	for _, missing := range p.unfetched {
		l.set.Warnings = appendNew(l.set.Warnings, missing.Error())
	}
	if state != OnlyTightens {
		layer.Hint = fmt.Sprintf("%s is %s, so it can only tighten; %s", p.name(), describe(state), runTrust)
		l.set.Warnings = append(l.set.Warnings, layer.Hint)
	}
	l.set.Ceilings = append(l.set.Ceilings, layer)
	return nil
}

// askAlways stands in for a layer that can't be read. Failing to load would do
// less: it would turn the user's own denies into asks.
func (l *loader) askAlways(name, why string) {
	l.set.Warnings = append(l.set.Warnings, why)
	l.set.Ceilings = append(l.set.Ceilings, &Layer{
		Name:   name,
		Config: &schema.Config{Defaults: schema.Defaults{Action: schema.Ask}},
		Hint:   why,
	})
}

func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}

// holdLastTrusted keeps an edit or a removal from lifting what was approved.
func (l *loader) holdLastTrusted(p *project, own []*file, obeyed bool) {
	removed := p.removedStems()
	if p.recordFolder < 0 || p.trusted && len(removed) == 0 && p.recordErr == nil {
		return
	}
	dir := l.dirs[p.recordFolder]
	for _, stem := range removed {
		l.set.Sources = append(l.set.Sources, Source{Scope: ProjectScope, File: namesFor(dir, stem)[0], Trust: Removed})
	}
	last, err := lastTrusted(l.projectKey(p.recordFolder))
	if err != nil {
		l.askAlways(LastTrustedLayer, fmt.Sprintf("what you last trusted in %s cannot be read: %s; %s there", dir, firstLine(err), runTrust))
		return
	}
	// Where the present files are obeyed, the old version must not hide what they
	// allow. Otherwise all of it stays as a limit, its asks and sandboxes too.
	layer, err := l.layer(LastTrustedLayer, nil, own, last)
	if obeyed || err != nil {
		layer = l.deniesOf(own, last)
	}
	layer.Hint = fmt.Sprintf("from the version of %s that you last trusted; %s to accept the change", filepath.Join(dir, "runok.yml"), runTrust)
	l.set.Ceilings = append(l.set.Ceilings, layer)
}

// deniesOf returns a layer with the deny rules of last, and all that they may refer to.
func (l *loader) deniesOf(own, last []*file) *Layer {
	s := l.packs.stack(last)
	denies := slices.DeleteFunc(slices.Clone(schema.Merge(s.configs...).Rules), func(rule schema.Rule) bool { return rule.Action != schema.Deny })
	definitions := schema.Merge(l.packs.stack(slices.Concat(own, last)).configs...).Definitions
	return &Layer{Name: LastTrustedLayer, Config: &schema.Config{Rules: denies, Definitions: definitions}, Files: s.names, Silent: true}
}

// lastTrusted returns the files of a project's snapshot, the weakest first.
func lastTrusted(key string) ([]*file, error) {
	snapshot, err := TrustStore().Snapshot(key)
	if err != nil {
		return nil, err
	}
	var files []*file
	for _, stem := range stems {
		for _, source := range snapshot[stem] {
			f := &file{name: source.Name}
			if !isBuiltin(f.name) {
				f.name, f.data = f.name+" (as trusted)", []byte(source.Text)
				if f.config, _, err = decodeCached(f); err != nil {
					return nil, err
				}
				f.config.Audit, f.config.Enforcement = schema.Audit{}, schema.Enforcement{}
			}
			files = append(files, f)
		}
	}
	return files, nil
}
