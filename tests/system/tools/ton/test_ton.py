# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""ton-tool and the virtual TON card."""

import fcntl
import shutil
from functools import partial
from pathlib import Path

import pytest
import rig
from rig import SAMPLES, exit_status, on_terminal, run

pytestmark = pytest.mark.sim("--kind", "ton")
ton, ton_json, error_of = \
    (partial(each, program="ton-tool") for each in (rig.tool, rig.tool_json, rig.error_of))

SAMPLE = SAMPLES / "0.1/ton-secrets.txt"
SERIAL = "123456789012345678901234"
SELECT = "00A404000C31313232333334343535363600"
PERSONALIZE = ("personalize", "--secrets", SAMPLE, "--yes")
ACTIVATE = ("activate", "--secrets", SAMPLE)
GENERATE = ("personalize", "--secrets", "new.txt", "--generate", "--yes")
BLANK = {"state": "07", "serial": "", "encrypted_password": "", "encrypted_secret": ""}


def test_from_the_factory_to_working(card):
    assert "factory" in ton("status").stdout and ton_json("status")["serial"] is None
    assert error_of(*ACTIVATE) == "wrong-state"
    assert ton_json(*PERSONALIZE) == {"ok": True, "state": "awaiting-activation", "serial": SERIAL}
    status = ton_json("status", "--serial", SERIAL)
    assert (status["password_hash"][:8], status["secret_hash"][:8]) == ("81A8CBD7", "30B5EDDB")
    assert ton_json(*ACTIVATE)["state"] == "working" and \
        (card["state"], card["failures"]) == ("17", "0")
    assert ton_json("status")["password_hash"] is None and error_of(*PERSONALIZE) == "wrong-state"
    sent = card.commands()
    assert sum(apdu.startswith("B092") for apdu in sent) == 1
    assert all(apdu == SELECT or apdu.startswith("B0") for apdu in sent), "nothing for CoinManager"


def test_the_finish_needs_confirming(card):
    assert error_of("personalize", "--secrets", SAMPLE) == "not-confirmed" and card["state"] == "07"
    terminal = on_terminal("personalize", "--secrets", SAMPLE, program="ton-tool")
    terminal.expect_exact("[y/N] ")
    terminal.sendline("yes")
    assert exit_status(terminal) == 0 and card["state"] == "27"


def test_a_value_damaged_on_the_way_is_not_made_permanent(card):
    card.fault("flip-command", match="B094")
    assert error_of(*PERSONALIZE) == "wrong-secrets" and card["state"] == "07"


def test_generate(card):
    card.pull()
    ton(*GENERATE, status=3)
    text = Path("new.txt").read_text()
    assert Path("new.txt").stat().st_mode & 0o777 == 0o600
    card.insert()
    assert f"serial={ton_json(*GENERATE)['serial']}\n" in text == Path("new.txt").read_text()
    ton("activate", "--secrets", "new.txt")


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
@pytest.mark.parametrize("stranger_first", [False, True])
def test_generate_pulled_at_each_apdu_finishes_exactly_one_card(card, fault, stranger_first):
    ton(*GENERATE)
    for position in range(1, len(card.commands()) + 1):
        Path("new.txt").unlink()
        card.set(**BLANK)
        card.fault(fault, at=position)
        ton(*GENERATE, status=None)
        text = Path("new.txt").read_text()
        state = card.state()
        own = {name: state[name.replace("_", "-")] for name in BLANK}
        finished = []
        for contents in (BLANK, own) if stranger_first else (own, BLANK):
            card.tap_again()
            card.set(**contents)
            before, result = card.stored(), ton(*GENERATE, status=None)
            finished.append(result.returncode == 0)
            if finished[-1]:
                ton("activate", "--secrets", "new.txt")
            else:
                assert "new.txt exists" in result.stderr and card.stored() == before, position
        assert sum(finished) == 1 and (stranger_first or finished[0]), position
        assert Path("new.txt").read_text() == text and not Path("new.txt.pending").exists()


@pytest.mark.parametrize("how", ["used without --generate", "replaced", "locked"])
def test_a_pending_file_is_not_given_to_a_second_card(card, how):
    card.fault("pull", match="B096")
    ton(*GENERATE, status=3)
    card.tap_again()
    with Path("new.txt").open() as file:
        if how == "locked":
            fcntl.flock(file, fcntl.LOCK_EX)
        elif how == "replaced":
            shutil.copy(SAMPLE, "new.txt")
        else:
            ton("personalize", "--secrets", "new.txt", "--yes")
            card.set(**BLANK)
        assert error_of(*GENERATE) == "file-exists" and card["serial"] == ""


def test_a_pending_note_stored_by_version_0_2(card):
    shutil.copy(SAMPLE, "new.txt")
    assert error_of(*GENERATE) == "file-exists"
    shutil.copy(SAMPLES / "0.2/ton-secrets.txt.pending", "new.txt.pending")
    assert ton_json(*GENERATE)["serial"] == SERIAL and card["state"] == "27"


