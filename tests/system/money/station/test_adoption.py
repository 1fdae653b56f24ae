# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A canteen that runs on key files and journals becomes stations."""

import os
import shutil
from pathlib import Path

import pytest
from books import audit, sell
from canteen import DESK_1, balance, issue, make_keys
from rig import SAMPLES, error_of, tool
from stations import at, carry, is_blocked, owed, refusal

pytestmark = pytest.mark.sim("--purse")


def adopt(kind, name, number):
    return at("office", "station", "add", kind, name, "--keys", f"{number}.keys", "--journal",
              f"{number}.db")


def test_the_next_closing_follows_the_last_statement(card):
    make_keys(4, [DESK_1])
    issue(card)
    sell(card, 1, "pay", "3")
    sell(card, DESK_1, "load", "10")
    audit("--close", "1.txt")
    audit("--after", "1.txt", "--close", "2.txt")
    sell(card, 1, "pay", "4", "--id", "soup")
    sell(card, 4, "pay", "1")
    Path("lost.csv").write_text("serial;holder\n601A58F76BD8DEA7;Zoë\n", encoding="utf-16")
    tool("station", "init", "office", "--keys", "0.keys", "--journal", "0.db", "--after", "2.txt",
         "--blocklist", "lost.csv")
    for station in ("till", "bar", 1), ("till", "kitchen", 4), ("desk", "counter", DESK_1):
        assert adopt(*station)["till"] == station[2]
    assert at("office", "station", "add", "till", "cellar")["till"] == 3
    assert "601A58F76BD8DEA7" in Path("cellar/blocklist.csv").read_text()
    at("bar", "wallet", "refund", "2", "--id", "soup")
    at("cellar", "wallet", "pay", "7")
    os.mkdir("stick")
    carry("bar", "kitchen", "cellar", "counter", "office")
    books = at("office", "station", "close")
    assert (books["period"], books["brought_forward_minor"], balance(card)) == (3, 5700, 4700)
    assert owed(books) == {"bar": 200, "kitchen": 100, "cellar": 700}


def test_the_record_comes_along_with_its_pin_log(card):
    make_keys(1)
    tool("provision", "--record", "box.csv", "--keys", "0.keys", "--count", "1")
    Path("box.csv").write_text("serial,public_key,pin,state\n")
    tool("station", "init", "office", "--keys", "0.keys", "--record", "box.csv")
    at("office", "timeout", "77")
    assert card["timeout"] == "77"


def test_files_that_do_not_belong_together(card):
    make_keys(2)
    issue(card)
    audit("--close", "1.txt")
    tool("issuer", "init", "other.keys")
    tool("issuer", "till", "2", "--keys", "other.keys", "--out", "other-2.keys")
    for words, code in (("--keys 1.keys", "not-issuer"),
                        ("--keys other.keys --after 1.txt", "bad-statement"),
                        ("--keys 0.keys --journal missing.db", "no-journal"),
                        ("--journal 0.db", "usage"), ("--keys 0.keys --tills 9", "usage")):
        assert error_of("station", "init", "office", *words.split(), status=None) == code
    assert list(Path().glob("office*")) == []
    tool("station", "init", "office", "--keys", "0.keys")
    assert "other keys" in refusal("office", "station", "add", "till", "new", "--keys", "1.keys",
                                   "--journal", "0.db")["message"]
    for _ in range(2):
        at("office", "station", "add", "till", "bar", "--keys", "1.keys")
        shutil.rmtree("bar")
    for kind, keys, cause in (("till", "1.keys", "already"), ("desk", "2.keys", "not a desk's"),
                              ("till", "0.keys", "not a till's"),
                              ("till", "other-2.keys", "another issuer's")):
        assert cause in refusal("office", "station", "add", kind, "new", "--keys", keys)["message"]
    assert list(Path().glob("new*")) == []


def test_the_samples_of_stations_and_a_stick(simulate):
    shutil.copytree(SAMPLES / "0.4/stations", ".", dirs_exist_ok=True)
    card = simulate("--card", "lost.card")
    assert not is_blocked(card, "bar")
    assert "warnings" not in carry("office")
    books = at("office", "station", "close")
    assert (books["period"], owed(books), books["on_cards_minor"]) == (2, {"bar": 400}, 4300)
    assert "warnings" not in carry("bar") and is_blocked(card, "bar")
