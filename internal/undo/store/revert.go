package store

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
)

const ownerRights = 0o700

// reverting is a plan being carried out. Its recorder saves what it replaces.
type reverting struct {
	*Plan
	disk     disk
	recorder *Recorder
	force    bool
	// linked are the steps whose file is on its way back to another path, as the same inode.
	linked map[*Change]bool
	// opened has the modes of the folders that had to be opened to their owner.
	opened map[string]uint32
	// placed has a path that each saved content has been copied to.
	placed map[stamp]string
}

// Revert carries out the steps that are [Ready], and with force the [Later] ones,
// and sets their statuses. It returns the entry that holds what it replaced, if any.
// progress is called after each piece of work.
func (p *Plan) Revert(force bool, progress func(done, total int)) (*Entry, error) {
	d, err := openDisk()
	if err != nil {
		return nil, err
	}
	defer d.close()
	turn, err := os.Open(p.folder())
	if err != nil {
		return nil, err
	}
	defer turn.Close()
	if lock(int(turn.Fd()), unix.LOCK_EX|unix.LOCK_NB) != nil {
		return nil, fmt.Errorf("another runok is undoing %s", p.ID)
	}
	spec := Spec{Dir: p.Dir, ID: NewID(), Root: p.Root, Line: "runok undo " + p.ID, Undoes: p.ID}
	r := &reverting{
		Plan: p, disk: d, recorder: NewRecorder(spec, int(d)), force: force,
		linked: map[*Change]bool{}, opened: map[string]uint32{}, placed: map[stamp]string{},
	}
	r.openFolders()
	// The person may have taken their time to agree.
	p.assess(d)
	r.run(progress)
	_ = r.recorder.Close()
	if p.Count(Later)+p.Count(Failed) == 0 {
		_, _ = tidy(p.Spec, false)
	}
	return Finish(spec)
}

func (r *reverting) run(progress func(done, total int)) {
	inward := slices.DeleteFunc(slices.Clone(r.Steps), func(s *Step) bool { return s.Status != Ready && (s.Status != Later || !r.force) })
	outward := slices.Clone(inward)
	slices.Reverse(outward)
	phases := []struct {
		steps []*Step
		do    func(*Step) error
	}{{inward, r.secure}, {outward, r.clear}, {inward, r.restore}}
	done := 0
	for _, phase := range phases {
		for _, step := range phase.steps {
			if step.Status != Failed {
				r.try(step, phase.do(step))
			}
			done++
			progress(done, len(phases)*len(inward))
		}
	}
	for _, step := range inward {
		if step.Status != Failed {
			step.Status = Reverted
		}
	}
	r.closeFolders()
	var records []byte
	for _, step := range r.Steps {
		switch step.Status {
		case Reverted:
			records = record{restoredWord, step.Path, r.disk.stateOf(step.Path)}.appendTo(records)
		case Lost:
			records = record{restoredWord, step.Path, State{Kind: Unknown}}.appendTo(records)
		}
	}
	// Without these, the next look finds the same from the files themselves.
	_ = r.add(records)
}

func (r *reverting) try(step *Step, err error) {
	if err != nil {
		step.Status, step.Err = Failed, errors.New(cause(err))
	}
}

// openFolders lets the owner into each folder on the way to a step.
func (r *reverting) openFolders() {
	tried := map[string]bool{}
	var open func(dir string)
	open = func(dir string) {
		if tried[dir] || !fspath.Dir(r.Root).Holds(dir) && r.paths[dir] == nil {
			return
		}
		if tried[dir] = true; dir != "/" {
			open(path.Dir(dir))
		}
		if s := r.disk.stateOf(dir); s.Kind == Folder && s.Mode&ownerRights != ownerRights && r.setMode(dir, s.Mode|ownerRights) == nil {
			r.opened[dir] = s.Mode
		}
	}
	for _, step := range r.Steps {
		open(path.Dir(step.Path))
	}
}

