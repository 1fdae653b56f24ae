# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What only the office does: closing, blocking, replacing, revoking, and making stations."""

import os
import shutil
from pathlib import Path

import pytest
from canteen import balance
from made_up_cap import purse_cap
from rig import error_of, exit_status, on_terminal, tool
from stations import (OTHERS, at, carry, close, cut_off, is_blocked, make_stations, open_canteen,
                      owed, provision, refusal)

pytestmark = pytest.mark.sim("--purse", "--cards", "3", "--readers", "1")


@pytest.fixture
def ada(card):
    return open_canteen(card)


@pytest.fixture
def spare(ada):
    at("bar", "wallet", "pay", "5")
    provision(ada.simulator.card(2))
    carry(*OTHERS, "office")
    return ada.simulator.card(2)


def replace(card, status=0):
    return at("office", "wallet", "replace", card.serial, "--yes", "--wait=0", status=status)


def test_two_months(ada):
    at("bar", "wallet", "pay", "3")
    carry("counter", "bar", "office")
    error = refusal("office", "station", "close")
    assert error["code"] == "not-synced" and error["message"].endswith("from: kitchen")
    first = close()
    at("kitchen", "wallet", "pay", "1")
    carry("office")
    assert refusal("office", "station", "close")["message"].endswith("bar, kitchen, counter")
    second = close()
    assert [(each["period"], owed(each), each["loaded_minor"]) for each in (first, second)] == \
        [(1, {"bar": 300}, 5000), (2, {"kitchen": 100}, 0)]
    assert sorted(os.listdir("office/statements")) == ["1.txt", "2.txt"]


def test_a_station_that_is_left_out_counts_later(ada):
    at("kitchen", "wallet", "pay", "1")
    carry("counter", "office")
    assert refusal("office", "station", "close", "--without", "kichen")["code"] == "station"
    assert owed(at("office", "station", "close", "--without", "bar,kitchen")) == {}
    assert owed(close()) == {"kitchen": 100}


def test_the_page_names_the_stations(ada):
    at("bar", "wallet", "pay", "3")
    at("office", "wallet", "load", "7")
    carry(*OTHERS, "office")
    rows = [line.split() for line in tool("audit", "--station", "office").stdout.splitlines()]
    for row in "bar 1 3.00 0.00 3.00", "office 1 7.00 0.00 7.00", "counter 1 50.00 0.00 50.00":
        assert row.split() in rows


@pytest.mark.parametrize("words", [
    "station close", "station add till cellar", "station revoke kitchen", "audit",
    "block 601A58F76BD8DEA7", "unblock 601A58F76BD8DEA7", "wallet replace 601A58F76BD8DEA7"])
def test_a_till_is_sent_to_the_office(words):
    make_stations()
    error = refusal("bar", *words.split())
    assert "bar is a till" in error["message"] and "office" in error["hint"]


def test_a_block_travels_with_the_stick_and_can_be_undone(ada):
    at("office", "block", ada.serial)
    assert [is_blocked(ada, each) for each in ("office", "bar")] == [True, False]
    carry("office", "bar")
    at("office", "station", "add", "till", "cellar")
    assert [is_blocked(ada, each) for each in ("bar", "kitchen", "cellar")] == [True, False, True]
    at("office", "unblock", ada.serial)
    carry("office", "bar")
    assert not is_blocked(ada, "bar")


def test_a_balance_moves_once(ada, spare):
    assert refusal("office", "wallet", "replace", ada.serial)["code"] == "not-confirmed"
    assert balance(spare) == 0 and ada.serial not in Path("office/blocklist.csv").read_text()
    assert [replace(ada)["amount_minor"] for _ in range(2)] == [4500, 0]
    third = ada.simulator.card(3)
    provision(third)
    assert (replace(ada)["amount_minor"], balance(spare), balance(third)) == (0, 4500, 0)
    books = close()
    assert (books["loaded_minor"], books["on_cards_minor"]) == (5000, 4500)
    assert replace(ada)["amount_minor"] == 0


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
def test_a_replacement_that_is_cut_off_goes_to_no_second_card(ada, spare, fault):
    cut_off(spare, "office", "replace", ada.serial, fault=fault)
    third = ada.simulator.card(3)
    provision(third)
    assert spare.serial in replace(ada, status=1)["error"]["message"]
    spare.insert()
    replace(ada)
    assert (balance(spare), balance(third), close()["on_cards_minor"]) == (4500, 0, 4500)


@pytest.mark.parametrize("then", ["unblocked", "replaced again"])
def test_a_replacement_that_is_taken_back_can_be_undone(ada, spare, then):
    replace(ada)
    at("office", "wallet", "refund", "--yes")
    third = ada.simulator.card(3)
    provision(third)
    if then == "unblocked":
        at("office", "unblock", ada.serial)
    else:
        replace(ada)
    carry("office", "bar")
    assert is_blocked(ada, "bar") == (then != "unblocked")
    assert (balance(third), close()["on_cards_minor"]) == (0 if then == "unblocked" else 4500, 4500)


def test_a_desk_that_moves_a_balance_is_named(ada, spare):
    at("office", "block", ada.serial)
    at("counter", "wallet", "load", "45", "--id", f"for-{ada.serial}")
    assert "counter, and not the office" in close()["warnings"][0]


def test_a_serial_that_no_journal_has_is_blocked_with_a_warning(ada):
    carry("counter", "office")
    assert "warnings" not in at("office", "block", ada.serial)
    assert "check that serial" in at("office", "block", "601A58F76BD8DEA7")["warnings"][0]
    assert "601A58F76BD8DEA7" in Path("office/blocklist.csv").read_text()


