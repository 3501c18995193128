"""A TCP relay on loopback whose connections can be cut."""

import socket
import struct
import threading
from contextlib import suppress


class Relay:
    def __init__(self, target_port):
        self._target_port, self._listener = target_port, socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._open, self._silent = set(), set()
        threading.Thread(target=self._accept, daemon=True).start()

    def reset(self):
        """Both ends of every connection are told at once."""
        for end in list(self._open):
            _end(end)

    def silence(self):
        """Every connection stays open and carries nothing more, as behind a failed switch. New ones work."""
        self._silent |= self._open.copy()

    def close(self):
        _end(self._listener)
        self._listener.close()
        self.reset()

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                try:
                    far = socket.create_connection(("127.0.0.1", self._target_port))
                except OSError:
                    near.close()
                    continue
                self._open |= {near, far}
                for ends in [(near, far), (far, near)]:
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    ends[0].setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                if source not in self._silent:
                    sink.sendall(data)
        if source not in self._silent:
            _end(sink)
        self._open.discard(source)
        source.close()


def _end(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
