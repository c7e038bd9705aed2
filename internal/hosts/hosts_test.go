package hosts

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"Example.COM.": "example.com", "*.example.com:443": "*.example.com:443", "*": "*", "*:443": "*:443",
		"192.0.2.7/24": "192.0.2.0/24", "192.0.2.0/24:22": "192.0.2.0/24:22", "::ffff:192.0.2.1": "192.0.2.1",
		"::ffff:192.0.2.0/120": "192.0.2.0/24", "[2001:DB8::1]:443": "[2001:db8::1]:443", "[::1]": "::1",
		"[2001:db8::/32]:443": "[2001:db8::/32]:443", "my_db": "my_db",
	} {
		entry, err := Parse(text)
		if err != nil || entry.String() != want {
			t.Errorf("Parse(%q) = %q, %v; want %q", text, entry, err, want)
		}
		if again, _ := Parse(want); again != entry {
			t.Errorf("%q does not read back", want)
		}
	}
	for _, text := range []string{
		"", "https://example.com", "example.com/path", "example.com:", "example.com:0", "example.com:65536", "a..b", "a b",
		"a*.example.com", "**.example.com", "*.*.example.com", "127.1", "0x7f000001", "2130706433", "192.0.2.0/33", "[::1", "[::1]x",
		"\u212aey.example.com", strings.Repeat("a", 64) + ".test",
	} {
		if entry, err := Parse(text); err == nil {
			t.Errorf("Parse(%q) = %q, want an error", text, entry)
		}
	}
}

func TestClassify(t *testing.T) {
	for class, addresses := range map[Class]string{
		Public:      "192.0.2.1 172.15.255.255 172.32.0.0 100.63.0.1 100.128.0.1 2001:db8::1 ::ffff:192.0.2.1 64:ff9b::c000:201",
		Loopback:    "127.0.0.1 127.255.0.9 ::1 ::ffff:127.0.0.1 64:ff9b::7f00:1 2002:7f00:1::",
		Private:     "10.0.0.1 172.16.0.1 172.31.255.255 192.168.1.1 100.64.0.1 fd00::1 fc00::1 ::ffff:10.0.0.1 fec0::1",
		LinkLocal:   "169.254.0.7 fe80::1 fe80::1%eth0 ::ffff:169.254.0.7",
		Unspecified: "0.0.0.0 0.1.2.3 :: ::ffff:0.0.0.0",
		Reserved:    "224.0.0.1 255.255.255.255 ff02::1 ::127.0.0.1 192.0.0.8",
	} {
		for address := range strings.FieldsSeq(addresses) {
			if got := Classify(netip.MustParseAddr(address)); got != class {
				t.Errorf("%s is %s, want %s", address, got, class)
			}
		}
	}
}

func TestRules(t *testing.T) {
	// Allow lists are separated by "|". A name resolves to resolved.
	for _, c := range []struct{ allow, deny, target, resolved, want string }{
		{"example.com", "", "EXAMPLE.com.:443", "192.0.2.1", "ok"},
		{"example.com", "", "a.example.com:443", "", "unlisted"},
		{"*.example.com", "", "a.example.com:443", "192.0.2.1", "ok"},
		{"*.example.com", "", "example.com:443", "", "unlisted"},
		{"*.example.com", "", "a.b.example.com:443", "", "unlisted"},
		{"*.example.com", "", "a.badexample.com:443", "", "unlisted"},
		{"*.example.com", "ads.example.com", "ads.example.com.:443", "", "denied"},
		{"db.test:5432", "", "db.test:5433", "", "unlisted"},
		{"a.test b.test|b.test c.test", "", "a.test:80", "", "unlisted"},
		{"a.test b.test|b.test c.test", "", "b.test:80", "192.0.2.1", "ok"},
		{"192.0.2.0/24", "", "192.0.2.9:22", "", "ok"},
		{"192.0.2.0/24", "", "[::ffff:192.0.2.9]:22", "", "ok"},
		{"192.0.2.0/24", "", "a.test:22", "192.0.2.9", "unlisted"},
		{"a.test", "192.0.2.0/24", "a.test:22", "192.0.2.9", "denied"},
		{"a.test", "192.0.2.0/24", "a.test:22", "64:ff9b::c000:209", "denied"},
		{"a.test", "", "a.test:80", "127.0.0.1", "address"},
		{"a.test", "", "a.test:80", "::ffff:10.0.0.1", "address"},
		{"a.test 10.0.0.0/8", "", "a.test:80", "::ffff:10.0.0.1", "ok"},
		{"a.test 10.0.0.1:81", "", "a.test:80", "10.0.0.1", "address"},
		{"a.test 10.0.0.0/8|a.test", "", "a.test:80", "10.0.0.1", "address"},
		{"a.test localhost", "", "a.test:80", "127.0.0.1", "address"},
		{"*", "", "127.0.0.1:80", "", "address"},
		{"*", "", "localhost:80", "", "address"},
		{"0.0.0.0/0", "", "10.0.0.1:80", "", "address"},
		{"", "a.test", "10.0.0.1:80", "", "address"},
		{"", "a.test", "b.test:80", "192.0.2.1", "ok"},
		{"127.0.0.1:80", "", "127.0.0.1:80", "", "ok"},
		{"127.0.0.1:80", "", "localhost:80", "", "ok"},
		{"127.0.0.1:80", "", "0.0.0.0:80", "", "unlisted"},
		{"localhost", "", "localhost:80", "", "ok"},
		{"localhost", "", "127.0.0.1:80", "", "unlisted"},
		{"localhost", "127.0.0.1", "localhost:80", "", "denied"},
		{"*.localhost", "", "app.localhost:80", "", "ok"},
	} {
		var allow [][]string
		for list := range strings.FieldsFuncSeq(c.allow, func(r rune) bool { return r == '|' }) {
			allow = append(allow, strings.Fields(list))
		}
		rules, err := Compile(allow, strings.Fields(c.deny))
		target, targetErr := ParseTarget(c.target, 0)
		if err != nil || targetErr != nil {
			t.Fatal(c, err, targetErr)
		}
		addrs, err := rules.Admit(target)
		if err == nil && addrs == nil {
			err = rules.AdmitAddress(target, netip.MustParseAddr(c.resolved))
		}
		if got := outcome(err); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func outcome(err error) string {
	switch address := (*AddressError)(nil); {
	case errors.Is(err, ErrUnlisted):
		return "unlisted"
	case errors.Is(err, ErrDenied):
		return "denied"
	case errors.As(err, &address):
		return "address"
	case err != nil:
		return err.Error()
	}
	return "ok"
}

func TestLocalhostIsDialledOnlyWhereAllowed(t *testing.T) {
	rules, _ := Compile([][]string{{"::1"}}, nil)
	addrs, err := rules.Admit(Target{Name: "localhost", Port: 80})
	if err != nil || len(addrs) != 1 || addrs[0] != netip.IPv6Loopback() {
		t.Errorf("got %v, %v; want ::1 alone", addrs, err)
	}
}
