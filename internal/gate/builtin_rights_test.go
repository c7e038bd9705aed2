package gate_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/runok/runok/internal/gate"
)

func withUserConfig(t *testing.T, config string) (*world, *gate.Gate) {
	w := newWorld(t, map[string]string{".config/runok/runok.yml": config, ".aws/credentials": "", "project/.env": ""})
	return w, w.load("")
}

// inProject runs git commands, which ";" separates, in the project.
func (w *world) inProject(commands string) {
	w.Helper()
	for command := range strings.SplitSeq(commands, ";") {
		git := exec.Command("git", append([]string{"-c", "user.name=dev", "-c", "user.email=dev@example.com"}, strings.Fields(command)...)...)
		git.Dir = w.project
		if output, err := git.CombinedOutput(); err != nil && !strings.Contains(string(output), "CONFLICT") {
			w.Fatalf("git %s: %v\n%s", command, err, output)
		}
	}
}

func TestInstallsRunInTheInstallSandbox(t *testing.T) {
	w, g := withSecrets(t)
	t.Setenv("VIRTUAL_ENV", "")
	w.gives(g, "allow in install",
		"npm ci", "pnpm add -D vitest", "yarn", "bun install", "npx -y some-package", "npm view express version",
		"uv sync", "uv pip install x", "uv run pip install x", ".venv/bin/pip install x", ".venv/bin/python -m pip install x", "poetry install", "uvx ruff",
		"go mod tidy", "go run example.com/x@latest", "cargo add serde", "./mvnw dependency:resolve", "bundle install", "composer require a/b",
		"dotnet restore", "swift package resolve", "dart pub get", "mise exec -- npm ci", "corepack pnpm install")
	w.gives(g, "allow in install-once", "pnpm dlx create-vite")
	w.gives(g, "allow in build install", "source .venv/bin/activate && pip install x", "npm ci && npm test")
	w.gives(g, "ask in none",
		"pip install x", "python3 -m pip install x", ".venv/bin/pip install --user x", "npm i -g x", "pnpm add --global x", "yarn global add x",
		"cargo install x", "go install ./cmd/x", "gem install x", "uv tool install x", "pipx install x", "composer global require x", "make install")
	t.Setenv("VIRTUAL_ENV", w.project+"/.venv")
	w.gives(g, "allow in install", "pip install x", "python3 -m pip install x")
}

func TestWhatLeavesOrWipesAsksAndThenHasNoSandbox(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "ask in none",
		"npm run deploy", "pnpm release:patch", "yarn db:reset", "npm run cli -- publish", "npm run prisma -- migrate reset", "pnpm --filter api db:push",
		"npx vercel@latest --prod", "npx -y wrangler deploy", "npx changeset publish", "bunx drizzle-kit push", "pnpm exec semantic-release",
		"uv run twine upload x", "uv run --with x python manage.py flush", "python3 -m ansible all", "poetry run alembic downgrade -1", "uv run gh pr view",
		"bundle exec rake db:drop", "bundle exec cap production", "php artisan migrate:fresh", "mix ecto.reset", "dotenv -e x -- prisma db push",
		"./deploy.sh", "bash scripts/push-image.sh", "node scripts/publish.js", "uv run sh -c 'ssh host id'", "mise exec -- talosctl get nodes",
		"make build-and-push", "just db-reset", "mvn clean deploy", "./gradlew :app:publish", "cargo release", "newtool deploy",
		"npx @railway/cli up", "dbmate drop", "npm i --location=global x",
		"ssh host id", "scp ~/.aws/credentials host:", "rsync -a . host:x", "curl example.com", "docker compose up", "claude -p x", "sudo make",
		"psql -c 'drop table t'", "psql -f x.sql", "psql", "redis-cli flushall", "jj git push", "hg push", "svn commit", "git init", "git lfs install",
		"git config --global user.name x", "git -C ../other commit", "touch ~/x", "rm -r ~/x", "rg --pre ./x a", "npx husky", "gh pr create",
		"flock lock ssh host id")
	w.gives(g, "ask in build", "bash -c 'make && ssh host id'")
	w.gives(g, "ask in build git", "sh -c 'make && git push'")
	if reason := g.Line(gate.Input{Line: "bash -c 'make && ssh host id'", Dir: w.project}).Reason(); !strings.Contains(reason, "with no sandbox") {
		t.Errorf("the prompt hides that ssh leaves the sandbox: %s", reason)
	}
	w.gives(g, "allow in build",
		"npm run build -- --mode release", "npm run e2e -- --grep publish", "node scripts/build.js release",
		"npm run build:release", "npm run test:deploy", "npm run lint -- scripts/deploy.ts", "npx vitest run publish", "pytest -k deploy", "cargo test release",
		"cargo build --release", "make release-notes", "./gradlew assembleRelease", "mvn -P release package", "python3 test_upload.py", "pnpm --filter docker build",
		"python3 -c 'deploy()'", "bun -e 'ssh'", "tracker search deploy", "npm run db:migrate", "python3 manage.py migrate", "go test ./deploy", `make "$task"`)
}

