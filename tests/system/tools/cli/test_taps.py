# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 15: a tap is a card that a person has put down, for the tool and for examples/till.py."""

import os
import sys
import time
from pathlib import Path

import pytest
from rig import BUILD, MODULE, ROOT, TRANSFER, run, start, tool, wait_until

TOOL = (BUILD / "t104-tool", "wallet", "pay", "9", "--new-tap", "--wait=60")
EXAMPLE = (sys.executable, ROOT / "examples/till.py", MODULE, "9", "A")
# A preloaded ASan cannot follow the C++ exceptions of PyKCS11.
TILLS = pytest.mark.parametrize("till", [
    pytest.param(TOOL, id="tool"),
    pytest.param(EXAMPLE, id="example", marks=pytest.mark.plain_build)])
MISHAPS = {"lost-field": ["flicker"], "instant": ["pull", "insert"],
           "missed-question": ["stall", "resume"], "new-pcscd": ["stop-pcscd", "start-pcscd"],
           "replugged": ["unplug", "plug"]}
TWO_CUSTOMERS = pytest.mark.sim("--cards", "2", "--readers", "1")
# A new pcscd may first show a card as mute, which is asked about again after a second.
A_FEW_POLLS = 2.5


def await_a_tap(till=TOOL):
    waiting = start(*till, env={"T104_JOURNAL": "till.db"})
    assert "Waiting" in waiting.stderr.readline()
    return waiting


def assert_only_the_next_customer_pays(card, waiting, pause=0):
    second = card.simulator.card(2)
    second.set(balance=10)
    time.sleep(A_FEW_POLLS)
    assert card.commands(TRANSFER) == [] and waiting.poll() is None
    card.pull()
    time.sleep(pause)
    second.insert()
    waiting.communicate()
    assert (card.commands(TRANSFER), second["balance"]) == ([], "1")


@TWO_CUSTOMERS
@TILLS
@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_card_that_only_seems_to_leave_does_not_pay(card, till, mishap):
    card.set(balance=10)
    waiting = await_a_tap(till)
    for step in MISHAPS[mishap]:
        card.simulator.control(step)
    assert_only_the_next_customer_pays(card, waiting)


@TWO_CUSTOMERS
@TILLS
@pytest.mark.parametrize("mishap", ["new-pcscd", "replugged", "missed-question"])
def test_nor_does_one_that_is_out_of_sight_when_pcscd_starts_or_the_wait_begins(card, till, mishap):
    card.simulator.control(MISHAPS[mishap][0])
    waiting = await_a_tap(till)
    card.simulator.control(MISHAPS[mishap][1])
    assert_only_the_next_customer_pays(card, waiting)


@TWO_CUSTOMERS
@TILLS
def test_nor_does_one_whose_reader_stalls_for_long(card, till):
    waiting = await_a_tap(till)
    card.simulator.control("stall")
    time.sleep(A_FEW_POLLS)
    card.simulator.control("resume")
    assert_only_the_next_customer_pays(card, waiting)


@TWO_CUSTOMERS
def test_nor_does_one_that_was_first_taken_for_a_foreign_card(card):
    card.fault("refuse=6A82", match="00A4", times=1000)
    waiting = await_a_tap()
    card.fault("none")
    card.simulator.control("flicker")
    assert "Lift it" in waiting.stderr.readline()
    assert_only_the_next_customer_pays(card, waiting)


@TWO_CUSTOMERS
@TILLS
def test_nor_does_one_that_is_only_switched_on(card, till):
    card.switch_off()
    run("opensc-tool", "--reset", status=None)  # as when pcscd next powers the card
    waiting = await_a_tap(till)
    card.switch_on()
    # Its serial was never read, so only a pause tells the next card from it. That pause counts
    # from when the reader is next asked about its mute card, which may be a second later.
    assert_only_the_next_customer_pays(card, waiting, A_FEW_POLLS)


@TILLS
def test_the_same_card_pays_once_it_has_been_lifted(card, till):
    card.set(balance=10)
    waiting = await_a_tap(till)
    card.lift_and_tap()
    waiting.communicate()
    assert (waiting.returncode, card["balance"]) == (0, "1")


@TILLS
def test_any_card_pays_on_a_reader_that_was_empty(card, till):
    card.set(balance=10)
    card.pull()
    waiting = await_a_tap(till)
    card.insert()
    waiting.communicate()
    assert (waiting.returncode, card["balance"]) == (0, "1")


def test_a_card_on_a_reader_that_was_empty_before_the_restart_pays(card):
    card.set(balance=10)
    card.pull()
    waiting = await_a_tap()
    card.simulator.control("stop-pcscd")
    card.insert()
    card.simulator.control("start-pcscd")
    waiting.communicate()
    assert card["balance"] == "1"


@pytest.mark.sim("--factory", "--cards", "2", "--readers", "1")
@pytest.mark.parametrize("mishap", ["lost-field", "new-pcscd"])
def test_provision_does_not_take_the_same_card_again(card, mishap):
    second = card.simulator.card(2)
    issuing = start(BUILD / "t104-tool", "provision", "--record", "cards.csv", "--wait=60")
    wait_until(lambda: "issued" in issuing.stdout.readline())
    for step in MISHAPS[mishap]:
        card.simulator.control(step)
    time.sleep(A_FEW_POLLS)
    second.insert()
    assert second.serial in issuing.stdout.readline()
    issuing.terminate()
    issuing.communicate()


@pytest.mark.sim("--cards", "2")
def test_a_serial_number_in_its_name_chooses_a_reader(card):
    conf = Path(os.environ["T104_SIM_SOCKET"]).with_name("reader.conf")
    card.simulator.control("stop-pcscd")
    conf.write_text(conf.read_text().replace("Virtual reader 2", "Counter (20417961)"))
    card.simulator.control("start-pcscd")
    tool("wallet", "load", "3", "--reader", "20417961", "--wait=20")
    assert (card["balance"], card.simulator.card(2)["balance"]) == ("0", "3")
