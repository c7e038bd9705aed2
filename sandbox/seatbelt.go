package sandbox

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// seatbeltBase is what every process may do. System calls that read other
// processes' arguments and environment are left out on purpose.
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
    "com.apple.system.opendirectoryd.libinfo" "com.apple.system.opendirectoryd.membership"))
(allow file-write-data file-ioctl
  (literal "/dev/null" "/dev/zero" "/dev/tty" "/dev/ptmx" "/dev/dtracehelper")
  (subpath "/dev/fd") (regex #"^/dev/ttys[0-9]+$"))
(deny file-ioctl (ioctl-command TIOCSTI))
(allow system-socket (socket-domain AF_UNIX))
`

// seatbeltReadBaseline stays readable under a read allow list.
const seatbeltReadBaseline = `(literal "/")
  (subpath "/bin" "/sbin" "/usr" "/dev" "/opt/homebrew" "/opt/local" "/nix/store" "/private/etc"
    "/private/var/db/dyld" "/private/var/db/timezone" "/private/var/select"
    "/System/Library" "/System/Cryptexes" "/System/Volumes/Preboot/Cryptexes"
    "/Library/Apple" "/Library/Developer" "/Library/Frameworks" "/Applications/Xcode.app")`

// seatbeltTLS lets a process verify certificates and use the keychain.
const seatbeltTLS = `(allow mach-lookup
  (global-name "com.apple.trustd" "com.apple.trustd.agent" "com.apple.ocspd" "com.apple.SecurityServer"
    "com.apple.securityd.xpc" "com.apple.SystemConfiguration.configd"))
`

const seatbeltOpenNetwork = `(allow network* system-socket)
(allow mach-lookup
  (global-name "com.apple.dnssd.service" "com.apple.networkd" "com.apple.SystemConfiguration.DNSConfiguration"))
`

// seatbeltUnixSockets leaves out the resolver's, as a query is a way out.
const seatbeltUnixSockets = `(allow network-bind network-inbound (local unix-socket))
(allow network-outbound (remote unix-socket))
(deny network-outbound (remote unix-socket (path-literal "/private/var/run/mDNSResponder")))
`

const seatbeltLoopback = `(allow network-bind network-inbound (local ip "localhost:*"))
(allow network-outbound (remote ip "localhost:*"))
`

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
	s.network(p, plan.proxyPort)
	s.programs(plan.programs)

	var temp []string
	if plan.temp != "" {
		temp = []string{plan.temp}
	}
	plan.writable = slices.Concat(plan.writable, temp)
	if p.Read.Limited {
		s.rule("allow file-read*", append(s.trees(slices.Concat(p.Read.Roots, temp)), seatbeltReadBaseline))
	} else {
		s.text.WriteString("(allow file-read*)\n")
	}
	s.rule("allow file-write* file-link file-clone", s.trees(plan.writable))

	hidden, hiddenParents, err := s.denies(p.Read.Deny, plan.writable, true)
	if err != nil {
		return nil, err
	}
	frozen, frozenParents, err := s.denies(p.Write.Deny, plan.writable, false)
	if err != nil {
		return nil, err
	}
	s.rule("deny file-read* file-write* file-link file-clone process-exec", hidden)
	sockets := make([]string, len(hidden))
	for i, filter := range hidden {
		sockets[i] = "(remote unix-socket " + filter + ")"
	}
	s.rule("deny network-outbound", sockets)
	s.rule("deny file-write* file-link", frozen)
	// Moving a parent away, or another folder into its place, would get around a deny.
	parents := slices.Concat(hiddenParents, frozenParents)
	slices.Sort(parents)
	s.rule("deny file-write-unlink file-write-create", slices.Compact(parents))
	// Resolving any path takes a stat of each folder on the way.
	s.text.WriteString("(allow file-read-metadata)\n")
	return s, nil
}

// arguments returns what goes between sandbox-exec and the program.
func (s *seatbeltProfile) arguments() []string {
	args := []string{"-p", s.text.String()}
	for i, value := range s.params {
		args = append(args, "-D", "P"+strconv.Itoa(i)+"="+value)
	}
	return append(args, "--")
}

func (s *seatbeltProfile) network(p Policy, proxyPort int) {
	switch {
	case p.needsProxy():
		s.text.WriteString(seatbeltUnixSockets + seatbeltTLS)
		fmt.Fprintf(&s.text, "(allow network-outbound (remote tcp \"localhost:%d\"))\n", proxyPort)
	case !p.Network.Off:
		s.text.WriteString(seatbeltOpenNetwork + seatbeltTLS)
	case p.Network.Loopback:
		s.text.WriteString(seatbeltUnixSockets + seatbeltLoopback)
	default:
		s.text.WriteString(seatbeltUnixSockets)
	}
}

func (s *seatbeltProfile) programs(programs Names) {
	s.text.WriteString("(allow process-exec)\n")
	for _, list := range programs.Allow {
		if len(list) == 0 {
			s.text.WriteString("(deny process-exec)\n")
		} else {
			s.rule("deny process-exec", []string{"(require-not (require-any " + strings.Join(s.trees(list), " ") + "))"})
		}
	}
	s.rule("deny process-exec", s.trees(programs.Deny))
}

// denies returns the filters for what patterns match, and for the writable
// folders above. Unless everywhere is set, what is read-only anyway is left out.
func (s *seatbeltProfile) denies(patterns, writable []string, everywhere bool) (matches, parents []string, err error) {
	for _, pattern := range patterns {
		globs, err := parseSeatbeltGlobs(behindSystemLinks(pattern))
		if err != nil {
			return nil, nil, err
		}
		for _, glob := range globs {
			fixed, whole := glob.fixed()
			// Below a write root, a name could be made in another case.
			rootDepth, touchesRoot := len(glob), false
			for _, root := range writable {
				root = behindSystemLinks(root)
				if fspath.Dir(root).Holds(fixed) || fspath.Dir(fixed).Holds(root) {
					rootDepth, touchesRoot = min(rootDepth, seatbeltDepth(root), seatbeltDepth(fixed)), true
				}
			}
			switch {
			case !touchesRoot && !everywhere:
			case whole && rootDepth == len(glob):
				matches = append(matches, s.filter("subpath", fixed))
			default:
				matches = append(matches, s.filter("regex", glob.regex(rootDepth)+"(/|$)"))
			}
			for depth := max(rootDepth, 1); touchesRoot && depth < len(glob); depth++ {
				if _, named := glob.name(depth - 1); named {
					parents = append(parents, s.filter("regex", glob[:depth].regex(rootDepth)+"$"))
				}
			}
		}
	}
	return matches, parents, nil
}

func seatbeltDepth(path string) int {
	return strings.Count(strings.TrimSuffix(path, "/"), "/")
}

func (s *seatbeltProfile) trees(paths []string) []string {
	filters := make([]string, len(paths))
	for i, path := range paths {
		filters[i] = s.filter("subpath", behindSystemLinks(path))
	}
	return filters
}

func (s *seatbeltProfile) filter(kind, value string) string {
	index := slices.Index(s.params, value)
	if index < 0 {
		index, s.params = len(s.params), append(s.params, value)
	}
	return fmt.Sprintf(`(%s (param "P%d"))`, kind, index)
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
