# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""One issuer and its tills, for the tests that use the purse through t104-tool and the module.

The key files are written here, apart from the driver, so that terminal.py knows the same keys.
"""

import os
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import terminal
from pcsc_client import Client, in_bytes
from rig import PIN, tool, tool_json

ISSUER = terminal.Issuer(bytes(range(32)), tills=4, ceiling=20000, limit=2500, desks=2)
RIVAL = terminal.Issuer(bytes(range(1, 33)), tills=4, ceiling=20000, limit=2500)
AID = terminal.AID.hex().upper()
SELECT = terminal.SELECT.hex().upper()
PUT, SEAL, BEGIN, COMMIT, DISPLAY, LOG = "8012", "8014", "8020", "8022", "8024", "8032"
EVERY_TIME = 100


def key_file(till, issuer=ISSUER, key=None):
    key = key or (issuer.till(till).key if till else issuer.master)
    check = terminal.mac(key, 0x05, bytes([till]), issuer.id)[:4]
    text = (f"t104-keys=1\nissuer={issuer.id.hex()}\ntill={till}\nkey={key.hex()}\n"
            f"check={check.hex()}\n")
    if till == 0:
        text += f"ceiling={issuer.ceiling / 100:.2f}\nlimit={issuer.limit / 100:.2f}\n"
    if till == 0 or till > terminal.DESK:
        text += f"tills={issuer.tills}\ndesks={issuer.desks}\nrevoked-desks=none\nrevoked=none\n"
    path = Path(f"{check.hex()}.keys").resolve()
    if not path.exists():
        path.write_text(text)
    return path


def at(till, issuer=ISSUER):
    """The tool's options at that till, which has a journal of its own."""
    return "--keys", key_file(till, issuer), "--journal", f"till{till}.db", "--wait=0"


def issue(card, load="50", issuer=ISSUER):
    tool("wallet", "setup", "--keys", key_file(0, issuer), env={"T104_PIN": PIN})
    if load:
        tool("wallet", "load", load, *at(0, issuer))
    card.commands()
    return card


def session_at(module, till, issuer=ISSUER):
    """The module looks for the keys when it connects."""
    with mock.patch.dict(os.environ, T104_KEYS=str(key_file(till, issuer))):
        module.restart()
        return module.open()


def money(card):
    """The balance, and the number of movements."""
    state = card.state()
    return int(state["purse-balance"]), int(state["purse-counter"])


def serial_of(card):
    return bytes.fromhex(card.serial)


def states(till):
    entries = tool_json("journal", "list", "--journal", f"till{till}.db")["entries"]
    return [entry["state"] for entry in entries]


def cut_off(card, fault, *arguments):
    """The card leaves during COMMIT, and comes back once the tool has given up."""
    card.fault(fault, match=COMMIT)
    assert tool_json(*arguments, status=4)["error"]["code"] == "outcome-unknown"
    card.insert()


def recording(card):
    """Each command since this was last asked, and its answer."""
    lines = card.do("trace", "--clear").splitlines()
    return [(bytes.fromhex(line[2:]), bytes.fromhex(after[2:]))
            for line, after in zip(lines, lines[1:]) if (line[0], after[0]) == (">", "<")]


@contextmanager
def stranger(select=True):
    """Gives the function that sends any bytes to the card."""
    with Client() as client:
        send = in_bytes(client.connect().send)
        if select:
            terminal.select(send)
        yield send
        client.disconnect()
