package store

import (
	"cmp"
	"strconv"
	"sync"
	"time"
)

// Spec says what to record, and where. Its paths are absolute and hold no links.
type Spec struct {
	// Dir is the project's folder in the store, and ID the entry's name in it.
	Dir, ID string
	// Trees are the folders whose files are saved.
	Trees []string
	// Root is the project's, and Line the command as typed.
	Root, Line string
	// Undoes is the entry that this one reverts, if any.
	Undoes string
}

// NewID names an entry by the time at which its command starts.
func NewID() string { return strconv.FormatInt(time.Now().UnixMicro(), 36) }

// A Recorder is told of each change before it is made. It stores nothing until
// the first. Several may write one entry. A nil one records nothing.
type Recorder struct {
	disk disk
	mu   sync.Mutex
	spec Spec
	// entry and journal are descriptors, or -1. known counts the journal's bytes
	// that this recorder wrote or read, and read is where it stopped reading.
	entry, journal int
	known, read    int64
	// seen has what each recorded path was at first, and old the inodes of those files.
	seen map[string]Kind
	old  map[uint64]bool
	// unsaved has, by inode, the files of before whose content is not saved, as
	// it still exists: they were only moved, linked or given another mode.
	unsaved map[uint64]record
	// touched are the paths since the last checkpoint. settled is what the
	// checkpoints found, and is nil until the recorder is detached.
	touched map[string]bool
	settled map[string]State
	quiet   *time.Timer
	folders map[string]bool
	// namesakes has the paths of each file that has several.
	namesakes map[uint64][]string
	copied    int64
	failure   error
	closed    bool
}

// NewRecorder takes a descriptor of the root folder, which stays the caller's.
func NewRecorder(spec Spec, root int) *Recorder {
	return &Recorder{
		disk: disk(root), spec: spec, entry: -1, journal: -1,
		seen: map[string]Kind{}, old: map[uint64]bool{}, unsaved: map[uint64]record{},
		touched: map[string]bool{}, folders: map[string]bool{},
	}
}

// Record gives work a recorder, and closes it. No checkpoint is taken.
func Record(spec Spec, work func(*Recorder)) error {
	d, err := openDisk()
	if err != nil {
		return err
	}
	defer d.close()
	r := NewRecorder(spec, int(d))
	work(r)
	r.release()
	return r.failure
}

// Create makes a change that destroys nothing: it creates file.
func (r *Recorder) Create(file string, do func() error) error {
	return r.around(do, func() { r.note(file) })
}

// CreateNew is Create for a caller who has just seen that nothing lies at file.
func (r *Recorder) CreateNew(file string, do func() error) error {
	return r.around(do, func() {
		if r.covers(file) {
			r.noteAs(file, State{Kind: Absent})
		}
	})
}

// Link gives the file at from the further name to.
func (r *Recorder) Link(from, to string, do func() error) error {
	return r.around(do, func() {
		if s, ok := r.note(from); ok && !r.covers(to) {
			r.copy(from, s)
		}
		r.note(to)
	})
}

// SetMode changes the mode of file.
func (r *Recorder) SetMode(file string, do func() error) error {
	return r.around(do, func() { r.noteEveryName(file) })
}

// Write opens file for writing, which may create it, or truncates it.
func (r *Recorder) Write(file string, do func() error) error {
	return r.around(do, func() {
		if s, ok := r.noteEveryName(file); ok {
			r.copy(file, s)
		}
	})
}

// Remove takes the name file away.
func (r *Recorder) Remove(file string, do func() error) error {
	return r.Move("", file, false, do)
}

// Move renames from to to, which is replaced unless the two are exchanged.
func (r *Recorder) Move(from, to string, exchange bool, do func() error) error {
	giveBack := func() {}
	return r.around(func() error {
		err := do()
		if err != nil {
			giveBack()
		}
		return err
	}, func() {
		if exchange {
			r.noteMove(to, from)
		} else if s, ok := r.note(to); ok && !r.isAlso(from, s) {
			giveBack = r.take(to, s)
		}
		if from != "" {
			r.noteMove(from, to)
		}
	})
}

// isAlso reports whether file is the one in state s. Renaming a file onto itself replaces nothing.
func (r *Recorder) isAlso(file string, s State) bool {
	return file != "" && s.Kind == File && r.disk.stateOf(file).same(s)
}

// around keeps a checkpoint from falling between a record and its change.
func (r *Recorder) around(do func() error, prepare func()) error {
	if r == nil {
		return do()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.closed {
		prepare()
	}
	return do()
}

// note records what lies at file, if this is its first change. It is false for
// a file that is not covered.
func (r *Recorder) note(file string) (s State, covered bool) {
	if !r.covers(file) {
		return s, false
	}
	if s = r.disk.stateOf(file); r.skips(file, s) {
		return s, false
	}
	return s, r.noteAs(file, s)
}

func (r *Recorder) noteAs(file string, s State) bool {
	if last, ok := r.settled[file]; ok && !r.touched[file] && !last.same(s) {
		// Someone else has changed it since, and that is now the work to save.
		r.startAnother()
	}
	if err := r.follow(); err != nil {
		r.failure = cmp.Or(r.failure, err)
		return false
	}
	if _, seen := r.seen[file]; !seen {
		before := record{beforeWord, file, s}
		if !r.write(before.appendTo(nil)) {
			return false
		}
		r.learn(before)
	}
	r.touched[file] = true
	if r.quiet != nil {
		r.quiet.Reset(quietTime)
	}
	return true
}

func (r *Recorder) learn(about record) {
	_, seen := r.seen[about.path]
	switch {
	case about.word == unsavedWord:
		delete(r.unsaved, about.inode)
	case about.word == beforeWord && !seen:
		r.seen[about.path] = about.Kind
		if _, known := r.unsaved[about.inode]; about.Kind == File && !known {
			r.unsaved[about.inode], r.old[about.inode] = about, true
		}
	}
}

// noteEveryName is for a change that shows under each of a file's hard links.
func (r *Recorder) noteEveryName(file string) (s State, covered bool) {
	s, covered = r.note(file)
	if !covered || !r.old[s.inode] || s.Kind != File || s.names == 1 {
		return s, covered
	}
	if r.namesakes == nil {
		r.namesakes = map[uint64][]string{}
		for _, tree := range r.spec.Trees {
			r.disk.walk(tree, func(other string, s State) bool {
				if s.Kind == File && s.names > 1 {
					r.namesakes[s.inode] = append(r.namesakes[s.inode], other)
				}
				return !r.skips(other, s)
			})
		}
	}
	for _, other := range r.namesakes[s.inode] {
		r.note(other)
	}
	return s, true
}

// noteMove records each path below from, and its counterpart. Content is saved
// only if it leaves the covered folders.
func (r *Recorder) noteMove(from, to string) {
	leaves, arrives := r.covers(from), r.covers(to)
	if !leaves && !arrives {
		return
	}
	stays := arrives && (r.disk.stateOf(from).Kind != Folder || r.coversAllIn(to))
	r.disk.walk(from, func(file string, s State) bool {
		if leaves && r.skips(file, s) || !leaves && s.Kind == Folder && r.isBuilt(file) {
			s.Kind = Built
		}
		if leaves && r.noteAs(file, s) && !stays {
			r.copy(file, s)
		}
		if target := to + file[len(from):]; stays || arrives && s.Kind == Built {
			r.noteAs(target, r.disk.stateOf(target))
		}
		return s.Kind == Folder && (leaves || stays)
	})
}
