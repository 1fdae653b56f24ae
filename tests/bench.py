# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Measures the figures in docs/figures.md. Run it with "make -C build bench"."""

import hashlib
import os
import random
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Callable, Iterator, Sequence

sys.path.insert(0, str(Path(__file__).parent / "system"))

import busy_day  # noqa: E402
from cryptoki import Module, rv_of  # noqa: E402
from pcsc_client import Client  # noqa: E402
from rig import BUILD, MODULE, PIN, Card, Simulator, run, start, tool  # noqa: E402

Command = Sequence[object]

PKCS11_TOOL: Command = ("pkcs11-tool", "--module", MODULE)
SET_TIMEOUT: Command = \
    (*PKCS11_TOOL, "--login", "--pin", PIN, "--sign", "-m", "0x80104001", "-i", "600")
BASELINE: Command = \
    ("opensc-tool", "-c", "default", "-s", "00A40400064B4D31303400", "-s", "88B2000000")
ROUNDS: int = 200
TAPS: int = 31
SLOW_DISK: str = """
#include <unistd.h>
int fdatasync(int file) { return usleep(20000); }
int fsync(int file) { return usleep(20000); }
"""
SLOW_STICK: str = """
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
int fsync(int file) {
    char link[32], path[4096] = "";
    sprintf(link, "/proc/self/fd/%d", file);
    readlink(link, path, sizeof(path) - 1);
    return strstr(path, "/stick/") != NULL ? sleep(2) : syscall(SYS_fsync, file);
}
int fdatasync(int file) { return fsync(file); }
"""


def seconds(command: Command) -> float:
    words = [str(word) for word in command]
    started = time.perf_counter()
    subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


def mebibytes(command: Command) -> float:
    return int(run("/usr/bin/time", "-f", "%M", *command).stderr.split()[-1]) / 1024


def print_cost(card: Card, name: str, before: dict[str, str]) -> None:
    apdus, agreements = (card.count(key) - int(before[key]) for key in ("apdus", "agreements"))
    print(f"{name}: {apdus} APDUs, {agreements} key agreements")


def issue_a_purse() -> None:
    tool("issuer", "init", "issuer.keys")
    tool("issuer", "till", "1", "--keys", "issuer.keys", "--out", "till.keys")
    tool("provision", "--record", "purses.csv", "--count", "1", "--keys", "issuer.keys",
         "--load", "50")


def pay_from_a_purse(card: Card) -> None:
    issue_a_purse()
    card.tap_again()
    before = card.state()
    tool("wallet", "pay", "2.50", "--keys", "till.keys")
    print_cost(card, "t104-tool wallet pay 2.50, from the purse", before)
    print(f"Redraws for that payment: {card.count('redraws') - int(before['redraws'])}")


def count_apdus(card: Card) -> None:
    raw_read = ("opensc-tool", "-c", "t104", "-s", "84B20500")
    for name, command in ((" ".join(raw_read), raw_read),
                          ("pkcs11-tool -L", (*PKCS11_TOOL, "-L")),
                          ("pkcs11-tool, log in and set the timeout", SET_TIMEOUT),
                          ("t104-tool wallet load 5", (BUILD / "t104-tool", "wallet", "load", "5")),
                          ("t104-tool wallet pay 5", (BUILD / "t104-tool", "wallet", "pay", "5"))):
        card.tap_again()
        before = card.state()
        run(*command)
        print_cost(card, name, before)


def poll_and_finalize(card: Card) -> None:
    module = Module()
    module.restart()
    module.token_info()
    before = card.state()
    for _ in range(1000):
        module.slot_info()
        module.token_info()
    print_cost(card, "1,000 further C_GetSlotInfo and C_GetTokenInfo", before)
    times = []
    with ThreadPoolExecutor(1) as pool:
        for delay in range(30):
            module.restart()
            waiter = pool.submit(rv_of, module.event, 0)
            time.sleep(delay / 200)
            started = time.perf_counter()
            module.C_Finalize(None)
            times.append(time.perf_counter() - started)
            waiter.result()
    print(f"C_Finalize during a slot wait: at most {1000 * max(times):.1f} ms")


