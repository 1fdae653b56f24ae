# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Desks, cash-outs, part refunds and purses that were issued anew, in the books."""

import pytest
from books import audit, cash, issue_anew, owed, sell
from canteen import DESK_1, DESK_2, at, balance, issue, make_keys, tear
from rig import tool, tool_json

pytestmark = pytest.mark.sim("--purse")


@pytest.fixture
def card(card):
    make_keys(1, (DESK_1, DESK_2))
    return issue(card)


def test_each_desk_has_its_own_cash(card):
    sell(card, DESK_1, "load", "200", "--id", "slip")
    sell(card, DESK_1, "refund", "180", "--id", "slip")
    sell(card, 1, "pay", "10", "--id", "meal")
    sell(card, 1, "pay", "1")
    sell(card, 1, "refund", "4", "--id", "meal")
    sell(card, DESK_2, "cash-out", "13", "--yes")
    books = audit()
    assert (owed(books), cash(books)) == ({1: 700}, {0: 5000, DESK_1: 2000, DESK_2: -1300})
    assert (books["loaded"], books["cashed_out"]) == (70, 13)
    assert books["on_cards_minor"] == balance(card)
    assert [row["desk"] for row in books["desks"]] == [0, 1, 2]
    totals = tool_json("journal", "totals", *at(DESK_1)[2:])
    assert (totals["loaded"], totals["load_refunded"], totals["tills"][0]["desk"]) == (200, 180, 1)
    assert tool_json("journal", "totals", *at(DESK_2)[2:])["cashed_out"] == 13
    assert ",cash-out,13.00,done," in tool("journal", "export", *at(DESK_2)[2:]).stdout
    assert "load-refund" in tool("journal", "list", *at(DESK_1)[2:]).stdout


def test_a_cash_out_that_was_cut_off_paid_no_cash(card):
    tear(card, "pull-after", "wallet", "cash-out", "20", "--yes", *at(DESK_1))
    sell(card, 1, "pay", "1")
    assert (audit()["cashed_out"], audit()["refunds_due"]) == (0, 20)


def test_a_purse_that_was_issued_anew_is_a_new_account(card):
    sell(card, 1, "pay", "10")
    issue_anew(card)
    sell(card, 0, "load", "5")
    sell(card, 1, "pay", "2")
    assert (audit()["on_cards"], audit()["cards"], owed(audit())) == (43, 1, {1: 1200})
