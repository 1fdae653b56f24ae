# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The audit, on journals that tills made through pcscd, and on those journals after damage."""

import itertools
import os
import shutil
import signal
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import busy_day
import pytest
from canteen import as_printed, fill_log
from rig import PIN, error_of, exit_status, on_terminal, run, tool, tool_json

COMMIT = "8022"
KEYS = ("--keys", "0.keys")
with_purse = pytest.mark.sim("--purse")


def at(till, *words, status=0):
    """Till 0 is the desk."""
    return tool_json("wallet", *words, "--keys", f"{till}.keys", "--journal", f"{till}.db",
                     status=status)


def tear(card, fault, till, *words):
    card.fault(fault, match=COMMIT)
    at(till, *words, "--wait=0", status=4)
    card.insert()


def journals():
    return sorted(Path().glob("*.db"))


def audit(*words, status=0):
    books = tool_json("audit", *(words or journals()), *KEYS, status=status)
    assert status != 0 or books["findings"] == [] and books.get("unexplained_minor", 0) == 0
    return books


def sums(books):
    """Loaded, owed by till, on cards, refunds due."""
    owed = {till["till"]: till["owed_minor"] for till in books["tills"] if till["owed_minor"]}
    parts = [books[f"{name}_minor"] for name in ("owed", "on_cards", "refunds_due", "unexplained")]
    assert books["loaded_minor"] == sum(parts) and books["owed_minor"] == sum(owed.values())
    return books["loaded_minor"], owed, books["on_cards_minor"], books["refunds_due_minor"]


def listed(books, name):
    assert books[f"{name}_count"] == len(books[name])
    return [(sale["till"], sale["id"], sale["outcome"]) for sale in books[name]]


def findings(books, card=None):
    assert books["error"]["code"] == "findings"
    assert card is None or {finding["serial"] for finding in books["findings"]} == {card.serial}
    return [(finding["code"], finding["till"], finding["counter"]) for finding in books["findings"]]


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as journal, journal:
        return journal.execute(statement, values).fetchall()


def spoil(path, column, offset, byte):
    [(receipt,)] = sql(path, f"SELECT {column} FROM entry WHERE number = 1")
    changed = receipt[:offset] + bytes([receipt[offset] ^ byte]) + receipt[offset + 1:]
    sql(path, f"UPDATE entry SET {column} = ? WHERE number = 1", changed)


@pytest.fixture
def keys(isolated):
    tool("issuer", "init", "0.keys", "--tills", 3)
    for till in (1, 2):
        tool("issuer", "till", till, *KEYS, "--out", f"{till}.keys")


def issue(card):
    tool("wallet", "setup", *KEYS, "--serial", card.serial, env={"T104_PIN": PIN})


@pytest.fixture
def loaded(card, keys):
    issue(card)
    at(0, "load", "50")
    return card


@pytest.fixture
def day(loaded):
    """The desk made receipt 1, till 1 receipt 2, and till 2 receipt 3."""
    at(1, "pay", "2.50", "--id", "soup")
    at(2, "pay", "4", "--id", "pie")
    return loaded


@pytest.fixture
def busy(keys):
    return busy_day.write(Path("busy"), "0.keys", 3000, cards=20)


@pytest.mark.sim("--purse", "--cards", "2")
def test_the_books_add_up_to_the_cards_own_balances(card, keys):
    cards = [card, card.simulator.card(2)]
    for each, amount in zip(cards, ("50", "20.05")):
        issue(each)
        at(0, "load", amount, "--serial", each.serial)
        at(1, "pay", "2.50", "--serial", each.serial)
        at(2, "pay", "4.01", "--id", each.serial, "--serial", each.serial)
    at(2, "refund", "--id", card.serial, "--serial", card.serial)
    at(1, "pay", "99", "--serial", card.serial, status=1)
    books = audit()
    on_cards = sum(each.count("purse-balance") for each in cards)
    assert sums(books) == (7005, {1: 500, 2: 401}, on_cards, 0)
    assert (books["cards"], books["receipts"], books["tills"][2]["refunded"]) == (2, 7, 4.01)
    lines = [line.split() for line in tool("audit", *journals(), *KEYS).stdout.splitlines()]
    assert ["2", "3", "8.02", "4.01", "4.01"] in lines and ["=", "Loaded", "70.05"] in lines


