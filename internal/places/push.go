package places

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

const heads = "refs/heads/"

// Push is what the words of a "git push" say.
type Push struct {
	Remote   string
	Refspecs []string
	// Settings are the values of "git -c".
	Settings                         []string
	All, Mirror, Tags, Delete, Prune bool
}

// Pushed is what a push would do to its remote.
type Pushed struct {
	// Branches are those that it would create, move or delete, sorted.
	Branches []string
	// Open says that it would also delete branches that only the remote knows of.
	Open bool
	// ByHead says that Branches would differ after a change of the local
	// branches, and BySettings after one of the config.
	ByHead, BySettings bool
}

// pushing follows git's rules for one push.
type pushing struct {
	Push
	Pushed
	settings settings
	branch   string
	// refs maps each local ref to itself, or to the ref that it is a link to.
	refs map[string]string
	// excluded are the sources that a negative refspec rules out.
	excluded []string
}

// Pushed works out a push from the repository alone. It asks no remote.
func (r Git) Pushed(push Push) (Pushed, error) {
	p := pushing{Push: push, settings: settings{}, refs: map[string]string{}}
	if Top(string(r)) != "" {
		var noBranch, noSettings error
		p.branch, noBranch = r.Branch()
		p.settings, noSettings = r.settings()
		refs, noRefs := r.ask("", "for-each-ref", "--format=%(refname) %(symref)")
		if err := errors.Join(noBranch, noSettings, noRefs); err != nil {
			return Pushed{}, err
		}
		for line := range strings.Lines(refs) {
			ref, target, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
			p.refs[ref] = cmp.Or(target, ref)
		}
	}
	for _, setting := range push.Settings {
		p.settings.add(setting, "=")
	}
	p.Remote = cmp.Or(p.Remote, p.ofBranch(p.branch, "pushremote"), p.settings.last("remote.pushdefault"),
		p.ofBranch(p.branch, "remote"), p.defaultRemote())
	refspecs := p.refspecs()
	for _, refspec := range refspecs {
		if source, isNegative := strings.CutPrefix(refspec, "^"); isNegative {
			p.excluded = append(p.excluded, source)
		}
	}
	for _, refspec := range refspecs {
		p.follow(strings.TrimPrefix(refspec, "+"))
	}
	slices.Sort(p.Branches)
	p.Branches = slices.Compact(p.Branches)
	return p.Pushed, nil
}

func (p *pushing) ofBranch(branch, name string) string {
	return p.settings.last("branch." + branch + "." + name)
}

// defaultRemote returns the only remote, or else origin.
func (p *pushing) defaultRemote() string {
	var names []string
	for key := range p.settings {
		if name, isURL := strings.CutSuffix(key, ".url"); isURL && strings.HasPrefix(name, "remote.") {
			names = append(names, name[len("remote."):])
		}
	}
	if len(names) == 1 {
		return names[0]
	}
	return "origin"
}

// refspecs returns those that git would use: the words', else the remote's,
// else what push.default implies.
func (p *pushing) refspecs() (refspecs []string) {
	mirror := strings.ToLower(p.settings.last("remote." + p.Remote + ".mirror"))
	mirrors := p.Mirror || slices.Contains([]string{"true", "yes", "on", "1"}, mirror)
	configured := p.settings["remote."+p.Remote+".push"]
	switch {
	case mirrors && len(p.Refspecs) == 0, p.All:
		p.Prune = p.Prune || mirrors
		return []string{heads + "*"}
	case len(p.Refspecs) > 0 || p.Tags:
		for i := 0; i < len(p.Refspecs); i++ {
			if p.Refspecs[i] == "tag" && i+1 < len(p.Refspecs) {
				i++
			} else {
				refspecs = append(refspecs, p.completed(p.Refspecs[i], configured))
			}
		}
		return refspecs
	}
	p.ByHead, p.BySettings = true, true
	switch mode := p.settings.last("push.default"); {
	case len(configured) > 0:
		return configured
	case mode == "matching":
		return []string{":"}
	case mode == "nothing" || p.branch == "":
		return nil
	}
	return []string{heads + p.branch + ":" + cmp.Or(p.upstream(p.branch), heads+p.branch)}
}

