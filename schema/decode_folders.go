package schema

// folders reads the keys of "fs" that add to or take from its lists.
func (d *decoder) folders(folders *Folders, f field) {
	switch f.name() {
	case "protect_repositories":
		folders.ProtectRepositories = d.toggle(f)
	case "caches":
		folders.Caches = named(d, f, d.texts)
	case "own":
		folders.Own = named(d, f, d.ownFolder)
	}
}

func (d *decoder) ownFolder(parent field) OwnFolder {
	own := OwnFolder{Pos: d.pos(parent.key)}
	for _, f := range d.fields(parent, "usual", "link", "copy") {
		switch f.name() {
		case "usual":
			own.Usual = d.text(f)
		case "link":
			own.Link = d.texts(f)
		case "copy":
			own.Copy = d.texts(f)
		}
	}
	return own
}

// fileAccess reads fs.read or fs.write.
func (d *decoder) fileAccess(parent field, except *[]Text) (access Access) {
	for _, f := range d.fields(parent, "allow", "deny", "except") {
		if f.name() == "except" {
			*except = d.texts(f)
		} else {
			d.accessField(&access, f)
		}
	}
	return access
}
