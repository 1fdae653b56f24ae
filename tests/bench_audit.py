# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Measures the audit, and fails if it misses a limit. Run it with "make -C build bench"."""

import json
import os
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from typing import NamedTuple, Sequence

sys.path.insert(0, str(Path(__file__).parent / "system"))

import busy_day  # noqa: E402
from rig import BUILD, run, tool  # noqa: E402

KEYS: str = "issuer.keys"
SMALL: int = 100_000
LARGE: int = 1_000_000
NEW: int = 10_000
CARDS: int = 5000
ROUNDS: int = 3
SECONDS_MAX: int = 15
MEBIBYTES_MAX: int = 256
RATIO_MAX: int = 12
SHARE_MAX: float = 0.1


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    mebibytes: float


def audit(words: Sequence[Path | str], expected: dict[str, int], status: int = 0) -> Cost:
    result = run("/usr/bin/time", "-f", "%e %U %S %M", BUILD / "t104-tool", "audit", *words,
                 "--keys", KEYS, "--json", status=status)
    books = json.loads(result.stdout)
    assert {name: books[name] for name in expected} == expected
    seconds, user, system, kibibytes = map(float, result.stderr.split()[-4:])
    return Cost(seconds, user + system, kibibytes / 1024)


def show(name: str, cost: Cost) -> None:
    print(f"Audit of {name}: {cost.seconds:.2f} s, {cost.cpu_seconds:.2f} s of CPU, "
          f"{cost.mebibytes:.0f} MiB", flush=True)


def best(costs: Sequence[Cost]) -> Cost:
    """Other programs only ever add to a time."""
    return Cost(min(cost.seconds for cost in costs), min(cost.cpu_seconds for cost in costs),
                max(cost.mebibytes for cost in costs))


def forge_all(journals: Sequence[Path]) -> None:
    for path in journals:
        with closing(sqlite3.connect(path)) as journal, journal:
            journal.execute("UPDATE entry SET receipt = substr(receipt, 1, 26) || randomblob(16)")


def measure() -> list[str]:
    """Gives the limits that were missed."""
    tool("issuer", "init", KEYS)
    states: dict[str, tuple[int, int, bytes]] = {}
    days = [busy_day.write(Path("small"), KEYS, SMALL, CARDS),
            busy_day.write(Path("large"), KEYS, LARGE, CARDS, states=states)]
    rounds = [[audit(*day) for day in days] for _ in range(ROUNDS)]
    small, large = (best(costs) for costs in zip(*rounds))
    show(f"{SMALL:,} receipts", small)
    show(f"{LARGE:,} receipts", large)
    ratio = large.seconds / small.seconds
    print(f"That is {ratio:.1f} times as long, and {large.cpu_seconds / small.cpu_seconds:.1f} "
          "times the CPU")
    journals, sums = days[-1]
    closing_it = audit([*journals, "--close", "statement"], sums)
    size = Path("statement").stat().st_size
    show(f"the same with a statement of {size / 2 ** 20:.1f} MiB to write", closing_it)
    newer, new_sums = busy_day.write(Path("new"), KEYS, NEW, CARDS, states=states)
    after = best([audit([*newer, "--after", "statement"], new_sums) for _ in range(ROUNDS)])
    show(f"{NEW:,} receipts after that statement", after)
    show("the same with the old journals too",
         audit([*journals, *newer, "--after", "statement"], new_sums))
    copied = audit([*journals, *journals], sums)
    show("the same with each journal given twice", copied)
    forge_all(journals)
    forged = audit(journals, {}, status=1)
    show("the same with every entry's receipt forged", forged)
    mebibytes = max(cost.mebibytes for cost in (large, closing_it, copied, forged))
    limits = {f"{SECONDS_MAX} s": large.seconds <= SECONDS_MAX,
              f"{MEBIBYTES_MAX} MiB": mebibytes <= MEBIBYTES_MAX,
              f"{RATIO_MAX} times as long": ratio <= RATIO_MAX,
              f"{SHARE_MAX} of the time after a statement":
                  after.seconds < SHARE_MAX * large.seconds}
    return [limit for limit, kept in limits.items() if not kept]


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        os.environ.update(XDG_CONFIG_HOME=directory, XDG_STATE_HOME=directory,
                          PCSCLITE_CSOCK_NAME=f"{directory}/no-pcscd")
        missed = measure()
    if missed:
        sys.exit(f"The audit missed its limit of {' and '.join(missed)}.")


if __name__ == "__main__":
    main()
