# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Issuing cards: a whole box, and one card cut off at every step."""

import csv
import re
import signal
from pathlib import Path

import pytest
from rig import (BUILD, LOGIN, PIN, READINGS, error_of, exit_status, on_terminal, pair, run, start,
                 tool, tool_json)

ORDER = ("provision", "--record", "box.csv", "--timeout", "10m", "--wallet", "--load", "25")
ONE_CARD = (*ORDER, "--count", "1", "--wait=0")


def record():
    with open("box.csv", newline="") as text:
        return list(csv.DictReader(text))


def assert_issued(*cards):
    rows = {row["serial"]: row for row in record()}
    assert len(record()) == len(rows) == len(cards)
    for card in cards:
        state, row = card.state(), rows[card.serial]
        assert re.fullmatch("[1-9][0-9]{9}", row["pin"])
        assert (row["pin"], row["public_key"], row["state"]) == \
            (state["pin"], state["public-key"], "issued")
        assert [state[name] for name in ("tries", "timeout", "balance", "log", "logged-in")] == \
            ["5", "600", "25", ["+25"], "0"]
    assert {path.name: path.stat().st_mode & 0o777 for path in Path().glob("box*")} == \
        {"box.csv": 0o600, "box.csv.pins": 0o600}


def renew(card):
    card.set("container-0=", "log=", pin=PIN, timeout=300, balance=0, loaded=0)
    for path in Path().glob("box*"):
        path.unlink()


@pytest.mark.sim("--factory", "--cards", "50", "--readers", "1")
def test_a_box_of_fifty(card):
    cards = [card.simulator.card(number) for number in range(1, 51)]
    issuing = start(BUILD / "t104-tool", *ORDER, "--count", "50")
    for number, each in enumerate(cards, 1):
        each.insert()
        assert issuing.stdout.readline().split() == [str(number), each.serial, "issued"]
        if number == 7:
            card.insert()
            assert "already issued" in issuing.stdout.readline()
            assert error_of(*ONE_CARD) == "record-locked"
    assert issuing.stdout.read().startswith("50 issued, 0 already issued, 0 failed")
    assert issuing.wait() == 0 and len({row["pin"] for row in record()}) == 50
    assert_issued(*cards)
    tool("timeout", "never", "--record", "box.csv")
    assert cards[-1]["timeout"] == "0"


@pytest.mark.parametrize("reading", READINGS)
def test_under_each_reading(simulate, reading):
    card = simulate("--factory", "--reading", reading)
    assert tool_json(*ONE_CARD) == {
        "ok": True, "issued": 1, "already_issued": 0, "failed": 0, "unfinished": 0,
        "cards": [{"serial": card.serial, "result": "issued", "error": None}]}
    assert tool_json(*ONE_CARD)["already_issued"] == 1
    assert_issued(card)


@pytest.mark.sim("--factory")
@pytest.mark.parametrize("fault",
                         ["pull", "pull-after", "lose-answer", "lose-command", "refuse=9000"])
def test_a_fault_at_each_apdu_then_a_rerun(card, fault):
    tool(*ONE_CARD)
    apdus = len(card.commands())
    assert apdus > 30
    for position in range(1, apdus + 1):
        renew(card)
        card.fault(fault, at=position)
        tool(*ONE_CARD, status=None)
        assert card.count("faults") == position
        assert card["pin"] in [PIN, *[row["pin"] for row in record()]]
        card.tap_again()
        tool(*ONE_CARD)
        assert_issued(card)


@pytest.mark.plain_build
@pytest.mark.sim("--factory")
@pytest.mark.parametrize("call", ["sendto", "write", "fsync", "ftruncate", "rename"])
def test_killed_at_each_system_call_then_a_rerun(card, call):
    """Every message to pcscd is a sendto; the others are the steps of saving the record."""
    for position in range(1, 1000):
        renew(card)
        killed = run("strace", "-o", "/dev/null",
                     "-e", f"inject=/^{call}:signal=KILL:when={position}",
                     BUILD / "t104-tool", *ONE_CARD, status=None).returncode == -signal.SIGKILL
        tool(*ONE_CARD)
        assert_issued(card)
        if not killed:
            break
    assert (1 if call in ("ftruncate", "rename") else 4) < position < 999


@pytest.mark.plain_build
@pytest.mark.sim("--factory")
def test_the_pin_is_on_disk_before_the_card_has_it(card):
    run("strace", "-o", "calls", "-x", "-y", "-e", "trace=fsync,sendto", BUILD / "t104-tool",
        *ONE_CARD)
    before_change = Path("calls").read_text().split("\\x84\\xd2\\x01")[0]
    assert re.findall(r"^fsync\(.*/(.*)>", before_change, re.M) == \
        ["box.csv.pins.draft~", Path.cwd().name, "box.csv.pins", "box.csv"]


@pytest.mark.plain_build
@pytest.mark.parametrize("position", [1, 3, 4])
def test_a_record_that_cannot_be_saved_stops_the_run(card, position):
    result = run("strace", "-o", "/dev/null", "-e", f"inject=fsync:error=ENOSPC:when={position}",
                 BUILD / "t104-tool", *ORDER, "--wait", status=1)
    assert "No space left" in result.stdout + result.stderr and card["pin"] == PIN
    tool(*ONE_CARD)
    assert_issued(card)


@pytest.mark.sim("--factory")
def test_pulled_again_while_its_pin_is_being_found(card):
    card.fault("pull", match="84D201")
    tool(*ONE_CARD, status=4)
    for _ in range(6):
        card.insert()
        card.fault("pull-after", match="84820100")
        tool(*ONE_CARD, status=4)
        assert card.count("tries") >= 4
    card.insert()
    tool(*ONE_CARD)
    assert_issued(card)


@pytest.mark.sim("--factory")
def test_a_card_pulled_half_way_is_finished_in_the_same_run(card):
    card.fault("pull-after", match="00030100070019")
    terminal = on_terminal(*ORDER, "--yes")
    terminal.expect_exact("Tap it again")
    card.insert()
    terminal.expect(f"{card.serial}  issued")
    terminal.sendintr()
    terminal.expect_exact("1 issued, 0 already issued, 0 failed, 0 unfinished")
    assert exit_status(terminal) == 0
    assert_issued(card)


def test_someone_elses_card_loses_one_try_and_gets_no_row(card):
    card.set(pin="not ours")
    codes = [tool_json(*ONE_CARD, status=1)["cards"][0]["error"]["code"] for _ in range(3)]
    assert (codes, card["tries"], record()) == (["pin-incorrect", "not-new", "not-new"], "4", [])
    tool(*ONE_CARD, env={"T104_PIN": "not ours"})
    assert_issued(card)


@pytest.mark.sim("--cards", "2", "--readers", "1")
def test_unpaired_cards_need_accepting_once_any_is_paired(card):
    new = card.simulator.card(2)
    pair(card)
    new.insert()
    assert tool_json(*ONE_CARD, status=1)["cards"][0]["error"]["code"] == "not-paired"
    assert new.commands(LOGIN) == []
    tool(*ONE_CARD, "--accept-unpaired")
    assert_issued(new)


def test_too_few_cards(card):
    assert "only 1 of 2" in tool(*ORDER, "--count", "2", "--wait=0", status=3).stderr
    card.pull()
    assert error_of(*ONE_CARD, status=3) == "no-card"
