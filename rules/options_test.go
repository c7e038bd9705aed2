package rules

import (
	"strings"
	"testing"

	"github.com/runok/runok/schema"
)

// Each rule relies on a flag. Its lines are first those in which the flag
// holds, and after "/" those in which it doesn't.
var reliedOn = map[[2]string][]string{
	{"git clean", "-n"}: {
		"-n", "-n -fd", "--no-dry-run -n", "-n --no-quiet", "-n -- --no-dry-run", "-n -e --no-dry-run", "/",
		"-n --no-dry-run -f", "-n -f --no-dry", "-n --no-d", "-f -e -n", "-f --exclude -n", "-f -- -n", "-f --end-of-options -n",
	},
	{"git config", "--list"}:       {"--list", "--global --list", "/", "--list --no-list a.b c", "a.b c --list", "--file --list a.b c"},
	{"git restore", "--staged"}:    {"--staged f", "/", "--staged --no-staged f", "--staged --no-sta f"},
	{"git push", "--dry-run"}:      {"--dry-run", "--dry-run --no-tags", "/", "-o --dry-run", "--dry-run --no-dry-run"},
	{"git merge", "--ff-only"}:     {"--no-ff --ff-only x", "/", "--ff-only --no-ff x"},
	{"git commit", "--no-edit"}:    {"--no-edit", "/", "--no-edit --edit"},
	{"rm", "-i"}:                   {"-f -i x", "/", "-i -f x", "-i --force x"},
	{"npm publish", "--dry-run"}:   {"--dry-run", "--dry-run=true", "/", "--dry-run=false", "--dry-run false", "--dry-run --no-dry-run", "-- --dry-run"},
	{"kubectl apply", "--dry-run"}: {"--dry-run=client", "/", "--dry-run=none", "--dry-run=client --dry-run=none"},
	{"ship", "-n|--dry-run"}: {
		"-n", "--dry-run=yes x", "--dry-run --no-color", "--no-dry-run -n", "/",
		"-n --no-dry-run", "--dry-run --nodry-run", "--dry-run --no-dry", "--dry-run=0", "-n=False", `--dry-run="$x"`,
	},
	{"python3 x.py", "--check"}: {"--check", "a --check"},
	{"npm test", "--ci"}:        {"-- --ci"},
}

func TestAFlagThatTheToolWillNotObeyEarnsNothing(t *testing.T) {
	for rule, lines := range reliedOn {
		command, flag := rule[0], rule[1]
		holds := true
		for _, words := range lines {
			if words == "/" {
				holds = false
				continue
			}
			want := map[bool]string{true: "allow ", false: "deny "}[holds] + command + " " + words
			expect(t, oneRule(schema.Allow, command+" "+flag+" *"), want)
			expect(t, oneRule(schema.Deny, command+" !"+flag+" *"), want)
		}
	}
	expect(t, oneRule(schema.Deny, "git clean !-n *"), "ask git clean -n -f $x", "allow git clean -n -- $x")
	expect(t, oneRule(schema.Deny, "git push -f *"), "deny git push -f --no-force")
	expect(t, oneRule(schema.Allow, "ship [--color] *"), "allow ship --color --no-color")
}

func TestALaterValueReplacesTheOneThatAnAllowNames(t *testing.T) {
	expect(t, oneRule(schema.Allow, "curl -X GET *"),
		"allow curl -X GET u -X GET", "allow curl -X PUT -X GET u",
		"deny curl -X GET -X PUT u", "deny curl -X GET u -sXPUT", "deny curl -X GET --request PUT u", "deny curl -X GET --request=PUT u")
	expect(t, oneRule(schema.Allow, "kubectl [-n dev] get *"), "allow kubectl -n dev get a", "deny kubectl -n dev get a --namespace=prod")
	expect(t, oneRule(schema.Allow, "ship -e|--env dev *"), "deny ship -e dev --env prod", "deny ship -e dev -eprod", "deny ship -e dev -eproduction", "allow ship -e dev -v")
	expect(t, oneRule(schema.Allow, "ship --to a --to b *"), "allow ship --to a --to b", "deny ship --to a --to b --to c")
	expect(t, oneRule(schema.Allow, "python3* -m pytest *"), "allow python3 -m pytest -m slow", "allow python3.12 -m pytest -m slow")
	expect(t, oneRule(schema.Allow, "git -C web commit *"), "allow git -C web commit -C HEAD", "deny git -C web -C .. commit")
	expect(t, oneRule(schema.Allow, "docker compose -f dev.yml *"), "allow docker compose -f dev.yml logs -f web", "deny docker compose -f dev.yml -f prod.yml up")
}

func TestAValueOrALongOptionIsNoCluster(t *testing.T) {
	expect(t, oneRule(schema.Deny, "mvn|build -U|-o *"),
		"allow mvn -DskipUnitTests", "allow mvn -Pprod", "allow build -DskipUnitTests", "allow build -Dfoo=bar", "allow build -Werror",
		"allow build -compose x", "allow build -verbose", "allow build -noColor", "allow build -auto-level",
		"deny mvn -U", "deny mvn --update-snapshots", "deny build -qU", "deny build -vvvvvvo", "deny build -fsSLo x", "deny build -xzvfo",
		"deny build -abcdeo", "deny build -rorr", "deny build -output.txt")
	expect(t, oneRule(schema.Allow, "paint|magick !-script *"),
		"allow paint -compose x -trim", "allow paint -strip -crop 1x1", "allow magick -s -c -r -i -p -t", "deny paint -script s", "deny magick a -script s")
	expect(t, oneRule(schema.Deny, "paint -trim *"), "deny paint -trim", "deny paint -t -r -im", "allow paint -crop -tint -mask", "allow paint -size -morph -tab")
	expect(t, oneRule(schema.Deny, "mvn -DskipTests *"), "deny mvn -DskipTests", "allow mvn -Dother")
	expect(t, oneRule(schema.Deny, "wipe -rf *"), "deny wipe -vfr", "deny wipe -r -xf")
}

