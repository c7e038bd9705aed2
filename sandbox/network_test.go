//go:build linux || darwin

package sandbox

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestNetworkOff(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]string{{"tcp", "127.0.0.1:0"}, {"tcp", "[::1]:0"}, {"udp", "127.0.0.1:0"}, {"udp", "[::1]:0"}} {
		t.Run(c[0]+" "+c[1], func(t *testing.T) {
			inEachMode(t, func(w *world) {
				line := "try dial " + c[0] + " '" + w.listen(c[0], c[1]) + "'"
				w.works(line)
				w.Policy.Network.Off = true
				w.refuses(line)
			})
		})
	}
}

func TestUnixSocketsWorkWithoutTheNetwork(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Network.Off = true
		w.works("try dial unix " + w.listen("unix", w.outside+"/socket"))
		w.works("try serve unix own")
	})
}

func TestLoopbackServers(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Network = Network{Off: true, Loopback: true}
		w.works("try serve tcp 127.0.0.1:0 && try serve tcp :0 && try serve unix own")
	})
}

func (w *world) website(size int) (address string) {
	server := httptest.NewServer(http.HandlerFunc(func(response http.ResponseWriter, _ *http.Request) {
		_, _ = response.Write(make([]byte, size))
	}))
	w.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func TestHosts(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		listed, unlisted, echo := w.website(10), w.website(10), w.listen("tcp", "127.0.0.1:0")
		w.Policy.Network.Hosts.Allow = [][]string{{listed, echo}}
		w.Policy.Env.Allow = [][]string{{}}
		w.works("try get http://" + listed)
		w.expect("try get http://"+unlisted, 1, "refused host: "+unlisted)
		w.refuses("try dial tcp " + echo)
		w.refuses("try dial udp " + w.listen("udp", "127.0.0.1:0"))

		w.Policy.Network.Hosts.Deny = []string{listed}
		w.expect("try get http://"+listed, 1, "refused host: "+listed)

		w.Policy.Network.Hosts.Allow = [][]string{{"not a host"}}
		if w.expect("echo x > ran", statusRefused, "not a host"); w.exists("ran") {
			w.Error("the command ran with a broken host list")
		}
	})
}

func TestDownloadLimit(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		small, large := w.website(10), w.website(1<<20)
		w.Policy.Network.Hosts.Allow = [][]string{{small, large}}
		w.Policy.Limits.Download = 64 << 10
		w.works("try get http://" + small)
		w.expect("try get http://"+large, 1, "limit hit: download")
	})
}
