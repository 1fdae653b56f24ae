# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A sale that was cut off after the card had paid, and the commands that the till prints for it."""

import re

import pytest
from canteen import as_printed, at, balance, issue, make_keys, query, tear
from rig import error_of, tool, tool_json

pytestmark = pytest.mark.sim("--purse")
TILL = ("--keys", "1.keys", "--journal", "till's journal.db")


@pytest.fixture
def card(card):
    make_keys(1)
    return issue(card)


def skip_and_sell_again(card, *name):
    """Gives the commands that say that the goods were handed over, and that refund the sale."""
    tear(card, "pull-after", "wallet", "pay", "3", *name, *TILL)
    told = tool("wallet", "pay", "3", "--id", "second", *TILL).stderr
    assert "3.00 is due to the customer" in told and balance(card) == 4400
    return re.findall(r"^ +(t104-tool .*)", told, re.M)


def books():
    audit = tool_json("audit", "0.db", TILL[3], "--keys", "0.keys")
    return audit["owed_minor"], audit["refunds_due_minor"]


@pytest.mark.parametrize("name", [("--id=-it's $HOME",), ()], ids=["named", "unnamed"])
@pytest.mark.parametrize("choice, owed", [(0, 600), (1, 300)], ids=["handed-over", "refunded"])
def test_it_stays_due_until_one_of_the_printed_commands_is_run(card, name, choice, owed):
    commands = skip_and_sell_again(card, *name)
    tool("wallet", "balance", *TILL)
    assert books() == (300, 300)
    for _ in range(2):
        as_printed(commands[choice])
    assert books() == (owed, 0) and balance(card) == 5000 - owed


def test_a_repeat_at_once_makes_nothing_due(card):
    tear(card, "pull-after", "wallet", "pay", "3", "--id", "A", *TILL)
    assert "due" not in tool("wallet", "pay", "3", "--id", "A", *TILL).stderr
    assert books() == (300, 0)


@pytest.mark.parametrize("first", ["till", "desk"])
def test_it_is_not_given_back_both_ways(card, first):
    ways = {"till": skip_and_sell_again(card, "--id", "A")[1],
            "desk": f"t104-tool wallet load 3 --id refund-{card.serial}-2 " + " ".join(at(0))}
    for _ in range(2):
        as_printed(ways[first])
    del ways[first]
    as_printed(*ways.values(), status=1)
    assert balance(card) == 4700 and books() == (300, 0)


def test_a_cash_out_is_due_until_the_cash_is_handed_over(card):
    tear(card, "pull-after", "wallet", "cash-out", "--yes", *at(0))
    [settled] = tool_json("journal", "settle", *at(0))["settled"]
    assert (settled["state"], settled["reason"], settled["refund_due"]) == ("done", None, True)
    assert "done before" in as_printed(settled["repeat_command"])
    assert query("0.db", "SELECT reason FROM entry WHERE kind = 'cash-out'") == [("handed-over",)]


def test_the_vendors_wallet_gets_its_refund_too(simulate):
    card = simulate()
    card.set(balance=20)
    card.fault("pull-after", match="000302")
    assert error_of("wallet", "pay", "5", "--wait=0", status=4) == "outcome-unknown"
    card.insert()
    [settled] = tool_json("wallet", "balance", "--wait=20")["settled"]
    as_printed(settled["refund_command"])
    assert card["balance"] == "20"