def hear_of_a_card(card: Card) -> None:
    def plain(client: Client) -> float:
        client.await_card()
        return time.perf_counter()

    def ours() -> float:
        module.event(0)
        return time.perf_counter()

    module = Module()
    module.restart()
    delays = []
    with ThreadPoolExecutor(2) as pool, Client() as client:
        for _ in range(TAPS):
            card.pull()
            module.event(0)
            waiters = pool.submit(plain, client), pool.submit(ours)
            time.sleep(0.1 + random.random() / 2)
            card.insert()
            delays.append(waiters[1].result() - waiters[0].result())
    module.C_Finalize(None)
    print(f"The module hears of a card {1000 * statistics.median(delays):.1f} ms after PC/SC")


def charge_a_tap(card: Card) -> None:
    """The card takes 30 ms for an APDU, and the disk 20 ms for a flush."""
    issue_a_purse()
    run("cc", "-shared", "-fPIC", "-xc", "-", "-o", "slow.so", stdin=SLOW_DISK)
    times = []
    for _ in range(TAPS):
        card.pull()
        balance = card["purse-balance"]
        till = start("env", "LD_PRELOAD=./slow.so", *small_payment(), "--new-tap")
        till.stderr.readline()
        time.sleep(0.3 + random.random() / 5)
        started = time.perf_counter()
        card.insert()
        while card["purse-balance"] == balance:
            time.sleep(0.002)
        times.append(time.perf_counter() - started)
        till.communicate()
    median, least = statistics.median(times), 3 * 0.030 + 5 * 0.020
    print(f"From a card's arrival until it is charged: {1000 * median:.0f} ms, "
          f"{median / least:.2f} times three APDUs and five flushes")


def count_calls(command: Command) -> str:
    """These counts do not depend on how busy the machine is."""
    run("strace", "-f", "-o", "calls", *command, stdin=b"")
    calls = [line for line in Path("calls").read_text().splitlines() if "resumed>" not in line]
    connections = sum(os.environ["PCSCLITE_CSOCK_NAME"] in call and "connect(" in call
                      for call in calls)
    return f"{connections} connections to pcscd and {len(calls)} system calls"


def compare_with_two_apdus(name: str, command: Callable[[], Command]) -> None:
    ours, baseline = (statistics.median(times) for times in
                      zip(*[(seconds(command()), seconds(BASELINE)) for _ in range(ROUNDS)]))
    print(f"{name}: {1000 * ours:.1f} ms against {1000 * baseline:.1f} ms, "
          f"{ours / baseline:.2f} times; {mebibytes(command()):.1f} MiB")
    print(f"    {count_calls(command())}, against {count_calls(BASELINE)}")


def small_payment() -> Command:
    return (BUILD / "t104-tool", "wallet", "pay", "0.01", "--keys", "till.keys",
            "--journal", "till.db", "--id", os.urandom(8).hex())


def soak() -> None:
    for operations in (10_000, 100_000):
        peak = mebibytes((BUILD / "tests/programs/soak", operations))
        print(f"Peak memory after {operations:,} operations: {peak:.2f} MiB")


def write_record(card: Card, rows: int) -> None:
    """As release 0.1 left it, with this card in the last row."""
    Path("record.csv.pins").unlink(missing_ok=True)
    with open("record.csv", "w") as record:
        record.write("serial,public_key,pin,state\n")
        for row in range(rows - 1):
            serial, point = os.urandom(8).hex().upper(), os.urandom(64).hex().upper()
            record.write(f"{serial},04{point},{10**9 + row},issued\n")
        record.write(f"{card.serial},{card['public-key']},{PIN},issued\n")


