# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A seeded month in a canteen, through pcscd, with a closing at the end of each week.

The weeks go in rounds. In each, the desks and the tills work side by side on different cards, so
the seed alone decides what happens. MONTH_SALES, MONTH_CARDS and WALK_SEED make another month,
and pytest's -s shows it.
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
from books import audit, cash, found, owed
from canteen import COMMIT, DESK_1, DESK_2, as_printed, at, balance, make_keys, query
from rig import BUILD, start, tool, tool_json

SALES = int(os.environ.get("MONTH_SALES", "144"))
CARDS = int(os.environ.get("MONTH_CARDS", "24"))
SEED = int(os.environ.get("WALK_SEED", "1"))
WEEKS, SPARES, OPENING_BALANCE, QUEUE = 4, 5, 1500, 3
ISSUER, DESKS, TILLS = 0, (DESK_1, DESK_2), (1, 2, 3, 4)
RENEWED, RESTORED, STOLEN = 1, 3, 4
STATIONS = (*DESKS, *TILLS)
TEARS = ("pull", "pull-after", "pull-before-screen")
MISHAPS = {"none": 64, "lost answer": 5, "second tap": 5, "killed waiting": 5,
           "killed at random": 5, "walks off": 16}


def text_of(hundredths):
    return f"{hundredths // 100}.{hundredths % 100:02}"


def reader_of(station):
    return STATIONS.index(station) + 1 if station in STATIONS else 1


class Customer:
    """A card, and the cash and goods that changed hands for it, noted without the books."""

    def __init__(self, card):
        self.card, self.serial = card, card.serial
        self.random = random.Random(f"{SEED} {card.number}")
        self.balance = self.visits = 0
        self.goods, self.cash, self.events = Counter(), Counter(), Counter()
        self.bought = []  # till, id and price of what could be refunded
        self.due = {}  # till and price by id, of what was charged for nothing

    def come_to(self, station):
        self.station = station
        self.visits += 1
        self.id = f"{self.card.number}-{self.visits}"
        self.tap()

    def tap(self):
        self.card.do("insert", "--reader", reader_of(self.station))

    def command(self, *words):
        return ("wallet", *words, *at(self.station), "--blocklist", "lost.csv",
                "--reader", f"reader {reader_of(self.station)}")

    def refused(self, code, *words):
        assert tool_json(*self.command(*words), status=1)["error"]["code"] == code
        self.events[code] += 1

    def mishap(self):
        return self.random.choices(list(MISHAPS), MISHAPS.values())[0]

    def finish(self, change, *words, mishap=None):
        """Moves the money once, whatever happens on the way."""
        command, mishap = self.command(*words), mishap or self.mishap().replace("walks off", "none")
        self.balance += change
        self.events.update([mishap, words[0]])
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

    def move_cash(self, change, *words):
        self.cash[self.station] += change
        self.finish(change, words[0], text_of(abs(change)), "--id", self.id, *words[1:])

    def visit_desk(self, desk):
        self.come_to(desk)
        if self.balance > 0 and self.random.random() < 0.25:
            self.move_cash(-self.random.randint(1, self.balance), "cash-out", "--yes")
            return
        amount = self.random.randrange(1000, 5000)
        self.move_cash(amount, "load")
        if self.random.random() < 0.25:
            self.move_cash(-self.random.randint(1, amount), "refund")

    def pay(self, price, mishap=None):
        self.goods[self.station] += price
        self.finish(-price, "pay", text_of(price), "--id", self.id, mishap=mishap)

    def visit_till(self, till):
        self.come_to(till)
        self.settle_up()
        price, mishap = self.random.randrange(2, 1200), self.mishap()
        if price > self.balance:
            self.refused("insufficient-funds", "pay", text_of(price), "--id", self.id)
        elif mishap == "walks off":
            self.walk_off(price)
        else:
            self.pay(price, mishap)
            self.bought.append((till, self.id, price))
        here = [sale for sale in self.bought if sale[0] == till]
        if here and mishap != "walks off" and self.random.random() < 0.2:
            self.refund(self.random.choice(here))

    def walk_off(self, price):
        tear = self.random.choice(TEARS)
        self.card.fault(tear, match=COMMIT)
        tool(*self.command("pay", text_of(price), "--id", self.id), "--wait=0", status=4)
        self.events["walks off"] += 1
        if tear != "pull":
            self.balance -= price
            self.due[self.id] = self.station, price

    def settle_up(self):
        """Back at that till, the customer may get the goods after all, or the money."""
        for name, (till, price) in list(self.due.items()):
            way = self.random.choice(["goods", "money", "later"])
            if till != self.station or way == "later":
                continue
            del self.due[name]
            if way == "money":
                self.finish(price, "refund", "--id", name, mishap="none")
            else:
                assert tool_json(*self.command("pay", text_of(price), "--id", name))["repeated"]
                self.goods[till] += price

    def refund(self, sale):
        till, name, price = sale
        part = self.random.choice([price, self.random.randrange(1, price)])
        self.bought.remove(sale)
        self.goods[till] -= part
        self.events["part refund"] += part < price
        self.finish(part, "refund", text_of(part), "--id", name)

    def forget(self, till):
        """That till can no longer be asked about earlier sales."""
        self.bought = [sale for sale in self.bought if sale[0] != till]
        self.due = {name: (None if where == till else where, price)
                    for name, (where, price) in self.due.items()}


