# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""t104-tool: each command, its JSON, its exit statuses and its prompts."""

import json
import os
import signal
import socket
import subprocess
import threading
import time

import pytest
from rig import (BUILD, LOGIN, ORPHAN, PIN, READINGS, TRANSFER, WALLET_AID, error_of, exit_status,
                 on_terminal, run, start, tool, tool_json, wait_until)

ADMIN = {"T104_PIN": PIN}


def test_help_and_version():
    assert "Examples:" in tool("--help").stdout == tool("wallet", "pay", "-h").stdout
    assert tool("--version").stdout == f"t104-tool {tool_json('--version')['version']}\n"


@pytest.mark.parametrize("line", [
    "", "frobnicate", "pin verify 12345678", "pin verify --pin 12345678", "wallet pay",
    "wallet spend 1",
    "info --load 5", "info --wait=soon", "info --yes=1", "info --reader", "info --serial 12",
    "pubkey --format xml", "provision", "provision --record r.csv --count 0", "unpair nonsense",
    "applets grant A0", "pin verify --pin-file a --record b",
    *[f"wallet pay {amount}" for amount in ("0", "-3", "1.5", "1001", "4294967299", "3 3")],
    *[f"timeout {value}" for value in ("0", "5", "65535", "19h", "1d", "-1", "m", "1.5h")]])
def test_usage_errors_touch_no_card(card, line):
    assert PIN not in tool(*line.split(), status=2).stderr
    assert json.loads(tool("--json", *line.split(), status=2).stdout)["error"]["message"]
    assert card.commands() == []


def test_info(card):
    card.set(f"container-4={ORPHAN} revoked", balance=125, payment="1.50", tries=3)
    assert tool_json("info") == {
        "ok": True, "serial": card.serial, "reader": "Virtual reader 1 00 00", "version": "1.0",
        "public_key": card["public-key"], "paired": False, "tries_left": 3, "timeout": 300,
        "capabilities": {"screen": True, "secure_input": False, "backup": False, "channel": "0A03"},
        "memory": {"persistent": 81234, "reset": 2345, "deselect": 1987},
        "containers": [{"index": 0, "aid": WALLET_AID, "granted": True},
                       {"index": 4, "aid": ORPHAN, "granted": False}],
        "wallet": {"state": "ready", "balance": 125, "payment": None, "loaded": 0,
                   "balance_minor": 12500, "payment_minor": None, "loaded_minor": 0}}
    screen = tool("info").stdout
    assert all(text in screen for text in (card.serial, "3 of 5", "300 seconds", ORPHAN, "125"))
    assert len(screen.splitlines()) <= 24 and card["agreements"] == "2"


@pytest.mark.parametrize("option, state",
                         [("--factory", "not-registered"), ("--no-wallet", "absent")])
def test_info_without_a_working_wallet(simulate, option, state):
    simulate(option)
    assert tool_json("info")["wallet"] == \
        {"state": state, "balance": None, "payment": None, "loaded": None,
         "balance_minor": None, "payment_minor": None, "loaded_minor": None}


def test_pubkey(card):
    der = tool("pubkey", "--format", "der", stdin=b"").stdout
    pem = tool("pubkey").stdout
    assert run("openssl", "pkey", "-pubin", "-inform", "der", stdin=der).stdout.decode() == pem
    assert tool("pubkey", "--format=hex").stdout == card["public-key"] + "\n" and \
        der[-65:].hex().upper() == card["public-key"]
    assert tool_json("pubkey")["pem"] == pem
    assert exit_status(on_terminal("pubkey", "--format", "der")) == 2


@pytest.mark.sim("--cards", "2")
def test_two_cards_are_never_guessed_between(card):
    second = card.simulator.card(2)
    assert [each["serial"] for each in tool_json("list")["cards"]] == [card.serial, second.serial]
    refusal = tool("wallet", "load", "5", status=2).stderr
    assert all(text in refusal for text in (card.serial, second.serial, "--serial"))
    for choice in (("--serial", second.serial.lower()), ("--reader", "1"),
                   ("--reader", "READER 2")):
        tool("wallet", "load", "5", *choice)
    assert (card["balance"], second["balance"]) == ("0", "15")
    assert "with that serial" in tool("info", "--serial", "0" * 16, status=3).stderr
    assert error_of("info", "--reader", "ACR122", status=3) == "no-reader"


