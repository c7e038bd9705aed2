package sandbox

import (
	"encoding/json"
	"net"
	"os"
	"os/exec"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/proxy"
)

// gateway is the proxy of a closed network with exceptions. It has a process of
// its own, so that a server in the background keeps its connections when its
// line ends. That process starts at the first use, which most lines never make.
type gateway struct {
	config gatewayConfig
	keeper *keeper.Process
	// registries is [Options.Registries].
	registries func() []string
	// sockets are the proxy's listener and, in a network namespace, the DNS port.
	sockets []*os.File
	// stop is an eventfd that ends the wait for a first use.
	stop    *os.File
	waiting sync.WaitGroup
	// reports come from the process, once it runs.
	reports *os.File
}

type gatewayConfig struct {
	Proxy   proxy.Config
	Lookups bool
	// Late is the project's file, for what is refused after the line's end.
	Late string
}

const (
	gatewayName     = "runok-proxy"
	gatewayVariable = "RUNOK_PROXY"
)

// The descriptors of a gateway's process.
const (
	gatewayReportsFD = 3 + iota
	gatewayKeeperFD
	gatewayListenerFD
	gatewayLookupsFD
)

// await starts the process when a confined program first calls on it.
func (g *gateway) await() {
	stop, err := unix.Eventfd(0, unix.EFD_CLOEXEC)
	if err != nil {
		g.start()
		return
	}
	g.stop = os.NewFile(uintptr(stop), "stop")
	fds := []unix.PollFd{{Fd: int32(stop), Events: unix.POLLIN}}
	for _, socket := range g.sockets {
		fds = append(fds, unix.PollFd{Fd: int32(socket.Fd()), Events: unix.POLLIN})
	}
	g.waiting.Go(func() {
		for err := error(unix.EINTR); err == unix.EINTR; {
			_, err = unix.Poll(fds, -1)
		}
		if fds[0].Revents == 0 {
			g.start()
		}
	})
}

// start gives the sockets away. If it fails they are closed, and so is the network.
func (g *gateway) start() {
	defer g.closeSockets()
	lifeline, err := g.keeper.Lifeline()
	if err != nil {
		return
	}
	ends := os.NewFile(uintptr(lifeline), "keeper")
	defer ends.Close()
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return
	}
	g.reports = os.NewFile(uintptr(pair[0]), "reports")
	theirs := os.NewFile(uintptr(pair[1]), "reports")
	process := &exec.Cmd{
		Path: "/proc/self/exe", Args: []string{gatewayName}, Env: []string{gatewayVariable + "=1"}, Dir: "/",
		ExtraFiles: append([]*os.File{theirs, ends}, g.sockets...), SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	err = process.Start()
	if theirs.Close(); err != nil {
		return
	}
	go func() { _ = process.Wait() }()
	if g.registries != nil {
		g.config.Proxy.Only = append(g.config.Proxy.Only, g.registries()...)
	}
	g.config.Lookups = len(g.sockets) > 1
	_ = json.NewEncoder(g.reports).Encode(g.config)
}

func (g *gateway) closeSockets() {
	for _, socket := range g.sockets {
		socket.Close()
	}
	g.sockets = nil
}

// finish returns what the process has reported. With lingering, it runs on, or
// starts now. Another call does nothing.
func (g *gateway) finish(lingering bool) (reports []keeper.Report) {
	if g.stop != nil {
		_, _ = g.stop.Write([]byte{1, 0, 0, 0, 0, 0, 0, 0})
		g.waiting.Wait()
		g.stop.Close()
		g.stop = nil
	}
	if lingering && g.sockets != nil {
		g.start()
	}
	if g.closeSockets(); g.reports == nil {
		return nil
	}
	defer func() {
		g.reports.Close()
		g.reports = nil
	}()
	// From here on its reports fail, and go to the project's file.
	conn := keeper.Conn(g.reports.Fd())
	_ = unix.Shutdown(int(conn), unix.SHUT_RD)
	for {
		var report keeper.Report
		if _, err := conn.Receive(&report); err != nil {
			return reports
		}
		reports = append(reports, report)
	}
}

func init() {
	if len(os.Args) == 1 && os.Args[0] == gatewayName && os.Getenv(gatewayVariable) != "" {
		serveGateway()
		os.Exit(0)
	}
}

// serveGateway returns when the keeper has ended.
func serveGateway() {
	keeper.CloseStrays(gatewayLookupsFD + 1)
	// This is the name that ss and lsof show beside its port.
	_ = os.WriteFile("/proc/self/comm", []byte(gatewayName), 0)
	var config gatewayConfig
	parent := os.NewFile(gatewayReportsFD, "reports")
	defer parent.Close()
	if json.NewDecoder(parent).Decode(&config) != nil {
		return
	}
	var lock sync.Mutex
	var refusals keeper.Refusals
	config.Proxy.Refused = func(hostPort, _ string) {
		lock.Lock()
		defer lock.Unlock()
		refusal := keeper.Refusal{Kind: keeper.RefusedConnect, Target: hostPort}
		if !refusals.Add(refusal) || keeper.Conn(gatewayReportsFD).Send(&keeper.Report{Event: keeper.Refused, Refusal: refusal}) == nil {
			return
		}
		if late, err := os.OpenFile(config.Late, os.O_WRONLY|os.O_APPEND, 0); err == nil {
			keeper.LeaveRefusal(int(late.Fd()), refusal)
			late.Close()
		}
	}
	config.Proxy.LimitHit = func() {
		lock.Lock()
		defer lock.Unlock()
		_ = keeper.Conn(gatewayReportsFD).Send(&keeper.Report{Event: keeper.Downloaded})
	}
	server, err := proxy.Start(os.NewFile(gatewayListenerFD, "proxy"), config.Proxy)
	if err != nil {
		return
	}
	if config.Lookups {
		if queries, err := net.FilePacketConn(os.NewFile(gatewayLookupsFD, "lookups")); err == nil {
			go server.ServeLookups(queries)
		}
	}
	for err := error(unix.EINTR); err == unix.EINTR; {
		_, err = unix.Poll([]unix.PollFd{{Fd: gatewayKeeperFD, Events: unix.POLLIN}}, -1)
	}
}
