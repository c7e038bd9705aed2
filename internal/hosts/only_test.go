package hosts

import (
	"net/netip"
	"testing"
)

func TestWhereAnExceptionMayLead(t *testing.T) {
	for _, c := range []struct {
		entry, address string
		admitted       bool
	}{
		{"db.test", "192.0.2.1", true}, {"db.test", "10.0.0.1", true}, {"*.test", "10.0.0.1", true}, {"*", "10.0.0.1", false},
		{"db.test", "127.0.0.1", false}, {"db.test:5432", "127.0.0.1", true}, {"db.test:5432", "169.254.0.1", false},
		{"db.test:5433", "192.0.2.1", false}, {"other.test", "192.0.2.1", false},
	} {
		rules, err := Rules{}.Only([]string{c.entry})
		if err != nil {
			t.Fatal(err)
		}
		target := Target{Name: "db.test", Port: 5432}
		if _, err = rules.Admit(target); err == nil {
			err = rules.AdmitAddress(target, netip.MustParseAddr(c.address))
		}
		if (err == nil) != c.admitted {
			t.Errorf("%s, at %s: %v", c.entry, c.address, err)
		}
	}
	if none, _ := (Rules{}).Only([]string{}); none.MayReach("db.test") {
		t.Error("no exception admits a name")
	}
}