class Month:
    def __init__(self, simulator):
        self.random = random.Random(SEED)
        self.everyone = [Customer(simulator.card(number + 1)) for number in range(CARDS)]
        self.customers, self.spares = self.everyone[SPARES:], self.everyone[:SPARES]
        self.lost, self.tills, self.periods = [], TILLS, []
        make_keys(len(TILLS), DESKS)
        Path("lost.csv").write_text("holder;serial\r\n", encoding="utf-16")
        Path("old").mkdir()
        with ThreadPoolExecutor(len(STATIONS)) as stations:
            list(stations.map(self.provision, STATIONS))

    def provision(self, station):
        box = self.everyone[reader_of(station) - 1::len(STATIONS)]
        desk = start(BUILD / "t104-tool", "provision", "--record", f"box{station}.csv", *at(ISSUER),
                     "--reader", f"reader {reader_of(station)}", "--load", text_of(OPENING_BALANCE),
                     "--count", len(box))
        for customer in box:
            customer.come_to(station)
            customer.balance = customer.cash[ISSUER] = OPENING_BALANCE
            assert desk.stdout.readline().endswith(f"{customer.serial}  issued\n")
        desk.communicate()
        assert desk.returncode == 0

    @staticmethod
    def serve(station, queue):
        for customer in queue:
            (customer.visit_desk if station in DESKS else customer.visit_till)(station)

    def trade(self):
        stations = (*DESKS, *self.tills)
        with ThreadPoolExecutor(len(stations)) as workers:
            for _ in range(-(-SALES // (WEEKS * QUEUE * len(TILLS)))):
                crowd = self.random.sample(self.customers, QUEUE * len(stations))
                crowd.sort(key=lambda each: each.balance > 600)
                queues = [crowd[at:at + QUEUE] for at in range(0, len(crowd), QUEUE)]
                list(workers.map(self.serve, stations, queues))

    def after(self):
        return ("--after", f"{len(self.periods)}.txt") if self.periods else ()

    def richest(self):
        return max(self.customers, key=lambda each: each.balance)

    def clear_readers(self):
        for customer in self.everyone:
            if customer.card["present"] == "1":
                customer.card.pull()

    def replace_a_card(self):
        unsure = {sale["serial"] for sale in audit(*self.after(), status=None)["open"]}
        lost = max((each for each in self.customers if each.serial not in unsure),
                   key=lambda each: each.balance)
        spare = self.spares.pop()
        lost.come_to(DESK_1)
        tool(*lost.command("balance"))
        report = audit(*self.after(), "--serial", lost.serial)
        assert (report["balance_minor"], report["uncertain"]) == (balance(lost.card), False)
        self.clear_readers()
        spare.come_to(ISSUER)
        as_printed(f"{report['block_command']} && {report['replace_command']}")
        spare.balance += lost.balance
        spare.due = {name: (None, price) for name, (_, price) in lost.due.items()}
        lost.due = {}
        self.customers[self.customers.index(lost)] = spare
        self.lost.append(lost)
        lost.come_to(TILLS[0])
        lost.refused("blocked-card", "pay", "0.01")

    def give_refunds(self, books):
        """The desk gets to about half of them, and the rest stay due."""
        for refund in books["refunds"]:
            [customer] = [each for each in self.customers if each.serial == refund["command"].
                          split("--serial ")[1].split()[0]]
            name = refund["id"] or (refund["serial"], refund["counter"])
            if self.random.random() < 0.5:
                customer.come_to(ISSUER)
                as_printed(refund["command"])
                customer.balance += customer.due.pop(name)[1]
                customer.events["refunded at the desk"] += 1

    def close(self, findings=(), doubled=0):
        """The cards that are owed something have been seen since, or no journal could know it."""
        for customer in self.customers:
            if customer.due:
                customer.come_to(DESK_2)
                tool(*customer.command("balance"))
        status = 1 if findings else 0
        with_old = audit(*self.after(), *Path("old").iterdir(), "--all", status=status)
        books = audit(*self.after(), "--close", f"{len(self.periods) + 1}.txt", status=status)
        assert Counter(found(books)) == Counter(found(with_old)) == Counter(findings)
        for each in books, with_old:
            assert (owed(each), cash(each)) == (self.total("goods"), self.total("cash"))
            assert each["on_cards_minor"] == sum(customer.balance for customer in self.everyone
                                                 if customer not in self.lost)
            assert each["refunds_due_minor"] == sum(price for customer in self.customers
                                                    for _, price in customer.due.values())
            assert each["unexplained_minor"] == -doubled
        for customer in self.everyone:
            assert balance(customer.card) == customer.balance
            customer.goods, customer.cash = Counter(), Counter()
        self.periods.append(books)
        self.give_refunds(books)

    def total(self, name):
        total = Counter()
        for customer in self.everyone:
            total.update(getattr(customer, name))
        return {station: amount for station, amount in total.items() if amount}

    def forget(self, till):
        for customer in self.everyone:
            customer.forget(till)

    def start_a_new_journal(self):
        os.rename(f"{RENEWED}.db", f"old/{RENEWED}-{len(self.periods)}.db")
        self.forget(RENEWED)

    def restore_a_till(self):
        """The sales since its backup come back with the cards. Gives the findings."""
        crowd = sorted(self.customers, key=lambda each: -each.balance)[:QUEUE]
        tool("journal", "copy", "backup", *at(RESTORED)[2:])
        for customer in crowd * 2:
            customer.come_to(RESTORED)
            customer.pay(customer.random.randrange(1, 100))
        os.replace("backup", f"{RESTORED}.db")
        for customer in crowd:
            customer.come_to(RESTORED)
            tool(*customer.command("balance"))
        return [("not-booked", customer.serial, RESTORED) for customer in crowd * 2]

    def lose_a_till(self, victims):
        """We have the journal up to the theft. Gives the findings."""
        # The thief's sale would hide a cut-off one from every journal, which is a further finding.
        crowd = sorted(self.customers, key=lambda each: (bool(each.due), -each.balance))[:victims]
        tool("journal", "copy", "last", *at(STOLEN)[2:])
        tool("issuer", "revoke", STOLEN, "--keys", "0.keys")
        self.tills = tuple(till for till in TILLS if till != STOLEN)
        self.forget(STOLEN)
        for customer in crowd:
            customer.come_to(STOLEN)
            customer.finish(-150, "pay", "1.50", "--id", customer.id, mishap="none")
            customer.due[customer.serial, customer.card.count("purse-counter")] = None, 150
        os.replace("last", f"{STOLEN}.db")
        return [(code, customer.serial, STOLEN) for customer in crowd
                for code in ("after-revocation", "not-booked")]

    def plant_faults(self):
        """Gives the findings, and the money that came from nowhere."""
        payer, clerk, lost = self.richest(), self.spares.pop(), self.lost[0]
        payer.come_to(2)
        payer.pay(250)
        clerk.come_to(DESK_1)
        clerk.id = f"refund-{payer.serial}-{payer.card['purse-counter']}"
        clerk.move_cash(250, "load")
        for customer, journal in (payer, f"{DESK_2}.db"), (clerk, "shared.db"):
            customer.come_to(DESK_2)
            tool("wallet", "load", 7, "--id", "slip", *at(DESK_2)[:3], journal,
                 "--serial", customer.serial)
            customer.balance += 700
            customer.cash[DESK_2] += 700
        lost.come_to(2)
        tool("wallet", "pay", 1, *at(2), "--serial", lost.serial)
        lost.balance -= 100
        lost.goods[2] += 100
        assert audit(*self.after(), "--serial", payer.serial, status=None,
                     journals=["0.db"])["uncertain"]
        [twice] = [each for each in found(audit(*self.after(), status=1))
                   if each[0] == "loaded-twice" and each[1] in (payer.serial, clerk.serial)]
        return [("misused-id", clerk.serial, DESK_1), ("replaced-card", lost.serial, 2), twice], 100

    def check_whole(self, status):
        """One audit of everything agrees with the sum of the periods."""
        latest = audit(*self.after(), status=None)
        whole = audit(*Path("old").iterdir(), status=status)
        for name in "receipts", "loaded_minor", "owed_minor", "cashed_out_minor":
            assert whole[name] == sum(books[name] for books in (*self.periods, latest))
        assert whole["receipts"] == sum(each.card.count("purse-counter") for each in self.everyone)
        events = sum((each.events for each in self.everyone), Counter())
        print(f"\nSeed {SEED}: {whole['receipts']} receipts, {dict(events)}")
        assert set(events) >= {*MISHAPS, "cash-out", "part refund", "refunded at the desk"}


def journals():
    return [path.name for path in Path().glob("*.db")]


@contextmanager
def damage(code, serial, till):
    """The block spoils copies of the journals, and the audit must name the card and the till."""
    folder = Path(code)
    folder.mkdir()
    for name in journals():
        shutil.copy(name, folder)
    yield folder
    findings = audit("--all", journals=folder.iterdir(), status=1)["findings"]
    assert any((each["code"], each["serial"]) == (code, serial) and
               till in (each["till"], each["other_till"]) for each in findings), findings


def check_damage(month):
    elsewhere = {seen for name in journals() if name != "2.db"
                 for (seen,) in query(name, "SELECT seen FROM entry WHERE state = 'done'")}
    payments = query("2.db", "SELECT serial, receipt, seen FROM entry "
                             "WHERE kind = 'pay' AND state = 'done'")
    serial, receipt, before = min(row for row in payments if row[1] in elsewhere)
    dearer = receipt[:16] + bytes([receipt[16] ^ 0x40]) + receipt[17:]
    for code, change in [("forged", f"UPDATE entry SET receipt = x'{dearer.hex()}'"),
                         ("altered", "UPDATE entry SET amount = amount + 1"),
                         ("no-receipt", "UPDATE entry SET receipt = NULL"),
                         ("not-booked", "DELETE FROM entry")]:
        with damage(code, serial, 2) as copies:
            query(copies / "2.db", f"{change} WHERE receipt = ?", receipt)
    with damage("journal-not-given", serial, 2) as copies:
        (copies / "2.db").unlink()
    with damage("gap", serial, 2) as copies:
        for name in journals():
            query(copies / name, "DELETE FROM entry WHERE receipt = ?", before)
            for column in "seen", "seen_later":
                query(copies / name, f"UPDATE entry SET {column} = NULL WHERE {column} = ?", before)

    twin = month.richest()
    copied = [f"{name}={twin.card[name]}" for name in ("purse-balance", "purse-counter",
                                                       "purse-log-0")]
    with damage("clone", twin.serial, 2) as copies:
        for till in 3, 2:
            twin.card.set(*copied)
            twin.come_to(till)
            tool("wallet", "pay", till, "--keys", f"{till}.keys", "--serial", twin.serial,
                 "--journal", copies / f"{till}.db")


@pytest.mark.long
@pytest.mark.sim("--purse", "--cards", CARDS, "--readers", len(STATIONS))
@pytest.mark.parametrize("honest", [True, False], ids=["honest", "with-faults"])
def test_month(card, honest):
    month = Month(card.simulator)
    for week in range(1, WEEKS + 1):
        findings = []
        month.trade()
        month.replace_a_card()
        if week == 2 and not honest:
            findings = month.restore_a_till()
        if week == 3:
            findings = month.lose_a_till(0 if honest else 2)
        if week == 4 and not honest:
            month.close(*month.plant_faults())
        else:
            month.close(findings)
        if week == 1:
            month.start_a_new_journal()
    month.check_whole(0 if honest else 1)
    if honest:
        check_damage(month)
