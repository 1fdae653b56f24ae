# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 12 at the journal: the program that loaded the module uses that file too."""

import ctypes
import os
import re
import shutil
import signal
import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest
from canteen import issue, make_keys, query
from rig import run, start

pytestmark = pytest.mark.sim("--purse")
LOCKS = "import sqlite3; (db := sqlite3.connect('1.db', timeout=0)).execute('BEGIN EXCLUSIVE')"


@pytest.fixture
def till(card, module, monkeypatch):
    make_keys(1)
    issue(card)
    monkeypatch.setenv("T104_KEYS", "1.keys")
    monkeypatch.setenv("T104_JOURNAL", "1.db")
    module.restart()
    session = module.open()
    session.act("WALLET_PAY", "0.10 first")
    return session


def is_locked():
    return run(sys.executable, "-c", LOCKS, status=None).returncode != 0


def descriptors():
    return sum(path.resolve().name == "1.db" for path in Path("/proc/self/fd").iterdir())


def test_a_host_that_reads_through_its_own_sqlite_loses_no_sale(till):
    library = re.search(r"/\S*libsqlite3\.so\S*", Path("/proc/self/maps").read_text())[0]
    own, handle, stop = ctypes.CDLL(shutil.copy(library, "./own.so")), ctypes.c_void_p(), []

    def show_takings():
        while not stop:
            own.sqlite3_exec(handle, b"SELECT sum(amount) FROM entry", None, None, None)

    assert own.sqlite3_open(b"1.db", ctypes.byref(handle)) == 0
    screen = threading.Thread(target=show_takings)
    screen.start()
    try:
        for number in range(40):
            till.act("WALLET_PAY", f"0.10 {number}")
    finally:
        stop.append(True)
        screen.join()
        own.sqlite3_close(handle)
    assert query("1.db", "PRAGMA integrity_check") == [("ok",)]
    assert query("1.db", "SELECT count(*) FROM entry WHERE state = 'done'") == [(41,)]


def test_the_host_keeps_its_lock_and_the_module_no_descriptor(till):
    with closing(sqlite3.connect("1.db", isolation_level=None)) as host:
        host.executescript("BEGIN; SELECT count(*) FROM entry")
        for _ in range(3):
            till.act("WALLET_PAY", "0.10 first")
        assert is_locked() and descriptors() == 2
    till.act("WALLET_PAY", "0.10 second")
    assert not is_locked() and descriptors() == 0


def test_a_forked_child_shares_no_lock(till):
    with closing(sqlite3.connect("1.db", isolation_level=None)) as host:
        host.executescript("BEGIN; SELECT count(*) FROM entry")
        till.act("WALLET_PAY", "0.10 first")
    assert descriptors() == 1
    if (child := os.fork()) == 0:
        os._exit(descriptors())
    assert os.waitpid(child, 0)[1] == 0


def test_the_hosts_signals_do_not_end_the_wait_for_a_lock(till, card):
    other = start(sys.executable, "-uc", f"{LOCKS}; print(); import time; time.sleep(1.5)")
    other.stdout.readline()
    signal.signal(signal.SIGURG, lambda *_: None)
    paying = threading.get_ident()

    def pester():
        while other.poll() is None:
            signal.pthread_kill(paying, signal.SIGURG)

    timer = threading.Thread(target=pester)
    timer.start()
    try:
        assert till.act("WALLET_PAY", "0.10 second") == "49.80"
    finally:
        timer.join()
        other.communicate()
        signal.signal(signal.SIGURG, signal.SIG_DFL)