def write_pin_log() -> None:
    """As long as if each card of the record had been issued with an opening load."""
    with open("record.csv") as record, open("record.csv.pins", "w") as pin_log:
        pin_log.write("t104-pins=1\n")
        for serial, key, pin, _ in (line.split(",") for line in list(record)[1:]):
            for step in (f"old-pin={PIN} state=pending", "state=pin-set",
                         "state=loading amount=25 balance=0 entries=0 time=0101190000",
                         "state=issued"):
                fields = f"key={key} serial={serial} pin={pin} {step} order=wallet=yes,load=25"
                digest = hashlib.sha256(fields.encode()).hexdigest()[:16]
                pin_log.write(f"{fields} sum={digest}\n")


def look_up(card: Card) -> None:
    command = (BUILD / "t104-tool", "pin", "verify", "--record", "record.csv")
    for rows in (10_000, 100_000, 1_000_000):
        write_record(card, rows)
        write_pin_log()
        os.sync()
        median = statistics.median(seconds(command) for _ in range(9))
        print(f"Login from a record of {rows:,}: {median:.3f} s, {mebibytes(command):.1f} MiB")


def fill_journal(card: Card, path: str, entries: int) -> None:
    """Each has an id. One in 100 is this card's, and one in 1,000 is open on another card."""
    serial = card.serial
    run(BUILD / "t104-tool", "wallet", "load", "1", "--journal", path)
    with closing(sqlite3.connect(path)) as journal, journal:
        journal.execute("DELETE FROM entry")
        journal.executemany(
            "INSERT INTO entry (time, id, serial, kind, amount, state, balance_before, balance, "
            "log_entries, log_time) VALUES (?, ?, ?, 'pay', 500, ?, 2000, 1500, 3, ?)",
            ((1_700_000_000 + number, os.urandom(8).hex(),
              serial if number % 100 == 0 else f"{number % 50_000:016X}",
              "open" if number % 1000 == 1 else "done", bytes((1, 1, 25, 0, 0)))
             for number in range(entries)))


def pay_into_a_long_journal(card: Card) -> None:
    def pay(path: str) -> float:
        card.set("log=", balance=5)
        return seconds((BUILD / "t104-tool", "wallet", "pay", "5", "--journal", path,
                        "--id", os.urandom(8).hex()))

    def pay_into_an_empty_one() -> float:
        fill_journal(card, "empty.db", 0)
        return pay("empty.db")

    fill_journal(card, "long.db", 1_000_000)
    os.sync()
    long, empty = (statistics.median(times) for times in
                   zip(*[(pay("long.db"), pay_into_an_empty_one()) for _ in range(ROUNDS)]))
    print(f"A payment with 1,000,000 journal entries: {1000 * long:.1f} ms against "
          f"{1000 * empty:.1f} ms with none, {long / empty:.2f} times")


def sell_during_a_sync() -> None:
    """The stick takes two seconds for each flush."""
    tool("station", "init", "office", "--tills", "1")
    tool("provision", "--station", "office", "--count", "1", "--load", "500")
    (_, journal), _ = busy_day.write(Path("day"), "office/keys", 112_000, 500, tills=1)
    with closing(sqlite3.connect(journal)) as database:
        (entries,) = database.execute("SELECT count(*) FROM entry").fetchone()
    tool("issuer", "till", "1", "--keys", "office/keys", "--out", "bar.keys")
    tool("station", "add", "till", "bar", "--station", "office", "--keys", "bar.keys",
         "--journal", journal)
    Path("stick").mkdir()
    run("cc", "-shared", "-fPIC", "-xc", "-", "-o", "stick.so", stdin=SLOW_STICK)
    pay = (BUILD / "t104-tool", "wallet", "pay", "0.01", "--station", "bar")
    alone = statistics.median(seconds(pay) for _ in range(9))
    times, started = [], time.perf_counter()
    for _ in range(3):
        sync = start("env", "LD_PRELOAD=./stick.so", BUILD / "t104-tool", "station", "sync",
                     "stick", "--station", "bar")
        while sync.poll() is None:
            times.append(seconds(pay))
        assert sync.communicate()[1] == "" and sync.returncode == 0
    print(f"{len(times)} payments during 3 syncs of {entries:,} entries, which took "
          f"{time.perf_counter() - started:.0f} s: at most {max(times):.3f} s, "
          f"against {alone:.3f} s")