@pytest.mark.parametrize("name", ["serial", "password", "secret", "iv"])
def test_wrong_secrets_cost_no_try(card, name):
    ton(*PERSONALIZE)
    text = SAMPLE.read_text()
    start = text.index(f"{name}=") + len(name) + 1
    Path("wrong.txt").write_text(text[:start] + "9" + text[start + 1:])
    assert error_of("activate", "--secrets", "wrong.txt") == "wrong-secrets"
    assert card.commands("B092") == []


@pytest.mark.parametrize("spoil, words", [
    (lambda text: text.replace("serial=1", "serial="), "serial= with 24 digits"),
    (lambda text: text.replace("password=00", "password=0"), "password= with 256 hex digits"),
    (lambda text: text[:text.index("iv=")], "iv= with 32"),
    (lambda text: text + "iv=00\n", "given twice"),
    (lambda text: text.replace("secret=", "secret "), "starts with none of")])
def test_a_malformed_file_touches_no_card(card, spoil, words):
    Path("bad.txt").write_text(spoil(SAMPLE.read_text()))
    errors = ton("personalize", "--secrets", "bad.txt", "--yes", status=1).stderr
    assert words in errors and "8081" not in errors and card.commands() == []


def test_a_file_saved_on_windows(card):
    lines = [line.replace("=", " = ").swapcase() for line in SAMPLE.read_text().splitlines()]
    Path("windows.txt").write_bytes(
        "\r\n".join(["# card 1", "", *reversed(lines)]).encode("utf-16"))
    ton("personalize", "--secrets", "windows.txt", "--yes")
    ton(*ACTIVATE)


def test_twenty_wrong_passwords_block_it(card):
    ton(*PERSONALIZE)
    wrong = ["-s", "B092000090" + "00" * 144]
    answers = run("opensc-tool", "-c", "default", "-s", SELECT, *wrong * 20).stdout
    assert (answers.count("SW1=0x5F, SW2=0x00"), answers.count("SW1=0x5F, SW2=0x01")) == (19, 1)
    assert ton_json("status")["state"] == "blocked" and "blocked" in ton(*ACTIVATE, status=1).stderr


@pytest.mark.parametrize("fault", ["pull", "pull-after", "lose-answer", "refuse=9000"])
@pytest.mark.parametrize("command, before, after",
                         [(PERSONALIZE, "07", "27"), (ACTIVATE, "27", "17")])
def test_a_fault_at_each_apdu_then_a_rerun(card, fault, command, before, after):
    ton(*PERSONALIZE)
    card.set(state=before)
    card.commands()
    ton(*command)
    for position in range(1, len(card.commands()) + 1):
        card.set(state=before)
        if before == "07":
            card.set(serial="", encrypted_password="", encrypted_secret="")
        card.fault(fault, at=position)
        result = ton(*command, status=None)
        assert result.returncode in ((0, 4) if card["state"] == after else (1, 3, 4)), position
        assert result.returncode == 0 or result.stderr
        card.tap_again()
        ton(*command)
        assert (card["state"], card["failures"]) == (after, "0")


def test_a_status_word_is_named(card):
    card.fault("status=6F02", match="00A4", times=2)
    assert "ed25519 (6F02)" in ton("status", status=1).stderr


@pytest.mark.parametrize("kind, selected", [
    ("t104", None), ("t104", "4B4D313034"), ("t104", "wallet"), ("foreign", None),
    ("armis", None), ("armis", "4D616E61676572417070"), ("armis", "D233000000444F4D")])
@pytest.mark.parametrize("accepts_any_select", [False, True])
def test_a_card_of_another_kind_is_only_read(simulate, kind, selected, accepts_any_select):
    card = simulate("--kind", kind)
    aid = card["wallet-aid"] if selected == "wallet" else selected
    before = card.stored()
    for command in (("status",), PERSONALIZE, ACTIVATE):
        if aid:
            select = f"00A40400{len(aid) // 2:02X}{aid}"
            assert "SW1=0x90" in run("opensc-tool", "-c", "default", "-s", select).stdout
        if accepts_any_select:
            card.fault("status=9000", match="00A4")
        card.commands()
        error = ton_json(*command, status=3)["error"]
        assert error["code"] == "no-card" and "another kind" in error["message"]
        assert card.commands() == [SELECT] + ["B0C1000001"] * accepts_any_select
    assert card.stored() == before


@pytest.mark.parametrize("command, state", [(PERSONALIZE, "07"), (ACTIVATE, "27")])
def test_the_applet_is_proved_again_before_a_secret_is_sent(card, command, state):
    ton(*PERSONALIZE)
    card.set(state=state)
    card.fault("refuse=9000", match="B0C1", at=2)
    card.commands()
    assert error_of(*command) == "bad-answer"
    assert card.commands("B09") == [] and card["state"] == state


def test_a_card_stored_by_version_0_1(simulate):
    simulate("--card", shutil.copy(SAMPLES / "0.1/ton.card", "."))
    assert ton_json(*ACTIVATE)["state"] == "working"
