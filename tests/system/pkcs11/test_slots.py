# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The module among untidy readers and other programs. A needless wait ends in a timeout."""

import os
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from ctypes import byref, c_ulong

import pytest
from cryptoki import CK, check, rv_of
from rig import BUILD, MODULE, ROOT, pkcs11_tool, run, start, wait_until

TWO_CARDS = pytest.mark.sim("--cards", "2")
SELECT = "00A4"

HOLDER = """
import sys
from ctypes import CDLL, byref, c_long
pcsc, context, card = CDLL("libpcsclite.so.1"), c_long(), c_long()
assert pcsc.SCardEstablishContext(c_long(0), None, None, byref(context)) == 0
names = bytes(4096)
assert pcsc.SCardListReaders(context, None, names, byref(c_long(len(names)))) == 0
(name,) = [name for name in names.split(b"\\0") if name.startswith(b"Virtual reader 2")]
assert pcsc.SCardConnect(context, name, c_long(2), c_long(3), byref(card), byref(c_long())) == 0
assert pcsc.SCardBeginTransaction(card) == 0
print("held", flush=True)
sys.stdin.read()
assert pcsc.SCardEndTransaction(card, c_long(0)) == 0
"""


@contextmanager
def second_reader_held():
    """Gives a pool of threads, which may stay stuck until the transaction ends."""
    holder = start(sys.executable, "-c", HOLDER)
    with ThreadPoolExecutor(4) as pool:
        try:
            assert holder.stdout.readline() == "held\n"
            yield pool
        finally:
            holder.communicate("")


def script(text, *arguments, env=None):
    return run(sys.executable, "-c", text, *arguments, cwd=ROOT / "tests/system",
               env={"T104_BUILD": BUILD, **(env or {})}, timeout=60).stdout


def fork_and_wait():
    if (child := os.fork()) == 0:
        os._exit(7)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


@TWO_CARDS
def test_a_thread_that_waits_for_one_reader_holds_up_nothing_else(card, p11):
    """Payments, fork and C_Finalize go on while another program holds the other reader."""
    card.set(balance=9)
    second = p11.open(1)
    with second_reader_held() as pool:
        def promptly(function, *arguments):
            return pool.submit(function, *arguments).result(20)

        stuck = pool.submit(second.act, "WALLET_LOAD", 3)
        time.sleep(0.3)
        assert promptly(lambda: p11.open(0).act("WALLET_PAY", 5)) == card["balance"] == "4"
        assert promptly(fork_and_wait) == 7
        assert promptly(p11.slots, True) == [0, 1]
        assert promptly(p11.slot_info, 1).flags & CK.F_TOKEN_PRESENT
        card.tap_again()
        assert promptly(p11.event, 0) == 0
        assert promptly(p11.C_Finalize, None) == CK.R_OK
        assert promptly(p11.C_Initialize, None) == CK.R_OK
        assert not stuck.done()
    assert stuck.result() == card.simulator.card(2)["balance"] == "3"
    assert p11.open(1).read("wallet-balance") == "3"


@TWO_CARDS
def test_a_reader_that_is_held_from_the_start_is_listed_later(card, module):
    card.set(balance=9)
    with second_reader_held() as pool:
        paid = pkcs11_tool("--sign", "-m", hex(CK.M_T104_WALLET_PAY), stdin="5", timeout=20)
        assert paid.stdout == card["balance"] == "4"
        pool.submit(module.restart).result(20)
        assert pool.submit(module.slots, True).result(20) == [0]
        assert pool.submit(module.event, 0).result(20) == 1
        assert not pool.submit(module.slot_info, 1).result(20).flags & CK.F_TOKEN_PRESENT
        assert card.simulator.card(2).commands() == []
    wait_until(lambda: module.slots(True) == [0, 1])


@TWO_CARDS
def test_a_short_transaction_hides_no_token(card, p11):
    with second_reader_held() as pool:
        listing = pool.submit(p11.slots, True)
        time.sleep(0.3)
    assert listing.result() == [0, 1]


