package sandbox

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// seatbeltBase is what every process may do. System calls that read other
// processes' environment are left out on purpose. It gives constants as numbers,
// as not every release binds their names: 2147578994 is TIOCSTI, 1 is AF_UNIX,
// and the two fcntl calls change a file through a descriptor that only reads.
// Bash 3.2 puts its heredocs in /var/tmp, whatever TMPDIR says.
const seatbeltBase = `(version 1)
(deny default)
(allow process-fork)
(deny process-info*)
(allow process-info* (target same-sandbox))
(allow mach-priv-task-port (target same-sandbox))
(allow ipc-posix-sem ipc-posix-shm* pseudo-tty user-preference-read)
(allow iokit-open (iokit-registry-entry-class "RootDomainUserClient"))
(allow sysctl-read
  (sysctl-name-prefix "hw.") (sysctl-name-prefix "machdep.cpu.") (sysctl-name-prefix "vm.")
  (sysctl-name-prefix "kern.os") (sysctl-name-prefix "kern.max") (sysctl-name-prefix "kern.ipc.")
  (sysctl-name-prefix "kern.proc.") (sysctl-name-prefix "net.routetable.")
  (sysctl-name "kern.argmax" "kern.boottime" "kern.hostname" "kern.ngroups" "kern.secure_kernel"
    "kern.usrstack64" "kern.version" "sysctl.proc_cputype" "sysctl.proc_translated"))
(allow mach-lookup
  (global-name "com.apple.bsd.dirhelper" "com.apple.cfprefsd.agent" "com.apple.cfprefsd.daemon"
    "com.apple.FSEvents" "com.apple.logd" "com.apple.PowerManagement.control"
    "com.apple.system.logger" "com.apple.system.notification_center"
    "com.apple.system.opendirectoryd.libinfo" "com.apple.system.opendirectoryd.membership"
    "com.apple.sysmond" "com.apple.SystemConfiguration.configd"))
(allow file-write-data file-ioctl
  (literal "/dev/null" "/dev/zero" "/dev/tty" "/dev/ptmx" "/dev/dtracehelper")
  (subpath "/dev/fd") (regex #"^/dev/ttys[0-9]+$"))
(deny file-ioctl (ioctl-command 2147578994))
(deny system-fcntl (fcntl-command 80 110))
(allow system-socket (socket-domain 1))
(allow file-write-data (literal "/private/var/tmp"))
(allow file-read* file-write* (regex #"^/private/var/tmp/sh-(thd|np)-[0-9]+$"))
`

// seatbeltReadBaseline stays readable under a read allow list.
const seatbeltReadBaseline = `(literal "/")
  (subpath "/bin" "/sbin" "/usr" "/dev" "/opt/homebrew" "/opt/local" "/nix/store" "/private/etc"
    "/private/var/db/dyld" "/private/var/db/timezone" "/private/var/select"
    "/System/Library" "/System/Cryptexes" "/System/Volumes/Preboot/Cryptexes"
    "/Library/Apple" "/Library/Developer" "/Library/Frameworks")
  (regex #"^/Applications/Xcode[^/]*\.app(/|$)")`

// A seatbeltPlan is a policy with what had to be looked up for it.
type seatbeltPlan struct {
	policy Policy
	// writable are the write roots; temp, if set, is the private temp folder.
	writable []string
	temp     string
	// programs holds the real paths of files and folders in place of names.
	programs Names
	// proxyPort is the loopback port of the proxy, if the policy needs one.
	proxyPort int
	// namesPS says that the command's own words name ps.
	namesPS bool
}

func (plan seatbeltPlan) mayStart(program string) bool {
	return !fspath.Dirs(plan.programs.Deny).Hold(program) &&
		!slices.ContainsFunc(plan.programs.Allow, func(list []string) bool { return !fspath.Dirs(list).Hold(program) })
}

// A seatbeltProfile is input for sandbox-exec. Every path and pattern is a
// parameter, so that none can change the text.
type seatbeltProfile struct {
	text   strings.Builder
	params []string
}

// compile writes the profile. Of two rules that match, the later one wins.
func (plan seatbeltPlan) compile() (*seatbeltProfile, error) {
	p, s := plan.policy, &seatbeltProfile{}
	s.text.WriteString(seatbeltBase)
	if p.SignalOutside {
		s.text.WriteString("(allow signal)\n")
	} else {
		s.text.WriteString("(allow signal (target same-sandbox))\n")
	}
	var temp []string
	if plan.temp != "" {
		temp = []string{plan.temp}
	}
	plan.writable = slices.Concat(plan.writable, temp)
	for i, root := range plan.writable {
		plan.writable[i] = behindSystemLinks(root)
	}
	s.network(plan)
	s.programs(plan)
	if p.Read.Limited {
		s.rule("allow file-read*", append(s.trees(slices.Concat(p.Read.Roots, temp)), seatbeltReadBaseline))
	} else {
		s.text.WriteString("(allow file-read*)\n")
	}
	s.rule("allow file-write* file-link file-clone", s.trees(plan.writable))
	if err := s.denies(plan); err != nil {
		return nil, err
	}
	// Resolving any path takes a stat of each folder on the way.
	s.text.WriteString("(allow file-read-metadata)\n")
	return s, nil
}