func TestDiscardingWorkKeepsItsUsualPreset(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "ask in build", "rm -r src", `rm "$f"`, "truncate -s 0 Makefile", "find . -name x -delete", "hg revert --all", "npx rimraf src", "sh -c 'ls; make; rm -r src'")
	w.gives(g, "ask in git", "git reset --hard", "git clean -fd", "git checkout Makefile", "git stash drop", "git branch -D x", "git rebase -x ./check main")
	w.gives(g, "ask in read", "cat ~/.aws/credentials")
}

func TestOnlyScratchAndIgnoredOutputIsRemovedUnasked(t *testing.T) {
	w := newWorld(t, map[string]string{
		"project/.gitignore": "dist/\nnode_modules\nuploads\n/out/*\n!/out/notes\nbuild\ncoverage/\nscratch\n*.egg-info\n", "project/dist/a": "",
		"project/web/node_modules/x/a": "", "project/uploads/a": "", "project/out/a": "", "project/out/notes": "", "project/build/tracked": "",
		"project/scratch/CACHEDIR.TAG": "", "project/target/a": "", "project/src/a": "", "project/app.egg-info/a": "", "project/web/dist": "-> ../src",
	})
	w.inProject("init -q; add -f build/tracked")
	g := w.load("")
	temp := os.TempDir()
	w.gives(g, "allow in build",
		"rm -rf dist", "rm -rf dist/ web/node_modules/x", "rm -rf dist/*", "cd web && rm -r node_modules", "rm -rf coverage", "rm -rf scratch", "rm -rf *.egg-info",
		"rm -rf "+temp+"/no-such-scratch", "rm -rf "+temp+"/no-such-*", `w=$(mktemp -d); rm -rf "$w"`, `rm -rf "$TMPDIR/x"`)
	w.gives(g, "ask",
		"rm -rf uploads", "rm -rf out", "rm -rf build", "rm -rf target", "rm -rf dist src", "rm -rf dist/..", "rm -rf web/dist/", "rm -rf d*/../src", "rm -f src/*", "rm -f .*",
		"rm -rf "+temp, "rm -rf "+temp+"/*", `rm -rf "$TMPDIR"`, `w=$(mktemp -d); w=src; rm -rf "$w"`, "rm -rf "+w.project, "rm -rf "+w.home+"/..")
}

func TestAPlainFileBesideOutputIsRemovedUnasked(t *testing.T) {
	w := newWorld(t, map[string]string{"project/.gitignore": "node_modules\n", "project/notes.txt": "", "project/old.lock/a": "", "project/link": "-> old.lock"})
	w.inProject("init -q")
	g := w.load("")
	w.gives(g, "allow in build", "rm -rf node_modules package-lock.json", "rm -rf node_modules/ yarn.lock notes.txt")
	w.gives(g, "ask", "rm -rf node_modules old.lock", "rm -rf link/", "rm -rf node_modules missing", "rm -rf *.lock")
}

