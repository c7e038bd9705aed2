package agent

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/fileedit"
)

// reader reads a client's settings, and keeps the first error. A missing file
// is not one.
type reader struct{ err error }

func (rd *reader) fail(path string, err error) {
	var named *fs.PathError
	if errors.As(err, &named) {
		err = named.Err
	}
	if rd.err == nil && err != nil && !isMissing(err) {
		rd.err = fmt.Errorf("%s: %w", path, err)
	}
}

func isMissing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

func (rd *reader) text(path string) string {
	data, err := readFile(path)
	rd.fail(path, err)
	data, _ = fileedit.DecodeText(data)
	return string(data)
}

func (rd *reader) json(path string) *settings.Value { return rd.parseJSON(path, rd.text(path)) }

func (rd *reader) parseJSON(origin, text string) *settings.Value {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	root, err := settings.ParseJSON(text)
	rd.fail(origin, err)
	return root
}

func (rd *reader) toml(path string) *settings.Value {
	root, err := settings.ParseTOML(rd.text(path))
	rd.fail(path, err)
	return root
}

// files lists the files of a folder whose names end in suffix.
func (rd *reader) files(dir, suffix string) []string {
	entries, err := os.ReadDir(dir)
	rd.fail(dir, err)
	var paths []string
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), suffix) && !entry.IsDir() {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths
}

// maxSettings bounds a settings file, which may be a link to anything.
const maxSettings = 16 << 20

// readFile is os.ReadFile in half the system calls, and never waits on a pipe.
func readFile(path string) ([]byte, error) {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	defer syscall.Close(fd)
	var chunk [2048]byte
	for data := []byte{}; len(data) <= maxSettings; {
		n, err := syscall.Read(fd, chunk[:])
		if err != nil {
			return nil, err
		}
		if n == 0 {
			return data, nil
		}
		data = append(data, chunk[:n]...)
	}
	return nil, syscall.EFBIG
}
