# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""PIN files and records as Notepad and spreadsheets leave them, and the samples of each format."""

import csv
import io
import os
import shutil

import pytest
from rig import LOGIN, PIN, SAMPLES, error_of, tool, tool_json

RECORDED = "4815162342"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("text",
                         ["{}", "{}\r\n", "\n  {} \n\n", '"{}"\r\n', "{};;\r\n;;\r\n", "PIN\r{}\r"])
def test_a_pin_file(card, tmp_path, encoding, text):
    (tmp_path / "pin").write_bytes(text.format(PIN).encode(encoding))
    tool("pin", "verify", "--pin-file", "pin")


@pytest.mark.parametrize("pin", ['"a, b; c"', "#secret!", "#123456"])
def test_a_pin_that_is_not_digits_is_taken_as_it_stands(card, tmp_path, pin):
    card.set(pin=pin)
    (tmp_path / "pin").write_text(f"{pin}\r\n")
    tool("pin", "verify", "--pin-file", "pin")


@pytest.mark.parametrize("text",
                         ["", "\n", "1.23E+09", "1,23E+09\r\n", "12345678.0", '"12,345,678"',
                          "12345678\n87654321\n", "1" * 4097, "pin\r\n#VALUE!\r\n", "########",
                          "#DIV/0!", '"#NAME?",', "#WERT!", "#GETTING_DATA", "Err:502", "#N/A,,,,",
                          "1.2345E7"])
def test_a_bad_pin_file_costs_no_try(card, tmp_path, text):
    (tmp_path / "pin").write_text(text)
    assert error_of("pin", "verify", "--pin-file", "pin") == "pin-file"
    assert card.commands() == []


