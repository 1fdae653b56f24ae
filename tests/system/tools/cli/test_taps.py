# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 7: only a card that was seen to arrive is a tap. One that lies there is the last one's."""

import time
from contextlib import suppress

import pytest
from cryptoki import CK, rv_of
from rig import BUILD, TRANSFER, run, start, wait_until

GAPS = pytest.mark.parametrize("begin, end", [("stop-pcscd", "start-pcscd"), ("unplug", "plug")])
TWO_CUSTOMERS = pytest.mark.sim("--cards", "2", "--readers", "1")
# A new pcscd may first show a card as mute, which is asked about again after a second.
A_FEW_POLLS = 2.5


def await_a_tap():
    waiting = start(BUILD / "t104-tool", "wallet", "pay", "9", "--new-tap", "--wait=60")
    assert "Waiting" in waiting.stderr.readline()
    return waiting


def assert_only_the_next_customer_pays(card, waiting):
    second = card.simulator.card(2)
    second.set(balance=10)
    time.sleep(A_FEW_POLLS)
    assert card.commands(TRANSFER) == []

    def tap_is_noticed():
        """A tap that comes before the tool's first look at the new pcscd does not count."""
        second.tap_again()
        with suppress(AssertionError):
            wait_until(lambda: second.count("apdus") > 0, seconds=5)
        return second.count("apdus") > 0

    wait_until(tap_is_noticed)
    waiting.communicate()
    assert (card.commands(TRANSFER), second["balance"]) == ([], "1")


@TWO_CUSTOMERS
@GAPS
def test_a_card_that_outlasts_pcscd_or_its_reader_does_not_pay(card, begin, end):
    waiting = await_a_tap()
    card.simulator.control(begin)
    card.simulator.control(end)
    assert_only_the_next_customer_pays(card, waiting)


@TWO_CUSTOMERS
def test_nor_does_one_that_is_there_when_pcscd_starts(card):
    card.simulator.control("stop-pcscd")
    waiting = await_a_tap()
    card.simulator.control("start-pcscd")
    assert_only_the_next_customer_pays(card, waiting)


@TWO_CUSTOMERS
def test_nor_does_one_that_is_only_switched_on(card):
    card.switch_off()
    run("opensc-tool", "--reset", status=None)  # as when pcscd next powers the card
    waiting = await_a_tap()
    card.switch_on()
    assert_only_the_next_customer_pays(card, waiting)


def test_a_card_on_a_reader_that_was_empty_before_the_restart_pays(card):
    card.set(balance=10)
    card.pull()
    waiting = await_a_tap()
    card.simulator.control("stop-pcscd")
    card.insert()
    card.simulator.control("start-pcscd")
    waiting.communicate()
    assert card["balance"] == "1"


@pytest.mark.sim("--factory")
def test_provision_does_not_take_the_same_card_again(card):
    issuing = start(BUILD / "t104-tool", "provision", "--record", "cards.csv", "--wait=60")
    wait_until(lambda: "issued" in issuing.stdout.readline())
    card.commands()
    card.simulator.control("stop-pcscd")
    card.simulator.control("start-pcscd")
    time.sleep(A_FEW_POLLS)
    issuing.terminate()
    issuing.communicate()
    assert card.commands("88") == [], "no new connection read the info or opened a channel"


def test_a_restart_of_pcscd_is_no_slot_event(card, p11):
    for command, slots in (("stop-pcscd", []), ("start-pcscd", [0])):
        card.simulator.control(command)
        assert (rv_of(p11.event), p11.slots(True)) == (CK.R_NO_EVENT, slots)
    card.tap_again()
    assert p11.event() == 0


def test_a_card_that_a_new_pcscd_finds_late_is_no_slot_event(card, p11):
    """A contactless reader takes a moment to find its card. The pull stands for that moment."""
    card.simulator.control("stop-pcscd")
    card.pull()
    card.simulator.control("start-pcscd")
    assert rv_of(p11.event) == CK.R_NO_EVENT
    card.insert()
    assert (rv_of(p11.event), p11.slots(True)) == (CK.R_NO_EVENT, [0])


def test_a_card_that_left_while_pcscd_was_away_is_a_slot_event(card, p11):
    card.simulator.control("stop-pcscd")
    card.pull()
    card.simulator.control("start-pcscd")
    assert (p11.event(0), p11.slots(True)) == (0, [])
    card.insert()
    assert (p11.event(), p11.slots(True)) == (0, [0])
