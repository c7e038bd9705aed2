package places

import (
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/testenv"
)

func TestHomeFallsBackOnTheAccount(t *testing.T) {
	if AccountHome() == "" {
		t.Skip("this user has no account on record")
	}
	for _, value := range []string{"", "relative", "."} {
		t.Setenv("HOME", value)
		if got := Home(); got != AccountHome() {
			t.Errorf("HOME=%q: got %q", value, got)
		}
	}
}

func TestEveryStoreIsProtected(t *testing.T) {
	t.Setenv("XDG_DATA_HOME", "/data")
	t.Setenv("XDG_STATE_HOME", "relative")
	t.Setenv("XDG_CACHE_HOME", "")
	own := OwnDirs("/h")
	if want := []string{"/data/runok", "/h/.local/share/runok", "/h/.local/state/runok", "/h/.cache/runok"}; !slices.Equal(own, want) {
		t.Fatalf("got %q, want %q", own, want)
	}
	for _, store := range []Store{Audit, Trust, Grants, Approvals, Installed, Away, Undo, Projects, Decoded, Presets, Registries} {
		if dir := store.In("/h"); !fspath.Dirs(own).Hold(dir) {
			t.Errorf("%s lies outside %q", dir, own)
		}
	}
	if dir := Undo.In(""); dir != "" {
		t.Errorf("with no home: %q", dir)
	}
}

func TestWorktreesShareAKeyThatNoOtherFolderCanBorrow(t *testing.T) {
	git, dir := testenv.Need(t, "git"), fspath.Real(t.TempDir())
	for _, args := range [][]string{
		{"init", "main"},
		{"-C", "main", "-c", "user.name=t", "-c", "user.email=t@example.com", "commit", "--allow-empty", "-m", "first"},
		{"-C", "main", "worktree", "add", "../linked"},
	} {
		cmd := exec.Command(git, args...)
		cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir, "GIT_CONFIG_NOSYSTEM=1"}
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	if err := os.Mkdir(dir+"/other", 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(dir+"/other/.git", []byte("gitdir: "+dir+"/main/.git/worktrees/linked\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	for folder, want := range map[string]string{"/main": "/main", "/linked": "/main", "/linked/sub": "/main/sub", "/other": "/other"} {
		if got := Key(dir + folder); got != dir+want {
			t.Errorf("%s: got %s", folder, got)
		}
	}
}
