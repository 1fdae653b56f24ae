# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rules 1 to 6, through the module."""

import sys

import pytest
from cryptoki import CK, rv_of
from rig import BUILD, LOGIN, PIN, READINGS, ROOT, opensc_send, raw_login, run, start, tool

pytestmark = pytest.mark.both_cards

USER_AND_SO = {name: getattr(CK, f"F_USER_PIN_{name}") | getattr(CK, f"F_SO_PIN_{name}")
               for name in ("COUNT_LOW", "FINAL_TRY", "LOCKED")}


def pin_flags(p11):
    flags = p11.token_info().flags
    return {name for name, bits in USER_AND_SO.items() if flags & bits == bits}


def test_the_tries_are_read_just_before_the_pin(card, p11, session):
    p11.token_info()
    card.set(tries=1)
    assert rv_of(session.login, "000000") == CK.R_FUNCTION_REJECTED
    card.set(tries=5)
    card.commands()
    session.login()
    whoami = [] if card.published else ["8482FF00"]
    assert [apdu[:8] for apdu in card.commands()] == ["84B20401", "84820100", *whoami]


@pytest.mark.parametrize("pin", ["", "12345", "1" * 65, "123456\n", "12345é", "123\x00456"])
def test_an_impossible_pin_costs_nothing(card, session, pin):
    assert rv_of(session.login, pin) == CK.R_PIN_INCORRECT
    assert rv_of(session.set_pin, pin, "654321") == CK.R_PIN_INCORRECT
    assert card.commands(LOGIN) == []


def test_any_printable_pin_logs_in(card, session):
    card.set(pin="pass word~" + "x" * 54)
    assert session.login("pass word~" + "x" * 54).state() == CK.S_RW_USER_FUNCTIONS


def test_a_rejected_pin_is_sent_once(card, p11, session):
    """A wrong PIN goes out once, and no tap, reset or later call sends it again."""
    assert rv_of(session.login, "000000") == CK.R_PIN_INCORRECT
    for disturb in (lambda: None, card.tap_again, p11.restart,
                    lambda: run("opensc-tool", "--reset")):
        disturb()
        again = p11.open()
        assert again.read("timeout") == "300"
        assert rv_of(again.login, "000000") == CK.R_PIN_INCORRECT
    assert (len(card.commands(LOGIN)), card["tries"]) == (1, "4")
    again.set_pin(PIN, "000000")
    again.login("000000")


@pytest.mark.parametrize("pin, tries", [(PIN, "5"), ("000000", "4")])
@pytest.mark.parametrize("fault", ["lose-answer", "status=6C30", "status=6FCD", "cut", "flip"])
def test_a_lost_or_odd_answer_causes_no_resend(card, session, fault, pin, tries):
    """An answer to the PIN that is lost or damaged causes no second attempt."""
    card.fault(fault, match="84820100")
    assert rv_of(session.login, pin) == (CK.R_DEVICE_ERROR if pin == PIN else CK.R_PIN_INCORRECT)
    assert (len(card.commands(LOGIN)), card["tries"], card["logged-in"]) == (1, tries, "0")


def test_the_flags_follow_the_counter_to_the_lock(card, p11, session, monkeypatch):
    """The token's flags follow the counter, and reading them costs no try."""
    assert pin_flags(p11) == set()
    for attempt in range(4):
        assert rv_of(session.login, f"00000{attempt}") == CK.R_PIN_INCORRECT
        assert pin_flags(p11) == ({"COUNT_LOW", "FINAL_TRY"} if attempt == 3 else {"COUNT_LOW"})
    assert rv_of(session.login, PIN) == CK.R_FUNCTION_REJECTED
    assert card["pin-checks"] == "4"
    monkeypatch.setenv("T104_ALLOW_LAST_TRY", "1")
    p11.restart()
    session = p11.open()
    assert rv_of(session.login, "999999") == rv_of(session.login, PIN) == CK.R_PIN_LOCKED
    assert "LOCKED" in pin_flags(p11)
    assert (card["tries"], card["pin-checks"]) == ("0", "5")


def another_process():
    opensc_send(raw_login(PIN), "84B20500")


DISTURBANCES = [another_process, lambda: tool("wallet", "load", "1"),
                lambda: run("opensc-tool", "--reset")]


@pytest.mark.parametrize("disturb", DISTURBANCES)
@pytest.mark.parametrize("reading", ["", "guide", "inherit-login", "uncounted-bare,bad-mac-6982"])
def test_a_lost_channel_is_invisible(simulate, module, reading, disturb):
    """After another program or a reset, the login goes on at the cost of no try."""
    card = simulate("--reading", reading)
    module.restart()
    session = module.open().login()
    disturb()
    card.commands()
    assert session.act("SET_TIMEOUT", 77) == card["timeout"] == "77"
    sent = [apdu[:8] for apdu in card.commands()]
    assert (sent.count("84820100"), sent.count("84D20200"), card["tries"]) == (1, 1, "5")


@pytest.mark.parametrize("reading", READINGS)
def test_the_wallet_is_invisible_to_a_login(simulate, module, reading):
    card = simulate("--reading", reading)
    module.restart()
    session = module.open().login()
    for timeout in ("20", "30"):
        session.act("WALLET_LOAD", 1)
        assert card["logged-in"] == "0" and session.state() == CK.S_RW_USER_FUNCTIONS
        assert session.act("SET_TIMEOUT", timeout) == card["timeout"] == timeout


