package relay

import (
	"os"
	"sync"
	"syscall"
)

// maxAtOnce bounds the commands that one door has running.
const maxAtOnce = 64

// Call is a request that is being served.
type Call struct {
	*Request
	// Signals are those that the asking process gets, and SIGKILL once it is gone.
	Signals <-chan syscall.Signal
	conn    *os.File
}

// Serve answers the requests that come through a door, each on a goroutine of
// its own, and closes it. It returns when nobody inside is left to ask.
func Serve(door *os.File, answer func(*Call) Reply) {
	defer door.Close()
	var calls sync.WaitGroup
	defer calls.Wait()
	room := make(chan struct{}, maxAtOnce)
	for {
		conns, err := receiveFiles(door, make([]byte, 1))
		if err != nil {
			closeAll(conns)
			return
		}
		for _, conn := range conns {
			room <- struct{}{}
			calls.Go(func() {
				serveCall(conn, answer)
				<-room
			})
		}
	}
}

func serveCall(conn *os.File, answer func(*Call) Reply) {
	defer conn.Close()
	request, err := receive(conn)
	if err != nil {
		return
	}
	signals, done := make(chan syscall.Signal), make(chan struct{})
	defer close(done)
	go readSignals(conn, signals, done)
	reply := answer(&Call{Request: request, Signals: signals, conn: conn})
	closeAll(request.Files)
	message := []byte{byte(reply.Status), 0}
	if reply.InPlace {
		message[1] = 1
	}
	_, _ = conn.Write(message)
}

func readSignals(conn *os.File, signals chan<- syscall.Signal, done <-chan struct{}) {
	number := make([]byte, 1)
	for gone := false; !gone; {
		_, err := conn.Read(number)
		sig := syscall.Signal(number[0])
		if gone = err != nil; gone {
			sig = syscall.SIGKILL
		}
		select {
		case signals <- sig:
		case <-done:
			return
		}
	}
}
