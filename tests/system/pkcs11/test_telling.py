# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What a program that has only the module can learn, and what it finds after a card has left."""

import os
import signal
import sys
from ctypes import byref, c_ulong
from pathlib import Path

import pytest
from cryptoki import CK, check, rv_of
from rig import PIN, ROOT, error_of, pair, pkcs11_tool, start, tool, wait_until
from scheme import COMMIT, RIVAL, SELECT, at, cut_off, issue, key_file, money, session_at

purse = pytest.mark.sim("--purse")


def lines(session, label):
    return [tuple(line.split("=", 1)) for line in session.read(label).splitlines()]


def result(session):
    return dict(lines(session, "last-result"))


def lift(card, session):
    card.pull()
    wait_until(lambda: rv_of(session.state) != CK.R_OK)


@pytest.fixture
def till(card, module, monkeypatch):
    issue(card)
    Path("lost.csv").write_text("serial\n")
    monkeypatch.setenv("T104_JOURNAL", "till1.db")
    monkeypatch.setenv("T104_BLOCKLIST", "lost.csv")
    return session_at(module, 1)


@purse
def test_a_sale_its_repeat_and_a_refusal(card, till):
    assert till.read("last-result") == ""
    till.act("WALLET_PAY", "2 A")
    card.commands()
    first = result(till)
    assert card.commands() == []
    assert first == {"code": "ok", "repeated": "no", "receipt": till.read("wallet-receipt")}
    till.act("WALLET_PAY", "2 A")
    assert result(till) == {**first, "repeated": "yes"}
    assert rv_of(till.act, "WALLET_PAY", "3 A") == CK.R_T104_ID_IN_USE
    assert result(till)["code"] == error_of("wallet", "pay", "3", "--id", "A", *at(1))
    assert "an id of its own" in result(till)["hint"] and "receipt" not in result(till)
    for repeated in "no", "yes":
        assert rv_of(till.act, "WALLET_PAY", "26 B") == CK.R_T104_OVER_LIMIT
        assert result(till)["repeated"] == repeated and "no money moved" in result(till)["message"]
    assert money(card) == (4800, 2)


def test_each_session_has_its_own_result_also_of_a_login(card, p11, session):
    other = p11.open()
    card.set(tries=1)
    assert rv_of(session.login) == CK.R_FUNCTION_REJECTED
    assert rv_of(other.act, "WALLET_RESET", "no") == CK.R_DATA_INVALID
    assert (result(session)["code"], result(other)["code"]) == ("last-try", "usage")


def test_a_message_stays_on_its_line(card, module, monkeypatch):
    monkeypatch.setenv("T104_BLOCKLIST", "gone\ncode=ok")
    module.restart()
    session = module.open()
    assert rv_of(session.act, "WALLET_LOAD", 5) == CK.R_T104_JOURNAL
    assert [name for name, _ in lines(session, "last-result")].count("code") == 1


@purse
def test_the_result_outlasts_the_card_until_the_session_is_closed(card, module, till, monkeypatch):
    till.act("WALLET_PAY", "2 A")
    lift(card, till)
    assert result(till)["code"] == "ok" and rv_of(till.state) == CK.R_SESSION_HANDLE_INVALID
    assert rv_of(till.find) == rv_of(till.read, "card-status") == CK.R_SESSION_HANDLE_INVALID
    monkeypatch.setenv("T104_KEYS", str(key_file(1)))
    card.insert()
    wait_until(lambda: module.slots(True))
    module.open().act("WALLET_PAY", "1 B")
    assert module.token_info().sessions == 1 and result(till)["code"] == "ok"
    assert rv_of(till.act, "WALLET_PAY", "1 C") == CK.R_SESSION_HANDLE_INVALID
    assert result(till)["code"] == "card-removed" and money(card) == (4700, 3)
    assert [till.C_CloseSession() for _ in range(2)] == [CK.R_OK, CK.R_SESSION_HANDLE_INVALID]
    assert rv_of(till.read, "last-result") == CK.R_SESSION_HANDLE_INVALID


