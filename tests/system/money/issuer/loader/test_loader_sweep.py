# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Each of the loader's jobs, with a fault at each APDU, and then one more tap.

Each APDU gets one fault, and the faults take turns. SWEEP_FAULTS=32 gives each APDU all of them.
"""

import os
from pathlib import Path

import pytest
from made_up_cap import OTHER, PURSE, WALLET, purse_cap, write_cap
from rig import FAULTS, PIN, tool
from scheme import issue
from test_applets import DELETE, TEST_KEY, content, delete, derived_keys, keys_of, lock
from test_provision_install import ONE_CARD, order

PER_APDU = int(os.environ.get("SWEEP_FAULTS", "1"))
pytestmark = pytest.mark.long


def restore(card, lines):
    card.set("purse=0", "container-0=", "manager-package-0=", "manager-applet-0=",
             *[line for line in lines[2:] if line != "end"])
    for path in *Path().glob("box*"), *Path().glob("till0*"), *Path().glob("state/*/card-*/*"):
        path.unlink()


def attempt(card, command, finished, fault, position):
    card.fault(fault, at=position)
    faults = card.count("faults")
    first = tool(*command, "--wait=0", status=None)
    card.fault("none")
    assert card.count("faults") == faults + 1
    assert first.returncode != 0 or finished()
    assert card.count("manager-failures") <= 1
    assert keys_of(card) in ([TEST_KEY] * 3, derived_keys(card))
    card.insert()
    tool(*command, "--wait=0", status=0 if finished() is not None else 1)
    assert finished() is not False
    assert (card["manager-failures"], card["tries"]) == ("0", "5")


def sweep(card, command, finished):
    """finished says whether the job is done, or gives None for a job that must be refused."""
    before = card.stored()
    # A channel that the set-up left open would make this run longer than the others.
    card.tap_again()
    card.commands()
    tool(*command, "--wait=0", status=None)
    for position in range(1, len(card.commands()) + 1):
        for turn in range(PER_APDU):
            fault = FAULTS[(7 * position + turn) % len(FAULTS)]
            restore(card, before)
            try:
                attempt(card, command, finished, fault, position)
            except AssertionError as error:
                raise AssertionError(f"{fault} at APDU {position}: {error}") from error


@pytest.mark.sim("--blank")
def test_install(card):
    sweep(card, ("applets", "install", write_cap("other.cap", *OTHER, code=400)),
          lambda: content(card) == list(OTHER))


@pytest.mark.sim("--blank")
def test_delete(card):
    tool("applets", "install", purse_cap())
    sweep(card, delete(PURSE[0]), lambda: (card["purse"], content(card)) == (None, []))


@pytest.mark.parametrize("card, target", [(("--purse",), PURSE[0]), ((), WALLET[0])],
                         indirect=["card"], ids=["purse", "vendor"])
def test_delete_with_money(card, target):
    def kept():
        assert card.commands(DELETE) == []

    if target == PURSE[0]:
        issue(card, "0.01")
    else:
        card.set(balance=1)
    sweep(card, delete(target, "--force"), kept)


@pytest.mark.parametrize("card", [(), ("--scp03",)], indirect=True, ids=["scp02", "scp03"])
def test_lock(card):
    sweep(card, lock(), lambda: keys_of(card) == derived_keys(card))


@pytest.mark.sim("--blank")
def test_one_tap_issuing(card):
    def finished():
        state = card.state()
        return (state.get("purse-balance"), state.get("purse-counter")) == ("1000", "1") and \
            state["pin"] != PIN and state["pin"] in Path("box.csv").read_text() and \
            keys_of(card) == derived_keys(card)

    sweep(card, order(*ONE_CARD[:2], "--lock"), finished)


@pytest.mark.sim("--reading", "gp-second-keys")
def test_lock_with_a_second_set_of_keys(card):
    sweep(card, lock(), lambda: keys_of(card) == derived_keys(card) and card["readings"] == "")
