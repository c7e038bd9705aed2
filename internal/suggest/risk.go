package suggest

import (
	"path"
	"strings"
	"unicode"

	"github.com/runok/runok/shparse"
)

// wordList is words with a blank before and after each. Unlike a map, it costs
// the hook nothing at start-up.
type wordList string

func (l wordList) has(word string) bool {
	return word != "" && !strings.Contains(word, " ") && strings.Contains(string(l), " "+word+" ")
}

const (
	// riskyPrograms destroy, overwrite, reach other machines or change this one.
	riskyPrograms wordList = " rm rmdir unlink shred srm trash dd truncate mv cp ln tee install patch tar unzip" +
		" chmod chown chgrp chattr setfacl mkfs mkswap wipefs fdisk sfdisk parted mount umount diskutil" +
		" kill pkill killall shutdown reboot halt poweroff systemctl launchctl service crontab at sysctl" +
		" iptables nft ip useradd userdel usermod passwd security gpg openssl op pass vault printenv" +
		" curl wget http nc ncat socat telnet ftp ssh scp sftp rsync rclone mail sendmail" +
		" psql mysql sqlite3 mongosh mongo redis-cli dropdb dropuser ansible ansible-playbook" +
		" apt apt-get dpkg dnf yum pacman open xdg-open runok claude codex gemini copilot opencode cursor-agent "

	// launchers run whatever their arguments say.
	launchers wordList = " sudo doas su pkexec runuser chroot nsenter unshare bwrap env xargs parallel watch" +
		" timeout time nice ionice nohup setsid stdbuf flock taskset chrt strace ltrace gdb lldb valgrind perf" +
		" script expect tmux screen busybox eval exec command builtin source . trap alias export hyperfine entr" +
		" awk gawk mawk sed ed ex vi vim nvim emacs npx pnpx bunx uvx pipx direnv dotenv nix-shell xvfb-run "

	interpreters wordList = " sh bash zsh dash ksh fish csh tcsh pwsh python pypy ipython node nodejs deno bun tsx ts-node" +
		" ruby perl php lua luajit tclsh java jshell groovy scala kotlin julia R Rscript elixir escript osascript "

	// builders run a project's own code.
	builders wordList = " make gmake just task rake mage ninja cmake ctest bazel gradle mvn ant sbt mix dotnet swift zig" +
		" npm pnpm yarn mise cargo go uv poetry pdm hatch pipenv tox nox bundle composer stack cabal" +
		" pytest jest vitest mocha rspec phpunit "

	// targetLists take any further word as one more task to run.
	targetLists wordList = " make gmake mise just task rake mage ninja gradle mvn ant sbt "

	// readers change nothing, whatever their arguments are.
	readers wordList = " ls cat head tail wc grep egrep fgrep jq echo pwd which stat du df diff cmp comm cut tr nl" +
		" basename dirname realpath readlink uname whoami id sleep true false seq sha256sum md5sum ps cd "

	// harmlessVerbs end the subcommands of a tool: what follows is an operand.
	harmlessVerbs wordList = " get list ls show view describe inspect status log logs diff ps top images info version" +
		" search explain history plan validate check checks lint vet clippy typecheck test bench build compile" +
		" doc fmt format outdated tree why blame rev-parse ls-files ls-tree "

	// riskyWords destroy, publish, install or give away, in whatever tool.
	riskyWords wordList = " delete del destroy remove rm rmi drop purge prune wipe erase flush truncate clean clear reset" +
		" revert restore rollback undo discard abort kill stop down terminate shutdown restart drain evict scale nuke" +
		" force hard overwrite prod production push publish unpublish deploy release upload send submit ship sync" +
		" apply migrate merge close cancel archive transfer create edit patch put post set unset replace rename mv cp" +
		" install uninstall reinstall upgrade update link exec execdir eval shell attach dlx api config" +
		" login logout auth secret secrets token password passwd credential credentials apikey grant revoke trust "

	// localGit are git's subcommands that lose no work and publish none.
	localGit wordList = " status log diff show blame rev-parse ls-files ls-tree describe shortlog add commit fetch "
)

