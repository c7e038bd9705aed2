package audit

import (
	"cmp"
	"container/heap"
	"hash/maphash"
	"time"

	"github.com/runok/runok/schema"
)

// maxWindow is how many records a query holds on to. The log is in time order
// but for racing writers and a clock that was set back, so this is ample to
// sort it, and for an ask to meet its approval.
const maxWindow = 20_000

// A key is the hash of what a later record knows its decision by.
type key uint64

// slot stands for a record in a [window].
type slot struct {
	place
	time     time.Time
	approved bool
	ending   *Ending
	// keys are those under which the window's open holds it.
	keys []key
}

// window keeps the newest records of a stream, in a heap with the oldest on top.
type window struct {
	slots    []*slot
	capacity int
	// open has the decisions that may yet be approved, or be told how they ended.
	open map[key]*slot
	seed maphash.Seed
}

func newWindow(capacity int) *window {
	return &window{capacity: capacity, open: map[key]*slot{}, seed: maphash.MakeSeed()}
}

func (w *window) callKey(e *Entry) key {
	return key(maphash.Comparable(w.seed, [...]string{"call", e.call()}))
}

// lineKeys gives the better key first: a client may spell the folder another way.
func (w *window) lineKeys(e *Entry) []key {
	return []key{
		key(maphash.Comparable(w.seed, [...]string{e.Command(), e.Cwd(), "here"})),
		key(maphash.Comparable(w.seed, [...]string{e.Command()})),
	}
}

// notice must see every record. An approval belongs to the last decision on its
// call, if that was an ask, and an ending to the last that let its line run.
func (w *window) notice(e *Entry) {
	switch e.Kind {
	case Approval:
		if ask := w.open[w.callKey(e)]; ask != nil {
			ask.approved = true
		}
	case Decision:
		delete(w.open, w.callKey(e))
		for _, k := range w.lineKeys(e) {
			delete(w.open, k)
		}
	case Ran:
		for _, k := range w.lineKeys(e) {
			if decision := w.open[k]; decision != nil && decision.ending == nil {
				decision.ending = e.Ending
				return
			}
		}
	}
}

// add puts a record in, and takes the oldest out if that is one too many.
func (w *window) add(e *Entry, at place) (oldest slot, full bool) {
	s := &slot{place: at, time: e.Time}
	if e.Kind == Decision && e.Action != schema.Deny {
		s.keys = w.lineKeys(e)
	}
	if e.Kind == Decision && e.Action == schema.Ask && e.call() != "" {
		s.keys = append(s.keys, w.callKey(e))
	}
	for _, k := range s.keys {
		w.open[k] = s
	}
	heap.Push(w, s)
	if w.Len() <= w.capacity {
		return slot{}, false
	}
	return w.takeOldest(), true
}

func (w *window) takeOldest() slot {
	s := heap.Pop(w).(*slot)
	for _, k := range s.keys {
		if w.open[k] == s {
			delete(w.open, k)
		}
	}
	return *s
}

func (w *window) Len() int      { return len(w.slots) }
func (w *window) Swap(i, j int) { w.slots[i], w.slots[j] = w.slots[j], w.slots[i] }
func (w *window) Push(s any)    { w.slots = append(w.slots, s.(*slot)) }

func (w *window) Less(i, j int) bool {
	a, b := w.slots[i], w.slots[j]
	return cmp.Or(a.time.Compare(b.time), cmp.Compare(a.file, b.file), cmp.Compare(a.offset, b.offset)) < 0
}

func (w *window) Pop() any {
	last := w.slots[len(w.slots)-1]
	w.slots = w.slots[:len(w.slots)-1]
	return last
}
