package keeper

import (
	"slices"
	"strconv"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
)

// realEntries is the folder, in a private temp folder, that the links to the
// real one's entries lead into.
const realEntries = ".runok-outside"

// mount builds the command's view of the file system.
func (k *keeper) mount() {
	m := &k.plan.Mounts
	everything := slices.Contains(m.Writable, "/")
	covers := m.Writable
	if everything {
		// Nothing can be mounted over "/", so hide the pins below its entries.
		covers = slices.DeleteFunc(slices.Clone(m.Pinned), func(path string) bool {
			return slices.ContainsFunc(m.Pinned, func(above string) bool { return above != path && fspath.Dir(above).Holds(path) })
		})
	}
	// Asking for no change shows whether the kernel has the call at all.
	k.check(NoNamespaces, "setting mount attributes", restrictMount(unix.AT_FDCWD, "/", 0))

	places, clones := make([]int, len(covers)), make([]int, len(covers))
	for i, root := range covers {
		var err error
		if places[i], err = openExactly(root, 0); err == nil {
			clones[i], err = cloneTree(places[i], "")
		}
		k.must("opening the write root "+root, err)
	}
	k.reopenFiles()
	if !everything {
		k.must("making / read-only", restrictMount(unix.AT_FDCWD, "/", unix.MOUNT_ATTR_RDONLY))
	}
	// A folder with a mount on it can't be renamed, even if that mount is
	// covered. Covered, it is no boundary that would make rename fail with EXDEV.
	for _, path := range m.Pinned {
		k.protect(path, bind(path, path, 0))
	}
	for i, root := range covers {
		k.must("mounting the write root "+root, attachAt(clones[i], places[i], ""))
		unix.Close(places[i])
	}
	for _, path := range m.ReadOnly {
		k.protect(path, bind(path, path, unix.MOUNT_ATTR_RDONLY))
	}
	for _, path := range m.Hidden {
		k.protect(path, hide(path))
	}
	for _, dir := range m.Private {
		k.must("making "+dir.Path+" private", makePrivate(dir, k.plan.Limits.Memory))
	}
	k.reopenFolders()
}

// protect checks the mount on a denied path. What has gone since the parent
// saw it, or is out of the keeper's reach, is out of the command's too.
func (k *keeper) protect(path string, err error) {
	if err != unix.ENOENT && err != unix.EACCES {
		k.must("protecting "+path, err)
	}
}

func cloneTree(dir int, path string) (int, error) {
	return unix.OpenTree(dir, path, unix.OPEN_TREE_CLONE|unix.OPEN_TREE_CLOEXEC|unix.AT_RECURSIVE|unix.AT_SYMLINK_NOFOLLOW|unix.AT_EMPTY_PATH)
}

func restrictMount(dir int, path string, attributes uint64) error {
	return unix.MountSetattr(dir, path, unix.AT_RECURSIVE|unix.AT_EMPTY_PATH, &unix.MountAttr{Attr_set: attributes})
}

// attach mounts a cloned tree, on a link itself if path is one, and closes it.
func attach(tree int, path string) error { return attachAt(tree, unix.AT_FDCWD, path) }

func attachAt(tree, dir int, path string) error {
	defer unix.Close(tree)
	return unix.MoveMount(tree, "", dir, path, unix.MOVE_MOUNT_F_EMPTY_PATH|unix.MOVE_MOUNT_T_EMPTY_PATH)
}

func bind(source, target string, attributes uint64) error {
	tree, err := cloneTree(unix.AT_FDCWD, source)
	if err != nil {
		return err
	}
	if attributes != 0 {
		if err := restrictMount(tree, "", attributes); err != nil {
			unix.Close(tree)
			return err
		}
	}
	return attach(tree, target)
}

// hide covers path with something that fails to open, and so is not mistaken
// for an empty file or folder.
func hide(path string) error {
	var stat unix.Stat_t
	if err := unix.Lstat(path, &stat); err != nil {
		return err
	}
	if kind(&stat) == unix.S_IFDIR {
		return unix.Mount("denied", path, "tmpfs", unix.MS_RDONLY|unix.MS_NOSUID|unix.MS_NODEV|unix.MS_NOEXEC, "mode=000")
	}
	return bind("/dev/null", path, unix.MOUNT_ATTR_RDONLY|unix.MOUNT_ATTR_NODEV|unix.MOUNT_ATTR_NOEXEC)
}

// makePrivate mounts an empty folder over a shared one, then brings the real
// entries back with the mounts that the policy has put on them.
func makePrivate(dir PrivateDir, size int64) error {
	real, err := unix.Open(dir.Path, unix.O_PATH|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(real)
	whole := -1
	if len(dir.Linked) > 0 {
		if whole, err = cloneTree(real, "."); err != nil {
			return err
		}
		// A write root must not be writable by a path that no deny names.
		if err := restrictMount(whole, "", unix.MOUNT_ATTR_RDONLY); err != nil {
			return err
		}
	}
	options := "mode=1777"
	if size > 0 {
		options += ",size=" + strconv.FormatInt(size, 10)
	}
	if err := unix.Mount("private", dir.Path, "tmpfs", unix.MS_NOSUID|unix.MS_NODEV, options); err != nil {
		return err
	}
	if whole >= 0 {
		if err := place(whole, dir.Path+"/"+realEntries); err != nil {
			return err
		}
	}
	for _, name := range dir.Bound {
		tree, err := cloneTree(real, name)
		if err == nil {
			err = place(tree, dir.Path+"/"+name)
		}
		// Others change a temp folder all the time.
		if err != nil && err != unix.ENOENT && err != unix.EEXIST && err != unix.EACCES {
			return err
		}
	}
	for _, name := range dir.Linked {
		if err := unix.Symlink(realEntries+"/"+name, dir.Path+"/"+name); err != nil && err != unix.EEXIST {
			return err
		}
	}
	return nil
}

// place attaches a tree at a path that does not exist yet.
func place(tree int, path string) error {
	var stat unix.Stat_t
	err := unix.Fstat(tree, &stat)
	if err == nil && kind(&stat) == unix.S_IFDIR {
		err = unix.Mkdir(path, 0o700)
	} else if err == nil {
		err = unix.Mknod(path, unix.S_IFREG|0o600, 0)
	}
	if err != nil {
		unix.Close(tree)
		return err
	}
	return attach(tree, path)
}
