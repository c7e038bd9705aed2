package audit

import (
	"bytes"
	"errors"
	"io/fs"
	"time"

	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/schema"
)

// tailBytes is how much of a file's end is searched before all of it. The hook
// is told of every command that ran, and its record is nearly always there.
const tailBytes = 32 << 10

// Approve logs that a line has run, if the last record of its tool call, today
// or yesterday, is an ask. Original is executed without the hook's rewrite.
func (l Log) Approve(at time.Time, executed, original string, meta Metadata) error {
	if l.Dir == "" {
		return errNoFolder
	}
	if original == "" {
		original = executed
	}
	ask, err := l.lastOfCall(at, original, meta)
	if err != nil || ask == nil || ask.Kind != Decision || ask.Action != schema.Ask {
		return err
	}
	if mask.Marker(ask.Command()) != "" {
		// Only the decision knew all of the line's secrets.
		executed = ask.Command()
	}
	return l.append(at, newEncoder(original, meta.Cwd, nil), &approvalJSON{
		Kind: Approval, Timestamp: stamp(at), Outcome: "approved", ToolUseID: id(ask.toolUseID()), SessionID: id(meta.SessionID),
		Cwd: orNull(meta.Cwd), Command: ask.Command(), Executed: executed,
	})
}

func (l Log) lastOfCall(at time.Time, line string, meta Metadata) (*Entry, error) {
	call := meta.ToolUseID
	sameCall := func(e *Entry) bool { return e.toolUseID() == call }
	if call == "" {
		call = meta.SessionID
		sameCall = func(e *Entry) bool { return e.sessionID() == call && mask.Hides(e.Command(), line) }
	}
	if call == "" {
		return nil, nil
	}
	needle, err := new(encoder).encode(id(call))
	if err != nil {
		return nil, err
	}
	for _, date := range []time.Time{at, at.Add(-day)} {
		last, err := lastInFile(l.file(date), needle, sameCall)
		if last != nil || (err != nil && !errors.Is(err, fs.ErrNotExist)) {
			return last, err
		}
	}
	return nil, nil
}

// lastInFile returns the last entry that holds needle and is wanted, or nil.
func lastInFile(path string, needle []byte, wanted func(*Entry) bool) (*Entry, error) {
	file, err := openFile(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	for from := max(file.size-tailBytes, 0); ; from = 0 {
		var last []byte
		var entry Entry
		err := file.eachLine(from, func(line []byte, _ int64) error {
			if bytes.Contains(line, needle) && entry.decode(line) && wanted(&entry) {
				last = append(last[:0], line...)
			}
			return nil
		})
		if err == nil && entry.decode(last) {
			return &entry, nil
		}
		if err != nil || from == 0 {
			return nil, err
		}
	}
}

// call names the tool call of an ask or an approval, or is "" if nothing does.
func (e *Entry) call() string {
	if e.toolUseID() != "" || e.sessionID() == "" {
		return e.toolUseID()
	}
	return e.sessionID() + "\x00" + e.Command()
}
