package main

import (
	"os"
	"path/filepath"
)

const execWork = "`exec -- 'git --version'`, `runok.yml.example`, audit on"

var printsGitVersion = prints("git version")

// execJob runs a trivial command in a project that has the example config.
func (b *bench) execJob(dir string) *job {
	b.write(filepath.Base(dir)+"/runok.yml", b.example)
	return &job{args: []string{b.runok, "exec", "--", "git --version"}, dir: dir, check: printsGitVersion}
}

// exec gives the peers the example's policy, as far as it names files that exist.
func (b *bench) exec(runs int) ([]row, error) {
	dir, err := b.project("exec", 0)
	if err != nil {
		return nil, err
	}
	ours := b.execJob(dir)
	bwrap := []string{"bwrap", "--unshare-user", "--ro-bind", "/", "/", "--dev-bind", "/dev", "/dev", "--tmpfs", "/tmp", "--bind", dir, dir}
	for _, name := range []string{"/.git", "/.env", "/runok.yml"} {
		bwrap = append(bwrap, "--ro-bind", dir+name, dir+name)
	}
	bwrap = append(bwrap, "--tmpfs", b.path("home/.ssh"), "--tmpfs", b.path("home/.gnupg"), "--", "git", "--version")
	bubblewrap := optional(&job{args: bwrap, dir: dir, check: printsGitVersion}, "bwrap")

	settings := b.write("srt.json", `{"network": {"allowedDomains": [], "deniedDomains": []},
		"filesystem": {"denyRead": ["~/.ssh", "~/.gnupg"], "allowWrite": ["."], "denyWrite": [".git", ".env", "runok.yml"]}}`)
	srt := optional(&job{args: []string{"srt", "--settings", settings, "-c", "git --version"}, dir: dir, check: printsGitVersion},
		"srt", "node", "bwrap", "socat", "rg")
	// Each run leaves a socket in its temp folder, and each entry of /tmp slows runok.
	srt.env = []string{"TMPDIR=" + filepath.Dir(b.write("srt/.keep", ""))}

	b.interleave(runs, ours, bubblewrap, srt)
	return []row{
		timeRow(execWork, "bubblewrap, same mounts", ours, bubblewrap, atMost(2.5)),
		timeRow(execWork, "sandbox-runtime", ours, srt, fasterBy(15)),
	}, b.err
}

func (b *bench) execInLargeProject(runs int) ([]row, error) {
	small, err := b.project("small", 0)
	if err != nil {
		return nil, err
	}
	large, err := b.largeProject()
	if err != nil {
		return nil, err
	}
	defer os.Remove(large + "/runok.yml")
	inLarge, inSmall := b.execJob(large), b.execJob(small)
	b.interleave(runs, inLarge, inSmall)
	return []row{timeRow(execWork+", 100,000 files", "an empty project", inLarge, inSmall, atMost(1.5))}, b.err
}