def test_no_second_login_once_the_tries_have_moved(card, session):
    session.login()
    opensc_send(raw_login("000000"))
    card.commands()
    assert rv_of(session.act, "SET_TIMEOUT", 77) == CK.R_USER_NOT_LOGGED_IN
    assert card.commands(LOGIN) == [] and session.state() == CK.S_RW_PUBLIC_SESSION
    assert session.login().act("SET_TIMEOUT", 77) == "77"


def test_a_kept_pin_that_was_changed_is_tried_once(card, session):
    session.login()
    tool("pin", "change", env={"T104_PIN": PIN, "T104_NEW_PIN": "555555"})
    for _ in range(3):
        assert rv_of(session.act, "SET_TIMEOUT", 77) == CK.R_USER_NOT_LOGGED_IN
    assert card["tries"] == "4"


@pytest.mark.sim("--cards", "2")
def test_the_kept_pin_goes_to_no_other_key(card, session):
    """The swap is one that pcscd does not see."""
    other = card.simulator.card(2)
    session.login().act("WALLET_LOAD", 1)
    card.set(private_key=other["private-key"], public_key=other["public-key"])
    card.commands()
    assert rv_of(session.act, "SET_TIMEOUT", 77) == CK.R_DEVICE_REMOVED
    assert card.commands(LOGIN) == []


def test_forged_status_words_prove_nothing(card, session):
    card.fault("status=9000", match="84820100")
    assert rv_of(session.login, "000000") == CK.R_PIN_INCORRECT
    session.login().logout()
    card.fault("refuse=6982", match="84820100")
    assert rv_of(session.login) == CK.R_DEVICE_ERROR
    session.login()
    card.fault("refuse=9000", match="84D2")
    assert rv_of(session.act, "SET_TIMEOUT", 77) == CK.R_DEVICE_ERROR
    card.fault("refuse=9000", match="84D2")
    assert rv_of(session.set_pin, PIN, "654321") == CK.R_DEVICE_ERROR
    card.fault("status=6FA1", match="84D2")
    assert session.act("SET_TIMEOUT", 88) == "88"
    assert [card[name] for name in ("pin", "tries", "timeout")] == [PIN, "5", "88"]


@pytest.mark.sim("--reading", "inherit-login")
def test_an_inherited_login_is_not_ours(card, session):
    crashed = start(BUILD / "tests/programs/holder")
    crashed.stdin.write(PIN + "\n")
    crashed.stdin.flush()
    crashed.stdout.readline()
    crashed.kill()
    crashed.communicate()
    assert session.read("timeout") == "600" and card["logged-in"] == "1"
    assert rv_of(session.act, "SET_TIMEOUT", 77) == CK.R_USER_NOT_LOGGED_IN
    card.fault("refuse=9000", match="84820100")
    assert rv_of(session.login, "000000") == CK.R_DEVICE_ERROR
    assert (session.state(), card["logged-in"]) == (CK.S_RW_PUBLIC_SESSION, "0")


def test_a_failed_read_tries_once_more(card, session):
    card.fault("flip", match="84B20500")
    assert session.read("timeout") == "300"
    card.commands()
    card.fault("status=9000", match="84B20500", times=9)
    assert rv_of(session.read, "timeout") == CK.R_DEVICE_ERROR
    assert len(card.commands("84B20500")) == 2


@pytest.mark.parametrize("leave", ["s.logout()", "s.C_CloseSession()", "m.C_CloseAllSessions(0)",
                                   "m.C_Finalize(None)", "pass"])
@pytest.mark.parametrize("reading", ["", "inherit-login"])
def test_we_log_out_before_leaving(simulate, reading, leave):
    card = simulate("--reading", reading)
    abrupt = "" if leave == "pass" else "; import os; os._exit(0)"
    run(sys.executable, "-c",
        f"import cryptoki; m = cryptoki.Module(); m.restart(); s = m.open().login(); "
        f"{leave}{abrupt}",
        cwd=ROOT / "tests/system", env={"T104_BUILD": BUILD})
    assert (card["pin-checks"], card["logged-in"]) == ("1", "0")


@pytest.mark.parametrize("new, rv", [("12345", CK.R_PIN_LEN_RANGE), ("1" * 65, CK.R_PIN_LEN_RANGE),
                                     ("abcdefg", CK.R_PIN_INVALID)])
def test_a_bad_new_pin_is_refused_before_the_old_is_sent(card, session, new, rv):
    assert rv_of(session.set_pin, PIN, new) == rv
    assert card.commands("84") == []


def test_a_pin_change_keeps_the_login_state(card, session):
    session.set_pin(PIN, "111111")
    assert (session.state(), card["logged-in"]) == (CK.S_RW_PUBLIC_SESSION, "0")
    session.login("111111").set_pin("111111", "222222")
    session.act("WALLET_LOAD", 1)
    assert session.act("SET_TIMEOUT", "never") == "never"
    assert [card[name] for name in ("pin", "tries", "timeout")] == ["222222", "5", "0"]


def test_two_processes_take_turns(card, session):
    script = """import cryptoki, sys
m = cryptoki.Module(); m.restart(); s = m.open().login()
for line in sys.stdin: print(s.act("SET_TIMEOUT", line), s.act("WALLET_LOAD", 1), flush=True)"""
    other = start(sys.executable, "-c", script,
                  env={"T104_BUILD": BUILD, "PYTHONPATH": ROOT / "tests/system"})
    session.login()
    for turn in range(1, 21):
        other.stdin.write(f"{100 + turn}\n")
        other.stdin.flush()
        assert other.stdout.readline() == f"{100 + turn} {2 * turn - 1}\n"
        assert session.act("WALLET_LOAD", 1) == str(2 * turn)
        assert session.act("SET_TIMEOUT", 200 + turn) == card["timeout"]
        assert card["tries"] == "5"
    assert other.communicate() == ("", "")
