package store

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"

	"golang.org/x/sys/unix"
)

// Finish ends the entry of a command that has ended, drops what it turned out
// not to need, and makes room for it. It returns nil if nothing was changed.
func Finish(spec Spec) (*Entry, error) {
	e, err := tidy(spec, true)
	// A recorder that could not get in has said so. Inside another sandbox there was none.
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.ENOTDIR) || errors.Is(err, fs.ErrPermission) {
		return nil, nil
	}
	if err != nil || len(e.Changes) == 0 {
		return nil, err
	}
	account(path.Dir(spec.Dir), e.folder(), MaxSize)
	return e, nil
}

// Unfinished returns the newest entry of a line that still waits for [Finish].
func Unfinished(dir, line string) (spec Spec, found bool) {
	const recent = 32
	ids := idsIn(dir)
	for _, id := range slices.Backward(ids[max(len(ids)-recent, 0):]) {
		if _, err := os.Stat(dir + "/" + id + "/" + sizeName); err == nil {
			continue
		}
		if e, err := read(Spec{Dir: dir, ID: id}); err == nil && e.Line == line {
			return e.Spec, true
		}
	}
	return Spec{}, false
}

// hold locks an entry against recorders. It is false while one has it open.
func hold(folder string) (release func(), held bool) {
	journal, err := os.Open(folder + "/" + journalName)
	if err != nil {
		return func() {}, errors.Is(err, fs.ErrNotExist)
	}
	return func() { journal.Close() }, lock(int(journal.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil
}

// tidy reads an entry, and prunes it unless it is still being written. justEnded
// says that the disk shows how the command left it.
func tidy(spec Spec, justEnded bool) (*Entry, error) {
	release, held := hold(spec.Dir + "/" + spec.ID)
	defer release()
	e, err := read(spec)
	if err != nil {
		return nil, err
	}
	d, err := openDisk()
	if err != nil {
		return nil, err
	}
	defer d.close()
	e.guessEnds(d, nil)
	e.findChanges()
	if !held {
		return e, nil
	}
	if justEnded {
		e.seal(d)
	}
	needed := map[string]bool{journalName: true}
	for _, c := range e.Changes {
		if !c.Undone {
			needed[c.Before.name()], needed[c.After.name()] = true, true
		}
	}
	for _, c := range e.paths {
		if c.unsealed && !c.Undone {
			needed[c.Before.name()] = true
		}
	}
	if len(e.Changes) == 0 && len(needed) == 1 {
		err = os.RemoveAll(e.folder())
		_ = os.Remove(e.Dir)
		return e, err
	}
	for name := range e.saved {
		if !needed[name] {
			_ = os.Remove(e.folder() + "/" + name)
		}
	}
	_ = os.WriteFile(e.folder()+"/"+sizeName, strconv.AppendInt(nil, measure(e.folder()), 10), 0o600)
	return e, nil
}

// seal takes the checkpoint that no recorder took, and keeps git's index as the
// command left it, to tell later staging from a mere refresh.
func (e *Entry) seal(d disk) {
	var records []byte
	for file, c := range e.paths {
		if c.unsealed && c.After.Kind != Unknown {
			records, c.unsealed, c.unsure = record{afterWord, file, c.After}.appendTo(records), false, false
		}
	}
	if len(e.Changes) > 0 && records != nil {
		_ = e.add(records)
	}
	for _, c := range e.Changes {
		if c.IsGitIndex() && c.After.Kind == File && c.Before.inode != c.After.inode && d.stateOf(c.Path).same(c.After) {
			_ = e.keepCopy(d, c.Path, c.After.name())
		}
	}
}

func (e *Entry) add(records []byte) error {
	journal, err := os.OpenFile(e.folder()+"/"+journalName, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = journal.Write(records)
	return errors.Join(err, journal.Close())
}

// keepCopy saves the content of file under a name, whatever its size.
func (e *Entry) keepCopy(d disk, file, name string) error {
	source, err := d.open(file)
	if err != nil {
		return err
	}
	defer source.Close()
	partial := e.folder() + "/partial"
	_ = os.Remove(partial)
	if err := fill(unix.AT_FDCWD, partial, source); err != nil {
		_ = os.Remove(partial)
		return err
	}
	return os.Rename(partial, e.folder()+"/"+name)
}

// Flush puts the journal, and the former content of some changes, on the disk itself.
func (e *Entry) Flush(changes ...*Change) {
	files := []string{e.folder() + "/" + journalName, e.folder()}
	for _, c := range changes {
		files = append(files, e.Content(c))
	}
	for _, name := range files {
		if file, err := os.Open(name); err == nil {
			_ = file.Sync()
			file.Close()
		}
	}
}
