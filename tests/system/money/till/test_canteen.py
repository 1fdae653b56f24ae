# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The two pages on a canteen as they are written, and the example tills when things go wrong."""

import os
import re
import shutil
import signal
import sys
from pathlib import Path

import pexpect
import pytest
from canteen import COMMIT, at, balance, issue, make_keys, put_back, query, tear
from made_up_cap import purse_cap
from rig import BUILD, FAKETIME, MODULE, ROOT, SAMPLES, exit_status, run, start, tool_json
from stations import open_canteen

# A preloaded ASan cannot follow the C++ exceptions of PyKCS11.
pytestmark = [pytest.mark.plain_build, pytest.mark.sim("--purse", "--cards", "3", "--readers", "1")]
# People have copied these two from release 0.2, so they must go on working as they are.
SHELL_TILL = f"sh {SAMPLES}/0.2/till.sh lost.csv"
RELEASED_PYTHON_TILL = SAMPLES / "0.2/till.py"


@pytest.fixture(autouse=True)
def installed(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", f"{tmp_path}:{BUILD}:{Path(sys.executable).parent}", prepend=":")


@pytest.fixture
def loaded(card, monkeypatch):
    make_keys(2)
    Path("lost.csv").write_text("serial\n")
    issue(card)
    monkeypatch.setenv("T104_KEYS", "1.keys")
    monkeypatch.setenv("T104_JOURNAL", "1.db")
    return card


def open_till(command=SHELL_TILL):
    return pexpect.spawn("sh", ["-c", command], encoding="utf-8", timeout=60)


def type_and_tap(till, line, card):
    till.sendline(line)
    till.expect("Waiting for a card")
    card.lift_and_tap()


def close_till(till):
    till.expect("Price")
    till.sendeof()
    assert exit_status(till) == 0


def crash(till):
    os.killpg(till.pid, signal.SIGKILL)
    till.close()


def python_till(price, status=0, **options):
    return run(sys.executable, RELEASED_PYTHON_TILL, MODULE, "lost.csv", price, status=status,
               **options).stdout


def run_and_tap(card, *command, status=0):
    """Taps the card if the command waits for one."""
    till = start(*command)
    if till.stderr.readline() == "Waiting for a card...\n":
        card.lift_and_tap()
    said = till.communicate()[0]
    assert till.returncode == status, said
    return said


def before_each_tool(script):
    Path("t104-tool").write_text(f'#!/bin/sh\n{script}\nexec {BUILD}/t104-tool "$@"\n')
    Path("t104-tool").chmod(0o755)


def assert_books(card, paid):
    books = tool_json("audit", "0.db", "1.db", "--keys", "0.keys")
    assert (books["owed_minor"], books["on_cards_minor"]) == (paid, 5000 - paid)
    assert balance(card) == 5000 - paid and books["open"] == []


class Page:
    """The commands of a page that are still to be typed."""

    def __init__(self, name, card):
        self.cards = [card.simulator.card(number) for number in (1, 2, 3)]
        text = (ROOT / "docs/purse" / name).read_text()
        text = text.replace("8D51949227B5504B", card.serial).replace("/media/stick", "stick")
        self.commands = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S)).splitlines()
        for example in "till.sh", "till.py":
            shutil.copy(ROOT / "examples" / example, example)
        Path("stick").mkdir()
        purse_cap()

    def run_until(self, word):
        shown = ""
        while self.commands and word not in self.commands[0]:
            shown += run("sh", "-c", self.commands.pop(0), stdin="y\n").stdout
        return shown

    def issue_the_box(self):
        self.run_until("provision")
        desk = start("sh", "-c", self.commands.pop(0))
        for each in self.cards:
            each.insert()
            assert f"{each.serial}  issued" in desk.stdout.readline()
        desk.communicate()
        assert desk.returncode == 0
        return self.cards


def assert_rows(shown, *rows):
    lines = [line.split() for line in shown.splitlines()]
    assert [row for row in rows if row.split() not in lines] == [], shown