def test_each_reason_for_no_card(card):
    card.pull()
    assert "hold the power button for 3 seconds" in tool("info", status=3).stderr
    assert error_of("list", "--wait=0", status=3) == "no-card"
    card.simulator.control("unplug")
    assert error_of("info", status=3) == "no-reader"
    card.simulator.control("stop-pcscd")
    assert error_of("info", status=3) == error_of("doctor", status=3) == "no-pcscd"


@pytest.mark.sim("--kind", "foreign")
def test_a_foreign_card(card):
    assert "another kind" in tool("info", "--wait=1", status=3).stderr
    assert len(card.commands()) == 1


def test_access_denied():
    """pcscd hangs up, unread, on a client that polkit refuses."""
    with socket.socket(socket.AF_UNIX) as daemon:
        daemon.bind("denied")
        daemon.listen()

        def hang_up():
            while True:
                try:
                    with daemon.accept()[0] as client:
                        client.recv(1)
                        time.sleep(0.2)
                except OSError:
                    return

        threading.Thread(target=hang_up, daemon=True).start()
        assert error_of("info", status=3, env={"PCSCLITE_CSOCK_NAME": "denied"}) == "access-denied"
        daemon.shutdown(socket.SHUT_RDWR)


def test_wait(card):
    card.pull()
    waiting = start(BUILD / "t104-tool", "wallet", "load", "5", "--wait")
    assert "Waiting" in waiting.stderr.readline()
    card.insert()
    assert (waiting.communicate()[0], waiting.returncode) == ("Loaded 5. Balance: 5\n", 0)


@pytest.mark.both_cards
def test_pin_status_and_verify(card):
    assert tool_json("pin", "status") == \
        {"ok": True, "serial": card.serial, "tries_left": 5, "locked": False}
    assert "wrong PIN; 4 tries left" in tool("pin", "verify", stdin="000000\n", status=1).stderr
    assert tool_json("pin", "verify", env={"T104_PIN": "000001"}, status=1)["tries_left"] == 3
    assert error_of("pin", "verify", status=2) == "no-pin"
    assert "factory PIN" in tool("pin", "verify", env=ADMIN).stderr
    assert "factory PIN" in tool_json("pin", "verify", env=ADMIN)["warnings"][0]
    card.set(tries=1)
    assert "--last-try" in tool("pin", "verify", env=ADMIN, status=1).stderr
    assert error_of("pin", "verify", "--last-try", env={"T104_PIN": "000000"}) == "pin-locked"
    assert "locked for ever" in tool("pin").stdout and card["tries"] == "0"


@pytest.mark.parametrize("again, status, pin", [("246810", 0, "246810"), ("246811", 1, PIN)])
@pytest.mark.both_cards
def test_pin_change_on_a_terminal(card, again, status, pin):
    terminal = on_terminal("pin", "change")
    shown = ""
    for prompt, answer in (("[y/N] ", "n"), ("Admin PIN: ", PIN), ("New PIN: ", "246810"),
                           ("New PIN again: ", again)):
        terminal.expect_exact(prompt)
        shown += terminal.before
        terminal.sendline(answer)
    assert exit_status(terminal) == status and card["pin"] == pin
    assert PIN not in shown and "24681" not in shown + terminal.before


def test_ctrl_c_at_the_pin_prompt_restores_the_echo(card):
    terminal = on_terminal("pin", "verify", "--yes")
    terminal.expect_exact("Admin PIN: ")
    assert not terminal.getecho()
    terminal.sendintr()
    terminal.expect_exact("no PIN was given")
    assert terminal.getecho() and exit_status(terminal) == 1 and card.commands(LOGIN) == []


