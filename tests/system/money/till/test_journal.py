# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The till's memory: ids, refunds, open entries and the journal commands."""

import csv
import io
import os
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from rig import (BUILD, FAKETIME, TRANSFER, environment, error_of, run, start, tool, tool_json,
                 wait_until)

DEFAULT = Path("state/t104/journal.db")
PAY = ("wallet", "pay", "5", "--id", "A1")
two_cards = pytest.mark.sim("--cards", "2")


@pytest.fixture
def card(card):
    card.set(balance=20)
    return card


def entries(*options):
    return [(entry["kind"], entry["amount"], entry["state"])
            for entry in tool_json("journal", "list", *options)["entries"]]


def kill_till(card, fault, *command):
    """Kills a till that waits for its second tap, and puts the card back."""
    card.fault(fault, match="000302" if command[1] == "pay" else "000301")
    till = start(BUILD / "t104-tool", *command)
    wait_until(lambda: card["present"] == "0")
    till.kill()
    till.communicate()
    card.insert()
    tool("list", "--wait=20")
    tool("pubkey", "--wait=20", "--serial", card.serial)


def edit(sql, path=DEFAULT):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(sql)


def test_every_transfer_is_written_down(card):
    tool("wallet", "load", "7")
    tool(*PAY)
    tool("wallet", "pay", "900", status=1)
    tool("wallet", "refund", "--id", "A1")
    tool("wallet", "reset", "--yes")
    assert entries() == [("load", 7, "done"), ("pay", 5, "done"), ("pay", 900, "refused"),
                         ("refund", 5, "done"), ("reset", 27, "done")]
    totals = tool_json("journal", "totals")
    assert [totals[key] for key in ("loaded", "paid", "refunded", "reset", "open")] == \
        [7, 5, 5, 27, 0]
    assert DEFAULT.stat().st_mode & 0o777 == 0o600
    assert card.serial in tool("journal").stdout


@pytest.mark.plain_build
def test_the_intent_is_synced_before_the_command_and_the_result_after(card):
    tool("wallet", "pay", "1")
    run("strace", "-o", "calls", "-e", "trace=fsync,fdatasync,sendto", "-xx",
        BUILD / "t104-tool", *PAY)
    before, after = Path("calls").read_text().split(r"\x00\x03\x02\x00\x07")
    assert "sync(" in before and "sync(" in after


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
@pytest.mark.parametrize("options", [(), ("--new-tap",)])
def test_a_sale_that_is_repeated_after_a_crash_is_charged_once(card, fault, options):
    kill_till(card, fault, *PAY)
    assert entries() == [("pay", 5, "open")]
    result = tool_json(*PAY, *options)
    assert result["balance"] == card.count("balance") == 15
    assert result.get("repeated", False) == (fault == "pull-after")
    assert tool_json("journal", "totals")["paid"] == 5


def test_an_open_sale_without_its_card_is_unknown(card):
    kill_till(card, "pull-after", *PAY)
    card.pull()
    assert error_of(*PAY, status=4) == "outcome-unknown"


def test_a_repeat_gives_the_first_result_with_or_without_the_card(card):
    first = tool_json(*PAY)
    tool("wallet", "pay", "2")
    card.commands()
    assert tool_json(*PAY) == {**first, "repeated": True}
    card.pull()
    assert tool_json(*PAY, "--wait") == {**first, "repeated": True}
    assert card.commands(TRANSFER) == []


def test_a_refusal_stands_after_a_top_up(card):
    sale = ("wallet", "pay", "30", "--id", "big")
    assert error_of(*sale) == "insufficient-funds"
    tool("wallet", "load", "50")
    assert error_of(*sale) == "insufficient-funds"
    assert card["balance"] == "70"


@two_cards
def test_an_id_belongs_to_one_amount_kind_and_card(card):
    other = card.simulator.card(2)
    other.set(balance=20)
    tool(*PAY, "--serial", card.serial)
    assert error_of("wallet", "pay", "6", "--id", "A1", "--serial", card.serial) == "id-in-use"
    assert error_of("wallet", "load", "5", "--id", "A1", "--serial", card.serial) == "id-in-use"
    assert error_of(*PAY, "--serial", other.serial) == "id-in-use"
    card.pull()
    assert error_of(*PAY) == "id-in-use"
    assert error_of("wallet", "refund", "--id", "A1") == "id-in-use"
    assert (card["balance"], other["balance"]) == ("15", "20")


