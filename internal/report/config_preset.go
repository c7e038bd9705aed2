package report

import (
	"maps"
	"slices"
	"strings"

	"github.com/runok/runok/schema"
)

func presetSettings(p schema.Preset) []policySetting {
	var s policySettings
	s.text("description", strings.TrimSpace(p.Description))
	s.text("extends", p.Extends.Value)
	s.text("grants", p.Grants.String())
	s.access("fs.read", p.Read)
	s.texts("fs.read.except", p.Folders.ReadExcept)
	s.access("fs.write", p.Write)
	s.texts("fs.write.except", p.Folders.WriteExcept)
	s.folders(&p.Folders)
	s.toggle("network.allow", p.Network.Allow)
	s.toggle("network.loopback", p.Network.Loopback)
	s.toggle("network.local_services", p.Network.LocalServices)
	s.toggle("network.project_servers", p.Network.ProjectServers)
	s.text("network.registries", p.Network.Registries.String())
	s.texts("network.connect", p.Network.Connect)
	s.access("network.hosts", p.Network.Hosts)
	s.access("env", p.Env)
	s.access("exec", p.Exec.Access)
	s.toggle("exec.check", p.Exec.Check)
	s.text("exec.git_hooks", p.Exec.GitHooks.Value)
	s.text("scope", p.Scope.Value)
	s.toggle("exec.install_scripts", p.Exec.InstallScripts)
	if p.Limits.Runtime > 0 {
		s.text("limits.runtime", p.Limits.Runtime.String())
	}
	s.limit("memory", p.Limits.Memory)
	s.limit("processes", p.Limits.Processes)
	s.limit("file_size", p.Limits.FileSize)
	s.limit("download", p.Limits.Download)
	s.toggle("signals.allow_outside", p.SignalOutside)
	s.toggle("signals.allow_project", p.SignalProject)
	return s
}

func (s *policySettings) folders(f *schema.Folders) {
	s.toggle("fs.protect_repositories", f.ProtectRepositories)
	for _, signs := range slices.Sorted(maps.Keys(f.Caches)) {
		s.texts("fs.caches."+signs, f.Caches[signs])
	}
	for _, variable := range slices.Sorted(maps.Keys(f.Own)) {
		key, own := "fs.own."+variable, f.Own[variable]
		if own.Usual.Value == "" {
			s.text(key, "{}")
		}
		s.text(key+".usual", own.Usual.Value)
		s.texts(key+".link", own.Link)
		s.texts(key+".copy", own.Copy)
	}
}

func (s *policySettings) texts(key string, items []schema.Text) {
	s.list(key, schema.List{Items: items})
}
