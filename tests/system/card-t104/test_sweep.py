# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Every operation, with every fault, at every APDU, judged by the card's own state."""

import itertools
from dataclasses import dataclass, field
from typing import Callable

import pytest
from cryptoki import CK, Failure, rv_of
from rig import FAULTS, LOGIN, ORPHAN, PIN, SIBLING, TRANSFER, WALLET_AID, opensc_send, raw_login
from test_challenge import challenge_for

EXTRA_APDUS = 16
NEW_PIN = "97539753"
wrong_pins = (str(number) for number in itertools.count(100000))


@dataclass
class Operation:
    run: Callable
    happened: Callable = None  # tells from the card's state; None for a read
    result: str = None
    prepare: Callable = lambda card, session: None
    money: int = None  # the balance once it has moved
    wrong_pin: bool = False
    pin_checks: int = 1  # at most
    changes: set = field(default_factory=set)


def logged_in(card, session):
    session.login()


def not_granted(card, session):
    card.set(f"container-0={WALLET_AID} revoked")
    session.login()


def after_the_wallet(card, session):
    session.login().read("wallet-balance")


def note_key(card, session):
    session.challenge = challenge_for(card, "8482FF00", b"")


def note_key_and_log_in(card, session):
    note_key(card, session.login())


def answer_challenge(session):
    assert len(session.act("CHALLENGE", session.challenge)) == 32


def setting(name, text, key, value, prepare=logged_in, result=None):
    return Operation(lambda session: session.act(name, text),
                     lambda state: (state.get(key) or "").startswith(value) and
                     bool(value) == (key in state),
                     result, prepare, changes={key})


def transfer(name, text, balance, entries=3):
    return Operation(lambda session: session.act(name, text),
                     lambda state: state["balance"] == str(balance),
                     "ok" if text == "yes" else str(balance),
                     lambda card, _: card.fill_log(entries), balance,
                     changes={"balance", "payment", "loaded", "log"})


def read(label, result=None):
    return Operation(lambda session: session.read(label), result=result)


OPERATIONS = {
    "connect": Operation(lambda session: (session.module.restart(), session.module.token_info())),
    "open channel": Operation(lambda session: session.act("OPEN_CHANNEL")),
    "challenge": Operation(answer_challenge, prepare=note_key),
    "challenge during a login": Operation(answer_challenge, prepare=note_key_and_log_in),
    "read timeout": read("timeout", "300"),
    "read tries": read("pin-tries", "5"),
    "read container": read("container-4", f"{ORPHAN} revoked"),
    "read info": read("card-info"),
    "read balance": read("wallet-balance"),
    "read log": read("wallet-log"),
    "login": Operation(lambda session: session.login(), lambda state: state["logged-in"] == "1"),
    "wrong login": Operation(lambda session: session.login(next(wrong_pins)), lambda _: False,
                             wrong_pin=True),
    "logout": Operation(lambda session: session.logout(), lambda state: state["logged-in"] == "0",
                        prepare=logged_in),
    "change pin": Operation(lambda session: session.set_pin(PIN, NEW_PIN),
                            lambda state: state["pin"] == NEW_PIN, pin_checks=3, changes={"pin"}),
    "set timeout": setting("SET_TIMEOUT", 77, "timeout", "77", result="77"),
    "set timeout after the wallet": setting("SET_TIMEOUT", 77, "timeout", "77", after_the_wallet),
    "grant": setting("GRANT", WALLET_AID, "container-0", f"{WALLET_AID} granted", not_granted),
    "grant beyond container 0": setting("GRANT", ORPHAN, "container-4", f"{ORPHAN} granted"),
    "revoke": setting("REVOKE", WALLET_AID, "container-0", f"{WALLET_AID} revoked"),
    "cleanup": setting("CLEANUP", "yes", "container-4", "", result="1"),
    "register": setting("WALLET_REGISTER", "yes", "container-0", WALLET_AID,
                        lambda card, _: card.set("container-0=")),
    "clear log": Operation(lambda session: session.act("WALLET_CLEAR_LOG", "yes"),
                           lambda state: state["log"] == ["Log has been cleared."],
                           changes={"log"}),
    "load": transfer("WALLET_LOAD", 1, 11),
    "pay": transfer("WALLET_PAY", 1, 9),
    "pay at a full log": transfer("WALLET_PAY", 1, 9, entries=100),
    "pay too much": transfer("WALLET_PAY", 11, -1),
    "reset": transfer("WALLET_RESET", "yes", 0),
}
WITH_A_PIN = ["login", "wrong login", "change pin", "set timeout after the wallet"]
CASES = [(name, "") for name in OPERATIONS] + [
    pytest.param(name, reading, marks=pytest.mark.long) for name in WITH_A_PIN
    for reading in ("mac-on-errors", "guide", f"guide-form,inherit-login,{SIBLING}",
                    "uncounted-bare,bad-mac-ends-channel")] + [
    ("grant beyond container 0", "guide"), ("challenge during a login", "guide")] + [
    pytest.param(name, "lasting-channel", marks=pytest.mark.long)
    for name in ("connect", "logout", "read info", "pay", *WITH_A_PIN)]
REFUSED = [("wrong login", True), ("wrong login", False), ("pay too much", True),
           ("grant beyond container 0", True)]
STORED = {"pin", "timeout", "balance", "payment", "loaded", "log", "container-0", "container-4"}


