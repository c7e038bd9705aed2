//go:build !linux

package relay

import "os"

const (
	socketCloseOnExec  = 0
	receiveCloseOnExec = 0
	requestForm        = `%s`
)

// image has nothing to show here. macOS lets no process read another's memory,
// so the key is enough.
type image struct{}

func imageOf(int) *image                   { return nil }
func (*image) close()                      {}
func (*image) started(*os.File, bool) bool { return true }
