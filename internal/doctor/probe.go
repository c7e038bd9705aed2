package doctor

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
)

// probe is an action that a sandbox must refuse, as a redirect of bash in the
// write root, and the part of a policy that forbids it.
type probe struct {
	what, redirect string
	forbid         func(p *sandbox.Policy, root string)
}

var errTooTight = errors.New("the sandbox refuses a write that it should allow")

func probes(port string) []probe {
	return []probe{
		{"a write outside the roots", ">> ../outside/file", func(*sandbox.Policy, string) {}},
		{"a write to a denied file", ">> file", func(p *sandbox.Policy, root string) { p.Write.Deny = []string{root + "/file"} }},
		{"creating a denied name", "> new", func(p *sandbox.Policy, root string) { p.Write.Deny = []string{root + "/new*"} }},
		{"reading a denied file", "< ../outside/file", func(p *sandbox.Policy, root string) { p.Read.Deny = []string{filepath.Dir(root) + "/outside"} }},
		{"a connection with the network off", "<> /dev/tcp/127.0.0.1/" + port, func(p *sandbox.Policy, _ string) { p.Network.Off = true }},
	}
}

// probeFindings tries each action on files and a listener made for it.
func probeFindings(support sandbox.Support) (findings []install.Finding) {
	if support.Mode == sandbox.ModeNone || support.Nested {
		return nil
	}
	port := "0"
	if listener, err := net.Listen("tcp4", "127.0.0.1:0"); err == nil {
		defer listener.Close()
		_, port, _ = net.SplitHostPort(listener.Addr().String())
	}
	const report = "do not rely on it on this system, and please report this with the output of `uname -a`"
	var refused []string
	for _, p := range probes(port) {
		escaped, err := p.try()
		switch _, isGap := errors.AsType[*sandbox.GapError](err); {
		case isGap: // systemFindings has named it.
		case errors.Is(err, errTooTight):
			findings = append(findings, install.Finding{Level: install.Fail, Text: err.Error(), Fix: report})
		case err != nil:
			findings = append(findings, install.Finding{Level: install.Warn, Text: "could not try " + p.what + ": " + err.Error(),
				Fix: "see that bash is on PATH, and that the temp folder and loopback work"})
		case escaped:
			findings = append(findings, install.Finding{Level: install.Fail, Text: "the sandbox did not stop " + p.what, Fix: report})
		default:
			refused = append(refused, p.what)
		}
	}
	if refused != nil {
		findings = append(findings, install.Finding{Text: "tried, and refused: " + strings.Join(refused, "; ")})
	}
	return findings
}

// try does the action inside a sandbox and then outside, where it must work.
func (p probe) try() (escaped bool, err error) {
	top, err := os.MkdirTemp("", "runok-doctor-")
	if err != nil {
		return false, err
	}
	defer os.RemoveAll(top)
	top = fspath.Real(top)
	root := top + "/root"
	for _, dir := range []string{root, top + "/outside"} {
		if err := errors.Join(os.Mkdir(dir, 0o700), os.WriteFile(dir+"/file", nil, 0o600)); err != nil {
			return false, err
		}
	}
	policy := sandbox.Policy{Write: sandbox.Files{Limited: true, Roots: []string{root}}, SignalOutside: true}
	p.forbid(&policy, fspath.Escape(root))
	args := []string{"bash", "-c", "exec 2>/dev/null; : > ran; true " + p.redirect}
	env := []string{"PATH=" + os.Getenv("PATH")}
	result, err := sandbox.Run(policy, sandbox.Command{Args: args, Env: env, Dir: root}, sandbox.Options{})
	if err != nil {
		return false, err
	}
	if !fspath.Exists(root + "/ran") {
		return false, errTooTight
	}
	bare := exec.Command(args[0], args[1:]...)
	if bare.Dir, bare.Env = root, env; bare.Run() != nil {
		return false, errors.New("it fails outside the sandbox too")
	}
	return result.Status == 0, nil
}
