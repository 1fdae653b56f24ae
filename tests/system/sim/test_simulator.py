# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""t104-sim as a product: its command line, its card files and its clean-up."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from rig import (BUILD, PIN, ROOT, SAMPLES, WALLET_AID, error_of, opensc_send, raw_login, run,
                 start, tool, wait_until)

SIM = BUILD / "t104-sim"
SELECT = "00A40400064B4D31303400"
INFO = "88B2000000"


def test_a_run_passes_on_the_status_and_leaves_nothing():
    script = 'dirname "$T104_SIM_SOCKET"; cat /proc/$PPID/task/$PPID/children; exit 7'
    directory, *children = run(SIM, "run", "--", "sh", "-c", script, status=7).stdout.split()
    assert len(children) == 2 and not os.path.exists(directory)
    assert not any(os.path.exists(f"/proc/{pid}") for pid in children)
    assert "no-such-program" in run(SIM, "run", "--", "no-such-program", status=127).stderr


def test_a_signal_reaches_the_command():
    running = start(SIM, "run", "--", "sh", "-c", 'echo "$T104_SIM_SOCKET"; exec sleep 100')
    path = running.stdout.readline().strip()
    running.terminate()
    assert running.wait(20) == 128 + signal.SIGTERM and not os.path.exists(path)


def test_the_commands_inside_a_run():
    script = """t104-tool wallet load 12 && t104-sim screen && t104-sim trace | head -1 &&
        t104-sim pull && { t104-tool list; echo $?; } && t104-sim insert &&
        t104-sim fault lose-answer --at 3 --match 00 && t104-sim set balance=3 &&
        t104-sim state | grep balance="""
    assert run(SIM, "run", "--", "sh", "-c", script).stdout.splitlines()[1:] == \
        ["balance 12", "> 00A40400064B4D31303400", "3", "balance=3"]


@pytest.mark.parametrize("line", ["", "run", "run --cards 0 -- true", "run --reading odd -- true",
                                  "run --kind sim -- true", "dance", "pull --card 2", "fault",
                                  "fault melt", "fault status=90", "fault flip --at 0",
                                  "set tries=6", "set balance=1.5", "set colour=red", "screen now",
                                  "run --delay soon -- true", "run --delay 60001 -- true",
                                  "run --sam --readers 16 -- true", "fault empty=00"])
def test_usage_errors(card, line):
    before = card.stored()
    assert run(SIM, *line.split(), status=2).stderr and card.stored() == before


def test_outside_a_run():
    assert "only inside" in run(SIM, "screen", status=1, env={"T104_SIM_SOCKET": None}).stderr


def test_a_card_file_outlasts_the_run():
    with_card = (SIM, "run", "--card", "my.card", "--", "t104-tool")
    run(*with_card, "wallet", "load", "12")
    run(*with_card, "pin", "verify", stdin="000000", status=1)
    screen = run(*with_card, "info").stdout
    assert "4 of 5" in screen and "Balance: 12" in screen
    assert Path("my.card").read_text().startswith("t104-sim-card=3\n")
    assert sorted(os.listdir()) == ["my.card", "state"]  # the tool's journal
    assert os.stat("my.card").st_mode & 0o777 == 0o600
    second = run(SIM, "run", "--card", "my.card", "--", *with_card, "info", status=1)
    assert "in use" in second.stderr


@pytest.mark.parametrize("spoil, words", [
    (lambda text: text.replace("card=1", "card=4"), "newer t104-sim"),
    (lambda text: text.replace("readings=", "readings=mac-on-errors"), "version 1"),
    (lambda text: "hello\n", "not a virtual card"),
    (lambda text: text[:text.index("log=")], "cut short"),
    (lambda text: text.replace("end\n", "log=\nend\n"), "log line is empty"),
    (lambda text: text.replace("tries=5\n", ""), "tries is missing"),
    (lambda text: text.replace("tries=5", "tries=many"), "bad value for a t104 card: tries")])
def test_a_bad_card_file_is_refused_and_kept(spoil, words):
    text = spoil((SAMPLES / "0.1/t104.card").read_text())
    Path("my.card").write_text(text)
    assert words in run(SIM, "run", "--card", "my.card", "--", "true", status=1).stderr
    assert Path("my.card").read_text() == text


def readings_in(*options):
    state = run(SIM, "run", *options, "--", "t104-sim", "state").stdout
    return state.split("readings=")[1].splitlines()[0]


