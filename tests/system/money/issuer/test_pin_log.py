# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""No PIN is lost, whatever people, spreadsheets and crashes do to the record."""

import csv
import hashlib
import os
import shutil
import signal
import zipfile
from pathlib import Path

import pytest
from rig import (BUILD, LOGIN, PIN, SAMPLES, TRANSFER, error_of, exit_status, on_terminal, pair,
                 run, start, tool, tool_json)

RECORD, PIN_LOG = Path("box.csv"), Path("box.csv.pins")
USE = ("--record", RECORD)
ISSUE = ("provision", *USE, "--count", "1", "--wait=0")
VERIFY = ("pin", "verify", *USE)
CHANGE, LOAD = "84D201", "00030100070019"
NEW = "2468013579"
three_cards = pytest.mark.sim("--cards", "3", "--readers", "1")


def rows():
    with RECORD.open(newline="") as text:
        return list(csv.DictReader(text))


def pins():
    return {row["serial"]: row["pin"] for row in rows()}


def edit(old, new, path=RECORD):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def change_pin(new, **options):
    return tool("pin", "change", *USE, env={"T104_NEW_PIN": new}, **options)


def tapped_in_a_run(card):
    """Starts provision, and gives a function that taps a card and returns its line."""
    issuing = start(BUILD / "t104-tool", "provision", *USE, "--count", "3")
    assert "issued" in issuing.stdout.readline()

    def tap(number):
        card.simulator.card(number).insert()
        return issuing.stdout.readline()

    return issuing, tap


def save_by_renaming(text):
    Path("saved").write_text(text)
    Path("saved").rename(RECORD)


@three_cards
@pytest.mark.parametrize("save", [RECORD.write_text, save_by_renaming], ids=["in-place", "rename"])
def test_an_edit_saved_during_a_run_stays(card, save):
    issuing, tap = tapped_in_a_run(card)
    edited = "note," + RECORD.read_text().replace("\n", "\nfor Ann,", 1)
    save(edited)
    assert error_of(*ISSUE) == "record-locked"
    assert "issued" in tap(2) and "issued" in tap(3) and issuing.wait() == 0
    assert RECORD.read_text().startswith(edited) and RECORD.stat().st_mode & 0o777 == 0o600
    assert pins() == {each.serial: each["pin"] for each in map(card.simulator.card, (1, 2, 3))}


@three_cards
def test_an_old_copy_saved_over_the_record_loses_no_card(card):
    second = card.simulator.card(2)
    tool(*ISSUE, "--load", "25")
    old_copy = RECORD.read_text()
    second.insert()
    tool(*ISSUE, "--load", "25")
    whole = RECORD.read_text()
    for command in (VERIFY, (*ISSUE, "--load", "25")):
        RECORD.write_text(old_copy)
        warning = tool(*command).stderr
        assert f"no row for card {second.serial}" in warning and str(PIN_LOG) in warning
        assert RECORD.read_text() == whole and (second["tries"], second["balance"]) == ("5", "25")
    RECORD.unlink()
    tool(*VERIFY)
    assert pins() == {second.serial: second["pin"]}


@three_cards
def test_a_card_is_found_while_a_run_holds_the_record(card):
    issuing, tap = tapped_in_a_run(card)
    save_by_renaming("serial,public_key,pin,state\n")
    assert "is locked" in tool(*VERIFY).stderr and pins() == {}
    assert "issued" in tap(2) and "already issued" in tap(1) and "issued" in tap(3)
    assert issuing.wait() == 0 and pins()[card.serial] == card["pin"]


@pytest.mark.parametrize("pin, mangled", [
    ("0012345678", "12345678"), ("012345", "12345"), (NEW, "2.47E+09"), (NEW, NEW + ".0"),
    (NEW, '"2,468,013,579"'), (NEW, ""), (NEW, "2468010000"), (NEW, "2470000000"),
    ("12345678901234567891", "12345678901234600000")])
def test_a_mangled_pin_costs_no_try(card, pin, mangled):
    tool(*ISSUE)
    change_pin(pin)
    edit(f",{pin},", f",{mangled},")
    card.commands()
    assert "row 2: the PIN" in tool(*VERIFY).stderr
    assert len(card.commands(LOGIN)) == 1 and pins() == {card.serial: pin}
    assert tool(*VERIFY).stderr == ""


@pytest.mark.parametrize("pin, words", [("012345", "leading zero"), ("1" * 16, "15 digits"),
                                        ("1" * 14 + "0", "")])
