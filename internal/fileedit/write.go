// Package fileedit changes users' files without losing anything: atomic
// writes, backups, their text encodings, and diffs to show first.
package fileedit

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
)

// Write replaces the content of path, so that a reader or a crash sees all of
// the old or all of the new. An existing file keeps its mode and owner, and a
// symlink keeps pointing at it. A new file gets mode, and its folders are made.
func Write(path string, data []byte, mode fs.FileMode) error {
	if err := write(path, data, mode); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cause(err))
	}
	return nil
}

func write(path string, data []byte, mode fs.FileMode) error {
	target, old, err := follow(path)
	if err != nil {
		return err
	}
	if old != nil {
		if !old.Mode().IsRegular() {
			return errors.New("not a regular file")
		}
		mode = old.Mode().Perm()
	}
	dir := filepath.Dir(target)
	if err := os.MkdirAll(dir, folderMode(mode)); err != nil {
		return err
	}
	temp, err := os.CreateTemp(dir, ".runok-*.tmp")
	if err != nil {
		return err
	}
	if old != nil {
		keepOwner(temp, old)
	}
	if err = fill(temp, data, mode); err == nil {
		err = os.Rename(temp.Name(), target)
	}
	if err != nil {
		_ = os.Remove(temp.Name())
	}
	return err
}

// follow returns the file that path leads to, which need not exist yet.
func follow(path string) (string, fs.FileInfo, error) {
	const maxLinks = 40
	for range maxLinks {
		// Split, unlike Dir, does not fold "link/.." as text.
		dir, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(dir); err == nil {
			dir, path = resolved, filepath.Join(resolved, name)
		}
		info, err := os.Lstat(path)
		if errors.Is(err, fs.ErrNotExist) {
			return path, nil, nil
		}
		if err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, info, err
		}
		if path, err = os.Readlink(path); err != nil {
			return "", nil, err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return "", nil, errors.New("too many levels of symbolic links")
}

// folderMode keeps the folders of a private file private.
func folderMode(file fs.FileMode) fs.FileMode {
	if file&0o077 == 0 {
		return 0o700
	}
	return 0o755
}

func fill(file *os.File, data []byte, mode fs.FileMode) error {
	_, err := file.Write(data)
	if err == nil {
		err = file.Chmod(mode)
	}
	if err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return err
}

// cause drops the temporary file's name from an error.
func cause(err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		return inner
	}
	return err
}

// Backup copies path to path.bak, or to path.bak.1 and so on if that holds
// something else, and returns the copy's name. It returns "" for a missing file.
func Backup(path string) (string, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	var data []byte
	if err == nil {
		data, err = os.ReadFile(path)
	}
	for n := 0; err == nil; n++ {
		name := path + ".bak"
		if n > 0 {
			name += "." + strconv.Itoa(n)
		}
		var file *os.File
		file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		switch {
		case errors.Is(err, fs.ErrExist):
			if holds(name, data) {
				return name, nil
			}
			err = nil
		case err == nil:
			keepOwner(file, info)
			if err = fill(file, data, info.Mode().Perm()); err == nil {
				return name, nil
			}
			_ = os.Remove(name)
		}
	}
	return "", fmt.Errorf("cannot back up %s: %w", path, cause(err))
}

func holds(path string, data []byte) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	content, err := os.ReadFile(path)
	return err == nil && bytes.Equal(content, data)
}