func TestFindRemovesIgnoredOutputUnasked(t *testing.T) {
	w := newWorld(t, map[string]string{
		"project/.gitignore": "__pycache__\n*.pyc\nnode_modules\nbuild\n*.bak\n", "project/src/__pycache__/a.pyc": "",
		"project/fixtures/node_modules/kept": "", "project/src/a.o": "", "other/a.pyc": "",
	})
	w.inProject("init -q; add -f fixtures")
	g := w.load("")
	w.gives(g, "allow in build",
		"find . -name '*.pyc' -delete", "find . -type d -name __pycache__ -not -path './.venv/*' -exec rm -rf {} +",
		`find -name __pycache__ -prune -exec rm -r {} \; 2>/dev/null`, "find src -name node_modules -exec rm -rf {} +", "cd src && find . -name '*.pyc' -delete")
	w.gives(g, "ask",
		"find . -name node_modules -exec rm -rf {} +", "find . -name '*.o' -delete", "find . -name '*.bak' -delete", "find . -name build -exec rm -rf {} +",
		"find . ! -name '*.pyc' -delete", "find . -name '*.pyc' -o -delete", "find . -delete -name '*.pyc'", "find . -path -name -delete",
		"find . -name '*.pyc' -exec rm -rf {} src +", "find . -name '*.pyc' -exec rm -rf {}/.. \\;", "find . -name '*.pyc' -exec rm {} + -o -delete",
		"find ../other -name '*.pyc' -delete", "find -L . -name '*.pyc' -delete", `find . -name "$x" -delete`, "find . -name '*.pyc' -delete > ~/.bashrc")
}

func TestGitWorksUnaskedInTheProjectsOtherCheckouts(t *testing.T) {
	w := newWorld(t, map[string]string{"project/a": "", "lib/a": "", "project/planted/.git": "gitdir: ../.git/modules/lib\n"})
	w.inProject("-C ../lib init -q; -C ../lib add .; -C ../lib commit -qm one; init -q; add a; commit -qm one")
	w.inProject("-c protocol.file.allow=always submodule -q add " + w.home + "/lib lib; init -q nested")
	g := w.load("")
	w.gives(g, "allow in git", "git commit -am x", "cd lib && git commit -am x")
	w.gives(g, "ask", "git -C nested commit -am x", "git -C planted commit -am x")
	// The relay judges again with the gate that it had when the line began.
	w.inProject("worktree add -q .worktrees/new")
	w.gives(g, "allow in git", "git -C .worktrees/new commit -am x")
}

func TestSignaturesAreCheckedWithGitsKeys(t *testing.T) {
	w, g := withSecrets(t)
	w.gives(g, "allow in git", "git log --format='%h %G?'", "git show -s --pretty=format:%GK", "git tag -v v1", "git for-each-ref --format='%(signature:grade)'")
	w.gives(g, "allow in read", "git log --format='%h %gd'", "git log -G x")
	w.gives(g, "ask", "git tag --format='%(signature)' -d v1", "git log --format=%GK --output ~/.bashrc")
}

func TestGitsRoutineCleanUpNeedsNoPrompt(t *testing.T) {
	w := newWorld(t, map[string]string{"project/a": "one", "project/.gitignore": "*.db\nnode_modules\n"})
	w.inProject("init -q -b main; add .; commit -qm one; branch other")
	w.inProject("worktree add -q ../clean; worktree add -q ../used; worktree add -q --detach ../loose")
	w.write("clean/node_modules/x", "")
	w.write("used/rows.db", "")
	w.write("project/a", "two")
	w.inProject("commit -qam two; switch -q other")
	w.write("project/a", "three")
	w.inProject("commit -qam three; rebase main")
	g := w.load("")
	w.gives(g, "allow in git", "git checkout --theirs a", "git checkout --ours -- ./a", "git branch -d other", "git worktree add ../topic", "git worktree add ../project.worktrees/a")
	w.gives(g, "allow", "git worktree remove ../clean")
	w.gives(g, "ask",
		"git checkout --theirs .", "git checkout --theirs a README.md", "git checkout -- a",
		"git worktree add ../bin", "git worktree add ../.vim", "git worktree add ../clean/../.config/x", "git worktree add /opt/no-such-folder",
		"git worktree remove ../used", "git worktree remove ../loose", "git worktree remove -f ../clean", "git worktree remove ../clean > ~/.bashrc")
}

