# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What people and their programs do to a journal's file, and files that come from someone else."""

import csv
import io
import os
import resource
import shutil
import signal
import sqlite3
import struct
import threading
from contextlib import closing
from pathlib import Path

import busy_day
import pytest
from canteen import COMMIT, as_printed, at, balance, issue, make_keys, query
from rig import BUILD, DISK, error_of, run, start, tool, tool_json, wait_until

MAGIC = bytes.fromhex("d9d505f920a163d7")
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n"
AUDIT = ("audit", "--keys", "0.keys")
with_purse = pytest.mark.sim("--purse")


@pytest.fixture
def journal(isolated):
    make_keys(1)
    [path], _ = busy_day.write(Path("it's busy"), "0.keys", 600, cards=20, tills=0)
    return path


@pytest.fixture
def till(card):
    make_keys(1)
    issue(card)
    tool("wallet", "pay", 1, "--id", "first", *at(1))
    return card


def ids(path):
    return [entry["id"] for entry in tool_json("journal", "list", "--journal", path)["entries"]]


def cut_off_a_write(path):
    """Leaves the files as a power cut does that comes just before a write's last step."""
    with closing(sqlite3.connect(path)) as journal, journal:
        journal.execute("UPDATE entry SET amount = 1")
        os.link(f"{path}-journal", "undo")
    os.rename("undo", f"{path}-journal")


def run_hint(error):
    as_printed(error["hint"].split("run: ")[1])


@pytest.mark.parametrize("linked", [False, True])
def test_an_undo_file_cannot_have_another_file_deleted(journal, linked):
    cut_off_a_write(journal)
    name = os.fsencode(Path("1.keys").resolve())
    with open(f"{journal}-journal", "ab") as undo:
        undo.write(bytes(4) + name + struct.pack(">II", len(name), sum(name)) + MAGIC)
    if linked:
        Path("link.db").symlink_to(journal)
        journal = "link.db"
    for command in (*AUDIT, journal), ("journal", "totals", "--journal", journal):
        assert "no till wrote" in tool_json(*command, status=1)["error"]["message"]
    assert Path("1.keys").exists()


@pytest.mark.parametrize("suffix", ["-journal", "-wal", "-shm"])
@pytest.mark.parametrize("make", [os.mkfifo, lambda name: os.link("1.keys", name),
                                  lambda name: os.symlink("../1.keys", name)])
def test_a_pipe_or_a_link_beside_the_journal_is_refused(journal, suffix, make):
    keys = Path("1.keys").read_bytes()
    make(f"{journal}{suffix}")
    assert error_of(*AUDIT, journal) == "journal-damaged"
    assert error_of("journal", "list", "--journal", journal) == "journal-damaged"
    assert Path("1.keys").read_bytes() == keys


def test_a_write_that_was_cut_off_is_mended_by_the_printed_command(journal):
    cut_off_a_write(journal)
    run_hint(tool_json(*AUDIT, journal, status=1)["error"])
    assert tool_json(*AUDIT, journal)["receipts"] == 600


def test_a_restored_journal_is_not_spoilt_by_the_undo_file_of_a_newer_one(journal):
    backup = journal.read_bytes()
    query(journal, "DELETE FROM entry WHERE number % 2")
    cut_off_a_write(journal)
    journal.write_bytes(backup)
    error = tool_json("journal", "list", "--journal", journal, status=1)["error"]
    assert "belongs to a newer journal" in error["message"] and journal.read_bytes() == backup


def test_later_sales_are_not_undone_by_the_undo_file_of_an_older_journal(journal):
    cut_off_a_write(journal)
    os.rename(journal, "spare.db")
    for number in 1, 2:
        query("spare.db", "DELETE FROM entry WHERE number = ?", number)
    os.rename("spare.db", journal)
    before = journal.read_bytes()
    error = tool_json("journal", "totals", "--journal", journal, status=1)["error"]
    assert "belongs to an older journal" in error["message"] and journal.read_bytes() == before


@pytest.mark.parametrize("look", [["list"], ["totals"], ["export"], ["settle"], ["copy", "a.db"]])
def test_a_look_does_not_make_an_empty_file_a_journal(isolated, look):
    Path("empty.db").touch()
    assert error_of("journal", *look, "--journal", "empty.db") == "no-journal"
    assert [(path.name, path.stat().st_size) for path in Path().glob("*.db*")] == [("empty.db", 0)]


def test_a_view_does_not_run(journal):
    query(journal, "ALTER TABLE entry RENAME TO old")
    query(journal, f"CREATE VIEW entry AS SELECT * FROM old WHERE ({ENDLESS})")
    for command in (*AUDIT, journal), ("journal", "list", "--journal", journal):
        assert "prohibited" in tool_json(*command, status=1)["error"]["message"]


