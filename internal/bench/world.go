package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
)

// bench is the scratch folder in which every job runs, as a user of its own.
type bench struct {
	options
	top string
	env []string
	// example is the text of runok.yml.example.
	example string
	// largeProject makes, once, a repository of 100,000 files.
	largeProject func() (string, error)
	// err is the first failure to write a fixture.
	err error
}

func newBench(opts options) (*bench, error) {
	example, err := os.ReadFile("runok.yml.example")
	if err != nil {
		return nil, fmt.Errorf("%w; run this at the top of a clone", err)
	}
	for _, path := range []*string{&opts.runok, &opts.peers, &opts.data, &opts.scratch} {
		if *path != "" {
			if *path, err = filepath.Abs(*path); err != nil {
				return nil, err
			}
		}
	}
	if opts.peers != "" {
		if err := os.Setenv("PATH", opts.peers+":"+os.Getenv("PATH")); err != nil {
			return nil, err
		}
	}
	top, err := os.MkdirTemp(opts.scratch, "runok-bench-")
	if err != nil {
		return nil, err
	}
	b := &bench{options: opts, top: top, example: string(example)}
	b.env = []string{"HOME=" + b.path("home"), "PATH=" + os.Getenv("PATH"), "GOTOOLCHAIN=local"}
	b.largeProject = sync.OnceValues(func() (string, error) { return b.project("large", 100_000) })
	return b, nil
}

// prepare builds the programs, and gives the user the secrets that a sandbox hides.
func (b *bench) prepare() error {
	b.write("home/.ssh/id_ed25519", "not a key\n")
	b.write("home/.gnupg/pubring.kbx", "not a key\n")
	b.write("home/.gitconfig", "[user]\nname = bench\nemail = bench@example.com\n[gc]\nauto = 0\n[maintenance]\nauto = false\n")
	// Go would start a process for its counters that outlives the build.
	b.write("home/.config/go/telemetry/mode", "off")
	err := build(b.path("empty"), b.write("empty.go", "package main\n\nfunc main() {}\n"))
	if b.runok == "" {
		b.runok = b.path("runok")
		err = errors.Join(err, build(b.runok, "./cmd/runok"))
	}
	return errors.Join(b.err, err)
}

func build(binary, source string) error {
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", binary+".linked", source)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	if err := cmd.Run(); err != nil {
		return err
	}
	// A file as the linker wrote it starts a fifth later than an installed copy.
	linked, err := os.ReadFile(binary + ".linked")
	if err != nil {
		return err
	}
	return os.WriteFile(binary, linked, 0o755)
}

func (b *bench) path(name string) string { return filepath.Join(b.top, name) }

// write makes a fixture and returns its path.
func (b *bench) write(name, text string) string {
	path := b.path(name)
	if b.err == nil {
		b.err = errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644))
	}
	return path
}

// project makes a git repository with that many committed files, ten to a folder.
func (b *bench) project(name string, files int) (string, error) {
	b.write(name+"/.env", "TOKEN=none\n")
	for i := range files {
		b.write(fmt.Sprintf("%s/src/%d/%d/%d.txt", name, i/1000, i/10%100, i%10), "")
	}
	if b.err != nil {
		return "", b.err
	}
	for _, args := range []string{"init -q", "add .", "commit -q -m start"} {
		cmd := exec.Command("git", strings.Fields(args)...)
		cmd.Dir, cmd.Env = b.path(name), b.env
		if output, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("git %s: %w: %s", args, err, output)
		}
	}
	return b.path(name), nil
}

// optional makes j a job that is skipped if one of the programs is missing.
func optional(j *job, programs ...string) *job {
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			j.problem = skipped(program + " is not on PATH")
			break
		}
	}
	return j
}

// dataFile returns the path of an optional input, and why it can't be used.
func (b *bench) dataFile(name string) (string, error) {
	path := filepath.Join(b.data, name)
	if _, err := os.Stat(path); err != nil {
		return path, skipped("-data holds no " + name)
	}
	return path, nil
}
