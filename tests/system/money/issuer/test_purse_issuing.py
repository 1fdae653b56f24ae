# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Issuing a purse that cannot start, cannot register, or was installed anew."""

from pathlib import Path

import pytest
from canteen import COMMIT, at, balance, make_keys, tear
from rig import LOGIN, PIN, tool, tool_json
from terminal import REGISTER

ISSUE = ("provision", "--record", "box.csv", *at(0), "--load", "10", "--count", "1", "--wait=0")
SELECT, KM104 = "00A40400", "4B4D313034"

pytestmark = pytest.mark.sim("--factory", "--purse")


@pytest.fixture(autouse=True)
def keys(isolated):
    make_keys(1)


def reinstall(card, *lines):
    card.set("purse=0", "purse=1", *lines)


def assert_issued(card, hundredths=1000):
    assert (balance(card), card["tries"]) == (hundredths, "5")
    assert card.screen() == f"balance {hundredths / 100:.2f}"
    assert Path("box.csv").read_text().splitlines()[1:] == \
        [f"{card.serial},{card['public-key']},{card['pin']},issued"]


@pytest.mark.parametrize("step, words", [(3, "secp256k1"), (7, "too little RAM")])
def test_a_purse_that_cannot_start_says_why_and_keeps_the_pin(card, step, words):
    card.set(purse_failing_step=step)
    error = tool_json(*ISSUE, status=1)["cards"][0]["error"]
    assert error["code"] == "purse-cannot-start" and words in error["message"]
    assert (card.commands(LOGIN), card["pin"]) == ([], PIN)
    report = tool_json("doctor", status=1)
    assert {"name": "purse", "status": "fail", "detail": error["message"]} in report["checks"]
    assert "power button" not in report["error"]["hint"] and "readings" in report
    card.set(purse_failing_step=0)
    assert "version 2, blank" in tool("doctor").stdout
    tool(*ISSUE)
    assert_issued(card)


@pytest.mark.parametrize("answer, cause, advice", [("00", "container", "applets cleanup"),
                                                   ("02", "OpenAPI", "doctor")])
def test_the_advice_for_a_failed_registration_fits_its_cause(card, answer, cause, advice):
    card.fault(f"answer={answer}9000", match=f"80{REGISTER:02X}", times=2)
    error = tool_json(*ISSUE, status=1)["cards"][0]["error"]
    assert cause in error["message"] and advice in error["hint"]
    tool(*ISSUE)
    assert_issued(card)


@pytest.mark.parametrize("version", [1, 2])
def test_a_purse_that_was_installed_anew_is_issued_again(card, version):
    reinstall(card, f"purse-version={version}")
    tool(*ISSUE)
    pin = card["pin"]
    tool("wallet", "pay", 3, *at(1), "--id", "lunch")
    reinstall(card)
    result = tool_json(*ISSUE)
    assert result["issued"] == 1 and "issued again" in result["warnings"][0]
    assert tool_json(*ISSUE)["already_issued"] == 1
    assert_issued(card)
    tool("wallet", "pay", 4, *at(1))
    assert (card["pin"], balance(card)) == (pin, 600)
    audit = tool_json("audit", "--keys", "0.keys", "0.db", "1.db")
    assert (audit["loaded"], audit["findings"]) == (20, [])


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
def test_what_was_cut_off_in_the_life_before_is_not_in_the_way(card, fault):
    card.fault(fault, match=COMMIT)
    tool(*ISSUE, status=4)
    card.insert()
    reinstall(card)
    tool(*ISSUE)
    assert_issued(card)
    tear(card, fault, "wallet", "load", 5, *at(0))
    reinstall(card)
    tool(*ISSUE)
    assert_issued(card)


@pytest.mark.long
def test_issuing_again_is_cut_off_at_each_apdu_and_loads_once(card):
    tool(*ISSUE)
    reinstall(card)
    card.tap_again()
    card.commands()
    tool(*ISSUE)
    for position in range(1, len(card.commands()) + 1):
        reinstall(card)
        card.tap_again()
        card.fault("pull-after", at=position)
        tool(*ISSUE, status=None)
        assert card.count("faults") == position
        card.tap_again()
        tool(*ISSUE)
        assert_issued(card)


def test_one_wrong_answer_does_not_make_a_purse_blank(card):
    tool(*ISSUE)
    trace = card.do("trace").splitlines()
    select = next(line for line in trace if line.startswith(f"> {SELECT}") and KM104 not in line)
    card.tap_again()
    card.fault("answer=" + trace[trace.index(select) + 1][2:].replace(" ", ""), match=select[2:])
    assert tool_json(*ISSUE)["already_issued"] == 1
    assert card.count("faults") == 1
    assert_issued(card)


def test_a_card_that_loses_its_channel_beside_the_purse_gets_another(card):
    card.fault("reset", match=f"80{REGISTER:02X}")
    tool(*ISSUE)
    assert (card.count("faults"), card.count("agreements"), card["logged-in"]) == (1, 2, "0")
    assert_issued(card)


def test_the_cost_of_issuing(card):
    Path("0.keys").unlink()
    tool("issuer", "init", "0.keys")
    tool(*ISSUE, "--timeout", "2m")
    assert (len(card.commands()), card.count("agreements")) == (30, 1)
    assert_issued(card)
