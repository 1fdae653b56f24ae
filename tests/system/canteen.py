# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A canteen set up with t104-tool alone: the desk is 0, and each till has a key and a journal."""

import os
import sqlite3
from contextlib import closing

from rig import BUILD, PIN, run, tool, tool_json

COMMIT = "8022"
DESK_1, DESK_2 = 129, 130


def make_keys(tills, desks=()):
    tool("issuer", "init", "0.keys", "--tills", tills)
    for till in range(1, tills + 1):
        tool("issuer", "till", till, "--keys", "0.keys", "--out", f"{till}.keys")
    for desk in desks:
        tool("issuer", "desk", desk - 128, "--keys", "0.keys", "--out", f"{desk}.keys")


def at(till):
    return "--keys", f"{till}.keys", "--journal", f"{till}.db"


def issue(card, load="50"):
    tool("wallet", "setup", "--keys", "0.keys", "--serial", card.serial, env={"T104_PIN": PIN})
    tool("wallet", "load", load, *at(0), "--serial", card.serial)
    return card


def balance(card):
    return card.count("purse-balance")


def put_back(card):
    card.insert()
    tool("pubkey", "--wait=20", "--serial", card.serial)


def tear(card, fault, *command):
    """The card leaves during COMMIT, and comes back once the till has given up."""
    card.fault(fault, match=COMMIT)
    tool_json(*command, "--wait=0", status=4)
    put_back(card)


def query(journal, sql, *values):
    with closing(sqlite3.connect(journal)) as database, database:
        return database.execute(sql, values).fetchall()


def as_printed(command, **options):
    """Runs a command that the tool printed, as a person would who pastes it into a shell."""
    return run("sh", "-c", command, env={"PATH": f"{BUILD}:{os.environ['PATH']}"}, **options).stdout


def fill_log(card):
    """Loads 0.32 in all, after which neither the card nor a till can see what came before."""
    for _ in range(32):
        tool("wallet", "load", "0.01", *at(0), "--serial", card.serial)
