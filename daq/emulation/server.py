"""Serves an emulated instrument on a loopback socket or a pseudo-terminal."""

import os
import re
import select
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias

from daq.common.sentences import say

Execute: TypeAlias = Callable[[str], str | None]
Split: TypeAlias = Callable[[bytes], tuple[list[bytes], bytes]]  # into whole requests, and what is left over
WAKE_S = 0.02


def split_lines(received: bytes) -> tuple[list[bytes], bytes]:
    *lines, rest = re.split(rb"[\r\n]", received)
    return [line for line in lines if line], rest


@contextmanager
def serve_socket(
    execute: Execute, split: Split = split_lines, ending: bytes = b"\n", on_client: Callable[[], None] = lambda: None
) -> Iterator[str]:
    """Serve one client at a time, as an instrument does. Yields the VISA address."""

    def serve(stop: threading.Event) -> None:
        while _wait_for(listener.fileno(), stop):
            with suppress(ConnectionError), listener.accept()[0] as client:
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                on_client()
                _converse(execute, split, client.fileno(), client.recv, client.sendall, ending, stop)

    with socket.create_server(("127.0.0.1", 0)) as listener, in_thread(serve):
        yield socket_address(listener)


def socket_address(listener: socket.socket) -> str:
    return f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET"


@contextmanager
def serve_terminal(execute: Execute, split: Split = split_lines, ending: bytes = b"\r\n") -> Iterator[str]:
    """Serve on a pseudo-terminal, which a client opens as a serial port. Yields the VISA address."""

    def serve(stop: threading.Event) -> None:
        def send(reply: bytes) -> None:
            while reply and not stop.is_set():
                if select.select([], [ours], [], WAKE_S)[1]:
                    reply = reply[os.write(ours, reply) :]

        _converse(execute, split, ours, lambda size: os.read(ours, size), send, ending, stop)

    with pseudo_terminal() as (ours, address), in_thread(serve):
        yield address


@contextmanager
def pseudo_terminal() -> Iterator[tuple[int, str]]:
    """Yields the descriptor of our end, and the VISA address of the other."""
    if sys.platform == "win32":
        raise OSError(say("Windows has no pseudo-terminals"))
    import tty

    ours, theirs = os.openpty()
    try:
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        yield ours, f"ASRL{os.ttyname(theirs)}::INSTR"
    finally:
        os.close(ours)
        os.close(theirs)


def _converse(
    execute: Execute,
    split: Split,
    descriptor: int,
    receive: Callable[[int], bytes],
    send: Callable[[bytes], None],
    ending: bytes,
    stop: threading.Event,
) -> None:
    pending = b""
    while _wait_for(descriptor, stop) and (received := receive(4096)):
        lines, pending = split(pending + received)
        for line in lines:
            reply = execute(line.decode("latin-1"))
            if reply is not None:
                send(reply.encode("latin-1") + ending)


def _wait_for(descriptor: int, stop: threading.Event) -> bool:
    """Whether there is something to read. What a client sent before the stop is still read."""
    while not select.select([descriptor], [], [], WAKE_S)[0]:
        if stop.is_set():
            return False
    return True


@contextmanager
def in_thread(serve: Callable[[threading.Event], None]) -> Iterator[None]:
    stop = threading.Event()
    thread = threading.Thread(target=serve, args=(stop,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(timeout=2)
