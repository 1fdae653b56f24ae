# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The real applet on jCardSim, beside a stand-in for the OpenAPI, in a child process.

PURSE_SOURCE names another copy of applet/, as tests/mutate-applet.py does.
"""
import functools
import hashlib
import os
import subprocess
import tempfile
from pathlib import Path

import terminal
from rig import BUILD, ROOT

SOURCE = Path(os.environ.get("PURSE_SOURCE", ROOT / "applet"))
HARNESS = Path(__file__).resolve().parent / "applet/harness"
ASM = "/usr/share/java/asm.jar"
# These runs are short, so a JVM that starts quickly beats one that optimises.
QUICK = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"]
# What payment_instructions gives for the applet of release 0.2.
RELEASED_INSTRUCTIONS = 10376


class PowerCut(Exception):
    """The card lost its power before it answered. It is back, with no applet selected."""


def java_environment():
    """A JVM does not start with a sanitizer preloaded."""
    return {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}


@functools.cache
def libraries():
    jcardsim = subprocess.check_output([ROOT / "scripts/fetch-jcardsim"], text=True,
                                       env=java_environment())
    return f"{jcardsim.strip()}:{ASM}"


def compiled(source=SOURCE):
    """The directory of the classes of this applet and the harness. It compiles each text once."""
    files = sorted(source.glob("*/*.java")) + sorted(HARNESS.glob("*.java"))
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
    home = BUILD if source == ROOT / "applet" else source
    classes = home / "java-tests" / digest[:16]
    if not classes.exists():
        classes.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=classes.parent) as scratch:
            subprocess.run(["javac", *(f"-J{option}" for option in QUICK), "-proc:none",
                            "-cp", libraries(), "-d", f"{scratch}/classes", *files],
                           env=java_environment(), check=True)
            try:
                os.rename(f"{scratch}/classes", classes)
            except OSError:
                assert classes.exists(), "only another worker may have come first"
    return classes


class JavaCard:
    """A new card, with the purse installed and nothing selected."""

    def __init__(self, source=SOURCE):
        self.process = subprocess.Popen(
            ["java", *QUICK, "-cp", f"{compiled(source)}:{libraries()}", "harness.Card"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=java_environment())

    def close(self):
        self.process.communicate()

    def ask(self, command, argument=""):
        print(command, argument, file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        assert line, "the JVM has ended"
        return line.rstrip("\n")

    def send(self, apdu):
        """The answer, with its status word."""
        answer = self.ask("send", apdu.hex())
        assert not answer.startswith("violation"), answer
        if answer == "cut":
            raise PowerCut
        return bytes.fromhex(answer)

    def renew(self):
        """Swaps the card for a new one."""
        self.ask("renew")

    def reset(self):
        self.ask("reset")

    def grant(self, granted):
        """A grant belongs to a container, so this does nothing before REGISTER."""
        self.ask("grant", int(granted))

    def break_screen(self, broken):
        self.ask("break-screen", int(broken))

    def break_storage(self):
        """From now on, writing the slots throws inside the OpenAPI's own transaction."""
        self.ask("break-storage")

    def cut_power_at(self, writes):
        """Lets so many persistent writes through, and cuts before the next. None calls it off."""
        self.ask("cut-power-at", -1 if writes is None else writes)

    def limit_allocations(self, count):
        """The chip refuses any allocation beyond this many in all."""
        self.ask("limit-allocations", count)

    def refuse_curve(self, refused):
        self.ask("refuse-curve", int(refused))

    def break_registration(self, how):
        self.ask("break-registration", how)

    def set_counter(self, value):
        self.ask("set-counter", value)

    def leave_orphan(self):
        """Puts an earlier purse's container on the card."""
        self.ask("leave-orphan")

    def delete(self, aid):
        self.ask("delete", aid.hex())

    def slots(self):
        """Balance, payment and load, as text. They are empty on a new card."""
        return tuple(self.ask("get", "slots").split(","))

    def screen(self):
        return self.ask("get", "screen")

    def redraws(self):
        return int(self.ask("get", "redraws"))

    def container_secret(self):
        """Empty when the purse has no container."""
        return bytes.fromhex(self.ask("get", "secret"))

    def allocations(self):
        """What the applet has allocated so far, in order."""
        return self.ask("get", "allocations").split(",")

    def ram(self):
        """The bytes of the purse's transient arrays and keys."""
        return int(self.ask("get", "ram"))

    def writes(self):
        return int(self.ask("get", "writes"))


def payment_instructions(java):
    """The JVM instructions that SELECT, BEGIN and COMMIT run for a payment, screen included."""
    serial, issuer = b"card 001", terminal.Issuer(bytes(32))
    java.renew()
    version = terminal.select(java.send).version
    assert terminal.register(java.send)
    java.grant(True)
    issuer.issue(java.send, serial, terminal.LIFE if version > 1 else None)
    issuer.till(0).move(java.send, serial, terminal.LOAD, 5000)
    before = int(java.ask("get", "instructions"))
    terminal.select(java.send)
    issuer.till(1).move(java.send, serial, terminal.PAYMENT, 250)
    assert java.screen() == "47.50"
    return int(java.ask("get", "instructions")) - before
