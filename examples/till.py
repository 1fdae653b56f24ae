# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Takes one payment from the next card that is tapped: till.py MODULE PRICE ID

T104_KEYS, T104_JOURNAL and T104_BLOCKLIST name the till's files. Give each sale an id of its own.
After any failure or crash, run the same command again and tap the same card: it pays only once.
"""

import os
import shutil
import sys
import time
from pathlib import Path

import PyKCS11

CKM_T104_WALLET_PAY: int = 0x80104012
CKF_T104_MAY_HOLD_CARD: int = 0x80000000
# With these codes, this sale or an earlier try at it may have been paid. With any other, neither.
IN_DOUBT: set[str] = {"outcome-unknown", "id-in-use", "card-removed", "transmit", "key-file",
                      "journal", "journal-damaged", "journal-cut-off", "not-a-journal",
                      "wallet-aid-setting"}
EMPTY: str = ""
WAIT_SECONDS: float = 30
LIFTED_SECONDS: float = 0.45
Lines = list[tuple[str, str]]


def load(module: str) -> PyKCS11.PyKCS11Lib:
    # The system does not look under a prefix of your own, but t104-tool shows where that is.
    beside = Path(shutil.which("t104-tool") or "/").parent
    found = [path for path in (beside / module, beside / "../lib" / module) if path.exists()]
    library = PyKCS11.PyKCS11Lib()
    library.load(str(found[0]) if found else module)
    return library


def look(library: PyKCS11.PyKCS11Lib, slot: int) -> str | None:
    """Gives the card's serial, EMPTY, or None if the reader or its card is out of sight."""
    try:
        flags = library.getSlotInfo(slot).flags
        if flags & PyKCS11.CKF_TOKEN_PRESENT:
            return str(library.getTokenInfo(slot).serialNumber)
        return None if flags & CKF_T104_MAY_HOLD_CARD else EMPTY
    except PyKCS11.PyKCS11Error:
        return None


def await_tap(library: PyKCS11.PyKCS11Lib) -> int:
    """Gives the slot of a card that a person has put down, and so not the last customer's."""
    last = {slot: look(library, slot) for slot in library.getSlotList()}
    empty_since: dict[int, float] = {}
    deadline = time.clock_gettime(time.CLOCK_BOOTTIME) + WAIT_SECONDS
    print("Waiting for a card...", file=sys.stderr, flush=True)
    while (now := time.clock_gettime(time.CLOCK_BOOTTIME)) < deadline:
        for slot in library.getSlotList():
            seen = look(library, slot)
            if seen != EMPTY:
                empty_since.pop(slot, None)
            elif now - empty_since.setdefault(slot, now) < LIFTED_SECONDS:
                continue
            if seen and last.get(slot) not in (None, seen):
                return int(slot)
            if seen is not None:
                last[slot] = seen
        time.sleep(0.02)
    raise TimeoutError


def read(session: PyKCS11.Session, label: str) -> Lines:
    (found,) = session.findObjects([(PyKCS11.CKA_LABEL, label)])
    text = bytes(session.getAttributeValue(found, [PyKCS11.CKA_VALUE])[0]).decode()
    return [(name, value) for name, _, value in (line.partition("=") for line in text.splitlines())]


def pay(session: PyKCS11.Session, order: str) -> str:
    """Gives the new balance, or nothing. Either way, last-result tells what came of it."""
    try:
        (key,) = session.findObjects([(PyKCS11.CKA_CLASS, PyKCS11.CKO_PRIVATE_KEY)])
        return bytes(session.sign(key, order, PyKCS11.Mechanism(CKM_T104_WALLET_PAY))).decode()
    except PyKCS11.PyKCS11Error:
        return ""


def tell_cashier(session: PyKCS11.Session, result: Lines) -> None:
    try:
        status = read(session, "card-status")
    except PyKCS11.PyKCS11Error:
        status = []  # The card has left, but a warning has named any refund that came up now.
    for name, value in result + status:
        if name in ("warning", "hint", "refund-due"):
            print(f"{name}: {value}", file=sys.stderr)


def sell(library: PyKCS11.PyKCS11Lib, order: str) -> Lines:
    session = library.openSession(await_tap(library))
    balance = pay(session, order)
    result = read(session, "last-result")
    tell_cashier(session, result)
    return [*result, ("balance", balance)]


def main(module: str = "", price: str = "", sale: str = "") -> int:
    if len(price.split()) != 1 or not sale.strip() or not os.environ.get("T104_JOURNAL"):
        sys.exit(__doc__)
    try:
        result = dict(sell(load(module), f"{price} {sale}"))
    except (TimeoutError, PyKCS11.PyKCS11Error):
        result = {}
    code, why = result.get("code", "card-removed"), result.get("message", "no card could be read")
    if code == "ok":
        if result["repeated"] == "yes":
            print("This sale was paid earlier, and no money moved now.", file=sys.stderr)
        print("PAID", price, sale, "balance", result["balance"])
        return 0
    if code not in IN_DOUBT:
        print(f"NOT PAID ({why})")
        return 1
    print(f"OPEN ({why}): run this again, and have that customer tap the same card")
    return 4


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:4]))
