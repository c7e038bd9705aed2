package places

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Lasting returns a path by which a hook finds runok also after an upgrade,
// when a package manager has removed the folder of this version. That is binary
// itself, or a link to it that the manager moves on. If there is neither, it is
// the place for a copy, and isCopy says so.
//
// A version manager's shim will not do: it lets a file in the project choose
// the program, so a repository could replace its own gate.
func Lasting(binary, home string) (path string, isCopy bool) {
	versioned := regexp.MustCompile(`/(Cellar|Caskroom|(nix|gnu)/store)/|/installs/[^/]+/(v?\d|ref[-:])|^/snap/[^/]+/x?\d|\d\.\d+\.\d`)
	if !versioned.MatchString(filepath.Dir(binary)) {
		return binary, false
	}
	own, err := os.Stat(binary)
	for _, link := range linksTo(binary, home) {
		if !filepath.IsAbs(link) || versioned.MatchString(filepath.Dir(link)) {
			continue
		}
		if found, statErr := os.Stat(link); err == nil && statErr == nil && os.SameFile(own, found) {
			return link, false
		}
	}
	if dir := Binary.In(home); dir != "" {
		return filepath.Join(dir, "runok"), true
	}
	return binary, false
}

// linksTo lists where package managers keep a link to the current version.
func linksTo(binary, home string) (links []string) {
	name := filepath.Base(binary)
	for _, store := range [...]string{"/Cellar/", "/Caskroom/"} {
		if prefix, rest, found := strings.Cut(binary, store); found {
			formula, _, _ := strings.Cut(rest, "/")
			links = append(links, prefix+"/bin/"+name, prefix+"/opt/"+formula+"/bin/"+name)
		}
	}
	// As mise and snap have it, beside the folder of the version.
	for dir := filepath.Dir(binary); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		for _, alias := range [...]string{"latest", "current"} {
			links = append(links, filepath.Join(filepath.Dir(dir), alias, binary[len(dir):]))
		}
	}
	profiles := []string{
		join(home, ".nix-profile/bin"), join(home, ".local/state/nix/profile/bin"), join(home, ".guix-profile/bin"),
		"/etc/profiles/per-user/" + filepath.Base(home) + "/bin", "/run/current-system/sw/bin",
	}
	for _, dir := range append(profiles, filepath.SplitList(os.Getenv("PATH"))...) {
		links = append(links, filepath.Join(dir, name))
	}
	return links
}
