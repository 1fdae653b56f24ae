# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""--blocklist: a listed card never gets through, in whatever shape the list was saved."""

import json
import resource
import zipfile
from pathlib import Path

import pytest
from canteen import at, balance, issue, make_keys, query, tear
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from rig import BUILD, SAMPLES, error_of, start, tool, tool_json

LIST = ("--blocklist", "lost.csv")
OTHER = "0C1F77A2E09B3D46"
purse = pytest.mark.sim("--purse")


def give_key(card, scalar):
    key = ec.derive_private_key(scalar, ec.SECP256K1()).public_key()
    card.set(private_key=f"{scalar:064X}",
             public_key=key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint).hex())


def verdict(contents):
    """The word passes, or the error's code and message."""
    Path("lost.csv").write_bytes(contents.encode() if isinstance(contents, str) else contents)
    result = tool("wallet", "balance", *LIST, "--json", status=None)
    if result.returncode == 0:
        return "passes"
    assert result.returncode == 1
    return "{code}: {message}".format(**json.loads(result.stdout)["error"])


@purse
def test_a_blocked_card_is_refused_and_no_money_moves(card):
    make_keys(1)
    issue(card)
    Path("lost.csv").write_text(OTHER)
    tool("wallet", "pay", "2", "--id", "A1", *at(1), *LIST)
    Path("lost.csv").write_text(f"{OTHER}\n{card.serial}\n")
    for command in ["balance"], ["log"], ["load", "1"], ["pay", "1"]:
        assert error_of("wallet", *command, *at(0), *LIST) == "blocked-card"
    assert error_of("wallet", "refund", "--id", "A1", *at(1), *LIST) == "blocked-card"
    assert "lost.csv, line 2" in tool("wallet", "pay", "1", *at(1), *LIST, status=1).stderr
    assert tool_json("wallet", "pay", "2", "--id", "A1", *at(1), *LIST)["repeated"]
    assert (balance(card), card["purse-counter"]) == (4800, "2")


@purse
@pytest.mark.parametrize("fault, state", [("pull", "not-moved"), ("pull-after", "done")])
@pytest.mark.parametrize("sale", ["A1", "A2"])
def test_its_open_entries_are_settled_first(card, fault, state, sale):
    make_keys(1)
    issue(card)
    tear(card, fault, "wallet", "pay", "2", "--id", "A1", *at(1))
    Path("lost.csv").write_text(card.serial)
    was_paid = (sale, state) == ("A1", "done")
    result = tool_json("wallet", "pay", "2", "--id", sale, *at(1), *LIST, status=1 - was_paid)
    assert was_paid or result["error"]["code"] == "blocked-card"
    assert query("1.db", "SELECT state FROM entry") == [(state,)]
    assert balance(card) == (4800 if state == "done" else 5000)


def test_a_list_that_cannot_be_read_stops_the_sale(card):
    card.set(balance=20)
    with zipfile.ZipFile("lost.xlsx", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "")
    Path("folder").mkdir()
    Path("names.txt").write_text("Ada\nGrace\nEdsger\nNiklaus\n")
    for name, cause in [("missing", "No such file"), ("folder", "directory"),
                        ("lost.xlsx", "save the list as CSV"), ("names.txt", "no serials"),
                        (BUILD / "t104-tool", "line 1"), ("/dev/zero", "too large")]:
        error = tool_json("wallet", "pay", "1", "--blocklist", name, status=1)["error"]
        assert error["code"] == "blocklist" and cause in error["message"], error
    assert error_of("wallet", "pay", "1", "--blocklist", "", status=2) == "usage"
    assert card["balance"] == "20"


