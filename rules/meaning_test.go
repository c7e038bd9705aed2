package rules

import (
	"strings"
	"testing"

	"github.com/runok/runok/schema"
)

func TestTheStrictestRuleWinsInAnyOrder(t *testing.T) {
	rules := []string{`{allow: 'git *'}`, `{ask: 'git push *'}`, `{deny: 'git push -f *'}`}
	for range rules {
		rules = append(rules[1:], rules[0])
		expect(t, "rules: ["+strings.Join(rules, ", ")+"]",
			"allow git log", "ask git push", "deny git push -f", "ask hg log", "deny git log; git push -f | cat")
	}
}

func TestTheLastRuleOfTheWinningActionSpeaks(t *testing.T) {
	set := mustCompile(t, `rules: [{deny: 'rm *', message: first}, {deny: 'rm -r *', message: last}, {ask: 'rm *', message: weaker}]`)
	if v := verdictOn(set, "rm -r a"); v.Rule.Message != "last" || len(v.Matches) != 3 {
		t.Errorf("got %q of %d matches", v.Rule.Message, len(v.Matches))
	}
}

func TestALineWithNoCommandGetsTheDefault(t *testing.T) {
	for _, action := range []string{"allow", "ask", "deny"} {
		expect(t, "defaults: {action: "+action+"}\nrules: [{allow: 'ls *'}]", action+" ", action+" # note", action+" X=1", action+" > f", "allow X=1; ls")
	}
}

func TestDenyMatchesWhatACommandMeans(t *testing.T) {
	expect(t, oneRule(schema.Deny, "rm -rf *"),
		"deny /bin/rm -rf a", `deny \rm -rf a`, "deny rm -fr a", "deny rm -r -f a", "deny rm a -vrf", "deny rm -Rf a",
		"deny rm --recursive --force a", "deny rm --rec --for a", "deny rm $'-rf' a", "deny rm -{r,f} a", "deny rm >/dev/null -rf a",
		"allow rm -r a", "allow rm -f a", "allow rmdir -rf", "allow echo rm -rf a")
	expect(t, oneRule(schema.Deny, "rm -rf /"),
		"deny rm -fr /", "deny rm / -r -f", "deny rm -rf -- /", "deny rm -rf //", "deny rm -rf /tmp/..", "deny cd / && rm -rf .",
		"deny rm -rf --no-preserve-root /", "allow rm -rf /tmp/a", "allow rm -rf .")
	expect(t, oneRule(schema.Deny, "git push -f|--force *"),
		"deny git -C a push --force", "deny git --no-pager -c a=b push -f", "deny git push -uf origin", "deny git push origin main --force",
		"allow git push --force-with-lease", "allow git commit -m 'push -f'", "allow git push -o f")
	expect(t, oneRule(schema.Deny, "curl -X POST *"),
		"deny curl -sX POST u", "deny curl -XPOST u", "deny curl --request POST u", "allow curl -X GET u", "allow curl POST")
	expect(t, oneRule(schema.Deny, "cat <path:keys>")+sampleDefinitions,
		"deny cat ~/.ssh/id_rsa", "deny cat $HOME/.ssh/id_rsa", "deny cd a && cat ../.env", "deny cat -- .env", "allow cat .envrc")
	expect(t, oneRule(schema.Ask, "npm publish *"), "ask /usr/bin/npm publish", "allow npm view publish")
}

func TestAnUnknownFlagMayHideTheSubcommand(t *testing.T) {
	expect(t, oneRule(schema.Deny, "kubectl|pulumi delete *"),
		"ask kubectl --no-such-flag a delete pod b", "ask pulumi --cwd a -s b delete", "deny pulumi -v delete",
		"allow pulumi --cwd=a list delete", "allow pulumi list --cwd a delete", "allow pulumi -v list a delete", "allow kubectl -n a get delete")
}

func TestDenyIgnoresCaseWhereTheFileSystemDoes(t *testing.T) {
	defer func(was bool) { namesIgnoreCase = was }(namesIgnoreCase)
	const config = `rules: [{allow: 'ls *'}, {deny: 'rm -rf *'}, {deny: 'Rscript *'}]`
	namesIgnoreCase = true
	expect(t, config, "deny RM -rf a", "deny /bin/Rm -fr a", "deny /usr/bin/Rscript a", "ask LS")
	namesIgnoreCase = false
	expect(t, config, "ask RM -rf a")
}

func TestAllowMatchesWhatIsWritten(t *testing.T) {
	expect(t, `rules: [{allow: 'ls -la *'}, {allow: 'git log *'}, {allow: 'sed !-i *'}, {allow: 'export *'}]`,
		"allow ls -la", "ask ls -al", "ask ls -l -a", "ask ./ls -la", "ask /bin/ls -la",
		"ask git -C a log", "ask git -C log push", "ask git -c core.pager=x log",
		"allow sed -n p f", "ask sed -ni p f", "ask sed -i.bak p f", "ask sed --in-place p f",
		"allow A=1 git log", "allow export A=1; git log", "allow git log > f",
		"ask PATH=/x git log", "ask PATH=/x; git log", "ask env LD_PRELOAD=x git log", "ask export PATH=/x; git log")
}