@purse
def test_the_last_sale_does_not_stand_for_one_that_found_no_key(card, till):
    till.act("WALLET_PAY", "2 A")
    lift(card, till)
    private_key = CK.A_CLASS, bytes(c_ulong(CK.O_PRIVATE_KEY))
    assert rv_of(till.find, private_key) == CK.R_SESSION_HANDLE_INVALID
    assert result(till)["code"] == "card-removed"


@purse
def test_the_hint_after_a_cut_off_is_to_repeat_the_sale(card, till):
    card.fault("pull-after", match=COMMIT)
    assert rv_of(till.act, "WALLET_PAY", "2 A") == CK.R_T104_OUTCOME_UNKNOWN
    assert result(till)["hint"].startswith("Repeat the sale under the same id")


def test_sessions_that_are_never_closed_make_way(card, p11):
    sessions = [p11.open() for _ in range(70)]
    lift(card, sessions[0])
    assert [each.C_CloseSession() for each in sessions].count(CK.R_OK) == 64


@pytest.mark.parametrize("action, text", [("WALLET_LOAD", b"5"), ("WALLET_PAY", b"6")])
def test_a_kept_failure_reaches_no_other_call(session, action, text):
    assert rv_of(session.act, "WALLET_PAY", 5) == CK.R_T104_INSUFFICIENT_FUNDS
    check(session.sign_init(action))
    assert session.C_SignUpdate(text, 1) == CK.R_FUNCTION_NOT_SUPPORTED


def test_nor_does_a_doubt_once_the_card_has_left(card, session):
    card.fault("pull-after", match="000301")
    assert rv_of(session.act, "WALLET_LOAD", 5) == CK.R_T104_OUTCOME_UNKNOWN
    wait_until(lambda: rv_of(session.state) != CK.R_OK)
    assert result(session)["code"] == "outcome-unknown"
    assert session.sign_init("WALLET_PAY") == CK.R_SESSION_HANDLE_INVALID
    assert session.C_SignFinal(None, byref(c_ulong())) == CK.R_SESSION_HANDLE_INVALID


@pytest.mark.parametrize("card, keys, wallet", [
    ((), False, "vendor"), ((), True, "vendor"), (("--purse",), False, "purse"),
    (("--purse",), True, "purse"), (("--blank",), False, "none"), (("--blank",), True, "none")],
    indirect=["card"])
def test_which_wallet_is_there(card, module, keys, wallet):
    module.restart()
    session = session_at(module, 1) if keys else module.open()
    assert session.read("card-status") == f"wallet={wallet}\npaired=no\nblocked=no"


@purse
def test_a_paired_card_a_blocked_one_and_a_list_that_cannot_be_read(card, module, till):
    assert dict(lines(session_at(module, 1, RIVAL), "card-status"))["wallet"] == "purse"
    pair(card)
    Path("lost.csv").write_text(card.serial)
    till = session_at(module, 1)
    assert till.read("card-status") == "wallet=purse\npaired=yes\nblocked=yes"
    Path("lost.csv").unlink()
    assert rv_of(till.read, "card-status") == CK.R_T104_JOURNAL
    assert not Path("till1.db").exists()


@purse
def test_refunds_that_are_due(card, module, till):
    def due():
        return [value for name, value in lines(till, "card-status") if name == "refund-due"]

    for amount, name in ("6", "torn"), ("2", "torn too"):
        cut_off(card, "pull-after", "wallet", "pay", amount, "--id", name, *at(1))
    till = session_at(module, 1)
    till.act("WALLET_PAY", "2 anew")
    assert "2.00 is due" in result(till)["warning"]
    assert due() == ["6.00 torn", "2.00 torn too"]
    till.act("WALLET_REFUND", "torn")
    assert due() == ["2.00 torn too"]
    till.act("WALLET_PAY", "2 torn too")
    card.commands()
    assert due() == [] and len(card.commands()) == 1 and money(card)[0] == 4600


