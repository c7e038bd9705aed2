// Release builds the archives, the Debian packages and their checksums. Run it
// at the top of a clone:
//
//	go run ./internal/release [-version X.Y.Z] [-out dist]
//
// The version is the commit's tag. The same commit and Go release give the same
// bytes. nFPM comes through the Go module proxy, and is no requirement of this
// module.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const versionVariable = "github.com/runok/runok/internal/cli.version"

type platform struct{ os, arch string }

var platforms = []platform{{"linux", "amd64"}, {"linux", "arm64"}, {"darwin", "amd64"}, {"darwin", "arm64"}}

// release is one run. Its files are made in work, and reach out only when all are.
type release struct {
	version, out, work string
	// date is the commit's, and is given to every file.
	date time.Time
}

func main() {
	var r release
	flag.StringVar(&r.version, "version", "", "the release's `number` (default: the commit's tag)")
	flag.StringVar(&r.out, "out", "dist", "the `folder` to write to")
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := r.run(); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func (r *release) run() (err error) {
	if _, err := os.Stat("cmd/runok"); err != nil {
		return errors.New("run this at the top of a clone")
	}
	if r.work, err = os.MkdirTemp("", "runok-release-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.work)
	if err := r.identify(); err != nil {
		return err
	}
	host, err := r.build(platform{})
	if err != nil {
		return err
	}
	extras, err := r.extras(host)
	if err != nil {
		return err
	}
	var made []string
	for _, p := range platforms {
		fmt.Fprintf(os.Stderr, "building %s for %s/%s\n", r.version, p.os, p.arch)
		binary, err := r.build(p)
		if err != nil {
			return err
		}
		files := append([]file{{binary, "runok", "/usr/bin/runok", 0o755}}, extras...)
		stem := filepath.Join(r.work, "runok_"+r.version+"_")
		made = append(made, stem+p.os+"_"+p.arch+".tar.gz")
		err = writeArchive(made[len(made)-1], files, r.date)
		if err == nil && p.os == "linux" {
			made = append(made, stem+p.arch+".deb")
			err = r.writeDeb(made[len(made)-1], p.arch, files)
		}
		if err != nil {
			return err
		}
	}
	return r.publish(made)
}

// identify sets the date, and the version unless it was given.
func (r *release) identify() error {
	stamp, err := output(nil, "git", "log", "-1", "--format=%ct")
	if err != nil {
		return err
	}
	seconds, err := strconv.ParseInt(strings.TrimSpace(stamp), 10, 64)
	if err != nil {
		return err
	}
	r.date = time.Unix(seconds, 0).UTC()
	if r.version == "" {
		if r.version, err = r.commitVersion(); err != nil {
			return err
		}
	}
	if r.version = strings.TrimPrefix(r.version, "v"); !regexp.MustCompile(`^\d+\.\d+\.\d+([-+][0-9A-Za-z.+-]+)?$`).MatchString(r.version) {
		return fmt.Errorf("the version %q is not of the form 1.2.3 or 1.2.3-rc.1", r.version)
	}
	return nil
}

// commitVersion asks git, since the go command may be told to stamp no tag.
func (r *release) commitVersion() (string, error) {
	tags, err := output(nil, "git", "tag", "--points-at=HEAD", "--sort=-creatordate", "--list", "v[0-9]*")
	if tag, _, _ := strings.Cut(tags, "\n"); tag != "" || err != nil {
		return tag, err
	}
	fmt.Fprintln(os.Stderr, "this commit has no tag, so the version is that of the source")
	host, err := r.build(platform{})
	if err != nil {
		return "", err
	}
	said, err := output(nil, host, "--version")
	return strings.TrimSpace(strings.TrimPrefix(said, "runok ")), err
}

// build makes a static binary. The zero platform is this machine's.
func (r *release) build(p platform) (string, error) {
	binary := filepath.Join(r.work, p.os+"-"+p.arch, "runok")
	_, err := output([]string{"CGO_ENABLED=0", "GOOS=" + p.os, "GOARCH=" + p.arch},
		"go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -X "+versionVariable+"="+r.version, "-o", binary, "./cmd/runok")
	return binary, err
}

// publish copies the files to the output folder, with a list for `sha256sum -c`.
func (r *release) publish(paths []string) error {
	if err := os.MkdirAll(r.out, 0o755); err != nil {
		return err
	}
	put := func(name string, data []byte) error {
		fmt.Println(filepath.Join(r.out, name))
		return os.WriteFile(filepath.Join(r.out, name), data, 0o644)
	}
	var sums []byte
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err == nil {
			err = put(filepath.Base(path), data)
		}
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), filepath.Base(path))
	}
	return put("runok_"+r.version+"_checksums.txt", sums)
}

func output(env []string, program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	data, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", cmd, err)
	}
	return string(data), nil
}
