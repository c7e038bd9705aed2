//go:build linux

package e2e

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha1"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"slices"
)

// withRepository makes the project a repository with one commit, on main.
func (w *world) withRepository() {
	w.Helper()
	w.need("git")
	w.write("~/.gitconfig", "[user]\nname = Test\nemail = test@example.com\n[init]\ndefaultBranch = main\n")
	w.setUp("git init -q; git add .; git commit -qm first")
}

// withNpm keeps npm from asking any registry of its own accord.
func (w *world) withNpm() {
	w.Helper()
	w.need("npm")
	w.setenv("npm_config_update_notifier=false", "npm_config_audit=false", "npm_config_fund=false", "npm_config_fetch_retries=0")
}

// withRegistry makes [npmRegistry] the user's registry, behind a login.
func (w *world) withRegistry() *server {
	w.Helper()
	w.withNpm()
	s := w.serve(http.HandlerFunc(func(reply http.ResponseWriter, request *http.Request) {
		if request.Header.Get("Authorization") != "Bearer hunter2" {
			http.Error(reply, "who are you?", http.StatusUnauthorized)
			return
		}
		npmRegistry(reply, request)
	}))
	w.setenv("npm_config_registry=" + s.URL)
	w.write("~/.npmrc", "//"+s.address+"/:_authToken=hunter2\n")
	return s
}

// npmRegistry serves the package "trap", whose postinstall script leaves a file.
// Like some real packages, it holds a file that is named as secrets are.
func npmRegistry(reply http.ResponseWriter, request *http.Request) {
	const manifest = `"name":"trap","version":"1.0.0","scripts":{"postinstall":"touch sprung"}`
	packed := tarball("package/package.json", "{"+manifest+"}", "package/.env", "")
	switch request.URL.Path {
	case "/trap":
		reply.Header().Set("Content-Type", "application/json")
		_, _ = fmt.Fprintf(reply, `{"name":"trap","dist-tags":{"latest":"1.0.0"},"versions":{"1.0.0":{%s,"dist":{"tarball":"http://%s/trap.tgz","shasum":"%x"}}}}`,
			manifest, request.Host, sha1.Sum(packed))
	case "/trap.tgz":
		_, _ = reply.Write(packed)
	default:
		http.NotFound(reply, request)
	}
}

// tarball takes each file's name, then its text.
func tarball(files ...string) []byte {
	var packed bytes.Buffer
	compressed := gzip.NewWriter(&packed)
	archive := tar.NewWriter(compressed)
	for file := range slices.Chunk(files, 2) {
		_ = archive.WriteHeader(&tar.Header{Name: file[0], Mode: 0o644, Size: int64(len(file[1]))})
		_, _ = io.WriteString(archive, file[1])
	}
	archive.Close()
	compressed.Close()
	return packed.Bytes()
}

// crateRegistry serves the crate "dep" from a sparse index.
func crateRegistry(reply http.ResponseWriter, request *http.Request) {
	crate := tarball("dep-1.0.0/Cargo.toml", "[package]\nname = \"dep\"\nversion = \"1.0.0\"\n", "dep-1.0.0/src/lib.rs", "")
	switch request.URL.Path {
	case "/config.json":
		_, _ = fmt.Fprintf(reply, `{"dl":"http://%s/crates"}`, request.Host)
	case "/3/d/dep":
		_, _ = fmt.Fprintf(reply, `{"name":"dep","vers":"1.0.0","deps":[],"features":{},"cksum":"%x"}`, sha256.Sum256(crate))
	default:
		_, _ = reply.Write(crate)
	}
}

// withPasswdEntry makes the user one that the system knows, as OpenSSH demands.
func (w *world) withPasswdEntry() {
	w.Helper()
	if w.outside("id -un").status == 0 {
		return
	}
	w.need("cc")
	w.write("~/passwd.c", `#include <pwd.h>
#include <stdlib.h>
struct passwd *getpwuid(uid_t uid) {
	static struct passwd user;
	user = (struct passwd){"test", "x", uid, uid, "", getenv("HOME"), "/bin/sh"};
	return &user;
}
`)
	w.setUp("cc -shared -fPIC -o ~/passwd.so ~/passwd.c")
	w.setenv("LD_PRELOAD=" + w.path("~/passwd.so"))
}