def test_a_chosen_pin_that_a_spreadsheet_would_spoil_is_warned_of(card, pin, words):
    tool(*ISSUE)
    issued = card["pin"]
    results = [tool("pin", "change", stdin=f"{issued}\n{pin}\n")]
    edit(issued, pin)
    results.append(tool(*VERIFY))
    change_pin(NEW)
    results.append(change_pin(pin))
    for result in results:
        assert words in result.stderr and ("spreadsheet" in result.stderr) == bool(words)
    assert card["pin"] == pin and tool(*VERIFY).stderr == ""


def test_an_old_copy_with_an_earlier_pin_and_state_costs_nothing(card):
    card.fault("pull", match=LOAD)
    tool(*ISSUE, "--load", "25", status=4)
    old_copy = RECORD.read_text().replace("loading 25 0 0", "pin-set")
    card.insert()
    tool(*ISSUE, "--load", "25")
    change_pin(NEW)
    whole = RECORD.read_text()
    RECORD.write_text(old_copy)
    card.commands()
    assert tool_json(*ISSUE, "--load", "25")["already_issued"] == 1
    tool(*VERIFY)
    assert len(card.commands(LOGIN + TRANSFER)) == 1 and RECORD.read_text() == whole


@pytest.mark.parametrize("tries", [5, 2])
def test_a_pin_edited_on_purpose_is_tried_first(card, tries):
    tool(*ISSUE)
    edit(card["pin"], NEW)
    card.set(pin=NEW, tries=tries)
    tool(*ISSUE)
    card.commands()
    assert tool(*VERIFY).stderr == "" and len(card.commands(LOGIN)) == 1
    RECORD.unlink()
    tool(*VERIFY)
    assert len(card.commands(LOGIN)) == 1 and pins() == {card.serial: NEW}


def test_an_edit_that_only_looks_mangled_works_too(card):
    tool(*ISSUE)
    change_pin("0" + NEW)
    edit(",0" + NEW, "," + NEW)
    card.set(pin=NEW)
    tool(*VERIFY)
    assert (card["tries"], pins()) == ("5", {card.serial: NEW})


def test_a_mistyped_pin_costs_a_try_that_comes_back(card):
    tool(*ISSUE)
    edit(card["pin"], NEW)
    assert "does not have this PIN" in tool(*VERIFY).stderr
    assert (card["tries"], pins()) == ("5", {card.serial: card["pin"]})


def test_no_pin_is_guessed_twice(card):
    tool(*ISSUE)
    edit(card["pin"], NEW)
    card.set(pin="97531864")
    assert [error_of(*VERIFY) for _ in range(3)] == ["pin-incorrect", *["pin-in-doubt"] * 2]
    assert card["tries"] == "3"
    edit(NEW, "97531864")
    tool(*VERIFY)
    assert card["tries"] == "5"


def test_a_second_guess_never_takes_the_last_try(card):
    tool(*ISSUE)
    edit(card["pin"], NEW)
    card.set(tries=2)
    assert error_of(*VERIFY, "--last-try") == "pin-incorrect" and card["tries"] == "1"
    assert error_of(*VERIFY) == "last-try"
    tool(*VERIFY, "--last-try")
    assert card["tries"] == "5"


@three_cards
def test_a_guess_that_cannot_be_noted_leaves_three_tries(card):
    issuing, _ = tapped_in_a_run(card)
    edit(card["pin"], NEW)
    card.set(pin="97531864")
    assert [error_of(*VERIFY) for _ in range(2)] == ["pin-incorrect", "pin-in-doubt"]
    assert card["tries"] == "3"
    issuing.kill()
    issuing.communicate()


def test_a_remark_in_the_state_column_stays(card):
    tool(*ISSUE)
    edit("issued", "lent to Bob")
    change_pin(NEW)
    assert [(row["pin"], row["state"]) for row in rows()] == [(NEW, "lent to Bob")]


@pytest.mark.both_cards
@pytest.mark.parametrize("fault, has, logins", [("pull", "old", 2), ("pull-after", "new", 1)])
def test_a_change_of_pin_that_is_cut_off(card, fault, has, logins):
    tool(*ISSUE)
    expected = NEW if has == "new" else card["pin"]
    card.fault(fault, match=CHANGE)
    assert "Both PINs are saved" in change_pin(NEW, status=4).stderr
    card.insert()
    card.commands()
    assert f"has the {has} PIN" in tool("timeout", "10m", *USE).stderr
    assert len(card.commands(LOGIN)) == logins and pins() == {card.serial: expected}
    assert tool(*VERIFY).stderr == "" and len(card.commands(LOGIN)) == 1
    assert (card["pin"], card["tries"]) == (expected, "5")


