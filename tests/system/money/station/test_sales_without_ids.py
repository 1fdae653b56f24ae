# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Sales at a station, where nobody names a file or an id."""

import json
import os
from pathlib import Path

import pytest
from canteen import as_printed, balance
from made_up_cap import purse_cap
from rig import BUILD, FAKETIME, error_of, pkcs11_tool, run, tool, tool_json, write_opensc_conf
from stations import at, carry, close, cut_off, open_canteen, owed, provision, refusal

pytestmark = pytest.mark.sim("--purse", "--cards", "3", "--readers", "1")


@pytest.fixture
def ada(card):
    return open_canteen(card)


def later(seconds, station, *words, status=0):
    return json.loads(run(*FAKETIME, "-f", f"{seconds:+}", BUILD / "t104-tool", "wallet", *words,
                          "--yes", "--json", "--station", station, status=status).stdout)


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
@pytest.mark.parametrize("station, kind, left", [
    ("bar", "pay", 4600), ("counter", "load", 5400), ("counter", "cash-out", 4600)])
def test_a_sale_that_is_typed_again_moves_money_once(ada, fault, station, kind, left):
    error = cut_off(ada, station, kind, "4", fault=fault)["error"]
    assert "type this command again" in error["hint"]
    said = at(station, "wallet", kind, "4", "--yes")
    assert balance(ada) == left
    assert any("this finishes" in each for each in said.get("warnings", [])) == (fault != "pull")
    at(station, "wallet", kind, "4", "--yes")
    books = close()
    assert (balance(ada), books["on_cards_minor"]) == (2 * left - 5000,) * 2
    assert books["refunds"] == []


@pytest.mark.parametrize("station, amount", [("bar", "3"), ("kitchen", "4")])
def test_another_amount_or_station_makes_another_sale(ada, station, amount):
    cut_off(ada, "bar", "pay", "4")
    at(station, "wallet", "pay", amount)
    books = close()
    assert (owed(books), books["refunds_due_minor"]) == ({station: int(amount) * 100}, 400)


@pytest.mark.parametrize("repaid_at", ["bar", "office"])
def test_a_sale_that_was_given_back_is_not_finished(ada, repaid_at):
    cut_off(ada, "bar", "pay", "4")
    at("kitchen", "wallet", "balance")
    carry("bar", "kitchen", "counter", "office")
    assert [at(repaid_at, "wallet", "repay")["amount_minor"] for _ in range(2)] == [400, 0]
    assert at("bar", "wallet", "repay")["amount_minor"] == 0 and balance(ada) == 5000
    at("bar", "wallet", "pay", "4")
    assert (balance(ada), owed(close())) == (4600, {"bar": 400})


@pytest.mark.parametrize("station, kind, left", [("bar", "pay", 600), ("counter", "load", 1400)])
def test_a_sale_of_an_earlier_purse_is_not_finished(ada, station, kind, left):
    cut_off(ada, station, kind, "4")
    at(station, "wallet", "balance")
    at("office", "wallet", "cash-out", "--yes")
    at("office", "applets", "delete", purse_cap(), "--yes")
    provision(ada, "--install", "purse.cap", "--load", "10")
    at(station, "wallet", kind, "4", "--yes")
    assert balance(ada) == left


@pytest.mark.plain_build
@pytest.mark.parametrize("seconds", [400, -400])
@pytest.mark.parametrize("command, left", [("repeat_command", 7000), ("new_command", 9000)])
def test_after_five_minutes_a_desk_asks_which_cash_it_is(ada, seconds, command, left):
    cut_off(ada, "counter", "load", "20")
    said = later(seconds, "counter", "load", "20", status=1)
    assert (said["error"]["code"], balance(ada)) == ("id-in-use", 7000)
    for _ in range(2):
        as_printed(said[command])
    assert balance(ada) == left


@pytest.mark.plain_build
def test_a_payment_is_finished_however_late(ada):
    cut_off(ada, "bar", "pay", "4")
    later(86400, "bar", "pay", "4")
    assert (balance(ada), owed(close())) == (4600, {"bar": 400})


def test_a_refund_is_of_this_cards_last_sale_here(ada):
    bob = ada.simulator.card(2)
    assert refusal("bar", "wallet", "refund", "--yes")["code"] == "no-such-sale"
    for station, amount in ("bar", "1"), ("bar", "2"), ("kitchen", "4"):
        at(station, "wallet", "pay", amount)
    provision(bob, "--load", "9")
    at("bar", "wallet", "pay", "8")
    ada.insert()
    assert refusal("bar", "wallet", "refund")["code"] == "not-confirmed"
    assert balance(ada) == 4300
    for _ in range(2):
        at("bar", "wallet", "refund", "--yes")
    at("counter", "wallet", "refund", "10", "--yes")
    assert (balance(ada), balance(bob), owed(close())) == (3500, 100, {"bar": 900, "kitchen": 400})


def test_the_status_shows_what_is_open_and_due(ada):
    def status():
        said = at("bar", "station", "status")
        return [[each["amount_minor"] for each in said[name]] for name in ("open", "refunds")]

    cut_off(ada, "bar", "pay", "4")
    assert status() == [[400], []]
    at("bar", "wallet", "balance")
    assert status() == [[], [400]]
    carry("bar", "counter", "office")
    office = at("office", "station", "status")
    assert [(each["station"], each["synced"]) for each in office["stations"]] == \
        [("bar", True), ("kitchen", False), ("counter", True)]
    assert [each["station"] for each in office["refunds"]] == ["bar"]
    at("bar", "wallet", "repay")
    assert status() == [[], []]


def test_the_module_finishes_a_sale_too(ada):
    cut_off(ada, "bar", "pay", "4")
    paid = [pkcs11_tool("--sign", "-m", "0x80104012", stdin="4", env={"T104_STATION": "bar"}).stdout
            for _ in range(2)]
    assert (paid, owed(close())) == (["46.00", "42.00"], {"bar": 800})


def test_each_way_to_name_a_station(ada, tmp_path):
    conf = write_opensc_conf(tmp_path, f'station = "{tmp_path}/kitchen";')
    tool("wallet", "pay", "1", env={"OPENSC_CONF": conf})
    tool("wallet", "pay", "2", env={"OPENSC_CONF": conf, "T104_STATION": "bar",
                                    "T104_JOURNAL": "left-behind.db"})
    tool("wallet", "pay", "4", "--station", "kitchen/", env={"T104_STATION": "bar"})
    assert owed(close()) == {"bar": 200, "kitchen": 500} and not Path("left-behind.db").exists()


def test_a_mistyped_station_makes_no_sale_and_no_file(ada):
    before = os.listdir()
    for name in "barr", "stick":
        assert error_of("wallet", "pay", "1", "--station", name) == "station"
        pkcs11_tool("--sign", "-m", "0x80104012", stdin="1", env={"T104_STATION": name}, status=1)
    assert (balance(ada), os.listdir(), os.listdir("stick")) == (5000, before, [])


def test_a_station_without_its_blocklist_sells_nothing_until_it_syncs(ada):
    Path("bar/blocklist.csv").unlink()
    assert refusal("bar", "wallet", "pay", "1")["code"] == "blocklist"
    carry("bar")
    assert tool_json("wallet", "pay", "1", "--station", "bar")["balance_minor"] == 4900
