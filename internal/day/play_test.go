//go:build linux

package day

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/runok/runok/internal/sandboxtest"
)

// bare is the mode with no runok.
const bare = "bare"

// patience only ends a step that hangs; nothing is timed.
const patience = 4 * time.Minute

// A player plays Claude Code, and the person who answers its prompts.
type player struct {
	*testing.T
	mode          sandboxtest.Mode
	root, project string
	env           []string
}

func play(t *testing.T, s story, mode sandboxtest.Mode, root string) {
	home := root + "/home"
	p := &player{T: t, mode: mode, root: root, project: home + "/src/app", env: []string{
		"HOME=" + home, "USER=dev", "SHELL=/bin/bash", "LANG=C.UTF-8", "NO_COLOR=1", "CLAUDE_PROJECT_DIR=" + home + "/src/app",
		"PATH=" + strings.ReplaceAll("@/home/.local/bin:@/bin:@/downloads/bin:@/rust/bin:@/go/bin:/usr/local/bin:/usr/bin:/bin", "@", root),
	}}
	must(t, os.MkdirAll(p.project, 0o755))
	for _, file := range s.files {
		p.write(file.Name, string(file.Data))
	}
	sandboxtest.Own(t, home)
	p.setUp(`git config --global user.name Dev; git config --global user.email dev@example.com
		git config --global init.defaultBranch main; git init -q; git add -A; git commit -qm 'Start the project'`)
	for _, step := range s.steps {
		switch {
		case mode.Name == bare && step.has(confined):
		case step.verb == person:
			p.setUp(step.text)
		case step.verb == write:
			name, text, _ := strings.Cut(step.text, "\n")
			p.ask(step, "Write", toolInput{Path: filepath.Join(p.project, name), Content: text + "\n"})
			p.write(name, text+"\n")
		default:
			p.run(step)
		}
	}
}

// write makes a file in the project, or with "~/" in the home folder.
func (p *player) write(name, text string) {
	path := filepath.Join(p.project, name)
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		path = filepath.Join(p.root, "home", rest)
	}
	mode := os.FileMode(0o644)
	if strings.HasPrefix(text, "#!") {
		mode = 0o755
	}
	must(p.T, os.MkdirAll(filepath.Dir(path), 0o755))
	must(p.T, os.WriteFile(path, []byte(text), mode))
	for ; path != p.root; path = filepath.Dir(path) {
		must(p.T, os.Lchown(path, sandboxtest.UID, sandboxtest.UID))
	}
}

func (p *player) command(line string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	p.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, "/bin/bash", "-c", line)
	cmd.Dir, cmd.Env, cmd.WaitDelay = p.project, p.env, 10*time.Second
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	sandboxtest.Prepare(p.T, cmd, p.mode.Restriction)
	return cmd
}

// start runs a line with its output in a file, which a server may keep open.
func (p *player) start(line string) (cmd *exec.Cmd, output func() string) {
	file, err := os.CreateTemp(p.root, "output")
	must(p.T, err)
	defer file.Close()
	must(p.T, file.Chown(sandboxtest.UID, sandboxtest.UID))
	cmd = p.command(line)
	cmd.Stdout, cmd.Stderr = file, file
	must(p.T, cmd.Start())
	return cmd, func() string {
		text, _ := os.ReadFile(file.Name())
		return string(text)
	}
}

// outside runs a line as the person would.
func (p *player) outside(line string) (output string, ok bool) {
	cmd, read := p.start("set -e; " + line)
	err := cmd.Wait()
	return read(), err == nil
}

func (p *player) setUp(line string) {
	if output, ok := p.outside(line); !ok {
		p.Fatalf("%s\n%s", line, output)
	}
}

type toolInput struct {
	Command    string `json:"command,omitempty"`
	Background bool   `json:"run_in_background,omitempty"`
	Path       string `json:"file_path,omitempty"`
	Content    string `json:"content,omitempty"`
}

// ask checks the hook's answer, and returns the line that the client would run.
func (p *player) ask(s step, tool string, input toolInput) string {
	if p.mode.Name == bare {
		return input.Command
	}
	call, err := json.Marshal(map[string]any{
		"session_id": "day", "cwd": p.project, "permission_mode": "default",
		"hook_event_name": "PreToolUse", "tool_name": tool, "tool_input": input,
	})
	must(p.T, err)
	cmd := p.command("runok hook --agent claude-code")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(call), os.Stderr
	text, err := cmd.Output()
	must(p.T, err)
	var reply struct {
		HookSpecificOutput struct {
			PermissionDecision, PermissionDecisionReason string
			UpdatedInput                                 toolInput
		}
	}
	if len(bytes.TrimSpace(text)) > 0 {
		must(p.T, json.Unmarshal(text, &reply))
	}
	got, want := reply.HookSpecificOutput, map[verb]string{allowed: "allow", background: "allow", approved: "ask"}[s.verb]
	if got.PermissionDecision != want {
		p.fail(s.entry, "the hook says %q, want %q: %s", got.PermissionDecision, want, got.PermissionDecisionReason)
	}
	if got.PermissionDecision == "deny" {
		return "false"
	}
	return cmp.Or(got.UpdatedInput.Command, input.Command)
}

func (p *player) run(s step) {
	began := time.Now()
	cmd, output := p.start(p.ask(s, "Bash", toolInput{Command: s.text, Background: s.verb == background}))
	if s.verb == background {
		go func() { _ = cmd.Wait() }()
	} else {
		_ = cmd.Wait()
	}
	p.Logf("%s %5.1fs %s %.100s", s.place, time.Since(began).Seconds(), s.verb, firstLine(s.text))
	var faults []string
	for _, check := range s.checks {
		if said, ok := p.check(check, output); !ok {
			faults = append(faults, strings.TrimSpace(fmt.Sprintf("not so: %s %s\n%s", check.verb, check.text, said)))
		}
	}
	if !s.has(note) && matches(`^runok: `, output()) {
		faults = append(faults, "a needless note")
	}
	if text := output(); len(faults) > 0 {
		p.fail(s.entry, "%s\noutput:\n%s", strings.Join(faults, "\n"), text[max(0, len(text)-1200):])
	}
}

func (p *player) check(check entry, output func() string) (said string, ok bool) {
	switch check.verb {
	case prints:
		return "", matches(check.text, output())
	case never:
		return "", !matches(check.text, output())
	case note:
		return "", p.mode.Name == bare || matches(`^runok: .*`+check.text, output())
	case holds:
		return p.outside(check.text)
	case soon:
		limit := time.Minute
		if p.Failed() {
			limit = 10 * time.Second // It may be waiting for what an earlier step never started.
		}
		for deadline := time.Now().Add(limit); !ok && time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
			said, ok = p.outside(check.text)
		}
		return said, ok
	}
	return "", true
}

func (p *player) fail(e entry, format string, args ...any) {
	p.Errorf("FAULT %s: %s\n%s", e.place, firstLine(e.text), fmt.Sprintf(format, args...))
}

func matches(pattern, text string) bool {
	return regexp.MustCompile("(?m)" + pattern).MatchString(text)
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}
