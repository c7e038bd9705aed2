package install

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/places"
)

// Plan is a set of edits to show before any is made. After the first error it
// is good for nothing.
type Plan struct {
	home                       string
	changes                    []*Change
	uninstalls, needsUndoStore bool
	err                        error
}

// Change is the text of one file, now and as planned. Nil means no file.
type Change struct {
	Path          string
	Before, After []byte

	encoding fileedit.Encoding
	// record is what an earlier init left of this file, or nil.
	record *record
	moved  map[string][]string
	// kept marks a file that stays after an uninstall, and so has no record.
	kept bool
}

// NewPlan returns a plan that changes nothing yet.
func NewPlan(home string) *Plan { return &Plan{home: home} }

// Install plans to put runok in front of a client.
func (p *Plan) Install(c *Client, s Site) { c.install(p, s) }

// Uninstall plans to give a client its settings back.
func (p *Plan) Uninstall(c *Client, s Site) {
	p.uninstalls = true
	c.remove(p, s)
}

// EditConfig plans an edit of a runok.yml, which is the user's from then on.
// edit gets nil for a missing file.
func (p *Plan) EditConfig(path string, edit func(old []byte) ([]byte, error)) {
	c := p.change(path)
	edited, err := edit(c.After)
	p.fail(path, err)
	c.After, c.kept = edited, true
}

// Changes returns the files that would change.
func (p *Plan) Changes() ([]*Change, error) {
	if p.err != nil {
		return nil, p.err
	}
	return slices.DeleteFunc(slices.Clone(p.changes), func(c *Change) bool { return same(c.Before, c.After) }), nil
}

func same(a, b []byte) bool { return (a == nil) == (b == nil) && bytes.Equal(a, b) }

// Apply makes the changes in order, and returns the backups that it made.
func (p *Plan) Apply() (backups []string, err error) {
	changes, err := p.Changes()
	if err != nil {
		return nil, err
	}
	// A client may have saved its settings while the person read the diff.
	for _, c := range changes {
		if now, _, err := readText(c.Path); err != nil || !same(now, c.Before) {
			return nil, fmt.Errorf("%s has changed since it was read; nothing was written, so run this again", c.Path)
		}
	}
	if p.needsUndoStore {
		if err := os.MkdirAll(places.Undo.In(p.home), 0o700); err != nil {
			return nil, err
		}
	}
	var made []string
	for _, c := range changes {
		if c.Before != nil && !c.asInitLeftIt() {
			backup, err := fileedit.Backup(c.Path)
			if err != nil {
				return backups, err
			}
			backups = append(backups, backup)
		}
		if err := p.apply(c); err != nil {
			return backups, err
		}
		if c.After == nil && c.record != nil {
			made = append(made, c.record.Folders...)
		}
	}
	// Inner folders go first, and one that holds anything stays.
	slices.Sort(made)
	for _, dir := range slices.Backward(made) {
		_ = os.Remove(dir)
	}
	return backups, nil
}

func (p *Plan) apply(c *Change) (err error) {
	if !p.uninstalls && !c.kept {
		if err := c.nextRecord().save(p.home); err != nil {
			return err
		}
	}
	if c.After == nil {
		err = os.Remove(c.Path)
	} else {
		err = fileedit.Write(c.Path, c.encoding.Encode(c.After), 0o644)
	}
	if err == nil && p.uninstalls && c.record != nil {
		err = os.Remove(recordPath(p.home, c.Path))
	}
	return err
}

func (p *Plan) fail(path string, err error) {
	if p.err != nil || err == nil {
		return
	}
	if p.err = err; !strings.Contains(err.Error(), path) {
		p.err = fmt.Errorf("%s: %w", path, err)
	}
}

func readText(path string) ([]byte, fileedit.Encoding, error) {
	data, err := settings.ReadFile(path)
	if err != nil {
		if settings.IsMissing(err) {
			err = nil
		}
		return nil, fileedit.Encoding{}, err
	}
	decoded, encoding := fileedit.DecodeText(data)
	return append([]byte{}, decoded...), encoding, nil
}

func (p *Plan) change(path string) *Change {
	for _, c := range p.changes {
		if c.Path == path {
			return c
		}
	}
	before, encoding, err := readText(path)
	p.fail(path, err)
	record, err := loadRecord(p.home, path)
	p.fail(recordPath(p.home, path), err)
	p.changes = append(p.changes, &Change{Path: path, Before: before, After: before, encoding: encoding, record: record})
	return p.changes[len(p.changes)-1]
}

// text returns a file as planned so far.
func (p *Plan) text(path string) string { return string(p.change(path).After) }
func (p *Plan) write(path, text string) { p.change(path).After = append([]byte{}, text...) }
func (p *Plan) delete(path string)      { p.change(path).After = nil }

func (p *Plan) editJSON(path string, edit func(*settings.Document)) {
	d := settings.Edit(p.text(path))
	before, _ := d.Text()
	edit(d)
	after, err := d.Text()
	if p.fail(path, err); after != before {
		p.write(path, after)
	}
}

// restoreJSON goes back to the text before init if nobody has edited the file
// since. Otherwise it undoes init's edits one by one, and keeps the others.
func (p *Plan) restoreJSON(path string, dropHooks func(*settings.Document)) {
	c := p.change(path)
	if c.asInitLeftIt() {
		if p.delete(path); c.record.Before != nil {
			p.write(path, *c.record.Before)
		}
	}
	if c.After == nil {
		return
	}
	p.editJSON(path, func(d *settings.Document) {
		if c.record != nil {
			putBack(d, c.record.Moved)
		}
		dropHooks(d)
	})
}
