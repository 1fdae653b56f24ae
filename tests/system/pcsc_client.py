# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A bare PC/SC client, which sends what it is given and nothing else."""

import ctypes
import subprocess
import sys
from contextlib import contextmanager
from ctypes import byref, c_char_p, c_long, c_ubyte, c_ulong, c_void_p

T0, T1, EXCLUSIVE, SHARED, LEAVE, RESET = 1, 2, 1, 2, 0, 1
PRESENT, MUTE = 0x20, 0x200


class PcscError(Exception):
    pass


class ReaderState(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("user", c_void_p), ("known", c_ulong), ("event", c_ulong),
                ("atr_len", c_ulong), ("atr", c_ubyte * 33))


def call(name, *arguments):
    function = getattr(ctypes.CDLL("libpcsclite.so.1"), "SCard" + name)
    function.restype = c_long
    if result := function(*[c_ulong(a) if isinstance(a, int) else a for a in arguments]):
        raise PcscError(f"{name}: {result:08X}")


class Client:
    def __init__(self):
        self.context, self.handle, self.protocol = c_long(), c_long(), c_ulong()

    def __enter__(self):
        call("EstablishContext", 0, None, None, byref(self.context))
        return self

    def __exit__(self, *_):
        call("ReleaseContext", self.context)

    def readers(self):
        names, size = ctypes.create_string_buffer(4096), c_ulong(4096)
        call("ListReaders", self.context, None, names, byref(size))
        return names.raw[:size.value].decode().strip("\0").split("\0")

    def status(self, index=0):
        state = ReaderState(self.readers()[index].encode())
        call("GetStatusChange", self.context, 0, byref(state), 1)
        return state.event & (PRESENT | MUTE), bytes(state.atr[:state.atr_len]).hex().upper()

    def await_card(self, index=0):
        state = ReaderState(self.readers()[index].encode())
        while not state.event & PRESENT:
            state.known = state.event
            call("GetStatusChange", self.context, 60_000, byref(state), 1)

    def connect(self, index=0, sharing=SHARED):
        call("Connect", self.context, self.readers()[index].encode(), sharing, T0 | T1,
             byref(self.handle), byref(self.protocol))
        return self

    def reset(self):
        call("Reconnect", self.handle, SHARED, T0 | T1, RESET, byref(self.protocol))

    def disconnect(self):
        call("Disconnect", self.handle, LEAVE)

    def send(self, apdu):
        command, header = bytes.fromhex(apdu), (c_ulong * 2)(self.protocol.value, 16)
        answer, size = ctypes.create_string_buffer(258), c_ulong(258)
        call("Transmit", self.handle, header, command, len(command), None, answer, byref(size))
        return answer.raw[:size.value].hex().upper()


def in_bytes(send):
    """Turns a `send` of hex into one of bytes."""
    return lambda apdu: bytes.fromhex(send(apdu.hex()))


@contextmanager
def from_another_process(index):
    """Gives a `send` for that reader. Use it whenever there are more than two readers.

    The table of readers in libpcsclite 2.5 only grows, and must be of the same size as pcscd's.
    A process that has seen three readers cannot use the next test's pcscd, which has fewer.
    """
    def send(apdu):
        print(apdu, file=child.stdin, flush=True)
        return child.stdout.readline().strip()

    with subprocess.Popen([sys.executable, "-B", __file__, str(index)], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline() == "connected\n"
        yield send


if __name__ == "__main__":
    with Client() as client:
        client.connect(int(sys.argv[1]))
        print("connected", flush=True)
        for line in sys.stdin:
            print(client.send(line), flush=True)
