"""Measures the figures in docs/figures.md. Run it with "make -C build bench"."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Sequence

sys.path.insert(0, str(Path(__file__).parent / "system"))

from cryptoki import Module, rv_of  # noqa: E402
from rig import BUILD, MODULE, PIN, Card, Simulator, run  # noqa: E402

Command = Sequence[object]

PKCS11_TOOL: Command = ("pkcs11-tool", "--module", MODULE)
SET_TIMEOUT: Command = \
    (*PKCS11_TOOL, "--login", "--pin", PIN, "--sign", "-m", "0x80104001", "-i", "600")
BASELINE: Command = \
    ("opensc-tool", "-c", "default", "-s", "00A40400064B4D31303400", "-s", "88B2000000")
ROUNDS: int = 200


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


def count_apdus(card: Card) -> None:
    for name, command in (("opensc-tool -s 84B20500", ("opensc-tool", "-s", "84B20500")),
                          ("pkcs11-tool -L", (*PKCS11_TOOL, "-L")),
                          ("pkcs11-tool, log in and set the timeout", SET_TIMEOUT),
                          ("t104-tool wallet load 5", (BUILD / "t104-tool", "wallet", "load", "5")),
                          ("t104-tool wallet pay 5", (BUILD / "t104-tool", "wallet", "pay", "5"))):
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


def time_a_login() -> None:
    ours, baseline = (statistics.median(times) for times in
                      zip(*[(seconds(SET_TIMEOUT), seconds(BASELINE)) for _ in range(ROUNDS)]))
    print(f"Log in and set the timeout: {1000 * ours:.1f} ms against {1000 * baseline:.1f} ms, "
          f"{ours / baseline:.2f} times; {mebibytes(SET_TIMEOUT):.1f} MiB")


def soak() -> None:
    for operations in (10_000, 100_000):
        peak = mebibytes((BUILD / "tests/programs/soak", operations))
        print(f"Peak memory after {operations:,} operations: {peak:.2f} MiB")


def look_up(card: Card) -> None:
    command = (BUILD / "t104-tool", "pin", "verify", "--record", "record.csv")
    for rows in (10_000, 100_000, 1_000_000):
        with open("record.csv", "w") as record:
            record.write("serial,public_key,pin,state\n")
            for row in range(rows - 1):
                serial, point = os.urandom(8).hex(), os.urandom(64).hex()
                record.write(f"{serial},04{point},{10**9 + row},issued\n".upper())
            record.write(f"{card.serial},{card['public-key']},{PIN},issued\n")
        median = statistics.median(seconds(command) for _ in range(9))
        print(f"Login from a record of {rows:,}: {median:.3f} s, {mebibytes(command):.1f} MiB")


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


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        os.environ.update(XDG_CONFIG_HOME=directory, PCSCLITE_CSOCK_NAME=f"{directory}/pcscd",
                          T104_PAIRING="auto")
        Path("600").write_text("600")
        simulator = Simulator()
        try:
            count_apdus(simulator.card())
            time_a_login()
            poll_and_finalize(simulator.card())
            soak()
            look_up(simulator.card())
        finally:
            simulator.close()
        simulator = Simulator("--cards", "4", "--delay", "50")
        try:
            time_four_readers()
        finally:
            simulator.close()


if __name__ == "__main__":
    main()
