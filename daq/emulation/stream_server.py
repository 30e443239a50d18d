"""Serves an emulated instrument that speaks without being asked, on a loopback socket or a pseudo-terminal."""

import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from daq.common.clock import Clock, EmulatedClock
from daq.emulation.server import WAKE_S, Execute, in_thread, pseudo_terminal, socket_address


@contextmanager
def serve_stream(execute: Execute, on_client: Callable[[], None], clock: Clock, on_terminal: bool) -> Iterator[str]:
    """`execute("")` gives what it has printed since. What no client takes is lost. Yields the VISA address."""
    clients: list[socket.socket] = []

    def hang_up() -> None:
        while clients:
            clients.pop().close()

    def to_the_socket() -> None:
        with suppress(BlockingIOError):
            client = listener.accept()[0]
            hang_up()
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            clients.append(client)
            on_client()
        try:
            if (text := execute("")) and clients:
                with suppress(BlockingIOError):
                    clients[0].send(text.encode("latin-1"))
        except ConnectionError:
            hang_up()

    def to_the_terminal() -> None:
        with suppress(BlockingIOError):
            os.write(terminal, (execute("") or "").encode("latin-1"))

    def keep_sending(stop: threading.Event) -> None:
        while not stop.wait(WAKE_S):
            send()

    send = to_the_terminal if on_terminal else to_the_socket
    with ExitStack() as stack:
        if on_terminal:
            terminal, address = stack.enter_context(pseudo_terminal())
        else:
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            listener.setblocking(False)
            address = socket_address(listener)
            stack.callback(hang_up)
        if isinstance(clock, EmulatedClock):  # then a thread would race with the jumps of time
            clock.after_each_sleep.append(send)
            stack.callback(clock.after_each_sleep.remove, send)
        else:
            stack.enter_context(in_thread(keep_sending))
        yield address
