//go:build !amd64 && !arm64

package keeper

// Without a table of this processor's calls, [Supported] is false.
const auditArch = 0

var oldCalls olderCalls

func (r *request) modernise() {}
