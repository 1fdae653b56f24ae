# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The same sales through t104-tool and through pkcs11-tool leave the same journal and card."""

import json
import os
import re
import signal
import sys
from pathlib import Path

import pytest
from canteen import COMMIT, balance, issue, make_keys, put_back, query
from cryptoki import CK, rv_of
from rig import BUILD, MODULE, ROOT, run, tool, tool_json, write_opensc_conf

UNKNOWN, FUNDS, IN_USE, NO_REFUND, BLOCKED = \
    "OUTCOME_UNKNOWN", "INSUFFICIENT_FUNDS", "ID_IN_USE", "NOT_REFUNDABLE", "BLOCKED_CARD"
TOOL_CODES = {"no-such-sale": NO_REFUND, "blocklist": "JOURNAL", "not-a-journal": "JOURNAL"}
VENDOR_TRANSFER = {"pay": "000302", "load": "000301", "refund": "000301"}


class Till:
    """Gives a sale's balance afterwards, or the name of its failure."""

    def __init__(self, card, front_end, purse):
        self.card, self.front_end, self.purse = card, front_end, purse

    def command(self, kind, amount, sale):
        if self.front_end == "tool":
            return [BUILD / "t104-tool", "wallet", kind, *amount.split(), "--id", sale, "--wait=0",
                    "--json"]
        return ["pkcs11-tool", "--module", MODULE, "--sign", "-m",
                hex(getattr(CK, f"M_T104_WALLET_{kind.upper()}"))]

    def sell(self, kind, amount, sale):
        result = run(*self.command(kind, amount, sale), stdin=f"{amount} {sale}", status=None)
        if self.front_end == "tool":
            answer = json.loads(result.stdout)
            if answer["ok"]:
                return answer["balance"]
            code = answer["error"]["code"]
            return TOOL_CODES.get(code, code.upper().replace("-", "_"))
        if result.returncode == 0:
            return float(result.stdout)
        number = int(re.search(r"\((0x8010\w+)\)", result.stderr)[1], 16)
        return next(name[7:] for name, value in vars(CK).items()
                    if name.startswith("R_T104_") and value == number)

    def tear(self, fault, kind, amount, sale):
        self.card.fault(fault, match=COMMIT if self.purse else VENDOR_TRANSFER[kind])
        assert self.sell(kind, amount, sale) == UNKNOWN
        put_back(self.card)

    def kill(self, sync, kind, amount, sale):
        run("strace", "-o", os.devnull, "-e", f"inject=fdatasync:signal=KILL:when={sync}",
            *self.command(kind, amount, sale), stdin=f"{amount} {sale}", status=-signal.SIGKILL)

    def assert_books(self, left, *rows):
        assert query("1.db", "SELECT id, kind, amount, state, balance FROM entry "
                     "WHERE state != 'seen'") == list(rows)
        assert (balance(self.card) if self.purse else self.card.count("balance") * 100) == left
        if self.purse:
            books = tool_json("audit", "0.db", "1.db", "--keys", "0.keys")
            assert (books["on_cards_minor"], books["open"]) == (left, [])
            assert books["owed_minor"] + books["refunds_due_minor"] == 5000 - left


@pytest.fixture(params=["tool-purse", "module-purse", "tool-vendor", "module-vendor"])
def till(request, simulate, monkeypatch):
    front_end, wallet = request.param.split("-")
    if wallet == "purse":
        card = simulate("--purse")
        make_keys(1)
        issue(card)
        monkeypatch.setenv("T104_KEYS", "1.keys")
    else:
        card = simulate()
        card.set(balance=50)
    monkeypatch.setenv("T104_JOURNAL", "1.db")
    return Till(card, front_end, wallet == "purse")


