# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Desks, cashing out and refunds, through the tool and the module."""

import pytest
from canteen import at, balance, issue, make_keys, query, tear
from cryptoki import CK, rv_of
from rig import error_of, exit_status, on_terminal, tool, tool_json

pytestmark = pytest.mark.sim("--purse")


@pytest.fixture
def card(card):
    make_keys(2)
    for desk in 1, 2:
        tool("issuer", "desk", desk, "--keys", "0.keys", "--out", f"d{desk}.keys")
    return issue(card)


def sales(journal):
    return query(f"{journal}.db", "SELECT kind, amount, state FROM entry WHERE state != 'seen'")


def test_an_older_payment_is_refunded_in_part_and_only_once(card):
    for sale in "AB":
        tool("wallet", "pay", "5", "--id", sale, *at(1))
    assert error_of("wallet", "refund", "5.01", "--id", "A", *at(1)) == "not-refundable"
    assert tool("wallet", "refund", "2", "--id", "A", *at(1)).stdout == \
        "Refunded 2.00. Balance: 42.00\n"
    tool("wallet", "pay", "1", *at(1))
    assert tool_json("wallet", "refund", "2", "--id", "A", *at(1))["repeated"]
    for rest in ("3",), ():
        assert error_of("wallet", "refund", *rest, "--id", "A", *at(1)) == "not-refundable"
    assert error_of("wallet", "refund", "--id", "B", "--keys", "2.keys", "--journal", "1.db") == \
        "not-refundable"
    tool("wallet", "refund", "--id", "B", *at(1))
    assert balance(card) == 4600


def test_a_desk_takes_back_a_mistyped_load(card):
    tool("wallet", "load", "200", "--id", "T1", *at("d1"))
    tool("wallet", "pay", "60", *at(1))
    assert error_of("wallet", "refund", "--id", "T1", *at("d2")) == "no-such-sale"
    assert error_of("wallet", "refund", "--id", "T1", *at("d1")) == "insufficient-funds"
    assert tool_json("wallet", "refund", "180", "--id", "T1", *at("d1"))["kind"] == "load-refund"
    assert error_of("wallet", "load", "200", "--id", "T1", *at("d1")) == "id-in-use"
    assert balance(card) == 1000


def test_a_cash_out_asks_first_and_needs_a_desk(card):
    assert error_of("wallet", "cash-out", "--yes", *at(1)) == "not-issuer"
    tool("wallet", "cash-out", *at("d1"), status=1)
    for answer, status, left in ("n", 1, 5000), ("y", 0, 0):
        desk = on_terminal("wallet", "cash-out", "--id", "C1", *at("d1"))
        desk.expect("The balance is 50.00. Pay out 50.00?")
        desk.sendline(answer)
        assert (exit_status(desk), balance(card)) == (status, left)
    tool("wallet", "load", "7", *at("d1"))
    repeat = tool_json("wallet", "cash-out", "--id", "C1", *at("d1"))
    assert (repeat["repeated"], repeat["amount"], balance(card)) == (True, 50, 700)


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
@pytest.mark.parametrize("command, left", [("cash-out --yes --id C", 0),
                                           ("cash-out 4 --yes --id C", 5600),
                                           ("refund 3 --id T", 5700)])
def test_what_is_cut_off_at_a_desk_moves_once(card, fault, command, left):
    tool("wallet", "load", "10", "--id", "T", *at("d1"))
    tear(card, fault, "wallet", *command.split(), *at("d1"))
    for _ in range(2):
        tool("wallet", *command.split(), *at("d1"))
    assert balance(card) == left
    assert [state for _, _, state in sales("d1")].count("done") == 2


@pytest.mark.parametrize("fault, booked", [("pull", "d2"), ("pull-after", "d1")])
def test_a_cut_off_load_that_is_repeated_at_the_other_desk_lands_once(card, fault, booked):
    load = ("wallet", "load", "20", "--id", "T1")
    tear(card, fault, *load, *at("d1"))
    shown = {desk: tool(*load, *at(desk)) for desk in ("d2", "d1")}
    other = "d1" if booked == "d2" else "d2"
    assert f"by desk {booked[1]}" in shown[other].stdout and balance(card) == 7000
    assert [desk for desk in shown if "that desk's to take" in shown[desk].stderr] == [other]
    assert ("load", 2000, "done") in sales(booked) and ("load", 2000, "done") not in sales(other)


def test_the_module_at_a_desk_and_at_a_till(card, module, monkeypatch):
    def session(name):
        monkeypatch.setenv("T104_KEYS", f"{name}.keys")
        monkeypatch.setenv("T104_JOURNAL", f"{name}.db")
        module.restart()
        return module.open()

    till = session(1)
    assert [till.act("WALLET_PAY", f"5 {sale}") for sale in "AB"] == ["45.00", "40.00"]
    assert [till.act("WALLET_REFUND_PART", "2.50 A") for _ in range(2)] == ["42.50"] * 2
    assert rv_of(till.act, "WALLET_REFUND_PART", "2.50") == CK.R_DATA_INVALID
    assert rv_of(till.act, "WALLET_CASH_OUT", "1 C") == CK.R_T104_NOT_ISSUER
    desk = session("d1")
    assert rv_of(desk.act, "WALLET_CASH_OUT", "") == CK.R_DATA_INVALID
    assert [desk.act("WALLET_LOAD", "10 T"), desk.act("WALLET_REFUND", "T")] == ["52.50", "42.50"]
    assert [desk.act("WALLET_CASH_OUT", "40 C") for _ in range(2)] == ["2.50"] * 2
    assert sales("d1") == [("load", 1000, "done"), ("load-refund", 1000, "done"),
                           ("cash-out", 4000, "done")]
    assert balance(card) == 250


def test_the_vendors_wallet_gives_back_a_part_but_pays_nothing_out(simulate):
    card = simulate()
    card.set(balance=20)
    tool("wallet", "pay", "5", "--id", "A")
    tool("wallet", "refund", "2", "--id", "A")
    assert error_of("wallet", "cash-out", "--yes") == "needs-keys"
    assert card["balance"] == "17"
