# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The canteen of random_month.py on stations, with a stick to which things happen."""

import shutil
from pathlib import Path

from made_up_cap import purse_cap
from random_month import DESKS, EVENTS, ISSUER, TILLS, Canteen

STATION_EVENTS = {**EVENTS, "carry": 25, "close_in_haste": 3}
OTHERS = (*DESKS, *TILLS)


class StationCanteen(Canteen):
    """Each station's folder is named after its number."""

    def make_files(self):
        purse_cap()
        Path("stick").mkdir()
        self.must("t104-tool station init 0 --tills 2")
        for station in OTHERS:
            added = self.must("t104-tool station add --station 0",
                              "desk" if station in DESKS else "till", station)
            assert added["till"] == station
        self.old_sticks = []

    def files_of(self, station):
        return "--station", station

    def journal_of(self, station):
        return f"{station}/journal.db"

    def id_for(self, amount):
        """Only a clerk who rings a sale up anew must say so."""
        anew = any(each.amount == amount for each in self.doubts.values())
        return super().id_for(amount) if anew else ()

    def set_up(self, card):
        self.tap(card)
        self.must("t104-tool provision --station 0 --install purse.cap --count 1 --yes")

    def wipe(self, card):
        self.must("t104-tool applets delete purse.cap --station 0 --yes --force")
        self.set_up(card)
        self.sync(ISSUER, *OTHERS)

    def sync(self, *stations, stick="stick"):
        for station in stations:
            self.must("t104-tool station sync", stick, "--station", station)

    def spoil(self, event):
        """Cuts a file on the stick short, takes it away, or changes a byte of it."""
        files = sorted(Path("stick").glob("*/*"), key=lambda path: (path.name[:6], path.suffix))
        path = files[event.amount % len(files)]
        data = bytearray(path.read_bytes())
        if event.mishap == "lose-answer" or not data:
            path.unlink()
        elif event.choice:
            path.write_bytes(data[:len(data) // 2])
        else:
            data[-len(data) // 3] ^= 1
            path.write_bytes(data)

    def carry(self, event):
        """Somebody visits one station, and the office. No replaced card is ever unblocked."""
        station = OTHERS[event.amount % len(OTHERS)]
        stick = "stick"
        if event.then == "elsewhere" and self.old_sticks:
            stick = self.old_sticks[event.amount % len(self.old_sticks)]
        self.sync(*[station] * (2 if event.then == "same id" else 1), stick=stick)
        if event.mishap is not None:
            self.spoil(event)
        if event.then != "leaves":
            self.sync(ISSUER, station, stick=stick)
        self.old_sticks.append(shutil.copytree("stick", f"stick-{self.seconds}"))
        assert all(card.serial in Path(f"{station}/blocklist.csv").read_text()
                   for card in self.lost)
        self.happened["old stick" if stick != "stick" else "spoilt stick" if event.mishap
                      else "stick"] += 1

    def books(self, command, *words):
        books = self.shell(command, "--all", *words)[1]
        assert "findings" in books, books
        self.named |= {each["id"] for each in books["settled"] + books["open"]}
        return books

    def audit(self, *words, whole=False):
        if whole:
            return self.books("t104-tool audit --keys 0/keys 0/journal.db",
                              *Path().glob("0/journals/*.db"))
        self.sync(*OTHERS, ISSUER)
        return self.books("t104-tool audit --station 0", *words)

    def close_period(self):
        self.sync(*OTHERS, ISSUER)
        return self.books("t104-tool station close --station 0")

    def close_in_haste(self, event):
        """The office closes with whatever journals it has, and nobody acts on that page."""
        books = self.books("t104-tool station close --station 0", "--without",
                           ",".join(map(str, OTHERS)))
        self.check_sums(books)
        self.periods.append(books)
        self.happened["closed in haste"] += 1

    def move_balance(self, report):
        moved = self.must("t104-tool wallet replace --station 0 --yes", report["serial"])
        assert moved["amount_minor"] >= report["balance_minor"]
        self.sync(ISSUER, *OTHERS)

    def follow_printout(self, refund, is_fresh):
        if is_fresh:
            refund = {**refund, "command": "t104-tool wallet repay --station 0 "
                      f"--serial {self.card_for(refund).serial}"}
        super().follow_printout(refund, is_fresh)
