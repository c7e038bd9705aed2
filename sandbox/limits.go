package sandbox

// Limit names one of the [Limits] as a config file does, such as "runtime".
type Limit string

// The limits, as [Result.LimitHit] names them.
const (
	LimitRuntime   Limit = "runtime"
	LimitMemory    Limit = "memory"
	LimitProcesses Limit = "processes"
	LimitFileSize  Limit = "file_size"
	LimitDownload  Limit = "download"
)

// statusTimeout is the status at the runtime limit, as timeout(1) has it.
const statusTimeout = 124

// needsProxy says whether the proxy must be the only way out.
func (p Policy) needsProxy() bool {
	return !p.Network.Off && (p.Network.Hosts.limits() || p.Limits.Download > 0)
}

// limits says whether n rules out any name.
func (n Names) limits() bool {
	return len(n.Allow) > 0 || len(n.Deny) > 0
}
