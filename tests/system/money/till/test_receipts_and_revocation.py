# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What each till's journal keeps, its totals, and tills that have been revoked."""

import shutil

import pytest
from canteen import at, balance, issue, make_keys, query, tear
from rig import error_of, tool, tool_json

pytestmark = pytest.mark.sim("--purse")


@pytest.fixture
def card(card):
    make_keys(3)
    return issue(card)


def newest(card):
    return bytes.fromhex(card["purse-log-0"])


def receipts(till):
    return query(f"{till}.db", "SELECT state, receipt, seen, seen_later FROM entry")


def test_a_journal_keeps_its_own_receipts_and_the_newest_that_it_saw(card):
    load = newest(card)
    tool("wallet", "pay", "2.50", *at(1))
    first = newest(card)
    tool("wallet", "pay", "1", *at(2))
    second = newest(card)
    tool("wallet", "pay", "99", *at(1), status=1)
    assert receipts(0) == [("done", load, None, None)]
    assert receipts(1) == [("done", first, load, None), ("refused", None, second, None)]
    assert receipts(2) == [("done", second, first, None)]


@pytest.mark.parametrize("fault, state", [("pull", "not-moved"), ("pull-after", "done")])
def test_an_open_sale_is_settled_before_the_till_starts_another(card, fault, state):
    load = newest(card)
    tear(card, fault, "wallet", "pay", "2.50", "--id", "A1", *at(1))
    torn = newest(card) if state == "done" else None
    assert receipts(1) == [("open", None, load, None)]
    tool("wallet", "pay", "1", *at(2))
    between = newest(card)
    result = tool_json("wallet", "pay", "4", "--id", "A2", *at(1))
    assert [(entry["id"], entry["state"]) for entry in result["settled"]] == [("A1", state)]
    assert [row for row in receipts(1) if row[0] != "seen"] == \
        [(state, torn, load, between), ("done", newest(card), between, None)]
    assert balance(card) == (4250 if torn else 4500)


def test_totals_by_till(card):
    def wallet(till, *words, **options):
        tool("wallet", *words, "--keys", f"{till}.keys", "--journal", "0.db", **options)

    wallet(2, "pay", "0.10")
    wallet(2, "pay", "0.20", "--id", "A1")
    wallet(2, "refund", "--id", "A1")
    wallet(1, "pay", "3")
    wallet(1, "pay", "99", status=1)
    tear(card, "pull", "wallet", "pay", "1.25", "--keys", "3.keys", "--journal", "0.db")
    totals = tool_json("journal", "totals", "--journal", "0.db")
    keys = ("till", "paid_minor", "paid_count", "refunded_minor", "loaded_minor", "open_minor")
    assert [[row[key] for key in keys] for row in totals["tills"]] == [
        [0, 0, 0, 0, 5000, 0], [1, 300, 1, 0, 0, 0], [2, 30, 2, 20, 0, 0], [3, 0, 0, 0, 0, 125]]
    assert (totals["paid"], totals["tills"][2]["paid"], totals["open_count"]) == (3.3, 0.3, 1)
    rows = [line.split() for line in tool("journal", "totals", *at(0)[2:]).stdout.splitlines()]
    assert ["2", "0.30", "0.20", "0.00", "0.00", "0.00"] in rows
    later = tool_json("journal", "totals", "--journal", "0.db", "--since", "2100-01-01")
    assert [(row["till"], row["open_minor"]) for row in later["tills"]] == [(3, 125)]


def test_the_vendors_wallet_has_a_row_of_its_own(simulate):
    card = simulate()
    assert tool_json("journal", "totals")["tills"] == []
    tool("wallet", "load", "7", "--journal", "0.db")
    card.set("purse=1", "container-0=")
    make_keys(1)
    issue(card, "2.50")
    totals = tool_json("journal", "totals", "--journal", "0.db")
    assert [(row["till"], row["loaded_minor"]) for row in totals["tills"]] == [(0, 250),
                                                                               (None, 700)]


@pytest.mark.sim("--purse", "--cards", "2")
def test_each_card_refuses_a_revoked_till_from_its_next_load_on(card):
    other = issue(card.simulator.card(2))
    shutil.copy("0.keys", "older.keys")
    tool("issuer", "revoke", "1", "--keys", "0.keys")
    for each in card, other:
        this = ("--serial", each.serial)
        tool("wallet", "pay", "1", "--id", each.serial, *at(1), *this)
        tool("wallet", "load", "2", *at(0), *this)
        assert error_of("wallet", "pay", "1", *at(1), *this) == "till-revoked"
        tool("wallet", "load", "3", "--keys", "older.keys", "--journal", "0.db", *this)
        assert error_of("wallet", "pay", "1", *at(1), *this) == "till-revoked"
        assert error_of("wallet", "refund", "--id", each.serial, *at(1), *this) == "till-revoked"
        tool("wallet", "pay", "0.50", *at(2), *this)
        assert (balance(each), each["purse-revoked"]) == (5350, "1")


@pytest.mark.parametrize("fault, state", [("pull", "not-moved"), ("pull-after", "done")])
def test_a_revoked_till_can_still_settle(card, fault, state):
    tear(card, fault, "wallet", "pay", "2.50", *at(1))
    tool("issuer", "revoke", "1", "--keys", "0.keys")
    tool("wallet", "load", "10", *at(0))
    [settled] = tool_json("journal", "settle", *at(1))["settled"]
    assert settled["state"] == state
    assert (balance(card), card["purse-revoked"]) == (5750 if state == "done" else 6000, "1")


def test_another_tills_payment_is_no_result_in_a_shared_journal(card):
    sale = ("wallet", "pay", "5", "--id", "1", "--journal", "1.db", "--keys")
    tool(*sale, "1.keys")
    assert error_of(*sale, "2.keys") == "id-in-use" and balance(card) == 4500


@pytest.mark.sim("--purse", "--cards", "2")
def test_the_wrong_card_for_an_open_sale_does_not_invite_a_new_id(card):
    sale = ("wallet", "pay", "5", "--id", "A", *at(1), "--serial")
    other = issue(card.simulator.card(2))
    tear(card, "pull-after", *sale, card.serial)
    assert "still open" in tool_json(*sale, other.serial, status=1)["error"]["hint"]
    assert (balance(card), balance(other)) == (4500, 5000)