def test_ids_and_refunds(till):
    assert [till.sell("pay", *sale) for sale in ("5A", "1B", "5A")] == [45, 44, 45]
    assert till.sell("pay", "6", "A") == IN_USE
    assert [till.sell("pay", "99", "C") for _ in range(2)] == [FUNDS, FUNDS]
    assert [till.sell("refund", "", sale) for sale in ("B", "B", "C", "D")] == \
        [45, 45, NO_REFUND, NO_REFUND]
    till.assert_books(4500, ("A", "pay", 500, "done", 4500), ("B", "pay", 100, "done", 4400),
                      ("C", "pay", 9900, "refused", 4400), ("B", "refund", 100, "done", 4500))


def test_tears(till):
    till.tear("pull", "pay", "5", "A")
    assert till.sell("pay", "5", "A") == 45
    till.tear("pull-after", "pay", "2", "B")
    assert till.sell("pay", "2", "B") == 43
    till.tear("pull-after", "refund", "", "B")
    till.tear("pull", "pay", "7", "skipped")
    assert till.sell("pay", "1", "C") == 44
    till.assert_books(
        4400, ("A", "pay", 500, "not-moved", 5000), ("A", "pay", 500, "done", 4500),
        ("B", "pay", 200, "done", 4300), ("B", "refund", 200, "done", 4500),
        ("skipped", "pay", 700, "not-moved", 4500), ("C", "pay", 100, "done", 4400))


@pytest.mark.plain_build
def test_kills(till):
    """A write to the journal takes five syncs, and stands from the last of them on."""
    till.sell("pay", "1", "first")
    for sync in 4, 5, 6, 10:
        till.kill(sync, "pay", "1", f"S{sync}")
        till.sell("pay", "1", f"S{sync}")
    till.assert_books(
        4500, ("first", "pay", 100, "done", 4900), ("S4", "pay", 100, "done", 4800),
        ("S5", "pay", 100, "not-moved", 4800), ("S5", "pay", 100, "done", 4700),
        ("S6", "pay", 100, "done", 4600), ("S10", "pay", 100, "done", 4500))


def test_a_blocked_card_is_settled_and_then_refused(till, monkeypatch):
    till.tear("pull", "pay", "5", "A")
    monkeypatch.setenv("T104_BLOCKLIST", "lost.csv")
    assert till.sell("pay", "1", "B") == "JOURNAL"
    Path("lost.csv").write_text(till.card.serial)
    assert till.sell("pay", "1", "B") == BLOCKED
    Path("1.db").rename("kept.db")
    Path("1.db").write_text("no journal")
    assert till.sell("pay", "1", "B") == "JOURNAL"
    Path("kept.db").rename("1.db")
    till.assert_books(5000, ("A", "pay", 500, "not-moved", 5000))


def test_the_settings_name_the_files_for_both(card, module, monkeypatch, tmp_path):
    card.set(balance=50)
    Path("lost.csv").write_text("serial\n")
    settings = f'journal = "{tmp_path}/1.db"; blocklist = "{tmp_path}/lost.csv";'
    monkeypatch.setenv("OPENSC_CONF", str(write_opensc_conf(tmp_path, settings)))
    module.restart()
    session = module.open()
    assert session.act("WALLET_PAY", "5 A") == "45"
    assert tool_json("wallet", "pay", "5", "--id", "A")["repeated"]
    Path("lost.csv").write_text(card.serial)
    assert rv_of(session.act, "WALLET_PAY", "5 B") == CK.R_T104_BLOCKED_CARD
    assert "is blocked" in tool("wallet", "pay", "5", status=1).stderr
    assert card["balance"] == "45" and not Path("state").exists()


def test_the_module_keeps_its_journal_when_the_program_changes_directory(card, module, monkeypatch):
    card.set(balance=50)
    monkeypatch.setenv("T104_JOURNAL", "1.db")
    module.restart()
    module.open().act("WALLET_PAY", "5 A")
    os.mkdir("elsewhere")
    monkeypatch.chdir("elsewhere")
    module.open().act("WALLET_PAY", "5 A")
    assert card["balance"] == "45" and os.listdir() == []


