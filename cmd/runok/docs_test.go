package main

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
	"github.com/runok/runok/schema"
)

// TestDocs runs the examples of README.md and docs/*.md.
//
// A yaml block must load and pass its tests, and becomes the trusted runok.yml
// of the blocks after it. In a console block, each command that runs nothing
// (check, test, explain) must print what follows it: its stdout, or that with
// its stderr. The project is shown as /src/app and the home folder as /home/dev,
// and "..." stands for any text. A comment on the line before a block changes this:
//
//	<!-- example: skip -->       the block is not run
//	<!-- example: invalid -->    the yaml must fail to load
//	<!-- example: no config -->  from here on there is no runok.yml
func TestDocs(t *testing.T) {
	root := testenv.RepoRoot(t)
	testenv.Need(t, "bash")
	readme, _ := filepath.Glob(filepath.Join(root, "README.md"))
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if len(pages) == 0 {
		t.Fatal("found no pages in docs/")
	}
	for _, page := range append(readme, pages...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			r := newReader(t)
			for _, b := range codeBlocks(string(text)) {
				r.follow(t, b)
			}
		})
	}
}

type codeBlock struct {
	line                 int
	language, mark, text string
}

var blockPattern = regexp.MustCompile("(?ms)^(?:<!-- example: ([a-z ]+) -->\n+)?```(\\w*)\n(.*?)^```$")

func codeBlocks(page string) (blocks []codeBlock) {
	for _, at := range blockPattern.FindAllStringSubmatchIndex(page, -1) {
		b := codeBlock{line: strings.Count(page[:at[6]], "\n"), language: page[at[4]:at[5]], text: page[at[6]:at[7]]}
		if at[2] >= 0 {
			b.mark = page[at[2]:at[3]]
		}
		blocks = append(blocks, b)
	}
	return blocks
}

// A reader tries one page's examples in a project of their own.
type reader struct{ project, home string }

func newReader(t *testing.T) reader {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	r := reader{project: filepath.Join(dir, "app"), home: filepath.Join(dir, "dev")}
	for _, folder := range []string{r.project, r.home} {
		if err := os.Mkdir(folder, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return r
}

func (r reader) follow(t *testing.T, b codeBlock) {
	switch b.mark {
	case "skip":
		return
	case "no config":
		r.run("rm -rf runok.yml ~/.local")
	case "", "invalid":
	default:
		t.Fatalf("line %d: unknown mark %q", b.line, b.mark)
	}
	switch b.language {
	case "yaml":
		r.saveConfig(t, b)
	case "console":
		r.replay(t, b)
	}
}

func (r reader) saveConfig(t *testing.T, b codeBlock) {
	if err := os.WriteFile(filepath.Join(r.project, "runok.yml"), []byte(b.text), 0o644); err != nil {
		t.Fatal(err)
	}
	config, _, err := schema.Decode("runok.yml", []byte(b.text))
	if err == nil && slices.ContainsFunc(config.Extends, func(ref schema.Text) bool { return !strings.HasPrefix(ref.Value, "builtin:") }) {
		return // what it extends is not here
	}
	_, output, status := r.run("rm -rf ~/.local; runok trust --yes >/dev/null 2>&1; runok test -c runok.yml")
	switch valid := status == 0 || strings.Contains(output, "no test cases found"); {
	case b.mark == "invalid" && valid:
		t.Errorf("line %d: the config is marked invalid, but loads and passes", b.line)
	case b.mark != "invalid" && !valid:
		t.Errorf("line %d: the config does not pass:\n%s", b.line, output)
	}
}

var harmless = regexp.MustCompile(`^((echo|printf) '[^']*' \| )?runok (check|test|explain)\b`)

func (r reader) replay(t *testing.T, b codeBlock) {
	for _, step := range strings.Split("\n"+b.text, "\n$ ")[1:] {
		command, shown, _ := strings.Cut(step, "\n")
		if !harmless.MatchString(command) {
			continue
		}
		anyText := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(shown)), `\.\.\.`, ".*")
		want := regexp.MustCompile(`(?s)^\s*` + anyText + `\s*$`)
		if stdout, both, _ := r.run(command); !want.MatchString(both) && (stdout == "" || !want.MatchString(stdout)) {
			t.Errorf("line %d: %s\nprints:\n%s\nbut the page shows:\n%s", b.line, command, both, shown)
		}
	}
}

// run returns a line's stdout, and that with its stderr in the order of writing.
func (r reader) run(line string) (stdout, both string, status int) {
	capture := func(withStderr bool) string {
		var out bytes.Buffer
		cmd := exec.Command("bash", "-c", line)
		cmd.Dir, cmd.Stdout, cmd.Stderr = r.project, &out, io.Discard
		cmd.Env = []string{"HOME=" + r.home, "PATH=" + os.Getenv("PATH"), "GIT_ALLOW_PROTOCOL=file"}
		if withStderr {
			cmd.Stderr = &out
		}
		_ = cmd.Run() // the status says how it went
		status = cmd.ProcessState.ExitCode()
		return strings.NewReplacer(r.project, "/src/app", r.home, "/home/dev").Replace(out.String())
	}
	if harmless.MatchString(line) {
		stdout = capture(false)
	}
	both = capture(true)
	return stdout, both, status
}
