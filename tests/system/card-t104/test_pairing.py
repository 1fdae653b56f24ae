# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rules 8 and 9, through all three front ends."""

import shutil

import pytest
from cryptoki import CK, rv_of
from rig import (LOGIN, MODULE, PIN, error_of, exit_status, on_terminal, opensc_send, pair,
                 pkcs11_tool, raw_login, start, tool, tool_json, wait_until, write_opensc_conf)

ADMIN = {"T104_PIN": PIN}
ONE_READER = pytest.mark.sim("--cards", "2", "--readers", "1")


@pytest.fixture
def store(tmp_path):
    return tmp_path / "config/t104/paired"


def front_ends_that_send_the_pin(card, env=None):
    attempts = {
        "t104-tool": lambda: tool("pin", "verify", stdin=PIN, status=None, env=env),
        "module": lambda: pkcs11_tool("--login", "--pin", PIN, "-O", status=None, env=env),
        "opensc-tool": lambda: opensc_send(raw_login(PIN), status=None, env=env)}
    card.commands()
    senders = [name for name, attempt in attempts.items() if attempt() and card.commands(LOGIN)]
    return len(senders)


@ONE_READER
def test_once_a_card_is_paired_no_other_gets_a_pin(card, store):
    other = card.simulator.card(2)
    assert front_ends_that_send_the_pin(card) == 3
    pair(card)
    assert (store / f"{card.serial}.pem").read_text() == tool("pubkey").stdout
    assert front_ends_that_send_the_pin(card) == 3
    assert tool_json("verify")["paired"] and tool_json("list")["cards"][0]["paired"]
    other.insert()
    assert front_ends_that_send_the_pin(other) == 0
    assert error_of("verify") == error_of("pin", "verify", env=ADMIN) == "not-paired"
    assert f"{CK.R_FUNCTION_REJECTED:#x}" in pkcs11_tool(
        "--change-pin", "--pin", PIN, "--new-pin", "654321", status=1).stderr
    opensc_send("84D2010106363534333231", status=None)
    assert other.commands("84D2") == []
    assert front_ends_that_send_the_pin(other, {"T104_PAIRING": "off"}) == 3
    assert tool_json("unpair", card.serial.lower()) == \
        {"ok": True, "serial": card.serial, "paired": False}
    assert front_ends_that_send_the_pin(other) == 3
    assert error_of("unpair", card.serial) == "no-such-pairing"


@pytest.mark.parametrize("setting, variable, senders", [
    ("required", None, 0), ("auto", "required", 0), ("required", "off", 3), ("off", None, 3),
    ("requierd", None, 0), ("auto", "of", 0)])
def test_the_setting(card, tmp_path, setting, variable, senders):
    env = {"OPENSC_CONF": write_opensc_conf(tmp_path, f"pairing = {setting};"),
           "T104_PAIRING": variable}
    assert front_ends_that_send_the_pin(card, env) == senders


@ONE_READER
def test_claiming_a_paired_key_is_not_enough(card):
    pair(card)
    impostor = card.simulator.card(2)
    impostor.set(public_key=card["public-key"])
    impostor.insert()
    assert error_of("verify") == "envelope-refused"
    assert front_ends_that_send_the_pin(impostor) == 0


@ONE_READER
def test_the_whole_key_counts_not_the_file_name(card, store):
    other = card.simulator.card(2)
    pair(card)
    shutil.copy(store / f"{card.serial}.pem", store / f"{other.serial}.pem")
    other.insert()
    assert error_of("pin", "verify", env=ADMIN) == "pairing-store"
    pair(other)
    tool("verify")


def test_a_key_file_saved_on_windows(card, store):
    pair(card)
    path = store / f"{card.serial}.pem"
    path.write_bytes(("my card\n" + path.read_text()).replace("\n", "\r\n").encode("utf-16"))
    tool("verify")


def test_the_store_falls_back_to_the_home_directory(card, tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CONFIG_HOME")
    monkeypatch.setenv("HOME", str(tmp_path))
    pair(card)
    assert (tmp_path / f".config/t104/paired/{card.serial}.pem").exists()


@pytest.mark.parametrize("reading", ["", "manager-code"])
def test_the_terminal_offers_to_pair_before_a_pin(simulate, reading):
    card = simulate("--reading", reading)
    terminal = on_terminal("timeout", "10m")
    terminal.expect_exact("Pair it now? [y/N] ")
    terminal.sendline("y")
    terminal.expect_exact("screen: ")
    assert card.commands(LOGIN) == []
    terminal.sendline(f" {card.screen()[:3]} {card.screen()[3:]}")
    terminal.expect_exact("unpaired cards will be refused")
    terminal.expect_exact("Admin PIN: ")
    terminal.sendline(PIN)
    assert exit_status(terminal) == 0 and card["timeout"] == "600"
    assert exit_status(on_terminal("pin", "verify", env=ADMIN)) == 0


def test_a_wrong_or_missing_code_pairs_nothing(card, store):
    assert error_of("pair") == "no-code"
    assert error_of("pair", stdin="hello\n") == "bad-code"
    assert error_of("pair", stdin=card.screen()) == "wrong-code"
    assert not store.exists()


def test_a_wrong_code_ends_the_channel(card, session, store):
    session.act("OPEN_CHANNEL")
    code = card.screen()
    assert rv_of(session.act, "PAIR", (int(code) + 1) % 10**6) == CK.R_T104_WRONG_CODE
    assert rv_of(session.act, "PAIR", code) == CK.R_T104_WRONG_CODE and not store.exists()
    session.act("OPEN_CHANNEL")
    assert session.act("PAIR", card.screen()) == "paired" and \
        (store / f"{card.serial}.pem").exists()


def test_pkcs11_tool_can_pair(card):
    pairing = start("pkcs11-tool", "--module", MODULE, "--sign", "-m", "0x80104006")
    wait_until(card.screen)
    assert pairing.communicate(card.screen() + "\n")[0] == "paired"
    tool("verify")
