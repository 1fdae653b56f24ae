# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 7, through the module."""

import re
import time

import pytest
from cryptoki import CK, rv_of, template
from rig import TRANSFER, WALLET_AID


def test_the_slots_and_the_log(card, session):
    minutes = [time.strftime("%Y-%m-%dT%H:%M")]
    assert session.read("wallet-log") == ""
    assert (session.act("WALLET_LOAD", " 125\r\n"), session.act("WALLET_PAY", 7)) == ("125", "118")
    minutes.append(time.strftime("%Y-%m-%dT%H:%M"))
    assert [session.read(f"wallet-{name}") for name in ("balance", "payment", "loaded")] == \
        ["118", "7", "125"]
    lines = [line.split(" ") for line in session.read("wallet-log").split("\n")]
    assert [text for _, text in lines] == ["+125", "-7"] and lines[0][0] in minutes
    assert (session.act("WALLET_RESET", "yes\n"), card["balance"]) == ("ok", "0")
    assert session.act("WALLET_CLEAR_LOG", "yes") == "ok"
    assert re.fullmatch(r"\S+ Log has been cleared\.", session.read("wallet-log"))
    assert card["agreements"] == "0"


def test_250_payments_across_two_log_wipes(card, session):
    balance = 1000
    session.act("WALLET_LOAD", balance)
    for payment in range(250):
        amount = payment % 5 + 1
        balance -= amount
        assert session.act("WALLET_PAY", amount) == card["balance"] == str(balance)
    assert card.do("trace").count("< 6F66") == 2 and len(card.commands("000302")) == 250


@pytest.mark.parametrize("name, text, balance", [
    ("WALLET_LOAD", 5, "15"), ("WALLET_PAY", 5, "5"), ("WALLET_RESET", "yes", "0")])
def test_the_error_at_a_full_log_is_not_passed_on(card, session, name, text, balance):
    card.fill_log(100)
    card.set(balance=10)
    session.act(name, text)
    assert (card["balance"], len(card.commands(TRANSFER))) == (balance, 1)


@pytest.mark.parametrize("name, texts", [
    *[(name, ["0", "-3", "1.5", "1001", "4294967299", "3 3", "", " ", "+3", "0x10", "1e2", "3\0",
              "٣", "18446744073709551619"]) for name in ("WALLET_LOAD", "WALLET_PAY")],
    *[(name, ["", "y", "no", "yes please"])
      for name in ("WALLET_RESET", "WALLET_CLEAR_LOG", "WALLET_REGISTER", "CLEANUP")],
    ("SET_TIMEOUT", ["0", "9", "65535", "65546", "-1", "", "soon"]),
    ("GRANT", ["", "A0000001", "A00000000", "A0" * 17, "not hex at"]),
    ("PAIR", ["", "1234567", "abcdef"])])
def test_bad_input_is_refused_before_anything_is_sent(card, session, name, texts):
    session.login()
    card.commands()
    assert {rv_of(session.act, name, text) for text in texts} == {CK.R_DATA_INVALID}
    assert card.commands() == []


@pytest.mark.sim("--factory")
def test_each_refusal_has_its_own_code(card, session):
    def refusals():
        return {rv_of(session.act, "WALLET_LOAD", 5), rv_of(session.act, "WALLET_PAY", 5),
                rv_of(session.read, "wallet-balance")}

    assert refusals() == {CK.R_T104_WALLET_NOT_SET_UP}
    assert rv_of(session.login().act, "GRANT", WALLET_AID) == CK.R_T104_NO_CONTAINER
    session.act("WALLET_REGISTER", "yes")
    assert refusals() == {CK.R_T104_WALLET_NOT_GRANTED}
    session.act("GRANT", WALLET_AID)
    assert rv_of(session.act, "WALLET_PAY", 5) == CK.R_T104_INSUFFICIENT_FUNDS
    card.set(balance=996)
    assert rv_of(session.act, "WALLET_LOAD", 5) == CK.R_T104_OVER_CEILING
    card.set(payment="1.50")
    assert rv_of(session.act, "WALLET_PAY", 5) == CK.R_T104_DECIMAL_SLOT
    assert (card["balance"], card["log"]) == ("996", [])
    for decimal in ("12.50", "999999.99"):
        card.set(balance=decimal)
        assert refusals() == {CK.R_T104_DECIMAL_SLOT}
    assert (session.act("WALLET_RESET", "yes"), card["balance"]) == ("ok", "0")


@pytest.mark.sim("--factory")
def test_a_failed_registration_is_noticed(card, session):
    card.set(*[f"container-{i}=A00000000{i} revoked" for i in range(10)])
    assert rv_of(session.act, "WALLET_REGISTER", "yes") == CK.R_DEVICE_MEMORY


@pytest.mark.sim("--no-wallet")
def test_a_card_without_the_applet(session):
    assert session.labels() == ["hardware-key", "hardware-key", "card-info", "timeout", "pin-tries",
                                "last-result", "card-status"]
    assert rv_of(session.act, "WALLET_PAY", 1) == CK.R_T104_NO_WALLET
    assert session.read("timeout") == "300"


@pytest.mark.parametrize("fault, rv, balance", [
    ("lose-answer", CK.R_OK, "5"), ("status=6F62", CK.R_OK, "5"), ("status=6C07", CK.R_OK, "5"),
    ("refuse=9000", CK.R_DEVICE_ERROR, "10"), ("lose-command", CK.R_DEVICE_ERROR, "10"),
    ("pull", CK.R_T104_OUTCOME_UNKNOWN, "10"), ("pull-after", CK.R_T104_OUTCOME_UNKNOWN, "5")])
def test_the_second_reading_decides(card, session, fault, rv, balance):
    card.set(balance=10)
    card.fault(fault, match="000302")
    assert rv_of(session.act, "WALLET_PAY", 5) == rv
    assert (card["balance"], len(card.commands(TRANSFER))) == (balance, 1)


def test_a_fetch_returns_the_value_that_was_measured(card, session):
    balance = session.labelled("wallet-balance")
    query, fetch = template((CK.A_VALUE, None)), template((CK.A_VALUE, 8))
    assert session.C_GetAttributeValue(balance, query, 1) == CK.R_OK and query[0].length == 1
    card.set(balance=500)
    for expected in (b"0", b"500"):
        fetch[0].length = 8
        assert session.C_GetAttributeValue(balance, fetch, 1) == CK.R_OK
        assert fetch.buffers[0].raw[:fetch[0].length] == expected
