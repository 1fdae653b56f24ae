# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What the tests of the audit share: running it, and reading its sums and findings."""

from pathlib import Path

from canteen import at
from rig import PIN, tool, tool_json

SUMS = ("owed", "cashed_out", "on_cards", "refunds_due", "unexplained")


def audit(*words, status=0, journals=None):
    """Audits every journal in this folder, and checks that the books balance."""
    journals = sorted(Path().glob("*.db")) if journals is None else journals
    books = tool_json("audit", *journals, *words, "--keys", "0.keys", status=status)
    if "loaded" in books:
        assert books.get("brought_forward_minor", 0) + books["loaded_minor"] == \
            sum(books[f"{name}_minor"] for name in SUMS)
        assert books["findings"] or books["unexplained_minor"] == 0
    return books


def owed(books):
    return {row["till"]: row["owed_minor"] for row in books["tills"] if row["owed_minor"]}


def cash(books):
    return {row["till"]: row["cash_minor"] for row in books["desks"] if row["cash_minor"]}


def found(books):
    return [(each["code"], each["serial"], each["till"]) for each in books["findings"]]


def sell(card, till, *words, status=0):
    return tool_json("wallet", *words, *at(till), "--serial", card.serial, status=status)


def set_up(card):
    tool("wallet", "setup", "--keys", "0.keys", "--serial", card.serial, env={"T104_PIN": PIN})
    return card


def issue_anew(card):
    card.set("purse=0", "purse=1")
    card.tap_again()
    tool("applets", "cleanup", "--yes", "--wait=20", "--serial", card.serial, env={"T104_PIN": PIN})
    set_up(card)
