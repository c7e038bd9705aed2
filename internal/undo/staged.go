package undo

import (
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/undo/store"
)

// unstaged drops the changes whose former content is what the index has for
// their path. For many files that is far quicker than asking git about each.
func unstaged(top string, e *store.Entry, changes []*store.Change) []*store.Change {
	listing, _ := places.AskGit(top, "", "ls-files", "-z", "--stage")
	staged := map[string]string{}
	for _, entry := range splitNames(listing) {
		head, name, _ := strings.Cut(entry, "\t")
		if fields := strings.Fields(head); len(fields) == 3 {
			staged[name] = fields[1]
		}
	}
	shares := slices.Collect(slices.Chunk(changes, len(changes)/runtime.GOMAXPROCS(0)+1))
	var hashing sync.WaitGroup
	for i := range shares {
		hashing.Go(func() {
			buffer := make([]byte, 64<<10)
			shares[i] = slices.DeleteFunc(shares[i], func(c *store.Change) bool {
				id := staged[c.Path[len(top)+1:]]
				return id != "" && isBlob(id, e.Content(c), c.Before.Size, buffer)
			})
		})
	}
	hashing.Wait()
	return slices.Concat(shares...)
}

func isBlob(id, path string, size int64, buffer []byte) bool {
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return false
	}
	defer file.Close()
	hash := sha1.New()
	if len(id) == 2*sha256.Size {
		hash = sha256.New()
	}
	fmt.Fprintf(hash, "blob %d\x00", size)
	_, err = io.CopyBuffer(hash, io.LimitReader(file, size), buffer)
	return err == nil && hex.EncodeToString(hash.Sum(nil)) == id
}
