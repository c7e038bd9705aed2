package keeper

import (
	"slices"

	"golang.org/x/sys/unix"
)

// code is a piece of a seccomp program. One that does not return falls through
// to the next.
type code []unix.SockFilter

// Offsets in struct seccomp_data.
const (
	numberOffset = 0
	archOffset   = 4
	argsOffset   = 16
)

func verdict(action uint32) code { return code{{Code: unix.BPF_RET | unix.BPF_K, K: action}} }

func allow() code                  { return verdict(unix.SECCOMP_RET_ALLOW) }
func notify() code                 { return verdict(unix.SECCOMP_RET_USER_NOTIF) }
func refuse(errno unix.Errno) code { return verdict(unix.SECCOMP_RET_ERRNO | uint32(errno)) }

func load(offset uint32) code {
	return code{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: offset}}
}

// arg loads the low half of an argument, which is all that the kernel reads of
// an int. Comparing the whole would let a caller hide behind the high half.
func arg(index int) code { return load(argsOffset + 8*uint32(index)) }

func argHigh(index int) code { return load(argsOffset + 8*uint32(index) + 4) }

func branch(test uint16, value uint32, then []code) code {
	body := slices.Concat(then...)
	if len(body) > 255 {
		panic("keeper: a seccomp branch is too long to jump over")
	}
	return append(code{{Code: unix.BPF_JMP | test | unix.BPF_K, K: value, Jf: uint8(len(body))}}, body...)
}

func ifEqual(value uint32, then ...code) code { return branch(unix.BPF_JEQ, value, then) }
func ifAbove(value uint32, then ...code) code { return branch(unix.BPF_JGT, value, then) }
func ifAnyBit(bits uint32, then ...code) code { return branch(unix.BPF_JSET, bits, then) }

// ifOneOf returns the verdict then, a single instruction, for each of values.
func ifOneOf(values []uint32, then code) code {
	var c code
	for i, value := range values {
		jump := unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: value, Jt: uint8(len(values) - 1 - i)}
		if i == len(values)-1 {
			jump.Jf = 1
		}
		c = append(c, jump)
	}
	if len(c) == 0 {
		return nil
	}
	return append(c, then...)
}

// onCall handles one system call, and allows it unless body says otherwise.
func onCall(number uint32, body ...code) code {
	return ifEqual(number, append(body, allow())...)
}

// only returns parts if wanted, and else nothing.
func only(wanted bool, parts ...code) code {
	if !wanted {
		return nil
	}
	return slices.Concat(parts...)
}