@with_purse
def test_order_copies_and_older_copies_change_nothing(day):
    tear(day, "pull-after", 1, "pay", "1", "--id", "tea")
    shutil.copy("1.db", "charged.old")
    at(1, "balance")
    shutil.copy("1.db", "due.old")
    at(1, "pay", "1", "--id", "tea")
    tear(day, "pull", 1, "pay", "3", "--id", "bun")
    shutil.copy("1.db", "uncharged.old")
    at(1, "balance")
    books = audit()
    assert sums(books) == (5000, {1: 350, 2: 400}, day.count("purse-balance"), 0)
    assert books["refunds"] == books["settled"] == books["open"] == []
    for order in itertools.permutations(("1.db", "charged.old", "uncharged.old")):
        assert audit("2.db", *order, "due.old", "0.db", "2.db") == books


@with_purse
def test_one_journal_may_hold_several_tills(loaded):
    for till in (1, 2):
        tool("wallet", "pay", till, "--keys", f"{till}.keys", "--journal", "0.db")
    assert sums(audit()) == (5000, {1: 100, 2: 200}, 4700, 0)


@with_purse
def test_a_sale_that_a_new_journal_repeats_counts_once(day):
    os.rename("1.db", "first.db")
    assert at(1, "pay", "2.50", "--id", "soup")["repeated"]
    assert sums(audit()) == (5000, {1: 250, 2: 400}, 4350, 0)


def test_the_vendors_wallet_is_skipped(card, keys):
    tool("wallet", "load", 5, "--journal", "0.db")
    books = audit("0.db", "0.db")
    assert (books["skipped"], books["receipts"], sums(books)) == (1, 0, (0, {}, 0, 0))
    sql("0.db", "UPDATE entry SET kind = 'gift'")
    assert error_of("audit", "0.db", *KEYS) == "journal-damaged"


@with_purse
def test_a_forged_receipt_is_not_counted_and_is_no_clone(day):
    shutil.copy("2.db", "honest")
    for offset, byte in ((41, 1), (17, 1), (0, 0x40), (1, 0x80), (14, 0xFF)):
        shutil.copy("honest", "2.db")
        spoil("2.db", "receipt", offset, byte)
        alone, with_copy = audit(status=1), audit(*journals(), "honest", status=1)
        assert findings(alone, day) == findings(with_copy, day) == [("forged", 2, 3)]
        assert sums(alone) == (5000, {1: 250}, 4750, 0)
        assert sums(with_copy) == (5000, {1: 250, 2: 400}, 4350, 0)
    for value in (b"short", "text", 7, bytes(43)):
        sql("2.db", "UPDATE entry SET receipt = ?", value)
        assert findings(audit(status=1), day) == [("forged", 2, 3)]
    shown = tool("audit", *journals(), *KEYS, status=1)
    assert f"forged: card {day.serial}, till 2: receipt 3 " in shown.stdout
    assert "has 1 finding\n" in shown.stderr


@with_purse
def test_a_forged_sighting_names_the_till_that_claims_it(day):
    spoil("2.db", "seen", 17, 1)
    assert findings(audit(status=1), day) == [("forged", 2, 2)]
    spoil("2.db", "seen", 0, 0x40)
    assert findings(audit(status=1), day) == [("forged", 2, 3)]


@with_purse
def test_an_altered_entry_counts_as_its_receipt_says(day):
    shutil.copy("1.db", "honest")
    for change in ("amount = 2500", "amount = -1", "amount = 'much'", "kind = 'load'",
                   "kind = 'gift'", "id = 'steak'", "id = x'00'", "sale = zeroblob(8)",
                   "sale = NULL", "counter = 7", "state = 'refused'", "state = 'open'",
                   "till = NULL", "till = 300", "time = 'noon'"):
        shutil.copy("honest", "1.db")
        sql("1.db", f"UPDATE entry SET {change}")
        books = audit(status=1)
        assert findings(books, day) == [("altered", 1, 2)], change
        assert sums(books) == (5000, {1: 250, 2: 400}, 4350, 0)


@with_purse
def test_an_entry_that_was_moved_to_another_till_or_card(day):
    sql("2.db", "UPDATE entry SET till = 1")
    books = audit(status=1)
    assert findings(books, day) == [("altered", 1, 3), ("journal-not-given", 2, 3)]
    assert books["findings"][0]["other_till"] == 2 and sums(books)[1] == {1: 250, 2: 400}
    for serial, named, code in (("00" * 8, "00" * 8, "forged"), ("nobody", None, "altered")):
        sql("2.db", "UPDATE entry SET till = 2, seen = NULL, serial = ?", serial)
        books = audit(status=1)
        assert (findings(books), books["findings"][0]["serial"]) == ([(code, 2, 3)], named)
        assert (books["cards"], sums(books)[1]) == (1, {1: 250})


