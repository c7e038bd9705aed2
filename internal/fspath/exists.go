package fspath

import "os"

// Exists reports whether anything has that name, be it a link that leads nowhere.
func Exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}
