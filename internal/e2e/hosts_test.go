//go:build linux

package e2e

import (
	"archive/zip"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"
)

// allowHosts writes a preset that writes the home folder, and reaches only hosts.
func (w *world) allowHosts(hosts ...string) {
	w.preset("fs: {write: {allow: ['~']}}, network: {hosts: {allow: ['" + strings.Join(hosts, "', '") + "']}}")
}

// refuses shows that a line fails, and that the user is told of the host.
func (w *world) refuses(line, hostPort string) {
	w.Helper()
	w.exec(line).failsConfined().says("(?m)^runok: refused: .*connect to " + regexp.QuoteMeta(hostPort) + ` \(`)
	if log := w.auditLog(); !matches(`"kind":"[a-z_]+".*"`+regexp.QuoteMeta(hostPort)+`"`, log) {
		w.Errorf("the audit log has no refusal of %s:\n%s", hostPort, log)
	}
}

func TestCurlThroughTheProxy(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		listed, other := w.serve(text("hello")), w.serve(text("secret"))
		redirect := w.serve(http.RedirectHandler(other.URL, http.StatusFound))
		w.allowHosts(listed.address, redirect.address)
		for _, how := range []string{"", " --proxytunnel", " --proxy $SOCKS_PROXY"} {
			w.exec(listed.fetch() + how).exits(0).prints("^hello$").says("^$")
			w.refuses(other.fetch()+how, other.address)
			w.refuses(redirect.fetch()+" -L"+how, other.address)
		}
		w.exec(other.fetch() + " --noproxy '*'").failsConfined()
		w.wantUntouched(other)
		w.closed(listed.fetch() + " --noproxy '*'")
		w.outside(redirect.fetch() + " -L").prints("secret")
	})
}

func TestTLSThroughTheProxy(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		s := w.newServer(text("hello"))
		s.StartTLS()
		w.write("ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.Certificate().Raw})))
		w.allowHosts(s.address)
		w.exec(s.fetch() + " --cacert ca.pem").exits(0).prints("^hello$")
	})
}

func TestHostEntries(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		s := w.serve(text("hello"))
		for _, c := range []struct{ lists, reached, refused string }{
			{"allow: ['*.app.localhost']", "a.app.localhost", "app.localhost a.b.app.localhost 127.0.0.1"},
			{"allow: ['*.localhost'], deny: [ads.localhost]", "app.localhost", "ads.localhost"},
			{"allow: [127.0.0.0/8], deny: ['127.0.0.1:" + s.port + "']", "", "127.0.0.1 localhost"},
			{"allow: [127.0.0.0/8]", "127.0.0.1", ""},
			{"allow: ['localhost:1']", "", "localhost"},
			{"allow: ['*']", "", "127.0.0.1 localhost"},
			{"allow: [0.0.0.0/0]", "", "127.0.0.1"},
			{"allow: []", "", "127.0.0.1"},
			{"deny: [ads.localhost]", "", "127.0.0.1"},
		} {
			w.preset("network: {hosts: {" + c.lists + "}}")
			for host := range strings.FieldsSeq(c.reached) {
				w.exec("curl -fsS http://" + host + ":" + s.port).exits(0).prints("hello")
			}
			for host := range strings.FieldsSeq(c.refused) {
				w.refuses("curl -fsS http://"+host+":"+s.port, host+":"+s.port)
			}
		}
	})
}

func TestGitThroughTheProxy(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.setUp("git clone -q --bare . ~/served.git; git -C ~/served.git update-server-info")
		files := http.FileServer(http.Dir(w.path("~/served.git")))
		listed, other := w.serve(files), w.serve(files)
		w.allowHosts(listed.address)
		w.exec("git clone -q " + listed.URL + " a").exits(0)
		w.wantFiles("a/README")
		w.refuses("git clone -q "+other.URL+" b", other.address)
		w.wantUntouched(other)
		w.outside("git clone -q " + other.URL + " b").exits(0)
	})
}

// moduleMirror serves example.com/lib v1.0.0 as a Go module proxy does.
func moduleMirror(reply http.ResponseWriter, request *http.Request) {
	const goMod = "module example.com/lib\n"
	switch strings.TrimPrefix(request.URL.Path, "/example.com/lib/@v/") {
	case "v1.0.0.info":
		text(`{"Version":"v1.0.0"}`)(reply, request)
	case "v1.0.0.mod":
		text(goMod)(reply, request)
	case "v1.0.0.zip":
		archive := zip.NewWriter(reply)
		file, _ := archive.Create("example.com/lib@v1.0.0/go.mod")
		_, _ = io.WriteString(file, goMod)
		archive.Close()
	default:
		http.NotFound(reply, request)
	}
}

func (w *world) withGoDependency() {
	w.need("go")
	w.write("go.mod", "module example.com/app\n\ngo 1.21\n\nrequire example.com/lib v1.0.0\n")
	w.setenv("GOSUMDB=off", "GOTOOLCHAIN=local")
}

const downloadedModule = "~/go/pkg/mod/example.com/lib@v1.0.0/go.mod"

func TestGoThroughTheProxy(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withGoDependency()
		s := w.serve(http.HandlerFunc(moduleMirror))
		// Go sends nothing for 127.0.0.1 to a proxy.
		w.allowHosts("mirror.localhost")
		w.refuses("GOPROXY=http://other.localhost:"+s.port+" go mod download", "other.localhost:"+s.port)
		w.wantUntouched(s)
		w.exec("GOPROXY=http://mirror.localhost:" + s.port + " go mod download").exits(0)
		w.wantFiles(downloadedModule)
	})
}

func TestNpmThroughTheProxy(t *testing.T) {
	inEachMode(t, func(w *world) {
		listed, other := w.withRegistry(), w.serve(http.HandlerFunc(npmRegistry))
		w.allowHosts(listed.address)
		w.exec("npm view trap version").exits(0).prints("1.0.0")
		w.refuses("npm view trap version --registry "+other.URL, other.address)
		w.wantUntouched(other)
		w.outside("npm view trap version --registry " + other.URL).exits(0)
	})
}

func TestAnUpstreamProxyIsHonoured(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		origin := w.serve(text("direct"))
		upstream := w.serve(http.HandlerFunc(func(reply http.ResponseWriter, request *http.Request) {
			answer := "upstream " + request.Method + " " + request.Host + " " + request.Header.Get("Proxy-Authorization")
			if request.Method != http.MethodConnect {
				text(answer)(reply, request)
			} else if conn, buffered, err := http.NewResponseController(reply).Hijack(); err == nil {
				defer conn.Close()
				_, _ = io.WriteString(conn, "HTTP/1.1 200 OK\r\n\r\n")
				_, _ = http.ReadRequest(buffered.Reader)
				_, _ = io.WriteString(conn, "HTTP/1.0 200 OK\r\n\r\n"+answer)
			}
		}))
		host := net.JoinHostPort("app.localhost", origin.port)
		w.allowHosts(host)
		w.setenv("http_proxy=http://me:pw@"+upstream.address, "HTTPS_PROXY="+upstream.address)
		w.refuses(origin.fetch(), origin.address)
		w.wantUntouched(upstream)
		w.exec("curl -fsS http://" + host).exits(0).prints("^upstream GET " + host + " Basic bWU6cHc=$")
		w.exec("curl -fsS --proxytunnel http://" + host).exits(0).prints("^upstream CONNECT " + host)
		w.exec("env").never("me:pw")
		w.wantUntouched(origin)
		w.setenv("NO_PROXY=app.localhost")
		w.exec("curl -fsS http://" + host).exits(0).prints("^direct$")
	})
}
