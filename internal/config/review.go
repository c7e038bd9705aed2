package config

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/trust"
)

// Review is a project's config, read once, for the user to approve.
type Review struct {
	// Folder holds the config, or held it.
	Folder string
	Trust  Trust
	// Files are the project's files and all that they extend.
	Files []string
	Additions
	// DropsBuiltin is true if the recommended pack stands in until it is approved, and not after.
	DropsBuiltin bool
	// Set is what would be in force once approved, less the admin's layer.
	Set *Set
	// Changes is a diff from the version approved last, if there is one.
	Changes string

	key  string
	tops []projectFile
}

// ErrNoProject means that there is nothing to approve or to revoke.
var ErrNoProject = errors.New("there is no runok.yml in this folder or above it")

// ReviewProject reads the config of the project that holds dir, and fetches
// what it extends. progress, if not nil, is told of each download.
func ReviewProject(dir string, progress func(reference string)) (*Review, error) {
	l, err := newLoader(dir, ifExpired)
	if err != nil {
		return nil, err
	}
	user := l.folder(UserScope, l.userDirs...)
	p := l.readProject(&resolver{scope: ProjectScope, network: ifExpired, progress: progress})
	if p.recordFolder >= 0 && (p.folder < 0 || p.recordFolder < p.folder) {
		l.set.Base, err = l.layer("", user.err(), user.files)
		review := &Review{Folder: l.dirs[p.recordFolder], Trust: Removed, Set: l.set, key: l.projectKey(p.recordFolder)}
		review.Changes = review.diff()
		return review, err
	}
	if p.folder < 0 {
		return nil, ErrNoProject
	}
	l.adopt(p.resolver)
	l.setRoot(l.root(p.folder, true), p.folder)
	if l.set.Base, err = l.layer("", errors.Join(user.err(), p.err()), user.files, p.files); err != nil {
		return nil, err
	}
	review := &Review{
		Folder:    l.dirs[p.folder],
		Trust:     l.trustOf(p, user.files, len(user.files) == 0),
		Additions: l.additions(user.files, p.files),
		Set:       l.set,
		key:       l.projectKey(p.folder),
		tops:      p.tops,
	}
	for _, f := range p.files {
		review.Files = appendNew(review.Files, f.name)
	}
	review.DropsBuiltin = len(user.files) == 0 && !slices.Contains(l.set.Base.Files, builtinPrefix+recommended)
	if len(p.removedStems()) > 0 {
		review.Trust = Changed
	}
	if review.Trust == Changed {
		review.Changes = review.diff()
	}
	return review, nil
}

// Approve records the bytes that were reviewed, whatever the files hold by now.
// For a config that was removed, it forgets the project.
func (r *Review) Approve() error {
	if r.Trust == Removed {
		_, err := TrustStore().Revoke(r.key)
		return err
	}
	return approve(r.key, r.tops, trust.Snapshot{})
}

func approve(key string, tops []projectFile, snapshot trust.Snapshot) error {
	var digests []string
	for _, top := range tops {
		digests = append(digests, top.digest())
		snapshot[top.stem] = top.sources()
	}
	return TrustStore().Approve(key, digests, snapshot)
}

func (f projectFile) sources() []trust.Source {
	sources := make([]trust.Source, len(f.files))
	for i, part := range f.files {
		text, _ := fileedit.DecodeText(part.data)
		sources[i] = trust.Source{Name: part.name, Text: string(text)}
	}
	return sources
}

// diff compares each file with the one of its name in the snapshot.
func (r *Review) diff() string {
	snapshot, _ := TrustStore().Snapshot(r.key) // a damaged one leaves the whole file to review
	before, after := map[string]string{}, map[string]string{}
	for _, stem := range stems {
		if old := snapshot[stem]; len(old) > 0 {
			// It may have been approved in another worktree.
			folder := filepath.Dir(old[len(old)-1].Name)
			for _, source := range old {
				if fspath.Dir(folder).Holds(source.Name) {
					source.Name = filepath.Join(r.Folder, source.Name[len(folder):])
				}
				before[source.Name] = source.Text
			}
		}
	}
	for _, top := range r.tops {
		for _, source := range top.sources() {
			after[source.Name] = source.Text
		}
	}
	return diffTexts(before, after)
}

// diffTexts compares two sets of files, each a map from name to text.
func diffTexts(before, after map[string]string) string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(names)
	var diff bytes.Buffer
	for _, name := range slices.Compact(names) {
		diff.WriteString(fileedit.Diff(name, []byte(before[name]), []byte(after[name])))
	}
	return diff.String()
}

// TrustWritten approves the project config at path, if it still holds content.
// It is for a file that runok wrote and showed in full, or changed while it was
// trusted. It fetches nothing, and approves no other file of the folder.
func TrustWritten(path string, content []byte) error {
	s, err := findSite(filepath.Dir(path))
	if err != nil {
		return err
	}
	p := s.readProject(&resolver{scope: ProjectScope, network: never})
	index := slices.IndexFunc(p.tops, func(top projectFile) bool { return filepath.Base(top.path) == filepath.Base(path) })
	if p.folder != 0 || index < 0 {
		return fmt.Errorf("%s is not a project's config", path)
	}
	if err := p.err(); err != nil {
		return err
	}
	top := p.tops[index]
	if !bytes.Equal(top.files[len(top.files)-1].data, content) {
		return fmt.Errorf("%s changed after it was written; %s", path, runTrust)
	}
	snapshot, _ := TrustStore().Snapshot(s.projectKey(0)) // a damaged one is replaced
	if snapshot == nil {
		snapshot = trust.Snapshot{}
	}
	return approve(s.projectKey(0), []projectFile{top}, snapshot)
}

// Revoke forgets the approvals of the project that holds dir, and returns its
// folder. It returns "" if there were none.
func Revoke(dir string) (string, error) {
	s, err := findSite(dir)
	if err != nil {
		return "", err
	}
	folder, _ := s.nearestConfig()
	for i := range s.dirs {
		if found, err := TrustStore().Revoke(s.projectKey(i)); found || err != nil {
			return s.projectKey(i), err
		}
		if i == folder {
			break
		}
	}
	return "", nil
}
