# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Tills whose clocks are wrong, and the periods that cashiers type."""

import json

import pytest
from rig import BUILD, FAKETIME, error_of, run, tool_json

pytestmark = pytest.mark.plain_build


@pytest.fixture
def card(card):
    card.set(balance=100)
    return card


def when(moment, *words):
    result = run(*FAKETIME, moment, BUILD / "t104-tool", *words, "--json",
                 env={"TZ": "UTC", "DONT_FAKE_MONOTONIC": "1"})
    result = json.loads(result.stdout)
    return {**result, "warnings": " ".join(result.get("warnings", []))}


@pytest.mark.parametrize("wrong", ["1970-01-01 00:10", "2026-03-01 09:00"])
def test_sales_under_a_clock_that_is_behind_are_not_left_out_in_silence(card, wrong):
    assert not when("2026-03-01 12:00", "wallet", "pay", 1)["warnings"]
    for _ in range(2):
        assert "behind the journal" in when(wrong, "wallet", "pay", 2)["warnings"]
    assert "behind the journal" in when(wrong, "journal", "totals")["warnings"]
    assert not when("2026-03-02 12:00", "wallet", "pay", 4)["warnings"]
    totals = when("2026-03-02 18:00", "journal", "totals")
    assert totals["paid"] == 4 and "leaves out 2 entries" in totals["warnings"]
    assert not when("2026-03-02 18:00", "journal", "list")["warnings"]
    when("2026-03-03 12:00", "wallet", "pay", 8)
    assert not when("2026-03-03 18:00", "journal", "totals")["warnings"]


def test_a_first_sale_in_1970_is_warned_of(card):
    assert "the clock says 1970" in when("1970-01-01 00:10", "wallet", "pay", 1)["warnings"]
    assert "leaves out 1 entry" in when("2026-03-02 18:00", "journal", "totals")["warnings"]


def test_a_sale_that_is_dated_ahead_is_not_left_out_in_silence(card):
    when("2027-03-01 12:00", "wallet", "pay", 7)
    when("2026-03-01 12:05", "wallet", "pay", 1)
    assert "leaves out 1 entry" in when("2026-03-01 18:00", "journal", "totals")["warnings"]


def test_a_shift_may_pass_midnight(card):
    for moment, amount in ("01 21:00", 1), ("01 23:00", 2), ("02 01:00", 4), ("02 03:00", 8):
        when(f"2026-03-{moment}", "wallet", "pay", amount)
    for now, options, paid in [("02 04:00", "--since 22:00", 14),
                               ("02 04:00", "--since 22:00 --until 02:00", 6),
                               ("02 04:00", "--since 20:00 --until 22:00", 1),
                               ("01 23:30", "--since 22:00 --until 02:00", 6),
                               ("02 04:00", "--since 00:00 --until 02:00", 4)]:
        assert when(f"2026-03-{now}", "journal", "totals", *options.split())["paid"] == paid


def test_an_empty_period_says_where_the_entries_are(card):
    when("2026-03-01 23:00", "wallet", "pay", 1)
    for words in "totals", "list --since 2026-03-05", "export --until 2025-03-01":
        assert "from 2026-03-01 23:00" in when("2026-03-02 00:10", "journal",
                                               *words.split())["warnings"]


@pytest.mark.parametrize("since, until", [("2026-03-02", "2026-03-01"), ("14:30", "14:30")])
def test_a_period_of_no_length_is_refused(since, until):
    assert error_of("journal", "list", "--since", since, "--until", until, status=2) == "bad-time"


# The days are long past, because a country may change its rules and tzdata then follows.
@pytest.mark.parametrize("zone, day, since, until", [
    ("America/Havana", "2023-11-05", "2023-11-05T00:00:00-04:00", "2023-11-06T00:00:00-05:00"),
    ("America/Havana", "2023-11-04", "2023-11-04T00:00:00-04:00", "2023-11-05T00:00:00-04:00"),
    ("America/Santiago", "2023-09-03", "2023-09-03T01:00:00-03:00", "2023-09-04T00:00:00-03:00"),
    ("America/Santiago", "2023-04-01", "2023-04-01T00:00:00-03:00", "2023-04-02T00:00:00-04:00"),
    ("Asia/Kathmandu", "2023-03-01", "2023-03-01T00:00:00+05:45", "2023-03-02T00:00:00+05:45")])
def test_a_day_begins_at_its_first_moment(isolated, zone, day, since, until):
    totals = tool_json("journal", "totals", "--since", day, "--until", day, env={"TZ": zone})
    assert (totals["since"], totals["until"]) == (since, until)