@with_purse
def test_a_sale_booked_without_a_receipt(day):
    tear(day, "pull", 2, "pay", "9")
    sql("2.db", "UPDATE entry SET state = 'done', number = -5 WHERE state = 'open'")
    books = audit(status=1)
    assert findings(books, day) == [("no-receipt", 2, 4)] and sums(books)[1] == {1: 250, 2: 400}


@with_purse
def test_a_receipt_that_its_own_till_lacks(day):
    at(1, "pay", "1")
    assert findings(audit("0.db", "2.db", status=1), day) == [("journal-not-given", 1, 2)]
    sql("1.db", "DELETE FROM entry WHERE id = 'soup'")
    books = audit(status=1)
    assert findings(books, day) == [("not-booked", 1, 2)] and sums(books)[1] == {1: 350, 2: 400}


@with_purse
def test_a_charge_that_the_till_denies(loaded):
    tear(loaded, "pull-after", 1, "pay", "1")
    at(2, "pay", "4")
    sql("1.db", "UPDATE entry SET state = 'not-moved'")
    assert findings(audit(status=1), loaded) == [("not-booked", 1, 2)]


@with_purse
def test_gaps(loaded):
    for amount in ("1", "2", "3", "4"):
        at(1, "pay", amount)
    sql("1.db", "DELETE FROM entry WHERE amount < 400")
    books = audit(status=1)
    assert findings(books, loaded) == [("gap", 1, 2), ("not-booked", 1, 4)]
    assert "up to 3" in books["findings"][0]["message"] and books["unexplained_minor"] == 300
    books = audit("1.db", status=1)
    assert findings(books)[0] == ("gap", 1, 1) and books["unexplained"] == -47
    assert "-47.00" in tool("audit", "1.db", *KEYS, status=1).stdout


@with_purse
def test_a_balance_that_came_from_nowhere(day):
    day.set(purse_balance=9000)
    at(1, "pay", "1")
    books = audit(status=1)
    assert findings(books, day) == [("balance", 1, 4)] and books["unexplained_minor"] == -4650


@with_purse
def test_a_clone(loaded):
    names = ("purse-balance", "purse-counter", "purse-log-0")
    copy = [f"{name}={loaded[name]}" for name in names]
    at(1, "pay", "30")
    loaded.set(*copy)
    at(2, "pay", "40")
    at(2, "pay", "1")
    books = audit(status=1)
    assert findings(books, loaded) == [("clone", 2, 2)] and books["findings"][0]["other_till"] == 1
    assert sums(books)[1] == {1: 3000, 2: 4100}


@pytest.fixture
def due(loaded):
    """Till 1 charged 2.50 without learning of it, and the customer went on to till 2."""
    tear(loaded, "pull-after", 1, "pay", "2.50", "--id", "soup")
    assert listed(audit(), "open") == [(1, "soup", "open")]
    at(2, "pay", "4")
    return loaded


@with_purse
@pytest.mark.parametrize("state", ["open", "unknown"])
def test_a_customer_who_paid_for_nothing(due, state):
    shutil.copy("1.db", "older.db")
    sql("1.db", "UPDATE entry SET state = ?", state)
    books = audit()
    assert listed(books, "refunds") == [(1, "soup", "refund-due")] and books["open"] == []
    assert sums(books) == (5000, {2: 400}, due.count("purse-balance"), 250)


@with_purse
def test_the_till_makes_the_refund(due):
    shutil.copy("1.db", "older.db")
    at(1, "refund", "--id", "soup")
    books = audit()
    assert sums(books) == (5000, {2: 400}, 4600, 0) and books["refunds"] == []
    at(2, "pay", "1")
    books = audit("0.db", "older.db", "2.db", status=1)
    assert findings(books) == [("not-booked", 1, 4)] and books["refunds"] == []


@with_purse
def test_the_desk_makes_the_refund(due):
    shown = tool("audit", *journals(), *KEYS).stdout
    command = shown.split("At the desk: ")[1].splitlines()[0]
    words = command.split()
    assert words[-1] == audit()["refunds"][0]["load_id"]
    as_printed(command)
    books = audit()
    assert listed(books, "settled") == [(1, "soup", "repaid")] and books["refunds"] == []
    assert sums(books) == (5000, {2: 400}, due.count("purse-balance"), 0)
    at(1, "balance")
    assert sums(audit()) == sums(books)
    spoil_last = "UPDATE entry SET receipt = substr(receipt, 1, 26) || zeroblob(16) WHERE id = ?"
    sql("0.db", spoil_last, words[-1])
    assert audit(status=1)["refunds"] == [], "the till has seen the load's true receipt"
    sql("1.db", "DELETE FROM entry WHERE state = 'seen'")
    sql("1.db", "UPDATE entry SET seen_later = NULL")
    assert audit(status=1)["settled"] == []


