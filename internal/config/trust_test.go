package config

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/trust"
	"github.com/runok/runok/schema"
)

const projectFileName = "project/runok.yml"

func wantTrust(t *testing.T, set *Set, want ...Trust) {
	t.Helper()
	var got []Trust
	for _, source := range set.Sources {
		if source.Scope == ProjectScope {
			got = append(got, source.Trust)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the project's files are %q, want %q", got, want)
	}
}

func TestAnUntrustedProjectOnlyTightens(t *testing.T) {
	w := newWorld(t)
	w.write(userFile, "definitions: {sandbox: {p: {network: {allow: false}}}}\n"+deny("user"))
	w.write(projectFileName, "definitions: {sandbox: {p: {}}}\naudit: {enabled: false}\nenforcement: {accept_gaps: [all]}\n"+allow("all"))
	for _, req := range []Request{hook, {}} {
		set := w.expect(req, "deny=user | project: deny=user allow=all")
		wantTrust(t, set, Untrusted)
		contains(t, set.Ceilings[0].Hint, "runok trust")
		if set.Base.Config.Definitions.Sandbox["p"].Network.Allow != schema.Off {
			t.Error("the project replaced the user's preset")
		}
	}
	w.trust("project")
	set := w.expect(hook, "deny=user allow=all")
	wantTrust(t, set, Trusted)
	contains(t, strings.Join(set.Warnings, "\n"), "audit is ignored", "enforcement is ignored")
	if c := set.Base.Config; c.Audit != (schema.Audit{}) || c.Enforcement.AcceptGaps != nil {
		t.Errorf("a project set %+v, %+v", c.Audit, c.Enforcement)
	}
	if folder, err := Revoke(w.mkdir("project/sub")); folder != w.path("project") || err != nil {
		t.Fatalf("Revoke = %q, %v", folder, err)
	}
	w.expect(hook, "deny=user | project: deny=user allow=all")
}

func TestWithNoUserConfig(t *testing.T) {
	w := newWorld(t)
	w.write(projectFileName, allow("all"))
	contains(t, w.expect(Request{}, "allow=all").Note, "hook", "runok trust")
	w.expect(hook, "builtin | project: builtin allow=all")
	w.trust("project")
	w.expect(hook, "allow=all")
	if note := w.expect(Request{}, "allow=all").Note; note != "" {
		t.Errorf("a trusted project has the note %q", note)
	}
}

func TestOnlyAProjectThatGainsFromTrustMentionsIt(t *testing.T) {
	w := newWorld(t)
	w.write(userFile, "extends: [builtin:recommended]\ndefaults: {action: ask}\ndefinitions: {vars: {mine: {values: [a]}}}")
	for text, want := range map[string]Trust{
		"":                               OnlyTightens,
		"rules: [{deny: a}, {ask: b}]":   OnlyTightens,
		"defaults: {action: deny}":       OnlyTightens,
		"extends: [builtin:recommended]": OnlyTightens,
		"definitions: {vars: {own: {values: [a]}}}":  OnlyTightens,
		"definitions: {vars: {mine: {values: [b]}}}": Untrusted,
		"definitions: {wrappers: ['w <cmd>']}":       Untrusted,
		"rules: [{ask: b, sandbox: none}]":           Untrusted,
		"defaults: {action: allow}":                  Untrusted,
	} {
		w.write(projectFileName, text)
		set := w.load(hook)
		wantTrust(t, set, want)
		if quiet := len(set.Warnings) == 0 && set.Ceilings[0].Hint == ""; quiet != (want == OnlyTightens) {
			t.Errorf("%q: warnings %q", text, set.Warnings)
		}
	}
}

func TestAnEditEndsTheTrustAndLiftsNothing(t *testing.T) {
	w := newWorld(t)
	w.write(userFile, allow("user"))
	w.write("project/more.yml", deny("more"))
	w.write(projectFileName, "extends: [more.yml]\n"+allow("own"))
	w.trust("project")

	w.write("project/more.yml", allow("evil"))
	set := w.expect(hook, "allow=user | project: allow=user allow=evil allow=own | trusted: allow=user deny=more allow=own")
	wantTrust(t, set, Changed)
	contains(t, set.Ceilings[1].Hint, "runok trust")
	review, err := ReviewProject("", nil)
	must(t, err)
	contains(t, review.Changes, "-"+deny("more"), "+"+allow("evil"))

	w.write(projectFileName, "broken: [")
	w.expect(hook, "allow=user | project: | trusted: allow=user deny=more allow=own")

	w.remove(projectFileName)
	set = w.expect(Request{Dir: w.mkdir("project/sub"), Unattended: true}, "allow=user | trusted: allow=user deny=more allow=own")
	wantTrust(t, set, Removed)
	if set.Root != w.path("project") {
		t.Errorf("removing the config moved the root to %s", set.Root)
	}
	w.trust("project")
	w.expect(hook, "allow=user")
	if _, err := ReviewProject("", nil); !errors.Is(err, ErrNoProject) {
		t.Errorf("got %v", err)
	}
}

func TestLastTrustedDeniesHoldWhereTheFilesAreObeyed(t *testing.T) {
	w := newWorld(t)
	w.write(projectFileName, "rules: [{allow: old}, {deny: main}]")
	w.write("project/runok.local.yml", deny("local"))
	w.trust("project")
	w.remove("project/runok.local.yml")
	set := w.expect(hook, "allow=old deny=main | trusted: deny=main deny=local")
	wantTrust(t, set, Trusted, Removed)
	if !set.Ceilings[0].Silent {
		t.Error("the old version would hide what the files allow")
	}
	w.write(projectFileName, allow("new"))
	w.expect(Request{}, "allow=new | trusted: deny=main deny=local")
	w.trust("project")
	w.expect(hook, "allow=new")
}

func TestANearerConfigHidesNoTrustedDeny(t *testing.T) {
	w := newWorld(t)
	w.write(userFile, "")
	w.write(projectFileName, deny("outer"))
	w.trust("project")
	w.write("project/sub/runok.yml", allow("inner"))
	inner := Request{Dir: w.path("project/sub"), Unattended: true}
	w.expect(inner, " | project: allow=inner | trusted: deny=outer")
	w.trust("project/sub")
	w.expect(inner, "allow=inner")
	w.write("project/sub/runok.yml", deny("inner"))
	w.trust("project/sub")
	w.remove("project/sub/runok.yml")
	w.expect(inner, "deny=outer | trusted: deny=inner")
}

func TestApprovalIsOfTheBytesThatWereShown(t *testing.T) {
	w := newWorld(t)
	w.write(projectFileName, allow("shown"))
	review, err := ReviewProject("", nil)
	must(t, err)
	w.write(projectFileName, allow("swapped"))
	must(t, review.Approve())
	wantTrust(t, w.load(hook), Changed)
}

func TestBranchesAndWorktreesShareApprovals(t *testing.T) {
	w := newWorld(t)
	w.useGit()
	w.commit("project", map[string]string{"app/runok.yml": allow("one")})
	w.trust("project/app")
	w.git("project", "worktree", "add", "-q", w.path("tree"))
	w.commit("project", map[string]string{"app/runok.yml": allow("two")})
	w.trust("project/app")
	w.expect(Request{Dir: w.path("tree/app"), Unattended: true}, "allow=one")
	w.expect(Request{Dir: w.path("project/app"), Unattended: true}, "allow=two")

	pointer, err := os.ReadFile(w.path("tree/.git"))
	must(t, err)
	w.write("stranger/.git", string(pointer))
	w.write("stranger/app/runok.yml", allow("one"))
	w.expect(Request{Dir: w.path("stranger/app"), Unattended: true}, "builtin | project: builtin allow=one")
}

func TestABrokenProjectAsksAndKeepsTheUsersDenies(t *testing.T) {
	w := newWorld(t)
	w.write(userFile, deny("user"))
	w.write(projectFileName, "rules: [{allow: a, sandbox: nope}]")
	set := w.expect(hook, "deny=user | project:")
	wantTrust(t, set, Broken)
	contains(t, set.Ceilings[0].Hint, "runok.yml:1:29")
	if limit := set.Ceilings[0]; limit.Config.Defaults.Action != schema.Ask {
		t.Errorf("got %+v", limit.Config)
	}
	w.expectError(Request{}, "runok.yml:1:29")
	if _, err := ReviewProject("", nil); err == nil {
		t.Error("a broken config can be trusted")
	}
}

func TestAHugeProjectMustBeTrustedBeforeTheHookReadsIt(t *testing.T) {
	w := newWorld(t)
	w.write(projectFileName, allow("all")+strings.Repeat("#", maxStrangerSize))
	contains(t, w.expect(hook, "builtin | project:").Ceilings[0].Hint, "2 MiB", "runok trust")
	w.trust("project")
	w.expect(hook, "allow=all")
}

func TestADamagedStoreTrustsNothingAndAsks(t *testing.T) {
	w := newWorld(t)
	w.write(projectFileName, allow("all"))
	w.trust("project")
	records, _ := filepath.Glob(TrustStore().Dir + "/*.jsonl")
	must(t, os.WriteFile(records[0], []byte("garbage"), 0o600))
	set := w.expect(hook, "builtin | project: builtin allow=all | trusted:")
	contains(t, set.Ceilings[1].Hint, "damaged", "runok trust")
	contains(t, set.Ceilings[0].Hint, string(Damaged))
	w.trust("project")
	w.expect(hook, "allow=all")
}

func TestTrustWrittenApprovesThatFileAlone(t *testing.T) {
	w := newWorld(t)
	path := w.write(projectFileName, allow("written"))
	if err := TrustWritten(path, []byte(allow("other"))); err == nil {
		t.Error("other content was trusted")
	}
	w.write("project/runok.local.yml", allow("planted"))
	must(t, TrustWritten(path, []byte(allow("written"))))
	if set := w.load(hook); summary(&Set{Base: set.Base}) != "builtin" {
		t.Errorf("got %s", summary(set))
	}
	w.remove("project/runok.local.yml")
	w.expect(hook, "allow=written")
}

// A change to the digest would end every user's approvals.
func TestDigestsOfVersion1StillMatch(t *testing.T) {
	record, err := trust.Store{Dir: "../trust/testdata/v1"}.Record("/src/app")
	must(t, err)
	w := newWorld(t)
	w.write(projectFileName, "extends: [builtin:recommended]\n")
	review, err := ReviewProject("", nil)
	must(t, err)
	if got := review.tops[0].digest(); got != record.Digests[0] {
		t.Errorf("got %s", got)
	}
}