@pytest.mark.sim("--blank", "--cards", "3", "--readers", "1")
def test_the_page_on_stations(card):
    page = Page("canteen.md", card)
    assert not re.search("--keys|--journal", (ROOT / "docs/purse/canteen.md").read_text())
    ada, bob, spare = page.issue_the_box()
    bob.insert()
    run("sh", "-c", page.commands[0].replace("200", "20"))
    ada.insert()
    page.run_until("till.sh")
    till = open_till(page.commands.pop(0))
    for each, price in (bob, "3"), (ada, "2.50"):
        type_and_tap(till, price, each)
        till.expect(f"PAID {price} ")
    close_till(till)
    assert "Refunded 2.50" in page.run_until("--new-tap")
    ada.fault("pull-after", match=COMMIT)
    run_and_tap(ada, "sh", "-c", page.commands.pop(0) + " --wait=3", status=4)
    put_back(ada)
    assert "Paid 4.20" in run_and_tap(ada, "sh", "-c", page.commands.pop(0))
    assert_rows(page.run_until("block"), "bar 3 5.50 2.50 3.00", "kitchen 1 4.20 0.00 4.20",
                "+ Still on cards 32.80", "= Loaded 40.00", "No findings.")
    spare.insert()
    assert "Moved 15.80" in page.run_until("revoke")
    ada.insert()
    assert "blocked" in run("t104-tool", "wallet", "pay", "1", "--station", "bar", status=1).stderr
    page.run_until("--station counter")
    bob.insert()
    run("t104-tool", "wallet", "pay", "1", "--station", "kitchen2")
    assert_rows(page.run_until("the end"), "kitchen2 1 1.00 0.00 1.00", "+ Still on cards 31.80",
                "No findings.")
    run("t104-tool", "wallet", "load", "1", "--station", "counter")
    run("t104-tool", "wallet", "pay", "1", "--station", "kitchen", status=1)
    assert [balance(each) for each in (ada, bob, spare)] == [1580, 1700, 1580]
    assert sorted(os.listdir("office/statements")) == ["1.txt", "2.txt"]


@pytest.mark.sim("--blank", "--cards", "3", "--readers", "1")
def test_the_page_without_stations(card):
    page = Page("without-stations.md", card)
    commands, run_until = page.commands, page.run_until
    ada, bob, spare = page.issue_the_box()
    bob.insert()
    for command in commands[:2]:
        run("sh", "-c", command.replace("T1", "T0"))
    ada.insert()
    run_until("till.sh")

    till = open_till(commands.pop(0))
    for each, price in (bob, "3"), (ada, "2.50"):
        type_and_tap(till, price, each)
        till.expect(rf"PAID {price} (\S+)\r")
    commands[0] = commands[0].replace("ID", till.match[1])
    close_till(till)
    shown = run_until("till.py") + run_and_tap(ada, "sh", "-c", commands.pop(0))
    shown += run_until("for-")
    assert "Refunded 2.50" in shown and "PAID 4.20" in shown and "Last balance: 15.80" in shown
    assert "NOT PAID" in python_till("1", 1, env={"T104_KEYS": "till2.keys",
                                                  "T104_JOURNAL": "till2.db"})
    spare.insert()
    shown = run_until("the end")
    assert [balance(each) for each in (ada, bob, spare)] == [1580, 1700, 1580]
    assert (ada["timeout"], Path("april.txt").exists()) == ("60", True)
    assert ada["manager-enc"] != bob["manager-enc"]
    assert_rows(shown, "1 3 5.50 2.50 3.00", "2 1 4.20 0.00 4.20", "+ Still on cards 32.80",
                "= Loaded 40.00", "No findings.", "Owed to tills 0.00")
    for station in "bar", "office":
        tool_json("station", "sync", "stick", "--station", station)
    books = tool_json("station", "close", "--station", "office")
    assert (books["period"], books["brought_forward_minor"]) == (3, 3280)


@pytest.mark.parametrize("example", [ROOT / "examples/till.py", SAMPLES / "0.3/till.py"])
def test_the_example_in_python(loaded, monkeypatch, example):
    def till(price, sale, status):
        return run_and_tap(loaded, sys.executable, example, MODULE, price, sale, status=status)

    before_each_tool("exit 99")
    monkeypatch.setenv("T104_BLOCKLIST", "lost.csv")
    assert till("2 50", "A", 1) == "" and till("50.01", "big", 1).startswith("NOT PAID")
    loaded.fault("pull-after", match=COMMIT)
    assert till("2.50", "A", 4).startswith("OPEN")
    alone = run(*FAKETIME, "-f", "+0 x30", sys.executable, example, MODULE, "2.50", "A", status=4)
    assert alone.stdout.startswith("OPEN")
    put_back(loaded)
    assert [till("2.50", "A", 0), till("1", "B", 0)] == ["PAID 2.50 A balance 47.50\n",
                                                         "PAID 1 B balance 46.50\n"]
    Path("lost.csv").write_text(loaded.serial)
    assert till("1", "C", 1).startswith("NOT PAID")
    assert_books(loaded, 350)


@pytest.mark.parametrize("example", [ROOT / "examples/till.sh", SAMPLES / "0.3/till.sh"])
def test_the_example_in_the_shell_charges_nobody_for_a_stray_line(loaded, example):
    Path("1.db.sale").write_text("crashed 12\n")
    till = open_till(f"sh {example} lost.csv")
    for answer in "2.50", "skip":
        till.expect("OPEN 12")
        till.sendline(answer)
    type_and_tap(till, "4.50\n4.50", loaded)
    till.expect("\nPAID 4.50")
    close_till(till)
    assert "Waiting" not in till.before
    assert_books(loaded, 450)


