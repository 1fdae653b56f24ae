# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Waiting for slot events, and what the module does about a change that has none."""

import socket
import struct
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from canteen import issue, make_keys, query
from cryptoki import CK, check, rv_of
from pcsc_client import EXCLUSIVE, Client
from rig import BUILD, ROOT, run


def script(text, **env):
    return run(sys.executable, "-B", "-c", text, cwd=ROOT / "tests/system",
               env={"T104_BUILD": BUILD, **env}, timeout=60).stdout


def next_event(module):
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(module.event, 0)
        try:
            return waiting.result(20)
        finally:
            if not waiting.done():
                module.C_Finalize(None)


def test_a_restart_of_pcscd_is_no_slot_event(card, p11):
    for command, slots in (("stop-pcscd", []), ("start-pcscd", [0])):
        card.simulator.control(command)
        assert (rv_of(p11.event), p11.slots(True)) == (CK.R_NO_EVENT, slots)
    card.tap_again()
    assert p11.event() == 0


def test_a_card_that_a_new_pcscd_finds_late_is_no_slot_event(card, p11):
    """A contactless reader takes a moment to find its card. The pull stands for that moment."""
    card.simulator.control("stop-pcscd")
    card.pull()
    card.simulator.control("start-pcscd")
    assert rv_of(p11.event) == CK.R_NO_EVENT
    card.insert()
    assert (rv_of(p11.event), p11.slots(True)) == (CK.R_NO_EVENT, [0])


def test_a_card_that_left_while_pcscd_was_away_is_a_slot_event(card, p11):
    card.simulator.control("stop-pcscd")
    card.pull()
    card.simulator.control("start-pcscd")
    assert (p11.event(0), p11.slots(True)) == (0, [])
    card.insert()
    assert (p11.event(), p11.slots(True)) == (0, [0])


@pytest.mark.sim("--cards", "2")
def test_a_reader_that_a_new_pcscd_lacks_is_a_slot_event(card, p11):
    card.simulator.control("unplug", "--reader", 2)
    assert (next_event(p11), p11.slots(True)) == (1, [0])


def test_the_end_of_an_exclusive_hold_is_a_slot_event(card, module):
    with Client() as other:
        other.connect(sharing=EXCLUSIVE)
        module.restart()
        assert (module.slots(True), rv_of(module.event)) == ([], CK.R_NO_EVENT)
        other.disconnect()
    assert (next_event(module), module.slots(True)) == (0, [0])


@pytest.mark.sim("--cards", "2", "--sam")
def test_a_waiter_hears_of_a_card_beside_an_empty_sam_slot(card, p11):
    for change, tokens in (card.pull, [1]), (card.insert, [0, 1]):
        threading.Timer(0.3, change).start()
        assert (next_event(p11), p11.slots(True)) == (0, tokens)


def test_a_cancelled_waiter_leaves_the_module_usable(card):
    run(BUILD / "tests/programs/cancel", timeout=60)
    assert card["balance"] == "1"


IDLE = """
import glob, os
from cryptoki import *
m = Module(); m.restart()
for slot in m.slots():
    m.slot_info(slot)
print(len(m.slots()), sum(os.path.exists(path) and os.readlink(path).startswith("socket:")
                          for path in glob.glob("/proc/self/fd/*")))
"""


@pytest.mark.sim("--cards", "1", "--readers", "16")
def test_empty_readers_cost_no_connection_to_pcscd(card):
    assert script(IDLE) == "16 2\n"


WAITS = """
import os, threading, time
from cryptoki import *
m = Module(); m.restart()
threading.Thread(target=rv_of, args=(m.event, 0), daemon=True).start()
time.sleep(3.5)
os._exit(0)
"""


def test_a_pcscd_of_another_version_is_asked_once_a_second(tmp_path):
    """It logs three lines for each client. This one answers as pcscd does on a mismatch."""
    visits = []

    def serve():
        while (client := server.accept()[0]).recv(20, socket.MSG_WAITALL):
            with client:
                visits.append(time.monotonic())
                client.sendall(struct.pack("=iiI", 4, 99, 0x8010001E))
                client.recv(1)
        client.close()

    with socket.socket(socket.AF_UNIX) as server, socket.socket(socket.AF_UNIX) as last:
        server.bind("other")
        server.listen()
        serving = threading.Thread(target=serve, daemon=True)
        serving.start()
        started = time.monotonic()
        script(WAITS, PCSCLITE_CSOCK_NAME=tmp_path / "other")
        seconds = time.monotonic() - started
        last.connect("other")
    serving.join()
    assert 1 < len(visits) <= seconds + 2


@pytest.mark.parametrize("wallet", ["purse", "vendor"])
@pytest.mark.parametrize("new_session", [False, True])
def test_a_swap_without_an_event_charges_no_blocked_card(simulate, module, monkeypatch, wallet,
                                                         new_session):
    card = simulate("--cards", "2", "--readers", "1", *(["--purse"] if wallet == "purse" else []))
    lost = card.simulator.card(2)
    make_keys(1)
    for each in lost, card:
        each.insert()
        each.set(balance=50)
        if wallet == "purse":
            issue(each)
    Path("lost.csv").write_text(lost.serial)
    monkeypatch.setenv("T104_JOURNAL", "1.db")
    monkeypatch.setenv("T104_BLOCKLIST", "lost.csv")
    if wallet == "purse":
        monkeypatch.setenv("T104_KEYS", "1.keys")
    module.restart()
    session = module.open()
    session.act("WALLET_PAY", "1 first")
    if new_session:
        check(session.C_CloseSession())
    before = lost.stored()
    lost.do("swap")
    assert rv_of(module.event) == CK.R_NO_EVENT
    if not new_session:
        assert rv_of(session.act, "WALLET_PAY", "5 second") == CK.R_DEVICE_REMOVED
    assert rv_of(module.open().act, "WALLET_PAY", "5 second") == CK.R_T104_BLOCKED_CARD
    assert lost.stored() == before
    assert query("1.db", "SELECT id, serial FROM entry WHERE id NOT NULL") == \
        [("first", card.serial)]