@purse
def test_reading_the_status_settles_a_sale_that_was_cut_off(card, module, till):
    cut_off(card, "pull-after", "wallet", "pay", "6", "--id", "torn", *at(1))
    assert ("refund-due", "6.00 torn") in lines(session_at(module, 1), "card-status")


@pytest.mark.parametrize("reading", ["", "mac-on-errors", "guide", "guide,bad-mac-6982"])
def test_a_copied_key_is_no_radio_noise(simulate, module, reading):
    real = simulate("--cards", "2", "--reading", reading)
    real.simulator.card(2).set(public_key=real["public-key"])
    module.restart()
    genuine, copy = module.open(0), module.open(1)
    assert rv_of(copy.act, "OPEN_CHANNEL") == CK.R_T104_FOREIGN_CARD
    assert result(copy)["code"] == "not-genuine"
    real.fault("flip-command", match="84B2", times=2)
    assert genuine.act("OPEN_CHANNEL") == real.serial
    real.fault("lose-answer", times=20)
    assert rv_of(genuine.act, "OPEN_CHANNEL") == CK.R_DEVICE_ERROR


@pytest.mark.both_cards
def test_a_mistyped_old_pin_ends_no_login(card, session):
    session.login()
    for typo in range(6):
        assert rv_of(session.set_pin, f"00000{typo}", "654321") == CK.R_PIN_INCORRECT
    assert session.state() == CK.S_RW_USER_FUNCTIONS and session.act("SET_TIMEOUT", 60) == "60"
    assert (card["pin"], card["tries"], card["timeout"]) == (PIN, "5", "60")


def test_unless_the_card_had_lost_a_try_elsewhere(card, session):
    session.login()
    card.set(tries=3, pin="999999")
    assert rv_of(session.set_pin, "000000", "654321") == CK.R_PIN_INCORRECT
    assert session.state() == CK.S_RW_PUBLIC_SESSION and card["tries"] == "2"


@purse
@pytest.mark.parametrize("let_go", [lambda session: session.C_CloseSession(),
                                    lambda session: session.module.C_CloseAllSessions(0),
                                    lambda session: session.module.C_Finalize(None)])
def test_the_balance_comes_back_on_the_screen(card, till, let_go):
    till.act("OPEN_CHANNEL")
    assert card.screen().isdigit()
    check(let_go(till))
    assert card.screen() == "balance 50.00"


@purse
def test_only_with_keys_or_a_purse_that_was_met(card):
    issue(card)
    pkcs11_tool("-L")
    assert card.screen().isdigit() and card.commands(SELECT) == []
    pkcs11_tool("-L", "--read-object", "--type", "data", "--label", "wallet-balance")
    assert card.screen() == "balance 50.00"
    pkcs11_tool("-L", env={"T104_KEYS": key_file(1)})
    assert card.screen() == "balance 50.00"


FORKS_AND_PAYS = """
import os, time
from cryptoki import Module
from pcsc_client import Client
module = Module()
module.C_Initialize(None)
session = module.open()
with Client() as own:
    if os.fork() == 0:
        print(os.getpid(), own.connect().send("00A4040000")[-4:], flush=True)
        time.sleep(100)
    input()
    session.act("WALLET_PAY", "1 A")
"""


@pytest.mark.sim("--purse", "--delay", "100")
def test_a_forked_worker_keeps_no_reader_but_the_hosts_own_connection(card):
    issue(card)
    host = start(sys.executable, "-Bc", FORKS_AND_PAYS,
                 env={"PYTHONPATH": ROOT / "tests/system", "T104_KEYS": key_file(1)})
    worker, answer = host.stdout.readline().split()
    try:
        host.stdin.write("\n")
        host.stdin.flush()
        wait_until(lambda: card.commands(("8020", COMMIT)))
        host.kill()
        assert answer == "9000" and "Balance" in tool("wallet", "balance", timeout=30).stdout
    finally:
        os.kill(int(worker), signal.SIGKILL)
        host.communicate()
