package places

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAHookNamesAPathThatOutlastsAnUpgrade(t *testing.T) {
	const copied = ".local/share/runok/bin/runok"
	for name, c := range map[string]struct{ binary, link, want string }{
		"a fixed place":    {"go/bin/runok", "", "go/bin/runok"},
		"Homebrew":         {"brew/Cellar/runok/1.2.3/bin/runok", "brew/bin/runok -> ../Cellar/runok/1.2.3/bin/runok", "brew/bin/runok"},
		"an unlinked keg":  {"brew/Cellar/runok/HEAD-1a/bin/runok", "brew/opt/runok -> ../Cellar/runok/HEAD-1a", "brew/opt/runok/bin/runok"},
		"mise":             {"mise/installs/runok/1.2/runok", "mise/installs/runok/latest -> 1.2", "mise/installs/runok/latest/runok"},
		"nix":              {"nix/store/abc-runok/bin/runok", ".nix-profile -> nix/store/abc-runok", ".nix-profile/bin/runok"},
		"a link on PATH":   {"opt/runok_1.2.3/runok", "path/runok -> ../opt/runok_1.2.3/runok", "path/runok"},
		"asdf":             {".asdf/installs/runok/1.2.3/bin/runok", "", copied},
		"a link elsewhere": {"mise/installs/runok/1.2.3/runok", "mise/installs/runok/latest -> 2.0.0", copied},
	} {
		home := t.TempDir()
		t.Setenv("XDG_DATA_HOME", "")
		t.Setenv("PATH", filepath.Join(home, filepath.Dir(c.binary))+":"+home+"/path")
		at := func(name string) string {
			if err := os.MkdirAll(filepath.Join(home, filepath.Dir(name)), 0o755); err != nil {
				t.Fatal(err)
			}
			return filepath.Join(home, name)
		}
		err := os.WriteFile(at(c.binary), nil, 0o755)
		if link, target, found := strings.Cut(c.link, " -> "); found && err == nil {
			err = os.Symlink(target, at(link))
		}
		if err != nil {
			t.Fatal(err)
		}
		if got, isCopy := Lasting(at(c.binary), home); got != filepath.Join(home, c.want) || isCopy != (c.want == copied) {
			t.Errorf("%s: got %s, %t", name, got, isCopy)
		}
	}
}