@pytest.mark.both_cards
def test_pin_change_from_files_and_the_environment(card, tmp_path):
    assert error_of("pin", "change", env={**ADMIN, "T104_NEW_PIN": "abcdef"}) == "new-pin-digits"
    (tmp_path / "new").write_text("13579135\n")
    assert tool_json("pin", "change", "--new-pin-file", "new", env=ADMIN) == \
        {"ok": True, "serial": card.serial}
    card.fault("pull-after", match="84D201")
    assert error_of("pin", "change", "--pin-file", "new", env={"T104_NEW_PIN": "222222"},
                    status=4) == "pin-change-unknown"
    assert (card["pin"], card["tries"]) == ("222222", "5")


@pytest.mark.parametrize("typed, seconds", [("600", 600), ("10m", 600), ("1H", 3600), ("45 s", 45),
                                            ("Never", None)])
def test_timeout(card, typed, seconds):
    result = tool_json("timeout", typed, env=ADMIN)
    assert result["timeout"] == tool_json("timeout")["timeout"] == seconds
    assert card["timeout"] == str(seconds or 0)
    assert ("cannot be recharged" in str(result["warnings"])) == (seconds is None)


@pytest.mark.parametrize("typed", [[ORPHAN.lower()], ["0x" + ORPHAN], ["A0:00:00:00:01:02:03:04"],
                                   "a0 00 00 00 01 02 03 04".split(),
                                   ["0xA0 0x00 0x00 0x00 0x01 0x02 0x03 0x04"]])
def test_grant_and_revoke(card, typed):
    card.set(f"container-0={ORPHAN} revoked", f"container-4={WALLET_AID} granted")
    for command, state in (("grant", "granted"), ("revoke", "revoked")):
        result = tool_json("applets", command, *typed, env=ADMIN)
        assert (result["aid"], result["granted"]) == (ORPHAN, command == "grant")
        assert state in card["container-0"] and state in tool("applets").stdout.splitlines()[0]
    assert len(tool_json("applets", "list")["containers"]) == 2
    assert error_of("applets", "grant", "A000000099", env=ADMIN) == "no-container"


@pytest.mark.parametrize("command", ["wallet reset", "wallet clear-log", "applets cleanup"])
def test_erasing_asks_first(card, command):
    def prepare():
        card.set(f"container-4={ORPHAN} revoked", balance=9)
        card.fill_log(3)
        return card.stored()

    env = {**ADMIN, "T104_PAIRING": "off"}
    before = prepare()
    assert error_of(*command.split(), env=env) == "not-confirmed"
    for answer, status in (("", 1), ("n", 1), ("y", 0)):
        assert card.stored() == before
        terminal = on_terminal(*command.split(), env=env)
        terminal.expect_exact("[y/N] ")
        terminal.sendline(answer)
        assert exit_status(terminal) == status
    assert card.stored() != before == prepare()
    result = tool_json(*command.split(), "--yes", env=env)
    assert card.stored() != before and result.get("freed", 1) == 1


@pytest.mark.sim("--factory")
def test_the_wallet(card):
    assert "wallet setup" in tool("wallet", status=1).stderr
    for _ in range(2):
        assert tool_json("wallet", "setup", env=ADMIN)["serial"] == card.serial
    assert tool_json("wallet", "load", "30") == \
        {"ok": True, "serial": card.serial, "amount": 30, "balance": 30, "amount_minor": 3000,
         "balance_minor": 3000}
    assert tool("wallet", "pay", "7").stdout == "Paid 7. Balance: 23\n"
    assert error_of("wallet", "pay", "24") == "insufficient-funds"
    assert error_of("wallet", "load", "1000") == "over-ceiling"
    assert tool_json("wallet", "balance") == \
        {"ok": True, "serial": card.serial, "balance": 23, "payment": 7, "loaded": 30,
         "balance_minor": 2300, "payment_minor": 700, "loaded_minor": 3000}
    assert [(e["type"], e["text"]) for e in tool_json("wallet", "log")["entries"]] == \
        [("transfer", "+30"), ("transfer", "-7")]
    assert [row.split()[::2] for row in tool("wallet", "log").stdout.splitlines()] == \
        [["#", "Entry"], ["1", "+30"], ["2", "-7"]]


@pytest.mark.parametrize("command", ["pay", "load"])
@pytest.mark.parametrize("entries", [0, 100])
def test_cost_of_a_payment(card, command, entries):
    card.fill_log(entries)
    card.set(balance=10)
    assert ("wiped" in tool("wallet", command, "5").stderr) == (entries == 100)
    assert (card["apdus"], card["agreements"]) == ("8", "0")