def attempt(card, module, operation, fault, position):
    """Gives the number of APDUs that the operation took."""
    card.set(f"container-0={WALLET_AID} granted", f"container-4={ORPHAN} revoked", "log=",
             *["log=0201011A00002B31"] * 2, pin=PIN, tries=5, timeout=300, balance=10, payment=0,
             loaded=0)
    module.restart()
    # The guide's card cannot prove a last logout, and ends a login at the next SELECT instead.
    assert card["logged-in"] == "0" or not card.published, "the last attempt left it logged in"
    session = module.open()
    operation.prepare(card, session)
    before = card.state()
    card.commands()
    card.fault(fault, at=position)
    try:
        rv, result = CK.R_OK, operation.run(session)
    except Failure as failure:
        rv, result = failure.rv, None
    card.fault("none")
    after, sent = card.state(), card.commands()
    assert int(after["faults"]) - int(before["faults"]) == (fault != "none")

    judge(operation, rv, result, before, after, sent)
    card.insert()
    if fault.startswith("pull") or rv == CK.R_TOKEN_NOT_RECOGNIZED:
        card.tap_again()
        assert rv_of(session.state) in (CK.R_DEVICE_REMOVED, CK.R_SESSION_HANDLE_INVALID), \
            "a session ends with its card"
        assert module.open().state() == CK.S_RW_PUBLIC_SESSION
    assert module.open().read("timeout") == after["timeout"], "the next operation works"
    return len(sent), rv


def judge(operation, rv, result, before, after, sent):
    assert after["hung"] == "0"
    assert after["tries"] in (("5", "4") if operation.wrong_pin else ("5",))
    # A card that ends the channel at a counter slip is sent an accepted PIN a second time.
    second = "ends-channel" in after["readings"] and not operation.wrong_pin
    assert int(after["pin-checks"]) - int(before["pin-checks"]) <= operation.pin_checks + second
    assert {key for key in STORED if before.get(key) != after.get(key)} <= operation.changes
    if rv != CK.R_OK and operation.prepare not in (logged_in, not_granted, after_the_wallet,
                                                   note_key_and_log_in):
        # Nothing can log out a card that keeps its login through a lift, until its next tap.
        assert after["logged-in"] == "0" or ("lasting" in after["readings"]
                                             and after["present"] == "0")
    if rv == CK.R_PIN_INCORRECT:
        assert after["tries"] == "4"
    if rv == CK.R_OK:
        assert operation.happened is None or operation.happened(after)
        assert operation.result in (None, result)
    elif "pin" in operation.changes and rv != CK.R_T104_OUTCOME_UNKNOWN:
        assert after["pin"] == PIN
    if operation.money is not None:
        assert len([apdu for apdu in sent if apdu.startswith(TRANSFER)]) <= 1
        assert after["balance"] in ("10", str(operation.money))
        assert rv in (CK.R_OK, CK.R_T104_OUTCOME_UNKNOWN) or after["balance"] == "10"


@pytest.mark.parametrize("name, reading", CASES)
def test_sweep(simulate, module, record_property, name, reading):
    card, operation = simulate("--reading", reading), OPERATIONS[name]
    if reading == "lasting-channel":
        attempt(card, module, operation, "none", 1)  # which leaves the first channel open
    apdus, rv = attempt(card, module, operation, "none", 1)
    assert apdus > 0 and (rv == CK.R_OK) == ((name, card.published) not in REFUSED)
    for fault, position in itertools.product(FAULTS, range(1, apdus + 1)):
        try:
            assert attempt(card, module, operation, fault, position)[0] <= apdus + EXTRA_APDUS
        except (AssertionError, Failure) as error:
            raise AssertionError(f"{fault} at APDU {position}: {error}") from error
    record_property("runs", apdus * len(FAULTS))


@pytest.mark.long
@pytest.mark.parametrize("reading", ["", "guide", "lasting-channel"])
@pytest.mark.parametrize("tries", [5, 3])
def test_a_wrong_pin_sent_five_times_with_a_fault_costs_one_try(simulate, module, reading, tries):
    def log_in(pin, fault, position):
        session = module.open()
        card.commands()
        card.fault(fault, at=position)
        assert rv_of(session.login, pin) != CK.R_OK
        card.fault("none")
        apdus = len(card.commands())
        session.C_CloseSession()
        if card["present"] == "0":
            card.insert()
        return apdus

    def start_afresh():
        card.set(tries=5)
        module.restart()
        module.open().read("pin-tries")
        card.set(tries=tries)
        return next(wrong_pins)

    card = simulate("--reading", reading)
    start_afresh()
    module.restart()
    apdus = log_in(next(wrong_pins), "none", 1)
    for fault, position in itertools.product(FAULTS, range(1, apdus + 1)):
        pin = start_afresh()
        for _ in range(5):
            module.restart()
            log_in(pin, fault, position)
        assert card.count("tries") >= tries - 1, (fault, position)


@pytest.mark.long
@pytest.mark.parametrize("pin", [PIN, "000000"])
@pytest.mark.both_cards
def test_sweep_of_a_raw_login(card, pin):
    opensc_send(raw_login(pin))
    card.commands()
    opensc_send(raw_login(pin))
    for fault, position in itertools.product(FAULTS, range(3, len(card.commands()) + 1)):
        card.set(tries=5)
        card.fault(fault, at=position)
        accepted = "SW1=0x90" in opensc_send(raw_login(pin), status=None).stdout
        assert len(card.commands(LOGIN)) <= 1, (fault, position)
        assert card["tries"] == "5" if pin == PIN else card["tries"] in "45" and not accepted
        assert card["logged-in"] == "0" or not card.published, (fault, position)
        card.insert()