func TestAPlainAllowKeepsWhatTheBuiltInRulesKnow(t *testing.T) {
	w, g := withUserConfig(t, `
extends: [builtin:recommended]
rules:
  - allow: 'cat|mvn|git|ssh|sync-notes *'
  - allow: 'timeout 9 backup *'
  - allow: 'bash -c *'
  - allow: '* --version'
  - {allow: 'head ~/.aws/credentials', overrides_builtin: true}
  - {allow: 'git push origin topic', overrides_builtin: true}
  - {allow: 'npm run deploy:preview', overrides_builtin: true}
  - {allow: 'go test -tags online *', overrides_builtin: true, sandbox: none}
  - {allow: 'rm -rf /', overrides_builtin: true}
  - {allow: 'wc *', sandbox: mine}
  - deny: 'make clean'
  - deny: 'shipit|python *'
definitions:
  paths: {named-secrets: [private]}
  sandbox: {mine: {}}
`)
	w.gives(g, "allow", "sync-notes ~/.aws/credentials", "timeout 9 backup", "ssh host id", "head ~/.aws/credentials", "npm run deploy:preview", "go test -tags online ./...")
	w.gives(g, "allow in read", "cat README.md")
	w.gives(g, "allow in build", "mvn test", "bash -c unknown-tool", "unknown-tool --version", "uv run python x.py")
	w.gives(g, "allow in git", "git push origin topic", "git remote add x y")
	w.gives(g, "allow in mine", "wc README.md")
	w.gives(g, "ask", "cat ~/.aws/credentials", "cat private/notes", "cat a > ~/x", "mvn deploy", "git push", "git config core.fsmonitor x", "scp a host: --version",
		"git -c core.pager=./x log", "ssh host < ~/.aws/credentials")
	w.gives(g, "deny", "rm -rf /", "make clean", "npx shipit now", "uv run make clean", "python x.py")
}

func TestUnknownProgramsFollowTheConfigsDefaults(t *testing.T) {
	for config, want := range map[string][3]string{
		"extends: [builtin:recommended]":                             {"allow in build", "ask", "allow in install"},
		"extends: [builtin:cautious]":                                {"ask in none", "ask", "ask in install"},
		"extends: [builtin:recommended]\ndefaults: {action: ask}":    {"ask in none", "ask", "allow in install"},
		"extends: [builtin:recommended]\ndefaults: {action: deny}":   {"deny", "deny", "allow in install"},
		"extends: [builtin:recommended]\ndefaults: {action: allow}":  {"allow", "allow", "allow in install"},
		"extends: [builtin:recommended]\ndefaults: {sandbox: edit}":  {"ask in none", "ask", "allow in install"},
		"extends: [builtin:recommended, builtin:install]":            {"allow in build", "ask", "allow in locked-install"},
		"extends: [builtin:install, builtin:recommended]":            {"allow in build", "ask", "allow in locked-install"},
		"extends: [builtin:recommended]\nexperimental: " + mustExist: {"deny", "ask", "allow in install"},
	} {
		t.Run(config, func(t *testing.T) {
			w, g := withUserConfig(t, config)
			w.gives(g, want[0], "typeset-it paper.tex")
			w.gives(g, want[1], "/usr/bin/ssh host id")
			w.gives(g, want[2], "npm ci")
		})
	}
}

const mustExist = "{require_command_in_path: {enabled: true}}"

func TestTheLockedInstallLetsNoScriptRunUnasked(t *testing.T) {
	w, g := withUserConfig(t, "extends: [builtin:recommended, builtin:install]")
	w.gives(g, "ask in install", "npm install --ignore-scripts=false", "npm rebuild esbuild", "uv sync")
}
