# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Initialisation, threads, fork, and readers, cards and pcscd coming and going."""

import platform
import re
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from ctypes import byref

import pytest
from cryptoki import CK, FUNCTIONS, PUBLIC_KEY, InitArgs, MutexFunction, rv_of
from rig import BUILD, MODULE, ROOT, opensc_send, pkcs11_tool, run

TWO_CARDS = pytest.mark.sim("--cards", "2")


def test_initialisation_arguments(module):
    nothing = MutexFunction(lambda _: CK.R_OK)
    assert module.C_Initialize(byref(InitArgs(reserved=1))) == CK.R_ARGUMENTS_BAD
    assert module.C_Initialize(byref(InitArgs(create=nothing))) == CK.R_ARGUMENTS_BAD
    failing = InitArgs(MutexFunction(lambda _: CK.R_HOST_MEMORY), nothing, nothing, nothing)
    assert module.C_Initialize(byref(failing)) == CK.R_HOST_MEMORY
    assert module.C_Initialize(byref(InitArgs(flags=CK.F_OS_LOCKING_OK))) == CK.R_OK
    assert module.C_Initialize(None) == CK.R_CRYPTOKI_ALREADY_INITIALIZED
    assert module.slots() == []
    assert rv_of(module.token_info, 0) == CK.R_SLOT_ID_INVALID


def test_the_applications_own_locks_are_used(card, module):
    lock, calls = threading.Lock(), []

    def callback(name, action=lambda: None):
        return MutexFunction(lambda _: (action(), calls.append(name), CK.R_OK)[-1])

    arguments = InitArgs(callback("create"), callback("destroy"), callback("lock", lock.acquire),
                         callback("unlock", lock.release))
    assert module.C_Initialize(byref(arguments)) == CK.R_OK
    with ThreadPoolExecutor(5) as pool:
        waiter = pool.submit(rv_of, module.event, 0)
        assert set(pool.map(lambda _: module.open().act("WALLET_LOAD", 1), range(8))) == \
            set("12345678")
        assert module.C_Finalize(None) == CK.R_OK
        assert waiter.result() == CK.R_CRYPTOKI_NOT_INITIALIZED
    assert (calls[0], calls[-1]) == ("create", "destroy")
    assert calls.count("lock") == calls.count("unlock") > 24


@pytest.mark.parametrize("first_call", ["slot_info", "token_info", "open"])
def test_slots_exist_straight_after_initialisation(p11, first_call):
    """A slot ID is valid before any C_GetSlotList."""
    assert rv_of(getattr(p11, first_call), 0) == CK.R_OK


def test_polling_sends_nothing(card, p11):
    p11.token_info()
    card.commands()
    for _ in range(500):
        assert p11.slot_info().flags & CK.F_TOKEN_PRESENT and p11.token_info().min_pin == 6
    assert p11.slots(True) == [0] and rv_of(p11.event) == CK.R_NO_EVENT
    assert (card.commands(), card["agreements"]) == ([], "1")


@pytest.mark.sim("--kind", "foreign")
def test_a_foreign_card_is_probed_once_per_tap(card, p11):
    """Polling a card of another kind sends it one SELECT for each tap."""
    for _ in range(2):
        for _ in range(3):
            assert p11.slots(True) == [] and rv_of(p11.token_info) == CK.R_TOKEN_NOT_RECOGNIZED
            run("opensc-tool", "-c", "default", "-s", "00CA000000")
        assert [apdu[:4] for apdu in card.commands()] == ["00A4", "00CA", "00CA", "00CA"]
        card.tap_again()


@pytest.mark.sim("--cards", "2", "--readers", "1")
def test_a_card_that_goes_takes_its_sessions_and_login(card, p11):
    """A session ends with its card. The sweep takes the card away at each APDU."""
    other = card.simulator.card(2)
    for arriving in (card, other):
        session = p11.open().login()
        card.pull()
        arriving.insert()
        assert rv_of(session.state) == CK.R_DEVICE_REMOVED
        assert rv_of(session.state) == CK.R_SESSION_HANDLE_INVALID
        session = p11.open()
        assert session.state() == CK.S_RW_PUBLIC_SESSION
        assert bytes(p11.token_info().serial).decode() == arriving.serial
        assert session.attribute(PUBLIC_KEY, CK.A_EC_POINT)[2:].hex().upper() == \
            arriving["public-key"]
    other.pull()
    assert rv_of(p11.open) == CK.R_TOKEN_NOT_PRESENT and \
        not p11.slot_info().flags & CK.F_TOKEN_PRESENT