// programName returns what a command word runs: python for /bin/python3.12.
func programName(word string) string {
	name := path.Base(word)
	if unversioned := strings.TrimRight(name, "0123456789.-"); interpreters.has(unversioned) {
		return unversioned
	}
	if strings.HasPrefix(name, "mkfs.") {
		return "mkfs"
	}
	return name
}

// isRisky reports whether a person should go on seeing a command. It errs on
// that side: a wrong yes costs one suggestion.
func isRisky(c *shparse.Command) bool {
	args := c.Words[1:]
	program := programName(c.Words[0].Text)
	if riskyPrograms.has(program) || launchers.has(program) || hasRiskyPart(program) || touchesPrivateFiles(c) {
		return true
	}
	if readers.has(program) {
		return false
	}
	subcommands := subcommandsOf(c)
	operandsAreData := len(subcommands) > 0 && harmlessVerbs.has(subcommands[len(subcommands)-1]) && !targetLists.has(program)
	for i, arg := range args {
		isFlag := strings.HasPrefix(arg.Text, "-")
		isProse := strings.Contains(arg.Text, " ") && program == "git"
		isData := isProse || (operandsAreData && i >= len(subcommands) && !strings.Contains(arg.Text, "secret"))
		if (isFlag || !isData) && (hasRiskyPart(arg.Text) || riskyPrograms.has(arg.Text) || launchers.has(arg.Text) && arg.Text != ".") {
			return true
		}
	}
	return isRiskyUse(program, args)
}

// isRiskyUse knows the words that are risky only in one tool.
func isRiskyUse(program string, args []shparse.Word) bool {
	anyOf := func(words wordList) bool {
		for _, arg := range args {
			if name, _, _ := strings.Cut(arg.Text, "="); words.has(name) {
				return true
			}
		}
		return false
	}
	switch program {
	case "git":
		return len(args) == 0 || !localGit.has(args[0].Text) || anyOf(" -f --amend --output --ext-diff --no-verify ")
	case "docker", "podman", "nerdctl", "docker-compose", "kubectl":
		return anyOf(" run up start debug ")
	case "npm", "pnpm", "yarn", "bun", "cargo", "go", "uv", "poetry", "bundle", "composer", "mise":
		return len(args) == 0 || (wordList(" i ci add get up use x version ").has(args[0].Text) && program+args[0].Text != "goversion")
	case "gh", "glab":
		return !anyOf(harmlessVerbs)
	case "find":
		return anyOf(" -ok -okdir -fls -fprint -fprint0 -fprintf ")
	}
	return false
}

// hasRiskyPart looks into words such as db:drop, --force-with-lease and deploy.sh.
func hasRiskyPart(word string) bool {
	for part := range strings.FieldsFuncSeq(strings.ToLower(word), func(r rune) bool { return !unicode.IsLetter(r) }) {
		if riskyWords.has(part) {
			return true
		}
	}
	return false
}

// touchesPrivateFiles reports a secret among the words, or a redirect that
// writes outside the working and temp folders.
func touchesPrivateFiles(c *shparse.Command) bool {
	for _, word := range c.Words {
		if looksSecret(word.Text) {
			return true
		}
	}
	for _, r := range c.Redirects {
		target := path.Clean(r.Target.Text)
		scratch := target == "/dev/null" || strings.HasPrefix(target, "/tmp/") || !strings.ContainsAny(target[:1], "/~.$")
		if (r.Reads && looksSecret(target)) || (r.Writes && (r.Target.Unknown || !scratch)) {
			return true
		}
	}
	return false
}

func looksSecret(word string) bool {
	const names wordList = " .ssh .aws .gnupg .kube .netrc .npmrc .pypirc shadow credentials id_rsa id_ed25519 "
	for part := range strings.FieldsFuncSeq(word, func(r rune) bool { return r == '/' || r == '=' }) {
		if names.has(part) || strings.HasPrefix(part, ".env") || wordList(" .pem .key ").has(path.Ext(part)) {
			return true
		}
	}
	// A URL with a password, or a header with a token.
	return (strings.Contains(word, "://") && strings.Contains(word, "@")) || strings.Contains(strings.ToLower(word), "bearer ")
}
