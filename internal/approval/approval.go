// Package approval keeps the questions that wait for a person, the answers, and
// the tickets by which the hook vouches for a rewrite.
package approval

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

const (
	// approvalLife is how long a question, an approval or a ticket holds.
	approvalLife = time.Hour
	// queueLife is how long a question waits that came while the user was away.
	queueLife = longestAbsence + 7*day
	// maxQueued bounds what an agent in a loop can pile up.
	maxQueued = 1000
)

// The state of an entry is the ending of its file's name, so that a rename
// changes it for one process only.
const (
	waiting  = ".waiting"
	queued   = ".queued"
	approved = ".approved"
	usedBy   = ".used-"
	ticket   = ".ticket"
)

// Store is the folder through which a person answers an ask that the client
// can't show. The gate and every sandbox protect it.
type Store string

// In returns the user's approvals.
func In(home string) Store { return Store(places.Approvals.In(home)) }

// Question is a line or a tool's call that waits for a person. An approval holds for all of it,
// and for nothing else.
type Question struct {
	Client  string   `json:"client"`
	Dir     string   `json:"dir"`
	Line    string   `json:"line"`
	Reason  string   `json:"reason"`
	Presets []string `json:"presets"`
	Digest  string   `json:"digest"`
	// Input is the start of what a tool other than the shell was given.
	Input string `json:"input,omitempty"`
	// Asked is when it last came. [Store.Waiting] sets it.
	Asked time.Time `json:"-"`
}

// key comes from the content, so an entry can't show one line and approve another.
func (q Question) key() string {
	return keyOf(slices.Concat([]string{q.Client, q.Dir, q.Line, q.Reason, q.Digest + q.Input}, q.Presets))
}

// keyOf replaces invalid UTF-8 as JSON does, so that a saved question keeps its key.
func keyOf(parts []string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(string([]rune(strings.Join(parts, "\x00"))))))
}

// Code is the short name by which a person picks the question.
func (q Question) Code() string { return q.key()[:8] }

func (a Store) path(key, state string) string { return filepath.Join(string(a), key+state) }

// Ask leaves a question for `runok approve`.
func (a Store) Ask(q Question) error { return a.leave(q, waiting) }

// Queue is [Store.Ask] for a question that is to outlast the user's absence.
func (a Store) Queue(q Question) error { return a.leave(q, queued) }

func (a Store) leave(q Question, state string) error {
	data, err := json.Marshal(q)
	if err != nil {
		return err
	}
	entries := a.prune()
	if slices.ContainsFunc(entries, func(e entry) bool { return e.name == q.key()+queued }) {
		state = queued
	} else if len(slices.DeleteFunc(entries, func(e entry) bool { return !strings.HasSuffix(e.name, queued) })) >= maxQueued && state == queued {
		return fmt.Errorf("%d requests are queued already", maxQueued)
	}
	if state == queued {
		_ = os.Remove(a.path(q.key(), waiting))
	}
	return fileedit.Write(a.path(q.key(), state), data, 0o600)
}

// Waiting returns the open questions, the oldest first.
func (a Store) Waiting() []Question {
	var questions []Question
	for _, e := range a.prune() {
		state := filepath.Ext(e.name)
		if state != waiting && state != queued {
			continue
		}
		q := Question{Asked: e.changed}
		data, err := os.ReadFile(filepath.Join(string(a), e.name))
		if err == nil && json.Unmarshal(data, &q) == nil && e.name == q.key()+state {
			questions = append(questions, q)
		}
	}
	return questions
}

// Answer approves a question for one run, or drops it.
func (a Store) Answer(q Question, yes bool) error {
	file := a.path(q.key(), queued)
	if !fspath.Exists(file) {
		file = a.path(q.key(), waiting)
	}
	if !yes {
		return os.Remove(file)
	}
	if err := os.Chtimes(file, time.Time{}, time.Now()); err != nil {
		return err
	}
	return os.Rename(file, a.path(q.key(), approved))
}

// Use takes the approval of a question, if there is one. A client that runs two
// hooks for one call gives both the same call ID, and both then get it.
func (a Store) Use(q Question, callID string) bool {
	from := a.path(q.key(), approved)
	if callID == "" {
		return isFresh(from) && os.Remove(from) == nil
	}
	to := a.path(q.key(), usedBy+keyOf([]string{callID})[:16])
	_ = os.Rename(from, to)
	return isFresh(to)
}

// Issue lets [Store.Redeem] pass a rewrite that the hook has allowed.
func (a Store) Issue(identity []string) error {
	if err := os.MkdirAll(string(a), 0o700); err != nil {
		return err
	}
	a.prune()
	// An agent may send the same line several times in one batch.
	file, err := os.CreateTemp(string(a), keyOf(identity)+ticket)
	if err != nil {
		return err
	}
	return file.Close()
}

// Redeem reports whether the hook allowed the rewrite, and uses that up. In a
// client's own sandbox the ticket can't be removed, and lasts until it expires.
func (a Store) Redeem(identity []string) bool {
	prefix := keyOf(identity) + ticket
	return slices.ContainsFunc(a.prune(), func(e entry) bool {
		return strings.HasPrefix(e.name, prefix) && !errors.Is(os.Remove(filepath.Join(string(a), e.name)), fs.ErrNotExist)
	})
}

func isFresh(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && time.Since(info.ModTime()) < approvalLife
}

type entry struct {
	name    string
	changed time.Time
}

// prune removes what has expired, and returns the rest, the oldest first.
func (a Store) prune() (kept []entry) {
	files, _ := os.ReadDir(string(a))
	for _, file := range files {
		life := approvalLife
		if strings.HasSuffix(file.Name(), queued) {
			life = queueLife
		}
		if info, err := file.Info(); err == nil && time.Since(info.ModTime()) < life {
			kept = append(kept, entry{file.Name(), info.ModTime()})
		} else {
			_ = os.Remove(filepath.Join(string(a), file.Name()))
		}
	}
	slices.SortFunc(kept, func(x, y entry) int { return x.changed.Compare(y.changed) })
	return kept
}
