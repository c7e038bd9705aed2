package config

import (
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/trust"
)

// adminDir is a variable for tests alone: nothing that a user sets may move it.
var adminDir = "/etc/runok"

// A folder has two config files, each under one of two extensions.
const (
	mainStem  = "runok"
	localStem = "runok.local"
)

var (
	stems      = [...]string{mainStem, localStem}
	extensions = [...]string{".yml", ".yaml"}
)

func homeDir() string {
	if home := os.Getenv("HOME"); filepath.IsAbs(home) {
		return filepath.Clean(home)
	}
	return ""
}

// xdgDir returns a folder of runok's, or "" if there is no home. It ignores a
// relative value, which would let the working directory supply the user's files.
func xdgDir(variable, fallback, name string) string {
	if dir := os.Getenv(variable); filepath.IsAbs(dir) {
		return filepath.Join(dir, name)
	}
	if home := homeDir(); home != "" {
		return filepath.Join(home, fallback, name)
	}
	return ""
}

// UserDir returns the folder of the user's config, or "" if there is no home.
func UserDir() string { return xdgDir("XDG_CONFIG_HOME", ".config", "runok") }

func cacheDir() string { return xdgDir("XDG_CACHE_HOME", ".cache", "runok") }

// TrustStore returns the user's approvals.
func TrustStore() trust.Store {
	return trust.Store{Dir: xdgDir("XDG_DATA_HOME", ".local/share", "runok/trust")}
}

// topFile is a config file that is found by its name.
type topFile struct {
	stem string
	path string
}

// filesIn returns the config files of a folder, the weaker first.
func filesIn(dir string) []topFile {
	if dir == "" {
		return nil
	}
	var files []topFile
	for _, stem := range stems {
		if path := withExtension(filepath.Join(dir, stem)); path != "" {
			files = append(files, topFile{stem, path})
		}
	}
	return files
}

// withExtension returns stem.yml, else stem.yaml, else "".
func withExtension(stem string) string {
	for _, extension := range extensions {
		if exists(stem + extension) {
			return stem + extension
		}
	}
	return ""
}

func namesFor(dir, stem string) []string {
	path := filepath.Join(dir, stem)
	return []string{path + extensions[0], path + extensions[1]}
}