@with_purse
def test_a_trigger_does_not_run(till):
    query("1.db", "CREATE TRIGGER t AFTER INSERT ON entry BEGIN DELETE FROM entry; END")
    tool("wallet", "pay", 2, "--id", "second", *at(1))
    assert ids("1.db") == ["first", "second"]


@pytest.fixture
def laborious(journal):
    """A column that is worked out for each of very many small rows, at a great cost."""
    cost = " + ".join(["instr(hex(zeroblob(4000 + x)), hex(zeroblob(2000)) || 'z')"] * 30)
    with closing(sqlite3.connect(journal)) as database:
        database.executescript(f"""CREATE TABLE work (x);
            INSERT INTO work SELECT 0 FROM entry, entry LIMIT 30000;
            PRAGMA writable_schema = ON;
            UPDATE sqlite_master SET sql = 'CREATE TABLE work (x, y NOT NULL AS (' ||
                '{cost.replace("'", "''")}' || '))' WHERE name = 'work'""")
    return journal


@pytest.mark.long
def test_the_work_on_a_journal_is_bounded(laborious):
    assert "takes too long" in tool_json(*AUDIT, laborious, status=1)["error"]["message"]


def test_a_signal_ends_the_work_on_a_journal(laborious):
    audit = start(BUILD / "t104-tool", *AUDIT, laborious)
    wait_until(lambda: str(laborious) in Path(f"/proc/{audit.pid}/fd/3").resolve().as_posix())
    audit.send_signal(signal.SIGTERM)
    assert "interrupted" in audit.communicate()[1]


def test_a_copy_that_has_pages_from_before_and_after_a_sale_is_refused(journal):
    before = journal.read_bytes()
    query(journal, "INSERT INTO entry (time, id, serial, kind, amount, state) "
                   "VALUES (1, 'new', '', 'pay', 1, 'done')")
    after = journal.read_bytes()
    changed = [at for at in range(4096, len(before), 4096)
               if before[at:at + 4096] != after[at:at + 4096]]
    assert len(changed) > 1
    for cut in changed[1:]:
        Path("torn.db").write_bytes(before[:cut] + after[cut:])
        assert "do not fit together" in tool_json(*AUDIT, "torn.db", status=1)["error"]["message"]
    assert error_of("journal", "copy", "copy.db", "--journal", "torn.db") == "journal-damaged"
    assert not list(Path().glob("copy.db*"))


def test_copies_that_are_made_during_writes_are_whole(journal):
    stop = threading.Event()

    def write():
        while not stop.wait(0.005):
            query(journal, "UPDATE entry SET time = time + 1, id = id")

    query(journal, "UPDATE entry SET time = 0")
    writer = threading.Thread(target=write)
    writer.start()
    try:
        for number in range(8):
            tool("journal", "copy", f"{number}.copy", "--journal", journal)
    finally:
        stop.set()
        writer.join()
    for copy in Path().glob("*.copy"):
        assert query(copy, "SELECT count(*), count(DISTINCT time) FROM entry") == [(600, 1)]
        assert tool_json(*AUDIT, copy)["receipts"] == 600 and copy.stat().st_mode & 0o777 == 0o600


def test_a_copy_replaces_no_file_and_leaves_none_when_it_fails(journal):
    Path("stale.db-journal").touch()
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    for name in "0.keys", journal, "stale.db", f"{journal}-journal", "missing/copy.db":
        assert error_of("journal", "copy", name, "--journal", journal) == "file"
    tool("journal", "copy", "big.db", "--journal", journal, status=1, preexec_fn=limit_files(40000))
    assert error_of("journal", "copy", "default.db") == "no-journal"
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


@with_purse
def test_no_sale_goes_into_a_write_ahead_log(till):
    sale = ("wallet", "pay", 2, "--id", "second", *at(1))
    with closing(sqlite3.connect("1.db")) as viewer:
        viewer.executescript("PRAGMA journal_mode = WAL; SELECT * FROM entry")
        assert "viewer" in tool_json(*sale, status=1)["error"]["hint"] and balance(till) == 4900
        tool("journal", "copy", "whole.db", "--journal", "1.db")
    assert tool_json(*AUDIT, "0.db", "whole.db")["owed"] == 1
    run_hint(tool_json(*AUDIT, "0.db", "1.db", status=1)["error"])
    assert tool_json(*AUDIT, "0.db", "1.db")["owed"] == 1
    query("1.db", "PRAGMA journal_mode = WAL")
    tool(*sale)
    assert tool_json(*AUDIT, "0.db", shutil.copy("1.db", "plain.db"))["owed"] == 3


@with_purse
@pytest.mark.parametrize("change", [lambda: os.rename("1.db", "old.db"), lambda: os.remove("1.db"),
                                    lambda: os.replace(shutil.copy("1.db", "synced"), "1.db")])
