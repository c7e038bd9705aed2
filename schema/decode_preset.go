package schema

func (d *decoder) preset(parent field) Preset {
	preset := Preset{Pos: d.pos(parent.key)}
	if parent.name() == NoSandbox {
		d.fail(preset.Pos, `a preset cannot be named "none", which means no sandbox`, "rename it")
	}
	for _, f := range d.fields(parent, "description", "extends", "grants", "scope", "fs", "network", "env", "exec", "limits", "signals") {
		switch f.name() {
		case "description":
			preset.Description = d.anyText(f).Value
		case "extends":
			preset.Extends = d.text(f)
		case "grants":
			preset.Grants = Grants(d.choice(f, "none", "hosts", "all") + 1)
		case "scope":
			d.choice(f, string(LineScope), string(ReaderScope), string(ShellScope), string(CommandScope), string(LoginScope))
			preset.Scope = d.anyText(f)
		case "fs":
			preset.Read, preset.Write = d.fs(f, &preset.Folders)
		case "network":
			preset.Network = d.network(f)
		case "env":
			preset.Env = d.access(f)
		case "exec":
			preset.Exec = d.exec(f)
		case "limits":
			preset.Limits = d.limits(f)
		case "signals":
			preset.SignalOutside, preset.SignalProject = d.signals(f)
		}
	}
	return preset
}

func (d *decoder) fs(parent field, folders *Folders) (read, write Access) {
	var legacy field
	current := false
	for _, f := range d.fields(parent, "read", "write", "protect_repositories", "caches", "own", "writable", "deny") {
		switch f.name() {
		case "read":
			read, current = d.fileAccess(f, &folders.ReadExcept), true
		case "write":
			write, current = d.fileAccess(f, &folders.WriteExcept), true
		case "writable":
			write.Allow, legacy = d.list(f), f
		case "deny":
			write.Deny, legacy = d.texts(f), f
		default:
			d.folders(folders, f)
		}
	}
	switch {
	case legacy.Node == nil:
	case current:
		d.fail(d.pos(legacy.key), parent.path+" mixes the deprecated writable and deny with read and write", "move them to write.allow and write.deny")
	default:
		d.warn(d.pos(parent.key), "fs.writable and fs.deny are deprecated", "`runok migrate` rewrites them as fs.write.allow and fs.write.deny")
	}
	return read, write
}

func (d *decoder) access(parent field) (access Access) {
	for _, f := range d.fields(parent, "allow", "deny") {
		d.accessField(&access, f)
	}
	return access
}

func (d *decoder) accessField(access *Access, f field) {
	if f.name() == "allow" {
		access.Allow = d.list(f)
	} else {
		access.Deny = d.texts(f)
	}
}

func (d *decoder) network(parent field) (network Network) {
	for _, f := range d.fields(parent, "allow", "loopback", "hosts", "local_services", "project_servers", "connect", "registries") {
		switch f.name() {
		case "allow":
			network.Allow = d.toggle(f)
		case "loopback":
			network.Loopback = d.toggle(f)
		case "hosts":
			network.Hosts = d.access(f)
		case "local_services":
			network.LocalServices = d.toggle(f)
		case "project_servers":
			network.ProjectServers = d.toggle(f)
		case "connect":
			network.Connect = d.texts(f)
		case "registries":
			network.Registries = Registries(1 + d.choice(f, "false", "without_secrets", "true"))
		}
	}
	return network
}

func (d *decoder) signals(parent field) (outside, project Switch) {
	for _, f := range d.fields(parent, "allow_outside", "allow_project") {
		if f.name() == "allow_outside" {
			outside = d.toggle(f)
		} else {
			project = d.toggle(f)
		}
	}
	return outside, project
}

func (d *decoder) exec(parent field) (exec Exec) {
	for _, f := range d.fields(parent, "allow", "deny", "check", "install_scripts", "git_hooks") {
		switch f.name() {
		case "git_hooks":
			exec.GitHooks = d.text(f)
		case "check":
			exec.Check = d.toggle(f)
		case "install_scripts":
			exec.InstallScripts = d.toggle(f)
		default:
			d.accessField(&exec.Access, f)
		}
	}
	return exec
}

func (d *decoder) limits(parent field) (limits Limits) {
	for _, f := range d.fields(parent, "runtime", "memory", "processes", "file_size", "download") {
		switch f.name() {
		case "runtime":
			limits.Runtime = d.duration(f)
		case "memory":
			limits.Memory = d.size(f)
		case "processes":
			limits.Processes = d.count(f, 1)
		case "file_size":
			limits.FileSize = d.size(f)
		case "download":
			limits.Download = d.size(f)
		}
	}
	return limits
}
