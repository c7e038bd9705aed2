package toolspec

var toolsGit = [...]toolRow{
	{"git", "obeys", `-C=:chdir -c=:gitconfig --config-env=:exec+gitconfig --exec-path=?:exec --git-dir=:exec --work-tree=:exec --namespace=
		--attr-source= --super-prefix= -P,--no-pager -p,--paginate --bare:exec --no-optional-locks --literal-pathspecs --no-replace-objects
		--shallow-file=:exec --version`, "sub"},
	{"git *", "abbrev", "", "mention"},
	{"git *history|git log|git show|git diff|git shortlog|git whatchanged|git range-diff|git diff-tree|git diff-index|git diff-files|git rev-list|git reflog", "abbrev",
		`--output=:write --no-index -n,--max-count= -S= -G= -O=:read --grep= --author= --since= --until= --format=? --pretty=? -p,--patch`, "tracked"},
	{"git *blame|git blame|git annotate", "abbrev", "-L= --contents=:read -S=:read --ignore-revs-file=:read --output=:write", "tracked"},
	{"git grep", "abbrev", `-e=:script -f=:script+read -O,--open-files-in-pager=?:exec+shell -A= -B= -C= -m,--max-count=
		--no-index:indirect --untracked:indirect`, "text tracked"},
	{"git *names|git status|git ls-files|git ls-tree|git check-ignore|git check-attr|git rev-parse", "abbrev", "-X,--exclude-from=:read", "text"},
	{"git cat-file", "abbrev", "", "tracked"},
	{"git hash-object", "abbrev", "-t= -w", "read"},
	{"git add", "abbrev", "-f,--force -A,--all -u,--update -p,--patch -n,--dry-run -e,--edit --pathspec-from-file=:read", "tracked"},
	{"git commit", "abbrev", `-m,--message= -F,--file=:read -t,--template=:read -C,--reuse-message= -c,--reedit-message= --author= --date= --fixup=
		--squash= --trailer= -n,--no-verify -a,--all --amend -S,--gpg-sign=? -s,--signoff -u,--untracked-files=? -q,--quiet --no-edit`, "tracked"},
	{"git push", "abbrev", `-f,--force --force-with-lease=? --force-if-includes -d,--delete -u,--set-upstream -n,--dry-run --no-verify --mirror --all
		--tags --prune -v,--verbose -q,--quiet -o,--push-option= --repo= --receive-pack,--exec=:exec+shell +*>-f :*>-d`, "text"},
	{"git fetch", "abbrev", "-f,--force -p,--prune -t,--tags --all --depth= -j,--jobs= -o,--server-option= --upload-pack=:exec+shell -u,--update-head-ok +*>-f", "text"},
	{"git pull", "abbrev", "-f,--force -r,--rebase=? -s,--strategy= -X,--strategy-option= --depth= --upload-pack=:exec+shell +*>-f", "text"},
	{"git ls-remote", "abbrev", "--upload-pack,--exec=:exec+shell -o,--server-option=", "text"},
	{"git clone", "abbrev", "-b,--branch= --depth= -o,--origin= -c,--config=:exec --template=:exec -u,--upload-pack=:exec+shell", "text write"},
	{"git reset", "abbrev", "--hard --soft --mixed --merge --keep -q,--quiet -p,--patch", "text"},
	{"git clean", "abbrev", "-f,--force -d -x -X -n,--dry-run -q,--quiet -e,--exclude=", "text"},
	{"git checkout", "abbrev", `-b= -B= -f,--force -t,--track=? --orphan= -d,--detach --ours --theirs -p,--patch -m,--merge -q,--quiet
		--pathspec-from-file=:read`, "restores"},
	{"git switch", "abbrev", "-c,--create= -C,--force-create= -f,--force,--discard-changes -t,--track=? -d,--detach --orphan=", "text"},
	{"git restore", "abbrev", "-S,--staged -W,--worktree -s,--source= -p,--patch --conflict= --pathspec-from-file=:read", "text"},
	{"git branch", "abbrev", `-d,--delete -f,--force -D>-d>-f -m,--move -M>-m>-f -c,--copy -C>-c>-f -u,--set-upstream-to= --unset-upstream -t,--track=?
		-l,--list -a,--all -r,--remotes -v,--verbose --sort= --format= --points-at= --edit-description`, "text"},
	{"git tag", "abbrev", `-d,--delete -f,--force -l,--list -a,--annotate -s,--sign -m,--message= -F,--file=:read -u,--local-user=
		--sort= --format= -n=? --cleanup= --trailer=`, "text"},
	{"git merge", "abbrev", "-m,--message= -F,--file=:read -s,--strategy= -X,--strategy-option= --abort --quit --continue --no-verify -S,--gpg-sign=?", "text"},
	{"git rebase", "abbrev", "-x,--exec=:exec+shell -i,--interactive --onto= -s,--strategy= -X,--strategy-option= --abort --skip --quit --continue -S,--gpg-sign=?", "text"},
	{"git *pick|git cherry-pick|git revert", "abbrev", "-m,--mainline= -X,--strategy-option= --abort --skip --quit --continue -n,--no-commit", "text"},
	{"git stash", "abbrev", "-m,--message= -u,--include-untracked -a,--all -k,--keep-index -p,--patch -q,--quiet --output=:write", "text"},
	{"git rm", "abbrev", "-f,--force -r --cached -n,--dry-run", "write"},
	{"git mv", "abbrev", "-f,--force -k -n,--dry-run", "write dest"},
	{"git config", "abbrev", `-f,--file=:read --blob= -l,--list --get --get-all --get-regexp --global --system --local -e,--edit:exec
		--comment= --default= -t,--type= --value= --url=`, "text"},
	{"git *patches|git apply|git am", "abbrev", "--unsafe-paths:exec --directory=:write --abort --skip --continue", "read"},
	{"git format-patch", "abbrev", "-o,--output-directory=:write --output=:write", "text"},
	{"git symbolic-ref", "abbrev", "--short -q,--quiet -d,--delete", "text"},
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

	{"gh|glab", "inherit", "-R,--repo= -q,--jq=:jq --json= -t,--template= -w,--web:exec", "sub"},
	{"gh *", "", "-b,--body= -F,--body-file=:mention --title= -L,--limit= -S,--search= -s,--state=", "text"},
	{"gh api", "", "-X,--method= -f,--raw-field= -F,--field=:mention --input=:mention -H,--header= -p,--preview= --hostname= --cache= --paginate -i,--include", "text"},
	{"gh auth", "", "-t,--show-token -h,--hostname=", "text"},
}
