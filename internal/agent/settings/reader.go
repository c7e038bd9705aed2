package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/fileedit"
)

// Reader reads a client's settings, and keeps the first error. A missing file
// is not one.
type Reader struct{ Err error }

// Fail notes an error about a file.
func (rd *Reader) Fail(path string, err error) {
	var named *fs.PathError
	if errors.As(err, &named) {
		err = named.Err
	}
	if rd.Err == nil && err != nil && !IsMissing(err) {
		rd.Err = fmt.Errorf("%s: %w", path, err)
	}
}

// IsMissing reports whether err says that there is no such file.
func IsMissing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// Text returns a file as UTF-8.
func (rd *Reader) Text(path string) string {
	data, err := ReadFile(path)
	rd.Fail(path, err)
	data, _ = fileedit.DecodeText(data)
	return string(data)
}

// JSON returns a file's value, or nil if it is blank.
func (rd *Reader) JSON(path string) *Value { return rd.ParseJSON(path, rd.Text(path)) }

// ParseJSON is [Reader.JSON] for a text from a flag or a variable.
func (rd *Reader) ParseJSON(origin, text string) *Value {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	root, err := ParseJSON(text)
	rd.Fail(origin, err)
	return root
}

// TOML returns a file's value.
func (rd *Reader) TOML(path string) *Value {
	root, err := ParseTOML(rd.Text(path))
	rd.Fail(path, err)
	return root
}

// Files lists the files of a folder whose names end in suffix.
func (rd *Reader) Files(dir, suffix string) []string {
	entries, err := os.ReadDir(dir)
	rd.Fail(dir, err)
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

// ReadFile is os.ReadFile in half the system calls, and never waits on a pipe.
func ReadFile(path string) ([]byte, error) {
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
