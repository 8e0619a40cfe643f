"""Checks docs/examples/echo_server.cc from the outside, over loopback connections."""

import os
import random
import re
import resource
import select
import signal
import socket
import struct
import subprocess
import time
import unittest
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Optional

from harness import run

PROGRAM = os.environ["ECHO_SERVER"]
HOST = "127.0.0.1"
# Seconds, after which a wait counts as a hang.
PATIENCE = 30
HARD_LIMIT = resource.getrlimit(resource.RLIMIT_NOFILE)[1]


def next_line(pipe: Optional[IO[bytes]]) -> str:
    assert pipe and select.select([pipe], [], [], PATIENCE)[0], "the server printed nothing"
    return pipe.readline().decode()


def receive(client: socket.socket, size: int) -> bytes:
    """Returns less only at the end of the data."""
    data = bytearray()
    while len(data) < size and (part := client.recv(min(size - len(data), 1 << 16))):
        data += part
    return bytes(data)


def send_until_stalled(client: socket.socket) -> None:
    """Reads nothing, so the server ends up waiting to write."""
    while select.select([], [client], [], 0.05)[1]:
        client.send(bytes(1 << 16))


class Server:
    """A running server. `cleanup` ends it and closes its clients."""

    def __init__(self, cleanup: ExitStack, settings: dict[str, str], port: int = 0,
                 descriptors: int = HARD_LIMIT) -> None:
        self.cleanup = cleanup
        # The low soft limit is the server's to raise.
        self.process = cleanup.enter_context(subprocess.Popen(
            [PROGRAM, str(port)], env=os.environ | settings, bufsize=0, stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, descriptors))))
        cleanup.callback(self.process.kill)
        line = next_line(self.process.stdout)
        banner = re.fullmatch(rf"listening on {re.escape(HOST)} port (\d+) \((\w+)\)\n", line)
        assert banner, line
        assert settings.get("BATON_IO") != "epoll" or banner[2] == "epoll", line
        self.port = int(banner[1])

    def connect(self) -> socket.socket:
        """Closing it sends a reset, so that no port stays in TIME_WAIT for the next run."""
        client = self.cleanup.enter_context(socket.socket())
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        client.settimeout(PATIENCE)
        client.connect((HOST, self.port))
        return client

    def stop(self, how: signal.Signals = signal.SIGTERM) -> tuple[int, bytes]:
        self.process.send_signal(how)
        errors = self.process.communicate(timeout=PATIENCE)[1]
        return self.process.returncode, errors

    def open_sockets(self) -> int:
        return sum(entry.is_socket() for entry in Path(f"/proc/{self.process.pid}/fd").iterdir())

    def open_descriptors(self) -> int:
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        user, system = fields[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


class EchoServer(unittest.TestCase):
    def setUp(self) -> None:
        self.random = random.Random(1)

    def on_each_server(self, check: Callable[[Server], None],
                       descriptors: int = HARD_LIMIT) -> None:
        for backend in ("auto", "epoll"):
            for workers in ("1", "2", "8"):
                settings = {"BATON_IO": backend, "BATON_WORKERS": workers}
                with self.subTest(str(settings)), ExitStack() as cleanup:
                    check(Server(cleanup, settings, descriptors=descriptors))

    def assert_echoes(self, *clients: socket.socket, longest: int = 300) -> None:
        """Sends each its own data, before it reads any back."""
        messages = [self.random.randbytes(self.random.randint(8, longest)) for _ in clients]
        for client, message in zip(clients, messages):
            client.sendall(message)
        for client, message in zip(clients, messages):
            self.assertEqual(receive(client, len(message)), message)

    def test_ten_thousand_connections_lose_no_byte(self) -> None:
        connections = 10_000
        if HARD_LIMIT < connections + 100:
            self.skipTest(f"the hard limit of {HARD_LIMIT} descriptors is too low")
        resource.setrlimit(resource.RLIMIT_NOFILE, (HARD_LIMIT, HARD_LIMIT))

        def check(server: Server) -> None:
            clients: list[socket.socket] = []
            while len(clients) < connections:
                # A connection that finds the listen queue full is retried only after a second.
                clients += [server.connect() for _ in range(100)]
                self.assert_echoes(*clients[-100:])
            self.assert_echoes(*clients, longest=6000)
            self.assertEqual(server.stop(), (0, b""))
            self.assertEqual({client.recv(1) for client in clients}, {b""})

        self.on_each_server(check)

    def test_long_streams_come_back_whole_after_a_half_close(self) -> None:
        streams = [self.random.randbytes((6 << 20) + extra) for extra in range(3)]

        def send(client: socket.socket, stream: bytes) -> None:
            client.sendall(stream)
            client.shutdown(socket.SHUT_WR)

        def check(server: Server) -> None:
            clients = [server.connect() for _ in streams]
            with ThreadPoolExecutor(len(streams)) as pool:
                sent = pool.map(send, clients, streams)
                # One at a time, so that the others fill their buffers and meet short writes.
                for client, stream in zip(clients, streams):
                    self.assertTrue(receive(client, len(stream) + 1) == stream, "the echo differs")
                list(sent)

        self.on_each_server(check)

    def test_a_reset_ends_only_its_own_connection(self) -> None:
        def check(server: Server) -> None:
            bystander = server.connect()
            self.assert_echoes(bystander)
            sockets = server.open_sockets()
            for size in (0, 1, 20_000) * 30:
                with server.connect() as client:
                    client.sendall(bytes(size))
            with server.connect() as client:
                send_until_stalled(client)
            with server.connect() as client:
                self.assert_echoes(client)

            deadline = time.monotonic() + PATIENCE
            while server.open_sockets() != sockets:
                self.assertLess(time.monotonic(), deadline, "a reset connection is still open")
                time.sleep(0.01)
            self.assert_echoes(bystander)
            self.assertEqual(server.stop(), (0, b""))

        self.on_each_server(check)

    def test_without_descriptors_it_waits_and_then_serves_everyone(self) -> None:
        def check(server: Server) -> None:
            clients = [server.connect() for _ in range(100)]
            self.assertIn("Too many open files", next_line(server.process.stderr))
            before = server.cpu_seconds()
            time.sleep(0.3)
            self.assertLess(server.cpu_seconds() - before, 0.1, "the server spins")
            for client in clients:
                self.assert_echoes(client)
                client.close()
            self.assertEqual(server.stop()[0], 0)

        self.on_each_server(check, descriptors=64)

    def test_without_descriptors_it_keeps_the_connections_it_has(self) -> None:
        def check(server: Server) -> None:
            # One at a time, so that most workers do no I/O until the descriptors are gone.
            clients: list[socket.socket] = []
            while server.open_descriptors() < 64:
                clients.append(server.connect())
                self.assert_echoes(clients[-1])
            for _ in range(10):
                self.assert_echoes(*clients, longest=50_000)

        self.on_each_server(check, descriptors=64)

    def test_ctrl_c_stops_tasks_that_wait_to_read_and_to_write(self) -> None:
        def check(server: Server) -> None:
            idle = server.connect()
            self.assert_echoes(idle)
            send_until_stalled(server.connect())
            self.assertEqual(server.stop(signal.SIGINT), (0, b""))
            self.assertEqual(idle.recv(1), b"")

        self.on_each_server(check)

    def test_a_port_is_refused_while_in_use_and_free_straight_after(self) -> None:
        with ExitStack() as cleanup:
            first = Server(cleanup, {})
            self.assert_echoes(first.connect())
            second = run(PROGRAM, str(first.port), HOST, timeout=PATIENCE)
            self.assertEqual((second.returncode, second.stdout), (1, ""))
            self.assertEqual(second.stderr, f"echo_server: cannot listen on {HOST} port "
                                            f"{first.port}: Address already in use\n")
            first.stop()
            third = Server(cleanup, {}, first.port)
            self.assertEqual(third.port, first.port)
            self.assert_echoes(third.connect())

    def test_bad_arguments_are_refused(self) -> None:
        for arguments in ([""], ["http"], ["-1"], ["65536"], ["0x"], ["0", HOST, "more"]):
            with self.subTest(arguments):
                done = run(PROGRAM, *arguments, timeout=PATIENCE)
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn("usage: echo_server", done.stderr)

    def test_bad_setting_is_an_error(self) -> None:
        done = run(PROGRAM, env={"BATON_IO": "fast"}, timeout=PATIENCE)
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("BATON_IO", done.stderr)
