# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Finding a card on untidy readers, and naming the real cause when there is none."""

import json
import os
import socket
import struct
import sys
import threading
from pathlib import Path

import pytest
from cryptoki import CK
from rig import BUILD, FAKETIME, ROOT, TRANSFER, error_of, run, start, tool, tool_json, wait_until

SELECT = "00A4"
SUPPORT = BUILD / "tests/support/.libs"
BY_THE_READER = ["refuse=6300", "refuse=6F00", "empty"]

# ASan must come first among the libraries, so nothing else can be preloaded.
preloads = pytest.mark.plain_build


def preloaded(library, *arguments, program="t104-tool"):
    return ("env", f"LD_PRELOAD={SUPPORT / library}", "DENY_FILE=deny", "DENY_LOG=denials",
            BUILD / program, *arguments, "--json")


def failure(command, status=3):
    return json.loads(run(*command, status=status).stdout)


def load_when_found(*prefix):
    waiting = start(*prefix or (BUILD / "t104-tool", "wallet", "load", "5", "--wait=60"))
    assert "Waiting" in waiting.stderr.readline()
    return waiting


def assert_loaded_once(card, waiting):
    output = waiting.communicate()
    assert waiting.returncode == 0, output
    assert (card["balance"], len(card.commands(TRANSFER))) == ("5", 1)


@pytest.mark.sim("--sam")
def test_an_empty_sam_slot_is_no_card(card):
    log = tool("wallet", "load", "5", "--verbose").stderr
    assert card["balance"] == "5" and "connect Virtual reader" in log and "SAM" not in log
    assert error_of("info", "--reader", "SAM", status=3) == "no-card"
    card.pull()
    log = tool("info", "--verbose", "--wait=1", status=3).stderr
    assert "no card" in log and "connect" not in log


@pytest.mark.parametrize("fault", BY_THE_READER)
def test_wait_looks_again_after_the_reader_answered_by_itself(card, fault):
    card.fault(fault, match=SELECT, times=1000)
    assert error_of("info", status=3) == "transmit"
    card.fault(fault, match=SELECT, times=len(card.commands(SELECT)))
    assert_loaded_once(card, load_when_found())


@pytest.mark.sim("--kind", "foreign")
def test_the_second_look_decides_what_is_reported(card):
    card.fault("refuse=6300", match=SELECT, times=1000)
    tool("info", status=3)
    card.fault("refuse=6300", match=SELECT, times=len(card.commands(SELECT)))
    assert "another kind" in tool("info", "--wait=2", status=3).stderr


@preloads
def test_wait_looks_again_only_four_times(card):
    card.fault("refuse=6300", times=1000)
    result = run(*FAKETIME, "-f", "+0 x100", BUILD / "t104-tool", "info", "--wait=150",
                 "--verbose", status=3)
    assert "stopped answering" in result.stderr and result.stderr.count("connect ") == 5


def test_a_card_that_is_off_is_no_card_and_works_once_it_is_on(card):
    card.switch_off()
    run("opensc-tool", "--reset", status=None)  # as when pcscd next powers the card
    assert error_of("info", status=3) == "no-card"
    waiting = load_when_found()
    card.switch_on()
    assert_loaded_once(card, waiting)


def test_a_card_that_went_off_under_power_works_once_it_is_on(card):
    """This takes the seconds that pcscd waits before it cuts the power."""
    tool("list")
    card.switch_off()
    waiting = load_when_found()
    card.switch_on()
    assert_loaded_once(card, waiting)


@preloads
@pytest.mark.parametrize("what", ["context", "card", "hang-up"])
def test_denied_access(card, what):
    """Each tool names a denial by polkit as the cause."""
    Path("deny").write_text(what)
    for program, command in [("t104-tool", "info"), ("t104-tool", "list"), ("t104-tool", "doctor"),
                             ("ton-tool", "status"), ("armis-tool", "status")]:
        result = failure(preloaded("deny.so", command, program=program))
        assert result["error"]["code"] == "access-denied"
    assert card.commands() == []


@preloads
@pytest.mark.parametrize("what", ["context", "card"])
def test_a_wait_asks_once_a_second_and_goes_on_when_it_is_allowed(card, what):
    def denials():
        return [float(line) for line in Path("denials").read_text().split()]

    Path("deny").write_text(what)
    waiting = load_when_found(*preloaded("deny.so", "wallet", "load", "5", "--wait=60"))
    at_start = len(denials())
    wait_until(lambda: len(denials()) > at_start)
    Path("deny").unlink()
    assert_loaded_once(card, waiting)
    assert denials()[-1] - denials()[at_start - 1] > 0.9


