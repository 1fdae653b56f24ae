# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A seeded day in a canteen: two tills and an issuing desk, with pulls, kills and a full disk.

The truth is what each command did to the virtual card. WALK_SEED and WALK_STEPS make it another
day, or a longer one.
"""

import json
import os
import random
import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from rig import BUILD, FAKETIME, PIN, start, tool_json, wait_until

SEED = int(os.environ.get("WALK_SEED", "1"))
STEPS = int(os.environ.get("WALK_STEPS", "140"))
CARDS = min(16, 2 + STEPS // 40)

RECORD, PIN_LOG = Path("box.csv"), Path("box.csv.pins")
OPENING = 20
SIGN = {"load": 1, "refund": 1, "pay": -1, "reset": -1}
APDU = {"load": "000301", "refund": "000301", "pay": "000302", "reset": "00030F",
        "pin": "84D201", "login": "8482"}
# About how often a sale or the issuing of a card makes each call.
CALLS = {"sendto": 70, "pwrite64": 24, "fdatasync": 8, "unlink": 2}
DESK_CALLS = {**CALLS, "sendto": 130, "write": 8, "fsync": 8}


@dataclass(frozen=True)
class Place:
    reader: int
    journal: str


@dataclass(eq=False)
class Sale:
    till: Place
    card: object
    kind: str
    amount: int
    id: str = None
    moved: int = 0  # by all of its attempts
    troubled: bool = False

    @property
    def words(self):
        amount = [self.amount] if self.kind in ("load", "pay") else []
        return ["wallet", self.kind, *amount, *(["--id", self.id] if self.id else [])]


class Canteen:
    def __init__(self, simulator, shared):
        self.random = random.Random(f"{SEED} {shared}")
        self.cards = [simulator.card(number + 1) for number in range(CARDS)]
        self.places = [Place(n, "all.db" if shared else f"{n}.db") for n in range(3)]
        *self.tills, self.desk = self.places
        self.now = datetime(2026, 3, 2, 8)
        self.sales, self.old_copy = [], None
        self.this_minute = set()  # (card, effect, whose)
        self.truth = Counter()  # the money moved, by (journal, serial, kind, id, minute)
        self.opening, self.wiped, self.seen = Counter(), {}, Counter()
        for card in self.cards:
            card.pull()

    def next_minute(self):
        self.now += timedelta(minutes=1)
        self.this_minute.clear()

    def avoid_the_same_minute_limit(self, card, effects, whose):
        """Only equal transfers that do not share a journal are kept a minute apart."""
        if any(c is card and effect in effects and other != whose
               for c, effect, other in self.this_minute):
            self.next_minute()
        self.this_minute |= {(card, effect, whose) for effect in effects}

    def mishap(self, card, apdus, calls):
        """Arranges one, or none. Gives its name, and the program to run the tool under."""
        pick = self.random
        name = pick.choice(["", "", "", "pull", "pull", "pull anywhere", "kill", "kill", "full"])
        if name == "pull":
            card.fault(pick.choice(["pull", "pull-after"]), match=APDU[pick.choice(apdus)])
        elif name == "pull anywhere":
            card.fault(pick.choice(["pull", "pull-after"]), at=pick.randint(1, 20))
        elif name == "full" and calls is DESK_CALLS and pick.random() < 0.7:
            room = (PIN_LOG.stat().st_size if PIN_LOG.exists() else 0) + pick.randrange(700)
            return name, ["prlimit", f"--fsize={room}"]
        elif name:
            call = pick.choice(list(calls)) if name == "kill" else "pwrite64"
            when = pick.randint(1, calls[call])
            how = f"signal=KILL:when={when}" if name == "kill" else f"error=ENOSPC:when={when}+"
            return name, ["strace", "-o", os.devnull, "-e", f"inject={call}:{how}"]
        return name, []

    def begin(self, place, card, words, under=(), wait=0, env=None):
        card.do("insert", "--reader", place.reader + 1)
        print(f"{self.now:%H:%M} card {card.number} at {place}:", *under, *words)
        return start(*FAKETIME, "-f", f"@{self.now}", *under, BUILD / "t104-tool", *words,
                     "--reader", place.reader, f"--wait={wait}", "--yes", "--json",
                     env={"TZ": "UTC", "T104_JOURNAL": place.journal, **(env or {})})

    def end(self, process, card, mishap=""):
        """The exit status and the result, or None and nothing if it was killed."""
        output, errors = process.communicate()
        card.pull()
        card.fault("pull", match="FFFFFFFF")  # in place of one that did not strike
        if not output:
            assert mishap == "kill" and "Killed" in errors, errors
            self.seen["killed"] += 1
            return None, {}
        result = json.loads(output)
        print("   ", process.returncode, result)
        self.seen["disk full"] += bool(re.search("disk is full|too large", output))
        self.seen.update(f"settled {entry['state']}" for entry in result.get("settled", []))
        return process.returncode, result

    def observe(self, card, before, *entry):
        """Notes what became of the card since that state, and gives the money that moved."""
        after = card.state()
        if after["log"][:len(before["log"])] != before["log"]:
            self.wiped[card.serial] = self.now
            self.seen["wrap"] += len(before["log"]) == 100
        moved = int(after["balance"] or 0) - int(before["balance"] or 0)
        if moved:
            journal, kind, name = entry
            self.truth[journal, card.serial, kind, name, self.now] += moved
        assert int(after["tries"]) >= 4
        assert after["pin"] == PIN or f"pin={after['pin']} " in PIN_LOG.read_text()
        return moved

    def attempt(self, sale, meanwhile=None):
        card, till = sale.card, sale.till
        before = card.state()
        effect = SIGN[sale.kind] * (sale.amount or int(before["balance"] or 0))
        if sale.id is None:
            self.next_minute()  # by which its entry is known
        likeness = {effect, "reset"} if sale.kind == "reset" else {effect}
        self.avoid_the_same_minute_limit(card, likeness, till.journal)
        if meanwhile:
            mishap = "pull"
            card.fault(self.random.choice(["pull", "pull-after"]), match=APDU[sale.kind])
            process = self.begin(till, card, sale.words, wait=60)
            wait_until(lambda: card["present"] == "0" or process.poll() is not None)
            moved = self.observe(card, before, till.journal, sale.kind, sale.id)
            if card["present"] == "0":
                meanwhile()
                card.do("insert", "--reader", till.reader + 1)
            before = card.state()
            status, result = self.end(process, card)
            assert self.observe(card, before, None, None, None) == 0
        else:
            mishap, under = self.mishap(card, [sale.kind], CALLS)
            status, result = self.end(self.begin(till, card, sale.words, under), card, mishap)
            moved = self.observe(card, before, till.journal, sale.kind, sale.id)
        sale.moved += moved
        sale.troubled |= bool(mishap)
        self.seen["repeated"] += result.get("repeated", False)
        assert sale.moved in (0, effect), "it was made twice"
        if status == 0:
            assert sale.moved == effect, "it was reported, and not made"
        elif status == 1 and "refunded; no money moved now" in result["error"]["message"]:
            assert moved == 0 and any(other.kind == "refund" and other.id == sale.id
                                      for other in self.sales)
        elif status in (1, 3):
            # Without its journal, a repeat can speak only for itself.
            told_of = moved if result["error"]["code"] == "journal" else sale.moved
            assert told_of == 0, "it was made, and denied"
        else:
            assert status in (4, None) and sale.troubled

    def customer(self):
        return self.random.choice([card for card in self.cards if card["pin"] != PIN] or self.cards)

    def sell(self, till=None, card=None, meanwhile=None):
        kind, amount = self.random.choice([("pay", 5)] * 6 + [("pay", 3), ("load", 5), ("reset", 0),
                                                              *[("load", OPENING)] * 2])
        sale = Sale(till or self.random.choice(self.tills), card or self.customer(), kind, amount)
        if kind != "reset" and self.random.random() < 0.8:
            sale.id = f"sale {len(self.sales)}"
            self.sales.append(sale)
        self.attempt(sale, meanwhile)

    def sell_at_both_tills(self):
        """The card goes to the other till while the first waits for its second tap."""
        first, second = self.random.sample(self.tills, 2)
        card = self.customer()
        self.sell(first, card, lambda: self.sell(second, card))

    def repeat(self):
        if self.sales:
            self.attempt(self.random.choice(self.sales[-3:]))

    def refund(self):
        refunded = {sale.id for sale in self.sales if sale.kind == "refund"}
        payments = [sale for sale in self.sales if sale.kind == "pay" and sale.id not in refunded]
        if payments:
            paid = self.random.choice(payments[-3:])
            refund = Sale(paid.till, paid.card, "refund", paid.amount, paid.id)
            self.attempt(refund)
            assert refund.moved in (0, -paid.moved), "it gave back what was never paid"
            if paid.moved:
                self.sales.append(refund)

    def fill_log(self):
        """As if other shops had loaded 1 and taken 1, until the log is all but full."""
        card = self.customer()
        time = bytes([self.now.day, self.now.month, 26, self.now.hour, self.now.minute]).hex()
        if pairs := (100 - len(card["log"])) // 2:
            card.set(*[f"log=02{time}2B31", f"log=02{time}2D31"] * pairs)

    def at_the_desk(self, card, words, apdus, env=None):
        before = card.state()
        mishap, under = self.mishap(card, apdus, DESK_CALLS) if apdus else ("", [])
        process = self.begin(self.desk, card, [*words, "--record", RECORD], under, env=env)
        status, result = self.end(process, card, mishap)
        self.opening[card.number] += self.observe(card, before, self.desk.journal, "load",
                                                  f"opening {card.serial}")
        assert self.opening[card.number] in (0, OPENING), "it got its opening load twice"
        return status, result

    def issue(self, card=None, apdus=("pin", "login", "load", "load")):
        waiting = [card for card in self.cards if not self.opening[card.number]]
        card = card or self.random.choice(waiting[:1] * 2 + [self.customer()])
        self.next_minute()
        self.avoid_the_same_minute_limit(card, {OPENING}, "the record")
        # A card that has been started keeps its order.
        order = ["--load", OPENING] if card["pin"] == PIN or self.random.random() < 0.5 else []
        status, result = self.at_the_desk(card, ["provision", "--count", 1, *order], apdus)
        if "not known whether" in str(result) or "no longer show" in str(result):
            assert card.serial in self.wiped
        elif status == 0 or not apdus:
            assert status == 0 and self.opening[card.number] == OPENING and card["pin"] != PIN

    def change_pin(self):
        card, new = self.customer(), f"0{self.random.randrange(10**8, 10**9)}"
        status, _ = self.at_the_desk(card, ["pin", "change"], ["pin", "pin", "login"],
                                     {"T104_NEW_PIN": new})
        assert status in (4, None) or (card["pin"] == new) == (status == 0)

    def use_a_spreadsheet(self):
        """It saves the copy that it opened last time, with the PINs taken for numbers."""
        if self.old_copy is not None:
            RECORD.write_text(re.sub(r",0+(\d+),", r",\1,", self.old_copy), newline="\r\n")
        self.old_copy = RECORD.read_text() if RECORD.exists() else None

    def step(self):
        if self.random.random() < 0.3:
            self.next_minute()
        weights = {self.sell: 8, self.sell_at_both_tills: 3, self.repeat: 4, self.refund: 2,
                   self.fill_log: 1, self.issue: 4, self.change_pin: 2, self.use_a_spreadsheet: 1}
        self.random.choices(list(weights), list(weights.values()))[0]()

    def close(self):
        """Every card is finished and settled, without any more mishaps."""
        for card in self.cards:
            self.issue(card, apdus=())
            assert self.at_the_desk(card, ["pin", "verify"], ())[0] == 0 and card["tries"] == "5"
            assert f",{card['pin']}," in RECORD.read_text()
            for place in {place.journal: place for place in self.places}.values():
                if Path(place.journal).exists():
                    self.end(self.begin(place, card, ["journal", "settle"]), card)

    def audit(self):
        booked, undecided = Counter(), set()
        for journal in Path().glob("*.db"):
            for entry in tool_json("journal", "list", "--journal", journal,
                                   env={"TZ": "UTC"})["entries"]:
                minute = datetime.fromisoformat(entry["time"][:16])
                name = None if (entry["id"] or "").startswith("unnamed-") else entry["id"]
                key = journal.name, entry["serial"], entry["kind"], name, minute
                assert entry["state"] != "open"
                if entry["state"] == "done":
                    booked[key] += SIGN[entry["kind"]] * entry["amount"]
                elif entry["state"] == "unknown":
                    assert self.wiped[entry["serial"]] >= minute, "the log could have told"
                    undecided.add(key)
        # Where a wiped log left a journal unable to say, a person would fill in the truth.
        for key in undecided:
            booked[key] = self.truth[key]
        assert booked == self.truth
        for card in self.cards:
            serial = card.serial
            assert sum(n for key, n in booked.items() if key[1] == serial) == card.count("balance")


@pytest.mark.plain_build
@pytest.mark.parametrize("shared", [True, False], ids=["one-journal", "three-journals"])
def test_a_day_in_the_canteen(simulate, monkeypatch, tmp_path, shared):
    (tmp_path / "run").mkdir(mode=0o700)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path / "run"))
    canteen = Canteen(simulate("--factory", "--cards", CARDS, "--readers", "3").simulator, shared)
    for _ in range(STEPS):
        canteen.step()
    canteen.close()
    canteen.audit()
    print(canteen.seen)
    if "WALK_SEED" not in os.environ and "WALK_STEPS" not in os.environ:
        assert set(+canteen.seen) >= {"killed", "disk full", "wrap", "repeated", "settled done",
                                      "settled not-moved"}