def test_pulled_at_every_guess_it_loses_one_try(card):
    tool(*ISSUE)
    card.fault("pull", match=CHANGE)
    change_pin(NEW, status=4)
    for _ in range(6):
        card.insert()
        card.fault("pull-after", match=LOGIN[0])
        tool(*VERIFY, status=3)
        assert card.count("tries") >= 4


@pytest.mark.plain_build
@pytest.mark.parametrize("injection", ["write:signal=KILL", "fsync:signal=KILL",
                                       "write:error=ENOSPC", "fsync:error=ENOSPC"])
def test_a_change_of_pin_that_is_killed_or_finds_the_disk_full(card, injection):
    tool(*ISSUE)
    statuses = set()
    for position in range(1, 5):
        statuses.add(run("strace", "-o", "/dev/null", "-e", f"inject={injection}:when={position}",
                         BUILD / "t104-tool", "pin", "change", *USE, status=None,
                         env={"T104_NEW_PIN": NEW + "7" * position}).returncode)
        tool(*VERIFY)
        assert (card["tries"], pins()) == ("5", {card.serial: card["pin"]})
    assert (-signal.SIGKILL if "KILL" in injection else 1) in statuses


@pytest.mark.parametrize("closed, status", [("2>&-", 0), (">&-", 4), ("<&- >&- 2>&-", 4)])
def test_no_message_lands_in_the_record_when_a_stream_is_closed(card, closed, status):
    tool(*ISSUE)
    before = RECORD.read_text(), PIN_LOG.read_text()
    run("sh", "-c", f'exec "$@" {closed}', "sh", BUILD / "t104-tool", *ISSUE, status=status)
    assert (RECORD.read_text(), PIN_LOG.read_text()) == before


@pytest.mark.parametrize("kept", [1, 140, 170, -10])
def test_a_torn_line_is_ignored_and_not_glued_to_the_next(card, kept):
    tool(*ISSUE)
    torn = PIN_LOG.read_text() + PIN_LOG.read_text().splitlines()[1][:kept]
    PIN_LOG.write_text(torn)
    assert tool(*VERIFY).stderr == ""
    change_pin(NEW)
    assert PIN_LOG.read_text().startswith(torn + "\nkey=")
    RECORD.unlink()
    tool(*VERIFY)


def test_a_damaged_line_gives_no_wrong_pin_and_no_second_load(card):
    tool(*ISSUE, "--load", "25")
    for state in ("loading", "issued"):
        edit(f"{card['pin']} state={state}", f"{NEW} state={state}", PIN_LOG)
    card.commands()
    assert tool_json(*ISSUE, "--load", "25")["already_issued"] == 1
    tool(*VERIFY)
    assert len(card.commands(LOGIN + TRANSFER)) == 1


def test_what_a_later_release_wrote(card):
    card.fault("pull", match=LOAD)
    tool(*ISSUE, "--load", "25", status=4)
    card.insert()
    fields = PIN_LOG.read_text().splitlines()[-1].split(" sum=")[0] + " colour=blue"
    fields = fields.replace("load=25", "load=25,kind=other")
    with PIN_LOG.open("a") as pin_log:
        print(f"{fields} sum={hashlib.sha256(fields.encode()).hexdigest()[:16]}", file=pin_log)
    tool(*VERIFY)
    assert "a later release" in tool(*ISSUE, status=1).stdout and card["balance"] == "0"
    edit("t104-pins=1", "t104-pins=2", PIN_LOG)
    assert "a later release" in tool(*VERIFY, status=1).stderr


def test_a_record_has_one_pin_log_by_any_link(card):
    tool(*ISSUE)
    os.symlink(RECORD, "link.csv")
    edit(card["pin"], "")
    tool("pin", "verify", "--record", "link.csv")
    assert Path("link.csv").is_symlink() and pins() == {card.serial: card["pin"]}


@three_cards
def test_a_record_without_a_pin_log_gets_one_at_the_first_write(card):
    tool(*ISSUE)
    PIN_LOG.unlink()
    tool(*VERIFY)
    assert not PIN_LOG.exists()
    card.simulator.card(2).insert()
    tool(*ISSUE)
    RECORD.unlink()
    card.insert()
    tool(*VERIFY)
    assert pins() == {card.serial: card["pin"]}