@pytest.fixture
def newer_client(card):
    """The environment of a client that, by the greetings, is a version ahead of the real pcscd.

    It is the major version, because pcsc-lite 2.5 falls back to an older minor one by itself.
    """
    def relay():
        while True:
            try:
                client = listener.accept()[0]
            except OSError:
                return
            with client, socket.socket(socket.AF_UNIX) as daemon:
                daemon.connect(pcscd)
                size, command, major, minor, result = struct.unpack(
                    "5I", client.recv(20, socket.MSG_WAITALL))
                daemon.sendall(struct.pack("5I", size, command, major + 1, minor, result))
                major, minor, result = struct.unpack("3I", daemon.recv(12, socket.MSG_WAITALL))
                client.sendall(struct.pack("3I", major - 1, minor, result))

    pcscd = os.environ["PCSCLITE_CSOCK_NAME"]
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind("relay")
        listener.listen()
        threading.Thread(target=relay, daemon=True).start()
        yield {"PCSCLITE_CSOCK_NAME": "relay"}
        listener.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize("command", ["info", "doctor"])
def test_a_pcscd_of_another_version(newer_client, command):
    error = tool_json(command, status=3, env=newer_client)["error"]
    assert error["code"] == "pcscd-version" and "different pcsc-lite versions" in error["message"]


@preloads
def test_an_openssl_without_the_curve(card):
    for command in (["info"], ["list"], ["wallet", "load", "5"], ["doctor"]):
        result = failure(preloaded("no-curve.so", *command), status=1)
        assert result["error"]["code"] == "openssl-curve"
    assert result["checks"][-1] == {"name": "openssl", "status": "fail",
                                    "detail": result["error"]["message"]}
    assert "secp256k1" in result["error"]["message"] and card["balance"] == "0"


@preloads
def test_nor_do_opensc_tool_and_the_module_blame_the_card(card):
    # Python would load OpenSSL privately, where no-curve.so cannot find it.
    without = ("env", f"LD_PRELOAD={SUPPORT / 'no-curve.so'} libcrypto.so.3")
    result = run(*without, "opensc-tool", "-vv", "--serial", status=None)
    assert result.returncode != 0 and "card: Not implemented" in result.stderr
    assert "lacks the curve secp256k1" in result.stderr
    script = "from cryptoki import *; m = Module(); m.restart(); print(rv_of(m.token_info))"
    result = run(*without, sys.executable, "-B", "-c", script,
                 env={"PYTHONPATH": ROOT / "tests/system"})
    assert int(result.stdout) == CK.R_GENERAL_ERROR


def with_provider(library):
    Path("opensc.conf").write_text(
        f'app default {{ reader_driver pcsc {{ provider_library = "{library}"; }} }}')
    return {"OPENSC_CONF": "opensc.conf"}


@pytest.fixture
def provider(tmp_path):
    """A copy of libpcsclite that takes its daemon from PROVIDER_CSOCK_NAME."""
    libdir = run("pkg-config", "--variable=libdir", "libpcsclite").stdout.strip()
    # In newer pcsc-lite, libpcsclite only passes each call on to this one.
    real = Path(libdir, "libpcsclite_real.so.1")
    original = (real if real.exists() else Path(libdir, "libpcsclite.so.1")).read_bytes()
    assert b"PCSCLITE_CSOCK_NAME" in original
    copy = tmp_path / "provider.so"
    copy.write_bytes(original.replace(b"PCSCLITE_CSOCK_NAME", b"PROVIDER_CSOCK_NAME"))
    return copy


@pytest.mark.parametrize("command", ["info", "doctor"])
def test_a_provider_library_that_cannot_be_loaded(card, tmp_path, command):
    error = tool_json(command, status=1, env=with_provider(tmp_path / "missing.so"))["error"]
    assert error["code"] == "provider-library" and "provider_library" in error["message"]


@pytest.mark.parametrize("command", ["info", "doctor"])
def test_a_provider_library_without_readers(card, provider, command):
    env = {**with_provider(provider), "PROVIDER_CSOCK_NAME": "nothing"}
    error = tool_json(command, status=3, env=env)["error"]
    assert error["code"] == "no-reader"
    assert f"{provider}, which provider_library" in error["message"]


def test_a_provider_library_needs_no_system_pcscd(card, provider):
    env = {**with_provider(provider), "PROVIDER_CSOCK_NAME": os.environ["PCSCLITE_CSOCK_NAME"],
           "PCSCLITE_CSOCK_NAME": "nothing"}
    tool("wallet", "load", "5", env=env)
    assert card["balance"] == "5"
    card.pull()
    error = tool_json("info", status=3, env=env)["error"]
    assert error["code"] == "no-card" and "provider_library" in error["message"]
