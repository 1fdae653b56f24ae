"""A seeded day in a canteen, through pcscd, and the audit of its journals.

The day goes in rounds. In each, the desk and the tills work side by side on different cards, so the
seed alone decides what happens. DAY_SALES and WALK_SEED make another day; pytest's -s shows it.
"""

import os
import random
import shutil
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from canteen import COMMIT, at, balance, make_keys, query
from rig import BUILD, start, tool, tool_json

SALES = int(os.environ.get("DAY_SALES", "180"))
SEED = int(os.environ.get("WALK_SEED", "1"))
CARDS, OPENING_BALANCE, QUEUE = 200, 1500, 5
DESK, TILLS, STOLEN = 0, (1, 2, 3, 4), 4
STATIONS = (DESK, *TILLS)
JOURNALS = [f"{station}.db" for station in STATIONS]
TEARS = ("pull", "pull-after", "pull-before-screen")
MISHAPS = {"none": 76, "lost answer": 4, "second tap": 4, "killed waiting": 4,
           "killed at random": 4, "walks off": 8}


def text_of(hundredths):
    return f"{hundredths // 100}.{hundredths % 100:02}"


class Customer:
    """A card, and what the books must say of it, worked out without them."""

    def __init__(self, card):
        self.card, self.serial = card, card.serial
        self.random = random.Random(f"{SEED} {card.number}")
        self.balance = self.loaded = 0
        self.paid, self.events = Counter(), Counter()
        self.torn = {}  # what each till took without learning of it, which may be 0
        self.knows_of_theft = False
        self.visits = 0

    def come_to(self, station):
        self.station = station
        self.visits += 1
        self.id = f"{self.card.number}-{self.visits}"
        self.tap()
        self.paid[station] += self.torn.pop(station, 0)

    def tap(self):
        self.card.do("insert", "--reader", self.station + 1)

    def command(self, *words):
        return ("wallet", *words, *at(self.station), "--reader", f"reader {self.station + 1}",
                "--blocklist", "lost.csv")

    def refused(self, code, *words):
        assert tool_json(*self.command(*words), status=1)["error"]["code"] == code
        self.events[code] += 1

    def finish(self, mishap, *words):
        """Moves the money once, whatever happens on the way."""
        command = self.command(*words)
        self.events[mishap] += 1
        if mishap == "lost answer":
            self.card.fault("lose-answer", match=COMMIT)
        elif mishap == "killed at random":
            till = start(BUILD / "t104-tool", *command)
            time.sleep(self.random.uniform(0, 0.06))
            till.kill()
            till.communicate()
        elif mishap != "none":
            self.card.fault(self.random.choice(TEARS), match=COMMIT)
            till = start(BUILD / "t104-tool", *command)
            assert any("Contact was lost" in line for line in till.stderr)
            if mishap == "killed waiting":
                till.kill()
            self.tap()
            till.communicate()
        assert tool_json(*command, "--wait=20")["balance_minor"] == self.balance

    def mishap(self):
        return self.random.choices(list(MISHAPS), MISHAPS.values())[0]

    def top_up(self, revoked, amount=None):
        self.come_to(DESK)
        amount = amount or self.random.randrange(1000, 5000)
        self.balance += amount
        self.loaded += amount
        self.knows_of_theft = revoked
        self.events["loads"] += 1
        self.finish(self.mishap().replace("walks off", "none"),
                    "load", text_of(amount), "--id", self.id)

    def buy(self, till):
        self.come_to(till)
        price, mishap = self.random.randrange(1, 1200), self.mishap()
        if self.random.random() < 0.02:
            price += self.balance
        words = ("pay", text_of(price), "--id", self.id)
        self.events["sales"] += 1
        if till == STOLEN and self.knows_of_theft:
            self.refused("till-revoked", *words)
        elif price > self.balance:
            self.refused("insufficient-funds", *words)
        elif mishap == "walks off":
            self.walk_off(price, words)
        else:
            self.balance -= price
            self.paid[till] += price
            self.finish(mishap, *words)
            if self.random.random() < 0.06:
                self.refund(price)

    def walk_off(self, price, words):
        tear = self.random.choice(TEARS)
        self.card.fault(tear, match=COMMIT)
        tool(*self.command(*words), "--wait=0", status=4)
        self.torn[self.station] = 0 if tear == "pull" else price
        self.balance -= self.torn[self.station]
        self.events["walks off"] += 1

    def refund(self, price):
        self.balance += price
        self.paid[self.station] -= price
        self.events["refunds"] += 1
        self.finish(self.mishap().replace("walks off", "none"), "refund", "--id", self.id)


