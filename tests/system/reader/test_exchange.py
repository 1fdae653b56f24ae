# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Readers that answer by themselves, and readers that speak T=0."""

import pytest
from cryptoki import CK, rv_of
from rig import (LOGIN, PIN, READINGS, TRANSFER, WALLET_AID, error_of, opensc_send, pkcs11_tool,
                 raw_login, tool, tool_json)

ADMIN = {"T104_PIN": PIN}
SELECT_WALLET = f"00A404000E{WALLET_AID}"
RAW_PAYMENT = "00030200070005150C1A0900"
BY_THE_READER = ["refuse=6300", "status=6300", "refuse=6F00", "status=6F00", "empty",
                 "empty-command"]


def at_each_apdu(card, fault, command):
    """Gives the result of each run."""
    for _ in range(2):
        card.commands()
        command()
    for position in range(1, len(card.commands()) + 1):
        card.fault(fault, at=position)
        yield command()


@pytest.mark.parametrize("fault", BY_THE_READER)
def test_one_answer_of_the_readers_hides_nothing(card, fault):
    """A status word that the reader made up never makes the card or its wallet count as absent."""
    card.set(balance=12)
    for result in at_each_apdu(card, fault, lambda: tool_json("info")):
        assert (result["wallet"]["state"], result["wallet"]["balance"]) == ("ready", 12)
    read = ("--read-object", "--type", "data", "--label", "wallet-balance")
    assert {each.stdout for each in at_each_apdu(card, fault, lambda: pkcs11_tool(*read))} == {"12"}
    for result in at_each_apdu(card, fault, lambda: opensc_send("84B20500", status=None)):
        # OpenSC itself fails an application's APDU that gets no bytes back.
        assert "01 2C" in result.stdout or "empty" in fault and "APDU transmit" in result.stderr


@pytest.mark.parametrize("fault", BY_THE_READER)
def test_nor_does_it_change_what_the_wallet_lacks(card, fault):
    card.set(f"container-0={WALLET_AID} revoked")
    assert set(at_each_apdu(card, fault, lambda: error_of("wallet"))) == {"wallet-not-granted"}


@pytest.mark.parametrize("fault", BY_THE_READER)
def test_nor_does_it_repeat_or_misreport_a_payment(card, fault):
    def pay():
        card.set(balance=12)
        return tool("wallet", "pay", "5", status=None)

    for result in at_each_apdu(card, fault, pay):
        assert len(card.commands(TRANSFER)) == 1
        assert card["balance"] == ("7" if result.returncode == 0 else "12")
        assert "wallet applet" not in result.stderr and "another kind" not in result.stderr


@pytest.mark.parametrize("match", ["00A4", "88B2", "00A404000E", "000304"])
@pytest.mark.parametrize("fault", ["refuse=6300", "refuse=6F00", "empty"])
def test_a_reader_that_keeps_it_up_gets_a_bounded_number_of_questions(card, fault, match):
    card.fault(fault, match=match, times=1000)
    assert error_of("wallet", "pay", "1", status=3) == "transmit"
    assert len(card.commands(match)) <= 6


@pytest.mark.parametrize("kind", ["ton", "armis"])
@pytest.mark.parametrize("fault", ["refuse=6300", "refuse=6F00", "empty"])
def test_the_other_tools_ask_again_too(simulate, kind, fault):
    card = simulate("--kind", kind)
    results = at_each_apdu(card, fault, lambda: tool("status", program=f"{kind}-tool").stdout)
    assert len(set(results)) == 1


@pytest.mark.parametrize("reading", READINGS[:3])
def test_t0(simulate, module, reading):
    card = simulate("--t0", "--reading", reading)
    assert error_of("pin", "verify", env={"T104_PIN": "000000"}) == "pin-incorrect"
    tool("timeout", "600", env=ADMIN)
    tool("wallet", "load", "9")
    module.restart()
    assert module.open().act("WALLET_PAY", 2) == "7"
    assert [entry["text"] for entry in tool_json("wallet", "log")["entries"]] == ["+9", "-2"]
    sent = card.commands()
    assert [sum(apdu.startswith(kind) for apdu in sent) for kind in (LOGIN, TRANSFER)] == [2, 2]
    assert any(apdu.startswith("00C0") for apdu in sent)
    assert [card[name] for name in ("timeout", "balance", "tries")] == ["600", "7", "5"]
    assert tool_json("doctor")["readings"]["firmware"] == ("published" if card.published
                                                           else "guide")


@pytest.mark.sim("--t0")
def test_raw_apdus_under_t0(card):
    card.set(balance=12)
    output = opensc_send(raw_login(PIN), "84D20200020258", "84B20500", SELECT_WALLET, RAW_PAYMENT,
                         "0003030000", "00030401010000").stdout
    assert output.count("SW1=0x90") == 7 and card["balance"] == "7"
    assert all(data in output for data in ("\n02 58", "00 00 00 07", "2D 35"))


@pytest.mark.parametrize("kind", ["ton", "armis"])
def test_the_other_tools_under_t0(simulate, kind):
    simulate("--t0", "--kind", kind)
    assert tool_json("status", program=f"{kind}-tool")["ok"]


def test_6cxx_repeats_no_payment(card, session):
    card.set(balance=12)
    card.fault("status=6C08", match="000302")
    assert "SW1=0x6C" in opensc_send(SELECT_WALLET, RAW_PAYMENT + "00").stdout
    assert (len(card.commands(TRANSFER)), card["balance"]) == (1, "7")
    card.fault("status=6C08", match="000302")
    assert rv_of(session.act, "WALLET_PAY", 5) == CK.R_OK
    assert (len(card.commands(TRANSFER)), card["balance"]) == (1, "2")
