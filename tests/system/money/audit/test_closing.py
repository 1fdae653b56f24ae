# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Closing a period, and the audit that starts from its statement."""

import hashlib
import hmac
import itertools
import os
import re
import shutil
import struct
import time
from pathlib import Path

import busy_day
import pytest
from books import audit, cash, found, owed, sell
from canteen import DESK_1, as_printed, at, balance, fill_log, issue, make_keys, query, tear
from rig import BUILD, FAKETIME, PIN, error_of, run, tool

pytestmark = pytest.mark.sim("--purse", "--cards", "2")


@pytest.fixture
def card(card):
    """It was loaded with 50.00, and has paid 10.00 at till 1."""
    make_keys(2, (DESK_1,))
    sell(issue(card), 1, "pay", "10", "--id", "meal")
    return card


def close(number, status=0, **options):
    after = ("--after", f"{number - 1}.txt") if number > 1 else ()
    return audit(*after, "--close", f"{number}.txt", status=status, **options)


def put_journals_away():
    Path("old").mkdir(exist_ok=True)
    for path in Path().glob("*.db"):
        path.rename(f"old/{len(os.listdir('old'))}-{path}")


def after(number, status=0):
    """The old journals must change nothing, but for showing that none is missing."""
    words = ("--after", f"{number}.txt")
    books = audit(*words, status=status)
    with_old = audit(*words, *Path().glob("old/*"), status=status)
    for name in set(books) - {"missing_journals", "refunds", "findings"}:
        assert books[name] == with_old[name]
    assert found(books) == found(with_old)
    return books


def test_a_period_has_only_its_own_receipts(card):
    assert owed(close(1)) == {1: 1000}
    sell(card, 1, "refund", "4", "--id", "meal")
    put_journals_away()
    shutil.copy(next(Path("old").glob("*-1.db")), "1.db")
    sell(card, 2, "pay", "3")
    sell(card, DESK_1, "load", "20")
    books = after(1)
    assert (books["period"], books["receipts"], books["brought_forward"]) == (2, 3, 40)
    assert (owed(books), cash(books)) == ({1: -400, 2: 300}, {DESK_1: 2000})
    close(2)
    books = audit("--after", "2.txt", journals=[])
    assert (books["receipts"], books["on_cards_minor"]) == (0, balance(card))
    report = audit("--after", "2.txt", *Path().glob("old/*"), "--serial", card.serial)
    assert (report["balance_minor"], report["uncertain"]) == (balance(card), False)


def test_a_till_that_was_in_use_is_missed(card):
    close(1)
    sell(card, 1, "pay", "25")
    report = audit("--after", "1.txt", "--serial", card.serial, journals=["0.db"])
    assert (report["balance"], report["uncertain"], report["missing_journals"]) == (40, True, [1])
    close(2, journals=["0.db"])
    assert audit("--after", "2.txt", journals=["0.db"])["missing_journals"] == [1]
    assert owed(close(3)) == {1: 2500}


def test_a_late_receipt_counts_once_and_a_closed_finding_is_not_raised_again(card):
    for amount in 1, 2, 4, 8:
        sell(card, 2, "pay", amount)
    sell(card, 1, "pay", "5")
    first = close(1, status=1, journals=["0.db", "1.db"])
    assert [code for code, _, _ in found(first)] == ["gap", "journal-not-given"]
    assert (owed(first), first["unexplained"]) == ({1: 1500, 2: 800}, 7)
    assert owed(close(2, journals=["0.db", "1.db"])) == {}
    third = close(3)
    assert (owed(third), third["found_late"], third["brought_forward"]) == ({2: 700}, 7, 27)
    assert owed(close(4)) == {}


def test_a_payment_whose_journal_comes_late_may_turn_out_to_be_due(card):
    tear(card, "pull-after", "wallet", "pay", "3", *at(2), "--serial", card.serial)
    for _ in range(2):
        sell(card, 1, "pay", "1")
    assert owed(close(1, status=1, journals=["0.db", "1.db"]))[2] == 300
    books = close(2)
    assert (owed(books), books["refunds_due"]) == ({2: -300}, 3)