@TWO_CARDS
def test_slot_events(card, p11):
    second = card.simulator.card(2)
    assert rv_of(p11.event) == CK.R_NO_EVENT
    second.pull()
    assert p11.slots(True) == [0]
    assert (p11.event(), rv_of(p11.event)) == (1, CK.R_NO_EVENT)
    with ThreadPoolExecutor(1) as pool:
        waiter = pool.submit(p11.event, 0)
        assert p11.open(0).read("timeout") == "300"
        opensc_send("84B20500")
        time.sleep(0.3)
        assert not waiter.done()
        second.insert()
        assert waiter.result(20) == 1
    card.tap_again()
    assert p11.event() == 0


def test_finalize_ends_a_wait(p11):
    """C_Finalize ends a slot wait. A hang shows as a timeout; the benchmark has the time."""
    with ThreadPoolExecutor(2) as pool:
        for delay in range(25):
            waiter = pool.submit(rv_of, p11.event, 0)
            time.sleep(delay ** 2 / 4000)
            assert delay % 2 or p11.slots() == [0]
            assert pool.submit(p11.C_Finalize, None).result(20) == CK.R_OK
            assert waiter.result(20) == CK.R_CRYPTOKI_NOT_INITIALIZED
            p11.restart()


@pytest.mark.parametrize("looks_meanwhile", [False, True])
def test_pcscd_stops_and_starts(card, p11, looks_meanwhile):
    session = p11.open().login()
    card.simulator.control("stop-pcscd")
    if looks_meanwhile:
        assert (p11.slots(), p11.slots(True)) == ([0], [])
        assert rv_of(p11.token_info) == CK.R_TOKEN_NOT_PRESENT
    card.simulator.control("start-pcscd")
    assert rv_of(session.state) in (CK.R_DEVICE_REMOVED, CK.R_SESSION_HANDLE_INVALID)
    assert p11.open().login().act("SET_TIMEOUT", 60) == card["timeout"]


def test_pcscd_and_the_reader_come_after_initialisation(card, module):
    card.simulator.control("unplug")
    card.simulator.control("stop-pcscd")
    module.restart()
    with ThreadPoolExecutor(1) as pool:
        waiter = pool.submit(module.event, 0)
        card.simulator.control("start-pcscd")
        assert module.slots() == []
        card.simulator.control("plug")
        assert waiter.result(20) == 0
    assert module.open().read("timeout") == "300"


FORK = """
import os, sys
from cryptoki import *
m = Module(); m.restart(); s = m.open().login()
if os.fork() == 0:
    assert rv_of(s.state) == CK.R_CRYPTOKI_NOT_INITIALIZED
    {child}
    sys.exit(0)
assert os.wait()[1] == 0
print(s.act("SET_TIMEOUT", 60))
"""


@pytest.mark.parametrize("child, logins", [
    ("pass", "1"),
    ("m.C_Finalize(None)", "1"),
    ("check(m.C_Initialize(None)); t = m.open(); assert t.state() == CK.S_RW_PUBLIC_SESSION; "
     "assert t.read('timeout') == '300'; check(m.C_Finalize(None))", "2")])
def test_fork(card, child, logins):
    """Whatever a forked child does, the parent's login goes on."""
    result = run(sys.executable, "-c", FORK.format(child=child), cwd=ROOT / "tests/system",
                 env={"T104_BUILD": BUILD})
    assert (result.stdout, card["tries"], card["pin-checks"]) == ("60\n", "5", logins)


