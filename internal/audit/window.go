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

// slot stands for a record in a [window].
type slot struct {
	place
	time     time.Time
	call     uint64
	approved bool
}

// window keeps the newest records of a stream, in a heap with the oldest on top.
type window struct {
	slots    []*slot
	capacity int
	// asks are the slots that may yet be approved, by the hash of their call.
	asks  map[uint64]*slot
	seed  maphash.Seed
	spare *slot
}

func newWindow(capacity int) *window {
	return &window{capacity: capacity, asks: map[uint64]*slot{}, seed: maphash.MakeSeed()}
}

// notice must see every record. An approval belongs to the last decision on its
// call, and only if that was an ask.
func (w *window) notice(e *Entry) {
	if len(w.asks) == 0 || (e.Kind != Decision && e.Kind != Approval) {
		return
	}
	call := maphash.String(w.seed, e.call())
	if ask := w.asks[call]; ask != nil {
		ask.approved = e.Kind == Approval
		delete(w.asks, call)
	}
}

// add puts a record in, and takes the oldest out if that is one too many.
func (w *window) add(e *Entry, at place) (oldest slot, full bool) {
	s := w.spare
	if w.spare = nil; s == nil {
		s = new(slot)
	}
	*s = slot{place: at, time: e.Time}
	if e.Kind == Decision && e.Action == schema.Ask {
		if call := e.call(); call != "" {
			s.call = maphash.String(w.seed, call)
			w.asks[s.call] = s
		}
	}
	heap.Push(w, s)
	if w.Len() <= w.capacity {
		return slot{}, false
	}
	return w.takeOldest(), true
}

func (w *window) takeOldest() slot {
	s := heap.Pop(w).(*slot)
	if w.asks[s.call] == s {
		delete(w.asks, s.call)
	}
	w.spare = s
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
