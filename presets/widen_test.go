package presets

import (
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

func builtinTexts(list string) []schema.Text {
	items := texts(list)
	for i := range items {
		items[i].Pos.File = "builtin:presets"
	}
	return items
}

// widened is a preset whose denies are built in, but for ~/.aws/mine, ~/out/mine and MY_TOKEN.
func (s scratch) widened(w Widening) sandbox.Policy {
	s.Helper()
	defs := &schema.Definitions{Paths: map[string][]schema.Text{
		"secrets": append(builtinTexts("~/.{aws,kube,linked} ~/.docker/config.json **/.env*"), texts("~/.aws/mine")...),
	}}
	p := schema.Preset{
		Read:  schema.Access{Deny: builtinTexts("<path:secrets>")},
		Write: schema.Access{Allow: schema.List{Set: true, Items: texts(".")}, Deny: append(builtinTexts(".git/{hooks,config}"), texts("~/out/mine")...)},
		Env:   schema.Access{Deny: append(builtinTexts("*_TOKEN"), texts("MY_*")...)},
	}
	r := NewResolver(defs, s.place("project"))
	policy, err := r.Resolve(p)
	s.must(err)
	s.must(r.Widen(&policy, p, w))
	return policy
}

// denies checks each name, of which those with a "+" must be open.
func (s scratch) denies(patterns []string, names string) {
	s.Helper()
	var all []string
	for _, pattern := range patterns {
		alternatives, _ := fspath.ExpandBraces(pattern)
		all = append(all, alternatives...)
	}
	for name := range strings.FieldsSeq(names) {
		name, open := strings.CutPrefix(name, "+")
		if fspath.New(all, false).At(s.path(name)).Matched() == open {
			s.Errorf("%s: open should be %t; the denies are %q", name, open, patterns)
		}
	}
}

func TestAReadOpensThatPathAlone(t *testing.T) {
	s := newScratch(t, "home/.aws/config", "home/.aws/credentials", "home/.aws/sso/cache", "home/.aws/sso/other", "project/a", "project/b",
		"dotfiles/linked/one", "dotfiles/linked/two", "home/.linked -> ../dotfiles/linked")
	for target, want := range map[string]string{
		"home/.aws/config":    "+home/.aws/config home/.aws/credentials home/.aws/sso/cache home/.kube project/.env",
		"home/.aws/sso/cache": "+home/.aws/sso/cache/x home/.aws/sso/other home/.aws/config",
		"home/.aws":           "+home/.aws/credentials +home/.aws/new home/.aws/mine home/.kube",
		"home/.aws/mine":      "home/.aws/mine",
		"home/.docker":        "+home/.docker/config.json home/.aws",
		"project/a":           "+project/a/.env +project/a/deep/.env project/b/.env project/b/new/.env",
		"dotfiles/linked/one": "+dotfiles/linked/one +home/.linked dotfiles/linked/two",
	} {
		s.denies(s.widened(Widening{Read: []string{s.path(target)}}).Read.Deny, want)
	}
}

func TestAWriteKeepsWhatRunsLaterBelowIt(t *testing.T) {
	s := newScratch(t, "home/out", "project/.git/hooks", "swapped -> home/.kube")
	policy := s.widened(Widening{Write: []string{s.path("home/out"), s.path("new") + "/", s.path("gone"), s.path("swapped") + "/", s.path("project/.git")}})
	s.expect(policy.Write.Roots, "project home/out new")
	s.expect(policy.MakeRoots, "new")
	s.denies(policy.Write.Deny, "+home/out/a home/out/mine home/out/.git/hooks project/.git/hooks")
	s.denies(policy.Read.Deny, "home/.kube")

	s.denies(s.widened(Widening{Write: []string{s.path("project/.git/hooks")}}).Write.Deny, "+project/.git/hooks project/.git/config")
	whole := s.widened(Widening{Write: []string{s.path("project/.git"), s.path("home/out")}, Whole: true})
	s.denies(whole.Write.Deny, "+project/.git/hooks +project/.git/config home/out/mine")
}

func TestAVariableIsOpenedUnlessAConfigHidesIt(t *testing.T) {
	policy := newScratch(t).widened(Widening{Env: []string{"NPM_TOKEN", "MY_TOKEN", "CI_TOKEN"}})
	policy = Merge(policy, sandbox.Policy{Env: sandbox.Names{Deny: []string{"CI_*"}}}, sandbox.Policy{})
	passed := slices.DeleteFunc([]string{"NPM_TOKEN", "MY_TOKEN", "CI_TOKEN", "GH_TOKEN"}, policy.HidesVariable)
	if !slices.Equal(passed, []string{"NPM_TOKEN"}) {
		t.Errorf("these pass: %q", passed)
	}
}
