package main

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/runok/runok/internal/sandboxtest"
)

// modeConfig denies names that don't exist yet, which takes the supervisor.
const modeConfig = `defaults: {action: allow, sandbox: work}
definitions:
  sandbox:
    work:
      fs:
        read: {deny: ['~/.ssh/**', '~/.gnupg/**']}
        write: {allow: ['.', '~/.cache'], deny: ['.git/hooks', '.git/config', '.runok', '.env*']}
      exec: {check: %t}
enforcement: {supervisor: %t}
`

// mode is one way in which the sandbox confines a job.
type mode struct {
	name                  string
	supervised, execCheck bool
	restriction           sandboxtest.Restriction
}

func modes() []mode {
	if runtime.GOOS != "linux" {
		return []mode{{name: "Seatbelt"}}
	}
	return []mode{
		{name: "namespaces"},
		{name: "namespaces and supervisor", supervised: true},
		{name: "namespaces, supervisor and `exec.check`", supervised: true, execCheck: true},
		{name: "no namespaces: Landlock and supervisor", supervised: true, restriction: sandboxtest.NoNamespaces},
	}
}

// inEachMode compares a job with itself under `runok exec`. A mode that needs a
// filter to refuse namespaces is set beside the bare job under that same filter.
func (b *bench) inEachMode(runs int, work string, plain job, unsupervised, supervised target) ([]row, error) {
	b.write("home/.cache/keep", "")
	bare := map[sandboxtest.Restriction]*job{}
	var confined, all []*job
	for i, m := range modes() {
		if bare[m.restriction] == nil {
			j := plain
			j.restriction = m.restriction
			bare[m.restriction], all = &j, append(all, &j)
		}
		j := plain
		config := b.write(fmt.Sprintf("mode%d.yml", i), fmt.Sprintf(modeConfig, m.execCheck, m.supervised))
		j.args, j.restriction = slices.Concat([]string{b.runok, "exec", "-c", config, "--"}, plain.args), m.restriction
		confined = append(confined, &j)
	}
	b.interleave(runs, append(all, confined...)...)
	var rows []row
	for i, m := range modes() {
		t := unsupervised
		if m.supervised {
			t = supervised
		}
		rows = append(rows, timeRow(work+"; "+m.name, "the bare job", confined[i], bare[m.restriction], t))
	}
	return rows, b.err
}

// goBuild compiles a small program, and every standard package under it.
func (b *bench) goBuild(runs int) ([]row, error) {
	b.write("build/go.mod", "module example.com/hello\n\ngo 1.21\n")
	b.write("build/main.go", "package main\n\nimport \"fmt\"\n\nfunc main() { fmt.Println(\"hello\") }\n")
	dir, err := b.project("build", 0)
	if err != nil {
		return nil, err
	}
	return b.inEachMode(runs, "`go build` from an empty cache", job{
		args: []string{"go", "build", "-o", "hello", "."}, dir: dir, env: []string{"GOCACHE=" + b.path("home/.cache/go-build")},
		reset: func() error {
			return errors.Join(os.RemoveAll(dir+"/hello"), os.RemoveAll(b.path("home/.cache/go-build")))
		},
		check: makes(dir + "/hello"),
	}, atMost(1.15), atMost(1.15))
}

func (b *bench) gitStatus(runs int) ([]row, error) {
	dir, err := b.largeProject()
	if err != nil {
		return nil, err
	}
	return b.inEachMode(runs, "`git status`, 100,000 files", job{args: []string{"git", "status"}, dir: dir, check: prints("working tree clean")}, atMost(0), atMost(0))
}

func (b *bench) unpack(runs int) ([]row, error) {
	dir, err := b.project("unpack", 0)
	if err != nil {
		return nil, err
	}
	var archive bytes.Buffer
	var last string
	writer, content := tar.NewWriter(&archive), bytes.Repeat([]byte("some text\n"), 200)
	for i := range 5000 {
		last = fmt.Sprintf("out/%d/%d.txt", i/50, i)
		err = errors.Join(err, writer.WriteHeader(&tar.Header{Name: last, Mode: 0o644, Size: int64(len(content))}))
		_, failure := writer.Write(content)
		err = errors.Join(err, failure)
	}
	if err = errors.Join(err, writer.Close()); err != nil {
		return nil, err
	}
	b.write("unpack/files.tar", archive.String())
	// The two flags are what tar does anyway for every user but root.
	bare := job{
		args: []string{"tar", "-x", "--no-same-owner", "--no-same-permissions", "-f", "files.tar"}, dir: dir,
		reset: func() error { return os.RemoveAll(dir + "/out") }, check: makes(dir + "/" + last),
	}
	rows, err := b.inEachMode(runs, "unpacking 5,000 files", bare, atMost(1.2), atMost(3))
	inBuild := b.rewritten(bare, "build")
	b.interleave(runs, inBuild, &bare)
	return append(rows, timeRow("unpacking 5,000 files; rewritten, in `build`", "the bare job", inBuild, &bare, atMost(2.5))), err
}

func makes(path string) func(string) error {
	return func(string) error {
		_, err := os.Stat(path)
		return err
	}
}