@TWO_CARDS
def test_a_held_card_in_the_place_of_a_mute_one_holds_up_nothing(card, module):
    second = card.simulator.card(2)
    second.switch_off()
    run("opensc-tool", "-r", "1", "-c", "default", "--reset", status=None)
    module.restart()
    assert module.slots(True) == [0]
    second.switch_on()
    second.tap_again()
    time.sleep(1)  # a mute card is asked about once a second
    with second_reader_held() as pool:
        assert pool.submit(module.slots, True).result(20) == [0]
    wait_until(lambda: module.slots(True) == [0, 1])


@pytest.fixture
def hide(card, tmp_path, monkeypatch):
    """Takes one reader, by its number, out of a running pcscd's list. None puts it back."""
    hidden, conf = tmp_path / "hidden", tmp_path / "hotplug.conf"
    conf.write_text("app default { reader_driver pcsc { provider_library = "
                    f'"{BUILD}/tests/support/.libs/hotplug.so"; }} }}')
    monkeypatch.setenv("HIDE_READER", str(hidden))
    monkeypatch.setenv("OPENSC_CONF", str(conf))
    return lambda number: hidden.write_text(f"Virtual reader {number}")


@TWO_CARDS
def test_a_reader_comes_and_goes_under_a_running_pcscd(card, module, hide):
    """A reader keeps its slot when it goes, and the list of slots never shrinks."""
    hide(2)
    module.restart()
    first = module.open(0).login()
    assert module.slots() == [0]
    for is_new in (True, False):
        hide(None)
        assert module.slots(True) == [0, 1]
        assert module.event() == 1 if is_new else rv_of(module.event) == CK.R_NO_EVENT
        second = module.open(1)
        hide(2)
        assert module.event() == 1 and rv_of(second.state) == CK.R_SESSION_HANDLE_INVALID
        assert (module.slots(), module.slots(True)) == ([0, 1], [0])
        assert not module.slot_info(1).flags & CK.F_TOKEN_PRESENT
    assert first.act("SET_TIMEOUT", 60) == "60" and card["pin-checks"] == "1"


@TWO_CARDS
@pytest.mark.parametrize("with_token", [False, True])
def test_the_fetch_gets_the_list_that_was_measured(card, module, hide, with_token):
    """The list does not grow between the size query and the fetch."""
    count = c_ulong()
    hide(2)
    module.restart()
    check(module.C_GetSlotList(int(with_token), None, byref(count)))
    hide(None)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(module.slots, with_token).result() == [0, 1]
    ids = (c_ulong * count.value)()
    check(module.C_GetSlotList(int(with_token), ids, byref(count)))
    assert (count.value, ids[:]) == (1, [0])
    assert module.slots(with_token) == [0, 1]


def test_a_till_that_counted_no_card_finds_the_next_one(card, p11):
    count = c_ulong()
    card.pull()
    check(p11.C_GetSlotList(1, None, byref(count)))
    assert (count.value, p11.event()) == (0, 0)
    card.insert()
    assert (p11.event(), p11.slots(True)) == (0, [0])


NSS = """
import os, sys
from ctypes import CDLL, c_void_p, create_string_buffer
nss = CDLL("libnss3.so")
nss.SECMOD_LoadUserModule.restype = nss.SECMOD_WaitForAnyTokenEvent.restype = c_void_p
assert nss.NSS_NoDB_Init(None) == 0
module = c_void_p(nss.SECMOD_LoadUserModule(f'name=T104 library="{sys.argv[1]}"'.encode(), None, 0))
with open(os.environ["HIDE_READER"], "r+") as hidden:
    hidden.write("Virtual reader 1")
for _ in range(2):
    slot, info = c_void_p(nss.SECMOD_WaitForAnyTokenEvent(module, 0, 0)), create_string_buffer(256)
    if nss.PK11_IsPresent(slot) and nss.PK11_GetTokenInfo(slot, info) == 0:
        print(info[80:96].decode())
    else:
        print("gone")
"""


