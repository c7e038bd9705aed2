package schema

import (
	"io/fs"
	"path"
	"strings"
)

// Folders holds the keys of a preset's "fs" besides the allow and deny lists.
type Folders struct {
	// ReadExcept and WriteExcept are entries that the path lists in fs.read.deny
	// and fs.write.deny are taken without.
	ReadExcept, WriteExcept []Text
	// ProtectRepositories write-protects what git runs or obeys, in the
	// project's repository and in those below it.
	ProtectRepositories Switch
	// Caches are write roots, by the programs or project files, joined by "|",
	// that show a tool to be in use. Only then is a missing one made.
	Caches map[string][]Text
	// Own holds the variables that point a tool to a folder of the project's own.
	Own map[string]OwnFolder
}

// OwnFolder is an entry of fs.own.
type OwnFolder struct {
	Pos Pos
	// Usual is the tool's folder when the variable is not set. Without it, a
	// variable that is set keeps its value.
	Usual Text
	// Link and Copy are globs for what the project's folder takes over from the tool's.
	Link, Copy []Text
}

func (v *validator) folders(f *Folders) {
	v.paths(f.ReadExcept, globPath)
	v.paths(f.WriteExcept, globPath)
	for _, paths := range f.Caches {
		v.paths(paths, plainPath)
	}
	for name, own := range f.Own {
		if strings.ContainsFunc(name, func(c rune) bool { return !strings.ContainsRune(variableLetters, c) }) || name == "" {
			v.check(Text{name, own.Pos}, "variable name", "use letters, digits and _")
		}
		v.check(own.Usual, "path", checkVariables(own.Usual.Value))
		for _, globs := range [...][]Text{own.Link, own.Copy} {
			for _, glob := range globs {
				if _, err := path.Match(glob.Value, ""); err != nil || !fs.ValidPath(glob.Value) {
					v.check(glob, "path", "write a name or a glob inside the usual folder")
				}
			}
		}
	}
}

const variableLetters = "_0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
