# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Writes large valid journals from docs/purse/protocol.md, far faster than cards could."""

import hashlib
import hmac
import random
import re
import sqlite3
import struct
from pathlib import Path

from rig import tool

KINDS = {"load": 1, "pay": 2}
OPENING = 1_800_000_000
INSERT = ("INSERT INTO entry (time, id, serial, kind, amount, state, balance_before, balance, till,"
          " sale, counter, receipt, seen) VALUES (?, ?, ?, ?, ?, 'done', ?, ?, ?, ?, ?, ?, ?)")


def tag(key, message):
    return hmac.digest(key, message, "sha256")[:16]


def audit_key(keys, serial):
    master = bytes.fromhex(re.search(r"^key *= *(\w+)", Path(keys).read_text(), re.M)[1])
    return tag(master, b"\x04" + bytes.fromhex(serial))


def new_journal(path):
    """A sale makes its journal before it looks for a card."""
    tool("wallet", "pay", 1, "--journal", path, "--reader", "none of them", status=3)
    journal = sqlite3.connect(path)
    journal.execute("PRAGMA synchronous = OFF")
    return journal


def write(folder, keys, receipts, cards, tills=4, states=None):
    """Gives the journals, the desk's first, and the sums that an audit must find.

    The cards' states are left in `states`, from which a second call goes on.
    """
    chance = random.Random(receipts)
    folder.mkdir()
    paths = [folder / f"till{till}.db" for till in range(tills + 1)]
    journals = [new_journal(path) for path in paths]
    states = {} if states is None else states
    serials = list(states) or [chance.randbytes(8).hex().upper() for _ in range(cards)]
    card_keys = {serial: audit_key(keys, serial) for serial in serials}
    states.update({serial: (0, 0, None) for serial in serials if serial not in states})
    first = sum(counter for counter, _, _ in states.values())
    sums = dict.fromkeys(KINDS, 0)
    for number in range(first, first + receipts):
        serial = chance.choice(serials)
        counter, before, seen = states[serial]
        kind, till, amount = "pay", chance.randint(1, tills or 1), chance.randint(1, 999)
        if amount > before or not tills:
            kind, till, amount = "load", 0, 5000
        balance = before - amount if kind == "pay" else before + amount
        name, time = f"sale-{number}", OPENING + number
        sale = hashlib.sha256(name.encode()).digest()[:8]
        body = struct.pack(">BB8sIIII", KINDS[kind], till, sale, counter + 1, amount, balance, time)
        receipt = body + tag(card_keys[serial], b"\x10" + body)
        journals[till].execute(INSERT, (time, name, serial, kind, amount, before, balance, till,
                                        sale, counter, receipt, seen))
        states[serial] = counter + 1, balance, receipt
        sums[kind] += amount
    for journal in journals:
        journal.commit()
        journal.close()
    return paths, {"receipts": receipts, "loaded_minor": sums["load"], "owed_minor": sums["pay"],
                   "on_cards_minor": sum(balance for _, balance, _ in states.values())}