class Day:
    def __init__(self, simulator):
        self.random = random.Random(SEED)
        self.everyone = [Customer(simulator.card(number + 1)) for number in range(CARDS)]
        *self.customers, self.spare = self.everyone
        self.revoked = False

    def open(self):
        """The box is issued on all five readers at once."""
        make_keys(len(TILLS))
        Path("lost.csv").write_text("holder;serial\n")
        with ThreadPoolExecutor(len(STATIONS)) as stations:
            list(stations.map(self.provision, STATIONS))

    def provision(self, station):
        box = self.everyone[station::len(STATIONS)]
        desk = start(BUILD / "t104-tool", "provision", "--record", f"box{station}.csv", *at(DESK),
                     "--reader", f"reader {station + 1}", "--load", text_of(OPENING_BALANCE),
                     "--count", len(box))
        for customer in box:
            customer.come_to(station)
            customer.balance = customer.loaded = OPENING_BALANCE
            assert desk.stdout.readline().endswith(f"{customer.serial}  issued\n")
        desk.communicate()
        assert desk.returncode == 0

    def serve(self, station, queue):
        for customer in queue:
            if station == DESK:
                customer.top_up(self.revoked)
            else:
                customer.buy(station)

    def trade(self, sales):
        with ThreadPoolExecutor(len(STATIONS)) as stations:
            for _ in range(-(-sales // (QUEUE * len(TILLS)))):
                crowd = self.random.sample(self.customers, QUEUE * len(STATIONS))
                poorest = sorted(crowd, key=lambda each: each.balance)[:QUEUE]
                others = [each for each in crowd if each not in poorest]
                queues = [poorest, *[others[i::len(TILLS)] for i in range(len(TILLS))]]
                list(stations.map(self.serve, STATIONS, queues))

    def lose_a_card(self):
        lost = max((each for each in self.customers if each.balance > 0 and not each.torn),
                   key=lambda each: each.visits)
        self.customers.remove(lost)
        Path("lost.csv").write_text(f"holder;serial\r\nAda;{lost.serial}\r\n", encoding="utf-16")
        history = audit(*JOURNALS, "--serial", lost.serial)
        assert (history["balance_minor"], history["uncertain"]) == (balance(lost.card), False)
        self.spare.top_up(self.revoked, history["balance_minor"])
        self.customers.append(self.spare)
        for till in TILLS:
            lost.come_to(till)
            lost.refused("blocked-card", "pay", "0.01")

    def revoke_a_till(self):
        """It goes on taking what it can, and its journal is found again in the evening."""
        tool("issuer", "revoke", STOLEN, "--keys", "0.keys")
        self.revoked = True
        warned = self.random.choice(self.customers)
        warned.top_up(self.revoked)
        warned.buy(STOLEN)

    def close(self):
        """No journal can know of a torn sale until its card has been somewhere again."""
        for number, customer in enumerate([each for each in self.customers if each.torn]):
            if number % 2 == 0:
                customer.top_up(self.revoked)
                continue
            for till in list(customer.torn):
                customer.come_to(till)
                tool(*customer.command("balance"))

    def total(self, of):
        return sum(of(customer) for customer in self.everyone)


def audit(*words, status=0):
    return tool_json("audit", *words, "--keys", "0.keys", status=status)


def check_books(day):
    books = audit(*JOURNALS)
    assert [balance(each.card) for each in day.everyone] == [each.balance for each in day.everyone]
    assert books["on_cards_minor"] == day.total(lambda each: balance(each.card))
    assert books["loaded_minor"] == day.total(lambda each: each.loaded)
    assert books["receipts"] == day.total(lambda each: each.card.count("purse-counter"))
    assert (books["cards"], books["open"], books["findings"]) == (CARDS, [], [])
    due = [(sale["serial"], sale["till"], sale["amount_minor"]) for sale in books["refunds"]]
    assert sorted(due) == sorted((each.serial, till, amount) for each in day.everyone
                                 for till, amount in each.torn.items() if amount > 0)
    assert books["loaded_minor"] == sum(books[f"{part}_minor"]
                                        for part in ("owed", "on_cards", "refunds_due"))
    owed = {row["till"]: row["owed_minor"] for row in books["tills"]}
    for till in TILLS:
        [own] = tool_json("journal", "totals", "--journal", f"{till}.db", "--since",
                          "2000-01-01")["tills"]
        assert owed[till] == day.total(lambda each: each.paid[till])
        assert owed[till] == own["paid_minor"] - own["refunded_minor"]
    shutil.copy("2.db", "copy-of-2.db")
    assert audit("copy-of-2.db", *reversed(JOURNALS), "1.db") == books
    return books


@contextmanager
def damage(code, serial, till):
    """The block spoils copies of the journals, and the audit must name the card and the till."""
    folder = Path(code)
    folder.mkdir()
    for name in JOURNALS:
        shutil.copy(name, folder)
    yield folder
    findings = audit(*folder.iterdir(), status=1)["findings"]
    assert any((each["code"], each["serial"]) == (code, serial) and
               till in (each["till"], each["other_till"]) for each in findings), findings


def check_damage(day):
    elsewhere = {seen for name in JOURNALS if name != "1.db"
                 for (seen,) in query(name, "SELECT seen FROM entry WHERE state = 'done'")}
    payments = query("1.db", "SELECT serial, receipt, seen FROM entry "
                             "WHERE kind = 'pay' AND state = 'done'")
    # The audit lists only so many findings of a kind, from the lowest serial on.
    serial, receipt, before = min(row for row in payments if row[1] in elsewhere)
    dearer = receipt[:16] + bytes([receipt[16] ^ 0x40]) + receipt[17:]
    for code, change in [("forged", f"UPDATE entry SET receipt = x'{dearer.hex()}'"),
                         ("altered", "UPDATE entry SET amount = amount + 1"),
                         ("no-receipt", "UPDATE entry SET receipt = NULL"),
                         ("not-booked", "DELETE FROM entry")]:
        with damage(code, serial, 1) as copies:
            query(copies / "1.db", f"{change} WHERE receipt = ?", receipt)
    with damage("journal-not-given", serial, 1) as copies:
        (copies / "1.db").unlink()
    with damage("gap", serial, 1) as copies:
        for name in JOURNALS:
            query(copies / name, "DELETE FROM entry WHERE receipt = ?", before)
            for column in "seen", "seen_later":
                query(copies / name, f"UPDATE entry SET {column} = NULL WHERE {column} = ?", before)

    twin = max(day.customers, key=lambda each: each.balance)
    copied = [f"{name}={twin.card[name]}" for name in ("purse-balance", "purse-counter",
                                                       "purse-log-0")]
    with damage("clone", twin.serial, 2) as copies:
        for till in 1, 2:
            twin.card.set(*copied)
            twin.come_to(till)
            tool("wallet", "pay", till, "--keys", f"{till}.keys", "--serial", twin.serial,
                 "--journal", copies / f"{till}.db")


@pytest.mark.long
@pytest.mark.sim("--purse", "--cards", CARDS, "--readers", len(STATIONS))
def test_day(card):
    day = Day(card.simulator)
    day.open()
    day.trade(SALES // 3)
    day.lose_a_card()
    day.trade(SALES // 3)
    day.revoke_a_till()
    day.trade(SALES - 2 * (SALES // 3))
    day.close()
    books = check_books(day)
    events = sum((each.events for each in day.everyone), Counter())
    print(f"\nSeed {SEED}: {dict(events)}\n{tool('audit', *JOURNALS, '--keys', '0.keys').stdout}")
    assert set(events) >= {*MISHAPS, "refunds", "blocked-card", "till-revoked"} and books["refunds"]
    check_damage(day)