def test_a_journal_that_goes_away_while_the_till_waits_stops_the_sale(till, change):
    sale = start(BUILD / "t104-tool", "wallet", "pay", 2, "--new-tap", *at(1))
    assert sale.stderr.readline() == "Waiting for a card...\n"
    change()
    till.lift_and_tap()
    assert "moved, replaced or deleted" in sale.communicate()[1]
    assert (sale.returncode, balance(till)) == (1, 4900)


@with_purse
def test_a_default_journal_that_goes_away_is_made_anew(till):
    sale = start(BUILD / "t104-tool", "wallet", "pay", 2, "--new-tap", "--keys", "1.keys")
    assert sale.stderr.readline() == "Waiting for a card...\n"
    os.rename("state/t104/journal.db", "monday.db")
    till.lift_and_tap()
    assert sale.communicate()[1] == ""
    assert [entry["amount"] for entry in tool_json("journal", "list")["entries"]] == [2]


@pytest.mark.plain_build
@with_purse
def test_a_copy_to_a_stick_that_hangs_holds_up_no_sale(till):
    Path("stick").mkdir()
    copy = start("env", f"LD_PRELOAD={DISK}", "DISK_HANGS_ON=first", BUILD / "t104-tool",
                 "journal", "copy", "stick/1.db", "--journal", "1.db")
    assert copy.stderr.readline() == "hanging\n"
    tool("wallet", "pay", 2, "--id", "second", *at(1))
    copy.communicate("\n")
    assert (ids("stick/1.db"), os.listdir("stick")) == (["first"], ["1.db"])


@with_purse
def test_an_entry_in_a_restored_journal_is_not_taken_for_the_sale_in_hand(till):
    shutil.copy("1.db", "backup.db")
    tool("wallet", "pay", 3, "--id", "other", "--keys", "1.keys", "--journal", "backup.db")
    query("backup.db", "UPDATE entry SET time = time - 1")
    till.fault("pull", match=COMMIT)
    sale = start(BUILD / "t104-tool", "wallet", "pay", 2, "--id", "cut", *at(1))
    assert any("Contact was lost" in line for line in sale.stderr)
    with open("1.db", "r+b") as journal:
        journal.write(Path("backup.db").read_bytes())
    till.insert()
    assert "no money moved" in sale.communicate()[1] and balance(till) == 4600
    assert query("1.db", "SELECT state FROM entry WHERE id = 'other'") == [("done",)]


def limit_files(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@with_purse
def test_a_full_disk_stops_the_sale(till):
    assert error_of("wallet", "pay", 2, *at(1), preexec_fn=limit_files(100)) == "journal"
    assert balance(till) == 4900 and ids("1.db") == ["first"]


@with_purse
def test_a_write_protected_journal_stops_the_sale_and_can_be_copied(till):
    """Root may write to any file, so the tool runs without that right."""
    powerless = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    os.chmod("1.db", 0o400)
    command = (*powerless, BUILD / "t104-tool")
    assert "write-protected" in run(*command, "wallet", "pay", 2, *at(1), status=1).stderr
    run(*command, "journal", "copy", "copy.db", "--journal", "1.db")
    assert balance(till) == 4900 and ids("copy.db") == ["first"]


@with_purse
def test_an_export_with_decimal_commas(till):
    tool("wallet", "pay", "2.50", "--id", "a;b.c", *at(1))
    text = tool("journal", "export", "--decimal-comma", "--journal", "1.db").stdout
    row = list(csv.DictReader(io.StringIO(text), delimiter=";"))[-1]
    assert (row["id"], row["amount"], row["balance"]) == ("a;b.c", "2,50", "46,50")


@with_purse
@pytest.mark.parametrize("options", [(), ("--decimal-comma",)])
def test_no_separator_splits_an_id_into_a_formula(till, options):
    for name in "a;=1+1;", "b,=1+1,":
        tool("wallet", "pay", 1, "--id", name, *at(1))
    text = tool("journal", "export", *options, "--journal", "1.db").stdout
    assert '"a;=1+1;"' in text and '"b,=1+1,"' in text


def test_an_export_to_a_full_disk_names_the_cause(journal):
    said = run("sh", "-c", '"$0" journal export --journal "$1" >/dev/full', BUILD / "t104-tool",
               journal, status=4).stderr
    assert "No space left" in said


@pytest.mark.plain_build
def test_large_files_take_little_memory(isolated):
    def mebibytes(*words, status=0):
        result = run("/usr/bin/time", "-f", "%M", BUILD / "t104-tool", *words, status=status)
        return int(result.stderr.split()[-1]) / 1024

    make_keys(1)
    [path], _ = busy_day.write(Path("busy"), "0.keys", 30000, cards=20, tills=0)
    assert mebibytes("journal", "export", "--json", "--journal", path) < 32
    with open("film", "wb") as film:
        film.truncate(100 << 20)
    assert mebibytes(*AUDIT, "--after", "film", status=1) < 32