@pytest.mark.parametrize("name", ["", " ", "x" * 65, "é" * 65, "a\tb", "a\x1b[2J", "\udcff"])
def test_a_bad_id_is_refused(card, name):
    assert error_of("wallet", "pay", "5", f"--id={name}", status=2) == "bad-id"
    assert card["balance"] == "20"


def test_a_refund_is_made_once(card):
    tool(*PAY)
    kill_till(card, "pull-after", "wallet", "refund", "--id", "A1")
    for _ in range(2):
        assert tool_json("wallet", "refund", "--id", "A1")["repeated"]
    assert card["balance"] == "20"


def test_a_repeat_does_not_pass_for_a_sale_that_was_given_back(card):
    tool(*PAY)
    kill_till(card, "pull", "wallet", "refund", "--id", "A1")
    assert "being refunded" in tool(*PAY, status=1).stderr
    tool("journal", "settle")
    assert tool_json(*PAY)["repeated"]
    tool("wallet", "refund", "--id", "A1")
    assert error_of(*PAY) == "id-in-use" and card["balance"] == "20"


@pytest.mark.parametrize("sale", [PAY, ("wallet", "load", "5", "--id", "A1")])
def test_a_repeat_is_not_shown_as_a_new_sale(card, sale):
    verb = tool(*sale).stdout.split()[0]
    repeat = tool(*sale)
    assert repeat.stdout.startswith("No money moved now. This was done before")
    assert verb in ("Paid", "Loaded") and verb not in repeat.stdout + repeat.stderr


@pytest.mark.sim("--cards", "2", "--readers", "1")
@pytest.mark.parametrize("tapped, status", [(1, 0), (2, 1)])
def test_a_repeat_with_new_tap_waits_to_see_whose_card_it_is(card, tapped, status):
    other = card.simulator.card(2)
    other.set(balance=20)
    tool(*PAY)
    card.pull()
    till = start(BUILD / "t104-tool", *PAY, "--new-tap", "--wait=100")
    assert till.stderr.readline() == "Waiting for a card...\n"
    card.simulator.card(tapped).insert()
    assert ("for that card alone" in till.communicate()[1]) == (till.returncode == 1)
    assert (till.returncode, card["balance"], other["balance"]) == (status, "15", "20")


@pytest.mark.plain_build
def test_a_repeat_that_gets_no_tap_gives_the_first_result(card):
    tool(*PAY)
    repeat = run(*FAKETIME, "-f", "+0 x100", BUILD / "t104-tool", *PAY, "--new-tap", timeout=20)
    assert "Waiting" in repeat.stderr and "done before" in repeat.stdout
    assert card["balance"] == "15"


def test_only_what_was_paid_is_refunded(card):
    tool("wallet", "load", "5", "--id", "top-up")
    kill_till(card, "pull", *PAY)
    for name, code in ("nothing", "no-such-sale"), ("top-up", "no-such-sale"), \
            ("A1", "not-refundable"):
        assert error_of("wallet", "refund", "--id", name) == code
    assert card["balance"] == "25"


def test_a_refund_that_did_not_fit_can_be_made_later(card):
    tool(*PAY)
    tool("wallet", "load", "985")
    assert error_of("wallet", "refund", "--id", "A1") == "over-ceiling"
    tool("wallet", "pay", "10")
    assert tool_json("wallet", "refund", "--id", "A1")["balance"] == card.count("balance") == 995


@pytest.mark.parametrize("command", ["wallet pay 1", "wallet balance", "wallet log",
                                     "wallet clear-log", "wallet reset", "journal settle"])
def test_a_card_that_comes_back_is_settled_first(card, command):
    kill_till(card, "pull-after", "wallet", "pay", "5")
    told = tool(*command.split(), "--yes").stderr
    assert "the payment of 5 at" in told and "went through" in told
    assert entries()[0] == ("pay", 5, "done")


