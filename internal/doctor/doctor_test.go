package doctor

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
	"github.com/runok/runok/sandbox"
)

func needSandboxForDoctor(t *testing.T) {
	testenv.Need(t, "bash")
	if support := sandbox.Probe(); support.Mode == sandbox.ModeNone {
		testenv.Missing(t, "no sandbox: "+support.Cause)
	}
}

// doctorUnder sets a new user up for Claude Code, and runs doctor on a system
// that refuses r.
func doctorUnder(t *testing.T, r sandboxtest.Restriction) (report string, status int) {
	needSandboxForDoctor(t)
	home := sandboxtest.Dir(t)
	if err := os.Mkdir(home+"/project", 0o755); err != nil {
		t.Fatal(err)
	}
	sandboxtest.Own(t, home)
	for _, args := range []string{"init -y --agent claude-code", "doctor"} {
		cmd := exec.Command(testenv.Binary(t), strings.Fields(args)...)
		cmd.Dir, cmd.Env = home+"/project", []string{"HOME=" + home, "PATH=/usr/bin:/bin"}
		sandboxtest.Prepare(t, cmd, r)
		output, _ := cmd.CombinedOutput()
		report, status = string(output), cmd.ProcessState.ExitCode()
	}
	return report, status
}

func TestDoctorTriesTheSandboxInEachMode(t *testing.T) {
	for _, mode := range sandboxtest.Modes() {
		t.Run(mode.Name, func(t *testing.T) {
			report, status := doctorUnder(t, mode.Restriction)
			wants := []string{"tried, and refused:", "a process was confined in build"}
			for _, p := range probes("") {
				wants = append(wants, p.what)
			}
			for _, want := range wants {
				if status != 0 || !strings.Contains(report, want) || strings.Contains(report, "could not try") {
					t.Fatalf("exit %d, want 0 and %q:\n%s", status, want, report)
				}
			}
		})
	}
}

func TestDoctorFailsWhereNothingCanConfine(t *testing.T) {
	report, status := doctorUnder(t, sandboxtest.NoNamespaces|sandboxtest.NoLandlock)
	if status != 1 || !strings.Contains(report, "no command can be confined") || !strings.Contains(report, "FAIL  commands in preset build") {
		t.Errorf("exit %d:\n%s", status, report)
	}
}

func TestAProbeSeesAnActionThatIsNotStopped(t *testing.T) {
	needSandboxForDoctor(t)
	p := probe{redirect: ">> file", forbid: func(*sandbox.Policy, string) {}}
	if escaped, err := p.try(); !escaped || err != nil {
		t.Errorf("escaped %v, error %v", escaped, err)
	}
	p.redirect = "< missing"
	if _, err := p.try(); err == nil {
		t.Error("an action that can't work anywhere counts as refused")
	}
}

func TestDoctorPrintsTheAppArmorProfile(t *testing.T) {
	var report Report
	report.Add("Sandbox", systemFindings(sandbox.Support{Mode: sandbox.ModeLandlock, Cause: "refused", Fix: "install this profile\n\nprofile runok {\n  userns,\n}\n"})...)
	if !strings.Contains(report.Text(false), "        profile runok {\n          userns,\n        }\n") || report.Failed() {
		t.Errorf("report:\n%s", report.Text(false))
	}
}

func TestJSON(t *testing.T) {
	var report Report
	report.Add("Config", install.Finding{Text: "a.yml"}, install.Finding{Level: install.Fail, Text: "broken", Fix: "mend it"})
	var out strings.Builder
	const want = `{"protected":false,"findings":[{"section":"Config","level":"ok","text":"a.yml"},` +
		`{"section":"Config","level":"fail","text":"broken","fix":"mend it"}]}` + "\n"
	if err := report.WriteJSON(&out); err != nil || out.String() != want {
		t.Errorf("wrote %s, %v", out.String(), err)
	}
}