@pytest.mark.plain_build
@TWO_CARDS
@pytest.mark.parametrize("journal", ["", "till.db"])
def test_eight_threads_under_thread_sanitizer(card, journal):
    # Some kernels randomise more address bits than this sanitizer can cope with.
    result = run("setarch", platform.machine(), "-R", BUILD / "tests/programs/threads",
                 env={"TSAN_OPTIONS": "exitcode=0:print_summary=0", "T104_JOURNAL": journal})
    # In pcsc-lite 1.9, all contexts copy pcscd's table of readers to one variable, without a lock.
    # A suppression would also hide a race on our own memory in a call to that library.
    in_pcsc = r"Location is global .*\(libpcsclite\.so"
    # OpenSSL 3.5 writes a table of its own under its own lock, and looks keys up in it without.
    # The sanitizer cannot see the atomic operations inside that library.
    in_openssl = r"(?s)#0 memcmp .*#1 CRYPTO_malloc .*#1 CRYPTO_THREAD_lock_new "
    # sockets.c looks at descriptors that other threads open and close, and allows for that.
    on_purpose = r"(?s)#1 (id_of|leads_to_pcscd) \S*/sockets\.c.*Location is file descriptor"
    for part in result.stderr.split("=" * 18 + "\n"):
        assert re.fullmatch(r"(ThreadSanitizer: reported \d+ warnings\n)?", part) or \
            any(re.search(each, part) for each in (in_pcsc, in_openssl, on_purpose)), part
    for each in (card, card.simulator.card(2)):
        assert [each[name] for name in ("balance", "tries", "logged-in")] == ["60", "5", "0"]


def test_openssl_may_load_the_module_from_inside_it(card, tmp_path):
    """A nested C_Initialize returns. A provider of our own stands in for pkcs11-provider."""
    log, conf = tmp_path / "provider.log", tmp_path / "openssl.cnf"
    conf.write_text(f"""openssl_conf = init
        [init]\nproviders = providers
        [providers]\ndefault = plain\nreentrant = reentrant
        [plain]\nactivate = 1
        [reentrant]\nmodule = {BUILD}/tests/support/.libs/provider.so\nactivate = 1\n""")
    env = \
        {"OPENSSL_CONF": conf, "PROVIDER_MODULE": MODULE, "PROVIDER_LOG": log, "T104_BUILD": BUILD}
    assert "hardware-key" in pkcs11_tool("-O", env=env, timeout=60).stdout
    assert log.read_text().startswith("C_Initialize")
    log.unlink()
    run("openssl", "storeutl", "pkcs11:token=THETAKey%20T104", env=env, status=1, timeout=60)
    assert log.read_text() == "C_Initialize 0\nC_GetTokenInfo 0\n"
    log.unlink()
    # This client never starts OpenSSL, so the provider is loaded in the middle of our own call.
    run("cc", ROOT / "examples/pay.c", f"-I{ROOT}/src/pkcs11", "-I/usr/include/p11-kit-1", "-o",
        "pay")
    card.set(balance=9)
    assert run("./pay", MODULE, "5", env=env, timeout=60).stdout == "Balance: 4\n"
    assert log.read_text().startswith(f"C_Initialize {CK.R_FUNCTION_FAILED:#x}\n")


POINTERS = """
import ctypes, sys
ctypes.CDLL(sys.argv[1], ctypes.RTLD_GLOBAL)
import cryptoki
functions = cryptoki.Module().functions.contents
for name in cryptoki.FUNCTIONS:
    found = (ctypes.c_char_p * 4)()
    ctypes.CDLL(None).dladdr(ctypes.c_void_p(getattr(functions, name)), found)
    print(found[0].decode())
"""


def test_our_pointers_stay_in_our_library(tmp_path):
    """Another module's C_ names never take the place of ours."""
    rival = tmp_path / "rival.so"
    run("cc", "-shared", "-fPIC", "-xc", "-", "-o", rival,
        stdin="".join(f"int {name}(void) {{ return 5; }}\n" for name in FUNCTIONS))
    homes = run(sys.executable, "-c", POINTERS, rival, cwd=ROOT / "tests/system",
                env={"T104_BUILD": BUILD}).stdout
    assert homes.splitlines() == [MODULE] * 68
