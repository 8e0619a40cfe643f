"""An echo server for one connection, with a fault. usage: fake_echo_server.py FAULT"""

import itertools
import os
import signal
import socket
import sys
import time

DELAY = 0.02


def serve(client: socket.socket, fault: str) -> None:
    previous = b""
    for number in itertools.count(1):
        request = reply = client.recv(4096)
        if not request:
            return
        # Past the warm-up, and in one request of fifty.
        if number % 50 == 0:
            if fault == "close":
                return
            if fault == "hang":
                print(os.getpid(), file=sys.stderr, flush=True)
                time.sleep(60)
            if fault == "slow":
                client.sendall(request[:5])
                time.sleep(DELAY)
            reply = {"corrupt": request[:-1] + bytes([request[-1] ^ 1]), "stale": previous,
                     "long": request + b"!", "slow": request[5:]}.get(fault, request)
        client.sendall(reply)
        previous = request


def main(fault: str) -> None:
    signal.alarm(120)
    signal.signal(signal.SIGTERM, lambda *_: os._exit(3 if fault == "status" else 0))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        print(f"listening on 127.0.0.1 port {listener.getsockname()[1]} (fake)", flush=True)
        with listener.accept()[0] as client:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            try:
                serve(client, fault)
            except ConnectionError:
                pass
    signal.pause()


if __name__ == "__main__":
    main(sys.argv[1])
