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
	"github.com/runok/runok/internal/places"
)

// approvalLife is how long a question, an approval or a ticket holds.
const approvalLife = time.Hour

// The state of an entry is the ending of its file's name, so that a rename
// changes it for one process only.
const (
	waiting  = ".waiting"
	approved = ".approved"
	usedBy   = ".used-"
	ticket   = ".ticket"
)

// Store is the folder through which a person answers an ask that the client
// can't show. The gate and every sandbox protect it.
type Store string

// In returns the user's approvals.
func In(home string) Store { return Store(places.Approvals.In(home)) }

// Question is a line that waits for a person. An approval holds for all of it,
// and for nothing else.
type Question struct {
	Client  string   `json:"client"`
	Dir     string   `json:"dir"`
	Line    string   `json:"line"`
	Reason  string   `json:"reason"`
	Presets []string `json:"presets"`
	Digest  string   `json:"digest"`
}

// key comes from the content, so an entry can't show one line and approve another.
func (q Question) key() string {
	return keyOf(slices.Concat([]string{q.Client, q.Dir, q.Line, q.Reason, q.Digest}, q.Presets))
}

func keyOf(parts []string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(parts, "\x00"))))
}

// Code is the short name by which a person picks the question.
func (q Question) Code() string { return q.key()[:8] }

func (a Store) path(key, state string) string { return filepath.Join(string(a), key+state) }

// Ask leaves a question for `runok approve`.
func (a Store) Ask(q Question) error {
	data, err := json.Marshal(q)
	if err != nil {
		return err
	}
	a.prune()
	return fileedit.Write(a.path(q.key(), waiting), data, 0o600)
}

// Waiting returns the open questions, the newest first.
func (a Store) Waiting() []Question {
	var questions []Question
	for _, name := range a.prune() {
		var q Question
		data, err := os.ReadFile(filepath.Join(string(a), name))
		if err == nil && json.Unmarshal(data, &q) == nil && name == q.key()+waiting {
			questions = append(questions, q)
		}
	}
	return questions
}

// Answer approves a question for one run, or drops it.
func (a Store) Answer(q Question, yes bool) error {
	if !yes {
		return os.Remove(a.path(q.key(), waiting))
	}
	if err := os.Chtimes(a.path(q.key(), waiting), time.Time{}, time.Now()); err != nil {
		return err
	}
	return os.Rename(a.path(q.key(), waiting), a.path(q.key(), approved))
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
	return slices.ContainsFunc(a.prune(), func(name string) bool {
		return strings.HasPrefix(name, prefix) && !errors.Is(os.Remove(filepath.Join(string(a), name)), fs.ErrNotExist)
	})
}

func isFresh(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && time.Since(info.ModTime()) < approvalLife
}

// prune removes what has expired, and returns the other names, the newest first.
func (a Store) prune() []string {
	entries, _ := os.ReadDir(string(a))
	var names []string
	changed := map[string]time.Time{}
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) < approvalLife {
			names, changed[entry.Name()] = append(names, entry.Name()), info.ModTime()
		} else {
			_ = os.Remove(filepath.Join(string(a), entry.Name()))
		}
	}
	slices.SortFunc(names, func(x, y string) int { return changed[y].Compare(changed[x]) })
	return names
}