@with_purse
@pytest.mark.parametrize("where", ["till", "second desk"])
def test_a_payment_that_was_given_back_twice(due, where):
    load = ("load", "2.50", "--id", audit()["refunds"][0]["load_id"])
    at(0, *load)
    assert audit(*journals(), "0.db")["refunds"] == []
    fill_log(due)
    if where == "till":
        at(1, "refund", "--id", "soup")
    else:
        tool("wallet", *load, *KEYS, "--journal", "second.db")
    books = audit(status=1)
    assert findings(books, due) == [("refunded-twice", 1, 2)]
    assert sums(books)[1:] == ({2: 400}, due.count("purse-balance"), 0)
    assert audit(*journals()[::-1], status=1) == books and not books["error"].get("hint")


@with_purse
def test_a_smaller_load_leaves_the_rest_due(due):
    at(0, "load", "2", "--id", audit()["refunds"][0]["load_id"])
    assert sums(audit()) == (5000, {2: 400}, 4550, 50)
    as_printed(audit()["refunds"][0]["command"])
    assert sums(audit()) == (5000, {2: 400}, 4600, 0)


@with_purse
def test_torn_sales_loads_and_refunds_are_settled_from_other_journals(day):
    tear(day, "pull-after", 0, "load", "10", "--id", "top-up")
    tear(day, "pull-after", 1, "refund", "--id", "soup")
    tear(day, "pull", 2, "pay", "7", "--id", "stew")
    assert listed(audit(), "open") == [(2, "stew", "open")]
    tool("issuer", "till", 3, *KEYS, "--out", "3.keys")
    at(3, "pay", "7")
    books = audit()
    assert listed(books, "settled") == [(0, "top-up", "moved"), (1, "soup", "moved"),
                                        (2, "stew", "not-moved")]
    assert sums(books) == (6000, {2: 400, 3: 700}, day.count("purse-balance"), 0)


@with_purse
def test_a_second_try_is_not_closed_by_the_first(loaded):
    tear(loaded, "pull", 1, "pay", "1", "--id", "tea")
    tear(loaded, "pull-after", 1, "pay", "1", "--id", "tea")
    sql("1.db", "UPDATE entry SET time = 1")
    assert listed(audit(), "open") == [(1, "tea", "open")]
    at(2, "pay", "99", status=1)
    assert listed(audit(), "refunds") == [(1, "tea", "refund-due")]


@with_purse
def test_one_cards_history(day):
    one = (*journals(), "--serial", day.serial.lower())
    books = audit(*one)
    assert [(each["kind"], each["till"], each["balance_minor"]) for each in books["history"]] == \
        [("load", 0, 5000), ("pay", 1, 4750), ("pay", 2, 4350)]
    assert (books["serial"], books["balance"], books["uncertain"]) == (day.serial, 43.5, False)
    tear(day, "pull-after", 1, "pay", "1")
    assert audit(*one)["uncertain"]
    assert "Last balance: 43.50\nIt is uncertain" in tool("audit", *one, *KEYS).stdout
    at(2, "pay", "1")
    books = audit(*one)
    assert (books["balance_minor"], books["refunds_due"], books["uncertain"]) == (4150, 1, False)
    assert audit(*one[1:], status=1)["uncertain"]
    assert error_of("audit", "0.db", *KEYS, "--serial", "00" * 8) == "no-such-card"


def test_one_card_among_many(busy):
    paths, _ = busy
    [(serial,)] = sql(paths[1], "SELECT serial FROM entry WHERE number = 1")
    sql(paths[1], "UPDATE entry SET receipt = NULL WHERE serial != ?", serial)
    rows = sorted(row for path in paths for row in
                  sql(path, "SELECT counter, balance FROM entry WHERE serial = ?", serial))
    books = audit(*paths, "--serial", serial)
    assert (len(books["history"]), books["balance_minor"]) == (len(rows), rows[-1][1])


