# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Each use of the purse, with every fault, at every APDU, judged by the card's own state."""

import csv
import itertools
import json
from collections import namedtuple
from pathlib import Path

import pytest
from cryptoki import CK, Failure
from rig import FAULTS, PIN, tool, tool_json
from scheme import (AID, COMMIT, ISSUER, LOG, at, issue, key_file, money, serial_of, session_at,
                    states, stranger)
from terminal import DESK, LOAD, PAYMENT, sale_of

PURSE_FAULTS = [*FAULTS, "pull-before-screen"]
# A refund has an original of 2.50, and no amount if it is whole.
Move = namedtuple("Move", "till change verb amount original mechanism")
MOVES = {"load": Move(0, 250, "load", "2.50", None, "WALLET_LOAD"),
         "pay": Move(1, -250, "pay", "2.50", None, "WALLET_PAY"),
         "refund": Move(1, 250, "refund", "", "pay", "WALLET_REFUND"),
         "part-refund": Move(1, 100, "refund", "1", "pay", "WALLET_REFUND_PART"),
         "cash-out": Move(DESK + 1, -250, "cash-out", "2.50", None, "WALLET_CASH_OUT"),
         "load-refund": Move(DESK + 1, -100, "refund", "1", "load", None)}
THROUGH_MODULE = [name for name, move in MOVES.items() if move.mechanism]
APDUS_MAX = 26
sales = (f"sale-{number}" for number in itertools.count())


def sweep(card, record_property, attempt, faults=PURSE_FAULTS):
    """attempt(spoil) calls spoil(run) once, which gives run's result and the commands sent."""
    def run_with(fault, position):
        traces = []

        def spoil(run):
            before = card.count("faults")
            card.commands()
            card.fault(fault, at=position)
            result = run()
            card.fault("none")
            sent = card.commands()
            assert card.count("faults") - before == (fault != "none") and card["hung"] == "0"
            traces.append(sent)
            card.tap_again()
            return result, sent

        try:
            attempt(spoil)
        except (AssertionError, Failure) as error:
            raise AssertionError(f"{fault} at APDU {position}: {error}") from error
        return traces[0]

    card.tap_again()
    sent = run_with("none", 1)
    # The pages of the log are alike, so only the first and the last of them are spoilt.
    apdus = [at + 1 for at in range(len(sent))
             if [apdu[:4] for apdu in sent[at - 1:at + 2]] != [LOG] * 3]
    for fault, position in itertools.product(faults, apdus):
        run_with(fault, position)
    assert len(apdus) >= 3
    record_property("runs", len(apdus) * len(faults))


def through(module, till, action, text):
    try:
        return CK.R_OK, session_at(module, till).act(action, text)
    except Failure as failure:
        return failure.rv, None


def refill(card, name):
    """A desk pays out only a balance that the newest receipt has too."""
    card.set(purse_balance=5000 - (name == "cash-out"))
    if name == "cash-out":
        with stranger() as send:
            ISSUER.till(0).move(send, serial_of(card), LOAD, 1)


def commits(sent):
    return sum(apdu.startswith(COMMIT) for apdu in sent)


@pytest.mark.parametrize("name, options", [
    *[(name, ()) for name in THROUGH_MODULE],
    pytest.param("pay", ("--t0",), marks=pytest.mark.long)], ids=[*THROUGH_MODULE, "pay-t0"])
def test_money_through_the_module(simulate, module, record_property, name, options):
    card = issue(simulate("--purse", *options))
    till, change, _, amount, original, mechanism = MOVES[name]

    def attempt(spoil):
        sale = next(sales)
        text = f"{amount} {sale}".strip()
        refill(card, name)
        card.set(purse_mirrored=0)
        if original:
            session_at(module, till).act("WALLET_PAY", f"2.50 {sale}")
        old = money(card)
        new = (old[0] + change, old[1] + 1)
        (rv, result), sent = spoil(lambda: through(module, till, mechanism, text))
        assert commits(sent) <= 1 and len(sent) <= APDUS_MAX
        assert money(card) in {CK.R_OK: [new], CK.R_T104_OUTCOME_UNKNOWN: [old, new]}.get(rv, [old])
        balance = f"{new[0] / 100:.2f}"
        assert result in (None, balance)
        assert through(module, till, mechanism, text) == (CK.R_OK, balance)
        assert (money(card), card["balance"]) == (new, balance)

    sweep(card, record_property, attempt)


