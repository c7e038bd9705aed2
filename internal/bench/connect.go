package main

import (
	"fmt"
	"io"
	"net"
	"os"
	"slices"

	"github.com/runok/runok/internal/sandboxtest"
)

// dialName is the argument with which this program calls [dialItself].
const dialName = "bench-dial"

// connect times the whole job in the built-in preset, with the sandbox's start.
func (b *bench) connect(runs int) ([]row, error) {
	dir, err := b.project("connect", 0)
	if err != nil {
		return nil, err
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	var rows []row
	for _, m := range sandboxtest.Modes() {
		bare := job{args: []string{self, dialName}, dir: dir, restriction: m.Restriction, check: prints("1000 echoes")}
		confined := bare
		confined.args = slices.Concat([]string{b.runok, "sandbox", "--preset", "build", "--", self + " " + dialName})
		b.interleave(runs, &confined, &bare)
		rows = append(rows, timeRow("1,000 loopback connections in `build`; "+m.Name, "the bare job", &confined, &bare, atMost(3)))
	}
	return rows, b.err
}

// dialItself makes connections one after the other, and has a byte echoed on each.
func dialItself() error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_, _ = io.CopyN(conn, conn, 1)
			conn.Close()
		}
	}()
	echoes := 0
	for range 1000 {
		conn, err := net.Dial("tcp", listener.Addr().String())
		if err != nil {
			return err
		}
		_, _ = conn.Write([]byte{0})
		n, _ := conn.Read(make([]byte, 1))
		echoes += n
		conn.Close()
	}
	fmt.Println(echoes, "echoes")
	return nil
}