func TestAnOperandIsMoreThanItsText(t *testing.T) {
	expect(t, oneRule(schema.Allow, "git push origin topic/*|*-fix"),
		"allow git push origin topic/x", "allow git push origin topic/x:topic/y", "allow git push origin a-fix",
		"deny git push origin topic/x:main", "deny git push origin :a-fix", "deny git push origin +a-fix", `deny git push origin "topic/$x"`)
	expect(t, oneRule(schema.Allow, "git push origin HEAD:topic/*"), "allow git push origin HEAD:topic/x")
	for _, config := range []string{oneRule(schema.Allow, "git push origin !main"), oneRule(schema.Deny, "git push origin main")} {
		expect(t, config, "allow git push origin topic", "allow git push origin main:topic",
			"deny git push origin main", "deny git push origin x:main", "deny git push origin x:refs/heads/main")
	}
	expect(t, oneRule(schema.Allow, "git push !-f|--delete *"), "allow git push origin a:b", "deny git push origin +a", "deny git push origin :a")
	expect(t, oneRule(schema.Deny, "git push origin main"), "deny git push origin +main", "deny git push origin :main")
	expect(t, oneRule(schema.Allow, "rm build/*|*.o"), "allow rm build/a/../b", "allow rm ../a.o", "deny rm build/../src", "deny rm build/a/../..")
	expect(t, oneRule(schema.Allow, "curl http://localhost:*"), "allow curl http://localhost:80/a@b", "deny curl http://localhost:80@example.com/")
}

func TestAWordThatIsNowhereSettlesATangledMatch(t *testing.T) {
	line := "tool " + strings.Repeat("-f v --y ", 100)
	expect(t, oneRule(schema.Deny, "tool * -f * * --x *"), "allow "+line, "deny "+line+"--x")
	expect(t, oneRule(schema.Deny, "tool * -f * * stop *"), "allow "+line, "deny "+line+"stop")
	expect(t, oneRule(schema.Deny, "tool * -f * * --x a *"), "allow "+line+"--x b", "deny "+line+"--x a")
}

func TestAFlagWithAnEqualsSignIsAFlagWithAValue(t *testing.T) {
	expect(t, oneRule(schema.Deny, "kubectl --namespace=prod* *"),
		"deny kubectl --namespace=prod get a", "deny kubectl --namespace prod get a", "deny kubectl get -n prod-eu", "allow kubectl -n dev get prod")
	expect(t, oneRule(schema.Deny, "ship --to=prod *"), "deny ship --to prod", "allow ship --to dev")
}

func TestOptionsInAToolsOwnVariableCount(t *testing.T) {
	expect(t, `
rules:
  - allow: 'pytest|npm|terraform|aws|export|unset|gh *'
  - allow: 'go test ./...'
  - allow: 'pip install !--index-url *'
  - deny: 'pytest --pdb *'
  - deny: 'npm install -g *'
  - deny: 'terraform apply -auto-approve *'
  - deny: 'aws --profile prod *'
`,
		"deny PYTEST_ADDOPTS='-q --pdb' pytest", "deny export PYTEST_ADDOPTS=--pdb; timeout 5 pytest -- a", "ask PYTEST_ADDOPTS=$(cat f) pytest",
		"deny npm_config_global=true npm i x", "deny env TF_CLI_ARGS_apply=-auto-approve terraform apply", "deny AWS_PROFILE=prod aws s3 ls",
		"ask PIP_INDEX_URL=u pip install x", "ask HTTPS_PROXY=h:1 gh pr list", "ask AWS_ENDPOINT_URL_S3=u aws s3 ls",
		"allow PYTEST_ADDOPTS=-q pytest", "allow PYTEST_ADDOPTS=--pdb npm test", "allow AWS_PROFILE=dev aws s3 ls", "allow GOFLAGS=-v go test ./...",
		"allow PIP_QUIET=1 pip install x", "allow HTTPS_PROXY= gh pr list", "allow unset https_proxy; gh pr list", "allow unset PYTEST_ADDOPTS; pytest")
}

func TestAConditionDoesNotRestOnAnUndoneFlag(t *testing.T) {
	for _, config := range []string{
		`{defaults: {action: deny}, rules: [{allow: 'git|ship *', when: '"dry-run" in flags'}]}`,
		`{defaults: {action: allow}, rules: [{deny: 'git|ship *', when: '!("dry-run" in flags)'}]}`,
	} {
		expect(t, config, "allow ship --dry-run --no-color", "allow ship --no-dry-run --dry-run", "deny ship --no-dry-run")
		for _, line := range []string{"ship --dry-run --no-dry-run", "git push --dry-run --no-dry"} {
			if v := verdictOn(mustCompile(t, config), line); v.Action == schema.Allow {
				t.Errorf("%s is allowed by %s", line, config)
			}
		}
	}
}
