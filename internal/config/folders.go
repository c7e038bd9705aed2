package config

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// userDirs returns where the user's config may be, the likeliest first. A
// client may start the hook with other variables than the user's shell has.
func userDirs() []string {
	home := places.Home()
	dirs := appendNew(nil, places.Config.In(home))
	homes := []string{home}
	if !isOwnFolder(home) {
		homes = appendNew(homes, places.AccountHome())
	}
	for _, home := range homes {
		dirs = appendNew(dirs, places.Config.Usual(home))
		if remembered, err := os.Readlink(places.MovedConfig.Usual(home)); err == nil {
			dirs = appendNew(dirs, remembered)
		}
	}
	return dirs
}

func isOwnFolder(dir string) bool {
	var stat syscall.Stat_t
	return dir != "/" && syscall.Stat(dir, &stat) == nil && int(stat.Uid) == os.Geteuid()
}

// UserDir returns the folder that holds the user's config or is to hold it, or
// "" if there is no home.
func UserDir() string {
	for _, dir := range userDirs() {
		if usable(dir) && len(filesIn(dir)) > 0 {
			return dir
		}
	}
	return places.Config.Dir()
}

// RememberUserDir notes where XDG_CONFIG_HOME puts the user's config, for a
// hook that is started without that variable.
func RememberUserDir() error {
	home := places.Home()
	dir, link := places.Config.In(home), places.MovedConfig.Usual(home)
	if link == "" || dir == places.Config.Usual(home) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(link), 0o700); err != nil {
		return err
	}
	_ = os.Remove(link) // if it stays, Symlink says so
	return os.Symlink(dir, link)
}

// brokenFolder says why a config folder that shows no file may have been meant
// to: it, or a folder above it, is a link that leads nowhere.
func brokenFolder(dir string) error {
	for at := dir; filepath.IsAbs(at) && at != "/"; at = filepath.Dir(at) {
		if _, err := os.Lstat(at); err != nil {
			continue
		}
		info, err := os.Stat(at)
		target, notLink := os.Readlink(at)
		switch {
		case err != nil && notLink == nil:
			return &schema.Error{
				Cause: fmt.Sprintf("cannot read the config in %s: %s is a link to %s, which cannot be reached", dir, at, target),
				Fix:   "mend the link, or remove it",
			}
		case err == nil && at == dir && !info.IsDir():
			return &schema.Error{Cause: dir + " is a file, where the folder of the config belongs", Fix: "make it a folder that holds runok.yml"}
		}
		break
	}
	return nil
}

// warnOfTwin flags a .yaml file that the .yml beside it hides.
func (r *resolver) warnOfTwin(top topFile) {
	stem, isYML := strings.CutSuffix(top.path, extensions[0])
	if twin := stem + extensions[1]; isYML && exists(twin) && !sameFile(twin, top.path) {
		r.warn(unread(twin, "as "+filepath.Base(top.path)+" is beside it", "move what it holds there"))
	}
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// unread is the warning for a config that nothing reads, at its first deny.
func unread(path, why, fix string) schema.Warning {
	at := schema.Pos{File: path, Line: 1, Col: 1}
	data, _, _ := readFile(path)
	config, _, _ := schema.Decode(path, data[:min(len(data), maxStrangerSize)])
	if i := slices.IndexFunc(config.Rules, func(rule schema.Rule) bool { return rule.Action == schema.Deny }); i >= 0 {
		at = config.Rules[i].Pattern.Pos
	}
	return schema.Warning{Pos: at, Cause: "this file is not read, " + why, Fix: fix}
}

// Strays warns of files that look like a config of runok's, but that nothing
// reads because of their name or place. It lists folders, so Load leaves it out.
func (s *Set) Strays() (warnings []string) {
	if slices.ContainsFunc(s.Sources, func(source Source) bool { return source.Scope == NamedScope }) {
		return nil
	}
	var read []string
	for _, layer := range append([]*Layer{s.Base}, s.Ceilings...) {
		read = append(read, layer.Files...)
	}
	ownDirs := append(userDirs(), adminDir)
	for _, dir := range appendNew(slices.Clone(ownDirs), s.Root, s.Home, filepath.Dir(places.Config.Dir())) {
		entries, _ := os.ReadDir(dir) // Load reports a config folder that can't be read
		for _, entry := range entries {
			path := filepath.Join(dir, entry.Name())
			isTwin := slices.Contains(read, strings.TrimSuffix(path, extensions[1])+extensions[0])
			if entry.IsDir() || !looksLikeConfig(entry.Name(), slices.Contains(ownDirs, dir)) || isTwin ||
				slices.ContainsFunc(read, func(name string) bool { return sameFile(name, path) }) {
				continue
			}
			fix := "name it runok.yml in " + UserDir() + " or in the project, or extend it from there"
			warnings = append(warnings, unread(path, "as runok looks for no config there by that name", fix).String())
		}
	}
	return warnings
}

func looksLikeConfig(name string, inOwnFolder bool) bool {
	name = strings.TrimSuffix(strings.ToLower(strings.TrimPrefix(name, ".")), ".txt")
	extension := filepath.Ext(name)
	stem := strings.NewReplacer("-", ".", "_", ".").Replace(strings.TrimSuffix(name, extension))
	named := stem == mainStem || stem == localStem || stem == "runok.config" || inOwnFolder && stem == "config"
	return named && slices.Contains([]string{".yml", ".yaml", ".json", ".toml"}, extension)
}