func (s *seatbeltProfile) denies(plan seatbeltPlan) error {
	trees := slices.Concat(plan.writable, plan.worktrees())
	hidden, err := newSeatbeltDenial(plan.policy.Read.Deny, plan.writable, trees, true)
	if err != nil {
		return err
	}
	frozen, err := newSeatbeltDenial(plan.policy.Write.Deny, plan.writable, trees, false)
	if err != nil {
		return err
	}
	unreadable := append(s.trees(hidden.whole), s.filters("regex", hidden.regexes())...)
	s.rule("deny file-read* file-write* file-link file-clone process-exec", unreadable)
	s.rule("deny network-outbound", asSockets(unreadable))
	s.rule("deny file-write* file-link", append(s.trees(frozen.whole), s.filters("regex", frozen.regexes())...))

	// Moving a parent away, or a link into its place, would get around a deny.
	// One that is missing, such as .github, may be made as a folder.
	bases, spelled := seatbeltParents(plan.writable, hidden, frozen)
	s.rule("deny file-write-unlink file-write-create", s.filters("literal", bases))
	if parents := s.filters("regex", spelled); len(parents) > 0 {
		s.rule("deny file-write-unlink", parents)
		s.rule("deny file-write-create", []string{"(require-all (require-not (vnode-type DIRECTORY)) " + anyOf(parents) + ")"})
	}
	return nil
}

// worktrees returns the folders whose .git the policy guards.
func (plan seatbeltPlan) worktrees() (trees []string) {
	for _, pattern := range plan.policy.Write.Deny {
		if tree, _, found := strings.Cut(pattern+"/", "/.git/"); found && !strings.ContainsAny(tree, `*?[{\`) {
			trees = append(trees, behindSystemLinks(tree))
		}
	}
	slices.Sort(trees)
	return slices.Compact(trees)
}

// arguments returns what goes between sandbox-exec and the program.
func (s *seatbeltProfile) arguments() []string {
	args := []string{"-p", s.text.String()}
	for i, value := range s.params {
		args = append(args, "-D", "P"+strconv.Itoa(i)+"="+value)
	}
	return append(args, "--")
}

func (s *seatbeltProfile) programs(plan seatbeltPlan) {
	programs := plan.programs
	s.text.WriteString("(allow process-exec)\n")
	// It is setuid, and so starts in no sandbox. As it can show other processes'
	// environment, a script that the line merely runs does not get it.
	if plan.namesPS {
		s.text.WriteString(`(allow process-exec (literal "/bin/ps") (with no-sandbox))` + "\n")
	}
	for _, list := range programs.Allow {
		if len(list) == 0 {
			s.text.WriteString("(deny process-exec)\n")
		} else {
			s.rule("deny process-exec", []string{"(require-not " + anyOf(s.trees(list)) + ")"})
		}
	}
	s.rule("deny process-exec", s.trees(programs.Deny))
}

func (s *seatbeltProfile) trees(paths []string) []string {
	paths = slices.Clone(paths)
	for i, path := range paths {
		paths[i] = behindSystemLinks(path)
	}
	return s.filters("subpath", paths)
}

func (s *seatbeltProfile) filters(kind string, values []string) (filters []string) {
	for _, value := range values {
		index := slices.Index(s.params, value)
		if index < 0 {
			index, s.params = len(s.params), append(s.params, value)
		}
		filters = append(filters, fmt.Sprintf(`(%s (param "P%d"))`, kind, index))
	}
	return filters
}

func anyOf(filters []string) string { return "(require-any " + strings.Join(filters, " ") + ")" }

// asSockets turns filters for files into those for a connection.
func asSockets(filters []string) (sockets []string) {
	for _, filter := range filters {
		sockets = append(sockets, "(remote unix-socket "+filter+")")
	}
	return sockets
}

// rule writes nothing for no filters: a rule without one covers everything.
func (s *seatbeltProfile) rule(head string, filters []string) {
	if len(filters) > 0 {
		s.text.WriteString("(" + head + "\n  " + strings.Join(filters, "\n  ") + ")\n")
	}
}

// systemLinks lead into /private.
var systemLinks = []string{"/etc", "/tmp", "/var"}

// behindSystemLinks gives a path or a pattern the name that the kernel sees.
func behindSystemLinks(path string) string {
	if fspath.Dirs(systemLinks).Hold(path) {
		return "/private" + path
	}
	return path
}

// seatbeltGaps lists what Seatbelt can't enforce of a run.
func seatbeltGaps(p Policy, o Options) []Shortfall {
	var gaps []Shortfall
	add := func(asked bool, gap Gap, what, cause string) {
		if asked {
			gaps = append(gaps, Shortfall{Gap: gap, What: what, Cause: cause})
		}
	}
	add(p.Exec.Check, GapExecCheck, "programs would start without a check by the deny rules", "macOS has no way to pause a program as it starts")
	add(p.Limits.Memory > 0, GapMemory, "limits.memory would not hold", "macOS does not enforce memory limits")
	add(p.Limits.Processes > 0, GapProcesses, "limits.processes would not hold", "macOS counts processes only for each user")
	add(o.Hostname != "", GapHostname, "the real host name would be visible", "macOS has one host name for all processes")
	return gaps
}