@pytest.mark.sim("--purse")
def test_the_display(card, module, record_property):
    issue(card)
    numbers = map(str, itertools.count(1))
    before = card.stored()

    def attempt(spoil):
        digits = next(numbers)
        ((rv, _), screen), _ = spoil(lambda: (through(module, 1, "DISPLAY", digits), card.screen()))
        assert rv != CK.R_T104_OUTCOME_UNKNOWN and (rv != CK.R_OK or screen == digits)
        assert through(module, 1, "DISPLAY", digits) == (CK.R_OK, "ok")
        assert (card.screen(), card.stored()) == (digits, before)

    sweep(card, record_property, attempt)


@pytest.mark.long
@pytest.mark.sim("--purse")
@pytest.mark.parametrize("name", MOVES)
def test_money_through_the_tool(card, record_property, name):
    """Another till takes a payment before the card comes back."""
    issue(card)
    till, change, verb, amount, original, _ = MOVES[name]
    # A refund reads the log first, which must be as long in the first run as in the last.
    with stranger() as send:
        for sale in itertools.islice(sales, 32):
            ISSUER.till(2).move(send, serial_of(card), PAYMENT, 1, sale_of(sale))

    def attempt(spoil):
        sale = next(sales)
        refill(card, name)
        if original:
            tool("wallet", original, "2.50", "--id", sale, *at(till))
        old = money(card)
        new = (old[0] + change, old[1] + 1)
        command = ("wallet", verb, *amount.split(), "--id", sale, "--yes", *at(till))
        result, sent = spoil(lambda: tool(*command, status=None))
        moved = money(card) == new
        assert commits(sent) <= 1 and (moved or money(card) == old)
        assert result.returncode == 4 or (result.returncode == 0) == moved
        if result.returncode == 4:
            with stranger() as send:
                ISSUER.till(2).move(send, serial_of(card), PAYMENT, 250, sale_of(sale))
            (settled,) = tool_json("journal", "settle", *at(till))["settled"]
            assert settled["state"] == ("done" if moved else "not-moved")
        done.append(moved)

    done = [True] * (till == 0)
    sweep(card, record_property, attempt)
    assert set(states(till)) == {"done", "not-moved"}
    assert states(till).count("done") == sum(done) + len(done) * bool(original)


@pytest.mark.long
@pytest.mark.sim("--purse")
def test_the_redraw(card, record_property):
    issue(card)
    before = card.stored()

    def attempt(spoil):
        spoil(lambda: tool("pin", "status", "--wait=0", status=None))
        tool("pin", "status")
        assert (card.screen(), card.stored()) == ("balance 50.00", before)

    sweep(card, record_property, attempt, ["lose-command", "lose-answer", "pull", "flip", "reset"])


def recorded_pins(folder):
    return {word.split("=")[1] for path in folder.glob("*.pins")
            for word in path.read_text().split() if word.startswith("pin=")}


@pytest.mark.long
@pytest.mark.sim("--purse")
@pytest.mark.parametrize("faults", [PURSE_FAULTS[part::4] for part in range(4)], ids="1234")
def test_issuing(card, record_property, faults):
    def attempt(spoil):
        folder = Path(next(sales)).resolve()
        command = ("provision", "--record", folder / "box.csv", "--count", "1", "--wait=0",
                   "--keys", key_file(0), "--load", "50", "--journal", folder / "desk.db", "--json")
        folder.mkdir()
        card.set("purse=0", "purse=1", "container-0=", pin=PIN, tries=5)
        result, _ = spoil(lambda: tool(*command, status=None))
        assert card["pin"] in {PIN} | recorded_pins(folder) and card.count("tries") >= 4
        if result.returncode != 0:
            assert money(card) in ((0, 0), (5000, 1))
            result = tool(*command)
        state = card.state()
        assert len(json.loads(result.stdout)["cards"]) == 1
        with open(folder / "box.csv") as record:
            assert [row[2:] for row in csv.reader(record)][1:] == [[state["pin"], "issued"]]
        assert (money(card), state["tries"], state["purse-serial"]) == ((5000, 1), "5", card.serial)
        assert bytes.fromhex(state["purse-key-130"]) == ISSUER.card_keys(serial_of(card))[-1]
        assert state["container-0"].startswith(f"{AID} granted") and state["pin"] != PIN

    sweep(card, record_property, attempt, faults)
