package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// loader builds one [Set].
type loader struct {
	*site
	set     *Set
	packs   packs
	network network
}

func newLoader(dir string, policy network) (*loader, error) {
	s, err := findSite(dir)
	if err != nil {
		return nil, err
	}
	return &loader{site: s, set: &Set{Home: places.Home()}, packs: packs{}, network: policy}, nil
}

// Load returns the config in force for a request.
func Load(req Request) (*Set, error) {
	policy := ifExpired
	if req.Unattended {
		policy = never
	}
	l, err := newLoader(req.Dir, policy)
	if err != nil {
		return nil, err
	}
	if req.File != "" {
		err = l.named(req.File)
	} else {
		err = l.discovered(req)
	}
	if err = errors.Join(err, l.admin()); err != nil {
		return nil, err
	}
	return l.finish(), nil
}

// finish protects what is the same for every project.
func (l *loader) finish() *Set {
	for _, dir := range l.userDirs {
		l.protectNames(dir)
	}
	l.protectNames(adminDir)
	for _, dir := range places.OwnDirs(l.set.Home) {
		l.protect(dir)
	}
	return l.set
}

func (l *loader) named(path string) error {
	path, err := absolute(path)
	if err != nil {
		return err
	}
	r := &resolver{scope: NamedScope, network: l.network}
	r.top(path)
	l.adopt(r)
	l.set.Sources = append(l.set.Sources, Source{Scope: NamedScope, File: path})
	folder, _ := l.nearestConfig()
	l.setRoot(l.root(folder, folder >= 0 && l.dirs[folder] == l.links.Real(filepath.Dir(path))), folder)
	l.set.Base, err = l.layer("", r.err(), r.files)
	return err
}

func absolute(path string) (string, error) {
	if isBuiltin(path) {
		return path, nil
	}
	return filepath.Abs(path)
}

// folder resolves the user's or the admin's files, in the first of dirs that has any.
func (l *loader) folder(scope Scope, dirs ...string) *resolver {
	r := &resolver{scope: scope, network: l.network}
	var tops []topFile
	for _, dir := range dirs {
		if usable(dir) {
			tops = filesIn(dir)
		}
		if len(tops) > 0 {
			break
		}
		if err := brokenFolder(dir); err != nil {
			r.add(err)
			break
		}
	}
	for _, f := range tops {
		r.top(f.path)
		r.warnOfTwin(f)
		l.set.Sources = append(l.set.Sources, Source{Scope: scope, File: f.path})
	}
	l.adopt(r)
	return r
}

func (l *loader) admin() error {
	r := l.folder(AdminScope, adminDir)
	if len(r.files) == 0 {
		return r.err()
	}
	layer, err := l.layer(AdminLayer, r.err(), r.files)
	if err != nil {
		return err
	}
	layer.Silent = true
	layer.Hint = "set by the administrator in " + adminDir
	l.set.Ceilings = slices.Insert(l.set.Ceilings, 0, layer)
	return nil
}

// adopt takes over a resolver's warnings, and protects the files that it read.
func (l *loader) adopt(r *resolver) {
	l.set.Warnings = appendNew(l.set.Warnings, r.warnings...)
	for _, f := range r.files {
		// The cache is protected as a whole, and a pipe has nothing to protect.
		if f.id != (fileID{}) && (f.clone == nil || !fspath.Dir(f.clone.dir).Holds(f.path)) {
			l.protect(f.path)
		}
	}
}

// protect covers what a link leads to as well, as in a repository of dotfiles.
func (l *loader) protect(path string) {
	l.set.Protected = appendNew(l.set.Protected, path, l.links.Real(path))
}

func (l *loader) protectNames(dir string) {
	if dir == "" {
		return
	}
	for _, stem := range stems {
		l.set.Protected = appendNew(l.set.Protected, namesFor(dir, stem)...)
		if resolved := l.links.Real(dir); resolved != dir {
			l.set.Protected = appendNew(l.set.Protected, namesFor(resolved, stem)...)
		}
	}
}

// setRoot makes dirs[root] the root, and protects each place from there up where
// a new file would become the project's config. That of now is in dirs[folder].
func (l *loader) setRoot(root, folder int) {
	if root < 0 {
		return
	}
	l.set.Root = l.dirs[root]
	l.set.ProjectFiles = namesFor(l.set.Root, mainStem)
	if folder < root {
		folder = len(l.dirs) - 1
	}
	for _, dir := range l.dirs[root : folder+1] {
		l.protectNames(dir)
	}
}

// layer merges and validates files. With readErr they are validated all the
// same, so that one run reports every mistake.
func (l *loader) layer(name string, readErr error, files ...[]*file) (*Layer, error) {
	s := l.packs.stack(slices.Concat(files...))
	layer := &Layer{Name: name, Files: s.names}
	if readErr == nil && len(s.configs) == 1 && s.configs[0] == l.packs[mergedRecommended] {
		validated := *s.configs[0]
		validated.Extends = nil
		layer.Config = &validated
		return layer, nil
	}
	layer.Config = schema.Merge(s.configs...)
	if layer.Config.Defaults.Sandbox.Value == schema.NoSandbox {
		layer.Config.Defaults.Sandbox = schema.Text{}
	}
	warnings, err := layer.Config.Validate()
	if err = errors.Join(readErr, err); err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		l.set.Warnings = appendNew(l.set.Warnings, warning.String())
	}
	return layer, nil
}

// LoadForTest loads as `runok test` does: one file with all that it and its
// tests extend, and no other layer. target is a file, a folder, builtin:PACK, or
// empty for the config in the working directory, which is not taken as trusted.
func LoadForTest(target string) (*Set, error) {
	l, err := newLoader("", ifExpired)
	if err != nil {
		return nil, err
	}
	r := &resolver{scope: NamedScope, network: ifExpired, keepTests: true, packsFromSource: isBuiltin(target)}
	if target == "" {
		r.scope, r.network = ProjectScope, never
	}
	path, err := absolute(target)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		dir := path
		if path = withExtension(filepath.Join(dir, mainStem)); path == "" {
			return nil, fmt.Errorf("config file not found: there is no runok.yml in %s; name a file with -c", dir)
		}
	}
	r.top(path)
	if isBuiltin(target) && target != builtinPrefix+recommended && len(r.files) > 0 {
		// A pack may change the answers of those that it extends.
		for _, f := range r.files[:len(r.files)-1] {
			stripTests(f.config)
		}
	}
	r.testExtends()
	l.adopt(r)
	l.set.Sources = []Source{{Scope: NamedScope, File: path}}
	folder, _ := l.nearestConfig()
	l.setRoot(l.root(folder, true), folder)
	if l.set.Base, err = l.layer("", r.err(), r.files); err != nil {
		return nil, err
	}
	return l.finish(), nil
}

// testExtends adds, on top, the files that the strongest "tests" key asks for.
func (r *resolver) testExtends() {
	own := len(r.files)
	for _, f := range slices.Backward(r.files) {
		if f.config != nil && f.config.Tests != nil {
			for _, ref := range f.config.Tests.Extends {
				r.extend(f, ref)
			}
			break
		}
	}
	for _, f := range r.files[own:] {
		if f.config != nil {
			f.config.Tests = nil
		}
	}
}