@pytest.mark.parametrize("entries, warns", [(89, False), (90, True), (100, True)])
def test_the_log_warns_before_it_is_wiped(card, entries, warns):
    card.fill_log(entries)
    assert ("wipe" in tool("wallet", "log").stderr) == warns


def test_text_from_the_card_is_escaped(card):
    card.set("log=0101011A0000" + b'\x1b[2J"\n\xff'.hex())
    escaped = '\\x1B[2J"\\x0A\\xFF'
    assert tool("wallet", "log").stdout.endswith(escaped + "\n")
    assert tool_json("wallet", "log")["entries"][0]["text"] == escaped


@pytest.mark.sim("--cards", "2", "--readers", "1")
@pytest.mark.parametrize("used_meanwhile", [False, True])
@pytest.mark.parametrize("fault, status, words",
                         [("pull-after", 0, "Paid 5"), ("pull", 1, "no money moved")])
def test_a_cut_off_payment_is_settled_at_the_next_tap(card, fault, status, words, used_meanwhile):
    stranger = card.simulator.card(2)
    card.set(balance=20)
    stranger.set(balance=15)
    stranger.fill_log(1)
    card.fault(fault, match="000302")
    paying = start(BUILD / "t104-tool", "wallet", "pay", "5", "--wait=3")
    assert "Tap the same card again" in paying.stderr.readline()
    stranger.insert()
    wait_until(lambda: stranger.count("apdus") >= 2)
    if used_meanwhile:
        card.set("log=0201011A00002D31", balance=card.count("balance") - 1)
    card.insert()
    output = "".join(paying.communicate())
    assert paying.returncode == status and words in output
    assert (len(card.commands(TRANSFER)), stranger.commands(TRANSFER)) == (1, [])


@pytest.mark.parametrize("interrupt", [None, signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_without_a_second_tap_the_outcome_is_unknown(card, interrupt):
    card.set(balance=20)
    card.fault("pull-after", match="000302")
    paying = start(BUILD / "t104-tool", "wallet", "pay", "5", *([] if interrupt else ["--wait=1"]))
    paying.stderr.readline()
    if interrupt:
        paying.send_signal(interrupt)
    errors = paying.stderr.read()
    paying.communicate()
    assert paying.returncode == 4 and "journal settle" in errors and "before was 20" in errors


def test_under_nohup_a_hangup_does_not_end_the_wait(card):
    card.set(balance=20)
    card.fault("pull-after", match="000302")
    paying = start("nohup", BUILD / "t104-tool", "wallet", "pay", "5")
    paying.stderr.readline()
    paying.send_signal(signal.SIGHUP)
    with pytest.raises(subprocess.TimeoutExpired):
        paying.wait(1)
    card.insert()
    paying.communicate()
    assert (paying.returncode, card["balance"]) == (0, "15")


@pytest.mark.parametrize("reading", READINGS)
def test_doctor(simulate, reading):
    card = simulate("--reading", reading)
    before = card.stored()
    result = tool_json("doctor", env=ADMIN)
    assert card.count("agreements") == \
        (2 if reading == "uncounted-bare,bad-mac-ends-channel" else 1)
    assert result["readings"] == {
        "firmware": "published" if card.published else "guide",
        "errors": "with-mac" if reading == "mac-on-errors" else "bare",
        "info_layout": "flat" if "flat-info" in reading else "nested",
        "bare_answers": "uncounted" if "uncounted-bare" in reading else "counted",
        "bad_mac_status": "6982" if "6982" in reading else "6FCD",
        "channel_after_bad_mac": "ended" if "ends-channel" in reading else "kept",
        "login_form": "unknown", "inherited_login": "unknown", "code": "unknown"}
    assert {"name": "opensc-tool", "status": "ok", "detail": "loads the driver"} in result["checks"]
    report = tool("doctor", env={**ADMIN, "OPENSC_CONF": os.devnull}).stdout
    assert "t104-opensc enable" in report and PIN not in report
    assert card.stored() == before and card.commands(LOGIN) == []
