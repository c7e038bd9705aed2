package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

// What the store keeps, over all projects.
const (
	MaxAge  = 7 * 24 * time.Hour
	MaxSize = 2 << 30
)

const (
	usageName = "usage"
	// sweepEvery is how long the running total may stand in for a look at every entry.
	sweepEvery = time.Hour
)

// measure returns the space that an entry takes.
func measure(folder string) (size int64) {
	dir, err := os.Open(folder)
	if err != nil {
		return 0
	}
	defer dir.Close()
	names, _ := dir.Readdirnames(-1)
	for _, name := range append(names, ".") {
		var stat unix.Stat_t
		if unix.Fstatat(int(dir.Fd()), name, &stat, unix.AT_SYMLINK_NOFOLLOW) == nil {
			size += stat.Blocks * 512
		}
	}
	return size
}

func sizeOf(folder string) (size int64, tidied bool) {
	text, _ := os.ReadFile(folder + "/" + sizeName)
	if size, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		return size, true
	}
	return measure(folder), false
}

// Projects lists the folders of the store at top.
func Projects(top string) (dirs []string) {
	names, _ := namesIn(top)
	for _, name := range names {
		if name != usageName {
			dirs = append(dirs, top+"/"+name)
		}
	}
	return dirs
}

// all lists the entries of every project, oldest first.
func all(top string) (specs []Spec) {
	for _, dir := range Projects(top) {
		for _, id := range idsIn(dir) {
			specs = append(specs, Spec{Dir: dir, ID: id})
		}
	}
	slices.SortFunc(specs, func(a, b Spec) int { return cmp.Compare(a.ID, b.ID) })
	return specs
}

// Locate returns the folder of the project that has an entry, or "".
func Locate(top, id string) string {
	for _, spec := range all(top) {
		if spec.ID == id {
			return spec.Dir
		}
	}
	return ""
}

// Usage counts the entries of the store at top, and the space that they take.
func Usage(top string) (entries int, size int64) {
	for _, spec := range all(top) {
		taken, _ := sizeOf(spec.Dir + "/" + spec.ID)
		entries, size = entries+1, size+taken
	}
	return entries, size
}

// account adds an entry to the running total, and sweeps if that is due.
func account(top, own string, limit int64) {
	usage, err := os.OpenFile(top+"/"+usageName, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return
	}
	defer usage.Close()
	if lock(int(usage.Fd()), unix.LOCK_EX) != nil {
		return
	}
	var total, swept int64
	_, err = fmt.Fscan(usage, &total, &swept)
	size, _ := sizeOf(own)
	if total += size; err != nil || total > limit || time.Since(time.Unix(swept, 0)).Abs() > sweepEvery {
		total, swept = sweep(top, own, limit), time.Now().Unix()
	}
	_, _ = usage.WriteAt(fmt.Appendf(nil, "%020d %020d\n", total, swept), 0)
}

// sweep evicts what is too old, and then the oldest while the store is too large.
// It returns the size that is left.
func sweep(top, own string, limit int64) (total int64) {
	specs := all(top)
	sizes := make([]int64, len(specs))
	for i, spec := range specs {
		var tidied bool
		started, _ := timeOf(spec.ID)
		// A younger one may be between two of its line's sandboxes.
		if sizes[i], tidied = sizeOf(spec.Dir + "/" + spec.ID); !tidied && time.Since(started) > 24*time.Hour {
			_, _ = tidy(spec, false)
		}
		total += sizes[i]
	}
	if total > limit {
		// Some slack, so that a full store is not swept after every line.
		limit -= limit / 20
	}
	for i, spec := range specs {
		folder := spec.Dir + "/" + spec.ID
		started, _ := timeOf(spec.ID)
		if folder == own || total <= limit && time.Since(started) <= MaxAge {
			continue
		}
		release, held := hold(folder)
		if held && os.RemoveAll(folder) == nil {
			total -= sizes[i]
			_ = os.Remove(spec.Dir)
		}
		release()
	}
	return total
}

// Clear empties the store at top. The folder stays, as running sandboxes hide it.
func Clear(top string) error {
	names, err := namesIn(top)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, name := range names {
		err = errors.Join(err, os.RemoveAll(top+"/"+name))
	}
	return err
}