def test_a_station_that_knows_of_its_revocation_sells_no_more(ada):
    at("office", "station", "revoke", "counter")
    assert carry("office", "counter")["warnings"] == at("counter", "station")["warnings"] == \
        ["counter is revoked, and makes no further sale"]
    assert refusal("counter", "wallet", "load", "1")["code"] == "till-revoked"
    assert (balance(ada), close()["loaded_minor"]) == (5000, 5000)


def test_what_cannot_be_replaced(ada, spare):
    assert refusal("office", "wallet", "replace", "601A58F76BD8DEA7")["code"] == "station"
    ada.insert()
    replace(ada, status=2)
    assert balance(ada) == 4500 and not is_blocked(ada, "office")


def test_replacing_shows_the_amount_and_how_fresh_it_is(ada, spare):
    terminal = on_terminal("wallet", "replace", ada.serial, "--station", "office")
    terminal.expect(r"(?s)holds 45\.00.*bar: its journal was copied at.*move 45\.00")
    terminal.sendline("y")
    assert (exit_status(terminal), balance(spare)) == (0, 4500)


def test_only_issuing_anew_unblocks_a_replaced_card(ada, spare):
    replace(ada)
    assert refusal("office", "unblock", ada.serial)["code"] == "blocked-card"
    Path("office/blocklist.csv").write_text("serial\n")
    carry("office", "bar")
    assert is_blocked(ada, "bar")
    at("office", "applets", "delete", purse_cap(), "--yes")
    provision(ada, "--install", "purse.cap", "--load", "3")
    carry("office", "bar")
    at("bar", "wallet", "pay", "1")
    assert (balance(ada), close()["on_cards_minor"]) == (200, 4700)


def test_the_office_issues_no_blank_purse_that_it_has_not_installed(ada):
    ada.set("purse=0", "purse=1")
    assert "has not installed" in str(provision(ada, "--wait=1", status=1)["cards"])
    assert refusal("office", "wallet", "setup")["code"] == "station"
    assert refusal("office", "wallet", "balance")["code"] == "purse-not-issued"


def test_a_revocation_reaches_the_cards_through_a_desk(ada):
    at("office", "station", "revoke", "kitchen")
    carry("office", "counter")
    at("counter", "wallet", "load", "1")
    assert refusal("kitchen", "wallet", "pay", "1")["code"] == "till-revoked"
    assert at("office", "station", "add", "till", "cellar")["till"] == 3
    carry("counter", "bar", "cellar", "office")
    assert at("office", "station", "close")["loaded_minor"] == 5100
    assert "kitchen is revoked" in carry("kitchen")["warnings"][0]


def test_a_revocation_is_dated_back_and_never_forward(ada):
    at("kitchen", "wallet", "pay", "9")
    at("bar", "wallet", "pay", "1")
    at("office", "station", "revoke", "kitchen", "--since", "2020-01-01")
    assert "only ever moves back" in \
        at("office", "station", "revoke", "kitchen", "--since", "2021-01-01")["warnings"][0]
    books = close(status=1)
    assert (owed(books), books["refunds_due_minor"]) == ({"bar": 100}, 900)


@pytest.mark.parametrize("folder", ["bar", "elsewhere/bar", "elsewhere/office", "a,b", ".hidden",
                                    "x" * 65, "missing/cellar"])
def test_a_station_that_cannot_be_made_leaves_nothing(folder):
    make_stations()
    Path("elsewhere").mkdir()
    before = sorted(Path().rglob("*"))
    refusal("office", "station", "add", "till", folder)
    assert sorted(Path().rglob("*")) == before
    assert at("office", "station", "add", "till", "cellar")["till"] == 3


def test_the_office_is_never_overwritten_and_its_numbers_end():
    tool("station", "init", "office", "--tills", "1")
    keys = Path("office/keys").read_text()
    assert error_of("station", "init", "office") == "station"
    at("office", "station", "add", "till", "bar")
    assert "all have been used" in refusal("office", "station", "add", "till", "cellar")["message"]
    assert Path("office/keys").read_text() == keys


def test_a_restored_office_takes_over_and_waits(ada, spare):
    shutil.copytree("office", "backup")
    replace(ada)
    at("office", "station", "revoke", "kitchen")
    at("office", "station", "add", "till", "cellar")
    carry("cellar")
    close()
    carry("office", "bar")
    os.rename("office", "broken")
    os.rename("backup", "office")
    Path("new").mkdir()
    at("office", "block", "601A58F76BD8DEA7")
    assert "restored or copied" in carry("office", "bar", stick="new")["warnings"][0]
    assert is_blocked(ada, "bar")
    said = carry("office", stick="new")
    assert "restored or copied" in said["warnings"][0]
    assert [each["station"] for each in said["stations"] if each["revoked"]] == ["kitchen"]
    carry("bar", stick="new")
    assert is_blocked(ada, "office") and is_blocked(ada, "bar")
    assert "601A58F76BD8DEA7" in Path("bar/blocklist.csv").read_text()
    for words in "station close", "station add till attic", f"wallet replace {ada.serial}":
        error = refusal("office", *words.split())
        assert error["code"] == "office-behind" and "statements/1.txt" in error["message"]
    shutil.copytree("broken/statements", "office/statements")
    Path("office/behind.txt").unlink()
    assert at("office", "station", "add", "till", "attic")["till"] == 4
    spare.insert()
    assert (replace(ada)["amount_minor"], balance(spare)) == (0, 4500)
    carry("cellar", "attic")
    books = close(status=None)
    assert (books["period"], owed(books)) == (2, {})