// closeFolders gives folders their modes, the innermost first.
func (r *reverting) closeFolders() {
	for _, step := range r.Steps {
		if step.Status == Reverted && step.Before.Kind == Folder {
			r.opened[step.Path] = step.Before.Mode
		}
	}
	for _, dir := range slices.Backward(slices.Sorted(maps.Keys(r.opened))) {
		if s := r.disk.stateOf(dir); s.Kind == Folder && s.Mode != r.opened[dir] {
			if err, step := r.setMode(dir, r.opened[dir]), r.byChange[r.paths[dir]]; step != nil {
				r.try(step, err)
			}
		}
	}
}

func (r *reverting) setMode(file string, mode uint32) error {
	return r.recorder.Create(file, func() error {
		return r.disk.at(file, func(dir int, name string) error {
			if s, err := stateAt(dir, name); err != nil || s.Kind == Link {
				return unix.ESTALE
			}
			return unix.Fchmodat(dir, name, mode, 0)
		})
	})
}

// secure puts a moved file's content into the store, before its present name goes.
func (r *reverting) secure(s *Step) (err error) {
	if s.MovedTo == nil {
		return nil
	}
	switch from := s.MovedTo.Path; {
	case s.Before.Kind == Built:
		return r.within(s.Path, func(dir int, name string) error {
			return r.disk.at(from, func(fromDir int, fromName string) error { return unix.Renameat(fromDir, fromName, dir, name) })
		})
	case r.disk.stateOf(from).Kind != File:
		return errors.New("it was moved, and is gone from there; undo the later commands first")
	case r.Content(s.Change) == "":
		err = r.disk.at(from, func(dir int, name string) error {
			return unix.Linkat(dir, name, unix.AT_FDCWD, r.folder()+"/"+s.Before.name(), 0)
		})
		if r.linked[s.MovedTo] = err == nil; err != nil {
			err = r.keepCopy(r.disk, from, s.Before.name())
		}
	}
	if holder := r.byChange[s.MovedTo]; holder != nil {
		r.try(holder, err)
	}
	r.saved[s.Before.name()] = err == nil
	return err
}

// within is [disk.at] for a path whose folders may be missing.
func (r *reverting) within(file string, do func(dir int, name string) error) error {
	dir, err := r.disk.folder(path.Dir(file))
	if err == unix.ENOENT {
		dir, err = r.disk.stepTo(path.Dir(file), true, 0o777)
	}
	if err != nil {
		return err
	}
	defer unix.Close(dir)
	return do(dir, path.Base(file))
}

// clear removes what can't be replaced in one step.
func (r *reverting) clear(s *Step) error {
	now := r.disk.stateOf(s.Path)
	wantsFolder := s.Before.Kind == Folder || s.Before.Kind == Built
	if now.Kind == Absent || s.Before.Kind != Absent && wantsFolder == (now.Kind == Folder) {
		return nil
	}
	if now.Kind == Folder && r.force && s.Before.Kind != Absent {
		var inside []string
		r.disk.walk(s.Path, func(file string, _ State) bool {
			inside = append(inside, file)
			return true
		})
		for _, file := range slices.Backward(inside[1:]) {
			if err := r.remove(&Step{Change: &Change{Path: file}, Status: Later}); err != nil {
				return err
			}
		}
	}
	err := r.remove(s)
	switch {
	case !errors.Is(err, unix.ENOTEMPTY):
		return err
	case s.Before.Kind == Absent:
		// What it still holds is later work, or a build's.
		return nil
	}
	return errors.New("a folder with later files is in its place; --force removes it")
}

func (r *reverting) remove(s *Step) error {
	return r.replace(s, func() error {
		return r.disk.at(s.Path, func(dir int, name string) error {
			if now, _ := stateAt(dir, name); now.Kind == Folder {
				return unix.Unlinkat(dir, name, unix.AT_REMOVEDIR)
			}
			return unix.Unlinkat(dir, name, 0)
		})
	})
}

// replace saves what do destroys. Later work that can't be saved is not destroyed.
func (r *reverting) replace(s *Step, do func() error) error {
	if r.linked[s.Change] {
		return r.recorder.Create(s.Path, do)
	}
	now := r.disk.stateOf(s.Path)
	return r.recorder.Remove(s.Path, func() error {
		if s.Status == Later && now.Kind == File && !r.recorder.has(now.stamp) {
			return errors.New("its later work can't be saved; move it away first")
		}
		return do()
	})
}
