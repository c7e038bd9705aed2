package config

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

// Outcome is what updating did to one remote preset.
type Outcome uint8

// The outcomes of an [Update].
const (
	UpToDate Outcome = iota
	// Refetched has new content under the same reference.
	Refetched
	// Upgraded has a newer version, which the config now names.
	Upgraded
	Skipped
	Failed
)

// Update reports on one remote preset.
type Update struct {
	Reference string
	Outcome   Outcome
	// Detail is the new reference or commit, or why it was skipped or failed.
	Detail string
	// PassedOver says why each newer version was not taken.
	PassedOver []string
	Diff       string
}

// Progress is told of each preset before and after its update. Total grows
// when a preset turns out to extend others.
type Progress struct {
	Start func(reference string, number, total int)
	Done  func(Update)
}

// ownFiles resolves, without the network, the configs that a request would
// load. untrusted is the project's, if it is not among the others.
func ownFiles(req Request) (obeyed, untrusted *resolver, err error) {
	l, err := newLoader(req.Dir, never)
	if err != nil {
		return nil, nil, err
	}
	if req.File != "" {
		path, err := absolute(req.File)
		r := &resolver{scope: NamedScope}
		r.top(path)
		return r, &resolver{}, err
	}
	r := l.folder(UserScope, l.userDirs...)
	p := l.readProject(&resolver{scope: ProjectScope})
	if !p.trusted {
		return r, p.resolver, nil
	}
	r.files, r.remotes = append(r.files, p.files...), append(r.remotes, p.remotes...)
	return r, &resolver{}, nil
}

// LocalFiles returns the user's and the project's config files and the local
// files that they extend, valid or not. It fails only if req.File can't be read.
func LocalFiles(req Request) ([]string, error) {
	obeyed, untrusted, err := ownFiles(req)
	if err != nil {
		return nil, err
	}
	if req.File != "" && len(obeyed.files) == 0 {
		return nil, obeyed.err()
	}
	var paths []string
	seen := map[fileID]bool{{}: true}
	for _, f := range append(obeyed.files, untrusted.files...) {
		if f.clone == nil && !seen[f.id] {
			paths, seen[f.id] = append(paths, f.path), true
		}
	}
	return paths, nil
}

// UpdatePresets fetches each remote preset anew, and moves version tags in local
// files to the newest that loads. The error is about the config, not a preset.
func UpdatePresets(req Request, progress Progress) error {
	obeyed, untrusted, err := ownFiles(req)
	if err != nil {
		return err
	}
	queue := obeyed.remotes
	// What a remote preset extends is known only once it has been updated.
	queue = slices.DeleteFunc(queue, func(entry remoteEntry) bool { return entry.from.clone != nil })
	done := map[string]bool{}
	for i := 0; i < len(queue) && i < maxFiles; i++ {
		entry := queue[i]
		progress.Start(redact(entry.Value), i+1, len(queue))
		update, current := updatePreset(entry)
		progress.Done(update)
		done[entry.Value] = true
		if current == nil {
			continue
		}
		for _, nested := range current.read(never).remotes {
			if nested.from.clone.dir == current.dir && !done[nested.Value] {
				queue, done[nested.Value] = append(queue, nested), true
			}
		}
	}
	for _, entry := range untrusted.remotes {
		if !done[entry.Value] {
			progress.Done(Update{Reference: redact(entry.Value), Outcome: Skipped, Detail: "the project's config is not trusted; " + runTrust})
		}
	}
	if len(queue) == 0 {
		return errors.Join(obeyed.errs...)
	}
	return nil
}

// updatePreset returns the clone that the entry stands for afterwards, if any.
func updatePreset(entry remoteEntry) (Update, *clone) {
	update := Update{Reference: redact(entry.Value)}
	current, err := update.run(entry)
	if err != nil {
		update.Outcome, update.Detail = Failed, err.Error()
	}
	return update, current
}

