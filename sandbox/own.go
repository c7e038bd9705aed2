package sandbox

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strconv"
)

// OwnFolder points a tool to a folder of the project's own, in place of one from
// which programs start outside the sandbox.
type OwnFolder struct {
	// Variable is set to the folder, which has that name and lies in Root.
	Variable, Root string
	// Usual is the folder that the tool has outside.
	Usual string
	// Link and Copy are globs in Usual. Each match is linked into the folder, or
	// copied there when it is newer.
	Link, Copy []string
}

func (p Policy) ownVariables() (entries []string) {
	for _, folder := range p.OwnFolders {
		entries = append(entries, folder.Variable+"="+path.Join(folder.Root, folder.Variable))
	}
	return entries
}

// furnish brings what the folder takes over. Confined code writes Root, so no
// link in it is followed out.
func (f OwnFolder) furnish() error {
	// A tool may count on its usual folder being there.
	if _, err := os.Lstat(f.Usual); err != nil || !path.IsAbs(f.Usual) {
		return nil
	}
	links, copies := f.matches(f.Link), f.matches(f.Copy)
	root, err := os.OpenRoot(f.Root)
	if err != nil {
		// Without the folder, as in a read-only home, the tool says what it can't write.
		return nil
	}
	defer func() { _ = root.Close() }()
	_ = root.Mkdir(f.Variable, 0o700)
	var errs []error
	for _, name := range links {
		if _, err := root.Lstat(path.Join(f.Variable, name)); errors.Is(err, fs.ErrNotExist) {
			errs = append(errs, f.link(root, name))
		}
	}
	for _, name := range copies {
		errs = append(errs, f.copyNewer(root, name))
	}
	if err := errors.Join(errs...); err != nil {
		return fmt.Errorf("the project's folder for %s: %w; remove %s", f.Variable, err, path.Join(f.Root, f.Variable))
	}
	return nil
}

func (f OwnFolder) matches(globs []string) (names []string) {
	for _, glob := range globs {
		found, _ := fs.Glob(os.DirFS(f.Usual), glob)
		names = append(names, found...)
	}
	return names
}

func (f OwnFolder) link(root *os.Root, name string) error {
	own := path.Join(f.Variable, name)
	if err := root.MkdirAll(path.Dir(own), 0o700); err != nil {
		return err
	}
	if err := root.Symlink(path.Join(f.Usual, name), own); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

func (f OwnFolder) copyNewer(root *os.Root, name string) error {
	usual, own := path.Join(f.Usual, name), path.Join(f.Variable, name)
	source, err := os.Lstat(usual)
	if err != nil || !source.Mode().IsRegular() {
		return nil
	}
	if existing, err := root.Lstat(own); err == nil && !existing.ModTime().Before(source.ModTime()) {
		return nil
	}
	content, err := os.ReadFile(usual)
	if err != nil {
		return nil
	}
	temp := own + "." + strconv.Itoa(os.Getpid())
	if err := errors.Join(root.MkdirAll(path.Dir(own), 0o700), root.RemoveAll(temp), root.WriteFile(temp, content, 0o600)); err != nil {
		return err
	}
	return root.Rename(temp, own)
}