@pytest.mark.parametrize("way, pay", [("desk", {}), ("till", {}), ("handed over", {2: 300})])
def test_what_is_open_or_due_is_carried_forward(card, way, pay):
    sale = ("pay", "3", "--id", "café; x")
    tear(card, "pull-after", "wallet", *sale, *at(2), "--serial", card.serial)
    assert close(1)["open_count"] == 1
    os.rename("2.db", "away")
    for _ in range(2):
        sell(card, 1, "pay", "1")
    assert close(2)["refunds_due"] == 3
    [due] = close(3)["refunds"]
    assert due["id"] == sale[-1]
    os.rename("away", "2.db")
    if way == "desk":
        as_printed(due["command"])
    else:
        sell(card, 2, *(sale if way == "handed over" else ("refund", *sale[2:])))
    books = close(4)
    assert (owed(books), cash(books), books["refunds"]) == (pay, {}, [])
    books = close(5)
    assert (owed(books), books["settled"]) == ({}, [])


def test_a_refund_is_not_made_again_after_a_closing(card):
    name = f"refund-{card.serial}-2"
    sell(card, 0, "load", "10", "--id", name)
    fill_log(card)
    assert found(close(1, status=1)) == [("goods-and-refund", card.serial, 1)]
    put_journals_away()
    sell(card, DESK_1, "load", "10", "--id", f"{name}-2")
    books = after(1, status=1)
    assert (found(books), cash(books)) == ([("refunded-twice", card.serial, 1)], {DESK_1: 1000})


def test_a_clone_of_a_closed_receipt(card):
    copy = [f"{name}={card[name]}" for name in ("purse-balance", "purse-counter", "purse-log-0")]
    for _ in range(3):
        sell(card, 1, "pay", "1")
    close(1)
    put_journals_away()
    card.set(*copy)
    tool("wallet", "pay", "30", *at(2), "--serial", card.serial)
    books = after(1, status=1)
    assert (found(books), owed(books)) == ([("clone", card.serial, 2)], {2: 3000})
    close(2, status=1)
    close(3)
    assert owed(after(3)) == {}


def roll_back_to_a_receipt_with_the_same_end(card, before, old):
    """Gives the time at which a payment of 25.00 gets a tag that ends as the old one does."""
    when = int(time.time()) + 86400
    start = b"\x10\x02\x01" + hashlib.sha256(b"lunch").digest()[:8] + old[10:14]
    key = bytes.fromhex(card["purse-audit-key"])
    left = next(left for left in itertools.count() if old[-2:] == hmac.digest(
        key, start + struct.pack(">III", 2500, left, when), "sha256")[14:16])
    card.set(purse_counter=2, purse_log_0=before, purse_last_1=before, purse_balance=2500 + left)
    return time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(when))


@pytest.mark.plain_build
def test_a_card_cannot_search_for_a_receipt_that_passes_for_a_closed_one(card):
    before = card["purse-log-0"]
    sell(card, 1, "pay", "1")
    old = bytes.fromhex(card["purse-log-0"])
    sell(card, 1, "pay", "1")
    close(1)
    put_journals_away()
    when = roll_back_to_a_receipt_with_the_same_end(card, before, old)
    run(*FAKETIME, "-f", f"@{when} x0.1", BUILD / "t104-tool", "wallet", "pay", 25, *at(1),
        "--id", "lunch", "--serial", card.serial, env={"TZ": "UTC"})
    assert bytes.fromhex(card["purse-log-0"])[-2:] == old[-2:]
    books = after(1, status=1)
    assert (found(books), owed(books)) == ([("clone", card.serial, 1)], {1: 2500})


@pytest.mark.plain_build
def test_a_revocation_that_is_dated_back_corrects_a_closed_period(card):
    tomorrow = (*FAKETIME, "-f", "+1d", BUILD / "t104-tool")
    for amount in 4, 2:
        run(*tomorrow, "wallet", "pay", amount, *at(1), "--serial", card.serial)
    assert owed(close(1)) == {1: 1600}
    theft = time.strftime("%Y-%m-%d %H:%M", time.localtime(time.time() + 7200))
    assert error_of("issuer", "revoke", 1, "--since", theft, "--keys", "0.keys",
                    status=2) == "bad-time"
    for since in (), ("--since", theft), ():
        run(*FAKETIME, "-f", "+2d", BUILD / "t104-tool", "issuer", "revoke", 1, *since,
            "--keys", "0.keys")
    books = close(2, status=1)
    assert (owed(books), books["refunds_due"]) == ({1: -600}, 6)
    assert (owed(close(3)), audit(status=1)["refunds_due"]) == ({}, 6)


