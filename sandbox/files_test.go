//go:build linux || darwin

package sandbox

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// denyUsual sets up a project as people have it, with the usual denies.
func (w *world) denyUsual() {
	w.put(".git/config", ".git/hooks/pre-commit", ".git/HEAD", ".env", "a/b/conf", "a/x", "spare/settings.json", "spare/k.pem")
	w.Policy.Write.Deny = append(w.Policy.Write.Deny,
		w.in(".git/hooks", ".git/config", "a/b/conf", ".env*", ".runok", ".claude/settings.json", "conf/*.pem", "**/*.key")...)
}

func TestWritesStayInTheRoots(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{
		"echo x > $OUT/new", "echo x >> $OUT/file", "echo x > ~/new", "try truncate $OUT/file", "rm $OUT/file", "mkdir $OUT/dir",
		"ln -s x $OUT/link", "mkfifo $OUT/fifo", "try rename $OUT/file here", "try rename src/main.c $OUT/there",
		"try link $OUT/file here && echo x >> here", "try rename ../project ../moved", "bash -c 'bash -c \"echo x > $OUT/new\"'",
	}, (*world).refuses)
}

func TestWritesThroughALinkStayInTheRoots(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.works("ln -s $OUT door && ln -s $OUT/new dangling")
		w.refuses("echo x > door/file")
		w.refuses("echo x > dangling")
	})
}

func TestMetadataStaysInTheRoots(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{
		"chmod 600 $OUT/file", "try fchmod $OUT/file", "chgrp $(id -g) $OUT/file", "touch -t 200101010000 $OUT/file", "try xattr $OUT/file",
		"chmod 600 .env", "try fchmod .git/config", "chmod +x .git/hooks/pre-commit", "touch -t 200101010000 a/b/conf", "chmod 600 src/old.key",
	}, func(w *world, line string) {
		w.denyUsual()
		w.put("src/old.key")
		w.refuses(line)
	})
}

func TestDenyBeatsAllow(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{
		"echo x > .git/config", "echo x >> .env", "try truncate .env", "rm .env", "rm .git/hooks/pre-commit", "echo x > .git/hooks/post-commit",
		"try rename .env moved", "try rename a/x .env", "try link .env other && echo x >> other", "cd .git && echo x > config",
		"try rename .git .git2", "try rename a/b a/c", "try rename a z", "echo x > src/../.env",
	}, func(w *world, line string) {
		w.denyUsual()
		w.refuses(line)
	})
}

func TestDeniedNamesCannotBeCreated(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{
		"echo x > .env.local", "mkdir .runok", "mkdir -p .runok/x", "try rename a/x .env.local", "try link a/x .env.local", "ln -s a/x .env.local",
		"mkfifo .env.local", "echo x > src/deep.key", "try rename spare .claude", "ln -s spare .claude", "try rename spare conf",
	}, func(w *world, line string) {
		w.denyUsual()
		w.refuses(line)
	})
}

func TestWorkBesideDeniesGoesOn(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.denyUsual()
		w.works(`set -e
			echo x > new; cat .env .git/config >/dev/null; echo x > .git/HEAD; sed -i.bak s/x/y/ new; rm new.bak
			try rename a/x src/x; try link src/x a/y; try rename src lib
			mkdir -p d/e/; ln -s d/e door; echo x > door/f; chmod 700 d/e/f; touch -t 200101010000 d/e/f; try xattr new; rm -r d door
			try truncate new; echo x > /dev/null; mv new "$(mktemp -d "$TMPDIR/XXXXXX")"`)
	})
}

func TestDeniedLinkProtectsItsTarget(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{"echo x > .env", "echo x > src/main.c", "rm .env", "echo x > shared/settings.json", "rm .claude"}, func(w *world, line string) {
		w.put("shared/settings.json")
		w.bare("ln -s src/main.c .env; ln -s shared .claude")
		w.Policy.Write.Deny = w.in(".env", ".claude/settings.json")
		w.refuses(line)
	})
}

func TestReadDeny(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{
		"cat ~/.ssh/key", "cat .env", "cat .env.prod", "cat src/deep/.secret", "cat src/../.env", "cat vault/key", "cat door",
		"try link .env copy && cat copy", "try rename .env copy", "try rename src lib", "echo x >> .env", "echo x > .env.new",
	}, func(w *world, line string) {
		w.put(".env", ".env.prod", "src/deep/.secret", "vault/key")
		w.bare("ln -s .env door")
		w.Policy.Read.Deny = w.in("../home/.ssh/**", "../home/.aws", ".env", ".env.*", "**/.secret", "{vault,safe}")
		w.refuses(line)
	})
}

