package config

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/runok/runok/internal/config/codec"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// minCachedSize is about where parsing YAML starts to cost more than a second file.
const minCachedSize = 1 << 10

// decodeCached is schema.Decode without the tests. A large file's result is
// kept on disk, sealed with a hash of its source and of this build, so a stale
// or damaged entry is a miss.
func decodeCached(f *file) (*schema.Config, []schema.Warning, error) {
	path := ""
	if len(f.data) >= minCachedSize && thisBuild() != "" {
		path = decodedPath(f.name)
	}
	if path != "" {
		entry, _, _ := readFile(path)
		if len(entry) > sha256.Size && bytes.Equal(entry[:sha256.Size], seal(f, entry[sha256.Size:])) {
			if config, warnings, ok := codec.Decode(string(entry[sha256.Size:])); ok {
				return config, warnings, nil
			}
		}
	}
	config, warnings, err := schema.Decode(f.name, f.data)
	stripTests(config)
	if path != "" && err == nil {
		encoded := codec.Encode(config, warnings)
		store(path, append(seal(f, encoded), encoded...))
	}
	return config, warnings, err
}

func stripTests(config *schema.Config) {
	config.Tests = nil
	for i := range config.Rules {
		config.Rules[i].Tests = nil
	}
}

// decodedPath gives each file one entry, so that edits don't pile up.
func decodedPath(name string) string {
	dir := places.Decoded.Dir()
	if dir == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(name))
	return filepath.Join(dir, hex.EncodeToString(sum[:16]))
}

// thisBuild tells one binary from another, which may read the same YAML
// differently. It is "" where the binary can't be found.
var thisBuild = sync.OnceValue(func() string {
	binary, _ := os.Executable()
	info, err := os.Stat(binary)
	if err != nil {
		return ""
	}
	return fmt.Sprint(binary, info.Size(), info.ModTime().UnixNano())
})

func seal(f *file, encoded []byte) []byte {
	hash := sha256.New()
	hash.Write([]byte(thisBuild() + "\x00" + f.name + "\x00"))
	hash.Write(f.sum())
	hash.Write(encoded)
	return hash.Sum(nil)
}

// store ignores failures, and needs no sync: a missing or torn entry costs only time.
func store(path string, entry []byte) {
	dir := filepath.Dir(path)
	if len(entry) > schema.MaxSize || os.MkdirAll(dir, 0o700) != nil {
		return
	}
	prune(dir)
	temp, err := os.CreateTemp(dir, "new-*")
	if err != nil {
		return
	}
	_, _ = temp.Write(entry)
	_ = temp.Close()
	if os.Rename(temp.Name(), path) != nil {
		_ = os.Remove(temp.Name())
	}
}

// prune bounds what projects that are long gone leave behind.
func prune(dir string) {
	const crowded, old = 256, 7 * 24 * time.Hour
	entries, _ := os.ReadDir(dir)
	if len(entries) < crowded {
		return
	}
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > old {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
