# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Pairing holds the reader while it waits for the code, and for two minutes at most."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from rig import (BUILD, FAKETIME, MODULE, PIN, exit_status, on_terminal, pkcs11_tool, start,
                 tool_json, wait_until)

PROMPT = "Type the code on the card's screen: "


def is_paired():
    return tool_json("list")["cards"][0]["paired"]


def asking(*prefix):
    process = start(*prefix, BUILD / "t104-tool", "pair")
    assert process.stderr.read(len(PROMPT)) == PROMPT
    return process


def assert_a_listing_waits_for_the_code(card, terminal):
    terminal.expect_exact(PROMPT)
    code = card.screen()
    card.commands()
    listing = start("pkcs11-tool", "--module", MODULE, "-L")
    with pytest.raises(subprocess.TimeoutExpired):
        listing.wait(0.7)
    assert (card.screen(), card.commands()) == (code, [])
    terminal.sendline(code)
    assert card.serial in listing.communicate()[0]
    assert exit_status(terminal) == 0 and is_paired()


@pytest.mark.both_cards
def test_another_program_cannot_change_the_code(card):
    assert_a_listing_waits_for_the_code(card, on_terminal("pair"))


def test_nor_when_pairing_is_offered(card):
    terminal = on_terminal("pin", "verify", env={"T104_PIN": PIN, "T104_PAIRING": "required"})
    terminal.expect_exact("Pair it now? [y/N] ")
    assert card.serial in pkcs11_tool("-L").stdout
    terminal.sendline("y")
    assert_a_listing_waits_for_the_code(card, terminal)


@pytest.mark.plain_build  # ASan must come first among the libraries
@pytest.mark.parametrize("typed", [0, 6], ids=["nothing", "no newline"])
def test_the_reader_is_let_go_after_two_minutes(card, typed):
    pairing = asking(*FAKETIME, "-f", "+0 x100")
    pairing.stdin.write(card.screen()[:typed])
    pairing.stdin.flush()
    assert card.serial in pkcs11_tool("-L").stdout
    assert pairing.wait(20) == 1
    assert "no code was typed within 120 seconds" in pairing.stderr.read() and not is_paired()
    pairing.communicate()


def test_ctrl_c_lets_go_of_the_reader(card):
    terminal = on_terminal("pair")
    terminal.expect_exact(PROMPT)
    terminal.sendintr()
    assert exit_status(terminal) == 1 and "no code was typed;" in terminal.before
    assert not is_paired()


@pytest.mark.plain_build  # the tool would inherit the ASan that Python preloads
def test_ctrl_z_waits_until_the_reader_is_free(card):
    """The kernel stops only a job whose parent is in another process group."""
    pairing = asking(sys.executable, "-c", "import os, sys; os.setpgid(0, 0); "
                     "os.execv(sys.argv[1], sys.argv[1:])")
    try:
        pairing.send_signal(signal.SIGTSTP)
        pairing.stdin.write(card.screen() + "\n")
        pairing.stdin.flush()
        wait_until(lambda: "(stopped)" in Path(f"/proc/{pairing.pid}/status").read_text())
        assert tool_json("list", timeout=20)["cards"][0]["paired"]
    finally:
        pairing.send_signal(signal.SIGCONT)
        pairing.communicate()
