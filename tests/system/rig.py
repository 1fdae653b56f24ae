# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Runs programs against virtual cards behind t104-sim's private pcscd."""

import hashlib
import json
import os
import socket
import subprocess
import time
from pathlib import Path

import pexpect

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("T104_BUILD", ROOT / "build"))
MODULE = str(BUILD / "t104-pkcs11.so")
DISK = BUILD / "tests/support/.libs/disk.so"
SAMPLES = ROOT / "tests" / "samples"

PIN = "12345678"
WALLET_AID = "43574D494E494557414C4C455400"
ORPHAN = "A000000001020304"
LOGIN = ("84820100", "84820000")
TRANSFER = ("000301", "000302", "00030F00")
SIBLING = "uncounted-bare,bad-mac-6982"
PUBLISHED = ["", "mac-on-errors"]
READINGS = [*PUBLISHED, "guide", "guide-form", "guide-form,role-refusal",
            "flat-info", "manager-code",
            "uncounted-bare", "bad-mac-6982", "inherit-login", "bad-mac-ends-channel", SIBLING,
            "uncounted-bare,bad-mac-ends-channel",
            f"guide-form,flat-info,manager-code,inherit-login,{SIBLING}"]
WORDS = ["9000", "6982", "6FCC", "6FCD", "6A86", "6C10", "6110", "6300", "6F00"]
FAULTS = ["lose-command", "lose-answer", "pull", "pull-after", "reset", "flip", "flip-command",
          "empty", "empty-command", "cut", "strip-mac", "replay=1", "replay=2", "replay=3",
          *[f"{kind}={word}" for kind in ("status", "refuse") for word in WORDS]]
# faketime names its shared memory after its process id, and does not start if a run that was killed
# has left some under that id.
FAKETIME = ("sh", "-c", 'rm -f /dev/shm/*faketime_s??_$$; exec faketime "$@"', "sh")
SANITIZER_STATUS = 99
# Rule 15 asks for 0.45 seconds, and a busy machine may be late to look.
LIFT_SECONDS = 1
# A program for python -c that logs in, and then waits to be killed.
LOGS_IN = """
from cryptoki import Module
module = Module()
module.C_Initialize(None)
module.open().login()
print("logged in", flush=True)
input()
"""


def environment(program, extra=None):
    """Our own programs link any sanitizer themselves, and only they are checked for leaks."""
    env = {**os.environ, **(extra or {})}
    if str(program).startswith(str(BUILD)):
        env.pop("LD_PRELOAD", None)
        env["ASAN_OPTIONS"] = f"exitcode={SANITIZER_STATUS}"
    return {name: str(value) for name, value in env.items() if value is not None}


def run(*command, status=0, stdin="", env=None, timeout=120, **options):
    """Runs to the end and checks the exit status, unless that is None."""
    text = isinstance(stdin, str)
    result = subprocess.run([str(word) for word in command], input=stdin, capture_output=True,
                            text=text, env=environment(command[0], env), timeout=timeout,
                            check=False, **options)
    assert result.returncode != SANITIZER_STATUS and result.returncode not in (-6, -11), result
    assert status is None or result.returncode == status, result
    return result


def start(*command, env=None):
    return subprocess.Popen([str(word) for word in command], stdin=subprocess.PIPE,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                            env=environment(command[0], env))


def tool(*arguments, program="t104-tool", **options):
    return run(BUILD / program, *arguments, **options)


def tool_json(*arguments, status=0, **options):
    result = json.loads(tool(*arguments, "--json", status=status, **options).stdout)
    assert result["ok"] == ("error" not in result)
    assert status is None or result["ok"] == (status == 0)
    return result


def error_of(*arguments, status=1, **options):
    return tool_json(*arguments, status=status, **options)["error"]["code"]


def on_terminal(*arguments, program="t104-tool", env=None):
    return pexpect.spawn(str(BUILD / program), [str(word) for word in arguments], timeout=20,
                         env=environment(BUILD, env), encoding="utf-8")


def exit_status(terminal):
    terminal.expect(pexpect.EOF)
    terminal.close()
    return terminal.exitstatus


def pkcs11_tool(*arguments, **options):
    return run("pkcs11-tool", "--module", MODULE, *arguments, **options)