@pytest.mark.parametrize("reading, shown", [
    ("", ""), ("mac-on-errors", "mac-on-errors"), ("guide", "guide"),
    ("flat-info,guide-form", "guide,guide-form,flat-info")])
def test_readings_are_shown_kept_and_set(simulate, reading, shown):
    assert readings_in("--card", "my.card", "--reading", reading) == shown
    assert readings_in("--card", "my.card") == shown
    card = simulate("--reading", "inherit-login")
    card.set(readings=reading)
    assert card["readings"] == shown


@pytest.mark.parametrize("line, shown", [("readings=\n", "guide"), ("", "guide"),
                                         ("readings=flat-info\n", "guide,flat-info")])
def test_a_card_from_0_1_stays_the_guides(line, shown):
    Path("my.card").write_text((SAMPLES / "0.1/t104.card").read_text().replace("readings=\n", line))
    assert [readings_in("--card", "my.card") for _ in range(2)] == [shown, shown]


def test_readings_of_both_cards_do_not_mix(card):
    old = shutil.copy(SAMPLES / "0.1/t104.card", ".")
    for line, status in [("run --reading flat-info --reading mac-on-errors -- true", 2),
                         ("set readings=mac-on-errors,guide", 2),
                         (f"run --card {old} --reading mac-on-errors -- true", 1)]:
        assert "reading of the published card" in run(SIM, *line.split(), status=status).stderr
    assert card["readings"] == ""
    assert Path(old).read_text() == (SAMPLES / "0.1/t104.card").read_text()


def without_the_driver(*arguments, **options):
    return run("opensc-tool", "-c", "default", *arguments, env={"OPENSC_CONF": os.devnull},
               **options)


def answers_to(card, *apdus, **options):
    card.commands()
    without_the_driver(*[word for apdu in apdus for word in ("-s", apdu)], **options)
    return [line[2:] for line in card.do("trace").splitlines() if line[0] == "<"]


def test_a_hung_card_is_silent_until_it_is_lifted(card):
    recording = (ROOT / "tests/vectors/manager-applet.txt").read_text()
    lines = recording.split("scenario grant-unknown-aid")[1].splitlines()
    keys = dict(line.split() for line in lines if line.startswith("card-"))
    card.set(private_key=keys["card-private"], public_key=keys["card-public"])
    commands = [line[2:] for line in lines if line.startswith("> ")]
    assert len(answers_to(card, *commands, status=None)) == len(commands) - 1
    resets = card.count("resets")
    without_the_driver("--reset")
    assert answers_to(card, SELECT, status=None) == []
    assert card["hung"] == "1" and card.count("resets") > resets
    card.tap_again()
    assert card["hung"] == "0" and answers_to(card, SELECT) == ["9000"]


@pytest.mark.parametrize("kind", ["cold", "warm"])
def test_a_reset_counts_once(card, kind):
    answers_to(card, SELECT)
    resets = card.count("resets")
    without_the_driver(f"--reset={kind}")
    assert card.count("resets") == resets + 1


def test_strip_mac_leaves_the_status_word(card):
    card.fault("strip-mac", match=INFO)
    _, stripped, whole = answers_to(card, SELECT, INFO, INFO)
    assert stripped == "9000" and card["public-key"][2:] in whole


@pytest.mark.parametrize("reading, status", [("", "6FA3"), ("guide", "6F66")])
def test_a_wallet_reset_without_the_grant(simulate, reading, status):
    card = simulate("--reading", reading)
    card.set(f"container-0={WALLET_AID} revoked")
    assert answers_to(card, "00A404000E" + WALLET_AID, "00030F000501011A0000") == ["9000", status]


def test_a_slot_that_was_never_written_reads_as_0(card):
    card.set(balance="")
    assert answers_to(card, "00A404000E" + WALLET_AID, "0003030000")[1] == "00" * 8 + "9000"


def test_five_wrong_pins_lock_it_for_ever(card):
    for _ in range(5):
        opensc_send(raw_login("000000"), env={"T104_ALLOW_LAST_TRY": "1"})
    card.tap_again()
    assert error_of("pin", "verify", "--last-try", env={"T104_PIN": PIN}) == "pin-locked"


def test_an_idle_card_switches_itself_off(card):
    tool("wallet", "load", "3")
    card.set(timeout=1)
    wait_until(lambda: card["switched-off"] == "1")
    assert answers_to(card, SELECT, status=None) == []
    assert card["present"] == "1" and card.screen() == "balance 3"
    card.set(timeout=300)
    card.insert()
    tool("info")
