# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A till goes straight to the purse: three APDUs, no channel and no reset."""

import pytest
import terminal
from cryptoki import CK, rv_of
from rig import PIN, error_of, pkcs11_tool, tool, tool_json
from scheme import BEGIN, COMMIT, SELECT, at, issue, key_file, money, session_at, stranger

pytestmark = pytest.mark.sim("--purse")
SELECT_MANAGER = bytes.fromhex("00A40400064B4D31303400")


@pytest.fixture
def till(monkeypatch):
    """Makes the module a till, once the card has been issued."""
    def make():
        monkeypatch.setenv("T104_KEYS", str(key_file(1)))
        monkeypatch.setenv("T104_JOURNAL", "till1.db")

    return make


def sent_by(card, action):
    """The commands, once it is known that they brought no channel and no reset."""
    with stranger(select=False):  # so that pcscd does not cycle the power by itself
        card.commands()
        before = card["agreements"], card["resets"]
        action()
        assert (card["agreements"], card["resets"]) == before
    return [command[:4] for command in card.commands()]


@pytest.mark.parametrize("reading", ["", "guide", "lasting-channel"])
def test_a_payment_takes_three_apdus_after_an_admin_command(card, till, reading):
    card.set(readings=reading)
    tool("provision", "--record", "box.csv", "--count", "1", "--load", "50", *at(0))
    short = [SELECT[:4], BEGIN, COMMIT]
    assert sent_by(card, lambda: tool("wallet", "pay", "1", "--id", "A", *at(1))) == short
    till()
    assert sent_by(card, lambda: pkcs11_tool("--sign", "-m", "0x80104012", stdin="2 B")) == short
    assert money(card) == (4700, 3)


def test_the_balance_takes_two_apdus(card, till):
    issue(card)
    tool("wallet", "pay", "1", *at(1))
    said = []
    assert sent_by(card, lambda: said.append(tool_json("wallet", "balance", *at(1)))) == \
        [SELECT[:4], BEGIN]
    assert [said[0][f"{name}_minor"] for name in ("balance", "payment", "loaded")] == \
        [4900, 100, 5000]
    till()
    read = ("--read-object", "--type", "data", "--label", "wallet-balance")
    assert sent_by(card, lambda: said.append(pkcs11_tool(*read).stdout)) == [SELECT[:4], BEGIN]
    assert said[1] == "49.00"


def test_a_payment_survives_another_programs_select(card, till, module):
    issue(card)
    till()
    session = session_at(module, 1)
    with stranger(select=False) as send:
        assert terminal.status_word(send(SELECT_MANAGER)) == terminal.OK
    assert sent_by(card, lambda: session.act("WALLET_PAY", "1 A")) == \
        [BEGIN, SELECT[:4], BEGIN, COMMIT]
    assert money(card) == (4900, 2)


def test_a_till_reads_the_key_when_something_needs_it(card, till, module):
    issue(card)
    key = tool_json("info")["public_key"]
    till()
    assert key[2:].lower() in pkcs11_tool("--list-objects", "--type", "pubkey").stdout
    session = session_at(module, 1)
    session.login(PIN)
    assert session.act("WALLET_PAY", "1 A") == "49.00"


def test_a_till_sends_no_pin_to_a_card_that_is_not_the_purses(card, till, module):
    issue(card).set(purse_serial="0123456789ABCDEF")
    till()
    checks = card["pin-checks"]
    assert rv_of(session_at(module, 1).login, PIN) == CK.R_T104_FOREIGN_CARD
    assert card["pin-checks"] == checks


def test_a_blocked_card_gains_nothing_by_giving_another_serial(card):
    issue(card).set(purse_serial="0123456789ABCDEF")
    with open("blocked.txt", "w") as blocklist:
        print(card.serial, file=blocklist)
    assert error_of("wallet", "pay", "1", "--blocklist", "blocked.txt", *at(1)) == "not-genuine"
    assert money(card) == (5000, 1)
