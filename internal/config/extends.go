package config

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const (
	maxReported = 50
	maxDepth    = 10
	// A file may be extended many times over, so depth alone bounds nothing, and
	// a repository could keep the hook busy until its client gives up on it.
	maxFiles     = 1000
	maxTotalSize = 2 * schema.MaxSize
	// maxStrangerSize is for a project that was never trusted, in the hook.
	maxStrangerSize = 2 << 20
)

// file is one config file, or a built-in pack that is not expanded yet.
type file struct {
	// name is for people: a path, a remote reference or builtin:PACK.
	name string
	path string
	id   fileID
	// data is what was parsed. Trust hashes these bytes, not a second reading.
	data []byte
	hash []byte
	// config is nil for a pack.
	config *schema.Config
	// clone is set for the files of a remote preset, and for all that they extend.
	clone *clone
}

func (f *file) sum() []byte {
	if f.hash == nil {
		sum := sha256.Sum256(f.data)
		f.hash = sum[:]
	}
	return f.hash
}

// resolver follows extends, and lists the files in the order of merging.
type resolver struct {
	scope     Scope
	network   network
	keepTests bool
	// maxSize is for all files together; zero means maxTotalSize.
	maxSize int
	// packsFromSource parses the packs' YAML, which alone has their tests.
	packsFromSource bool
	progress        func(reference string)

	files    []*file
	remotes  []remoteEntry
	warnings []string
	errs     []error
	// unfetched has an error for each remote preset that is not in the cache and
	// could not be asked for. The files are incomplete without them.
	unfetched []error

	chain       []*file
	count, size int
	gaveUp      bool
}

// err reports all that keeps the files from being complete.
func (r *resolver) err() error {
	return errors.Join(slices.Concat(r.errs, r.unfetched)...)
}

func (r *resolver) fail(at schema.Pos, cause, fix string) {
	r.add(&schema.Error{Pos: at, Cause: cause, Fix: fix})
}

func (r *resolver) add(err error) {
	if len(r.errs) < maxReported && !slices.ContainsFunc(r.errs, func(old error) bool { return old.Error() == err.Error() }) {
		r.errs = append(r.errs, err)
	}
}

func (r *resolver) warn(warning schema.Warning) {
	if len(r.warnings) < maxReported {
		r.warnings = appendNew(r.warnings, warning.String())
	}
}

// top resolves a file that nothing extends.
func (r *resolver) top(path string) {
	if isBuiltin(path) {
		r.pack(schema.Text{Value: path})
		return
	}
	r.open(&file{name: path, path: path}, schema.Pos{})
}

// open reads f, which the config at a position asked for, and resolves it.
func (r *resolver) open(f *file, at schema.Pos) {
	read := readFile
	if r.scope == NamedScope && len(r.chain) == 0 {
		read = readNamed
	}
	var err error
	if f.data, f.id, err = read(f.path); err != nil {
		cause, fix := fmt.Sprintf("cannot read %s: %v", f.name, err), ""
		if errors.Is(err, fs.ErrNotExist) {
			cause = "config file not found: " + f.name
		}
		if at.File != "" && filepath.Ext(f.path) == "" {
			fix = "write the file's name with its extension"
		}
		r.fail(at, cause, fix)
		return
	}
	r.resolve(f, at)
}

func (r *resolver) resolve(f *file, at schema.Pos) {
	if !r.withinLimits(f, at) {
		return
	}
	var warnings []schema.Warning
	var err error
	// The cache is the user's to change, so the admin's files never go through it.
	if r.keepTests && f.clone == nil || r.scope == AdminScope {
		f.config, warnings, err = schema.Decode(f.name, f.data)
	} else {
		f.config, warnings, err = decodeCached(f)
	}
	if r.size += max(f.config.Size-len(f.data), 0); r.exhausted() {
		r.failExhausted(at)
		return
	}
	// A file for a newer runok may well have keys that this one doesn't know.
	if unmet := checkRequiredVersion(f.config.RequiredVersion); unmet != nil {
		r.add(unmet)
		return
	}
	if err != nil {
		r.add(err)
	}
	for _, warning := range warnings {
		r.warn(warning)
	}
	r.dropUserKeys(f)

	r.chain = append(r.chain, f)
	for _, ref := range f.config.Extends {
		r.extend(f, ref)
	}
	r.chain = r.chain[:len(r.chain)-1]
	r.files = append(r.files, f)
}