func TestAnUnknownWordAsksOnlyIfARuleMayWantIt(t *testing.T) {
	const config = "defaults: {action: allow}\nrules: [{deny: 'git push -f|--force *'}, {ask: 'rm -r *'}, {deny: '* --danger'}]"
	expect(t, config,
		"ask git push $(cat f)", `ask git push "$x"`, "ask git $x -f", "ask git push --$x", "ask xargs git push", "ask rm $x", "ask read x; git push $x",
		"deny git push -f $x", "deny x=-f; git push $x", "deny for x in -v -f; do git push $x; done",
		"allow x=main; git push origin $x", `allow git push origin "topic/$x"`, `allow git push -- "$x"`, `allow git commit -m "$x"`,
		`allow rm "$(pwd)"`, `allow rm "$HOME/a"`, "allow rm ./*.o", "allow git log $x", "allow ls $x")
	if reason := verdictOn(mustCompile(t, config), "git push $x").Reason; !strings.Contains(reason, "$x") || !strings.Contains(reason, "git push -f") {
		t.Errorf("the reason names neither the word nor the rule: %s", reason)
	}
}

func TestADoubtNeverSoftensADefaultOfDeny(t *testing.T) {
	expect(t, `
defaults: {action: deny}
definitions: {wrappers: ['w <cmd>']}
rules:
  - deny: 'git push -f *'
  - {allow: 'make *', when: 'env.RUNOK_UNSET == "1"'}
  - {deny: 'rm -rf *', when: 'true'}
  - allow: 'tar *'
  - deny: 'tar -x *'
  - allow: 'sudo *'
`,
		"deny git push $x", "deny make", "deny rm -fr a", "deny "+strings.Repeat("w ", 12)+"tar", "deny $x",
		"ask tar $x", "deny sudo git push $x", "deny sudo $x", "deny sudo env PATH=/x ls", "allow sudo ls")
}

// Each of these would break a real config if a rule were read more widely.
func TestLimitsOnStrictness(t *testing.T) {
	expect(t, `
rules:
  - allow: 'echo|cat|rm *'
  - {deny: 'rm -rf *', when: '!args.all(a, a == "dist")'}
  - allow: 'git -C * merge *'
  - {deny: 'git merge *', when: 'fs.cwd == "/src/app"'}
  - allow: '* --help'
`,
		"deny rm -rf a.log", "ask rm -fr a.log", "allow rm -fr dist",
		"deny git merge a", "allow git -C ../other merge a",
		"allow echo $(cat f) `cat g` $x", "allow echo a > f", "allow timeout 10 cat f", "allow hg commit --help",
		"ask echo (")
}

func TestWhatIsNotUnderstoodIsNotAllowed(t *testing.T) {
	expect(t, "defaults: {action: allow}\nrules: [{allow: '*'}, {deny: 'rm -rf *'}]",
		"ask $x a", `ask eval "$x"`, "ask cat f | sh", "ask ls (", "deny rm -rf a\nls (", "deny cat <(rm -rf a)", "deny cat <<E; rm -rf a\nE")
}

func TestFunctionsAreJudgedByTheirBodies(t *testing.T) {
	expect(t, `rules: [{allow: 'echo *'}, {allow: 'git push *'}, {deny: 'git push -f *'}, {deny: 'hg *'}, {deny: 'tee *', when: pipe.stdin}]`,
		"allow f() { echo a; }; f", "allow hg() { echo a; }; hg push", "ask f; f() { echo a; }", "ask f() { f; }; f",
		"deny f() { git push -f; }", `deny f() { git push "$@"; }; f -f`, "deny f() { tee a; }; echo | f")
}

func TestRequireCommandInPath(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	const config = `
defaults: {action: allow}
rules: [{allow: 'ruled *'}]
experimental: {require_command_in_path: {enabled: true, ignore: [ignored]}}
`
	expect(t, config, "deny gti status", "deny timeout 1 gti", "allow ruled", "allow ignored", "allow ./gti", "allow cd a",
		"allow f() { :; }; f", "allow . ./env.sh; gti")
	expect(t, strings.Replace(config, "enabled: true", "enabled: true, action: ask", 1), "ask gti")
	expect(t, strings.Replace(config, "true", "false", 1), "allow gti")
}

func TestLint(t *testing.T) {
	warnings, err := mustCompile(t, `
rules:
  - deny: 'git push *'
  - allow: 'git push origin main'
  - allow: 'git push|pull *'
  - {ask: 'ls *', when: 'pipe.stdout'}
  - allow: 'ls *'
  - {allow: 'cat *', when: 'args.exits(a, a)'}
`).Lint()
	if len(warnings) != 1 || !strings.HasPrefix(warnings[0], "runok.yml:4:12: allow 'git push origin main' can never decide") {
		t.Errorf("warnings: %q", warnings)
	}
	if err == nil || !strings.HasPrefix(err.Error(), "runok.yml:8:") {
		t.Errorf("error: %v", err)
	}
}
