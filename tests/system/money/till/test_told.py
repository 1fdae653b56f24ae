# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 7: "paid" is said only once the journal has it, and what was said stays true."""

import json
from pathlib import Path

import pytest
from books import audit, owed, sell
from canteen import COMMIT, DESK_1, as_printed, at, balance, issue, make_keys, query, tear
from cryptoki import CK, rv_of
from rig import BUILD, DISK, error_of, run, start, tool, tool_json

pytestmark = pytest.mark.sim("--purse")


@pytest.fixture
def card(card):
    make_keys(1, (DESK_1,))
    sell(issue(card), 1, "pay", "1")
    return card


def with_room_for(writes, *words):
    result = run("env", f"LD_PRELOAD={DISK}", f"DISK_FULL_AFTER={writes}", BUILD / "t104-tool",
                 *words, "--json", status=None)
    return result.returncode, json.loads(result.stdout)


@pytest.mark.plain_build
def test_a_sale_whose_result_meets_a_full_disk_is_unknown_until_it_is_repeated(card):
    sale = ("wallet", "pay", "5", "--id", "A", *at(1))
    assert [with_room_for(writes, *sale)[0] for writes in (0, 1, 0, 1)] == [1, 4, 4, 4]
    assert (balance(card), owed(audit()), audit()["refunds_due"]) == (4400, {1: 100}, 5)
    assert with_room_for(1, *sale)[0] == 0
    assert (balance(card), owed(audit()), audit()["refunds_due"]) == (4400, {1: 600}, 0)


@pytest.mark.sim("--purse", "--delay", "40")
def test_a_program_that_settles_meanwhile_makes_no_refund_of_a_sale(card):
    for number in range(6):
        sale = start(BUILD / "t104-tool", "wallet", "pay", "1", "--id", number, *at(1))
        while sale.poll() is None:
            assert "refund_due" not in str(tool_json("journal", "settle", *at(1))["settled"])
        assert sale.communicate()[0].startswith("Paid")
    assert owed(audit()) == {1: 700}


def test_the_printed_command_settles_a_sale_without_an_id(card):
    card.fault("pull-after", match=COMMIT)
    hint = tool_json("wallet", "pay", "3", *at(1), "--wait=0", status=4)["error"]["hint"]
    card.insert()
    as_printed(hint.split("run: ")[1] + " --wait=20")
    assert query("1.db", "SELECT reason FROM entry WHERE amount = 300") == [("refund-due",)]


def test_a_module_without_a_journal_gives_back_nothing_twice(card, module, monkeypatch):
    monkeypatch.setenv("T104_KEYS", "1.keys")
    module.restart()
    session = module.open()
    session.act("WALLET_PAY", "5 C")
    sell(card, 0, "load", "5", "--id", f"refund-{card.serial}-3")
    assert rv_of(session.act, "WALLET_REFUND", "C") == CK.R_T104_NOT_REFUNDABLE
    assert balance(card) == 4900


def test_a_cash_out_that_is_due_is_given_back_once(card):
    tear(card, "pull-after", "wallet", "cash-out", "5", "--yes", *at(DESK_1))
    sell(card, 0, "load", "5", "--id", f"refund-{card.serial}-3")
    again = sell(card, DESK_1, "load", "5", "--id", f"refund-{card.serial}-3-2", status=1)
    assert (again["error"]["code"], balance(card)) == ("not-refundable", 4900)


@pytest.mark.parametrize("forged", [{"purse_balance": 500000}, {"purse_ceiling": 2000}])
def test_no_cash_is_paid_for_a_balance_that_no_receipts_explain(card, forged):
    card.set(**forged)
    assert error_of("wallet", "cash-out", "--yes", *at(DESK_1)) == "not-genuine"
    assert card["purse-counter"] == "2"


def test_a_balance_that_a_refund_took_over_the_ceiling_is_paid_out(card):
    sell(card, 1, "pay", "9", "--id", "A")
    card.set(purse_ceiling=4000)
    sell(card, 1, "refund", "--id", "A")
    assert sell(card, DESK_1, "cash-out", "--yes")["amount"] == 49


def test_the_last_receipt_is_kept_for_the_whole_balance(card):
    newest = card["purse-log-0"]
    card.set(purse_counter=65534, purse_log_0=f"{newest[:24]}FFFE{newest[28:]}")
    assert error_of("wallet", "cash-out", "10", "--yes", *at(0)) == "purse-full"
    sell(card, 0, "cash-out", "--yes")
    assert balance(card) == 0


def test_a_blocked_card_gets_no_opening_load(simulate):
    card = simulate("--purse")
    make_keys(1)
    Path("lost.csv").write_text(card.serial)
    tool("provision", "--record", "box.csv", "--load", "50", "--count", "1", "--wait=3", *at(0),
         env={"T104_BLOCKLIST": "lost.csv"}, status=1)
    assert (card["purse-counter"], balance(card)) == ("0", 0)