func (r *resolver) sizeLimit() int { return cmp.Or(r.maxSize, maxTotalSize) }

func (r *resolver) exhausted() bool { return r.count > maxFiles || r.size > r.sizeLimit() }

func (r *resolver) failExhausted(at schema.Pos) {
	fix := "extend each file once"
	if r.maxSize != 0 {
		fix = "a trusted project may have more; " + runTrust
	}
	if !r.gaveUp {
		r.fail(at, fmt.Sprintf("the config is past the limit of %d files or %d MiB in all", maxFiles, r.sizeLimit()>>20), fix)
	}
	r.gaveUp = true
}

func (r *resolver) withinLimits(f *file, at schema.Pos) bool {
	if len(f.data) <= schema.MaxSize { // a larger one is refused unparsed, by its own limit
		r.size += len(f.data)
	}
	start := slices.IndexFunc(r.chain, func(outer *file) bool {
		return outer.name == f.name || outer.id == f.id && f.id != fileID{}
	})
	switch {
	case start >= 0:
		var names []string
		for _, outer := range r.chain[start:] {
			names = append(names, outer.name)
		}
		r.fail(at, "extends has a cycle: "+strings.Join(append(names, f.name), " -> "), "remove one of these circular entries")
	case len(r.chain) > maxDepth:
		r.fail(at, fmt.Sprintf("extends is nested past the depth limit of %d", maxDepth), "list the files side by side")
	case r.exhausted():
		r.failExhausted(at)
	default:
		return true
	}
	return false
}

// dropUserKeys removes the settings that are not this file's to make.
func (r *resolver) dropUserKeys(f *file) {
	notUsers := r.scope == ProjectScope || r.scope == AdminScope
	ignored := func(key string) {
		r.warn(schema.Warning{Pos: schema.Pos{File: f.name}, Cause: key + " is ignored here", Fix: "only your own (global) config, or one named with -c, can set it"})
	}
	if notUsers && f.config.Audit != (schema.Audit{}) {
		f.config.Audit = schema.Audit{}
		ignored("audit")
	}
	if (notUsers || f.clone != nil) && !reflect.ValueOf(f.config.Enforcement).IsZero() {
		f.config.Enforcement = schema.Enforcement{}
		ignored("enforcement")
	}
}

func (r *resolver) extend(from *file, ref schema.Text) {
	r.count++
	switch {
	case r.exhausted():
		r.failExhausted(ref.Pos)
	case isBuiltin(ref.Value):
		r.pack(ref)
	case r.scope == AdminScope && (isRemote(ref.Value) || strings.HasPrefix(ref.Value, "~/")):
		r.fail(ref.Pos, fmt.Sprintf("the admin config cannot extend %q, which each user could change", ref.Value), "copy the file to "+adminDir)
	case isRemote(ref.Value):
		r.remotes = append(r.remotes, remoteEntry{from, ref})
		r.remote(ref)
	default:
		r.local(from, ref)
	}
}

func (r *resolver) pack(ref schema.Text) {
	name := strings.TrimPrefix(ref.Value, builtinPrefix)
	if slices.ContainsFunc(r.files, func(f *file) bool { return f.name == ref.Value }) {
		return
	}
	if !r.packsFromSource && slices.Contains(Packs(), name) {
		r.files = append(r.files, &file{name: ref.Value})
	} else if data, err := packSources.ReadFile("builtin/" + name + ".yml"); err == nil {
		r.resolve(&file{name: ref.Value, data: data}, ref.Pos)
	} else {
		r.add(unknownPack(ref))
	}
}

func (r *resolver) local(from *file, ref schema.Text) {
	base, rest := filepath.Dir(from.path), ref.Value
	if inHome, ok := strings.CutPrefix(rest, "~/"); ok {
		if base, rest = places.Home(), strings.TrimLeft(inHome, "/"); base == "" {
			r.fail(ref.Pos, fmt.Sprintf("cannot find %q, as HOME is not set", ref.Value), "set it, or write an absolute path")
			return
		}
	}
	path := filepath.Clean(rest)
	if !filepath.IsAbs(rest) {
		if path = filepath.Join(base, rest); !fspath.Dir(base).Holds(path) {
			r.fail(ref.Pos, fmt.Sprintf("%q climbs out of %s (path traversal)", ref.Value, base), "write an absolute path, or one that starts with ~/")
			return
		}
	}
	r.open(&file{name: from.clone.name(path), path: path, clone: from.clone}, ref.Pos)
}
