# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 2 across processes, and across loads of the module."""

import stat
import sys
import tempfile

import pytest
from rig import (BUILD, LOGIN, MODULE, PIN, error_of, opensc_send, pkcs11_tool, raw_login, run,
                 start, tool, wait_until)

pytestmark = pytest.mark.both_cards

WRONG = "87654321"
FOUR_LOADS = """import _ctypes, ctypes, sys
from ctypes import byref, c_ulong
for _ in range(4):
    library, functions, session = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p(), c_ulong()
    library.C_GetFunctionList(byref(functions))
    table = ctypes.cast(functions, ctypes.POINTER(ctypes.CFUNCTYPE(c_ulong)))
    initialize, finalize, open_session, login = table[1], table[2], table[13], table[19]
    initialize(None)
    open_session(c_ulong(0), c_ulong(6), None, None, byref(session))
    print(hex(login(session, c_ulong(1), b"87654321", c_ulong(8))))
    finalize(None)
    _ctypes.dlclose(library._handle)
"""


@pytest.fixture
def runtime(monkeypatch, tmp_path):
    (tmp_path / "run").mkdir(mode=0o700)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path / "run"))
    return tmp_path / "run/t104"


def verify(pin):
    return error_of("pin", "verify", env={"T104_PIN": pin})


def test_four_processes_cost_one_try(card, runtime):
    assert verify(WRONG) == "pin-incorrect" and verify(WRONG) == "pin-repeated"
    assert "CKR_PIN_INCORRECT" in pkcs11_tool("--login", "--pin", WRONG, "-O", status=1).stderr
    opensc_send(raw_login(WRONG), status=None)
    assert (len(card.commands(LOGIN)), card["tries"]) == (1, "4")
    (memory,) = runtime.iterdir()
    assert [stat.S_IMODE(path.stat().st_mode) for path in (runtime, memory)] == [0o700, 0o600]
    assert WRONG.encode() not in memory.read_bytes()

    tool("pin", "change", env={"T104_PIN": PIN, "T104_NEW_PIN": WRONG})
    assert list(runtime.iterdir()) == []
    tool("pin", "verify", env={"T104_PIN": WRONG})
    assert (card["pin"], card["tries"]) == (WRONG, "5")


def test_four_processes_at_once_cost_one_try(card, runtime):
    command = ("pkcs11-tool", "--module", MODULE, "--login", "--pin", WRONG, "-O")
    for process in [start(*command) for _ in range(4)]:
        assert "CKR_PIN_INCORRECT" in process.communicate()[1]
    assert card["tries"] == "4"


def test_two_wrong_pins_in_turn_cost_two_tries(card, runtime):
    assert [verify(pin) for pin in (WRONG, "000000") * 2] == \
        ["pin-incorrect"] * 2 + ["pin-repeated"] * 2
    assert card["tries"] == "3"


@pytest.mark.parametrize("tries", [5, 3])
def test_a_stale_pin_costs_one_try_however_often_the_card_is_lifted(card, runtime, tries):
    card.set(tries=tries)
    for _ in range(5):
        card.fault("pull-after", match="84820100")
        tool("pin", "verify", "--wait=0", env={"T104_PIN": WRONG}, status=None)
        card.fault("none")
        card.insert()
        tool("pubkey", "--wait=20")
    assert card.count("tries") == tries - 1


@pytest.mark.parametrize("fault", ["pull", "pull-after"])
@pytest.mark.parametrize("tries", [5, 3])
def test_the_right_pin_is_not_held_against_a_card_that_was_lifted(card, runtime, tries, fault):
    card.set(tries=tries)
    card.fault(fault, match="84820100")
    tool("pin", "verify", "--wait=0", env={"T104_PIN": PIN}, status=3)
    card.insert()
    tool("pubkey", "--wait=20")
    assert verify(WRONG) == "pin-incorrect"
    tool("pin", "verify", env={"T104_PIN": PIN})
    assert card["tries"] == "5"


def test_a_stale_pin_costs_two_tries_if_programs_are_killed(card, runtime):
    for _ in range(5):
        checks = card["pin-checks"]
        process = start(BUILD / "t104-tool", "pin", "verify", env={"T104_PIN": WRONG})
        wait_until(lambda: card["pin-checks"] != checks or process.poll() is not None)
        process.kill()
        process.communicate()
    assert card.count("tries") >= 3


def test_a_login_with_all_five_tries_writes_no_note(card, runtime):
    tool("pin", "verify", env={"T104_PIN": PIN})
    assert not runtime.exists()


def test_a_log_that_holds_a_login_says_so(card):
    def log_of(*words, level):
        return pkcs11_tool(*words, "-O", env={"OPENSC_DEBUG": level}).stderr

    assert "as good as the PIN" in log_of("--login", "--pin", PIN, level=3)
    assert "as good as the PIN" not in log_of("--login", "--pin", PIN, level=2) + log_of(level=3)
    assert "as good as the PIN" in opensc_send(raw_login(PIN), env={"OPENSC_DEBUG": 3}).stderr


def test_the_memory_lapses_when_the_tries_are_back(card, runtime):
    verify(WRONG)
    card.set(pin=WRONG, tries=5)
    tool("pin", "verify", env={"T104_PIN": WRONG})


def in_private_memory(script, mount="mount -t tmpfs none /dev/shm"):
    """Runs a script with a /dev/shm and a /run of its own. `try` sends the wrong PIN."""
    return run("unshare", "--map-root-user", "--mount", "sh", "-ec", f"""
        {mount}; mount -t tmpfs none /run; unset XDG_RUNTIME_DIR
        try() {{ env T104_PIN={WRONG} "$@" {BUILD}/t104-tool pin verify 2>/dev/null || true; }}
        {script}""").stdout.split()


def test_a_cron_job_costs_one_try(card):
    modes = in_private_memory("try; try; try; stat -c %a /dev/shm/t104-0 /dev/shm/t104-0/*")
    assert (card["tries"], modes) == ("4", ["700", "600"])


@pytest.mark.parametrize("tries", ["try; try $session", "try $session; try"])
def test_a_cron_job_and_a_session_share_the_memory(card, tries):
    in_private_memory(f"mkdir -p /run/user/0; session=XDG_RUNTIME_DIR=/run/user/0; {tries}")
    assert card["tries"] == "4"


@pytest.mark.parametrize("planted", ["mkdir -m 755", "mkdir -m 700 own; ln -s $PWD/own"])
def test_a_folder_that_is_not_private_is_not_used(card, runtime, planted):
    runtime.mkdir()
    runtime.chmod(0o755)
    assert in_private_memory(f"""{planted} /dev/shm/t104-0; try XDG_RUNTIME_DIR={runtime.parent}
                                 ls /dev/shm/t104-0/ {runtime}/ | grep rejected || true""") == []
    assert card["tries"] == "4"


def test_only_a_file_system_in_ram_is_used(card):
    """The build folder takes the place of /dev/shm. It is usually on a disk."""
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        in_ram = run("stat", "-f", "-c", "%T", folder).stdout == "tmpfs\n"
        files = in_private_memory("try; ls /dev/shm", f"mount --bind {folder} /dev/shm")
    assert (card["tries"], files) == ("4", ["t104-0"] if in_ram else [])


def test_without_the_folder_four_loads_cost_one_try(card, tmp_path):
    assert run(sys.executable, "-c", FOUR_LOADS, MODULE).stdout.split() == ["0xa0"] * 4
    assert card["tries"] == "4" and list(tmp_path.rglob("*.rejected")) == []