def test_no_sale_is_made_over_an_entry_that_cannot_be_settled(card):
    kill_till(card, "pull-after", "wallet", "pay", "5")
    card.fault("pull", match="000304")
    tool("wallet", "pay", "1", status=3)
    assert card["balance"] == "15" and entries() == [("pay", 5, "open")]


def test_what_a_wiped_log_cannot_tell_stays_unknown(card):
    card.fill_log(5)
    kill_till(card, "pull-after", *PAY)
    tool("wallet", "clear-log", "--yes", "--journal", "elsewhere.db")
    assert tool_json("journal", "settle", status=4)["settled"][0]["state"] == "unknown"
    result = tool_json(*PAY, status=4)
    assert "log" not in result["error"]["hint"] and result["balance_before"] == 20
    assert error_of("wallet", "refund", "--id", "A1") == "not-refundable"
    assert card["balance"] == "15"


@pytest.mark.sim("--readers", "2")
def test_tills_that_share_a_journal_are_not_fooled_within_a_minute(card):
    card.fault("pull", match="000302")
    till = start(BUILD / "t104-tool", "wallet", "pay", "5", "--reader", "0", "--wait=60")
    wait_until(lambda: card["present"] == "0")
    card.do("insert", "--reader", "2")
    tool("wallet", "pay", "5", "--reader", "1", "--wait=20")
    assert "no money moved" in till.communicate()[1] and till.returncode == 1
    assert card["balance"] == "15"


def test_several_processes_share_one_journal(card):
    def pay(number):
        return tool_json("wallet", "pay", "1", "--id", number % 8)

    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(pay, range(24)))
    assert sum(not result.get("repeated") for result in results) == 8
    assert card["balance"] == "12" and entries() == [("pay", 1, "done")] * 8


def test_new_tap_leaves_the_last_customer_alone(card):
    assert error_of("wallet", "pay", "5", "--new-tap", "--wait=0", status=3) == "no-card"
    till = start(BUILD / "t104-tool", "wallet", "pay", "5", "--new-tap")
    assert till.stderr.readline() == "Waiting for a card...\n"
    assert card["balance"] == "20"
    card.lift_and_tap()
    assert till.communicate()[0] == "Paid 5. Balance: 15\n"


@pytest.mark.plain_build
def test_a_bare_wait_is_not_for_the_second_tap(card):
    card.fault("pull", match="000302")
    run(*FAKETIME, "-f", "+0 x100", BUILD / "t104-tool", "wallet", "pay", "5", "--wait", "--json",
        status=4, timeout=20)


def test_a_closed_pipe_gives_4(card):
    read_end, write_end = os.pipe()
    os.close(read_end)
    till = subprocess.run([BUILD / "t104-tool", *PAY], stdout=write_end, env=environment(BUILD))
    os.close(write_end)
    assert till.returncode == 4 and entries() == [("pay", 5, "done")]


@pytest.mark.parametrize("options, env", [(("--id", "A1"), {}), (("--journal", "state/j"), {}),
                                          ((), {"T104_JOURNAL": "state/j"})])
def test_a_journal_that_was_asked_for_must_work(card, options, env):
    Path("state").write_text("in the way")
    assert error_of("wallet", "pay", "5", *options, env=env) == "journal"
    assert card["balance"] == "20"
    assert "without the journal" in tool_json("wallet", "pay", "5")["warnings"][0]
    assert card["balance"] == "15"


def test_a_result_that_cannot_be_stored_is_unknown_until_it_is(card):
    tool("wallet", "pay", "1")
    edit("CREATE UNIQUE INDEX only_one_done ON entry (state)")
    for _ in range(2):
        assert error_of(*PAY, status=4) == "outcome-unknown" and card["balance"] == "14"
    edit("DROP INDEX only_one_done")
    assert tool_json(*PAY)["repeated"] and card["balance"] == "14"


def test_export_keeps_an_id_as_text(card):
    names = ["=1+1", "+1", "-1", "@A1", "'x", 'a,"b"', "café"]
    for name in names:
        tool("wallet", "pay", "1", f"--id={name}")
    rows = list(csv.DictReader(io.StringIO(tool("journal", "export").stdout)))
    assert [row["id"] for row in rows] == ["'" + name for name in names[:5]] + names[5:]
    assert (rows[0]["serial"], rows[0]["amount"], rows[0]["balance"]) == (card.serial, "1", "19")