@TWO_CARDS
def test_nss_finds_a_card_on_a_reader_that_replaces_another(card, hide):
    """This makes the calls that Firefox makes."""
    hide(2)
    assert script(NSS, MODULE).split() == ["gone", card.simulator.card(2).serial]


@TWO_CARDS
@pytest.mark.parametrize("application", ["default", "t104-pkcs11"])
def test_an_ignored_reader_has_no_slot(card, module, tmp_path, monkeypatch, application):
    (tmp_path / "conf").write_text(f'app {application} {{ ignored_readers = "reader 1"; }}')
    monkeypatch.setenv("OPENSC_CONF", str(tmp_path / "conf"))
    module.restart()
    assert module.slots() == [0]
    assert bytes(module.token_info(0).serial).decode() == card.simulator.card(2).serial


DENIED = """
import os, time
from concurrent.futures import ThreadPoolExecutor
from cryptoki import *
m = Module(); m.restart()
with ThreadPoolExecutor(1) as pool:
    waiter = pool.submit(m.event, 0)
    time.sleep(2.5)
    os.unlink(os.environ["DENY_FILE"])
    print(waiter.result(20), m.open().read("timeout"))
"""


@pytest.mark.plain_build
@TWO_CARDS
def test_a_denied_wait_asks_once_a_second(card, tmp_path):
    """pcscd logs each denial, so a blocked wait must not fill the log."""
    (tmp_path / "deny").write_text("context")
    assert script(DENIED, env={"LD_PRELOAD": BUILD / "tests/support/.libs/deny.so",
                               "DENY_FILE": tmp_path / "deny",
                               "DENY_LOG": tmp_path / "log"}) == "0 300\n"
    times = [float(line) for line in (tmp_path / "log").read_text().split()]
    assert len(times) > 1 and all(b - a > 0.99 for a, b in zip(times, times[1:]))


@pytest.mark.both_cards
def test_a_card_that_switched_itself_off_wakes_once_its_sessions_are_closed(card, p11):
    card.set(balance=9)
    check(p11.open().login().C_CloseSession())
    card.switch_off()
    card.switch_on()
    assert card["mute"] == "1"
    # pcscd cuts the power some seconds after the last handle goes, and each try puts that off.
    for pause in (7, 14, 28):
        time.sleep(pause)
        session = p11.open()
        if card["mute"] == "0":
            break
        check(session.C_CloseSession())
    assert session.act("WALLET_PAY", 5) == card["balance"] == "4"
    assert session.login().act("SET_TIMEOUT", 60) == card["timeout"] and card["tries"] == "5"


@pytest.mark.both_cards
@pytest.mark.parametrize("first", ["WALLET_LOAD", "SET_TIMEOUT"])
def test_a_card_may_be_reset_while_the_module_has_let_go(card, p11, first):
    for _ in range(3):
        session = p11.open()
        if first == "SET_TIMEOUT":
            session.login()
        session.act(first, 60)
        check(session.C_CloseSession())
        assert card["logged-in"] == "0"
        run("opensc-tool", "-c", "default", "--reset")
    assert (card["balance"], card["timeout"], card["tries"]) == \
        (("180", "300", "5") if first == "WALLET_LOAD" else ("0", "60", "5"))


POLLER = """
from cryptoki import *
m = Module(); m.restart()
for _ in range(10):
    assert (m.slots(), m.slots(True), rv_of(m.event)) == ([0, 1], [0], CK.R_NO_EVENT)
    assert not m.slot_info(1).flags & CK.F_TOKEN_PRESENT
    assert rv_of(m.token_info, 1) == CK.R_TOKEN_NOT_PRESENT
    balance = m.open().act("WALLET_LOAD", 1)
print(balance)
"""
SLEEP_COUNTER = """
#include <dlfcn.h>
#include <stdio.h>
#include <time.h>
int nanosleep(const struct timespec *time, struct timespec *left) {
    int (*real)(const struct timespec *, struct timespec *) = dlsym(RTLD_NEXT, "nanosleep");
    dprintf(1, "slept %ld ms\\n", time->tv_nsec / 1000000);
    return real(time, left);
}
"""