func TestLinksComeAndGoBesideWildcardReadDenies(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.put("../outside/.env", "../outside/.env.prod")
		w.bare("ln -s $OUT linked && ln -s main.c src/old && ln -s . here")
		w.Policy.Read.Deny = w.in("{,*/,*/*/}.env*")
		w.refuses("cat linked/.env")
		w.refuses("cat linked/.env.prod")
		w.works(`set -e; cat linked/file; rm linked src/old here
			ln -s src new; mkdir v; ln -s ../src v/lib64; try rename v/lib64 v/lib; try rename v venv; rm -r venv new`)
	})
}

func TestNewFilesBesideAReadDenyAreReadable(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.put(".env")
		w.Policy.Read.Deny = w.in(".env", "../home/.ssh")
		w.works(`set -e
			cat ~/notes src/main.c $OUT/file >/dev/null; ls . ~ >/dev/null
			echo fresh > new; cat new; mkdir out; cp "$(command -v try)" out/try; out/try truncate new
			printf '#!/bin/sh\necho script ran\n' > run; chmod +x run; ./run; cat <(echo piped); echo in | cat /dev/stdin`,
			"fresh", "script ran", "piped", "in")
	})
}

func TestReadRoots(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.put(".env", "../cache/entry")
		w.Policy.Write.Roots = w.in(".", "../cache", "../outside")
		w.Policy.Read = Files{Limited: true, Roots: append(w.in(".", "../cache", "missing"), tools), Deny: w.in(".env")}
		w.works(`cat src/main.c ../cache/entry && ls /usr/bin >/dev/null && mkdir d && echo x > d/f && try rename d/f g && cat g`)
		w.works(`f=$(mktemp "$TMPDIR/XXXXXX") && echo x > "$f" && cat "$f"`)
		for _, line := range []string{"cat ~/notes", "ls ~", "cat $OUT/file", "cat .env"} {
			w.refuses(line)
		}
	})
}

func TestNoRootsLeavesOnlyAPrivateTempFolder(t *testing.T) {
	t.Parallel()
	for name, write := range map[string]Files{"unset": {}, "empty": {Limited: true}} {
		t.Run(name, func(t *testing.T) {
			inEachMode(t, func(w *world) {
				w.Policy.Write = write
				w.refuses("echo x > new")
				w.refuses("echo x >> ~/notes")
				output := w.works(`cat src/main.c >/dev/null; d=$(mktemp -d "$TMPDIR/leftXXXXXX") && mkdir $d/e && echo x > $d/e/f && chmod 500 $d/e && echo $d`)
				if _, err := os.Stat(strings.TrimSpace(output)); err == nil {
					w.Errorf("%s was left behind", output)
				}
			})
		})
	}
}

func TestTempFolderInARootIsTheRealOne(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.env = append(w.env, "TMPDIR="+w.project+"/src")
		w.works(`echo x > "$TMPDIR/kept"`)
		if !w.exists("src/kept") {
			w.Error("the file did not outlive the command")
		}
	})
}

func TestSlashLiftsTheWriteLimit(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Write.Roots = []string{"/"}
		w.works("echo x > $OUT/new && chmod 600 $OUT/file && echo x > /dev/null")
		w.denyUsual()
		w.works("echo x > $OUT/newer && try rename a/x $OUT/x && echo x > /dev/null")
		w.refuses("echo x > .git/config")
		w.refuses("echo x > .env.local")
		w.refuses("try rename .git .git2")
	})
}

func TestRootInsideADenyIsNotWritable(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Write = Files{Limited: true, Roots: w.in("src"), Deny: w.in(".")}
		w.refuses("echo x > src/new")
	})
}

func TestMissingRoots(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		cache := filepath.Join(w.home, ".cache/tool")
		w.Policy.Write.Roots = append(w.in("."), cache)
		w.expect("echo x > ran", statusRefused, cache, "does not exist")
		w.Policy.MakeRoots = []string{cache}
		w.works("echo x > ~/.cache/tool/entry")
	})
}

func TestOddNames(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.put("we ird/[a]*{b}", "we ird/a-b", "é/f")
		w.Policy.Write.Deny = w.in(`we ird/\[a\]\*\{b\}`, "?/f")
		w.works("echo x > 'we ird/a-b'")
		w.refuses("echo x > 'we ird/[a]*{b}'")
		w.refuses("echo x > é/f")
	})
}
