# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Sticks that are old, edited, half-written, full or slow, and folders that were copied."""

import os
import shutil
from pathlib import Path

import pytest
from canteen import balance
from rig import BUILD, DISK, exit_status, on_terminal, run, start
from stations import OTHERS, at, carry, close, is_blocked, open_canteen, owed, refusal

pytestmark = pytest.mark.sim("--purse", "--cards", "3", "--readers", "1")


@pytest.fixture
def ada(card):
    return open_canteen(card)


def on_stick(pattern, stick="stick"):
    path, = Path(stick).glob(f"t104-*/{pattern}")
    return path


def cut_short(path):
    path.write_bytes(path.read_bytes()[:path.stat().st_size // 2])


def test_the_stick_holds_no_key_and_no_pin(ada):
    carry(*OTHERS, "office")
    held = b"".join(path.read_bytes() for path in Path("stick").glob("*/*"))
    keys = [line[4:] for path in Path().glob("*/keys") for line in path.read_text().split()
            if line.startswith("key=")]
    assert len(keys) == 4 and ada["pin"].encode() not in held
    assert not any(key.lower().encode() in held.lower() or bytes.fromhex(key) in held
                   for key in keys)


def test_a_stick_does_not_grow(ada):
    for _ in range(3):
        at("bar", "wallet", "pay", "1")
        carry("bar", "bar", "office", "office")
    assert [len(list(Path().glob(each))) for each in ("stick/*/*", "office/journals/*")] == [3, 1]


def test_an_old_stick_unblocks_no_card_and_loses_no_sale(ada):
    carry(*OTHERS, "office")
    shutil.copytree("stick", "old")
    at("bar", "wallet", "pay", "3")
    at("office", "block", ada.serial)
    carry("office", "bar", "office")
    assert "warnings" not in carry("office", stick=shutil.copytree("old", "older"))
    carry("bar", stick="old")
    assert is_blocked(ada, "bar") and owed(at("office", "station", "close")) == {"bar": 300}
    carry("kitchen", stick="old")
    assert is_blocked(ada, "kitchen")


@pytest.mark.parametrize("spoil", ["unblocked", "cut short", "empty", "a pipe"])
def test_spoilt_news_is_left_alone(ada, spoil):
    at("office", "block", ada.serial)
    carry("office", "bar")
    at("office", "block", "601A58F76BD8DEA7")
    carry("office")
    news = on_stick("news-*")
    if spoil == "a pipe":
        news.unlink()
        os.mkfifo(news)
    elif spoil == "cut short":
        cut_short(news)
    else:
        news.write_text(news.read_text().replace(ada.serial, "") if spoil == "unblocked" else "")
    assert news.name in carry("bar")["warnings"][0] and is_blocked(ada, "bar")
    carry("office", "bar")
    assert "601A58F76BD8DEA7" in Path("bar/blocklist.csv").read_text()
    close()


@pytest.mark.parametrize("ending", [".db", ".txt"])
@pytest.mark.parametrize("spoil", [cut_short, lambda path: path.write_bytes(
    path.read_bytes().replace(b"syncs=1", b"syncs=9").replace(b"pay", b"Pay"))])
def test_a_spoilt_copy_is_no_sync(ada, ending, spoil):
    at("bar", "wallet", "pay", "3")
    carry(*OTHERS)
    spoil(on_stick(f"till-1-*{ending}"))
    assert "edited or damaged" in carry("office")["warnings"][0]
    assert refusal("office", "station", "close")["message"].endswith("from: bar")
    assert owed(close()) == {"bar": 300}


def test_a_stick_that_is_not_there_is_not_made(ada):
    assert refusal("bar", "station", "sync", "unplugged")["code"] == "file"
    assert not Path("unplugged").exists()


@pytest.mark.plain_build
def test_a_full_stick_still_brings_the_news_and_keeps_its_copy(ada):
    at("bar", "wallet", "pay", "3")
    carry("bar")
    at("bar", "wallet", "pay", "4")
    at("office", "block", ada.serial)
    carry("office")
    before = sorted(Path("stick").rglob("*"))
    said = run("env", f"LD_PRELOAD={DISK}", "DISK_FULL_IN=*/stick/*", BUILD / "t104-tool",
               "station", "sync", "stick", "--station", "bar", status=1).stderr
    assert "stick/" in said and "No space left" in said
    assert sorted(Path("stick").rglob("*")) == before and is_blocked(ada, "bar")
    assert owed(close()) == {"bar": 700}


@pytest.mark.plain_build
def test_a_stick_on_exfat(ada):
    at("bar", "wallet", "pay", "3")
    at("office", "block", ada.serial)
    for station in "office", *OTHERS, "bar", "office":
        assert run("env", f"LD_PRELOAD={BUILD}/tests/support/.libs/fat.so", BUILD / "t104-tool",
                   "station", "sync", "stick", "--station", station).stderr == ""
    assert not any(set(path.name) & set('"*:<>?\\|') for path in Path("stick").rglob("*"))
    assert owed(at("office", "station", "close")) == {"bar": 300} and is_blocked(ada, "bar")


@pytest.mark.plain_build
@pytest.mark.parametrize("killed", [False, True])
def test_a_slow_stick_holds_up_no_sale(ada, killed):
    sync = start("env", f"LD_PRELOAD={DISK}", "DISK_HANGS_IN=*/stick/*.db*", BUILD / "t104-tool",
                 "station", "sync", "stick", "--station", "bar")
    assert sync.stderr.readline() == "hanging\n"
    at("bar", "wallet", "pay", "3")
    if killed:
        sync.kill()
    sync.communicate("\n")
    assert sync.returncode == (-9 if killed else 0)
    assert owed(close()) == {"bar": 300}
    assert len(list(Path("stick").glob("*/*till-1-*"))) == 2


def test_a_terminal_shows_the_progress(ada):
    terminal = on_terminal("station", "sync", "stick", "--station", "counter")
    terminal.expect(r"Copying: \d+ of \d+ KiB")
    assert exit_status(terminal) == 0


@pytest.mark.parametrize("office_has_seen_it", [False, True])
def test_a_restored_till_loses_no_sale_that_was_on_a_stick(ada, office_has_seen_it):
    shutil.copytree("bar", "backup")
    for amount in "1", "2":
        at("bar", "wallet", "pay", amount)
    carry("bar", "bar", *["office"] * office_has_seen_it)
    shutil.rmtree("bar")
    os.rename("backup", "bar")
    at("bar", "wallet", "pay", "4")
    books = close()
    assert owed(books) == {"bar": 700} and "it was restored" in books["warnings"][0]
    assert "warnings" not in close()


def test_a_folder_on_two_computers_is_reported(ada):
    shutil.copytree("bar", "laptop")
    for amount in "1", "2":
        for folder in "bar", "laptop":
            at(folder, "wallet", "pay", amount)
        carry("laptop")
        books = close()
        assert owed(books) == {"bar": 200 * int(amount)}
        assert "bar" in books["warnings"][0] and "two computers" in books["warnings"][0]
    assert balance(ada) == 4400


def test_a_journal_that_has_gone_stops_sales_until_a_sync_has_said_so(ada):
    at("bar", "wallet", "pay", "3")
    carry("bar")
    Path("bar/journal.db").unlink()
    assert "station sync" in refusal("bar", "wallet", "pay", "1")["hint"]
    assert "has gone" in carry("bar")["warnings"][0]
    at("bar", "wallet", "pay", "1")
    assert (balance(ada), owed(close())) == (4600, {"bar": 400})


def test_a_sync_says_which_news_it_found(ada):
    def sync(station):
        return run(BUILD / "t104-tool", "station", "sync", "stick", "--station", station).stdout

    assert "NO news from its office" in sync("bar")
    number = carry("office")["news"]
    assert f"taken news number {number}." in sync("bar")
    assert f"no later news, so it still has number {number}." in sync("bar")


def test_two_canteens_share_a_stick(ada):
    run(BUILD / "t104-tool", "station", "init", "other")
    at("other", "block", ada.serial)
    assert "warnings" not in carry("other", "bar", "other") and not is_blocked(ada, "bar")


@pytest.mark.parametrize("name", ["station", "news"])
def test_a_damaged_folder_names_the_file(ada, name):
    Path("bar", name).write_text("what is this?")
    assert f"bar/{name}" in refusal("bar", "station", "sync", "stick")["message"]
