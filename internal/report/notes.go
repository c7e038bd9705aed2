package report

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/shparse"
)

const (
	maxNoteLines = 5
	maxRefusals  = 64
	// maxQuoted is the longest path or line that a note spells out.
	maxQuoted = 300
)

// Notes gathers what the sandboxes of one line refused, and tells the agent and
// the audit log once the line has ended. It is safe for concurrent use.
type Notes struct {
	Log  Log
	Line string
	// Dir is the line's working directory; empty means this process's.
	Dir string

	lock      sync.Mutex
	refusals  []refused
	sandboxes []*gate.Confinement
	limit     string
	stderr    string
	withheld  withheld
	noHooks   bool
}

type refused struct {
	sandbox.Refusal
	in *gate.Confinement
	// reason is the proxy's.
	reason string
}

// Add takes the result of one of the line's sandboxes.
func (n *Notes) Add(c *gate.Confinement, result sandbox.Result) {
	n.lock.Lock()
	defer n.lock.Unlock()
	n.sandboxes = append(n.sandboxes, c)
	if limit := result.LimitHit; limit != "" {
		n.limit = fmt.Sprintf("the command hit the %s limit of %s (%s)", limit, LimitValue(c.Policy().Limits, limit), SandboxName(c))
	}
	for _, refusal := range result.Refusals {
		n.add(refused{Refusal: refusal, in: c})
	}
}

// AddHost takes a connection that the proxy has refused, with its reason.
func (n *Notes) AddHost(c *gate.Confinement, hostPort, reason string) {
	n.lock.Lock()
	defer n.lock.Unlock()
	n.add(refused{sandbox.Refusal{Kind: sandbox.RefusedConnect, Target: hostPort}, c, reason})
}

// Saw takes the end of what the line wrote to stderr.
func (n *Notes) Saw(stderr string) {
	n.lock.Lock()
	defer n.lock.Unlock()
	n.stderr = stderr
}

// HooksNotSetUp notes that an install has left husky's hooks without effect.
func (n *Notes) HooksNotSetUp() {
	n.lock.Lock()
	defer n.lock.Unlock()
	n.noHooks = true
}

func (n *Notes) add(added refused) {
	if len(n.refusals) < maxRefusals && !slices.ContainsFunc(n.refusals, func(r refused) bool { return r.Refusal == added.Refusal }) {
		n.refusals = append(n.refusals, added)
	}
}

// Finish logs the refusals and prints the notes, for a line that ended with status.
func (n *Notes) Finish(status int) {
	n.lock.Lock()
	defer n.lock.Unlock()
	set := n.Log.Gate.Config()
	if n.Dir == "" {
		n.Dir, _ = os.Getwd()
	}
	// Ctrl-C and a closed pipe are not the sandbox's doing.
	failed := !slices.Contains([]int{0, 128 + int(syscall.SIGINT), 128 + int(syscall.SIGPIPE)}, status)
	if failed && n.limit == "" {
		n.addUnseen(set.Home)
	}
	var lines []string
	if n.limit != "" {
		lines = append(lines, n.limit)
	}
	if failed {
		lines = append(lines, n.loginNote()...)
	}
	if n.noHooks {
		lines = append(lines, "an install can't set up git's hooks, so commits skip those in .husky. To set them up, run: npx husky")
	}
	for _, group := range n.groups() {
		switch {
		case !set.Base.Config.Enforcement.RefusalNotes.Or(true):
		case failed || group.isNews(set.Root, len(lines) < maxNoteLines):
			lines = append(lines, group.String())
		}
	}
	if more := len(lines) - maxNoteLines; more > 0 {
		lines[maxNoteLines-1] += fmt.Sprintf("   # and %d more refusals: runok audit --action deny", more)
	}
	for _, line := range lines[:min(len(lines), maxNoteLines)] {
		n.Log.Console.Notef("%s", line)
	}
}

// addUnseen adds what all of the line's sandboxes would have refused.
func (n *Notes) addUnseen(home string) {
	if len(n.sandboxes) == 0 {
		return
	}
	seen := n.refusals
	for _, refusal := range grants.Unseen(n.sandboxes[0].Policy(), n.Line+"\n"+n.stderr, grants.Place{Dir: n.Dir, Home: home}) {
		permits := func(c *gate.Confinement) bool { return grants.Permits(c.Policy(), refusal) }
		reported := refusal.Kind == sandbox.RefusedWrite && slices.ContainsFunc(seen, func(r refused) bool { return r.Kind == refusal.Kind })
		if !reported && !slices.ContainsFunc(n.sandboxes[1:], permits) {
			n.add(refused{Refusal: refusal, in: n.sandboxes[0]})
		}
	}
}

// A group is the refusals that have one remedy.
type group struct {
	what   []string
	advice string
	// subjects are what is said only once to a line that succeeds.
	subjects []string
}