@pytest.mark.plain_build
@pytest.mark.sim("--sam")
def test_an_empty_sam_slot_is_no_token_and_is_slept_on_once(card, tmp_path):
    run("cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-xc", "-", "-o", "sleep.so",
        stdin=SLEEP_COUNTER)
    output = script(POLLER, env={"LD_PRELOAD": tmp_path / "sleep.so"})
    assert re.findall("slept 400", output) == ["slept 400"]
    assert output.split()[-1] == card["balance"] == "10"


@pytest.mark.parametrize("fault", ["refuse=6300", "refuse=6F00", "empty-command"])
def test_a_status_word_of_the_readers_makes_no_card_foreign(card, p11, fault):
    """The card is tried again, ever more slowly, until the reader lets it answer."""
    card.fault(fault, match=SELECT, times=1000)
    for _ in range(3):
        assert p11.slots(True) == []
    each_try = len(card.commands()) / 3
    for _ in range(50):
        assert p11.slots(True) == []
    assert len(card.commands()) <= 3 * each_try
    card.fault(fault, match="FFFF")
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(p11.event, 0).result(20) == 0
    assert p11.slots(True) == [0] and p11.open().read("timeout") == "300"


@TWO_CARDS
def test_a_program_that_named_the_module_waits_longer_for_the_only_card(card, module):
    card.pull()
    module.restart()
    with second_reader_held() as pool:
        listing = pool.submit(module.slots, True)
        time.sleep(4)
    assert listing.result() == [1]


# For a wait that has read this clock, it is as if the clock were then set back by a day.
CLOCK_AHEAD = """
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
int clock_gettime(clockid_t clock, struct timespec *now) {
    int result = syscall(SYS_clock_gettime, clock, now);
    now->tv_sec += clock == CLOCK_REALTIME ? 86400 : 0;
    return result;
}
"""
WAITS = """
import os, threading, time
from cryptoki import *
from rig import BUILD, run
m = Module(); m.restart()
threading.Timer(0.3, run, (BUILD / "t104-sim", "pull")).start()
print(m.event(0))
run(BUILD / "t104-sim", "insert")
print(m.slots(True))
threading.Thread(target=rv_of, args=(m.token_info, 1), daemon=True).start()
time.sleep(0.3)
print(m.C_Finalize(None), flush=True)
os._exit(0)
"""


@pytest.mark.plain_build
@TWO_CARDS
def test_no_wait_depends_on_the_wall_clock(card, tmp_path):
    """The script waits for an event, for a held reader, and for a thread that is stuck on it."""
    run("cc", "-shared", "-fPIC", "-xc", "-", "-o", "clock.so", stdin=CLOCK_AHEAD)
    with second_reader_held():
        assert script(WAITS, env={"LD_PRELOAD": tmp_path / "clock.so"}) == "0\n[0]\n0\n"


THREE_TAPS = """
from cryptoki import *
m = Module(); m.restart()
for _ in range(3):
    assert m.slots(True) == [0]
    m.open().login().act("SET_TIMEOUT", 60)
    print(flush=True)
    input()
"""


@pytest.mark.plain_build
def test_each_card_costs_one_connection(card, tmp_path):
    """One more watches all readers."""
    till = start("strace", "-f", "-e", "trace=connect", "-o", "calls", sys.executable, "-B", "-c",
                 THREE_TAPS, env={"PYTHONPATH": ROOT / "tests/system", "T104_BUILD": BUILD})
    for _ in range(3):
        assert till.stdout.readline() == "\n"
        card.tap_again()
        print(file=till.stdin, flush=True)
    till.communicate()
    assert (tmp_path / "calls").read_text().count(os.environ["PCSCLITE_CSOCK_NAME"]) == 1 + 3