def test_a_flood_of_findings_is_capped_and_hides_no_other_kind(busy):
    paths, expected = busy
    books = audit(*paths)
    assert {name: books[name] for name in expected} == expected
    sql(paths[1], "UPDATE entry SET amount = amount + 1")
    sql(paths[2], "DELETE FROM entry WHERE number = 1")
    [(altered,)] = sql(paths[1], "SELECT count(*) FROM entry")
    books = audit(*paths, status=1)
    assert [code for code, _, _ in findings(books)] == ["altered"] * 100 + ["not-booked"]
    assert books["finding_count"] == altered + 1 and audit(*paths[::-1], *paths, status=1) == books
    assert f"and {altered - 100} more" in tool("audit", *paths, *KEYS, status=1).stdout


def test_long_lists_are_capped_and_their_sums_are_not(busy):
    paths, expected = busy
    for path in paths[1:]:
        sql(path, "UPDATE entry SET state = 'open', receipt = NULL")
    books = audit(*paths)
    assert len(books["refunds"]) == 1000 < books["refunds_count"]
    assert len(audit(*paths, "--all")["refunds"]) == books["refunds_count"]
    assert books["refunds_due_minor"] + sum(sale["amount_minor"] for sale in books["open"]) == \
        expected["owed_minor"]


def test_it_needs_the_issuers_keys(busy):
    paths, _ = busy
    assert error_of("audit", *paths, "--keys", "1.keys") == "not-issuer"
    assert error_of("audit", *KEYS, status=2) == "usage"
    tool("issuer", "init", "other.keys")
    books = tool_json("audit", *paths, "--keys", "other.keys", status=1)
    assert books["receipts"] == 0 and "keys that issued" in books["error"]["hint"]


def snapshot(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def test_write_protected_journals_are_read_and_left_alone(busy):
    paths, _ = busy
    folder = paths[0].parent
    before = snapshot(folder), folder.stat().st_mtime_ns
    audit(*paths)
    for path in (*paths, folder):
        path.chmod(0o500)
    assert audit(*paths)["receipts"] == 3000
    folder.chmod(0o700)
    assert (snapshot(folder), folder.stat().st_mtime_ns) == before


def test_files_that_are_no_sound_journals(busy):
    paths, _ = busy
    whole, folder = paths[1].read_bytes(), paths[0].parent
    for name, content in (("empty", b""), ("text", b"a,b\n" * 500), ("short", whole[:20000]),
                          ("logged", whole), ("holed", whole[:4096] + bytes(4096) + whole[8192:])):
        (folder / name).write_bytes(content)
    sql(folder / "foreign", "CREATE TABLE other (x)")
    sql(folder / "logged", "PRAGMA journal_mode = WAL")
    before = snapshot(folder)
    for name, code in (("empty", "not-a-journal"), ("text", "not-a-journal"),
                       ("foreign", "not-a-journal"), (".", "not-a-journal"),
                       ("short", "journal-damaged"), ("holed", "journal-damaged"),
                       ("logged", "journal"), ("missing", "no-journal")):
        books = audit(*paths, folder / name, status=1)
        assert books["error"]["code"] == code and str(folder / name) in books["error"]["message"]
        assert "loaded" not in books
    assert snapshot(folder) == before


def test_a_write_that_was_cut_off(busy):
    paths, _ = busy
    run(sys.executable, "-c", f"""import os, sqlite3
journal = sqlite3.connect("{paths[1]}")
journal.execute("PRAGMA cache_size = 1")
journal.execute("UPDATE entry SET amount = 1")
os._exit(0)""")
    before = snapshot(paths[1].parent)
    error = audit(*paths, status=1)["error"]
    assert error["code"] == "journal-cut-off" and snapshot(paths[1].parent) == before
    tool(*error["hint"].split("t104-tool ")[1].replace("FILE", str(paths[1])).split())
    assert audit(*paths)["receipts"] == 3000


def test_a_till_can_write_during_a_long_audit_and_ctrl_c_ends_it(busy):
    paths, _ = busy
    terminal = on_terminal("audit", *[paths[1]] * 20000, *KEYS)
    terminal.expect("Reading journal")
    for _ in range(5):
        sql(paths[1], "UPDATE entry SET balance = balance + 1 WHERE number = 1")
    terminal.kill(signal.SIGINT)
    terminal.expect("interrupted")
    assert exit_status(terminal) == 1


def test_progress_shows_only_on_a_terminal(busy):
    paths, _ = busy
    terminal = on_terminal("audit", *paths, *KEYS)
    for text in ("\rReading journal 1 of 5", "\rChecking receipt 1 of 3000", "\r +\rCards"):
        terminal.expect(text)
    assert exit_status(terminal) == 0
    assert tool("audit", *paths, *KEYS).stderr == ""
