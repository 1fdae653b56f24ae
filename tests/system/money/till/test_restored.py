# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A till whose journal was put back from last night's backup."""

import shutil

import pytest
from canteen import at, balance, issue, make_keys, query
from rig import error_of, tool, tool_json

pytestmark = pytest.mark.sim("--purse")


@pytest.fixture
def card(card):
    make_keys(2)
    issue(card)
    tool("wallet", "pay", "1", "--id", "yesterday", *at(1))
    shutil.copy("1.db", "backup.db")
    for sale, price in ("A", "2"), ("B", "3"), ("C", "4"):
        tool("wallet", "pay", price, "--id", sale, *at(1))
    tool("wallet", "refund", "--id", "B", *at(1))
    tool("wallet", "pay", "5", *at(2))
    shutil.copy("backup.db", "1.db")
    card.commands()
    return card


def kept():
    return [counter & 0xFFFF for counter, in
            query("1.db", "SELECT counter FROM entry WHERE state = 'seen'")]


@pytest.mark.parametrize("command, status", [("pay 0.50", 0), ("pay 99", 1), ("balance", 0),
                                             ("log", 0)])
def test_the_next_tap_brings_every_receipt_back_once(card, command, status):
    tool("wallet", *command.split(), *at(1), status=status)
    assert kept() == [1, 3, 4, 5, 6, 7]
    tool("wallet", "log", *at(1))
    card.commands()
    tool("wallet", "pay", "1", *at(1))
    assert kept() == [1, 3, 4, 5, 6, 7] and card.commands("8032") == []


def test_the_tills_last_receipt_is_kept_after_it_has_left_the_log(card):
    for _ in range(32):
        tool("wallet", "pay", "0.01", *at(2))
    tool("wallet", "pay", "1", *at(1))
    assert sorted(kept()) == [6, *range(8, 40)]


def test_the_lost_sales_are_neither_charged_nor_refunded_twice(card):
    assert tool_json("wallet", "pay", "2", "--id", "A", *at(1))["repeated"]
    assert error_of("wallet", "pay", "3", "--id", "B", *at(1)) == "id-in-use"
    tool("wallet", "pay", "1", *at(1))
    assert tool_json("wallet", "refund", "--id", "B", *at(1))["repeated"]
    assert balance(card) == 3700
    tool("wallet", "refund", "--id", "C", *at(1))
    assert balance(card) == 4100


def test_a_lost_sale_is_not_called_unpaid_because_the_card_is_empty_by_now(card):
    tool("wallet", "pay", "37", *at(2))
    assert tool_json("wallet", "pay", "2", "--id", "A", *at(1))["repeated"]
    assert balance(card) == 100


def test_a_card_that_leaves_while_its_log_is_read_pays_nothing(card):
    card.fault("pull", match="8032", at=2)
    tool("wallet", "pay", "1", *at(1), status=3)
    assert kept() == [] and balance(card) == 3800
