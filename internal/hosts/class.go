package hosts

import "net/netip"

// Class says what kind of place an address is. Every class but [Public] is
// refused unless an entry names the address or its range.
type Class string

// The classes of address, as a refusal words them.
const (
	Public      Class = "public"
	Loopback    Class = "loopback"
	Private     Class = "private"
	LinkLocal   Class = "link-local"
	Unspecified Class = "unspecified"
	Reserved    Class = "reserved"
)

type block struct {
	class Class
	start [16]byte // an IPv4 block fills the first four bytes
	bits  int
}

var blocks4 = []block{
	{Unspecified, [16]byte{0}, 8},
	{Private, [16]byte{10}, 8},
	{Private, [16]byte{100, 64}, 10}, // carrier-grade NAT, and some VPNs
	{Loopback, [16]byte{127}, 8},
	{LinkLocal, [16]byte{169, 254}, 16},
	{Private, [16]byte{172, 16}, 12},
	{Reserved, [16]byte{192, 0, 0}, 24},
	{Private, [16]byte{192, 168}, 16},
	{Reserved, [16]byte{224}, 3}, // multicast, future use and broadcast
}

var blocks6 = []block{
	{Unspecified, [16]byte{}, 128},
	{Loopback, [16]byte{15: 1}, 128},
	{Reserved, [16]byte{}, 96},                         // IPv4-compatible
	{Private, [16]byte{0, 0x64, 0xff, 0x9b, 0, 1}, 48}, // local NAT64
	{Private, [16]byte{0xfc}, 7},
	{LinkLocal, [16]byte{0xfe, 0x80}, 10},
	{Private, [16]byte{0xfe, 0xc0}, 10}, // site-local
	{Reserved, [16]byte{0xff}, 8},       // multicast
}

// Classify returns the class of an address. An IPv6 address that stands for
// an IPv4 one (mapped, NAT64, 6to4) has the class of that one.
func Classify(addr netip.Addr) Class {
	return blockOf(carried(addr)).class
}

func blockOf(addr netip.Addr) block {
	blocks := blocks6
	if addr.Is4() {
		blocks = blocks4
	}
	for _, b := range blocks {
		start := netip.AddrFrom16(b.start)
		if addr.Is4() {
			start = netip.AddrFrom4([4]byte(b.start[:4]))
		}
		if netip.PrefixFrom(start, b.bits).Contains(addr) {
			return b
		}
	}
	return block{class: Public}
}

// carried returns the IPv4 address to which addr leads, or else addr.
func carried(addr netip.Addr) netip.Addr {
	addr = plain(addr)
	switch bytes := addr.As16(); {
	case [12]byte(bytes[:12]) == [12]byte{0, 0x64, 0xff, 0x9b}:
		return netip.AddrFrom4([4]byte(bytes[12:]))
	case bytes[0] == 0x20 && bytes[1] == 0x02:
		return netip.AddrFrom4([4]byte(bytes[2:6]))
	}
	return addr
}
