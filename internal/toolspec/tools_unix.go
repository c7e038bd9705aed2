package toolspec

// A row lists only the options that matter: those with a value, a role or a
// second spelling. Where GNU and BSD disagree on a value, the row gives none,
// so that the next word is still looked at as an operand.
var toolsUnix = [...]toolRow{
	// Shell builtins and tools that touch no file's content.
	{"echo|printf|:|true|false|yes|seq|sleep|expr|basename|dirname|pwd|cd|pushd|popd|dirs|which|whereis|type|command|hash|help", "stops whole", "", "text"},
	{"test|[|[[|let|set|shift|exit|return|break|continue|wait|read|unset", "stops whole", "", "text"},
	{"declare|typeset|local|export|readonly", "stops plus", "", "text"},
	{"jobs", "stops", "-x:exec", "text"},
	{"tr|id|whoami|uname|nproc|uptime|groups|locale|getconf|tty|printenv|free|cal|readlink", "", "", "text"},
	// On macOS it runs its operands.
	{"arch", "stops", "", "exec"},
	{"stat", "abbrev", "-c,--format= --printf= --cached=", "text"},
	{"realpath", "abbrev", "--relative-to=:list --relative-base=:list", "text"},
	{"df", "abbrev", "-B,--block-size= -t,--type= -x,--exclude-type=", "text"},
	{"numfmt", "abbrev", "-d,--delimiter= --field= --format= --from= --from-unit= --invalid= --padding= --round= --suffix= --to= --to-unit=", "text"},
	{"ps", "", "-o,--format= -p,--pid= -u,--user= -U= -C= --sort= --ppid= -E:indirect", "ps"},
	{"pgrep", "abbrev", `-d,--delimiter= -g,--pgroup= -G,--group= -O,--older= -P,--parent= -s,--session= -t,--terminal= -u,--euid= -U,--uid=
		-F,--pidfile=:read -r,--runstates= --cgroup= --ns= --nslist= --env= --signal=`, "text"},
	{"lsof", "", "-c= -d= -p= -u= -i=? -s=? -D=:exec", "list"},
	{"ss", "abbrev", "-K,--kill:exec -D,--diag=:write -F,--filter=:read -N,--net=:exec -f,--family= -A,--query,--socket=", "text"},
	{"fuser", "", "-k,--kill -n,--namespace=", "list"},
	{"date", "abbrev", `-d,--date= -f,--file=:read -r,--reference=:list -s,--set=:exec -I,--iso-8601=? --rfc-3339=
		-j:parses -v= -z=`, "clock"},
	{"ls|dir", "abbrev", `-R,--recursive:recurse -a,--all -l -I,--ignore= -w,--width=# -T,--tabsize=# --block-size= --format= --hide=
		--indicator-style= --quoting-style= --sort= --time= --time-style=`, "list"},
	{"du", "abbrev", `-d,--max-depth= -X,--exclude-from=:read --files0-from=:read -B,--block-size= -t,--threshold= --time=? --time-style=
		--exclude=`, "list+recurse"},
	{"tree", "nodots", `-L= -I= -P= -T= -H= -a:unhide -o=:write -R:exec --fromfile:indirect --fromtabfile:indirect --infofile=:read
		--gitfile=:read --hintro=:read --houtro=:read --charset= --filelimit= --timefmt= --sort= --scheme= --authority= --compress=`, "list+recurse"},
	{"find", "whole", `-name= -iname= -path= -ipath= -wholename= -iwholename= -regex= -iregex= -lname= -ilname= -type= -maxdepth= -mindepth=
		-mtime= -mmin= -size= -perm= -user= -group= -newer=:list -newermt= -printf= -files0-from=:read
		-delete:exec -fprint=:write -fprint0=:write -fls=:write -fprintf=:write`, "list+recurse"},
	{"fd|fdfind", "nodots", `-e,--extension= -t,--type= -d,--max-depth= -E,--exclude= -H,--hidden:unhide -u,--unrestricted:unhide
		-x,--exec:exec -X,--exec-batch:exec --search-path=:list -C,--base-directory=:chdir --ignore-file=:read --and= --min-depth=
		--exact-depth= -S,--size= --changed-within= --changed-before= -o,--owner= --format= --batch-size= -c,--color= --ignore-contain=
		-j,--threads= --max-results= --path-separator=`, "text list+recurse"},

	// Readers.
	{"cat|rev|zcat|bzcat|md5", "", "", "read"},
	{"tac", "abbrev", "-s,--separator=", "read"},
	{"nl", "abbrev", `-b,--body-numbering= -d,--section-delimiter= -f,--footer-numbering= -h,--header-numbering= -i,--line-increment=
		-l,--join-blank-lines= -n,--number-format= -s,--number-separator= -v,--starting-line-number= -w,--number-width=`, "read"},
	{"od", "abbrev", "-A,--address-radix= --endian= -j,--skip-bytes= -N,--read-bytes= -S,--strings=# -t,--format=", "read"},
	{"hexdump", "abbrev", "-e,--format= -f,--format-file=:read -n,--length= -s,--skip=", "read"},
	{"cmp", "abbrev", "-i,--ignore-initial= -n,--bytes=", "read"},
	{"comm", "abbrev", "--output-delimiter=", "read"},
	{"paste", "abbrev", "-d,--delimiters=", "read"},
	{"fold|fmt", "abbrev", "-w,--width= -g,--goal= -p,--prefix=?", "read"},
	{"expand|unexpand", "abbrev", "-t,--tabs=", "read"},
	{"column", "abbrev", `-n,--table-name=? -O,--table-order= -N,--table-columns= -l,--table-columns-limit= -E,--table-noextreme=
		-H,--table-hide= -R,--table-right= -T,--table-truncate= -W,--table-wrap= -r,--tree= -i,--tree-id= -p,--tree-parent=
		-c,--output-width= -o,--output-separator= -s,--separator= -C,--table-column= -S,--use-spaces=`, "read"},
	{"pr", "abbrev", "--columns= -D,--date-format= -h,--header= -l,--length= -N,--first-line-number= -o,--indent= -w,--width= -W,--page-width=", "read"},
	{"strings", "abbrev atfile", "-n,--bytes= -t,--radix= -T,--target= -e,--encoding= -U,--unicode= -s,--output-separator=", "read"},
	{"nm", "abbrev atfile", "--plugin=:exec -f,--format=? --ifunc-chars= -t,--radix= --target= --unicode=", "read"},
	{"size", "abbrev atfile", "--plugin=:exec --format= --radix= --target=", "read"},
	{"readelf", "abbrev atfile", `--sym-base= -x,--hex-dump= -p,--string-dump= -R,--relocated-dump= --dwarf-depth= --dwarf-start= --ctf=
		--ctf-parent= --ctf-symbols= --ctf-strings=`, "read"},
	{"objdump", "abbrev atfile", `--plugin=:exec -P,--private= --disassemble=? -b,--target= -m,--architecture= -j,--section=
		-M,--disassembler-options= -I,--include=:list --unicode= --start-address= --stop-address= --insn-width= --adjust-vma= --prefix=
		--prefix-strip= --dwarf-depth= --dwarf-start= --ctf-parent=`, "read"},
	{"md5sum|sha1sum|sha256sum|sha512sum|shasum|b2sum|cksum", "abbrev", "-c,--check:indirect -a,--algorithm= -l,--length=", "read"},
	{"head|tail", "abbrev", "-n,--lines= -c,--bytes= -f,--follow -s,--sleep-interval= --pid= --max-unchanged-stats=", "read"},
	{"wc", "abbrev", "-l,--lines -w,--words -c,--bytes --total= --files0-from=:read+indirect", "read"},
	{"cut", "abbrev", "-d,--delimiter= -f,--fields= -c,--characters= -b,--bytes= --output-delimiter=", "read"},
	{"join", "abbrev", "-t= -1= -2= -j= -a= -v= -o= -e=", "read"},
	{"file", "abbrev", `-f,--files-from=:read+indirect -m,--magic-file=:read -C,--compile:exec -e,--exclude= --exclude-quiet=
		-F,--separator= -P,--parameter=`, "read"},
	{"base64|base32", "abbrev", "-d,-D,--decode -w,--wrap= -o,--output=:write --input=:read", "read"},
	{"uniq", "abbrev", "-f,--skip-fields= -s,--skip-chars= -w,--check-chars=", "read write"},
	{"xxd", "whole", "-l,-len= -s,-seek= -c,-cols= -g,-groupsize= -o,-offset= -n,-name= -R=", "read write"},
	{"sort", "abbrev", `-k,--key= -t,--field-separator= -S,--buffer-size= -o,--output=:write -T,--temporary-directory=:write
		--compress-program=:exec --files0-from=:read+indirect --random-source=:read -r,--reverse -u,--unique --sort= --batch-size=
		--parallel=`, "read"},
	{"diff", "abbrev", `-r,--recursive:indirect -U= -C= -I,--ignore-matching-lines= -x,--exclude= -X,--exclude-from=:read -L,--label= -W,--width=
		--from-file=:read+recurse --to-file=:read+recurse -F,--show-function-line= --tabsize= -S,--starting-file=:list -D,--ifdef=
		--line-format= --horizon-lines= --palette=`, "read+recurse"},
	{"grep|egrep|fgrep", "abbrev", `-e,--regexp=:script -f,--file=:script+read -r,--recursive:recurse
		-R,--dereference-recursive>-r:recurse+indirect -S:indirect
		-d,--directories=:recurse -A,--after-context= -B,--before-context= -C= --context=# -m,--max-count= -D,--devices= --binary-files=
		--group-separator= --include= --exclude= --exclude-dir= --exclude-from=:read --label= --color,--colour=? -i,--ignore-case
		-n,--line-number`, "text read"},
	{"rg", "nodots", `-e,--regexp=:script -f,--file=:script+read --files:script -A,--after-context= -B,--before-context= -C,--context=
		-m,--max-count= -g,--glob,--iglob=:unhide -t,--type= -T,--type-not= --type-add=:unhide -r,--replace= -j,--threads= -M,--max-columns=
		-d,--max-depth= -E,--encoding= --sort= --color= --ignore-file=:read+unhide -.,--hidden:unhide -u,--unrestricted:unhide
		-L,--follow:indirect --pre=:exec --hostname-bin=:exec --pre-glob= --dfa-size-limit= --engine= --regex-size-limit= --max-filesize=
		--type-clear= --colors= --context-separator= --field-context-separator= --field-match-separator= --hyperlink-format=
		--path-separator= --sortr= --generate=`, "text read+recurse"},
	{"sed|gsed", "abbrev", `-e,--expression=:script+sed -f,--file=:script+exec -i,-I=~:inplace --in-place>-i=?:inplace -n,--quiet,--silent
		-E,-r,--regexp-extended -l,--line-length=#`, "sed read"},
	{"awk|gawk|mawk|nawk", "abbrev closes", `-F,--field-separator= -v,--assign= -e,--source=:script+awk -f,--file=:script+exec -E,--exec=:exec
		-i,--include=:exec -l,--load=:exec -W=:exec -o,--pretty-print=?:exec -p,--profile=?:exec -d,--dump-variables=?:exec -D,--debug=?:exec`, "awk read"},
	{"jq", "", `--arg== --argjson== --rawfile==:read --slurpfile==:read --argfile==:read --indent= -f,--from-file:indirect+script
		-L,--library-path=:indirect --run-tests:indirect+script -r,--raw-output`, "jq read"},
	{"xargs", "abbrev stops", `-a,--arg-file=:read -I= -n,--max-args= -P,--max-procs= -d,--delimiter= -L= --max-lines>-L=? -s,--max-chars= -E=
		--process-slot-var=:exec`, "text"},

	// Writers.
	{"rm", "abbrev", `-r,-R,--recursive:recurse -f,--force -v,--verbose -d,--dir -i -I --no-preserve-root --preserve-root=? --one-file-system
		-i|-I|-f|--interactive`, "write"},
	{"rmdir|unlink|tee", "abbrev", "", "write"},
	{"mkdir|mkfifo", "abbrev", "-p,--parents -m,--mode= -v,--verbose", "write"},
	{"touch", "abbrev", "-d,--date= -t= -r,--reference=:list --time=", "write"},
	{"truncate", "abbrev", "-s,--size= -r,--reference=:list", "write"},
	{"shred", "abbrev", "-n,--iterations= -s,--size= -u -z,--zero -f,--force", "write"},
	{"mktemp", "abbrev", "-p=:write --tmpdir=?:write --suffix=", "write"},
	{"cp", "abbrev", `-r,-R,--recursive:recurse -a,--archive:recurse -L,--dereference:indirect -f,--force -t,--target-directory=:dest
		-S,--suffix=? --no-preserve= --sparse= -i,--interactive -n,--no-clobber -i|-n|-f`, "read dest"},
	{"mv", "abbrev", "-f,--force -t,--target-directory=:dest -S,--suffix= -i,--interactive -n,--no-clobber -i|-n|-f", "write+list dest"},
	{"ln", "abbrev", "-s,--symbolic -f,--force -t,--target-directory=:dest -S,--suffix= -i,--interactive -i|-f", "mention dest"},
	{"install", "abbrev", "-m,--mode= -o,--owner= -g,--group= -t,--target-directory=:dest --strip-program=:exec", "read dest"},
	{"chmod", "abbrev", "-R,--recursive:recurse -f,--silent,--quiet -v,--verbose --reference=:script -x,-w,-r:script", "text write"},
	{"chown|chgrp", "abbrev", "-R,--recursive:recurse -f,--silent -v,--verbose -h --reference=:script", "text write"},
	{"dd", "", "if:read of:write", "keyed"},
	{"rsync", "", `-r,--recursive:recurse -a,--archive:recurse -e,--rsh=:exec+shell --delete -v,--verbose -n,--dry-run --exclude= --include=
		-f,--filter=`, "read dest"},
	{"tar", "abbrev", `-f,--file=:mention -C,--directory=:mention -x,--extract,--get -c,--create -t,--list -z,--gzip -v,--verbose
		-I,--use-compress-program=:exec+shell --to-command=:exec+shell --checkpoint-action=:exec --rsh-command=:exec+shell
		-F,--info-script,--new-volume-script=:exec+shell`, "mention"},
	{"perl", "stops", "-e,-E=:script -i=?:inplace -M,-m=? -I= -F=?", "mention read"},
	{"kill|pkill|killall", "whole", "-9,-KILL,-SIGKILL", "text"},
}