def test_the_example_in_the_shell_takes_its_sale_with_it_when_it_is_killed(card):
    open_canteen(card)
    till = start("sh", ROOT / "examples/till.sh", env={"T104_STATION": "bar"})
    till.stdin.write("2.50\n")
    till.stdin.flush()
    assert till.stderr.readline() == "Waiting for a card...\n"
    till.kill()
    card.lift_and_tap()
    till.communicate()
    assert balance(card) == 5000
    till = open_till(f"T104_STATION=bar sh {ROOT}/examples/till.sh")
    till.expect("OPEN 2.50")
    type_and_tap(till, "", card)
    till.expect("\nPAID 2.50")
    close_till(till)
    assert balance(card) == 4750


def test_the_shell_till_refuses_what_it_should(loaded):
    till = open_till()
    till.expect("Price")
    assert "running already" in run("sh", "-c", SHELL_TILL, status=1).stderr
    till.sendline("--help")
    till.expect("Price")
    till.sendline("1,000")
    till.expect("NOT PAID 1,000")
    type_and_tap(till, "50.01", loaded)
    till.expect("(?s)not enough funds.*NOT PAID")
    for _ in range(2):
        type_and_tap(till, "2,50", loaded)
        till.expect("\nPAID 2,50")
    Path("lost.csv").write_text(loaded.serial)
    type_and_tap(till, "1", loaded)
    till.expect("(?s)is blocked.*NOT PAID")
    close_till(till)
    assert_books(loaded, 500)


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
@pytest.mark.parametrize("end", ["killed", "gives up"])
def test_the_shell_till_charges_once(loaded, fault, end):
    other = loaded.simulator.card(2)
    before_each_tool("echo $$ >pid")
    till = open_till()
    loaded.fault(fault, match=COMMIT)
    type_and_tap(till, "2.50", loaded)
    till.expect("Contact was lost")
    if end == "killed":
        crash(till)
        till = open_till()
    else:
        # Ctrl-C ends the wait as its 30 seconds would, with status 4.
        os.kill(int(Path("pid").read_text()), signal.SIGINT)
    till.expect("OPEN 2.50")
    type_and_tap(till, "", other)
    till.expect("(?s)for that card alone.*OPEN 2.50")
    type_and_tap(till, "", loaded)
    till.expect("\nPAID 2.50")
    close_till(till)
    assert_books(loaded, 250)


def test_a_skipped_sale_is_settled_at_the_next(loaded):
    till = open_till()
    loaded.fault("pull", match=COMMIT)
    type_and_tap(till, "2.50", loaded)
    till.expect("Contact was lost")
    crash(till)
    till = open_till()
    till.sendline("skip")
    type_and_tap(till, "1", loaded)
    till.expect("(?s)did not go through.*\nPAID 1 ")
    close_till(till)
    assert_books(loaded, 100)


def test_the_python_till_refuses_what_it_should(loaded):
    for price in "50.01", "1,000", "2 50":
        python_till(price, 1)
    assert python_till("2.50") != python_till("2.50")
    Path("lost.csv").unlink()
    python_till("1", 1)
    loaded.pull()
    assert python_till("1", 4).startswith("OPEN")
    assert_books(loaded, 500)


@pytest.mark.parametrize("fault, price, status, paid", [
    ("pull", "2.50", 0, 250), ("pull-after", "2.50", 0, 250),
    ("pull", "1", 0, 100), ("pull-after", "1", 1, 250)])
def test_the_python_till_finishes_an_open_sale_first(loaded, fault, price, status, paid):
    loaded.fault(fault, match=COMMIT)
    assert python_till("2.50", 4).startswith("OPEN")
    put_back(loaded)
    assert ("\nPAID" in "\n" + python_till(price, status)) == (status == 0)
    assert_books(loaded, paid)
    assert os.listdir("1.db.open") == []


def test_a_sale_torn_at_another_till_is_settled_from_the_python_tills_journal(loaded):
    tear(loaded, "pull-after", "wallet", "pay", "3", "--id", "soup", *at(2))
    assert run(sys.executable, RELEASED_PYTHON_TILL, MODULE, "lost.csv", "1").stderr == ""
    books = tool_json("audit", "0.db", "1.db", "2.db", "--keys", "0.keys")
    assert [(sale["till"], sale["id"]) for sale in books["refunds"]] == [(2, "soup")]
    assert (books["owed_minor"], books["on_cards_minor"], balance(loaded)) == (100, 4600, 4600)


@pytest.mark.parametrize("when", ["before", "after"])
def test_the_python_till_killed_while_it_books(loaded, when):
    first = f'{BUILD}/t104-tool "$@"' if when == "after" else ":"
    before_each_tool(f'[ "$4" != --id ] || {{ {first}; kill -KILL $PPID; exit; }}')
    python_till("2.50", -signal.SIGKILL)
    before_each_tool("")
    assert balance(loaded) == 4750
    assert "\nPAID 2.50" in python_till("2.50")
    assert_books(loaded, 250)
    assert query("1.db", "SELECT count(*) FROM entry WHERE state != 'seen'") == [(1,)]
