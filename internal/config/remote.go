package config

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// network says when a resolver may fetch a remote preset.
type network uint8

const (
	never network = iota
	// ifMissing leaves a cached copy as it is, however old.
	ifMissing
	ifExpired
	always
)

// remoteEntry is an entry of extends that names a repository, and its file.
type remoteEntry struct {
	from *file
	schema.Text
}

// clone is a remote preset's work tree in the cache, laid out as fohte/runok does.
type clone struct {
	ref reference
	dir string
}

type metadata struct {
	FetchedAt   int64  `json:"fetched_at"`
	IsImmutable bool   `json:"is_immutable"`
	Reference   string `json:"reference"`
	ResolvedSHA string `json:"resolved_sha"`
}

const metadataFile = "metadata.json"

func cloneOf(ref reference) (*clone, error) {
	if places.Presets.Dir() == "" {
		return nil, errors.New("there is no folder to keep it in; set HOME or XDG_CACHE_HOME")
	}
	sum := sha256.Sum256([]byte(ref.text))
	return &clone{ref, filepath.Join(places.Presets.Dir(), hex.EncodeToString(sum[:]))}, nil
}

// name is what people are told that a path is called. c may be nil.
func (c *clone) name(path string) string {
	if c == nil || !fspath.Dir(c.dir).Holds(path) {
		return path
	}
	return c.ref.String() + "#" + path[min(len(c.dir)+1, len(path)):]
}

// entry returns the file that the reference names, or nil if there is none.
func (c *clone) entry() *file {
	path := withExtension(filepath.Join(c.dir, c.ref.stem))
	if path == "" {
		return nil
	}
	return &file{name: c.name(path), path: path, clone: c}
}

func (c *clone) noEntry() error {
	return fmt.Errorf("the repository has neither %[1]s.yml nor %[1]s.yaml", c.ref.stem)
}

func (c *clone) metadata() (m metadata, ok bool) {
	data, _, err := readFile(filepath.Join(c.dir, metadataFile))
	return m, err == nil && json.Unmarshal(data, &m) == nil
}

func (c *clone) stamp(commit string) error {
	data, err := json.Marshal(metadata{time.Now().Unix(), c.ref.isCommit(), c.ref.text, commit})
	if err != nil {
		return err
	}
	return fileedit.Write(filepath.Join(c.dir, metadataFile), data, 0o600)
}

func (c *clone) expired() bool {
	if c.ref.isCommit() {
		return false
	}
	lifetime, err := strconv.ParseInt(os.Getenv("RUNOK_CACHE_TTL"), 10, 64)
	if err != nil {
		lifetime = 24 * 60 * 60
	}
	m, ok := c.metadata()
	return !ok || time.Now().Unix()-m.FetchedAt >= lifetime
}

func (c *clone) due(policy network) bool {
	return policy != never && (c.entry() == nil || policy == ifExpired && c.expired() || policy == always)
}

func (r *resolver) remote(entry schema.Text) {
	ref, err := parseReference(entry.Value)
	if err != nil {
		r.fail(entry.Pos, fmt.Sprintf("invalid reference %q", redact(entry.Value)), err.Error())
		return
	}
	c, err := cloneOf(ref)
	if err != nil {
		r.fail(entry.Pos, "cannot fetch "+ref.String(), err.Error())
		return
	}
	if c.due(r.network) {
		if r.progress != nil {
			r.progress(ref.String())
		}
		err = c.fetch(r.network)
	}
	var unusable *unusableError
	f := c.entry()
	switch {
	case f != nil:
		if err != nil && !errors.As(err, &unusable) {
			r.warn(schema.Warning{Pos: entry.Pos, Cause: fmt.Sprintf("cannot refresh %s: %v", ref, err), Fix: "using the cached copy"})
		}
		r.open(f, entry.Pos)
	case err != nil:
		r.fail(entry.Pos, fmt.Sprintf("cannot fetch %s, and there is no cached copy: %v", ref, err), "check the reference and the network, then try again")
	default:
		fix := "run `runok update-presets` to fetch it"
		if r.scope == ProjectScope {
			fix = "a project's config downloads nothing until you run `runok trust`"
		}
		r.unfetched = append(r.unfetched, &schema.Error{Pos: entry.Pos, Cause: ref.String() + " has not been fetched", Fix: fix})
	}
}

// unusableError is a revision that was fetched, but that this runok can't load.
type unusableError struct{ cause error }

func (e *unusableError) Error() string { return e.cause.Error() }

// fetch brings the clone up to date, unless another process just did.
func (c *clone) fetch(policy network) error {
	unlock, err := c.lock()
	if err != nil {
		return err
	}
	defer unlock()
	if !c.due(policy) {
		return nil
	}
	return c.replace(c.entry() != nil)
}

func (c *clone) lock() (unlock func(), err error) {
	if err := os.MkdirAll(filepath.Dir(c.dir), 0o700); err != nil {
		return nil, err
	}
	return fileedit.Lock(c.dir + ".lock")
}

// replace fetches beside the clone and then swaps the two, so that a failure
// leaves the old copy whole. The caller holds the lock.
func (c *clone) replace(onlyIfUsable bool) error {
	fresh, old := &clone{c.ref, c.dir + ".new"}, c.dir+".old"
	tidy := func() error { return errors.Join(os.RemoveAll(fresh.dir), os.RemoveAll(old)) }
	if err := errors.Join(tidy(), os.Mkdir(fresh.dir, 0o700)); err != nil {
		return err
	}
	defer tidy() //nolint:errcheck // the next fetch tries again
	commit, err := checkOut(fresh.dir, c.ref)
	if err != nil {
		return err
	}
	previous, _ := c.metadata()
	if c.entry() != nil && previous.ResolvedSHA == commit {
		return c.stamp(commit)
	}
	if onlyIfUsable {
		if err := errors.Join(fresh.read(never).errs...); err != nil {
			// Without the stamp, every command would fetch that revision again.
			if c.entry() != nil {
				_ = c.stamp(previous.ResolvedSHA)
			}
			return &unusableError{err}
		}
	} else if fresh.entry() == nil {
		return &unusableError{fresh.noEntry()}
	}
	// The repository may have a file of that name, or a link to one of the user's.
	if err := os.RemoveAll(filepath.Join(fresh.dir, metadataFile)); err != nil {
		return err
	}
	if err := fresh.stamp(commit); err != nil {
		return err
	}
	_ = os.Rename(c.dir, old) // there is none on the first fetch
	return os.Rename(fresh.dir, c.dir)
}

// read resolves the clone's file on its own.
func (c *clone) read(policy network) *resolver {
	r := &resolver{scope: UserScope, network: policy}
	if f := c.entry(); f != nil {
		r.open(f, schema.Pos{})
	} else {
		r.add(c.noEntry())
	}
	return r
}