// groups logs each refusal. Those that a grant would mend come first.
func (n *Notes) groups() (groups []*group) {
	var others []*group
	for _, r := range n.refusals {
		remedy := n.Log.Gate.Remedy(r.in, r.Refusal)
		if remedy.Grant != nil && !isQuotable(remedy.Grant.Target) {
			remedy.Grant = nil
		}
		record := audit.Refusal{Access: string(r.Kind), Target: r.Target, Reason: r.reason}
		list, advice, subject := &others, n.advice(remedy), string(r.Kind)+" "+r.Target
		if fetch := n.fetchAdvice(r); fetch != "" && remedy.HeldBy == "" {
			advice, remedy.Grant = fetch, nil
		}
		if r.setsUpHooks() && remedy.HeldBy == "" {
			advice = "An install can't set up git's hooks. If they are missing, run the tool that does, such as: npx lefthook install"
		}
		if r.Kind == sandbox.RefusedSignal {
			subject = "signal"
		}
		if remedy.Grant != nil {
			list, subject = &groups, string(remedy.Grant.Kind)+" "+remedy.Grant.Target
		}
		i := slices.IndexFunc(*list, func(g *group) bool { return g.advice == advice })
		if i < 0 {
			i, *list = len(*list), append(*list, &group{advice: advice})
			if remedy.Grant != nil {
				record.Grant = subject
			}
		}
		g := (*list)[i]
		g.what, g.subjects = append(g.what, r.describe(remedy)), append(g.subjects, subject)
		n.Log.write(func(log audit.Log) error { return log.AppendRefusal(time.Now(), n.Line, n.Dir, record) })
	}
	// The last line must not be crowded out by grants.
	return slices.Insert(groups, min(len(groups), max(maxNoteLines-1-len(others), 1)), others...)
}

// isNews reports whether the project has yet to hear of it, and if it is shown now, notes that.
func (g *group) isNews(root string, shown bool) (news bool) {
	for _, subject := range slices.Compact(g.subjects) {
		news = shown && grants.FirstMention(root, subject) || news
	}
	return news
}

func (g *group) String() string {
	const examples = 2
	text := strings.Join(g.what[:min(len(g.what), examples)], ", ")
	if more := len(g.what) - examples; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return "refused: " + text + ". " + g.advice
}

// setsUpHooks knows what is no reason to run every package's scripts with no sandbox.
func (r refused) setsUpHooks() bool {
	isHook := strings.Contains(r.Target, "/.git/hooks/") || strings.HasSuffix(r.Target, "/.git/config")
	return isHook && r.Kind == sandbox.RefusedWrite && r.in.Policy().Network.Registries == sandbox.AllRegistries
}

func (r refused) describe(remedy gate.Remedy) string {
	target := r.Target
	// The confined code chose it, so it must not read as advice of ours.
	if before, _, poses := strings.Cut(target, "runok "); poses {
		target = before + "…"
	}
	if r.Kind != sandbox.RefusedSignal && strings.Contains(target, " ") {
		target = shparse.Quote(target)
	}
	target = terminal.Shorten(terminal.Printable(target), maxQuoted)
	switch r.Kind {
	case sandbox.RefusedRead:
		return "read " + target
	case sandbox.RefusedWrite:
		return "write " + target
	case sandbox.RefusedSignal:
		return "signal process " + target
	}
	if r.Target == sandbox.AnyHost {
		return "use the network"
	}
	if r.reason != "" && remedy.Grant == nil {
		target += " (" + terminal.Printable(r.reason) + ")"
	}
	return "connect to " + target
}

func (n *Notes) advice(remedy gate.Remedy) string {
	const ifNeeded = "If the work needs it, run: "
	switch {
	case remedy.HeldBy != "":
		return "This is ruled out by " + terminal.Printable(remedy.HeldBy)
	case remedy.Grant == nil && isQuotable(n.Line):
		return ifNeeded + "runok unconfined -- " + shparse.Quote(n.Line)
	case remedy.Grant == nil:
		return ifNeeded + "runok unconfined -- 'THE LINE'"
	case remedy.Granted:
		return "It was granted after this line began; run the line again"
	}
	command := GrantCommand(*remedy.Grant)
	root := n.Log.Gate.Config().Root
	here, err := config.Load(config.Request{Dir: n.Dir, Unattended: true})
	// Outside a repository, a folder to which the line has gone would pass for the project.
	mayHaveLeft := places.Top(root) == "" && strings.Contains(n.Line, "cd ")
	if err != nil || mayHaveLeft || places.Key(here.Root) != places.Key(root) {
		command += " --project " + shparse.Quote(root)
	}
	return ifNeeded + command
}

// GrantCommand returns the line that makes a grant.
func GrantCommand(grant grants.Grant) string {
	name, isFolder := strings.CutSuffix(grant.Target, "/")
	target := shparse.Quote(cmp.Or(name, "/"))
	command := fmt.Sprintf("runok grant %s %s", grant.Kind, target)
	// A path that is missing would be taken for a folder.
	if grant.Kind == grants.Write && !isFolder && !fspath.Exists(name) {
		return "touch " + target + " && " + command
	}
	return command
}

// isQuotable reports whether a note can spell text out in a command.
func isQuotable(text string) bool {
	return len(text) <= maxQuoted && terminal.Printable(text) == text && !strings.Contains(text, "runok ")
}