def time_four_readers() -> None:
    module = Module()
    module.restart()

    def work(slot: int) -> None:
        session = module.open(slot).login()
        for _ in range(3):
            session.act("WALLET_LOAD", 5)
            session.act("SET_TIMEOUT", 600)
        session.C_CloseSession()

    def time_threads(count: int) -> float:
        module.restart()
        started = time.perf_counter()
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(work, range(count)))
        return time.perf_counter() - started

    time_threads(4)  # so that every timed run finds the cards in the same state
    one, four = (statistics.median(times) for times in
                 zip(*[(time_threads(1), time_threads(4)) for _ in range(3)]))
    module.C_Finalize(None)
    print(f"Four threads on four readers: {four:.2f} s against {one:.2f} s, {four / one:.2f} times")


def bytes_written(process: int) -> int:
    """To files, pipes and sockets alike."""
    lines = Path(f"/proc/{process}/io").read_text().splitlines()
    return int(dict(line.split(": ") for line in lines)["wchar"])


def issue_into_a_long_record(simulator: Simulator) -> None:
    command = (BUILD / "t104-tool", "provision", "--record", "record.csv", "--load", "25")
    write_record(simulator.card(), 100_000)
    print(f"Making the PIN log of 100,000 rows: {seconds((*command, '--count', 1)):.3f} s")
    write_pin_log()
    os.sync()
    times, sizes = [], []
    issuing = start(*command)
    issuing.stdout.readline()
    for number in range(2, 11):
        written = bytes_written(issuing.pid)
        simulator.card(number).insert()
        started = time.perf_counter()
        assert issuing.stdout.readline().split()[2:] == ["issued"]
        times.append(time.perf_counter() - started)
        sizes.append(bytes_written(issuing.pid) - written)
    issuing.terminate()
    issuing.communicate()
    print(f"Each card of a run at 100,000 rows: {statistics.median(times):.3f} s, "
          f"at most {max(times):.3f} s and {max(sizes):,} bytes written")
    times = []
    for number in range(11, 20):
        simulator.card(number).insert()
        times.append(seconds((*command, "--count", 1, "--wait")))
    print(f"A whole run for one card at 100,000 rows: {statistics.median(times):.3f} s")


@contextmanager
def virtual_card(*options: str) -> Iterator[Card]:
    """Each has a folder of its own to work in."""
    simulator = Simulator(*options)
    try:
        os.chdir(tempfile.mkdtemp(dir=os.environ["XDG_STATE_HOME"]))
        yield simulator.card()
    finally:
        simulator.close()


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        os.environ.update(XDG_CONFIG_HOME=directory, PCSCLITE_CSOCK_NAME=f"{directory}/pcscd",
                          XDG_STATE_HOME=directory, XDG_RUNTIME_DIR=directory, T104_PAIRING="auto")
        for name in "T104_JOURNAL", "T104_KEYS", "T104_STATION":
            os.environ.pop(name, None)
        with virtual_card() as card:
            Path("600").write_text("600")
            count_apdus(card)
            compare_with_two_apdus("Log in and set the timeout", lambda: SET_TIMEOUT)
            poll_and_finalize(card)
            hear_of_a_card(card)
            soak()
            look_up(card)
            pay_into_a_long_journal(card)
        with virtual_card("--purse") as card:
            pay_from_a_purse(card)
            compare_with_two_apdus("A purse payment with its journal", small_payment)
        with virtual_card("--purse", "--delay", "30") as card:
            charge_a_tap(card)
        with virtual_card("--purse"):
            sell_during_a_sync()
        with virtual_card("--cards", "4", "--delay", "50"):
            time_four_readers()
        with virtual_card("--factory", "--cards", "19", "--readers", "1") as card:
            issue_into_a_long_record(card.simulator)


if __name__ == "__main__":
    main()
