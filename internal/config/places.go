package config

import (
	"path/filepath"

	"github.com/runok/runok/internal/places"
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

// TrustStore returns the user's approvals.
func TrustStore() trust.Store {
	return trust.Store{Dir: places.Trust.Dir()}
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
