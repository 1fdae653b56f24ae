# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Nothing that the module remembers outlives what it describes."""

import time
from ctypes import byref, c_ulong

import pytest
from cryptoki import CK, check, rv_of, template

GONE = (CK.R_DEVICE_REMOVED, CK.R_SESSION_HANDLE_INVALID)
TWO_CUSTOMERS = pytest.mark.sim("--cards", "2", "--readers", "1")


def measure_balance(session):
    check(session.C_GetAttributeValue(session.labelled("wallet-balance"),
                                      template((CK.A_VALUE, None)), 1))


def fetch_balance(session):
    wanted = template((CK.A_VALUE, 16))
    check(session.C_GetAttributeValue(session.labelled("wallet-balance"), wanted, 1))
    return wanted[0].length


@TWO_CUSTOMERS
@pytest.mark.parametrize("failure", ["INSUFFICIENT_FUNDS", "OUTCOME_UNKNOWN"])
def test_the_next_customer_does_not_get_the_last_ones_failure(card, p11, session, failure):
    second = card.simulator.card(2)
    second.set(balance=9)
    if failure == "OUTCOME_UNKNOWN":
        card.fault("pull-after", match="000302")
    assert rv_of(session.act, "WALLET_PAY", 5) == getattr(CK, f"R_T104_{failure}")
    second.insert()
    assert rv_of(session.act, "WALLET_PAY", 5) in GONE
    assert session.C_SignUpdate(b"5", 1) in GONE
    assert p11.open().act("WALLET_PAY", 5) == "4"


def test_a_measured_value_ends_with_the_sessions_next_action(card, session):
    measure_balance(session)
    session.act("WALLET_LOAD", 125)
    assert fetch_balance(session) == len("125")


def test_what_was_measured_and_never_fetched_lapses(card, p11, session):
    measure_balance(session)
    ids, count = (c_ulong * 1)(), c_ulong()
    check(p11.C_GetSlotList(1, None, byref(count)))
    card.set(balance=125)
    time.sleep(5.1)
    assert fetch_balance(session) == len("125")
    card.pull()
    check(p11.C_GetSlotList(1, ids, byref(count)))
    assert count.value == 0
