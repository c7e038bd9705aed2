package store

import (
	"bytes"
	"io"
	"os"
	"slices"
)

// Status is how a change stands now.
type Status int

// The statuses.
const (
	// Ready is a path that is as the command left it.
	Ready Status = iota
	// Reverted is one that is as it was before.
	Reverted
	// Later is one that has been changed since.
	Later
	// Lost is one whose former content is not saved.
	Lost
	// Failed is one that an undo tried, and could not revert.
	Failed
)

// A Step is a change that is not undone yet.
type Step struct {
	*Change
	Now    State
	Status Status
	// Err is the cause of [Failed].
	Err error
}

// A Plan is an entry held against the disk.
type Plan struct {
	*Entry
	Steps []*Step

	// alike reports whether two of git's index files stage the same.
	alike func(c *Change, index, other string) bool
	// standsFor has the file that each restored one took the place of.
	standsFor map[stamp]stamp
	byChange  map[*Change]*Step
}

// Plan looks at each path that is left to revert.
func (e *Entry) Plan(alike func(c *Change, index, other string) bool) (*Plan, error) {
	d, err := openDisk()
	if err != nil {
		return nil, err
	}
	defer d.close()
	p := &Plan{Entry: e, alike: alike, standsFor: map[stamp]stamp{}, byChange: map[*Change]*Step{}}
	for _, later := range e.later {
		for _, c := range later.paths {
			if c.Undone && c.restored.Kind == File {
				p.standsFor[c.restored.stamp] = c.Before.stamp
			} else if !c.Undone && c.Before.Kind == File && c.After.Kind == File && later.sameContent(c) {
				p.standsFor[c.After.stamp] = c.Before.stamp
			}
		}
	}
	for _, c := range e.Changes {
		if !c.Undone {
			p.byChange[c] = &Step{Change: c}
			p.Steps = append(p.Steps, p.byChange[c])
		}
	}
	p.assess(d)
	return p, nil
}

// Count returns how many steps have a status.
func (p *Plan) Count(status Status) (count int) {
	for _, step := range p.Steps {
		if step.Status == status {
			count++
		}
	}
	return count
}

func (p *Plan) assess(d disk) {
	for _, step := range p.Steps {
		step.Now = d.stateOf(step.Path)
		step.Status = p.statusOf(d, step)
	}
	// The two ends of a move go back together, or not at all.
	for spread := true; spread; {
		spread = false
		for _, from := range p.Steps {
			to := p.byChange[from.MovedTo]
			if to == nil || from.Status == Reverted {
				continue
			}
			held := from.Status == Later || to.Status == Later || to.Now.Kind == Absent
			for _, end := range [...]*Step{from, to} {
				if held && end.Status == Ready {
					end.Status, spread = Later, true
				}
			}
		}
	}
}

func (p *Plan) statusOf(d disk, s *Step) Status {
	switch {
	case p.isAsBefore(d, s):
		return Reverted
	case s.Unsaved != "":
		return Lost
	case s.Now.Kind == Absent && p.onlyMode(s):
		return Later
	case s.Now.Kind == Absent, s.Now.Kind == Unknown, p.isAsLeft(s) && !s.unsure && !p.isSharedWithLater(s):
		return Ready
	}
	return Later
}

// onlyMode reports whether the former content of a file is nowhere but in its place.
func (p *Plan) onlyMode(s *Step) bool {
	return s.Before.Kind == File && s.MovedTo == nil && p.Content(s.Change) == ""
}

func (p *Plan) isAsBefore(d disk, s *Step) bool {
	before, now := s.Before, s.Now
	switch {
	case before.Kind == Built:
		return now.inode == before.inode
	case before.Kind != File || now.Kind != File || before.Mode != now.Mode:
		return before.same(now)
	case p.Content(s.Change) != "":
		return before.Size == now.Size && sameBytes(d, p.Content(s.Change), s.Path)
	}
	return s.Unsaved == "" && now.inode == before.inode || p.leadsTo(now.stamp, before.stamp)
}

func (p *Plan) isAsLeft(s *Step) bool {
	after, now := s.After, s.Now
	switch {
	case after.Kind == Unknown:
		return now.ctime <= p.written.Add(clockSlack).UnixNano()
	case now.Kind == Folder && s.Before.Kind == Folder:
		// An undo opens folders to their owner while it works, and may have made this one.
		return after.Kind != Folder || now.Mode|ownerRights == after.Mode|ownerRights
	case after.Kind != now.Kind:
		return false
	case now.Kind == Folder:
		return true
	case now.Kind != File:
		return after.same(now)
	case after.Mode == now.Mode && p.leadsTo(now.stamp, after.stamp):
		return true
	}
	return s.IsGitIndex() && p.content(after) != "" && p.alike(s.Change, p.content(after), s.Path)
}

// leadsTo reports whether now has the content of then, by way of later undos.
func (p *Plan) leadsTo(now, then stamp) bool {
	for range len(p.later) + 1 {
		if now == then {
			return true
		}
		now = p.standsFor[now]
	}
	return false
}

// isSharedWithLater finds a file that a later command wrote before this one ended.
func (p *Plan) isSharedWithLater(s *Step) bool {
	return s.After.Kind == File && slices.ContainsFunc(p.later, func(later *Entry) bool {
		c := later.paths[s.Path]
		return c != nil && !c.Undone && later.Undoes == "" && c.After.stamp == s.After.stamp && c.Before.stamp != c.After.stamp
	})
}

func sameBytes(d disk, saved, file string) bool {
	a, err := os.Open(saved)
	if err != nil {
		return false
	}
	defer a.Close()
	b, err := d.open(file)
	if err != nil {
		return false
	}
	defer b.Close()
	chunkA, chunkB := make([]byte, 16<<10), make([]byte, 16<<10)
	for {
		n, end := io.ReadFull(a, chunkA)
		m, _ := io.ReadFull(b, chunkB)
		if same := bytes.Equal(chunkA[:n], chunkB[:m]); !same || end != nil {
			return same && (end == io.EOF || end == io.ErrUnexpectedEOF)
		}
	}
}
