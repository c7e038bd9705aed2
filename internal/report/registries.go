package report

import (
	"regexp"
	"slices"

	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/sandbox"
)

// withheld is what a line's sandboxes were not given of the user's registries.
type withheld struct {
	// fetch returns the line that fetches from a host, or "" if it is no registry.
	fetch func(host string) string
	// logins would give an install those.
	logins grants.List
}

// WithheldRegistries notes that a sandbox ran without them, for the project's secrets.
func (n *Notes) WithheldRegistries(fetch func(host string) string) {
	n.lock.Lock()
	defer n.lock.Unlock()
	n.withheld.fetch = fetch
}

// WithheldLogins notes that an install ran without those of some files and variables.
func (n *Notes) WithheldLogins(files, variables []string) {
	n.lock.Lock()
	defer n.lock.Unlock()
	for _, file := range files {
		n.withheld.logins = append(n.withheld.logins, grants.Grant{Kind: grants.Read, Target: file})
	}
	for _, name := range variables {
		n.withheld.logins = append(n.withheld.logins, grants.Grant{Kind: grants.Env, Target: name})
	}
	n.withheld.logins = slices.DeleteFunc(n.withheld.logins, func(grant grants.Grant) bool {
		// One that was made already has met a deny.
		return !isQuotable(grant.Target) || slices.ContainsFunc(n.Log.Gate.Grants(), grant.Is)
	})
}

// fetchAdvice stands in for a grant, which would give code with secrets a way out.
func (n *Notes) fetchAdvice(r refused) string {
	if n.withheld.fetch == nil || r.Kind != sandbox.RefusedConnect || r.in.Policy().Network.Registries != sandbox.RegistriesWithoutSecrets {
		return ""
	}
	if line := n.withheld.fetch(r.Target); line != "" {
		return "Code that can read this project's secrets reaches no registry. Fetch the packages first, with: " + line
	}
	return ""
}

// loginNote is for a failed install that a registry may have turned away. Many
// say that a private package does not exist.
func (n *Notes) loginNote() []string {
	// The proxy's own refusal is a 403 too.
	byProxy := slices.ContainsFunc(n.refusals, func(r refused) bool { return r.Kind == sandbox.RefusedConnect })
	if len(n.withheld.logins) == 0 || byProxy || !regexp.MustCompile(`\b(E|FETCH_)?40[134]\b|ENEEDAUTH`).MatchString(n.stderr) {
		return nil
	}
	return []string{"refused: your registry logins, which an install gets only by a grant. If the work needs it, run: " + GrantCommand(n.withheld.logins[0])}
}
