package store

import (
	"bytes"
	"path"
	"strconv"
	"strings"
)

// The files of an entry, beside the saved ones.
const (
	journalName = "journal"
	sizeName    = "size"
)

// Version is that of the format. A journal names its own.
const Version = 1

// The words that start a journal's lines.
const (
	headerWord   = "runok-undo"
	beforeWord   = "before"
	afterWord    = "after"
	unsavedWord  = "unsaved"
	restoredWord = "restored"
)

// A record says something of one path. In an unsaved one, Target is the cause.
type record struct {
	word, path string
	State
}

// appendTo starts with the line break, so that a write which was cut short
// spoils no later record.
func (r record) appendTo(journal []byte) []byte {
	journal = append(append(append(journal, '\n'), r.word...), ' ', byte(r.Kind), ' ')
	journal = append(strconv.AppendUint(journal, uint64(r.Mode), 8), ' ')
	journal = strconv.AppendUint(journal, r.inode, 10)
	for _, number := range [...]int64{r.Size, r.mtime, r.ctime} {
		journal = strconv.AppendInt(append(journal, ' '), number, 10)
	}
	return appendTexts(journal, r.path, r.Target)
}

// appendTexts quotes as Go does, which unlike JSON keeps names that are not UTF-8.
func appendTexts(journal []byte, texts ...string) []byte {
	for _, text := range texts {
		journal = strconv.AppendQuote(append(journal, ' '), text)
	}
	return journal
}

func (s Spec) header() []byte {
	return appendTexts([]byte("\n"+headerWord+" "+strconv.Itoa(Version)), s.Root, s.Line, s.Undoes)
}

// fields reads one line. After a malformed field, bad is set.
type fields struct {
	rest string
	bad  bool
}

func (f *fields) word() (word string) {
	word, f.rest, _ = strings.Cut(f.rest, " ")
	return word
}

func (f *fields) unsigned(base int) uint64 {
	number, err := strconv.ParseUint(f.word(), base, 64)
	f.bad = f.bad || err != nil
	return number
}

func (f *fields) signed() int64 {
	number, err := strconv.ParseInt(f.word(), 10, 64)
	f.bad = f.bad || err != nil
	return number
}

func (f *fields) text() string {
	quoted, err := strconv.QuotedPrefix(f.rest)
	f.rest, f.bad = strings.TrimPrefix(f.rest[len(quoted):], " "), f.bad || err != nil
	text, _ := strconv.Unquote(quoted)
	return text
}

// readJournal passes on each whole record. It returns the first header, whose
// version is 0 if there is none.
func readJournal(journal []byte, take func(record)) (spec Spec, version int) {
	for line := range bytes.SplitSeq(journal, []byte("\n")) {
		f := fields{rest: string(line)}
		word := f.word()
		if word == headerWord {
			number := int(f.signed())
			if s := (Spec{Root: f.text(), Line: f.text(), Undoes: f.text()}); version == 0 && (!f.bad || number > Version) {
				spec, version = s, number
			}
			continue
		}
		kind := f.word()
		r := record{word: word}
		r.Mode, r.inode = uint32(f.unsigned(8)), f.unsigned(10)
		r.Size, r.mtime, r.ctime = f.signed(), f.signed(), f.signed()
		r.path, r.Target = f.text(), f.text()
		if !f.bad && len(kind) == 1 && path.IsAbs(r.path) && path.Clean(r.path) == r.path {
			r.Kind = Kind(kind[0])
			take(r)
		}
	}
	return spec, version
}
