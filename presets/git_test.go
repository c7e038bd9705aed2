package presets

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/testenv"
)

func (s scratch) git(dir string, args ...string) {
	s.Helper()
	cmd := exec.Command(testenv.Need(s, "git"), append([]string{
		"-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "protocol.file.allow=always",
	}, args...)...)
	cmd.Dir, cmd.Env = s.path(dir), []string{"HOME=" + s.path("home"), "PATH=" + os.Getenv("PATH"), "GIT_CONFIG_NOSYSTEM=1"}
	if output, err := cmd.CombinedOutput(); err != nil {
		s.Fatalf("git %v: %v\n%s", args, err, output)
	}
}

func (s scratch) write(name, text string) {
	s.Helper()
	s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
	s.must(os.WriteFile(s.path(name), []byte(text+"\n"), 0o644))
}

// newRepository commits "project/sub/file", and links the worktree "wt".
func newRepository(t *testing.T) scratch {
	s := newScratch(t)
	s.write("project/sub/file", "text")
	s.git("project", "init")
	s.git("project", "add", ".")
	s.git("project", "commit", "-m", "first")
	s.git("project", "worktree", "add", "../wt")
	return s
}

func TestMainCheckoutIncludesItsWorktrees(t *testing.T) {
	s := newRepository(t)
	s.expect(places.Worktrees(s.path("project")), "project wt")
	policy := s.resolve("project", ".", ".env*")
	s.expect(policy.Write.Roots, "project wt")
	s.expect(policy.Write.Deny, "project/.env* wt/.env*")
	s.expect(s.resolve("project", "sub only-here", "").Write.Roots, "project/sub project/only-here wt/sub")
	s.expect(s.resolve("project", "", ".git/hooks").Write.Deny, "project/.git/hooks wt/.git/hooks wt/.git project/.git/worktrees/wt/commondir")

	s.must(os.Symlink("../home", s.path("wt/out")))
	s.expect(s.resolve("project", "out", "").Write.Roots, "project/out")
}

func TestLinkedWorktreeIncludesTheGitDirectory(t *testing.T) {
	s := newRepository(t)
	s.expect(places.Worktrees(s.path("wt")), "wt")
	s.expect(s.resolve("wt", ".", "").Write.Roots, "wt project/.git")
	s.expect(s.resolve("wt", "sub .git/objects", "").Write.Roots, "wt/sub project/.git/objects")
	const pointers = " wt/.git project/.git/worktrees/wt/commondir"
	for deny, want := range map[string]string{
		".git":                "project/.git" + pointers,
		".git*":               "wt/.git* project/.git" + pointers,
		".git/{hooks,config}": "wt/.git/{hooks,config} project/.git/{hooks,config}" + pointers,
		"**/.git/hooks":       "wt/**/.git/hooks project/.git/hooks" + pointers,
		".github":             "wt/.github",
	} {
		s.expect(s.resolve("wt", ".", deny).Write.Deny, want)
	}
	// Git can't work without reading the pointers.
	patterns, err := Paths(texts(".git/config"), nil, s.place("wt"))
	s.must(err)
	s.expect(patterns, "wt/.git/config project/.git/config")
}

func TestSubfolderBorrowsTheRepositoryButNotItsHooks(t *testing.T) {
	s := newRepository(t)
	policy := s.resolve("project/sub", ".", "")
	s.expect(policy.Write.Roots, "project/sub wt/sub project/.git")
	s.expect(policy.Write.Deny, "project/.git/hooks project/.git/config project/.git/commondir project/.git/worktrees/wt/commondir wt/.git")
	s.expect(s.resolve("wt/sub", ".", "").Write.Roots, "wt/sub project/.git")
}

func TestSubmoduleIncludesItsOwnGitDirectory(t *testing.T) {
	s := newRepository(t)
	s.git(".", "clone", "project", "library")
	s.git("project", "submodule", "add", s.path("library"))
	s.expect(s.resolve("project/library", ".", "").Write.Roots, "project/library project/.git/modules/library")
}

func TestRepositoryThatIsKeptApart(t *testing.T) {
	s := newRepository(t)
	s.git(".", "init", "--separate-git-dir", s.path("app.git"), "app")
	s.expect(s.resolve("app", ".", "").Write.Roots, "app app.git")

	s.git(".", "init", "--bare", "bare.git")
	for target, want := range map[string]string{"app.git": "app app.git", "project/.git": "app", "bare.git": "app", "home": "app"} {
		s.must(os.Remove(s.path("app/.git")))
		s.must(os.Symlink("../"+target, s.path("app/.git")))
		s.expect(s.resolve("app", ".", "").Write.Roots, want)
	}
}

func TestRepositoryOfTheHomeFolderIsLeftOut(t *testing.T) {
	s := newScratch(t, "home/notes")
	s.git("home", "init")
	s.expect(s.resolve("home/notes", ".", "").Write.Roots, "home/notes")
}

func TestOneSidedLinksWidenNothing(t *testing.T) {
	const entry = "project/.git/worktrees/made-up"
	for name, plant := range map[string]func(s scratch){
		"no file at the other end": func(scratch) {},
		"another repository":       func(s scratch) { s.git("other", "init") },
		"another entry":            func(s scratch) { s.write("other/.git", "gitdir: "+s.path("project/.git/worktrees/wt")) },
		"a link to a file": func(s scratch) {
			s.write("project/file", "gitdir: "+s.path(entry))
			s.must(os.Symlink(s.path("project/file"), s.path("other/.git")))
		},
		"a FIFO": func(s scratch) { s.must(syscall.Mkfifo(s.path("other/.git"), 0o644)) },
		"the home folder": func(s scratch) {
			s.write(entry+"/gitdir", s.path("home/.git"))
			s.write("home/.git", "gitdir: "+s.path(entry))
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newRepository(t)
			s.write("other/file", "text")
			s.write(entry+"/gitdir", s.path("other/.git"))
			plant(s)
			s.expect(s.resolve("project", ".", "").Write.Roots, "project wt")
		})
	}

	s := newRepository(t)
	for _, target := range []string{"project/.git", "project/.git/worktrees/wt", "home"} {
		s.write("other/.git", "gitdir: "+s.path(target))
		s.expect(s.resolve("other", ".", "").Write.Roots, "other")
	}
	s.write("project/.git/worktrees/wt/commondir", s.path("home"))
	s.expect(s.resolve("wt", ".", "").Write.Roots, "wt project/.git")
}
