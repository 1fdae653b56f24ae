# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What t104-tool tells an owner before a question, and when it cannot keep a pairing."""

import pytest
from rig import LOGIN, ORPHAN, PIN, TRANSFER, exit_status, on_terminal, tool, tool_json

ASKING = ["pin change", "pin verify", "timeout 10m", f"applets grant {ORPHAN}",
          "applets cleanup --yes", "wallet setup"]


@pytest.mark.parametrize("balance, words, field",
                         [("125", "125", 125), ("1.50", "a decimal", None)])
def test_a_reset_shows_the_balance_that_it_destroys(card, balance, words, field):
    card.set(balance=balance)
    assert f"The balance is {words}" in tool("wallet", "reset", stdin="n\n", status=1).stderr
    assert card["balance"] == balance and card.commands(TRANSFER) == []
    assert f"It held {words}" in tool("wallet", "reset", stdin="y\n").stdout
    assert card["balance"] == "0"
    card.set(balance=balance)
    assert tool_json("wallet", "reset", "--yes") == \
        {"ok": True, "serial": card.serial, "balance_before": field, "balance": 0,
         "balance_before_minor": field and field * 100, "balance_minor": 0}
    assert card["balance"] == "0"


def test_a_reset_reports_what_was_lost_if_money_moved_during_the_question(card):
    card.set(balance=9)
    terminal = on_terminal("wallet", "reset")
    terminal.expect_exact("The balance is 9, and it will be lost. Set the wallet to 0? [y/N] ")
    tool("wallet", "pay", "4")
    terminal.sendline("y")
    assert exit_status(terminal) == 0 and "It held 5." in terminal.before
    assert card["balance"] == "0"


@pytest.mark.parametrize("tries, pairing, code", [
    (0, "auto", "pin-locked"), (1, "auto", "last-try"), (5, "required", "not-paired")])
def test_no_pin_is_asked_for_that_would_not_be_sent(card, tries, pairing, code):
    card.set(tries=tries)
    for command, given in [*[(command, None) for command in ASKING], ("pin change", PIN)]:
        result = tool(*command.split(), "--json", stdin=f"{PIN}\n246810\n", status=1,
                      env={"T104_PAIRING": pairing, "T104_PIN": given})
        assert f'"code": "{code}"' in result.stdout and "PIN: " not in result.stderr
    assert card.commands(LOGIN) == [] and (card["pin"], card.count("tries")) == (PIN, tries)


def test_the_last_try_is_asked_for_when_it_is_allowed(card):
    card.set(tries=1)
    tool("pin", "change", "--last-try", stdin=f"{PIN}\n246810\n")
    assert (card["pin"], card["tries"]) == ("246810", "5")


@pytest.mark.parametrize("command, prompts", [("pin verify", 1), ("wallet setup", 1),
                                              ("pin change", 2)])
@pytest.mark.both_cards
def test_looking_first_costs_one_apdu_a_prompt_and_no_key_agreement(card, command, prompts):
    def cost(**options):
        before = card.count("apdus"), card.count("agreements")
        tool(*command.split(), **options)
        return card.count("apdus") - before[0], card.count("agreements") - before[1]

    given = {"T104_PIN": PIN, "T104_NEW_PIN": PIN}
    cost(env=given)  # A card that has had a channel takes longer to identify than a fresh one.
    apdus, agreements = cost(env=given)
    assert cost(stdin=f"{PIN}\n{PIN}\n") == (apdus + prompts, agreements)


def test_a_card_switched_off_and_on_during_the_prompt_is_found_again(card):
    """This takes the seconds that pcscd waits before it cuts the power."""
    terminal = on_terminal("timeout", "10m", "--yes")
    terminal.expect_exact("Admin PIN: ")
    card.switch_off()
    card.switch_on()
    terminal.sendline(PIN)
    assert exit_status(terminal) == 0 and (card["timeout"], card["tries"]) == ("600", "5")


@pytest.mark.sim("--cards", "2", "--readers", "1")
def test_a_card_tapped_during_the_prompt_does_not_get_anothers_pin(card):
    other = card.simulator.card(2)
    terminal = on_terminal("pin", "verify", "--yes", "--wait=0")
    terminal.expect_exact("Admin PIN: ")
    other.insert()
    terminal.sendline(PIN)
    assert exit_status(terminal) == 3 and other.commands(LOGIN) == []


def test_a_card_that_is_found_again_still_counts_as_paired_by_its_record(card):
    tool("provision", "--record", "box.csv", "--count", "1")
    terminal = on_terminal("pin", "change", "--record", "box.csv", "--yes",
                           env={"T104_PAIRING": "required"})
    terminal.expect_exact("New PIN: ")
    card.tap_again()
    terminal.sendline("246810")
    terminal.expect_exact("New PIN again: ")
    terminal.sendline("246810")
    assert exit_status(terminal) == 0 and (card["pin"], card["tries"]) == ("246810", "5")


def test_a_pairing_that_cannot_be_stored_names_the_path_and_the_cause(card, tmp_path):
    (tmp_path / "elsewhere").write_text("a file, not a folder")
    terminal = on_terminal("pair", env={"XDG_CONFIG_HOME": tmp_path / "elsewhere"})
    terminal.expect_exact("Type the code on the card's screen: ")
    terminal.sendline(card.screen())
    assert exit_status(terminal) == 1
    assert f"{tmp_path}/elsewhere/t104/paired" in terminal.before
    assert "Not a directory" in terminal.before and "~/.config" not in terminal.before


def test_a_damaged_key_file_is_named(card, tmp_path):
    path = tmp_path / f"config/t104/paired/{card.serial}.pem"
    path.parent.mkdir(parents=True)
    path.write_text("not a key\n")
    error = tool_json("verify", status=1)["error"]
    assert error["code"] == "pairing-store" and "t104-tool pair" in error["hint"]
    assert error["message"].endswith(f"{path}: it does not hold this card's key")


def test_blanks_around_a_typed_pin_cost_no_try(card):
    card.set(tries=4)
    tool("pin", "verify", stdin=f" {PIN} \n")
    assert card["tries"] == "5"
