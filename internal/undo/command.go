package undo

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/undo/store"
)

// Command is `runok undo`.
type Command struct {
	// Dir is a folder of the project.
	Dir     string
	Out     io.Writer
	Console terminal.Console
	// Confirm asks the person. Without it, nothing is asked and no diff is shown.
	Confirm func(question string) bool
	// Secret reports whether the policy keeps a file's content from an agent.
	Secret      func(path string) bool
	Force, JSON bool

	masker masker
}

// entries reads the project's history, or that of the project which has the entry id.
func (c *Command) entries(id string) ([]*store.Entry, error) {
	var entries []*store.Entry
	var err error
	if id == "" {
		entries, err = history(c.Dir)
	} else if dir := store.Locate(fspath.Real(places.Undo.Dir()), id); dir != "" {
		entries, err = store.History(dir)
		entries = slices.DeleteFunc(slices.Clone(entries), func(e *store.Entry) bool { return e.ID != id })
	}
	if id != "" && len(entries) == 0 && err == nil {
		err = fmt.Errorf("no command has the ID %q; `runok undo --list` shows those that are kept", id)
	}
	return entries, err
}

// List prints the project's commands, newest first, or the one with an ID.
func (c *Command) List(id string) error {
	entries, err := c.entries(id)
	for _, e := range entries {
		if s := c.masker.summarize(e); c.JSON {
			err = errors.Join(err, json.NewEncoder(c.Out).Encode(s))
		} else {
			c.printSummary(s)
		}
	}
	if len(entries) == 0 && err == nil && !c.JSON {
		c.Console.Notef("no command's changes are kept for this project")
	}
	return err
}

// IDs returns what completes an ID, each with its command after a tab.
func IDs(dir string) (ids []string) {
	for _, s := range Undoable(dir, time.Time{}) {
		ids = append(ids, s.ID+"\t"+terminal.Shorten(terminal.Printable(s.Command), 60))
	}
	return ids
}

// Clear empties the store, for every project.
func (c *Command) Clear() error {
	top := places.Undo.Dir()
	switch {
	case top == "":
		return places.ErrNoHome
	case c.Confirm != nil && !c.Confirm("Forget what can be undone, in every project ("+terminal.Printable(Usage())+")?"):
		return errors.New("nothing was cleared")
	}
	entries, _ := store.Usage(top)
	if err := store.Clear(top); err != nil {
		return err
	}
	c.Console.Notef("forgot %s", terminal.Count(entries, "command"))
	return nil
}

// choose plans the entry with an ID, or else the newest that has something left to undo.
func (c *Command) choose(id string) (*store.Plan, error) {
	// An entry that can't be read may be the newest, so no other is taken for it.
	entries, err := c.entries(id)
	if err != nil && (id == "" || len(entries) == 0) {
		return nil, err
	}
	for _, e := range entries {
		if e.Undone() || id == "" && e.Undoes != "" {
			continue
		}
		if p, err := e.Plan(stagesAlike); err != nil || id != "" || p.Count(store.Reverted) < len(p.Steps) {
			return p, err
		}
	}
	if id != "" {
		return nil, fmt.Errorf("%s is undone already", id)
	}
	return nil, errors.New("there is nothing to undo in this project")
}

// outcome is the JSON of an undo, or of its preview.
type outcome struct {
	Summary
	// Applied is false for a preview, whose lists say what would happen.
	Applied  bool     `json:"applied"`
	Reverted []string `json:"reverted"`
	Kept     []string `json:"kept"`
	Failed   []string `json:"failed"`
	SavedAs  string   `json:"saved_as,omitempty"`
}

// Undo reverts a command's changes. With JSON and Confirm it only says what it would do.
func (c *Command) Undo(id string) error {
	p, err := c.choose(id)
	if err != nil {
		return err
	}
	if c.JSON && c.Confirm != nil {
		return json.NewEncoder(c.Out).Encode(c.outcomeOf(p))
	}
	if !c.JSON {
		c.printHeading(c.masker.summarize(p.Entry))
		c.printPlan(p)
	}
	if acts := p.Count(store.Ready) > 0 || c.Force && p.Count(store.Later) > 0; acts && c.Confirm != nil {
		if c.printDiffs(p); !c.Confirm("\nUndo this?") {
			return errors.New("nothing was undone; -y undoes without asking")
		}
	}
	progress := progress{Console: c.Console, shown: time.Now()}
	replaced, err := p.Revert(c.Force, progress.show)
	progress.end()
	if err != nil {
		return err
	}
	result := c.outcomeOf(p)
	result.Applied, result.Undone = true, len(result.Kept)+len(result.Failed) == 0
	if replaced != nil {
		result.SavedAs = replaced.ID
	}
	if c.JSON {
		err = json.NewEncoder(c.Out).Encode(result)
	} else if replaced != nil {
		c.printf("Reverted %s. To take that back, run: runok undo %s\n", terminal.Count(len(result.Reverted), "path"), replaced.ID)
	}
	if replaced != nil && unsavedNote(replaced) != "" {
		c.Console.Notef("%s", unsavedNote(replaced))
	}
	return errors.Join(err, shortfall(p, result))
}

func (c *Command) outcomeOf(p *store.Plan) outcome {
	o := outcome{Summary: c.masker.summarize(p.Entry), Reverted: []string{}, Kept: []string{}, Failed: []string{}}
	for _, step := range p.Steps {
		list := &o.Reverted
		switch {
		case step.Status == store.Lost:
			continue
		case step.Status == store.Later && !c.Force:
			list = &o.Kept
		case step.Status == store.Failed:
			list = &o.Failed
		}
		*list = append(*list, pathOf(p.Entry, step.Change))
	}
	return o
}

// shortfall names what an undo has left as it was.
func shortfall(p *store.Plan, o outcome) (err error) {
	if len(o.Kept) > 0 {
		err = fmt.Errorf("kept later work in %s; to overwrite it, run: runok undo --force %s", someOf(o.Kept, 3), p.ID)
	}
	for _, status := range [...]store.Status{store.Lost, store.Failed} {
		var paths []string
		var cause string
		for _, step := range slices.Backward(p.Steps) {
			if step.Status == status {
				if paths, cause = append(paths, pathOf(p.Entry, step.Change)), step.Unsaved; step.Err != nil {
					cause = step.Err.Error()
				}
			}
		}
		if slices.Reverse(paths); paths != nil {
			err = errors.Join(err, fmt.Errorf("can't bring back %s: %s", someOf(paths, 3), cause))
		}
	}
	return err
}

// progress speaks up once work has taken a while: in place on a terminal, else a line at a time.
type progress struct {
	terminal.Console
	shown   time.Time
	inPlace bool
}

func (p *progress) show(done, total int) {
	if p.inPlace && time.Since(p.shown) < 100*time.Millisecond || !p.inPlace && time.Since(p.shown) < time.Second {
		return
	}
	p.shown, p.inPlace = time.Now(), terminal.Is(p.Writer)
	if p.inPlace {
		_, _ = fmt.Fprintf(p, "\rrunok: undoing, %d%%", 100*done/total)
	} else {
		p.Notef("undoing, %d%%", 100*done/total)
	}
}

func (p *progress) end() {
	if p.inPlace {
		_, _ = fmt.Fprint(p, "\r\x1b[K")
	}
}
