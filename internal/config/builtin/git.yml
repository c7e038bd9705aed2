# git, and other version control. Whatever writes or fetches gets the "git" preset.
#
# In these patterns "**" is any one operand.
extends: [builtin:presets]

rules:
  # Reads.
  - allow: 'git status|log|show|diff|blame|annotate|shortlog|whatchanged|range-diff|grep|describe|cherry|name-rev|merge-base|show-branch *'
    guard: sandboxed
    tests:
      - allow: 'git status --short'
      - allow: 'git -C services/api --no-pager log -n 3'
      - allow: 'git diff "$(git merge-base main HEAD)" -- docs'
      - ask: "git -c core.pager='sh x.sh' log"
      - ask: 'git diff --output ~/.bashrc'
      - ask: 'git diff --no-index /dev/null ~/.ssh/id_ed25519'
      - ask: 'git grep -O./viewer TODO'
  - allow: 'git rev-parse|rev-list|ls-files|ls-tree|cat-file|diff-tree|diff-index|diff-files|for-each-ref|show-ref|check-ignore|check-attr|check-ref-format|count-objects|verify-pack|patch-id|var|version *'
    guard: sandboxed
    tests:
      - allow: 'git ls-tree -r HEAD --name-only'
      - ask: 'git cat-file -p HEAD:.env'
  - allow: 'git --version'
    guard: sandboxed
    tests:
      - allow: 'git --version'
  - allow: 'git fsck|hash-object !--lost-found|-w *'
    guard: sandboxed
    tests:
      - allow: 'git fsck --full'
      - ask: 'git hash-object -w notes.txt'
  - allow: 'git branch|tag|remote|reflog [-v|-vv|--verbose] [-n] [--sort *] [--format *] [--no-color|--color]'
    guard: sandboxed
    tests:
      - allow: 'git branch -vv'
      - allow: 'git tag --sort=-creatordate'
  - allow: 'git branch -a|--all|-r|--remotes|-l|--list|--show-current|--contains|--no-contains|--merged|--no-merged|--points-at *'
    guard: sandboxed
    tests:
      - allow: 'git branch -a --contains 1a2b3c4'
      - ask: 'git branch -r -d origin/old'
  - allow: 'git tag -l|--list|--contains|--merged|--points-at *'
    guard: sandboxed
    tests:
      - allow: "git tag -l 'v1.*'"
  - allow: 'git reflog [!expire|delete|drop|write] *'
    guard: sandboxed
    tests:
      - allow: 'git reflog show --date=iso main'
      - allow: 'git reflog -10'
  - allow: 'git stash|worktree|notes|submodule|remote|sparse-checkout|lfs|bisect list|show|status|get-url|ls-files|log *'
    guard: sandboxed
    tests:
      - allow: 'git stash show -p'
      - allow: 'git worktree list'
      - allow: 'git remote get-url origin'
  - allow: 'git config --get|--get-all|--get-regexp|-l|--list *'
    guard: sandboxed
    tests:
      - allow: 'git config --global --get user.name'
  - allow: 'git config|symbolic-ref [--global|--local|--short] [get] *.*|*HEAD'
    guard: sandboxed
    tests:
      - allow: 'git config user.email'
      - allow: 'git symbolic-ref --short HEAD'
      - ask: 'git config core.hooksPath /tmp/hooks'
      - ask: 'git config --unset user.email'

  # Local writes, and reads from the repository's own remotes.
  - allow: 'git add|commit|merge|rebase|cherry-pick|revert|am|apply|reset|rm|mv|format-patch *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git add -A && git commit -m "Fix the parser"'
      - allow: "git commit -m \"$(cat <<'EOF'\nSay why rm -rf / is denied\nEOF\n)\""
      - allow: 'git rebase --continue'
      - allow: 'git reset --soft HEAD~1'
      - ask: 'git add .env'
      - ask: 'git rebase --exec ./check main'
      - ask: 'git -C /opt/other commit -m x'
  - allow: 'git update-index --chmod|--refresh !--add !--force-remove !--cacheinfo !--index-info !--stdin *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git update-index --chmod=+x run.sh'
      - ask: 'git update-index --add --chmod=+x run.sh'
  - allow: 'git fetch|pull|ls-remote *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git fetch origin main && git pull --rebase'
      - ask: 'git fetch --upload-pack=./x origin'
  - allow: 'git stash !--all|-a [push|save|pop|apply] [-m|--message *] [-u|--include-untracked] [-k|--keep-index] [-q|--quiet] [--index|--staged]'
    guard: files
    sandbox: git
    tests:
      - allow: 'git stash -u && git stash pop'
      - allow: 'git stash -m "half done"'
  - allow: 'git stash push|save|pop|apply *'
    guard: files
    sandbox: git
    tests:
      - allow: "git stash apply 'stash@{1}'"
  - allow: 'git branch|tag !-a|-r|-l|--list|--contains|--no-contains|--merged|--no-merged|--points-at|-m|-c|-t|-u ** *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git branch topic main'
      - allow: 'git tag v1.2.0'
  - allow: 'git tag -a|-s|-m *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git tag -a v1.2.0 -m "Version 1.2"'
  - allow: 'git checkout [-q|--quiet] [--detach] **|-'
    guard: files
    sandbox: git
    tests:
      - allow: 'git checkout main'
      - allow: 'git checkout release/v1.2'
      - ask: 'git checkout .'
      - ask: 'git checkout src/main.go'
      - ask: 'git checkout main src/main.go'
  - allow: 'git checkout -b *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git checkout -b fix/parser.go'
  - allow: 'git switch *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git switch -c topic'
  - allow: 'git restore !-W|--worktree -S|--staged *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git restore --staged main.go'
  - allow: 'git clean -n *'
    guard: sandboxed
    tests:
      - allow: 'git clean -nd'
  - allow: 'git bisect start|good|bad|skip|reset *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git bisect good v1.0'
      - ask: 'git bisect run ./check'

  - allow: 'git branch !-r -d|-m|-c|-u|--set-upstream-to|--unset-upstream|-t|--track *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git branch -m better-name'
      - allow: 'git branch -d merged'
  - allow: 'git checkout|switch|branch !-a|-r|-l|--contains|--no-contains|--merged|--no-merged|--points-at [-b|-c *] [-t|--track] [**] origin/*|upstream/*'
    guard: files
    sandbox: git
    tests:
      - allow: 'git checkout -b topic origin/main'
      - allow: 'git switch --track origin/topic'
  - allow: 'git worktree add *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git worktree add .worktrees/topic -b topic'
      - ask: 'git worktree add /opt/topic'
  - allow: '"git submodule !-f|--force update|init|sync"|"git lfs pull|fetch|checkout|track|untrack"|"git worktree prune"|"git notes add|append" *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git submodule update --init --recursive'
      - allow: "git lfs track '*.psd'"
  # This keeps what git's own automatic run would.
  - allow: 'git gc [-q|--quiet] [--auto|--aggressive|--no-prune]'
    guard: files
    sandbox: git
    tests:
      - allow: 'git gc -q'
      - ask: 'git gc --prune=now'
  - allow: 'git merge-tree|archive|write-tree|commit-tree|verify-commit|verify-tag *'
    guard: files
    sandbox: git
    tests:
      - allow: 'git merge-tree --write-tree main topic'
  # A signature is checked against files that a reader can't see.
  - allow: >-
      "git log|show|rev-list --show-signature"|"git log|show|rev-list --format|--pretty *%G*"|"git for-each-ref --format *signature*"|"git tag -v|--verify" *
    guard: files
    sandbox: git
    tests:
      - allow: 'git log -1 --show-signature'
  - allow: 'git config [--local] user.name|user.email **'
    guard: files
    sandbox: git
    tests:
      - allow: 'git config user.email dev@example.com'
  - allow: 'git checkout --ours|--theirs *'
    guard: files
    sandbox: git
    tests:
      - ask: 'git checkout --theirs .'
  # A build may have written such a repository's config, so it gets no key.
  - allow: 'git init|add|commit|config|branch|tag|switch|merge|rebase|cherry-pick|revert|am|apply|mv|stash|remote *'
    given: scratch-repository
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'git init /tmp/no-such-repository && git -C /tmp/no-such-repository commit -m First'
  - allow: 'git clone [-q|--quiet] [--depth *] [-b|--branch *] [--bare|--shared|--local|--no-hardlinks] .|./*|/* **'
    given: scratch-repository
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'git clone -q . /tmp/no-such-copy'
      - ask: 'git clone https://git.example.com/x.git /tmp/no-such-copy'
  # It runs no hook, and a sandbox could not remove the worktree's own folder.
  - allow: 'git worktree remove **'
    given: spare-worktree
    guard: files
    sandbox: none

  # Publishing.
  - ask: 'git push *'
    message: This publishes commits
    sandbox: git
    tests:
      - ask: 'git push'
      - ask: 'git -C web push origin main'
  - ask: 'git push -f|--force-with-lease|-d|--mirror|--prune *'
    message: This overwrites or removes commits on the remote
    sandbox: git
    tests:
      - ask: 'git push origin +main'
  - ask: 'git fetch|pull|ls-remote *:* *'
    message: This contacts a server that is not one of the repository's remotes
    sandbox: git
    tests:
      - ask: 'git fetch https://git.example.com/x.git'
      - allow: 'git fetch origin pull/7/head:pr-7'

  # Discarding work.
  - ask: 'git reset --hard|--merge *'
    message: &discards This discards uncommitted work
    sandbox: git
    tests:
      - ask: 'git reset --hard HEAD~1'
  - ask: 'git checkout|switch|rm|mv -f|-p|--ours|--theirs|--pathspec-from-file *'
    unless: unmerged-files
    message: *discards
    sandbox: git
    tests:
      - ask: 'git switch --discard-changes main'
      - ask: 'git rm -rf docs'
  - ask: 'git checkout * -- *'
    unless: unmerged-files
    message: *discards
    sandbox: git
    tests:
      - ask: 'git checkout HEAD -- main.go'
  - ask: 'git restore !-S *'
    message: *discards
    sandbox: git
    tests:
      - ask: 'git restore main.go'
  - ask: 'git restore -W *'
    message: *discards
    sandbox: git
    tests:
      - ask: 'git restore --staged --worktree main.go'
  - ask: 'git clean !-n -f *'
    message: *discards
    sandbox: git
    tests:
      - ask: 'git clean -fdx'
  - ask: 'git merge|rebase|cherry-pick|revert|am --abort|--skip *'
    message: This discards the conflicts that were resolved so far
    sandbox: git
    tests:
      - ask: 'git merge --abort'
  - ask: 'git stash drop|clear *'
    message: This discards stashed work
    sandbox: git
    tests:
      - ask: 'git stash drop'
  - ask: '"git branch -f"|"git branch -r -d"|"git tag -d|-f"|"git fetch|pull -f|--prune-tags" *'
    message: &loses-commits This may lose the commits that a branch or tag points to
    sandbox: git
    tests:
      - ask: 'git branch -D topic'
      - ask: 'git tag -f v1.0'
      - ask: 'git fetch --prune --prune-tags origin'
  - ask: 'git checkout|switch -B|-C *'
    message: *loses-commits
    sandbox: git
    tests:
      - ask: 'git checkout -B main origin/main'
      - allow: 'git -C web checkout main'
  - ask: 'git worktree add -B *'
    message: *loses-commits
    sandbox: git
    tests:
      - ask: 'git worktree add -B main .worktrees/main'
  - ask: 'git worktree remove|move *'
    unless: spare-worktree
    message: This may discard a work tree's files
    tests:
      - ask: 'git worktree remove .worktrees/topic'
  - ask: 'git worktree remove -f *'
    message: *discards
    tests:
      - ask: 'git worktree remove --force .worktrees/topic'
  - ask: '"git filter-branch|filter-repo|update-ref|prune"|"git gc --prune"|"git reflog expire|delete|drop|write" *'
    message: This rewrites or discards history
    sandbox: git
    tests:
      - ask: 'git update-ref -d refs/heads/topic'
      - ask: 'git reflog expire --expire=now --all'

  - ask: '"git bisect run"|"git submodule foreach" *'
    message: This runs a command with git's keys and the network
    sandbox: git
    tests:
      - ask: "git submodule foreach 'make test'"

  # What the "git" preset would stop.
  - ask: '"git maintenance|credential*|send-email|svn"|"git lfs install|update|uninstall"|"git config --global|--system !--get*|-l !get|list ** **" *'
    message: &sets-up This sets git up, or works outside the repository
    tests:
      - ask: 'git config --global user.name Dev'
      - ask: 'git lfs install'
  - ask: '"git init"|"git config --global|--system|--file" *'
    fallback: true
    message: *sets-up
    tests:
      - ask: 'git init'
  - ask: 'git config !--get*|-l !get|list|user.name|user.email ** *'
    unless: scratch-repository
    message: A setting can make git run a program
    sandbox: git
    tests:
      - ask: 'git config core.fsmonitor ./watch'
  - ask: 'git *'
    fallback: true
    unless: only-help
    message: No rule knows this use of git
    guard: files
    sandbox: git
    tests:
      - ask: 'git remote add mirror https://git.example.com/x.git'

  # Other version control. What is not named here may publish or discard.
  - allow: 'hg|sl|jj|svn|fossil|bzr status|st|log|diff|show|blame|annotate|info|root|files|cat|add|describe|new|split|squash *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'jj log && hg status'
  - allow: 'hg|sl|jj commit *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'jj commit -m Tidy'
      - ask: 'svn commit -m Tidy'
  - ask: 'hg|sl|jj|svn|fossil|bzr revert|purge|clean|strip|abandon|restore *'
    message: *discards
    sandbox: build
    tests:
      - ask: 'jj abandon'
  - ask: 'hg|sl|jj|svn|fossil|bzr|brz|p4|cvs|darcs|pijul|gt|dvc|git-* *'
    fallback: true
    unless: only-help
    message: This may publish or discard work
    guard: unsandboxed
    tests:
      - ask: 'jj git push'
      - ask: 'hg revert --all'