def test_a_load_that_is_taken_back_is_listed_in_its_own_period(card):
    sell(card, DESK_1, "load", "30", "--id", "T1")
    close(1)
    sell(card, DESK_1, "refund", "17", "--id", "T1")
    fill_log(card)
    assert [(each["amount"], each["till"]) for each in close(2)["taken_back"]] == [(17, DESK_1)]
    assert close(3)["taken_back"] == []


def test_a_card_that_was_replaced_in_an_earlier_period(card):
    other = card.simulator.card(2)
    tool("wallet", "setup", "--keys", "0.keys", "--serial", other.serial, env={"T104_PIN": PIN})
    close(1)
    sell(other, 0, "load", "40", "--id", f"for-{card.serial}")
    assert (close(2)["on_cards"], close(3)["replacements"]) == (40, [])
    for number in 4, 5:
        sell(card, 1, "pay", "5")
        books = close(number, status=1)
        assert (found(books), books["unexplained"]) == ([("replaced-card", card.serial, 1)], -5)
    close(6)


def test_a_revocation_is_not_reported_twice_and_its_refund_stays_due(card):
    tool("issuer", "revoke", 1, "--keys", "0.keys")
    sell(card, 1, "pay", "2")
    sell(card, 2, "pay", "1")
    close(1, status=1)
    put_journals_away()
    assert (after(1)["refunds_due"], owed(after(1))) == (2, {})


def test_an_edited_statement_is_refused(card):
    close(1)
    text = Path("1.txt").read_text()
    lines = text.splitlines(keepends=True)
    edits = [text.replace("balance 40.00", "balance 90.00"), text + lines[-2], text[:-9], "",
             *("".join(lines[:at] + lines[at + 1:]) for at in range(len(lines)))]
    for edited in edits:
        Path("edited").write_text(edited)
        assert audit("--after", "edited", status=1)["error"]["code"] == "bad-statement"
    os.mkfifo("pipe")
    tool("issuer", "init", "other.keys")
    for statement, keys in ("1.txt", "other.keys"), ("pipe", "0.keys"), ("0.db", "0.keys"):
        assert error_of("audit", "0.db", "--after", statement, "--keys", keys) == "bad-statement"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_statement_survives_being_saved_on_windows(card, encoding):
    close(1)
    Path("saved").write_bytes(Path("1.txt").read_text().replace("\n", " \r\n").encode(encoding))
    assert audit("--after", "saved") == audit("--after", "1.txt")


def test_a_statement_replaces_no_file_and_a_failed_audit_leaves_none(card):
    keys = Path("1.keys").read_bytes()
    assert audit("--close", "1.keys", status=1)["error"]["code"] == "file"
    audit("--close", "1.txt", "missing.db", status=1)
    audit("--close", "1.txt", "--serial", card.serial, status=2)
    assert "loaded" not in audit("--close", "missing/1.txt", status=1)
    assert Path("1.keys").read_bytes() == keys and not list(Path().glob("1.txt*"))


def test_any_division_into_periods_gives_the_same_sums(card):
    """Each period gets a different part of the entries, so many receipts turn up late."""
    paths, expected = busy_day.write(Path("busy"), "0.keys", 3000, cards=20)
    periods = []
    for number, part in enumerate(["number % 7 = 0", "number < 300", "number % 3 = 0", "1"], 1):
        for path in paths:
            query(shutil.copy(path, "."), f"DELETE FROM entry WHERE NOT ({part})")
        periods.append(close(number, status=None, journals=[path.name for path in paths]))
    for name in "receipts", "loaded_minor", "owed_minor":
        assert sum(books[name] for books in periods) == expected[name]
    assert periods[-1]["on_cards_minor"] == expected["on_cards_minor"]
    assert not periods[-1]["findings"]
    assert len(re.findall("^receipt", Path("4.txt").read_text(), re.M)) < 200
