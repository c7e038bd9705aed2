package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/terminal"
)

// Grant names a grant, and the client's file that implies it if one does.
func Grant(grant grants.Grant) string {
	text := string(grant.Kind) + " " + grant.Target
	if grant.From != "" {
		text += " (for Claude Code, from " + grant.From + ")"
	}
	return terminal.Printable(text)
}

type grantJSON struct {
	Kind   grants.Kind `json:"kind"`
	Target string      `json:"target"`
	From   string      `json:"from,omitempty"`
}

func viewGrants(list grants.List) []grantJSON {
	views := make([]grantJSON, len(list))
	for i, grant := range list {
		views[i] = grantJSON(grant)
	}
	return views
}

// WantedGrant proposes a grant for lack of which that many lines were refused.
// As text it is a comment, so that it can stand beside proposed rules.
func WantedGrant(w io.Writer, grant grants.Grant, lines int, asJSON bool) {
	if !asJSON {
		printf(w, "# %s were refused. To allow it, run: %s\n", terminal.Count(lines, "line"), terminal.Printable(GrantCommand(grant)))
		return
	}
	// Texts and numbers can't fail to encode, and the program reports a failed write.
	_ = json.NewEncoder(w).Encode(struct {
		Grant   grantJSON `json:"grant"`
		Command string    `json:"command"`
		Lines   int       `json:"refused_lines"`
	}{grantJSON(grant), GrantCommand(grant), lines})
}

// GrantDesk shows and changes the grants of a gate's project for a person.
type GrantDesk struct {
	Gate    *gate.Gate
	Out     io.Writer
	Console terminal.Console
}

func (d GrantDesk) store() grants.Store { return grants.StoreOf(d.Gate.Config().Root) }

func (d GrantDesk) project() string { return terminal.Printable(d.Gate.Config().Root) }

// List prints the grants in force.
func (d GrantDesk) List(asJSON bool) error {
	_, err := d.store().Load()
	for _, grant := range d.Gate.Grants() {
		if asJSON {
			err = errors.Join(err, json.NewEncoder(d.Out).Encode(grantJSON(grant)))
		} else {
			printf(d.Out, "%s\n", Grant(grant))
		}
	}
	if err == nil && len(d.Gate.Grants()) == 0 {
		d.Console.Notef("nothing is granted here")
	}
	return err
}

// Add makes all of the grants, or none.
func (d GrantDesk) Add(kind grants.Kind, targets []string) error {
	list, err := d.parse(kind, targets)
	for _, grant := range list {
		err = errors.Join(err, d.Gate.CheckGrant(grant))
	}
	if err != nil {
		return err
	}
	added, err := d.store().Add(list)
	if err != nil {
		return err
	}
	for _, grant := range list {
		if slices.Contains(added, grant) {
			printf(d.Out, "Granted %s to %s.\n", Grant(grant), d.project())
		} else {
			printf(d.Out, "Already granted: %s.\n", Grant(grant))
		}
		if why := d.Gate.WhyIdle(grant); why != "" {
			d.Console.Warnf("%s", why)
		}
	}
	return nil
}

// Revoke takes grants back.
func (d GrantDesk) Revoke(kind grants.Kind, targets []string) error {
	list, err := d.parse(kind, targets)
	if err != nil {
		return err
	}
	// A path may lead elsewhere by now, so it also counts as --list shows it.
	for _, target := range targets {
		list = append(list, grants.Grant{Kind: kind, Target: target})
	}
	removed, err := d.store().Revoke(list)
	if err != nil {
		return err
	}
	d.sayRevoked(removed)
	for _, grant := range d.Gate.Grants() {
		if grant.From != "" && slices.ContainsFunc(list, grant.Is) {
			return fmt.Errorf("%s is one of the additionalDirectories in %s; remove it there", grant.Target, grant.From)
		}
	}
	if len(removed) == 0 {
		return errors.New("there is no such grant here; `runok grant --list` shows them")
	}
	return nil
}

// Clear takes all grants back.
func (d GrantDesk) Clear() error {
	removed, err := d.store().Clear()
	if err != nil {
		return err
	}
	d.sayRevoked(removed)
	d.Console.Notef("no grant is stored for %s", d.project())
	return nil
}

func (d GrantDesk) sayRevoked(removed grants.List) {
	for _, grant := range removed {
		printf(d.Out, "Revoked %s.\n", Grant(grant))
	}
}

func (d GrantDesk) parse(kind grants.Kind, targets []string) (list grants.List, err error) {
	dir, err := os.Getwd()
	for i := 0; err == nil && i < len(targets); i++ {
		var parsed grants.List
		parsed, err = grants.Parse(kind, targets[i], grants.Place{Dir: dir, Home: d.Gate.Config().Home})
		list = append(list, parsed...)
	}
	if err != nil {
		return nil, err
	}
	return list, nil
}
