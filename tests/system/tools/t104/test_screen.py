# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What the holder sees after a command that opened a channel."""

import pytest
from canteen import issue, make_keys
from rig import BUILD, PIN, start, tool

pytestmark = [pytest.mark.sim("--purse"), pytest.mark.both_cards]


@pytest.fixture
def purse(card):
    make_keys(1)
    return issue(card, "12.50")


def test_the_balance_comes_back(purse):
    for command, pin, status in [
            ("info", PIN, 0), ("doctor", PIN, 0), ("pin status", PIN, 0), ("applets list", PIN, 0),
            ("timeout 5m", PIN, 0), ("pin verify", "999999", 1), ("pin verify", PIN, 0),
            ("provision --record box.csv --count 1", PIN, 0)]:
        channels = purse.count("agreements")
        tool(*command.split(), env={"T104_PIN": pin}, status=status)
        assert purse.count("agreements") > channels
        assert (command, purse.screen(), purse["logged-in"]) == (command, "balance 12.50", "0")


def test_the_code_stays_while_it_is_asked_for(purse):
    pairing = start(BUILD / "t104-tool", "pair")
    assert pairing.stderr.read(len("Type the code")) == "Type the code"
    pairing.communicate(purse.screen() + "\n")
    assert (pairing.returncode, purse.screen()) == (0, "balance 12.50")


def test_a_command_without_a_channel_leaves_the_screen_alone(purse):
    tool("display", "42", "--keys", "1.keys")
    purse.tap_again()
    shown = purse.screen()
    for command in ("list", "pubkey", "wallet"):
        tool(command)
        assert purse.screen() == shown == "42"
