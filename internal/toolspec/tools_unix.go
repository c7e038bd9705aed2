package toolspec

// A row lists only the options that matter: those with a value, a role or a
// second spelling. Where GNU and BSD disagree on a value, the row gives none,
// so that the next word is still looked at as an operand.
var toolsUnix = [...]toolRow{
	// Shell builtins and tools that touch no file's content.
	{"echo|printf|:|true|false|yes|seq|sleep|expr|basename|dirname|pwd|cd|pushd|popd|dirs|which|whereis|type|command|hash|help", "stops whole", "", "text"},
	{"test|[|[[|let|set|shift|exit|return|break|continue|wait|jobs|read|export|local|declare|typeset|readonly|unset", "stops whole", "", "text"},
	{"tr|id|whoami|uname|nproc|uptime|groups|locale|getconf|tty|printenv|pgrep|free|df|cal|numfmt|realpath|readlink|stat", "", "", "text"},
	{"ps", "", "-o,--format= -p,--pid= -u,--user= -U= -C= --sort= --ppid= -E:indirect", "ps"},
	{"date", "abbrev", "-d,--date= -f,--file=:read -r,--reference=:list -s,--set=:exec -I,--iso-8601=?", "text"},
	{"ls|dir", "abbrev", "-R,--recursive:recurse -a,--all -l -I,--ignore= -w,--width=", "list"},
	{"du", "abbrev", "-d,--max-depth= -X,--exclude-from=:read --files0-from=:read", "list+recurse"},
	{"tree", "nodots", "-L= -I= -P= -a:unhide -o=:write -R:exec --fromfile:indirect --infofile=:read --hintro=:read --houtro=:read", "list+recurse"},
	{"find", "whole", `-name= -iname= -path= -ipath= -wholename= -regex= -iregex= -type= -maxdepth= -mindepth= -mtime= -mmin= -size=
		-perm= -user= -group= -newer=:list -newermt= -printf= -files0-from=:read
		-delete:exec -fprint=:write -fprint0=:write -fls=:write -fprintf=:write`, "list+recurse"},
	{"fd|fdfind", "nodots", `-e,--extension= -t,--type= -d,--max-depth= -E,--exclude= -H,--hidden:unhide -u,--unrestricted:unhide
		-x,--exec:exec -X,--exec-batch:exec --search-path=:list --base-directory=:chdir`, "text list+recurse"},

	// Readers.
	{"cat|tac|nl|rev|od|hexdump|cmp|comm|paste|fold|fmt|expand|unexpand|column|pr|zcat|bzcat|cksum|md5", "", "", "read"},
	{"strings|nm|readelf|objdump|size", "", "--plugin=:exec", "read"},
	{"md5sum|sha1sum|sha256sum|sha512sum|shasum|b2sum", "abbrev", "-c,--check:indirect -a,--algorithm=", "read"},
	{"head|tail", "abbrev", "-n,--lines= -c,--bytes= -f,--follow", "read"},
	{"wc", "abbrev", "-l,--lines -w,--words -c,--bytes --files0-from=:read+indirect", "read"},
	{"cut", "abbrev", "-d,--delimiter= -f,--fields= -c,--characters= -b,--bytes=", "read"},
	{"join", "abbrev", "-t= -1= -2= -j= -a= -o= -e=", "read"},
	{"file", "abbrev", "-f,--files-from=:read+indirect -m,--magic-file=:read -C,--compile:exec", "read"},
	{"base64|base32", "abbrev", "-d,-D,--decode -w,--wrap= -o,--output=:write", "read"},
	{"uniq", "abbrev", "-f,--skip-fields= -s,--skip-chars= -w,--check-chars=", "read write"},
	{"xxd", "whole", "-l,-len= -s,-seek= -c,-cols= -g,-groupsize= -o,-offset= -n,-name=", "read write"},
	{"sort", "abbrev", `-k,--key= -t,--field-separator= -S,--buffer-size= -o,--output=:write -T,--temporary-directory=:write
		--compress-program=:exec --files0-from=:read+indirect --random-source=:read -r,--reverse -u,--unique`, "read"},
	{"diff", "abbrev", `-r,--recursive:indirect -U= -C= -I,--ignore-matching-lines= -x,--exclude= -X,--exclude-from=:read -L,--label= -W,--width=
		--from-file=:read+recurse --to-file=:read+recurse`, "read+recurse"},
	{"grep|egrep|fgrep", "abbrev", `-e,--regexp=:script -f,--file=:script+read -r,--recursive:recurse
		-R,--dereference-recursive>-r:recurse+indirect
		-d,--directories=:recurse -A,--after-context= -B,--before-context= -C= -m,--max-count= -D,--devices=
		--include= --exclude= --exclude-dir= --exclude-from=:read --label= --color,--colour=? -i,--ignore-case -n,--line-number`, "text read"},
	{"rg", "nodots", `-e,--regexp=:script -f,--file=:script+read --files:script -A,--after-context= -B,--before-context= -C,--context=
		-m,--max-count= -g,--glob,--iglob=:unhide -t,--type= -T,--type-not= --type-add=:unhide -r,--replace= -j,--threads= -M,--max-columns=
		-d,--max-depth= -E,--encoding= --sort= --color= --ignore-file=:read+unhide -.,--hidden:unhide -u,--unrestricted:unhide
		-L,--follow:indirect --pre=:exec --hostname-bin=:exec`, "text read+recurse"},
	{"sed|gsed", "abbrev", `-e,--expression=:script+sed -f,--file=:script+exec -i,-I,--in-place=?:inplace -n,--quiet,--silent
		-E,-r,--regexp-extended -l,--line-length=`, "sed read"},
	{"awk|gawk|mawk|nawk", "abbrev stops", `-F,--field-separator= -v,--assign= -e,--source=:script+awk -f,--file=:script+exec -E,--exec=:exec
		-i,--include=:exec -l,--load=:exec -W=:exec -o,--pretty-print=?:exec -p,--profile=?:exec -d,--dump-variables=?:exec -D,--debug=?:exec`, "awk read"},
	{"jq", "", `--arg== --argjson== --rawfile==:read --slurpfile==:read --indent= -f,--from-file:indirect -L=:indirect
		--run-tests:indirect -r,--raw-output`, "jq read"},
	{"xargs", "abbrev stops", "-a,--arg-file=:read -I= -n= -P= -d= -L= -s= -E=", "text"},

	// Writers.
	{"rm", "abbrev", "-r,-R,--recursive:recurse -f,--force -v,--verbose -d,--dir -i -I --no-preserve-root --one-file-system", "write"},
	{"rmdir|unlink|tee|mkfifo", "abbrev", "", "write"},
	{"mkdir", "abbrev", "-p,--parents -m,--mode= -v,--verbose", "write"},
	{"touch", "abbrev", "-d,--date= -t= -r,--reference=:list", "write"},
	{"truncate", "abbrev", "-s,--size= -r,--reference=:list", "write"},
	{"shred", "abbrev", "-n,--iterations= -s,--size= -u -z,--zero -f,--force", "write"},
	{"mktemp", "abbrev", "-p=:write --tmpdir=?:write", "write"},
	{"cp", "abbrev", "-r,-R,--recursive:recurse -a,--archive:recurse -L,--dereference:indirect -f,--force -t,--target-directory=:dest -S,--suffix=", "read dest"},
	{"mv", "abbrev", "-f,--force -t,--target-directory=:dest -S,--suffix=", "write+list dest"},
	{"ln", "abbrev", "-s,--symbolic -f,--force -t,--target-directory=:dest -S,--suffix=", "mention dest"},
	{"install", "abbrev", "-m,--mode= -o,--owner= -g,--group= -t,--target-directory=:dest --strip-program=:exec", "read dest"},
	{"chmod", "abbrev", "-R,--recursive:recurse -f,--silent -v,--verbose --reference=:script -x,-w,-r:script", "text write"},
	{"chown|chgrp", "abbrev", "-R,--recursive:recurse -f,--silent -v,--verbose -h --reference=:script", "text write"},
	{"dd", "", "if:read of:write", "keyed"},
	{"rsync", "", "-r,--recursive:recurse -a,--archive:recurse -e,--rsh=:exec+shell --delete -v,--verbose", "read dest"},
	{"tar", "abbrev", `-f,--file=:mention -C,--directory=:mention -x,--extract,--get -c,--create -t,--list -z,--gzip -v,--verbose
		-I,--use-compress-program=:exec+shell --to-command=:exec+shell --checkpoint-action=:exec`, "mention"},
	{"perl", "stops", "-e,-E=:script -i=?:inplace -M,-m=? -I= -F=?", "mention read"},
	{"kill|pkill|killall", "whole", "-9,-KILL,-SIGKILL", "text"},

	// Network clients.
	{"curl", "abbrev", `-X,--request= -H,--header= -d,--data=:mention --data-raw= --data-binary=:mention --data-urlencode=:mention --json=:mention
		-F,--form=:mention -T,--upload-file=:read -o,--output=:write -O,--remote-name -D,--dump-header=:write -c,--cookie-jar=:write
		-b,--cookie=:mention -K,--config=:exec -u,--user= -A,--user-agent= -e,--referer= -w,--write-out= -m,--max-time= -x,--proxy=
		-k,--insecure -L,--location -s,--silent -S,--show-error -f,--fail -I,--head -i,--include -v,--verbose`, "text"},
	{"wget", "abbrev", "-O,--output-document=:write -o,--output-file=:write -P,--directory-prefix=:write -q,--quiet --post-file=:read", "text"},
}
