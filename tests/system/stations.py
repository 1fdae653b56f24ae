# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A canteen on stations: the office, the desk "counter", and the tills "bar" and "kitchen"."""

from pathlib import Path

from canteen import COMMIT, put_back
from rig import tool, tool_json

OTHERS = ("counter", "bar", "kitchen")


def at(station, *words, **options):
    return tool_json(*words, "--station", station, **options)


def refusal(station, *words, status=1):
    return at(station, *words, status=status)["error"]


def make_stations():
    Path("stick").mkdir()
    tool("station", "init", "office")
    for name in OTHERS:
        at("office", "station", "add", "desk" if name == "counter" else "till", name)


def provision(card, *words, status=0):
    card.insert()
    return at("office", "provision", "--count", "1", "--yes", *words, status=status)


def carry(*stations, stick="stick"):
    """Gives what the last station said."""
    return [at(station, "station", "sync", stick) for station in stations][-1]


def close(*words, status=0):
    carry(*OTHERS, "office")
    return at("office", "station", "close", *words, status=status)


def owed(books):
    return {row["station"]: row["owed_minor"] for row in books["tills"] if row["owed_minor"]}


def cut_off(card, station, *words, fault="pull-after"):
    card.fault(fault, match=COMMIT)
    said = at(station, "wallet", *words, "--wait=0", "--yes", status=4)
    put_back(card)
    return said


def is_blocked(card, station):
    card.insert()
    return at(station, "wallet", "balance", status=None).get("error", {}).get("code") == \
        "blocked-card"


def open_canteen(card):
    make_stations()
    provision(card)
    at("counter", "wallet", "load", "50")
    return card