// upstream returns where a branch goes if push.default sends it to its upstream.
func (p *pushing) upstream(branch string) string {
	if mode := p.settings.last("push.default"); mode != "upstream" && mode != "tracking" {
		return ""
	}
	p.ByHead = true
	return p.ofBranch(branch, "merge")
}

// completed gives a refspec of the line the destination that the config has for it.
func (p *pushing) completed(refspec string, configured []string) string {
	if p.Delete {
		return ":" + refspec
	}
	if strings.ContainsAny(refspec, ":*^") || strings.HasPrefix(refspec, "+") || isHead(refspec) {
		return refspec
	}
	p.BySettings = true
	source := p.localRef(refspec)
	for _, rule := range configured {
		from, to, _ := strings.Cut(strings.TrimPrefix(rule, "+"), ":")
		if destination, fits := mapRef(source, from, to); fits && to != "" {
			return source + ":" + destination
		}
	}
	if branch, isBranch := strings.CutPrefix(source, heads); isBranch && p.upstream(branch) != "" {
		return source + ":" + p.upstream(branch)
	}
	return refspec
}

func isHead(name string) bool {
	return name == "@" || strings.EqualFold(name, "HEAD")
}

// localRef returns the full name of a ref. One that doesn't exist is taken for
// a branch that the line has yet to make.
func (p *pushing) localRef(name string) string {
	for _, prefix := range [...]string{"", "refs/", heads, "refs/tags/", "refs/remotes/"} {
		if p.refs[prefix+name] != "" {
			return prefix + name
		}
	}
	return fullName(name)
}

func fullName(name string) string {
	switch {
	case strings.HasPrefix(name, "refs/"):
		return name
	case strings.HasPrefix(name, "heads/"):
		return "refs/" + name
	}
	return heads + name
}

// mapRef returns what ref becomes under one refspec, whose sides may hold a "*".
func mapRef(ref, from, to string) (mapped string, fits bool) {
	before, after, isGlob := strings.Cut(from, "*")
	if !isGlob {
		return to, ref == from
	}
	rest, starts := strings.CutPrefix(ref, before)
	middle, ends := strings.CutSuffix(rest, after)
	return strings.Replace(to, "*", middle, 1), starts && ends
}

// follow adds the branches that one refspec changes.
func (p *pushing) follow(refspec string) {
	if refspec == ":" {
		// Which of them the remote has, only the remote knows.
		refspec = heads + "*"
	}
	source, destination, _ := strings.Cut(refspec, ":")
	switch {
	case strings.HasPrefix(source, "^"):
	case strings.Contains(source, "*"):
		p.followGlob(source, cmp.Or(destination, source))
	case destination != "":
		// A short name takes its kind from the remote, and else from the source.
		named := cmp.Or(source, destination)
		isRemoteBranch := p.refs["refs/remotes/"+p.Remote+"/"+named] != ""
		isTag := named == destination && strings.HasPrefix(p.localRef(named), "refs/tags/") && !isRemoteBranch
		if !isTag {
			p.add(p.localRef(source), fullName(destination))
		}
	case isHead(source):
		if p.ByHead = true; p.branch != "" {
			p.add(heads+p.branch, heads+p.branch)
		}
	default:
		ref := p.localRef(source)
		p.add(ref, cmp.Or(p.refs[ref], ref))
	}
}

func (p *pushing) followGlob(source, destination string) {
	p.ByHead = true
	for ref := range p.refs {
		if mapped, fits := mapRef(ref, source, destination); fits {
			p.add(ref, mapped)
		}
	}
	start, _, _ := strings.Cut(destination, "*")
	reachesBranches := strings.HasPrefix(start, heads) || strings.HasPrefix(heads, start)
	if !p.Prune || !reachesBranches {
		return
	}
	p.Open = true
	for ref := range p.refs {
		name, isRemote := strings.CutPrefix(ref, "refs/remotes/"+p.Remote+"/")
		if _, fits := mapRef(heads+name, destination, ""); isRemote && fits && name != "HEAD" {
			p.add("", heads+name)
		}
	}
}

func (p *pushing) add(source, destination string) {
	isExcluded := slices.ContainsFunc(p.excluded, func(pattern string) bool {
		_, fits := mapRef(source, pattern, "")
		return fits
	})
	if branch, isBranch := strings.CutPrefix(destination, heads); isBranch && !isExcluded {
		p.Branches = append(p.Branches, branch)
	}
}
