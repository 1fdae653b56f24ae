# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""provision --install and --lock: from a blank card to an issued one."""

from pathlib import Path

import pytest
from made_up_cap import WALLET, purse_cap, write_cap
from rig import BUILD, PIN, error_of, exit_status, on_terminal, start, tool, tool_json
from scheme import at, key_file
from test_applets import (AUTHENTICATE, CHANGES, INITIALIZE, PUT_KEY, TEST_KEY, blank, content,
                          delete, derived_keys, give_own_keys, keys_of)

ONE_CARD = ("--count", "1", "--wait=0")


def order(*more):
    return ("provision", "--record", "box.csv", "--keys", key_file(0), "--journal", "till0.db",
            "--load", "10", "--install", purse_cap(), *more)


@pytest.mark.both_cards
@blank
def test_one_tap_and_locking_only_when_asked(card):
    assert tool_json(*order(*ONE_CARD))["issued"] == 1
    assert (card.screen(), keys_of(card)) == ("balance 10.00", [TEST_KEY] * 3)
    card.commands()
    assert tool_json(*order(*ONE_CARD))["already_issued"] == 1
    assert card.commands((INITIALIZE, *CHANGES)) == []
    assert tool_json(*order(*ONE_CARD, "--lock"))["issued"] == 1
    assert tool_json(*order(*ONE_CARD, "--lock"))["already_issued"] == 1
    assert (card.screen(), keys_of(card)) == ("balance 10.00", derived_keys(card))
    assert tool_json("wallet", "pay", "2.50", *at(1))["balance"] == 7.5


@blank
def test_the_vendors_wallet(card):
    command = ("provision", "--record", "box.csv", "--load", "10", *ONE_CARD, "--install")
    assert error_of(*command, "missing.cap") == "file"
    assert error_of(*command, write_cap("w.cap", *WALLET), "--lock") == "needs-keys"
    assert error_of(*command, purse_cap()) == "needs-keys"
    assert error_of(*command, "w.cap", "--keys", key_file(0)) == "no-purse"
    assert card.commands() == []
    tool(*command, "w.cap")
    assert card["balance"] == "10"


@blank
def test_on_a_terminal_it_asks_before_it_locks(card):
    terminal = on_terminal(*order(*ONE_CARD, "--lock"))
    terminal.expect("can ever be changed")
    terminal.sendline("n")
    assert exit_status(terminal) == 1 and card.commands() == []


@pytest.mark.sim("--blank", "--cards", "2", "--readers", "1")
def test_a_card_whose_keys_we_lack_is_tried_once_in_a_run(card):
    other = card.simulator.card(2)
    give_own_keys(card)
    issuing = start(BUILD / "t104-tool", *order("--count", "2"))
    assert "keys that we lack" in issuing.stdout.readline()
    for _ in range(2):
        card.lift_and_tap()
        assert "not tried again" in issuing.stdout.readline()
    other.insert()
    issuing.communicate()
    assert issuing.returncode == 1 and other["purse-balance"] == "1000"
    assert (card["manager-failures"], card["pin"], content(card)) == ("1", PIN, [])
    card.insert()
    tool(*order(*ONE_CARD, "--card-keys", "card.keys"))
    assert (card["manager-failures"], card["purse-balance"]) == ("0", "1000")


@blank
def test_a_bad_contact_does_not_use_up_the_card_managers_tries(card):
    card.fault("lose-command", match=AUTHENTICATE + "10", times=100)
    tool(*order("--count", "1", "--wait=20"), status=1)
    assert card["manager-failures"] == "2"


@pytest.mark.sim("--purse")
def test_a_card_that_cannot_be_locked_is_not_issued(card):
    give_own_keys(card)
    assert "keys that we lack" in tool(*order(*ONE_CARD, "--lock"), status=1).stdout
    assert (card["pin"], card["purse-sealed"]) == (PIN, "0")


@blank
def test_the_record_remembers_a_lock_that_was_cut_off(card):
    card.fault("pull", match=PUT_KEY)
    assert "issued, but could not be locked" in tool(*order(*ONE_CARD, "--lock"), status=4).stdout
    card.insert()
    assert tool_json(*order(*ONE_CARD))["issued"] == 1
    assert (keys_of(card), card["purse-balance"]) == (derived_keys(card), "1000")


@pytest.mark.parametrize("lines, env", [
    (["pin=55555555"], {}), (["pin=55555555", "tries=4"], {}), (["tries=0"], {}),
    ([f"wallet-aid={WALLET[1]}", f"container-0={WALLET[1]} granted"], {}),
    ([], {"OPENSC_CONF": "pairing.conf"})])
@blank
def test_a_card_that_would_be_refused_gets_no_applet(card, lines, env):
    Path("pairing.conf").write_text("app default { card_driver t104 { pairing = required; } }")
    card.set("timeout=300", *lines)
    pin = card["pin"]
    assert tool_json(*order(*ONE_CARD), status=1, env=env)["failed"] == 1
    assert card.commands((INITIALIZE, *CHANGES)) == [] and card["pin"] == pin


@blank
def test_a_card_that_was_issued_without_a_purse_gets_one(card):
    tool("provision", "--record", "box.csv", *ONE_CARD)
    tool(*order(*ONE_CARD))
    assert card["purse-balance"] == "1000"


@blank
def test_from_purse_1_to_purse_2_as_the_manual_says(card):
    tool("applets", "install", purse_cap("old.cap", version=1))
    tool(*order(*ONE_CARD, "--lock"))
    assert card["purse-version"] == "1"
    assert error_of(*delete("purse.cap", "--keys", key_file(0))) == "holds-money"
    tool("wallet", "pay", "10", *at(0))
    tool(*delete("purse.cap", "--keys", key_file(0)))
    tool("provision", "--record", "box.csv", *at(0), "--install", "purse.cap", "--count", "1")
    tool("wallet", "load", "10", *at(0))
    assert (card["purse-version"], card["purse-balance"]) == ("2", "1000")
    assert tool_json("audit", "till0.db", "--keys", key_file(0))["on_cards"] == 10
