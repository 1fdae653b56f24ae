# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 7, for a card that went to another till between a cut-off transfer and the next tap."""

import time

import pytest
from rig import BUILD, TRANSFER, start, tool, wait_until

# The vendor's log has local time, so a zone a few minutes ahead is a till at a later moment.
NOW, LATER = {"TZ": "TILL-0:00"}, {"TZ": "TILL-0:02"}
PAID, NOTHING_MOVED, UNKNOWN = 0, 1, 4

pytestmark = pytest.mark.sim("--readers", "2")


def cut_off(card, fault, meanwhile, when=LATER, command="pay 5"):
    """The exit status of a command whose card does these things on reader 2 and comes back."""
    card.fault(fault, match={"pay": "000302", "loa": "000301", "res": "00030F"}[command[:3]])
    till = start(BUILD / "t104-tool", "wallet", *command.split(), "--yes", "--reader", "0",
                 "--wait=60", env=NOW)
    wait_until(lambda: card["present"] == "0")
    card.do("insert", "--reader", "2")
    for other in meanwhile:
        tool("wallet", *other.split(), "--yes", "--reader", "1", "--wait=20",
             env={**when, "T104_JOURNAL": "other-till.db"})
    card.pull()
    card.commands()
    balance = card["balance"]
    card.do("insert", "--reader", "1")
    till.communicate()
    assert card.commands(TRANSFER) == [] and card["balance"] == balance
    return till.returncode


@pytest.mark.parametrize("entries", [0, 3, 97])
@pytest.mark.parametrize("meanwhile", [["pay 5"], ["load 5"], ["pay 2", "load 2"], ["reset"]])
@pytest.mark.parametrize("fault, status", [("pull", NOTHING_MOVED), ("pull-after", PAID)])
def test_the_log_decides(card, entries, meanwhile, fault, status):
    card.set(balance=20)
    card.fill_log(entries)
    assert cut_off(card, fault, meanwhile) == status


@pytest.mark.parametrize("command", ["load 5", "reset"])
@pytest.mark.parametrize("fault, status", [("pull", NOTHING_MOVED), ("pull-after", PAID)])
def test_the_same_for_a_load_or_a_reset(card, command, fault, status):
    card.set(balance=20)
    assert cut_off(card, fault, [command], command=command) == status


@pytest.mark.parametrize("fault, meanwhile, status", [
    ("pull", [], NOTHING_MOVED),
    ("pull-after", [], PAID),
    ("pull-after", ["pay 5", "load 1"], PAID),
    # These two leave the very same card.
    ("pull", ["pay 5"], UNKNOWN),
    ("pull-after", ["clear-log"], UNKNOWN)])
def test_a_full_log(card, fault, meanwhile, status):
    card.set(balance=20)
    card.fill_log(100)
    assert cut_off(card, fault, meanwhile) == status


def test_a_reset_does_not_make_another_tills_wipe_ours(card):
    card.set(balance=20)
    card.fill_log(100)
    assert cut_off(card, "pull", ["pay 2", "reset"], NOW) == UNKNOWN


@pytest.mark.parametrize("when", [NOW, LATER])
@pytest.mark.parametrize("entries, meanwhile", [(1, ["load 5", "clear-log"]),
                                                (2, ["clear-log", "load 5"])])
def test_a_log_wiped_in_between_never_says_that_nothing_moved(card, entries, meanwhile, when):
    card.set(balance=20)
    card.fill_log(entries)
    assert cut_off(card, "pull-after", meanwhile, when) == UNKNOWN
    assert (card["balance"], len(card["log"])) == ("20", entries)


@pytest.mark.parametrize("fault, status", [("pull", NOTHING_MOVED), ("pull-after", PAID)])
def test_an_older_wipe_is_no_obstacle(card, fault, status):
    card.set(balance=20)
    tool("wallet", "clear-log", "--yes", env={"TZ": "TILL+0:02"})
    assert cut_off(card, fault, ["pay 5"]) == status


def test_one_damaged_entry_decides_nothing(card):
    card.set(balance=20)
    card.fault("pull-after", match="000302")
    till = start(BUILD / "t104-tool", "wallet", "pay", "5", "--wait=1")
    wait_until(lambda: card["present"] == "0")
    another_time = f"0201011A00{(time.localtime().tm_min + 30) % 60:02X}2D35"
    card.fault(f"answer={another_time}9000", match="00030401")
    card.insert()
    till.communicate()
    assert till.returncode in (PAID, UNKNOWN) and card["balance"] == "15"
