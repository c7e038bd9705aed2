package fspath

import (
	"slices"
	"strings"
	"sync"
)

// node is a position in the patterns, which share their common beginnings. A
// process looks at few of them, so each finds its children when first entered.
type node struct {
	// segment is the pattern text that leads here; name is the one name that
	// it matches, if it holds no wildcard.
	segment, name string
	// rests is what follows in each pattern, until once has turned it into next.
	rests []string
	once  sync.Once
	next  []*node
	// literals indexes next, if that is long.
	literals map[string]*node
	wild     []*node
	// deep is where a "**" that follows this position leads.
	deep     *node
	terminal bool
}

// mostScanned is how many children are quicker to scan than to index.
const mostScanned = 64

func (n *node) isDeep() bool { return n.segment == "**" }

func (n *node) expand() { n.once.Do(n.branch) }

func (n *node) branch() {
	var last *node
	for i, rest := range n.rests {
		segment, rest := n.cut(rest)
		if segment == "" {
			n.terminal, last = true, nil
			continue
		}
		// A run of patterns with one segment stays in place.
		n.rests[i] = rest
		c := n.child(segment)
		switch size := len(c.rests); {
		case size == 0:
			c.rests, last = n.rests[i:i+1:i+1], c
		case c == last:
			c.rests = n.rests[i-size : i+1 : i+1]
		default:
			c.rests, last = append(c.rests, rest), nil
		}
	}
	n.rests = nil
}

// cut returns the first segment of rest that leads away from n, if there is one.
func (n *node) cut(rest string) (segment, after string) {
	for rest != "" {
		segment, rest, _ = strings.Cut(rest, "/")
		if stays := segment == "" || segment == "." || segment == "**" && n.isDeep(); !stays {
			return segment, rest
		}
	}
	return "", ""
}

func (n *node) literal(name string) *node {
	if n.literals != nil {
		return n.literals[name]
	}
	for _, c := range n.next {
		if c.name == name && name != "" {
			return c
		}
	}
	return nil
}

func (n *node) child(segment string) *node {
	name, literal := Unescape(segment)
	if c := n.literal(name); c != nil {
		return c
	}
	if !literal {
		if i := slices.IndexFunc(n.next, func(c *node) bool { return c.segment == segment }); i >= 0 {
			return n.next[i]
		}
	}
	c := &node{segment: segment, name: name}
	n.next = append(n.next, c)
	switch {
	case c.isDeep():
		n.deep = c
	case !literal:
		n.wild = append(n.wild, c)
	case n.literals != nil:
		n.literals[name] = c
	case len(n.next) > mostScanned:
		n.literals = map[string]*node{}
		for _, c := range n.next {
			n.literals[c.name] = c
		}
		delete(n.literals, "")
	}
	return c
}

// State is how far a path has come in every pattern. The zero State matches
// nothing.
type State struct {
	nodes   []*node
	matched bool
	fold    bool
}

// New returns the state at "/". The patterns are absolute and hold no braces
// (see [ExpandBraces]). With fold, letter case is ignored.
func New(patterns []string, fold bool) State {
	root := &node{rests: slices.Clone(patterns)}
	for i := 0; fold && i < len(patterns); i++ {
		root.rests[i] = strings.ToLower(patterns[i])
	}
	s := State{fold: fold}
	s.enter(root)
	return s
}

func (s *State) enter(n *node) {
	if n == nil || slices.Contains(s.nodes, n) {
		return
	}
	n.expand()
	s.matched = s.matched || n.terminal
	if n.terminal || len(n.next) > 0 {
		s.nodes = append(s.nodes, n)
	}
	s.enter(n.deep)
}

// Step returns the state of the entry called name. A match covers all below it.
func (s State) Step(name string) State {
	if s.matched {
		return s
	}
	if s.fold {
		name = strings.ToLower(name)
	}
	next := State{fold: s.fold}
	for _, n := range s.nodes {
		if n.isDeep() {
			next.enter(n)
		}
		next.enter(n.literal(name))
		for _, c := range n.wild {
			if matchName(c.segment, name) {
				next.enter(c)
			}
		}
	}
	return next
}

// At returns the state of a clean path below s.
func (s State) At(path string) State {
	for name := range strings.SplitSeq(path, "/") {
		if s.matched || len(s.nodes) == 0 {
			break
		}
		if name != "" {
			s = s.Step(name)
		}
	}
	return s
}

// Matched says that the path, or a folder above it, matches a pattern.
func (s State) Matched() bool { return s.matched }

// Live says that the path matches, or that something below it could.
func (s State) Live() bool { return len(s.nodes) > 0 }

// Anchored says that a pattern spells this path out on its way to a match,
// where a "**" merely passes through. A link here would move the match.
func (s State) Anchored() bool {
	return slices.ContainsFunc(s.nodes, func(n *node) bool { return !n.isDeep() })
}

// Deep says that a "**" is in play, so a match could lie at any depth.
func (s State) Deep() bool { return slices.ContainsFunc(s.nodes, (*node).isDeep) }

// Names returns the names that patterns spell out next. If all is false,
// wildcards may match others too.
func (s State) Names() (names []string, all bool) {
	all = true
	for _, n := range s.nodes {
		all = all && len(n.wild) == 0 && !n.isDeep()
		for _, c := range n.next {
			if c.name != "" && !slices.Contains(names, c.name) {
				names = append(names, c.name)
			}
		}
	}
	return names, all
}

// Rests returns what remains of each pattern. A rest is empty or starts with a
// slash, so it can follow another path.
func (s State) Rests() []string {
	if s.matched {
		return []string{""}
	}
	var rests []string
	var collect func(n *node, rest string)
	collect = func(n *node, rest string) {
		if n.expand(); n.terminal {
			rests = append(rests, rest)
			return
		}
		for _, c := range n.next {
			collect(c, rest+"/"+c.segment)
		}
	}
	for _, n := range s.nodes {
		if n.isDeep() {
			collect(n, "/**")
		} else {
			collect(n, "")
		}
	}
	slices.Sort(rests)
	return slices.Compact(rests)
}