@pytest.mark.parametrize("options, amounts", [
    ("--since 2026-03-02", [2, 3]), ("--until 2026-03-02", [1, 2]),
    ("--since 2026-03-02T12:00 --until 2026-03-03T12:00", [2]),
    ("--since 2026-03-02T14:00:01+02:00", [3]), ("--since 00:00", [])])
def test_a_period(card, monkeypatch, options, amounts):
    monkeypatch.setenv("TZ", "UTC")
    for amount in 1, 2, 3:
        tool("wallet", "pay", amount)
    edit("UPDATE entry SET time = strftime('%s', '2026-03-0' || number || ' 12:00')")
    assert [amount for _, amount, _ in entries(*options.split())] == amounts
    assert tool_json("journal", "totals", *options.split())["paid"] == sum(amounts)
    assert tool_json("journal", "totals")["paid"] == 0


@pytest.mark.parametrize("text", ["yesterday", "2026-02-30", "1/3/2026", "26-03-01", "25:00", ""])
def test_a_bad_time(text):
    assert error_of("journal", "list", f"--since={text}", status=2) == "bad-time"


def overwrite(path, offset, data):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)


@pytest.mark.parametrize("damage, code", [
    (lambda path: path.write_text("x"), "not-a-journal"),
    (lambda path: path.write_text("serial,pin\n" * 100), "not-a-journal"),
    (lambda path: edit("PRAGMA application_id = 7", path), "not-a-journal"),
    (lambda path: edit("PRAGMA user_version = 9", path), "journal"),
    (lambda path: edit("DROP TABLE entry", path), "journal-damaged"),
    (lambda path: edit("UPDATE entry SET state = 'paid'", path), "journal-damaged"),
    (lambda path: overwrite(path, 4096, b"\xff" * 4096), "journal-damaged"),
    (lambda path: os.truncate(path, 5000), "journal-damaged")])
def test_a_bad_file_is_named_and_left_alone(card, damage, code):
    tool(*PAY)
    damage(DEFAULT)
    before = DEFAULT.read_bytes()
    assert error_of("journal", "list") == error_of("wallet", "pay", "1", "--id", "B") == code
    assert DEFAULT.read_bytes() == before and card["balance"] == "15"


def test_only_the_default_journal_may_be_missing():
    assert entries() == [] and not DEFAULT.exists()
    assert error_of("journal", "totals", "--journal", "typo.db") == "no-journal"


@pytest.mark.parametrize("fault, states", [("pull", ["not-moved", "done"]),
                                           ("pull-after", ["done"])])
def test_an_opening_load_is_written_down_and_settled(card, fault, states):
    issue = ("provision", "--record", "box.csv", "--load", "7", "--count", "1")
    card.fault(fault, match="000301")
    tool(*issue, "--wait=0", status=4)
    assert entries() == [("load", 7, "open")]
    card.insert()
    tool(*issue)
    assert entries() == [("load", 7, state) for state in states] and card["balance"] == "27"


def test_an_opening_load_is_written_down_by_a_run_that_orders_none(card):
    issue = ("provision", "--record", "box.csv", "--count", "1", "--wait=0")
    card.fault("pull", match="84D201")
    tool(*issue, "--load", "7", status=4)
    card.insert()
    tool(*issue, "--journal", "missing/desk.db", status=1)
    assert card["balance"] == "20"
    tool(*issue, "--journal", "desk.db")
    assert entries("--journal", "desk.db") == [("load", 7, "done")] and card["balance"] == "27"


@pytest.mark.sim("--cards", "2", "--readers", "1")
def test_a_run_takes_up_its_journal_again_at_the_next_card(card):
    Path("state").write_text("in the way")
    desk = start(BUILD / "t104-tool", "provision", "--record", "box.csv", "--load", "7",
                 "--count", "2")
    assert "issued" in desk.stdout.readline()
    Path("state").unlink()
    card.simulator.card(2).insert()
    assert "without the journal" in desk.communicate()[1] and desk.returncode == 0
    assert entries() == [("load", 7, "done")]