def test_the_module_settles_before_it_erases_the_log(card, module, monkeypatch):
    card.set(balance=50)
    monkeypatch.setenv("T104_JOURNAL", "1.db")
    Till(card, "module", purse=False).tear("pull-after", "pay", "5", "A")
    module.restart()
    session = module.open()
    session.act("WALLET_CLEAR_LOG", "yes")
    session.act("WALLET_RESET", "yes")
    assert query("1.db", "SELECT kind, amount, state FROM entry") == [("pay", 500, "done"),
                                                                      ("reset", 4500, "done")]


@pytest.mark.parametrize("env, loaded", [({}, False), ({"T104_BLOCKLIST": "lost.csv"}, False),
                                         ({"T104_JOURNAL": "1.db"}, True)])
def test_only_a_journal_brings_sqlite_in(card, env, loaded):
    card.set(balance=50)
    Path("lost.csv").write_text("serial\n")
    pay = Till(card, "module", purse=False).command("pay", "", "")
    assert ("sqlite" in run(*pay, stdin="5", env={**env, "LD_DEBUG": "libs"}).stderr) == loaded
    run(*pay, stdin="5 A", env=env, status=0 if loaded else 1)
    assert card["balance"] == ("40" if loaded else "45")


SHARING = """
import os, threading
from cryptoki import Module
from rig import tool

def sell(slot, sales):
    session = module.open(slot)
    for sale in sales:
        session.act("WALLET_PAY", f"1 {slot}-{sale}")

module = Module()
module.restart()
threads = [threading.Thread(target=sell, args=(slot, range(12))) for slot in (0, 0, 1, 1)]
for thread in threads:
    thread.start()
for sale in range(12):
    tool("wallet", "pay", "1", "--id", f"0-{sale}", "--reader", "0")
for thread in threads:
    thread.join()
if os.fork() == 0:
    module.restart()
    sell(1, range(10, 14))
    os._exit(0)
assert os.wait()[1] == 0
sell(1, range(12, 16))
"""


@pytest.mark.sim("--cards", "2")
def test_threads_a_forked_child_and_the_tool_share_one_journal(card, tmp_path):
    cards = card, card.simulator.card(2)
    for each in cards:
        each.set(balance=50)
    run(sys.executable, "-c", SHARING, cwd=ROOT / "tests/system",
        env={"T104_BUILD": BUILD, "T104_JOURNAL": tmp_path / "1.db"})
    assert [each["balance"] for each in cards] == ["38", "34"]
    assert query("1.db", "SELECT count(*), count(DISTINCT id) FROM entry") == [(28, 28)]


FORK_DURING_A_WRITE = """
import os, subprocess, sys, threading, time
from cryptoki import Module

HOLD = "import sqlite3, sys, time; db = sqlite3.connect(sys.argv[1]); db.execute('BEGIN'); " \\
    "db.execute('SELECT * FROM entry').fetchall(); print(flush=True); time.sleep(1)"
journal = os.environ["T104_JOURNAL"]
module = Module()
module.restart()
session = module.open(0)
session.act("WALLET_PAY", "1 first")
viewer = subprocess.Popen([sys.executable, "-c", HOLD, journal], stdout=subprocess.PIPE)
viewer.stdout.readline()
thread = threading.Thread(target=session.act, args=("WALLET_PAY", "1 held"))
thread.start()
while thread.is_alive() and not os.path.exists(journal + "-journal"):
    time.sleep(0.01)
if (child := os.fork()) == 0:
    module.restart()
    module.open(1).act("WALLET_PAY", "1 child")
    os._exit(0)
thread.join()
assert os.waitpid(child, 0)[1] == 0 and viewer.wait() == 0
"""


@pytest.mark.plain_build
@pytest.mark.sim("--cards", "2")
def test_a_child_inherits_no_lock_on_the_journal(card, tmp_path):
    """A viewer holds up one thread's write, and another thread forks meanwhile."""
    cards = card, card.simulator.card(2)
    for each in cards:
        each.set(balance=50)
    run(sys.executable, "-c", FORK_DURING_A_WRITE, cwd=ROOT / "tests/system", timeout=60,
        env={"T104_BUILD": BUILD, "T104_JOURNAL": tmp_path / "1.db"})
    assert [each["balance"] for each in cards] == ["48", "49"]