def test_missing_and_huge_files_are_refused_at_once(card, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as huge:
        huge.truncate((256 << 20) + 1)
    assert "256 MiB" in tool("pin", "verify", "--record", "huge.csv", status=1).stderr
    assert "4 KiB" in tool("pin", "verify", "--pin-file", "/dev/zero", status=1).stderr
    for option in ("--pin-file", "--record"):
        assert error_of("pin", "verify", option, "missing") == \
            error_of("pin", "verify", option, ".") == "file"
    assert card.commands() == []


def rows_for(card, pin=RECORDED, state="issued"):
    return [["serial", "public_key", "pin", "state"], ["00" * 8, "04" * 65, "1.23E+09", "issued"],
            [card.serial, card["public-key"], pin, state]]


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def decorated(rows):
    header, *body = [[*reversed(row), 'Zoë said "hi",\nand; left'] for row in rows]
    return [['Box 7, the "blue" one'], [], ["State", "PIN", "Public Key", " Serial ", "Note"],
            [""] * 5, *body, []]


SHAPES = {
    "clean": (lambda rows: rows, {}),
    "semicolons": (decorated, {"delimiter": ";", "lineterminator": "\r\n"}),
    "tabs": (decorated, {"delimiter": "\t", "lineterminator": "\r"}),
    "quoted": (decorated, {"quoting": csv.QUOTE_ALL}),
    "lower-case": (lambda rows: [[cell.lower() for cell in row] for row in rows], {})}


@pytest.mark.sim("--cards", "2", "--readers", "1")
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_record_is_read_and_appended_to_in_its_own_shape(card, tmp_path, shape, encoding):
    rearrange, dialect = SHAPES[shape]
    record, new = tmp_path / "box.csv", card.simulator.card(2)
    before = as_text(rearrange(rows_for(card)), **dialect).rstrip("\r\n").encode(encoding)
    record.write_bytes(before)
    card.set(pin=RECORDED)
    tool("pin", "verify", "--record", record)
    new.insert()
    tool("provision", "--record", record, "--count", "1")
    tool("pin", "change", "--record", record, env={"T104_NEW_PIN": "1357913579"})
    tool("pin", "verify", "--record", record)
    assert record.read_bytes().startswith(before) and (card["tries"], new["tries"]) == ("5", "5")
    text = io.StringIO(record.read_bytes().decode(encoding), newline="")
    last = list(csv.reader(text, delimiter=dialect.get("delimiter", ",")))[-1]
    assert {new.serial, new["public-key"], "1357913579", "issued"} <= set(last)
    assert last.index("1357913579") == (1 if rearrange is decorated else 2)


def test_a_changed_row_keeps_its_other_cells(card, tmp_path):
    card.set(pin=RECORDED)
    (tmp_path / "box.csv").write_text(as_text(decorated(rows_for(card))), encoding="utf-16")
    tool("pin", "change", "--record", "box.csv", env={"T104_NEW_PIN": "999999"})
    assert (tmp_path / "box.csv").read_text("utf-16") == \
        as_text(decorated(rows_for(card, "999999")))


def test_a_mangled_serial_is_found_by_its_key(card, tmp_path):
    rows = rows_for(card, PIN)
    rows[2][0] = "1.23457E+15"
    (tmp_path / "box.csv").write_text(as_text(rows))
    tool("pin", "verify", "--record", "box.csv")


@pytest.mark.parametrize("spoil, words", [
    *[(lambda text, pin=pin: text.replace(RECORDED, pin), "row 3: the PIN")
      for pin in ("4.82E+09", RECORDED + ".0", '"4,815,162,342"', "")],
    (lambda text: text[:-7] + "lost\n", "row 3: the state"),
    (lambda text: text[:-7] + "pending\n", "provision again"),
    (lambda text: text + text.splitlines()[2], "rows 3 and 4"),
    (lambda text: text.replace("1.23E", '"1.23E'), "row 2: a quote"),
    (lambda text: text + "x" * 200000, "row 4"),
    (lambda text: text[:-30] + "00" + text[-28:].replace(",", "00,", 1), "the public key is not"),
    (lambda text: text.replace("pin", "code"), "not a record"),
    (lambda text: "\n".join(text.splitlines()[:2]), "is not in")])
def test_a_bad_record_costs_no_try(card, tmp_path, spoil, words):
    (tmp_path / "box.csv").write_text(spoil(as_text(rows_for(card))))
    assert words in tool("pin", "verify", "--record", "box.csv", status=1).stderr
    assert card.commands(LOGIN) == []


def test_a_row_with_the_serial_and_another_key_is_not_this_cards(card, tmp_path):
    key = card["public-key"]
    (tmp_path / "box.csv").write_text(as_text(rows_for(card)).replace(key, key[:66] + key[2:66]))
    assert "the public key is not" in tool("pin", "verify", "--record", "box.csv", status=1).stderr
    assert card.commands(LOGIN) == []


def test_a_row_is_found_wherever_it_falls_in_a_long_record(card, tmp_path):
    header, filler, row = rows_for(card, PIN)
    for position in (0, 392, 393, 394, 787, 2000):
        rows = [header, *[filler] * position, row, *[filler] * (2000 - position)]
        (tmp_path / "box.csv").write_text(as_text(rows, lineterminator="\r\n"))
        tool("pin", "verify", "--record", "box.csv")


def test_files_stored_by_version_0_1_still_open(simulate, tmp_path):
    shutil.copytree(SAMPLES / "0.1", tmp_path / "old")
    card = simulate("--card", tmp_path / "old/t104.card")
    env = {"XDG_CONFIG_HOME": tmp_path / "old/config"}
    migrated = {"t104-sim-card=1": "t104-sim-card=3", "readings=": "readings=guide"}
    assert [line for line in card.stored() if not line.startswith("manager-")] == [
        migrated.get(line, line) for line in (SAMPLES / "0.1/t104.card").read_text().splitlines()
        if not line.startswith(("screen=", "end"))]
    assert tool_json("verify", env=env)["paired"] and tool_json("wallet")["balance"] == 93
    tool("pin", "verify", "--record", "old/record.csv", env=env)
    tool("provision", "--record", "old/record-loading.csv", "--count", "1", env=env)
    assert card["balance"] == "93" and \
        os.path.getsize("old/record-loading.csv") == os.path.getsize("old/record.csv")


def test_a_card_file_of_version_2_still_opens(simulate, tmp_path):
    card = simulate("--card", shutil.copy(SAMPLES / "0.2/t104.card", tmp_path))
    assert card.published and tool_json("wallet")["balance"] == 93