def test_the_shapes_of_a_list(card):
    serial = card.serial
    pairs = [serial[i:i + 2] for i in range(0, 16, 2)]
    table = f'Lost cards\r\n\r\nName;Serial\r\n"Zoë; upstairs";"{serial}"\r\nBob;{OTHER}\r\n'
    shapes = [serial, f"'{serial.lower()}\r", f'="{serial}"', f"\ufeff {serial}\u00a0\n",
              ":".join(pairs), " ".join(f"0x{pair}" for pair in pairs), f"0x{serial}",
              f"Bob {serial[:4]}-{serial[4:8]}-{serial[8:12]}-{serial[12:]} on Monday",
              f"a\tb\t{serial}", f"{OTHER},{serial}", f'Bob,"open quote\n{serial}',
              f"{serial} # Bob's", f"#12, {serial}", f"Card # 12 {serial}", f"#note,{serial}",
              f'Bob,"two\n# lines",{serial}', f"{serial},#N/A",
              *[table.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")]]
    for shape in shapes:
        assert verdict(shape).startswith("blocked-card"), shape
    assert "line 4" in verdict(table)


def test_what_blocks_nobody_else(card):
    give_key(card, 2)
    for shape in ["", "\r\n,,\r\n", "Lost cards at 2026-03-01 14:30:00\nserial,holder\n",
                  (SAMPLES / "0.2/blocklist.csv").read_text(), f"# {card.serial}\n" * 5,
                  f"#{card.serial},Bob", f'"# Found, {card.serial}",,',
                  f"{OTHER} # replaced by {card.serial}", f"{OTHER},4.47912E+11",
                  "564993100390651\n6712223352383690\n6.71222335238370E+15\n"]:
        assert verdict(shape) == "passes", shape


@pytest.mark.parametrize("scalar, serial, spoilt", [
    (30481, "6712223352383695", ["6712223352383690", "6712223352383700", "6712223352383695.00",
                                 '"6,712,223,352,383,690"', "6.71222335238370E+15"]),
    (33013, "0564993100390651", ["564993100390651", "5,64993100390651E+14"]),
    (11629, "26008733252520E1", ["260087332525200"]),
    (23210, "2848241200753E37", [])])
def test_a_serial_that_a_spreadsheet_took_for_a_number(card, scalar, serial, spoilt):
    give_key(card, scalar)
    assert card.serial == serial
    for cell in spoilt:
        assert verdict(f"name;serial\nBob;{cell}\n").startswith("blocked-card"), cell
    for row in f"{float(serial):.5E}", f"{OTHER};{float(serial):.2E}".replace(".", ","):
        assert verdict(f"serial\n{row}\n").startswith("blocklist: lost.csv, line 2"), row


def test_a_line_that_cannot_be_matched_stops_every_card(card):
    for word in ["1.23457E+15", "1,23457E+15", "1E+15", "1.2e15", "1.79769313486232E+308", "#NUM!",
                 OTHER[1:], OTHER + "0", OTHER.replace("0", "O")]:
        for row in word, f"Bob;{word};2026-03-01":
            assert verdict(f"serial\r\n{OTHER}\r\n{row}\r\n").startswith(
                f"blocklist: lost.csv, line 3: {word} ")
    assert "UTF-16" in verdict(f"{OTHER}\r\n".encode("utf-16") + f"{card.serial}\r\n".encode())
    assert "line 2" in verdict(f"{OTHER}\n".encode() + card.serial.encode("utf-16"))


def test_a_long_list_from_a_pipe(card):
    serials = "".join(f"{0xA000000000000000 + 7919 * i:016X}\n" for i in range(100000))
    command = ("wallet", "balance", "--blocklist", "/dev/stdin")
    tool(*command, stdin=serials)
    assert "line 100001" in tool(*command, stdin=serials + card.serial, status=1).stderr


def test_a_card_that_is_listed_while_the_till_waits(card):
    card.set(balance=20)
    Path("lost.csv").write_text("")
    till = start(BUILD / "t104-tool", "wallet", "pay", "1", "--new-tap", *LIST)
    assert "Waiting" in till.stderr.readline()
    Path("lost.csv").write_text(card.serial)
    card.lift_and_tap()
    assert "is blocked" in till.communicate()[1] and card["balance"] == "20"


@pytest.mark.parametrize("page", [
    "404: Not Found", "Error 502", "error code: 503", "Forbidden\n",
    "Found. Redirecting to /login", "HTTP/1.1 401 Unauthorized\r\n\r\n", '{"error": "expired"}',
    "[]", f'\n<!doctype html><p>Ray ID: {OTHER}', '<?xml version="1.0"?><Error/>',
    "<br />\n<b>Warning</b>", f"404: Not Found\n{OTHER}\n"])
def test_a_failed_download_is_no_list(card, page):
    for encoding in "utf-8", "utf-16":
        assert "fetch the list again" in verdict(page.encode(encoding))
    assert error_of("block", card.serial, *LIST) == "blocklist"
    assert Path("lost.csv").read_text("utf-16") == page.replace("\r", "")


def test_a_heading_alone_is_a_list_and_an_empty_file_gets_a_warning(card):
    for text in ["Gesperrte Karten;Name", "紛失カード", "<serial>", "[lost cards]", "Found,Serial",
                 "Not found,Serial", "Room 404", f"404 {OTHER}", "", "\ufeff\r\n"]:
        Path("lost.csv").write_text(text)
        warnings = tool_json("wallet", "balance", *LIST).get("warnings", [])
        assert ["is empty" in each for each in warnings] == [True] * (len(text) < 4)


def test_block_writes_to_nothing_but_a_list(isolated):
    make_keys(1)
    Path("box.csv").write_bytes((SAMPLES / "0.2/record.csv").read_bytes())
    Path("box.csv.pins").write_text("t104-pins=1\n")
    Path("run.sh").write_text("#!/bin/sh\n")
    for name in "1.keys", "box.csv", "box.csv.pins", "run.sh", "/dev/null":
        before = Path(name).read_bytes()
        tool("block", OTHER, "--blocklist", name, status=1)
        assert Path(name).read_bytes() == before


def test_block_adds_all_of_a_serial_or_none(isolated):
    Path("lost.csv").write_text("serial\n")
    tool("block", OTHER, *LIST, status=1,
         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20)))
    assert Path("lost.csv").read_text() == "serial\n"
