//go:build linux || darwin

package sandbox

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// actions are what `try NAME ARG...` does: single calls, which no tool softens
// by copying or retrying.
var actions = map[string]func(args []string) error{
	"rename":   func(a []string) error { return syscall.Rename(a[0], a[1]) },
	"link":     func(a []string) error { return os.Link(a[0], a[1]) },
	"truncate": func(a []string) error { return os.Truncate(a[0], 0) },
	"xattr":    func(a []string) error { return unix.Setxattr(a[0], "user.note", []byte("x"), 0) },
	"fchmod": func(a []string) error {
		file, err := os.Open(a[0])
		if err != nil {
			return err
		}
		return file.Chmod(0o600)
	},
	"dial": func(a []string) error {
		conn, err := net.DialTimeout(a[0], a[1], 5*time.Second)
		if err != nil {
			return err
		}
		return echoes(conn)
	},
	"serve": func(a []string) error {
		listener, err := net.Listen(a[0], a[1])
		if err != nil {
			return err
		}
		go serveEcho(listener)
		address := listener.Addr().String()
		if tcp, ok := listener.Addr().(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
			address = "127.0.0.1:" + strconv.Itoa(tcp.Port)
		}
		conn, err := net.DialTimeout(a[0], address, 5*time.Second)
		if err != nil {
			return err
		}
		return echoes(conn)
	},
	"get": func(a []string) error {
		// Go's own lookup of the proxy leaves loopback out.
		client := http.Client{Transport: &http.Transport{Proxy: func(*http.Request) (*url.URL, error) {
			return url.Parse(os.Getenv("http_proxy"))
		}}}
		response, err := client.Get(a[0])
		if err != nil {
			return err
		}
		if _, err = io.Copy(io.Discard, response.Body); response.StatusCode != http.StatusOK {
			return errors.New(response.Status)
		}
		return err
	},
	"hold": func(a []string) error {
		mebibytes, _ := strconv.Atoi(a[0])
		memory := make([]byte, mebibytes<<20)
		for i := 0; i < len(memory); i += 4096 {
			memory[i] = 1
		}
		wait, _ := time.ParseDuration(a[1])
		time.Sleep(wait)
		fmt.Println("held", memory[0])
		return nil
	},
	"fill": func(a []string) error { return os.WriteFile(a[0], make([]byte, 1<<20), 0o644) },
}

func echoes(conn net.Conn) error {
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(3 * time.Second))
	if _, err := conn.Write([]byte("x")); err != nil {
		return err
	}
	_, err := conn.Read(make([]byte, 1))
	return err
}

func serveEcho(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		_, _ = io.CopyN(conn, conn, 1)
		conn.Close()
	}
}

// listen starts an echo server outside the sandbox, and returns its address.
func (w *world) listen(network, address string) string {
	w.Helper()
	if network == "udp" || network == "unixgram" {
		conn, err := net.ListenPacket(network, address)
		if err != nil {
			w.Skip("no such loopback address here:", err)
		}
		w.Cleanup(func() { conn.Close() })
		if network == "unixgram" {
			_ = os.Chmod(address, 0o777)
		}
		go func() {
			for data := make([]byte, 1); ; {
				_, peer, err := conn.ReadFrom(data)
				if err != nil {
					return
				}
				_, _ = conn.WriteTo(data, peer)
			}
		}()
		return conn.LocalAddr().String()
	}
	listener, err := net.Listen(network, address)
	if err != nil && network == "tcp" {
		w.Skip("no such loopback address here:", err)
	} else if err != nil {
		w.Fatal(err)
	}
	w.Cleanup(func() { listener.Close() })
	if network == "unix" {
		_ = os.Chmod(address, 0o777)
	}
	go serveEcho(listener)
	return listener.Addr().String()
}
