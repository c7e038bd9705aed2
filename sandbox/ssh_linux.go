package sandbox

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/keeper"
)

const (
	systemSSH = "/etc/ssh"
	// mostSSHConfigs ends a circle of includes.
	mostSSHConfigs = 64
)

// sshCovers shows ssh's config files that are root's as the user's own. In a user
// namespace they would be nobody's, and ssh stops at such a file.
func (j *job) sshCovers(hidden []string) (covers []keeper.Cover) {
	if os.Geteuid() == 0 || j.policy.Network.Off {
		return nil
	}
	home := getenv(j.command.Env, "HOME")
	// ssh takes the system's first file from any owner.
	checked := sshIncludes(systemSSH+"/ssh_config", systemSSH, home)
	if own := home + "/.ssh"; filepath.IsAbs(home) {
		checked = slices.Concat(checked, []string{fspath.Real(own + "/config")}, sshIncludes(own+"/config", own, home))
	}
	slices.Sort(checked)
	for _, file := range slices.Compact(checked) {
		var stat syscall.Stat_t
		err := syscall.Stat(file, &stat)
		onlyRoots := err == nil && stat.Mode&syscall.S_IFMT == syscall.S_IFREG && stat.Uid == 0 && stat.Mode&0o022 == 0
		if !onlyRoots || fspath.Dirs(hidden).Hold(file) {
			continue
		}
		if text, err := os.ReadFile(file); err == nil {
			covers = append(covers, j.coverWith(file, string(text))...)
		}
	}
	return covers
}

// sshIncludes lists the files that a config includes, at any depth. base is the
// folder of the relative ones.
func sshIncludes(config, base, home string) []string {
	files := []string{config}
	for i := 0; i < min(len(files), mostSSHConfigs); i++ {
		if info, err := os.Stat(files[i]); err != nil || !info.Mode().IsRegular() {
			continue
		}
		text, _ := os.ReadFile(files[i])
		for line := range strings.Lines(string(text)) {
			words := strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(" \t\r\n=\"", c) })
			if len(words) == 0 || !strings.EqualFold(words[0], "include") {
				continue
			}
			for _, pattern := range words[1:] {
				if rest, inHome := strings.CutPrefix(pattern, "~/"); inHome {
					pattern = filepath.Join(home, rest)
				}
				files = append(files, existing([]string{from(base, pattern)}, true)...)
			}
		}
	}
	return files[1:]
}