def opensc_send(*apdus, **options):
    return run("opensc-tool", *[word for apdu in apdus for word in ("-s", apdu)], **options)


def raw_login(pin, p1="01"):
    return f"8482{p1}00{len(pin):02X}{pin.encode().hex()}"


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


class Card:
    """One virtual card, through the simulator's control socket."""

    def __init__(self, simulator, number):
        self.simulator, self.number = simulator, number

    def do(self, command, *arguments):
        return self.simulator.control(command, "--card", self.number, *arguments)

    def state(self):
        state = {"log": []}
        for line in self.do("state").splitlines():
            name, _, value = line.partition("=")
            if name == "log":
                state["log"].append(bytes.fromhex(value)[6:].decode("latin-1"))
            else:
                state[name] = value
        return state

    def __getitem__(self, name):
        return self.state().get(name)

    def count(self, name):
        return int(self[name])

    def stored(self):
        """All that outlasts the power, except the screen."""
        lines = self.do("state").split("\nend\n")[0].splitlines()
        return [line for line in lines if not line.startswith("screen=")]

    def set(self, *lines, **values):
        self.do("set", *lines, *[f"{k.replace('_', '-')}={v}" for k, v in values.items()])

    def fill_log(self, entries):
        self.set("log=", *["log=0201011A00002B31"] * entries)

    def fault(self, kind, at=1, match="", times=1):
        self.do("fault", kind, "--at", at, "--match", match, "--times", times)

    def commands(self, prefixes=""):
        """The commands sent since this was last asked."""
        lines = self.do("trace", "--clear").splitlines()
        return [line[2:] for line in lines if line[0] == ">" and line[2:].startswith(prefixes)]

    def screen(self):
        return self.do("screen").strip()

    def pull(self):
        self.do("pull")

    def insert(self):
        self.do("insert")

    def switch_off(self):
        self.do("switch-off")

    def switch_on(self):
        self.do("switch-on")

    def tap_again(self):
        self.pull()
        self.insert()

    def lift_and_tap(self):
        """As a person does it, for a program that is waiting for a tap."""
        self.pull()
        time.sleep(LIFT_SECONDS)
        self.insert()

    @property
    def published(self):
        return "guide" not in self["readings"]

    @property
    def serial(self):
        return hashlib.sha256(bytes.fromhex(self["public-key"])).hexdigest()[:16].upper()


class Simulator:
    """While it lives, this process and its children see only its readers."""

    VARIABLES = ("PCSCLITE_CSOCK_NAME", "T104_SIM_SOCKET", "OPENSC_CONF")

    def __init__(self, *options):
        script = "printenv " + " ".join(self.VARIABLES) + "; read -r line; true"
        self.process = start(BUILD / "t104-sim", "run", *options, "--", "sh", "-c", script,
                             env={"OPENSC_CONF": None})
        values = [self.process.stdout.readline().strip() for _ in self.VARIABLES]
        assert all(values), self.process.communicate()
        self.link = Path(os.environ["PCSCLITE_CSOCK_NAME"])
        self.link.symlink_to(values[0])
        self.socket = os.environ["T104_SIM_SOCKET"] = values[1]
        os.environ["OPENSC_CONF"] = values[2]

    def control(self, *words):
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(self.socket)
            connection.sendall(b"".join(str(word).encode() + b"\0" for word in words))
            connection.shutdown(socket.SHUT_WR)
            reply = connection.makefile().read()
        assert reply[:1] == "0", reply
        return reply[1:]

    def card(self, number=1):
        return Card(self, number)

    def close(self):
        self.link.unlink()
        _, errors = self.process.communicate("\n", timeout=30)
        assert (self.process.returncode, errors) == (0, "")


def pair(card):
    process = start(BUILD / "t104-tool", "pair", "--serial", card.serial)
    assert process.stderr.read(len("Type the code")) == "Type the code"
    process.communicate(card.screen() + "\n")
    assert process.returncode == 0


def write_opensc_conf(directory, settings):
    path = directory / "opensc.conf"
    path.write_text(f"""app opensc-tool {{
        card_drivers = t104, internal;
        card_driver t104 {{ module = "{BUILD}/card-t104.so"; {settings} }}
    }}""")
    return path
