// The server of docs/examples/echo_server.cc in Go, on any free port of 127.0.0.1.
// Its argument, "loop" or "copy", picks one of two idioms. Neither is always the faster.

package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"os/signal"
	"syscall"
)

// Between sockets, io.Copy splices through a pipe.
func echoByCopy(client net.Conn) {
	defer client.Close()
	io.Copy(client, client)
}

func echoByLoop(client net.Conn) {
	defer client.Close()
	buffer := make([]byte, 4096)
	for {
		size, err := client.Read(buffer)
		if err != nil {
			return
		}
		if _, err := client.Write(buffer[:size]); err != nil {
			return
		}
	}
}

func serve(listener net.Listener, echo func(net.Conn)) {
	for {
		client, err := listener.Accept()
		if err != nil {
			log.Fatal(err)
		}
		go echo(client)
	}
}

func main() {
	idioms := map[string]func(net.Conn){"loop": echoByLoop, "copy": echoByCopy}
	if len(os.Args) != 2 || idioms[os.Args[1]] == nil {
		fmt.Fprintf(os.Stderr, "usage: %s loop|copy\n", os.Args[0])
		os.Exit(2)
	}
	echo := idioms[os.Args[1]]

	stopped, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer release()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("listening on 127.0.0.1 port %d (go)\n", listener.Addr().(*net.TCPAddr).Port)
	go serve(listener, echo)
	<-stopped.Done()
}
