package config

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"

	"github.com/runok/runok/internal/trust"
)

// project is the config that a working directory supplies, and what the user
// approved there.
type project struct {
	// folder indexes the site's dirs; -1 if there is no config.
	folder int
	tops   []projectFile
	*resolver

	// recordFolder is the nearest folder with an approval, or -1. It is not
	// folder if a config was removed, or a new one hides it.
	recordFolder int
	record       *trust.Record
	recordErr    error
	// trusted is true if every file is as it was once approved.
	trusted bool
}

// projectFile is approved on its own, since a new worktree has no runok.local.yml.
type projectFile struct {
	topFile
	// files are all that it extends, and itself.
	files []*file
}

// digest covers the bytes of the files. A pack counts by name, so that
// upgrading runok doesn't end the trust.
func (f projectFile) digest() string {
	hash := sha256.New()
	hash.Write([]byte(f.stem + "\x00"))
	for _, part := range f.files {
		if part.config == nil {
			hash.Write([]byte(part.name + "\x00"))
		} else {
			hash.Write([]byte("file\x00"))
			hash.Write(part.sum())
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// readProject uses the network only as r allows. Fetching would change what was
// approved, so even a trusted project leaves that to `runok trust`. A maxSize in
// r holds only for a project that was never trusted.
func (s *site) readProject(r *resolver) *project {
	p := &project{resolver: r, recordFolder: -1}
	var tops []topFile
	p.folder, tops = s.nearestConfig()
	own := s.findRecords(p)
	if own != nil {
		r.maxSize = 0
	}
	var all []*file
	for _, top := range tops {
		r.files = nil
		r.top(top.path)
		r.warnOfTwin(top)
		p.tops, all = append(p.tops, projectFile{top, r.files}), append(all, r.files...)
	}
	r.files = all
	p.trusted = own != nil && r.err() == nil &&
		!slices.ContainsFunc(p.tops, func(f projectFile) bool { return !slices.Contains(own.Digests, f.digest()) })
	return p
}

// findRecords notes the nearest record in p, and returns that of p's own folder.
func (s *site) findRecords(p *project) (own *trust.Record) {
	store := TrustStore()
	if !usable(store.Dir) {
		return nil
	}
	for i := range s.dirs {
		if i != p.folder && p.recordFolder >= 0 {
			continue
		}
		record, err := store.Record(s.projectKey(i))
		if p.recordFolder < 0 && (record != nil || err != nil) {
			p.recordFolder, p.record, p.recordErr = i, record, err
		}
		if i == p.folder {
			own = record
		}
	}
	return own
}

// removedStems returns the approved files that are gone.
func (p *project) removedStems() []string {
	if p.record == nil || p.folder >= 0 && p.recordFolder > p.folder {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(p.record.Files), func(stem string) bool {
		return p.recordFolder == p.folder && slices.ContainsFunc(p.tops, func(f projectFile) bool { return f.stem == stem })
	})
}

// broken returns the mistakes in the files that could be read.
func (p *project) broken() error { return errors.Join(p.errs...) }
