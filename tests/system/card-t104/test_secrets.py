# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What a logout leaves in the memory of the process."""

import hashlib
import re
from pathlib import Path

import pytest
from rig import BUILD, run, start

PIN = "3141592653589793238462643"


def session_keys(card):
    """Worked out with OpenSSL's command line from the card's key and the recorded host points."""
    Path("card.der").write_bytes(
        bytes.fromhex(f"302E0201010420{card['private-key']}A00706052B8104000A"))
    for apdu in card.commands("8888"):
        Path("host.der").write_bytes(bytes.fromhex(
            "3056301006072A8648CE3D020106052B8104000A034200" + apdu[10:]))
        shared = run("openssl", "pkeyutl", "-derive", "-inkey", "card.der", "-keyform", "der",
                     "-peerkey", "host.der", "-peerform", "der", stdin=b"").stdout
        yield hashlib.sha256(shared).digest()


def regions_holding(pid, secret):
    """The flags of each writable mapping in which the secret appears."""
    maps = Path(f"/proc/{pid}/smaps").read_text()
    with open(f"/proc/{pid}/mem", "rb", buffering=0) as memory:
        for first, end, flags in re.findall(r"^(\w+)-(\w+) rw.*?VmFlags: ([^\n]*)", maps,
                                            re.M | re.S):
            memory.seek(int(first, 16))
            if secret in memory.read(int(end, 16) - int(first, 16)):
                yield set(flags.split())


@pytest.mark.plain_build
def test_logout_wipes_the_pin_and_the_session_key(card):
    card.set(pin=PIN)
    holder = start(BUILD / "tests/programs/holder")

    def go_on(line):
        holder.stdin.write(line)
        holder.stdin.flush()
        assert holder.stdout.readline() == "\n"

    go_on(PIN + "\n")
    old_key, key = session_keys(card)
    assert not list(regions_holding(holder.pid, old_key))
    for secret in (PIN.encode(), key):
        (flags,) = regions_holding(holder.pid, secret)
        assert {"lo", "dd"} <= flags, "locked, and left out of core dumps"
    go_on("\n")
    for secret in (PIN.encode(), PIN.encode()[:16], PIN.encode()[16:], key, key[:16], key[16:]):
        assert not list(regions_holding(holder.pid, secret))
    assert holder.communicate("\n") == ("", "")
