# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A canteen that plays a story of events, and keeps its own record of cash and goods.

Clerks go only by what the tool prints. An event that cannot happen at its turn does nothing, so
any part of a story is a story too.
"""

import json
import os
import shutil
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from books import SUMS, cash, owed
from canteen import COMMIT, DESK_1, DESK_2, at, balance, make_keys
from rig import BUILD, DISK, FAKETIME, PIN, run

CARDS, MEMBERS = 5, 3
ISSUER, DESKS, TILLS = 0, (DESK_1, DESK_2), (1, 2)
STATIONS = (ISSUER, *DESKS, *TILLS)
MISHAPS = {None: 6, "lose-answer": 1, "pull": 2, "pull-after": 4, "full": 1, "full-after": 2}
EVENTS = {"pay": 30, "load": 16, "cash_out": 5, "refund": 6, "take_back": 3, "look": 6, "close": 7,
          "old_printout": 4, "replace": 3, "find_card": 3, "issue_anew": 2, "restore": 2}


def make_story(chance, length, events=EVENTS):
    def pick(weights):
        return chance.choices(list(weights), weights.values())[0]

    return [Event(pick(events), chance.randrange(MEMBERS), chance.randrange(2), 100 + number,
                  pick(MISHAPS), chance.choice(["same id", "new id", "elsewhere", "leaves"]),
                  chance.random() < 0.5) for number in range(length)]


def shrink(story, fails):
    """Leaves out ever smaller parts, for as long as the rest still fails."""
    size = len(story) // 2
    while size > 0:
        start = 0
        while start < len(story):
            shorter = story[:start] + story[start + size:]
            story, start = (shorter, start) if fails(shorter) else (story, start + size)
        size //= 2
    return story


@dataclass(frozen=True)
class Event:
    kind: str
    member: int
    where: int
    amount: int  # no two are the same
    mishap: str
    then: str
    choice: bool


@dataclass
class Member:
    card: object
    worth: int = 0  # the cash that they gave, less the cash and goods that they got


@dataclass
class Doubt:
    """A sale whose outcome the clerk was not told."""
    member: Member
    station: int
    words: tuple
    amount: int
    wanted: bool  # the clerk has its cash, or will hand over its goods


def text_of(hundredths):
    return f"{hundredths // 100}.{hundredths % 100:02}"


class Canteen:
    def __init__(self, simulator):
        self.seconds, self.ids, self.on_reader = 0, 0, None
        self.goods, self.cash, self.happened = Counter(), Counter(), Counter()
        self.doubts, self.finished, self.printouts, self.periods = {}, [], [], []
        self.lost, self.restored, self.named = [], set(), set()
        self.make_files()
        cards = [simulator.card(number + 1) for number in range(CARDS)]
        self.members, self.spares = [Member(card) for card in cards[:MEMBERS]], cards[MEMBERS:]
        for card in cards:
            self.set_up(card)
        for member in self.members:
            self.sell(member, ISSUER, "load", 2000)

    def make_files(self):
        make_keys(len(TILLS), DESKS)
        Path("old").mkdir()
        Path("lost.csv").write_text("serial\n")

    def files_of(self, station):
        return *at(station), "--blocklist", "lost.csv"

    def journal_of(self, station):
        return f"{station}.db"

    def id_for(self, amount):
        self.ids += 1
        return "--id", f"S{self.ids}"

    def shell(self, command, *words, room=None):
        """Runs a command a minute after the last one, and gives its status and its JSON."""
        self.seconds += 60
        if room is not None:
            command = f'LD_PRELOAD="$LD_PRELOAD {DISK}" DISK_FULL_AFTER={room} {command}'
        result = run(*FAKETIME, "-f", f"+{self.seconds}", "sh", "-c", f'{command} "$@"', "sh",
                     *words, "--json", status=None,
                     env={"PATH": f"{BUILD}:{os.environ['PATH']}", "T104_PIN": PIN})
        assert result.stdout, result
        return result.returncode, json.loads(result.stdout)

    def must(self, command, *words):
        status, said = self.shell(command, *words)
        assert status == 0, (command, words, said)
        self.follow_notices(said)
        return said

    def tap(self, card):
        if self.on_reader is not card:
            card.insert()
        self.on_reader = card

    def set_up(self, card):
        self.tap(card)
        self.must("t104-tool wallet setup --keys 0.keys")

    def at_station(self, member, station, *words, mishap=None):
        self.tap(member.card)
        if mishap in ("lose-answer", "pull", "pull-after"):
            member.card.fault(mishap, match=COMMIT)
        status, said = self.shell("t104-tool wallet", *words, *self.files_of(station), "--wait=0",
                                  "--yes", room={"full": 0, "full-after": 1}.get(mishap))
        if mishap is not None:
            member.card.fault("none")
            member.card.insert()
        self.happened[f"{words[0]} {status}"] += 1
        return status, said

    def hand_over(self, member, station, kind, amount):
        """Goods or cash change hands."""
        change = amount if kind in ("load", "refund") else -amount
        member.worth += change
        if station in TILLS:
            self.goods[station] -= change
        else:
            self.cash[station] += change

    def follow_notices(self, said):
        for notice in said.get("settled", []):
            if (doubt := self.doubts.pop(notice["id"], None)) is None:
                continue
            kind = doubt.words[0]
            self.tap(doubt.member.card)
            if notice["state"] == "not-moved" and kind == "load" and doubt.wanted:
                self.must(notice["repeat_command"])
            elif notice["state"] == "done" and "repeat_command" in notice:
                self.follow_advice(notice, doubt, kind)

    def follow_advice(self, notice, doubt, kind):
        """Nobody hands over goods for which a printout offers the money."""
        listed = any(each["id"] == notice["id"] for each in self.printouts)
        if kind != "load" and doubt.wanted and not listed:
            self.must(notice["repeat_command"])
            self.hand_over(doubt.member, doubt.station, kind, doubt.amount)
        elif kind == "load" and doubt.wanted:
            self.must(notice["repeat_command"])
        elif kind == "load" and balance(doubt.member.card) < doubt.amount:
            self.must(notice["repeat_command"])
            self.hand_over(doubt.member, doubt.station, kind, doubt.amount)
        elif kind == "load" or (kind == "pay" and doubt.amount % 2):
            self.must(notice["refund_command"])
        self.happened[f"advice on a {kind}"] += 1

    def finish(self, member, station, *words):
        status, said = self.at_station(member, station, *words)
        assert status == 0, said
        self.follow_notices(said)
        return said

    def sell(self, member, station, kind, amount, mishap=None):
        """Gives the id of a sale whose outcome is unknown."""
        words = kind, text_of(amount), *self.id_for(amount)
        if mishap in ("full", "full-after"):
            self.finish(member, station, "balance")
        status, said = self.at_station(member, station, *words, mishap=mishap)
        name = words[3] if "--id" in words else said.get("id")
        if status == 0:
            self.hand_over(member, station, kind, amount)
            self.finished.append((member, station, kind, amount, name))
        elif status == 4:
            self.doubts[name] = Doubt(member, station, words, amount, False)
        else:
            assert said["error"]["code"] in ("insufficient-funds", "journal"), said
        self.follow_notices(said)
        return name if status == 4 else None

    def repeat(self, name, station):
        """At another desk, the cash goes to the one that the tool names."""
        doubt = self.doubts.pop(name)
        words = doubt.words if station == doubt.station else (*doubt.words[:2], "--id", name)
        status, said = self.at_station(doubt.member, station, *words)
        if status == 0:
            elsewhere = any("another desk" in each for each in said.get("warnings", []))
            self.hand_over(doubt.member, doubt.station if elsewhere else station, doubt.words[0],
                           doubt.amount)
            if elsewhere:
                doubt.wanted, self.doubts[name] = True, doubt
        else:
            assert said["error"]["code"] == "insufficient-funds", said
        self.follow_notices({"settled": [each for each in said.get("settled", [])
                                         if each["id"] != name]})

    def trade(self, event, kind, stations):
        member, station = self.members[event.member], stations[event.where]
        other = stations[1 - event.where]
        name = self.sell(member, station, kind, event.amount, event.mishap)
        if name not in self.doubts:
            return
        self.happened[f"{kind}, {event.then}"] += 1
        if event.then == "same id":
            self.repeat(name, station)
        elif event.then == "elsewhere" and kind == "load" and event.choice:
            self.repeat(name, other)
        elif event.then != "leaves":
            self.sell(member, station if event.then == "new id" else other, kind, event.amount)
        elif event.choice:
            self.doubts[name].wanted = True
            if kind == "load":
                self.hand_over(member, station, kind, event.amount)

    def pay(self, event):
        self.trade(event, "pay", TILLS)

    def load(self, event):
        self.trade(event, "load", DESKS)

    def cash_out(self, event):
        self.trade(event, "cash-out", DESKS)

    def give_back(self, event, kind):
        member = self.members[event.member]
        sales = [each for each in self.finished if each[0] is member and each[2] == kind]
        if not sales or (kind == "load" and balance(member.card) < sales[-1][3]):
            return
        self.finished.remove(sales[-1])
        _, station, _, amount, name = sales[-1]
        amount = amount if event.choice else amount // 2
        words = "refund", text_of(amount), "--id", name
        self.look(event, station)
        if kind == "load" and balance(member.card) < amount:
            return
        if self.at_station(member, station, *words, mishap=event.mishap)[0] != 0:
            self.finish(member, station, *words)
        self.hand_over(member, station, kind, -amount)

    def refund(self, event):
        self.give_back(event, "pay")

    def take_back(self, event):
        self.give_back(event, "load")

    def look(self, event, station=None):
        station = STATIONS[event.amount % len(STATIONS)] if station is None else station
        self.finish(self.members[event.member], station, "balance")

    def audit(self, *words, whole=False):
        journals = [*Path().glob("*.db"), *(Path("old").iterdir() if whole else ())]
        after = ("--after", f"{len(self.periods)}.txt") if self.periods and not whole else ()
        _, books = self.shell("t104-tool audit --keys 0.keys --all --blocklist lost.csv", *journals,
                              *after, *words)
        assert "findings" in books, books
        self.named |= {each["id"] for each in books["settled"] + books["open"]}
        return books

    def check_sums(self, books):
        """The books balance, and closing has changed none of their sums."""
        whole, periods = self.audit(whole=True), (*self.periods, books)
        for each in books, whole:
            assert each["brought_forward_minor"] + each["loaded_minor"] == \
                sum(each[f"{name}_minor"] for name in SUMS)
        for read in owed, cash:
            total = Counter()
            for each in periods:
                total.update(read(each))
            assert {till: amount for till, amount in total.items() if amount} == read(whole)
        for name in "receipts", "loaded_minor", "cashed_out_minor":
            assert sum(each[name] for each in periods) == whole[name], name
        for name in "on_cards_minor", "refunds_due_minor":
            assert books[name] == whole[name], name
        assert sum(each["unexplained_minor"] - each["found_late_minor"] for each in periods) == \
            whole["unexplained_minor"]
        return whole

    def check(self, books):
        """They also agree with the record."""
        whole = self.check_sums(books)
        loads = {name for name, doubt in self.doubts.items() if doubt.words[0] == "load"}
        assert owed(whole) == {till: amount for till, amount in self.goods.items() if amount}
        assert loads <= self.named
        for finding in whole["findings"]:
            assert (finding["code"] == "loaded-again" and loads) or \
                (finding["code"] == "not-booked" and finding["till"] in self.restored), finding
        if not loads:
            assert cash(whole) == {desk: amount for desk, amount in self.cash.items() if amount}
            assert whole["unexplained_minor"] == 0
        return whole

    def card_for(self, refund):
        return next(each.card for each in self.members
                    if f"--serial {each.card.serial}" in refund["command"])

    def follow_printout(self, refund, is_fresh):
        self.tap(self.card_for(refund))
        status, said = self.shell(refund["command"])
        assert status == 0 or (not is_fresh and said["error"]["code"] == "not-refundable"), said
        self.happened[f"printed refund {status}"] += 1
        self.follow_notices(said)
        if refund["id"] in self.doubts:
            self.doubts[refund["id"]].wanted = False

    def close_period(self):
        return self.audit("--close", f"{len(self.periods) + 1}.txt")

    def close(self, event):
        books = self.close_period()
        self.check(books)
        self.periods.append(books)
        self.printouts += books["refunds"]
        for refund in books["refunds"] if event.choice else ():
            self.follow_printout(refund, True)
        station = (*DESKS, *TILLS)[event.amount % 4]
        if event.then == "leaves" and Path(f"{station}.db").exists() and \
                not any(each.station == station for each in self.doubts.values()):
            os.rename(f"{station}.db", f"old/{station}-{len(self.periods)}.db")
            self.finished = [each for each in self.finished if each[1] != station]
            self.happened["new journal"] += 1
            self.look(event, station)

    def old_printout(self, event):
        """The page itself says that it is good until the card has 32 sales after the payment."""
        if self.printouts:
            refund = self.printouts[event.amount % len(self.printouts)]
            if self.card_for(refund).count("purse-counter") - refund["counter"] < 32:
                self.follow_printout(refund, False)

    def part_with_purse(self, member):
        """False while a desk is still to hear of a load on it."""
        if any(each.member is member and each.words[0] == "load" for each in self.doubts.values()):
            return False
        self.finished = [each for each in self.finished if each[0] is not member]
        return True

    def forget_purse(self, member):
        self.printouts = [each for each in self.printouts
                          if member.card.serial not in each["command"]]
        self.doubts = {name: each for name, each in self.doubts.items()
                       if each.member is not member}

    def replace(self, event):
        member = self.members[event.member]
        if not self.spares or not self.part_with_purse(member):
            return
        report = self.audit("--serial", member.card.serial)
        if report["uncertain"] or "replace_command" not in report:
            return
        assert report["balance_minor"] == balance(member.card)
        self.forget_purse(member)
        self.lost.append(member.card)
        member.card = self.spares.pop()
        self.tap(member.card)
        self.move_balance(report)
        self.happened["replaced"] += 1

    def move_balance(self, report):
        self.must(report["block_command"])
        self.must(report["replace_command"])

    def wipe(self, card):
        card.set("purse=0", "purse=1")
        card.tap_again()
        self.on_reader = card
        self.must("t104-tool applets cleanup --yes")
        self.set_up(card)
        Path("lost.csv").write_text(Path("lost.csv").read_text().replace(card.serial, ""))

    def find_card(self, event):
        if not self.lost:
            return
        card = self.lost.pop()
        self.tap(card)
        assert self.shell("t104-tool wallet cash-out --yes", *self.files_of(ISSUER)[:4])[0] == 1
        assert self.at_station(Member(card), TILLS[event.where], "pay", "0.01")[0] == 1
        self.wipe(card)
        self.spares.append(card)
        self.happened["found"] += 1

    def issue_anew(self, event):
        member = self.members[event.member]
        self.look(event, ISSUER)
        if not self.part_with_purse(member):
            return
        if (left := balance(member.card)) > 0:
            self.sell(member, ISSUER, "cash-out", left)
        self.forget_purse(member)
        self.part_with_purse(member)
        self.wipe(member.card)
        self.sell(member, ISSUER, "load", 2000 + event.amount)
        self.happened["issued anew"] += 1

    def restore(self, event):
        """The till forgets two sales, and the cashier repeats the first."""
        member, till = self.members[event.member], TILLS[event.where]
        self.look(event, till)
        if balance(member.card) < 2 * event.amount:
            return
        shutil.copy(self.journal_of(till), "backup")
        for _ in range(2):
            self.sell(member, till, "pay", event.amount)
        os.replace("backup", self.journal_of(till))
        self.restored.add(till)
        assert self.finish(member, till, "pay", text_of(event.amount), "--id",
                           self.finished[-2][4])["repeated"]
        self.happened["restored"] += 1

    def end(self):
        """Every card goes to every station, and the desk makes the refunds that are left."""
        for member in self.members:
            for station in STATIONS:
                self.finish(member, station, "balance")
        for refund in self.audit()["refunds"]:
            self.follow_printout(refund, True)
        assert not self.doubts, self.doubts
        whole = self.check(self.audit())
        assert [balance(each.card) for each in self.members] == \
            [each.worth for each in self.members]
        assert (whole["on_cards_minor"], whole["refunds_due_minor"]) == \
            (sum(each.worth for each in self.members), 0)
        for station in set(STATIONS) - self.restored:
            self.check_totals(station)

    def check_totals(self, station):
        total = 0
        for path in [self.journal_of(station), *Path("old").glob(f"{station}-*")]:
            totals = self.must("t104-tool journal totals --since 2000-01-01 --journal", path)
            total += totals.get("owed_minor" if station in TILLS else "cash_minor", 0)
        assert total == (self.goods if station in TILLS else self.cash)[station]

    def play(self, story):
        for event in story:
            getattr(self, event.kind)(event)
        self.end()
