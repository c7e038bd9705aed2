// Package stack gives the main goroutine its whole stack at the start. Left to
// itself the runtime doubles it several times, and each time walks every frame.
package stack

func init() { _ = reserve(0) }

// reserve has a large frame, of which it touches nothing when index is 0.
//
//go:noinline
func reserve(index int) byte {
	if index == 0 {
		return 0
	}
	var room [40 << 10]byte
	return room[index]
}