@three_cards
@pytest.mark.parametrize("mode", ["auto", "required"])
def test_a_key_in_the_record_counts_as_paired(card, monkeypatch, mode):
    tool(*ISSUE)
    card.simulator.card(2).insert()
    pair(card.simulator.card(2))
    monkeypatch.setenv("T104_PAIRING", mode)
    card.insert()
    tool(*VERIFY)
    PIN_LOG.unlink()
    tool(*VERIFY)
    card.commands()
    assert error_of("pin", "verify", env={"T104_PIN": card["pin"]}) == "not-paired"
    assert error_of("verify") == "not-paired"
    assert tool_json("verify", *VERIFY[2:])["paired"]
    edit(card["public-key"], "")
    assert error_of(*VERIFY) == "not-paired"
    change_pin(NEW, status=1)
    edit(card["pin"], "")
    assert error_of(*VERIFY) == "not-paired" and rows()[0]["public_key"] == ""
    assert card.commands(LOGIN) == []


def test_a_mistyped_name(card):
    for command in ("pin verify", "pin change", "timeout 10m"):
        assert "no record named box.csv" in tool(*command.split(), *USE, status=1).stderr
    terminal = on_terminal(*ISSUE)
    terminal.expect_exact("Start a new record? [y/N] ")
    terminal.sendline("n")
    assert exit_status(terminal) == 1 and not list(Path().glob("box*")) and card["pin"] == PIN
    assert "starts a new one" in tool(*ISSUE).stderr
    terminal = on_terminal(*ISSUE)
    assert exit_status(terminal) == 0 and "new" not in terminal.before


@pytest.mark.parametrize("name", ["box.xlsx", "box.ods", "box.xls"])
def test_a_workbook_is_to_be_saved_as_csv(card, name):
    assert "CSV" in tool("provision", "--record", name, status=1).stderr
    with zipfile.ZipFile(name, "x") as workbook:
        workbook.writestr("content.xml", "\nserial,public_key,pin,state\n")
    if name.endswith(".xls"):
        Path(name).write_bytes(bytes.fromhex("D0CF11E0A1B11AE1") + bytes(504))
    for command in ("provision", "pin verify"):
        assert "save it as CSV" in tool(*command.split(), "--record", name, status=1).stderr
    assert [path.name for path in Path().glob("box*")] == [name] and card.commands() == []


def write_notes(card, *notes, quote=""):
    cells = [[f"{number:016X}", "04" * 65, NEW, "issued"] for number in range(len(notes))]
    cells[1] = [card.serial, card["public-key"], PIN, "issued"]
    RECORD.write_text("serial,public_key,pin,state,note\n" + "".join(
        ",".join([*[quote + cell + quote for cell in row], note]) + "\n"
        for row, note in zip(cells, notes)))


@pytest.mark.parametrize("note", ['"Bob" upstairs', '"Bob"s', '5" disk', '"a" or "b"', ' "a, b" c'])
def test_quotes_in_a_note_hide_no_row(card, note):
    write_notes(card, note, note, '"Ann"')
    before = RECORD.read_text().splitlines()
    change_pin(NEW)
    after = RECORD.read_text().splitlines()
    assert (after[1], after[3]) == (before[1], before[3])
    assert next(csv.reader(after[2:]))[2:] == [NEW, "issued", note]


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("later", ["", '5"', '"Ann"'])
def test_a_quote_that_is_never_closed_is_named(card, later, quote):
    write_notes(card, '"Bob upstairs', "", later, quote=quote)
    assert "row 2: a quote" in tool(*ISSUE, status=1).stderr and card.commands() == []


def test_the_samples_of_version_0_2_still_open(simulate, tmp_path):
    card = simulate("--card", shutil.copy(SAMPLES / "0.2/record.card", tmp_path))
    shutil.copy(SAMPLES / "0.2/record.csv", RECORD)
    shutil.copy(SAMPLES / "0.2/record.csv.pins", PIN_LOG)
    assert card["pin"] not in RECORD.read_text()
    assert "has the new PIN" in tool(*VERIFY).stderr
    tool(*ISSUE)
    assert (card["log"], rows()[0]["pin"], rows()[0]["state"]) == (["+100"], card["pin"], "issued")
