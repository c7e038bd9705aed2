package toolspec

// Options that several of git's subcommands share.
const (
	gitDiffOptions = ` --output=:write -O=:read -S= -G= -I,--ignore-matching-lines= --diff-filter= --diff-algorithm= --find-object= --anchored=
		--src-prefix= --dst-prefix= --line-prefix= --word-diff-regex= `
	gitPathspecOptions = ` --pathspec-from-file=:read -U,--unified= --inter-hunk-context= `
	gitRefFilters      = ` --sort= --format= --points-at= --contains= --no-contains= --merged= --no-merged= `
	gitMergeOptions    = ` --strategy= -X,--strategy-option= --cleanup= -S,--gpg-sign=? --abort --quit --continue `
	gitFetchOptions    = ` -f,--force -p,--prune:prunes -t,--tags --all --dry-run --depth= --deepen= --shallow-since= --shallow-exclude=
		--refmap=:discards --negotiation-tip= --negotiation-restrict= --negotiation-include= -o,--server-option= --upload-pack=:exec+shell +*>-f `
	gitFastForward = ` --ff --no-ff --ff-only --ff|--no-ff|--ff-only `
)

var toolsGit = [...]toolRow{
	{"git", "obeys", `-C=:chdir -c=:gitconfig --config-env=:exec+gitconfig --exec-path=?:exec --git-dir=:exec --work-tree=:exec --namespace=
		--attr-source= --super-prefix= -P,--no-pager -p,--paginate --bare:exec --no-optional-locks --literal-pathspecs --no-replace-objects
		--shallow-file=:exec --version`, "sub"},
	{"git *", "abbrev", "", "mention"},
	{"git *history|git log|git show|git diff|git whatchanged|git range-diff|git diff-tree|git diff-index|git diff-files|git rev-list|git reflog", "abbrev",
		gitDiffOptions + `--no-index:indirect -n,--max-count= --skip= --grep= --author= --committer= --since,--after= --until,--before= --date=
		-L=:tracked --glob= --exclude= --encoding= --format=? --pretty=? -p,--patch`, "tracked"},
	{"git shortlog", "abbrev", "--output=:write --group= --grep= --author= --since= --until= --format=?", "tracked"},
	{"git *blame|git blame|git annotate", "abbrev", `-L= --contents=:read -S=:read --ignore-revs-file=:read --ignore-rev= --diff-algorithm=
		--output=:write`, "tracked"},
	{"git grep", "abbrev", `-e=:script -f=:script+read -O,--open-files-in-pager=?:exec+shell -A,--after-context= -B,--before-context= -C,--context=
		-m,--max-count= --max-depth= --threads= --no-index:indirect --untracked:indirect`, "text tracked"},
	{"git *names|git status|git ls-files|git ls-tree|git check-ignore|git check-attr|git rev-parse", "abbrev",
		"-X,--exclude-from=:read --exclude-per-directory=:mention -x,--exclude= --with-tree= --format=", "text"},
	{"git describe", "abbrev", "--candidates= --match= --exclude=", "text"},
	{"git for-each-ref", "abbrev", gitRefFilters + "--count= --start-after= --exclude=", "text"},
	{"git cat-file", "abbrev", "--path=:tracked --filter=", "tracked"},
	{"git hash-object", "abbrev", "-t= -w --path=:list --stdin-paths:indirect", "read"},
	{"git add", "abbrev", gitPathspecOptions + "-f,--force:unignore -A,--all -u,--update -p,--patch -n,--dry-run -e,--edit --chmod=", "tracked"},
	{"git commit", "abbrev", gitPathspecOptions + `-m,--message= -F,--file=:read -t,--template=:read -C,--reuse-message= -c,--reedit-message=
		--author= --date= --fixup= --squash= --trailer= --cleanup= -n,--no-verify -a,--all --amend -S,--gpg-sign=? -s,--signoff
		-u,--untracked-files=? -q,--quiet --no-edit --dry-run`, "tracked"},
	{"git push", "abbrev", `-f,--force --force-with-lease=? --force-if-includes -d,--delete -u,--set-upstream -n,--dry-run --no-verify --mirror
		--all,--branches --tags --prune -v,--verbose -q,--quiet -o,--push-option= --repo=:remote --recurse-submodules=
		--receive-pack,--exec=:exec+shell +*>-f :*>-d --force-with-lease|-f`, "remote refspec"},
	{"git fetch", "abbrev", gitFetchOptions + "-P,--prune-tags:discards -j,--jobs= --filter= -u,--update-head-ok:discards --stdin:discards", "remote refspec"},
	{"git pull", "abbrev", gitFetchOptions + gitFastForward + "-r,--rebase=? -s,--strategy= -X,--strategy-option= --cleanup=", "remote refspec"},
	{"git ls-remote", "abbrev", "--upload-pack,--exec=:exec+shell -o,--server-option= --sort=", "remote text"},
	{"git remote", "abbrev", "-v,--verbose", "text remote"},
	{"git archive", "abbrev", "-o,--output=:write --add-file=:read --remote=:remote --exec=:exec+shell --format= --prefix=", "tracked"},
	{"git clone", "abbrev", "-b,--branch= --depth= -o,--origin= -c,--config=:exec --template=:exec -u,--upload-pack=:exec+shell", "text write"},
	{"git reset", "abbrev", gitPathspecOptions + "--hard --soft --mixed --merge --keep -q,--quiet -p,--patch --hard|--soft|--mixed|--merge|--keep", "text"},
	{"git clean", "abbrev", "-f,--force -d -x -X -n,--dry-run -q,--quiet -e,--exclude=", "text"},
	{"git checkout", "abbrev", gitPathspecOptions + `-b= -B= -f,--force -t,--track=? --orphan= -d,--detach --ours,-2 --theirs,-3 -p,--patch
		-m,--merge -q,--quiet --conflict=`, "restores"},
	{"git switch", "abbrev", "-c,--create= -C,--force-create= -f,--force,--discard-changes -t,--track=? -d,--detach --orphan= --conflict=", "text"},
	{"git restore", "abbrev", gitPathspecOptions + "-S,--staged -W,--worktree -s,--source= -p,--patch --conflict=", "text"},
	{"git branch", "abbrev", gitRefFilters + `-d,--delete -f,--force -D>-d>-f -m,--move -M>-m>-f -c,--copy -C>-c>-f -u,--set-upstream-to=
		--unset-upstream -t,--track=? -l,--list -a,--all -r,--remotes -v,--verbose --edit-description --delete-merged>-d= --forked=`, "text"},
	{"git tag", "abbrev", gitRefFilters + `-d,--delete -f,--force -l,--list -a,--annotate -s,--sign -m,--message= -F,--file=:read -u,--local-user=
		-n=? --cleanup= --trailer=`, "text"},
	{"git merge", "abbrev", gitMergeOptions + gitFastForward + "-s>--strategy= -m,--message= -F,--file=:read --no-verify --into-name=", "text"},
	{"git rebase", "abbrev", gitMergeOptions + "-s>--strategy= -x,--exec=:exec+shell -i,--interactive --onto= --skip -C= --whitespace= --empty= --trailer=", "text"},
	{"git *pick|git cherry-pick|git revert", "abbrev", gitMergeOptions + "-m,--mainline= --skip -n,--no-commit --empty=", "text"},
	// Ignored files, such as .env, are in no commit, and a stash that takes them removes them.
	{"git stash", "abbrev", gitPathspecOptions + "-m,--message= -u,--include-untracked -a,--all:discards -k,--keep-index -p,--patch -q,--quiet --output=:write -O=:read", "text"},
	{"git rm", "abbrev", "-f,--force -r --cached -n,--dry-run --pathspec-from-file=:read", "write"},
	{"git mv", "abbrev", "-f,--force -k -n,--dry-run", "write dest"},
	{"git config", "abbrev closes", `-f,--file=:read --blob=:tracked -l,--list --get --get-all --get-regexp --global --system --local -e,--edit:exec
		--comment= --default= -t,--type= --value= --url=`, "text"},
	{"git *patches|git apply|git am", "abbrev", `--unsafe-paths:exec --directory=:write --build-fake-ancestor=:write --abort --skip --continue
		--exclude= --include= -p= -C= --whitespace= --quoted-cr= --patch-format= --empty=`, "read"},
	{"git format-patch", "abbrev", gitDiffOptions + `-o,--output-directory=:write --signature-file=:read --description-file=:read --suffix=
		--start-number= -v,--reroll-count= --filename-max-length= --cover-from-description= --subject-prefix= --add-header= --to= --cc=
		--in-reply-to= --signature= --base= --interdiff= --range-diff= --creation-factor= --commit-list-format=`, "text"},
	{"git *message|git notes|git commit-tree", "abbrev", "-m,--message= -F,--file=:read --ref= -p=", "text"},
	{"git lfs", "", "-I,--include= -X,--exclude=", "text remote text"},
	{"git symbolic-ref", "abbrev", "--short -q,--quiet -d,--delete -m=", "text"},
	{"git difftool", "abbrev", "-x,--extcmd=:exec+shell", "text"},
	{"git filter-branch", "", `--tree-filter=:shell --index-filter=:shell --env-filter=:shell --msg-filter=:shell --commit-filter=:shell
		--parent-filter=:shell --setup=:shell`, "text"},
	{"git bisect", "", "", "sub"},
	{"git bisect run", "stops", "", "shell"},
	{"git submodule", "", "-q,--quiet --cached", "sub"},
	{"git submodule foreach", "stops", "", "shell"},
	{"git worktree", "", "", "sub"},
	{"git worktree add", "abbrev", "-b= -B= -f,--force -d,--detach --reason=", "write text"},
	{"git worktree *change|git worktree remove|git worktree move", "abbrev", "-f,--force", "write"},
}
