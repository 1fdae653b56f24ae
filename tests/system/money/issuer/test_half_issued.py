# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A card that left the desk half issued, and what may have happened to it before it came back."""

from pathlib import Path

import pytest
from rig import PIN, TRANSFER, pair, tool, tool_json

ISSUE = ("provision", "--record", "box.csv", "--count", "1", "--wait=0")
ORDER = ("--timeout", "10m", "--load", "25")
LOAD = "00030100070019"  # of 25
RECORDED = "4815162342"
# The vendor's log has local time, so a zone a few minutes ahead is a later moment.
NOW, LATER = {"TZ": "DESK-0:00"}, {"TZ": "DESK-0:02"}

pytestmark = pytest.mark.sim("--factory", "--cards", "2", "--readers", "1")


def cut_off(card, fault, match, **env):
    card.fault(fault, match=match)
    tool(*ISSUE, *ORDER, status=4, env={**NOW, **env})
    card.insert()


def state():
    return Path("box.csv").read_text().splitlines()[1].split(",")[3]


@pytest.mark.parametrize("order", [(), ("--timeout", "never", "--load", "900")])
@pytest.mark.parametrize("fault, match", [("pull", "84D201"), ("pull-after", "84D201"),
                                          ("pull", "84D202"), ("pull", LOAD), ("pull-after", LOAD)])
def test_it_keeps_the_order_that_it_was_started_under(card, fault, match, order):
    cut_off(card, fault, match)
    assert "keeps the order" in tool(*ISSUE, *order).stderr
    assert (card["timeout"], card["log"], card["tries"], state()) == ("600", ["+25"], "5", "issued")


def test_it_keeps_its_first_pin(card):
    card.set(pin="100% ours")
    cut_off(card, "pull", "84D201", T104_PIN="100% ours")
    tool(*ISSUE, *ORDER)
    assert card["tries"] == "5" and f",{card['pin']},issued" in Path("box.csv").read_text()


def test_it_is_finished_behind_a_later_card_that_is_paired(card):
    later = card.simulator.card(2)
    cut_off(card, "pull", "84D201")
    later.insert()
    tool(*ISSUE)
    pair(later)
    card.insert()
    tool(*ISSUE)
    assert [line.split(",")[2:] for line in Path("box.csv").read_text().splitlines()[1:]] == \
        [[card["pin"], "issued"], [later["pin"], "issued"]]
    assert (card["log"], later["log"]) == (["+25"], [])


@pytest.mark.parametrize("top_up", [25, 10])
@pytest.mark.parametrize("fault", ["pull", "pull-after"])
def test_the_holders_top_up_is_not_taken_for_the_opening_load(card, fault, top_up):
    cut_off(card, fault, LOAD)
    tool("wallet", "load", top_up, env=LATER)
    tool("wallet", "pay", 3, env=LATER)
    assert tool_json(*ISSUE, *ORDER, env=LATER)["issued"] == 1
    assert (card.count("balance"), state()) == (25 + top_up - 3, "issued")


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
def test_an_opening_load_that_the_log_cannot_show(card, fault):
    cut_off(card, fault, LOAD)
    tool("wallet", "clear-log", "--yes", env=LATER)
    card.commands()
    result = tool_json(*ISSUE, *ORDER, status=4, env=LATER)
    error = result["cards"][0]["error"]
    assert (result["unfinished"], error["code"], state()) == (0, "outcome-unknown", "load-unknown")
    assert "No later tap" in error["hint"] and "wallet load" in error["hint"]
    assert "not known whether its opening load arrived" in tool(*ISSUE, *ORDER).stderr
    tool("pin", "verify", "--record", "box.csv")
    assert card.commands(TRANSFER) == []


def write_record_of_0_1(card, state):
    Path("box.csv").write_text(
        f"serial,public_key,pin,state\n{card.serial},{card['public-key']},{RECORDED},{state}\n")


@pytest.mark.parametrize("left_in, pin, before, after", [
    ("pending", PIN, [], ["+25"]), ("pending", RECORDED, [], ["+25"]),
    ("pin-set", RECORDED, [], ["+25"]),
    ("loading 40 0 0", RECORDED, [], ["+40"]), ("loading 40 0 0", RECORDED, [40], ["+40"]),
    ("loading 40 0 0", RECORDED, [7], ["+7", "+40"]),
    ("issued", RECORDED, [], [])])
def test_a_record_of_version_0_1_in_each_state(card, left_in, pin, before, after):
    if left_in.startswith("loading"):
        tool("wallet", "setup", env={"T104_PIN": PIN})
    for amount in before:
        tool("wallet", "load", amount)
    card.set(pin=pin)
    write_record_of_0_1(card, left_in)
    tool(*ISSUE, *ORDER)
    assert (card["pin"], card["tries"], card["log"], state()) == (RECORDED, "5", after, "issued")
    assert f"pin={RECORDED} state=issued" in Path("box.csv.pins").read_text()


def test_a_pending_card_of_version_0_1_whose_first_pin_was_not_given(card):
    card.set(pin="not factory")
    write_record_of_0_1(card, "pending")
    for _ in range(3):
        tool(*ISSUE, status=1)
        assert card["tries"] == "3"
    tool(*ISSUE, env={"T104_PIN": "not factory"})
    assert (card["pin"], card["tries"], state()) == (RECORDED, "5", "issued")
