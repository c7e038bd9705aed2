//go:build linux

package day

import (
	"crypto/sha256"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
)

// machineVariable names the folder of the machine that this process runs on.
const machineVariable = "RUNOK_TEST_DAY_MACHINE"

// TestDay plays each story on a machine of its own. The bare run is the
// control: what fails there is a fault of the story.
func TestDay(t *testing.T) {
	if os.Getenv("RUNOK_TEST_DAY") != "1" {
		t.Skip("SKIPPED: it downloads tools; set RUNOK_TEST_DAY=1")
	}
	if os.Geteuid() != 0 {
		t.Fatal("it needs root, to make a network and a user of its own")
	}
	for _, s := range stories(t) {
		t.Run(s.name, func(t *testing.T) {
			for _, mode := range append(sandboxtest.Modes(), sandboxtest.Mode{Name: bare}) {
				t.Run(mode.Name, func(t *testing.T) {
					if root := os.Getenv(machineVariable); root != "" {
						serveRegistries(t, root+"/downloads/www")
						play(t, s, mode, root)
					} else {
						boot(t, s)
					}
				})
			}
		})
	}
}

// boot runs this same test again, with its own network, mounts and processes.
// So no tool reaches another machine, and no server outlives the story.
func boot(t *testing.T, s story) {
	root := sandboxtest.DirIn(t, "/var/tmp")
	cmd := exec.Command("unshare", "--net", "--mount", "--pid", "--fork", "--mount-proc", "--kill-child",
		"bash", "testdata/boot.sh", root, fmt.Sprint(sandboxtest.UID), download(t, s), testenv.Binary(t), os.Args[0],
		"-test.v", "-test.run", "^"+strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^")+"$")
	cmd.Env = append(os.Environ(), machineVariable+"="+root)
	output, err := cmd.CombinedOutput()
	t.Logf("\n%s", output)
	if err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Errorf("the story failed: %v", err)
	}
}

// download returns a folder with the tools and packages that s needs. It is
// kept until the recipes change.
func download(t *testing.T, s story) string {
	cache, err := os.UserCacheDir()
	must(t, err)
	cache = filepath.Join(cache, "runok-day")
	for _, need := range s.needs {
		recipe := "testdata/needs/" + need + ".sh"
		text, err := os.ReadFile(recipe)
		must(t, err)
		done := fmt.Sprintf("%s/%s.%.6x", cache, need, sha256.Sum256(text))
		if _, err := os.Stat(done); err == nil {
			continue
		}
		must(t, os.MkdirAll(cache+"/bin", 0o755))
		cmd := exec.Command("bash", "-euo", "pipefail", filepath.Join(testenv.RepoRoot(t), "internal/day", recipe))
		cmd.Dir = cache
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", recipe, err, output)
		}
		must(t, os.WriteFile(done, nil, 0o644))
	}
	must(t, os.MkdirAll(cache, 0o755))
	return cache
}

// serveRegistries answers as registry.example.com and as localhost:4873.
func serveRegistries(t *testing.T, dir string) {
	for _, address := range []string{"192.0.2.10:80", "127.0.0.1:4873"} {
		listener, err := net.Listen("tcp", address)
		must(t, err)
		go func() { _ = http.Serve(listener, http.FileServer(http.Dir(dir))) }()
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