func (u *Update) run(entry remoteEntry) (*clone, error) {
	c, err := cloneNamed(entry.Value)
	if err != nil {
		return nil, err
	}
	if c.ref.isCommit() && c.entry() != nil {
		u.Outcome, u.Detail = Skipped, "pinned to a commit"
		return c, nil
	}
	before := c.texts()
	if entry.from.clone == nil {
		newer, err := u.newerVersion(c)
		if err != nil {
			return nil, err
		}
		if newer != nil {
			u.Outcome, u.Detail, u.Diff = Upgraded, newer.ref.String(), diffTexts(before, newer.texts())
			return newer, rewriteEntry(entry, newer.ref.text)
		}
	}
	previous, _ := c.metadata()
	var unusable *unusableError
	if err := c.fetch(always); errors.As(err, &unusable) && c.entry() != nil {
		return c, fmt.Errorf("the cached copy is kept, as the new revision cannot be loaded: %w", err)
	} else if err != nil {
		return nil, err
	}
	if now, _ := c.metadata(); now.ResolvedSHA != previous.ResolvedSHA {
		u.Outcome, u.Detail, u.Diff = Refetched, fmt.Sprintf("commit %.12s", now.ResolvedSHA), diffTexts(before, c.texts())
	}
	return c, nil
}

func cloneNamed(text string) (*clone, error) {
	ref, err := parseReference(text)
	if err != nil {
		return nil, err
	}
	return cloneOf(ref)
}

// newerVersion fetches the newest version that c may move to and that loads.
func (u *Update) newerVersion(c *clone) (*clone, error) {
	if _, _, ok := parseTag(c.ref.revision); !ok {
		return nil, nil
	}
	presets := filepath.Dir(c.dir)
	if err := os.MkdirAll(presets, 0o700); err != nil {
		return nil, err
	}
	listing, err := git(presets, "ls-remote", "--tags", "--heads", "--refs", "--", c.ref.url)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, field := range strings.Fields(listing) {
		if parts := strings.SplitN(field, "/", 3); len(parts) == 3 {
			names = append(names, parts[2])
		}
	}
	for _, tag := range newerTags(c.ref.revision, names) {
		candidate, err := cloneNamed(strings.TrimSuffix(c.ref.text, c.ref.revision) + tag)
		if err != nil {
			return nil, err
		}
		var unusable *unusableError
		if err = candidate.fetch(always); err != nil && !errors.As(err, &unusable) {
			return nil, err
		}
		if err == nil {
			err = candidate.read(ifMissing).err()
		}
		if err == nil {
			return candidate, nil
		}
		u.PassedOver = append(u.PassedOver, tag+": "+firstLine(err))
	}
	return nil, nil
}

func parseTag(tag string) (prefixed bool, v version, ok bool) {
	digits, prefixed := strings.CutPrefix(tag, "v")
	v, ok = parseVersion(digits)
	return prefixed, v, ok
}

// newerTags returns the names of the same shape as current that are newer, the
// newest first. Only a bare major version may move to another major.
func newerTags(current string, names []string) []string {
	prefixed, from, _ := parseTag(current)
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		hasPrefix, v, ok := parseTag(name)
		return !ok || hasPrefix != prefixed || len(v) != len(from) || len(v) > 1 && v[0] != from[0] || slices.Compare(v, from) <= 0
	})
	slices.SortFunc(names, func(a, b string) int {
		_, first, _ := parseTag(a)
		_, second, _ := parseTag(b)
		return slices.Compare(second, first)
	})
	return slices.Compact(names)
}

// texts returns the clone's own config files, by their paths in the repository.
func (c *clone) texts() map[string]string {
	texts := map[string]string{}
	for _, f := range c.read(never).files {
		if fspath.Dir(c.dir).Holds(f.path) {
			text, _ := fileedit.DecodeText(f.data)
			texts[f.path[len(c.dir)+1:]] = string(text)
		}
	}
	return texts
}

// rewriteEntry replaces one entry of extends, and no other text of its file. It
// reads the file again, since another of its entries may have been replaced.
func rewriteEntry(entry remoteEntry, replacement string) error {
	path := entry.from.path
	data, _, err := readFile(path)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", path, err)
	}
	config, _, _ := schema.Decode(path, data) // other mistakes don't matter here
	if index := slices.IndexFunc(config.Extends, func(text schema.Text) bool { return text.Value == entry.Value }); index >= 0 {
		text, encoding := fileedit.DecodeText(data)
		pos := config.Extends[index].Pos
		start := fileedit.Offset(text, pos.Line, pos.Col)
		data = encoding.Encode(slices.Concat(text[:start], bytes.Replace(text[start:], []byte(entry.Value), []byte(replacement), 1)))
		if config, _, _ = schema.Decode(path, data); index < len(config.Extends) && config.Extends[index].Value == replacement {
			return fileedit.Write(path, data, 0o644)
		}
	}
	return fmt.Errorf("cannot rewrite %s; change the entry to %s by hand", entry.Pos, redact(replacement))
}
