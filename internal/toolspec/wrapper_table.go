package toolspec

// Each row joins the GNU and the BSD options. An option is left out when its
// arity differs between them or it changes the command in a way that no Effect
// describes: a command with an unlisted option is opaque.
var wrappers = []Wrapper{
	{Names: "command", Form: ShellArgv, Options: []Options{
		{"-p", NoValue, NoEffect},
		{"-v -V", NoValue, RunsNothing},
	}},
	{Names: "builtin", Form: ShellArgv},
	{Names: "exec", Options: []Options{
		{"-c", NoValue, DropsAll},
		{"-l", NoValue, NoEffect},
		{"-a", NeedsValue, DoesMore},
	}},
	{Names: "env genv", Assigns: true, Options: []Options{
		{"- -i --ignore-environment", NoValue, DropsAll},
		{"-v --debug --list-signal-handling", NoValue, NoEffect},
		{"--block-signal --default-signal --ignore-signal", AttachedValue, NoEffect},
		{"-0 --null", NoValue, DoesMore},
		{"-u --unset", NeedsValue, DropsName},
		{"-C --chdir", NeedsValue, ChangesDir},
		{"-S --split-string", NeedsValue, SplitsValue},
	}},
	{Names: "time gtime", Options: []Options{
		{"-p --portability -v --verbose -q --quiet -a --append -l -h", NoValue, NoEffect},
		{"-f --format", NeedsValue, NoEffect},
		{"-o --output", NeedsValue, DoesMore},
	}},
	{Names: "timeout gtimeout", Operands: 1, Options: []Options{
		{"-f --foreground -p --preserve-status -v --verbose", NoValue, NoEffect},
		{"-k --kill-after -s --signal", NeedsValue, NoEffect},
	}},
	{Names: "nice gnice", Numeric: true, Options: []Options{
		{"-n --adjustment", NeedsValue, NoEffect},
	}},
	{Names: "nohup gnohup"},
	{Names: "setsid", Options: []Options{
		{"-c --ctty -f --fork -w --wait", NoValue, NoEffect},
	}},
	{Names: "stdbuf gstdbuf", Options: []Options{
		{"-i --input -o --output -e --error", NeedsValue, NoEffect},
	}},
	{Names: "xargs gxargs", Appends: true, Options: []Options{
		{"-0 --null -r --no-run-if-empty -t --verbose -x --exit -p --interactive -o --open-tty --show-limits", NoValue, NoEffect},
		{"-d --delimiter -E -P --max-procs -s --max-chars -R -S", NeedsValue, NoEffect},
		{"-e --eof", AttachedValue, NoEffect},
		{"-n --max-args -L", NeedsValue, Batches},
		{"-l --max-lines", AttachedValue, Batches},
		{"-a --arg-file", NeedsValue, DoesMore},
		{"-I", NeedsValue, Replaces},
		{"-i --replace", AttachedValue, Replaces},
	}},
	{Names: "ionice", Options: []Options{
		{"-t --ignore", NoValue, NoEffect},
		{"-c --class -n --classdata", NeedsValue, NoEffect},
		{"-p --pid -P --pgid -u --uid", NeedsValue, RunsNothing},
	}},
	{Names: "chrt", Operands: 1, Options: []Options{
		{"-b --batch -d --deadline -f --fifo -i --idle -o --other -r --rr -R --reset-on-fork -a --all-tasks -v --verbose", NoValue, NoEffect},
		{"-T --sched-runtime -P --sched-period -D --sched-deadline", NeedsValue, NoEffect},
		{"-p --pid -m --max", NoValue, RunsNothing},
	}},
	{Names: "taskset", Operands: 1, Options: []Options{
		{"-a --all-tasks -c --cpu-list", NoValue, NoEffect},
		{"-p --pid", NoValue, RunsNothing},
	}},
	{Names: "caffeinate", Options: []Options{
		{"-d -i -m -s -u", NoValue, NoEffect},
		{"-t -w", NeedsValue, NoEffect},
	}},
	{Names: "chronic", Options: []Options{{"-e -v", NoValue, NoEffect}}},
	{Names: "unbuffer", Options: []Options{{"-p", NoValue, NoEffect}}},
	{Names: "watch", Form: Joined, Options: []Options{
		{"-b --beep -c --color -C --no-color -e --errexit -g --chgexit -p --precise -r --no-rerun -t --no-title -w --no-wrap", NoValue, NoEffect},
		{"-d --differences", AttachedValue, NoEffect},
		{"-n --interval -q --equexit", NeedsValue, NoEffect},
		{"-x --exec", NoValue, TakesArgv},
	}},
	{Names: "runok", Form: TextOrArgv, Subcommands: "exec sandbox unconfined", Options: []Options{
		{"--verbose --ask --allowed --unconfined --dry-run --step --untrusted -y --yes --no-network --no-write --no-subprocess " +
			"--no-shell --no-shell-metachars --require-sandbox", NoValue, NoEffect},
		{"--sandbox --preset --expect --reason --cwd-fd --allow-host --allow-bin --allow-read --allow-write " +
			"--deny-read --deny-write --env --max-runtime", NeedsValue, NoEffect},
		{"-c --config --root", NeedsValue, DoesMore},
		{"-h -V", NoValue, RunsNothing},
	}},

	{Names: "noglob nocorrect", Kind: Busy},
	{Names: "busybox toybox", Kind: Busy, Options: []Options{
		{"--list --list-full --install", NoValue, RunsNothing},
	}},
	{Names: "flock", Kind: Busy, Operands: 1, Options: []Options{
		{"-s --shared -x -e --exclusive -u --unlock -n --nb --nonblock --nonblocking -o --close -F --no-fork --verbose", NoValue, NoEffect},
		{"-w --wait --timeout -E --conflict-exit-code", NeedsValue, NoEffect},
		{"-c --command", NeedsValue, RunsValue},
	}},
	{Names: "strace", Kind: Busy, Options: []Options{
		{"-A -c -C -d -D -f -F -i -k -n -q -r -t -T -v -w -x -y -Y -z -Z --follow-forks --summary-only --summary --seccomp-bpf", NoValue, NoEffect},
		{"-a -b -e -I -O -p -P -s -S -u -U -X --trace --attach --string-limit", NeedsValue, NoEffect},
		{"-o --output", NeedsValue, LogsOrPipes},
		{"-E --env", NeedsValue, SetsVariable},
		{"-h -V", NoValue, RunsNothing},
	}},
	{Names: "ltrace", Kind: Busy, Options: []Options{
		{"-b -c -C -f -i -L -r -S -t -T", NoValue, NoEffect},
		{"-a -A -D -e -F -l -n -o -p -s -u -w -x", NeedsValue, NoEffect},
	}},
	{Names: "prlimit", Kind: Busy, Options: []Options{
		{"-c --core -d --data -e --nice -f --fsize -i --sigpending -l --memlock -m --rss -n --nofile -q --msgqueue " +
			"-r --rtprio -s --stack -t --cpu -u --nproc -v --as -x --locks -y --rttime", AttachedValue, NoEffect},
		{"--noheadings --raw --verbose", NoValue, NoEffect},
		{"-o --output", NeedsValue, NoEffect},
		{"-p --pid", NeedsValue, RunsNothing},
	}},
	{Names: "xvfb-run", Kind: Busy, Options: []Options{
		{"-a --auto-servernum -d --auto-display -l --listen-tcp", NoValue, NoEffect},
		{"-e --error-file -f --auth-file -n --server-num -p --xauth-protocol -s --server-args -w --wait", NeedsValue, NoEffect},
	}},
	{Names: "script", Kind: Busy, Form: OptionOnly, Operands: 1, Interactive: true, Options: []Options{
		{"-a --append -e --return -f --flush -q --quiet", NoValue, NoEffect},
		{"-c --command", NeedsValue, RunsValue},
	}},

	{Names: "sudo", Kind: Elevating, Assigns: true, Options: []Options{
		{"-A --askpass -b --background -B --bell -E -H --set-home -k --reset-timestamp -n --non-interactive " +
			"-N --no-update -P --preserve-groups -S --stdin", NoValue, NoEffect},
		{"--preserve-env", AttachedValue, NoEffect},
		{"-C --close-from -g --group -p --prompt -r --role -t --type -T --command-timeout -u --user -U --other-user", NeedsValue, NoEffect},
		{"-D --chdir", NeedsValue, ChangesDir},
		{"-i --login -s --shell", NoValue, StartsShell},
		{"-e --edit -K --remove-timestamp -l --list -v --validate -V", NoValue, RunsNothing},
	}},
	{Names: "doas", Kind: Elevating, Options: []Options{
		{"-n", NoValue, NoEffect},
		{"-a -u", NeedsValue, NoEffect},
		{"-s", NoValue, StartsShell},
		{"-L", NoValue, RunsNothing},
		{"-C", NeedsValue, RunsNothing},
	}},
	{Names: "su runuser", Kind: Elevating, Form: OptionOnly, Operands: 1, Interactive: true, Relocates: true, Options: []Options{
		{"- -l --login -f --fast -m -p --preserve-environment -P --pty", NoValue, NoEffect},
		{"-g --group -G --supp-group -w --whitelist-environment", NeedsValue, NoEffect},
		{"-c --command --session-command", NeedsValue, RunsValue},
		{"-u --user", NeedsValue, TakesArgv},
	}},
	{Names: "pkexec", Kind: Elevating, Interactive: true, Relocates: true, Options: []Options{
		{"--disable-internal-agent --keep-cwd", NoValue, NoEffect},
		{"-u --user", NeedsValue, NoEffect},
	}},
	{Names: "run0", Kind: Elevating, Interactive: true, Relocates: true, Options: []Options{
		{"--no-ask-password --pty --pipe", NoValue, NoEffect},
		{"-u --user -g --group --nice -D --chdir", NeedsValue, NoEffect},
		{"--setenv", NeedsValue, SetsVariable},
	}},
	{Names: "gosu su-exec", Kind: Elevating, Operands: 1},
	{Names: "chroot", Kind: Elevating, Operands: 1, Interactive: true, Relocates: true, Options: []Options{
		{"--skip-chdir", NoValue, NoEffect},
		{"--groups --userspec", NeedsValue, NoEffect},
	}},
	{Names: "setpriv", Kind: Elevating, Options: []Options{
		{"--clear-groups --keep-groups --init-groups --nnp --no-new-privs --reset-env", NoValue, NoEffect},
		{"--reuid --regid --ruid --rgid --euid --egid --groups --inh-caps --ambient-caps --bounding-set --securebits --pdeathsig", NeedsValue, NoEffect},
		{"-d --dump", NoValue, RunsNothing},
	}},
	{Names: "unshare", Kind: Elevating, Interactive: true, Options: []Options{
		{"-i -m -n -p -u -U -C -T -f --fork -r --map-root-user -c --map-current-user --map-auto --keep-caps", NoValue, NoEffect},
		{"--ipc --mount --net --pid --uts --user --cgroup --time --kill-child --mount-proc", AttachedValue, NoEffect},
		{"--map-user --map-group --propagation --setgroups -S --setuid -G --setgid", NeedsValue, NoEffect},
		{"-w --wd", NeedsValue, ChangesDir},
	}},
	{Names: "nsenter", Kind: Elevating, Interactive: true, Relocates: true, Options: []Options{
		{"-a --all -F --no-fork --preserve-credentials", NoValue, NoEffect},
		{"-m --mount -u --uts -i --ipc -n --net -p --pid -U --user -C --cgroup -T --time -r --root -w --wd", AttachedValue, NoEffect},
		{"-t --target", NeedsValue, NoEffect},
	}},
}
