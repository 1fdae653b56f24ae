# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Refunds and replaced cards in the books, and each way in which money could go astray."""

import os
import shutil
import time
from datetime import date, timedelta
from pathlib import Path

import busy_day
import pytest
from books import audit, cash, found, issue_anew, owed, sell, set_up
from canteen import (DESK_1, DESK_2, as_printed, at, balance, fill_log, issue, make_keys, put_back,
                     query, tear)
from rig import BUILD, FAKETIME, SAMPLES, error_of, run, tool, tool_json

pytestmark = pytest.mark.sim("--purse", "--cards", "2")


@pytest.fixture
def card(card):
    """It has 50.00 from the issuer."""
    make_keys(3, (DESK_1, DESK_2))
    return issue(card)


@pytest.fixture
def other(card):
    return set_up(card.simulator.card(2))


def cut_off(card, till, *words):
    tear(card, "pull-after", "wallet", *words, *at(till), "--serial", card.serial)


def replace(card):
    """Runs what the audit prints, with only the other card on a reader."""
    report = audit("--serial", card.serial)
    card.pull()
    for name in "block_command", "replace_command":
        as_printed(report[name])


def test_a_cash_out_that_was_cut_off_is_due(card):
    cut_off(card, DESK_1, "cash-out", "20", "--yes")
    sell(card, 1, "pay", "1")
    books = audit()
    assert (books["cashed_out"], books["refunds_due"]) == (0, 20)
    as_printed(books["refunds"][0]["command"])
    assert (cash(audit()), balance(card)) == ({0: 5000}, 4900)


@pytest.mark.plain_build
def test_what_an_earlier_purse_held_is_moved_once_and_the_card_can_still_be_replaced(card, other):
    run(*FAKETIME, "-f", "+1d", BUILD / "t104-tool", "wallet", "pay", "1", *at(1),
        "--serial", card.serial)
    issue_anew(card)
    run(*FAKETIME, "-f", "+5", BUILD / "t104-tool", "wallet", "load", "5", *at(0),
        "--serial", card.serial)
    report = audit("--serial", card.serial)
    assert (report["balance"], report["stranded"]) == (5, 49)
    as_printed(report["restore_command"])
    assert audit()["on_cards_minor"] == balance(card) == 5400
    replace(card)
    assert (audit()["on_cards_minor"], audit()["loaded"], balance(other)) == (5400, 55, 5400)


@pytest.mark.parametrize("journal", ["its own", "only another till's"])
def test_a_desk_cannot_take_a_tills_sale(card, other, journal):
    sell(card, 1, "pay", "25")
    sell(other, DESK_1, "load", "25", "--id", f"refund-{card.serial}-2")
    sell(other, 2, "pay", "1")
    if journal != "its own":
        os.remove(f"{DESK_1}.db")
    books = audit(status=1)
    assert ("misused-id", other.serial, DESK_1) in found(books)
    assert (owed(books), cash(books)) == ({1: 2500, 2: 100}, {0: 5000, DESK_1: 2500})


@pytest.mark.parametrize("counter, amount, kept", [(2, "30", 0), (1, "5", 2500), (4, "5", 2500)])
def test_a_refund_load_counts_only_for_an_earlier_payment_and_up_to_its_amount(card, counter,
                                                                               amount, kept):
    sell(card, 1, "pay", "25")
    sell(card, DESK_1, "load", amount, "--id", f"refund-{card.serial}-{counter}")
    sell(card, 2, "pay", "5")
    books = audit(status=1)
    finished = [] if kept else [("goods-and-refund", card.serial, 1)]
    assert found(books) == [("misused-id", card.serial, DESK_1), *finished]
    assert (owed(books).get(1, 0), owed(books)[2], cash(books)[DESK_1]) == (kept, 500, 500)


@pytest.mark.parametrize("till, sale", [(1, ("pay", "5")), (DESK_1, ("cash-out", "5", "--yes"))])
def test_a_sale_that_the_desk_gave_back_cannot_be_finished(card, till, sale):
    cut_off(card, till, *sale, "--id", "A")
    sell(card, 2, "pay", "1")
    as_printed(audit()["refunds"][0]["command"])
    result = sell(card, till, *sale, "--id", "A", status=1)
    assert "given back by the desk" in result["error"]["message"]
    assert "refund_due" not in result["settled"][0]
    assert (owed(audit()), cash(audit()), balance(card)) == ({2: 100}, {0: 5000}, 4900)


def test_goods_that_are_handed_over_and_also_refunded(card):
    cut_off(card, 1, "pay", "5", "--id", "A")
    [settled] = sell(card, 1, "balance")["settled"]
    as_printed(audit()["refunds"][0]["command"])
    as_printed(settled["repeat_command"])
    assert found(audit(status=1)) == [("goods-and-refund", card.serial, 1)]


def test_a_finished_sale_that_a_desk_gives_back_is_a_finding(card):
    sell(card, 1, "pay", "20")
    sell(card, DESK_1, "load", "20", "--id", f"refund-{card.serial}-2")
    books = audit(status=1)
    assert books["settled"][0]["finished"]
    assert found(books) == [("goods-and-refund", card.serial, 1)]


@pytest.mark.parametrize("name, code", [("refund-{}-2", "refunded-twice"),
                                        ("for-{}", "moved-too-much")])
def test_each_load_too_many_is_a_finding_also_after_a_closing(card, other, name, code):
    """No desk knows of the others' loads, since the card has forgotten them."""
    def load(desk, ending):
        fill_log(holder)
        sell(holder, desk, "load", "5", "--id", name.format(card.serial) + ending)

    cut_off(card, 1, "pay", "5")
    sell(card, 2, "pay", "45" if code == "moved-too-much" else "1")
    holder = card if code == "refunded-twice" else other
    # The audit cannot order two cards' receipts within one second.
    time.sleep(1)
    load(DESK_1, "")
    load(DESK_2, "-2")
    assert code in [each[0] for each in found(audit("--close", "1.txt", status=1))]
    audit("--after", "1.txt")
    load(0, "-3")
    assert code in [each[0] for each in found(audit("--after", "1.txt", status=1))]


@pytest.mark.plain_build
def test_a_cut_off_sale_and_its_refund_on_the_next_day_touch_neither_days_takings(card):
    cut_off(card, 1, "pay", "5", "--id", "soup")
    run(*FAKETIME, "-f", "+1d", BUILD / "t104-tool", "wallet", "refund", "--id", "soup", *at(1),
        "--serial", card.serial)
    for day in date.today(), date.today() + timedelta(days=1):
        totals = tool_json("journal", "totals", "--journal", "1.db", "--since", day, "--until", day)
        assert totals["paid_minor"] + totals["refunded_minor"] == 500 and totals["owed_minor"] == 0


def test_a_replaced_card_is_named_and_should_be_blocked(card, other):
    cut_off(card, 1, "pay", "5")
    sell(card, 2, "balance")
    sell(other, 0, "load", "45", "--id", f"for-{card.serial}")
    Path("lost.csv").touch()
    books = audit("--blocklist", "lost.csv")
    assert books["replacements"][0]["replaces"] == card.serial
    assert "is not in lost.csv" in books["warnings"][0]
    tool("block", card.serial, "--blocklist", "lost.csv")
    assert "warnings" not in audit("--blocklist", "lost.csv")
    [settled] = sell(card, 1, "balance", "--blocklist", "lost.csv", status=1)["settled"]
    assert "refund_command" not in settled


def test_the_printed_command_names_the_desks_journal_and_not_its_backup(card):
    os.rename("0.db", "the-desk.db")
    tool("journal", "copy", "a.db", "--journal", "the-desk.db")
    assert " the-desk.db " in audit("--serial", card.serial)["replace_command"]


def test_the_desk_gives_a_purpose_one_spelling(card, other):
    cut_off(card, 1, "pay", "25")
    sell(card, 2, "balance")
    sell(other, 0, "load", "25", "--id", f"for-{card.serial.lower()}")
    sell(other, 0, "load", "25", "--id", f"Refund-{card.serial.lower()}-2")
    for name in f"FOR-{card.serial}-1", f"refund-{card.serial}-002":
        assert sell(other, 0, "load", "25", "--id", name)["repeated"]
    assert (audit()["loaded"], audit()["on_cards"], audit()["owed"]) == (50, 50, 0)


def test_two_lives_with_one_counter_get_ids_of_their_own(card):
    cut_off(card, 1, "pay", "8")
    sell(card, 0, "cash-out", "--yes")
    issue_anew(card)
    sell(card, 0, "load", "42")
    cut_off(card, 2, "pay", "3")
    sell(card, 0, "balance")
    refunds = audit()["refunds"]
    assert len({each["load_id"] for each in refunds}) == 2
    for refund in refunds * 2:
        as_printed(refund["command"])
    assert (audit()["refunds"], balance(card)) == ([], 5000)


@pytest.mark.parametrize("later_sales", [31, 32])
def test_an_old_page_is_refused_or_reported_when_the_till_has_repaid(card, later_sales):
    cut_off(card, 1, "pay", "8", "--id", "soup")
    for _ in range(later_sales - 1):
        sell(card, 2, "pay", "0.01")
    [refund] = audit()["refunds"]
    sell(card, 1, "refund", "--id", "soup")
    if later_sales < 32:
        as_printed(refund["command"], status=1)
        assert (balance(card), audit()["refunds"]) == (4970, [])
    else:
        as_printed(refund["command"])
        assert [each[0] for each in found(audit(status=1))] == ["refunded-twice"]


def pages_before_and_after_a_new_life(card, other, replaced):
    """Gives the card that is due 8.00, and the two commands that were printed for it."""
    cut_off(card, 1, "pay", "8")
    sell(card, 2, "balance")
    if replaced:
        sell(other, 0, "load", "42", "--id", f"for-{card.serial}")
    else:
        sell(card, 0, "cash-out", "--yes")
    time.sleep(1)  # Only the clock tells which of two lives came first.
    issue_anew(card)
    sell(card, 0, "load", "20")
    [before] = audit()["refunds"]
    sell(card, 2, "pay", "1")
    [after] = audit()["refunds"]
    assert before["load_id"] != after["load_id"]
    return other if replaced else card, [before["command"], after["command"]]


@pytest.mark.parametrize("replaced", [False, True], ids=["own-card", "replacement"])
@pytest.mark.parametrize("first", [0, 1], ids=["old-page-first", "new-page-first"])
def test_a_refund_whose_id_came_to_name_its_life_is_given_once(card, other, replaced, first):
    holder, commands = pages_before_and_after_a_new_life(card, other, replaced)
    expected = balance(holder) + 800
    as_printed(commands[first])
    assert "not-refundable" in as_printed(commands[1 - first] + " --json", status=1)
    assert (balance(holder), audit()["refunds"]) == (expected, [])


def test_a_refund_that_was_taken_back_is_given_under_its_other_id(card, other):
    _, (before, after) = pages_before_and_after_a_new_life(card, other, False)
    as_printed(before)
    sell(card, 0, "refund", "--id", f"refund-{card.serial}-2")
    as_printed(after)
    assert (balance(card), audit()["refunds"]) == (2700, [])


def test_each_life_gets_its_refund_though_counter_and_amount_are_the_same(card):
    for life in range(3):
        cut_off(card, 1, "pay", "8")
        sell(card, 0, "cash-out", "--yes")
        if life == 0:
            as_printed(audit()["refunds"][0]["command"])
            sell(card, 0, "cash-out", "--yes")
        issue_anew(card)
        sell(card, 0, "load", "50")
    for refund in audit()["refunds"]:
        as_printed(refund["command"])
    assert (balance(card), audit()["refunds"]) == (6600, [])


def test_a_refund_of_another_amount_is_not_the_same_under_its_other_id(card):
    cut_off(card, 1, "pay", "8")
    sell(card, 0, "cash-out", "--yes")
    [old] = audit()["refunds"]
    issue_anew(card)
    sell(card, 0, "load", "50")
    cut_off(card, 1, "pay", "5")
    sell(card, 0, "cash-out", "--yes")
    issue_anew(card)
    as_printed(old["command"])
    [refund] = audit()["refunds"]
    as_printed(refund["command"])
    assert (balance(card), audit()["refunds"]) == (1300, [])


def test_a_refund_for_the_life_before_does_not_stand_for_the_present_one(card):
    cut_off(card, 1, "pay", "8")
    sell(card, 0, "cash-out", "--yes")
    issue_anew(card)
    as_printed(audit()["refunds"][0]["command"])
    cut_off(card, 2, "pay", "8")
    sell(card, 0, "balance")
    [refund] = audit()["refunds"]
    as_printed(refund["command"])
    assert (balance(card), audit()["refunds"]) == (800, [])


@pytest.mark.parametrize("price", [3, 8, 9])
def test_an_old_pages_refund_does_not_bar_the_present_purses(card, price):
    cut_off(card, 1, "pay", "8")
    sell(card, 0, "cash-out", "--yes")
    [old] = audit()["refunds"]
    time.sleep(1)  # Only the clock tells which of two lives came first.
    issue_anew(card)
    sell(card, 0, "load", "20")
    cut_off(card, 2, "pay", str(price))
    as_printed(old["command"])
    [refund] = audit()["refunds"]
    as_printed(refund["command"])
    assert (balance(card), audit()["refunds"]) == (2800, [])


def test_a_replaced_card_is_refused_at_its_desk_until_it_is_issued_anew(card, other):
    replace(card)
    put_back(card)
    for sale in ("cash-out", "--yes"), ("pay", "1"), ("load", "1"):
        assert "was replaced" in sell(card, 0, *sale, status=1)["error"]["message"]
    assert balance(card) == 5000
    time.sleep(1)  # Only the clock tells which of two lives came first.
    issue_anew(card)
    sell(card, 0, "load", "20")
    sell(card, 0, "pay", "3")
    assert (audit()["on_cards"], audit("--serial", card.serial)["replaced_by"]) == (67, None)


def test_a_replacement_that_is_taken_back_frees_the_old_card(card, other):
    sell(other, 0, "load", "50", "--id", f"for-{card.serial}")
    sell(other, 0, "refund", "--id", f"for-{card.serial}")
    sell(card, 0, "cash-out", "--yes")
    assert (audit()["on_cards"], cash(audit())) == (0, {})


@pytest.mark.parametrize("way", ["repeat_command", "refund_command"])
def test_a_load_that_is_cut_off_and_typed_again(card, way):
    cut_off(card, DESK_1, "load", "20", "--id", "A5")
    [settled] = sell(card, DESK_1, "load", "20", "--id", "A6")["settled"]
    books = audit(status=1)
    assert found(books) == [("loaded-again", card.serial, DESK_1)]
    assert (cash(books)[DESK_1], books["settled"][0]["id"]) == (2000, "A5")
    assert tool_json("journal", "totals", *at(DESK_1)[2:])["unfinished"] == 20
    as_printed(settled[way])
    assert cash(audit())[DESK_1] == balance(card) - 5000 == \
        (4000 if way == "repeat_command" else 2000)


def test_a_load_that_another_desk_has_since_made_is_not_called_lost(card):
    tear(card, "pull", "wallet", "load", "30", "--id", "T8", *at(DESK_1), "--serial", card.serial)
    sell(card, DESK_2, "load", "30", "--id", "T8")
    assert [each["outcome"] for each in audit()["settled"]] == ["made-later"]


def test_the_totals_of_a_till_and_a_desk_agree_with_the_audit(card):
    sell(card, 1, "pay", "4")
    cut_off(card, 1, "pay", "9")
    sell(card, 1, "balance")
    as_printed(audit()["refunds"][0]["command"])
    till, desk = (tool_json("journal", "totals", *at(each)[2:]) for each in (1, 0))
    assert (till["paid"], till["refunds_due"], till["owed_minor"]) == (13, 9, owed(audit())[1])
    assert (desk["loaded"], desk["without_cash"], desk["cash_minor"]) == (59, 9, cash(audit())[0])


def test_a_replaced_cards_balance_is_on_one_card_and_its_refund_follows_it(card, other):
    cut_off(card, 1, "pay", "3")
    sell(card, 2, "pay", "7")
    replace(card)
    books = audit()
    assert (books["loaded"], books["on_cards"], books["replacements_count"]) == (50, 40, 1)
    report = audit("--serial", card.serial)
    assert report["replaced_by"] == other.serial and "replace_command" not in report
    as_printed(books["refunds"][0]["command"])
    assert (audit()["loaded"], audit()["on_cards_minor"], balance(other)) == (50, 4300, 4300)
    put_back(card)
    assert sell(card, 1, "pay", "1", "--blocklist", "lost.csv", status=1)["error"]["code"] == \
        "blocked-card"


def test_an_empty_cards_refund_goes_to_its_replacement(card, other):
    cut_off(card, 1, "pay", "50")
    sell(card, 2, "balance")
    replace(card)
    assert (audit()["refunds"], audit()["loaded"], balance(other)) == ([], 50, 5000)


@pytest.mark.plain_build
def test_a_payment_just_before_the_move_is_not_blamed_for_a_later_one(card, other):
    def in_one_second(holder, till, *words):
        run(*FAKETIME, "-f", "@2030-01-01 12:00:00 x0.1", BUILD / "t104-tool", "wallet", *words,
            *at(till), "--serial", holder.serial)

    in_one_second(card, 1, "pay", "9")
    in_one_second(card, 0, "load", "5")
    in_one_second(other, 0, "load", "46", "--id", f"for-{card.serial}")
    in_one_second(card, 2, "pay", "1")
    assert found(audit(status=1)) == [("replaced-card", card.serial, 2)]


def test_a_replaced_card_that_still_pays(card, other):
    replace(card)
    put_back(card)
    sell(card, 1, "pay", "50")
    sell(other, 2, "pay", "50")
    books = audit(status=1)
    assert found(books) == [("replaced-card", card.serial, 1)]
    assert (books["loaded"], books["owed"], books["unexplained"]) == (50, 100, -50)


@pytest.mark.parametrize("fault", ["too much", "twice", "itself", "unknown card"])
def test_a_replacement_that_makes_money(card, other, fault):
    name = f"for-{'AB' * 8 if fault == 'unknown card' else card.serial}"
    if fault == "twice":
        sell(other, DESK_2, "load", "50", "--id", f"{name}-2")
    sell(card if fault == "itself" else other, DESK_1, "load", 60 if fault == "too much" else 50,
         "--id", name)
    [(code, _, _)] = found(audit(status=1))
    assert code == ("misused-id" if fault == "unknown card" else "moved-too-much")


@pytest.mark.parametrize("encoding, text", [("utf-16", "holder;serial\r\n"), ("utf-8", "serial"),
                                            ("utf-8-sig", "# lost\n0123456789ABCDEF")])
def test_a_card_is_blocked_in_any_list(card, encoding, text):
    path = Path("-the club's list.csv")
    path.write_bytes(text.encode(encoding))
    command = audit("--serial", card.serial, f"--blocklist={path}")["block_command"]
    for _ in range(2):
        as_printed(command)
    assert path.read_text(encoding).splitlines() == [*text.splitlines(), card.serial]
    assert sell(card, 1, "pay", "1", f"--blocklist={path}", status=1)["error"]["code"] == \
        "blocked-card"


@pytest.mark.parametrize("before", ["nothing", "run", "cut off", "not sent", "refused", "misused"])
def test_the_printed_refund_works_whatever_came_before(card, other, before):
    cut_off(card, 1, "pay", "3")
    sell(card, 2, "pay", "1")
    os.rename("0.db", "the desk's.db")
    desk = ("--keys", "0.keys", "--journal", "the desk's.db", "--serial", card.serial)
    [due] = audit()["refunds"]
    load = ("wallet", "load", "3", "--id", due["load_id"], *desk)
    if before == "run":
        as_printed(due["command"])
    elif before in ("cut off", "not sent"):
        tear(card, "pull-after" if before == "cut off" else "pull", *load)
    elif before == "refused":
        card.set(purse_ceiling=100)
        assert error_of(*load) == "over-ceiling"
        card.set(purse_ceiling=100000)
    elif before == "misused":
        tool("wallet", "pay", "1", *load[3:-1], other.serial, status=1)
    for refund in audit()["refunds"] * 2:
        as_printed(refund["command"])
    assert (audit()["refunds"], audit()["loaded"], balance(card)) == ([], 50, 4900)


def test_a_forgotten_journal_makes_no_balance_certain(card, other):
    sell(card, 1, "pay", "10")
    sell(card, 2, "pay", "25")
    sell(other, 0, "load", "5")
    sell(other, 2, "pay", "1")
    sell(other, 1, "pay", "1")
    report = audit("--serial", card.serial, journals=["0.db", "1.db"])
    assert (report["balance"], report["uncertain"], report["missing_journals"]) == (40, True, [2])
    assert "replace_command" not in report
    assert not audit("--serial", card.serial)["uncertain"]


def test_an_old_copy_makes_no_balance_certain(card, other):
    sell(other, 0, "load", "5")
    sell(other, 2, "pay", "1")
    shutil.copy("2.db", "old")
    sell(card, 2, "pay", "25")
    sell(other, 2, "pay", "1")
    sell(other, 1, "pay", "1")
    assert audit("--serial", card.serial, journals=["0.db", "1.db", "old"])["uncertain"]


@pytest.mark.plain_build
def test_what_a_revoked_till_takes_is_due_whatever_its_clock_says(card):
    sell(card, 1, "pay", "1")
    tool("issuer", "revoke", 1, "--keys", "0.keys")
    sell(card, 1, "pay", "2")
    run(*FAKETIME, "-f", "-1d", BUILD / "t104-tool", "wallet", "pay", "4", *at(1),
        "--serial", card.serial)
    books = audit(status=1)
    assert found(books) == [("after-revocation", card.serial, 1)] * 2
    assert (owed(books), books["refunds_due"]) == ({1: 100}, 6)
    for refund in books["refunds"]:
        as_printed(refund["command"])
    assert (audit(status=1)["refunds"], balance(card)) == ([], 4900)


def test_a_thiefs_refunds_count_only_against_what_the_thief_took(card):
    sell(card, 1, "pay", "10", "--id", "honest")
    tool("issuer", "revoke", 1, "--keys", "0.keys")
    sell(card, 1, "pay", "3", "--id", "stolen")
    for name in "honest", "stolen":
        sell(card, 1, "refund", "--id", name)
    books = audit(status=1)
    assert (owed(books), books["refunds_due"], books["unexplained"]) == ({1: 1000}, 0, -10)


def test_what_a_revoked_desk_loads_is_no_cash(card):
    tool("issuer", "revoke", "--desk", 1, "--keys", "0.keys")
    sell(card, DESK_1, "load", "9")
    books = audit(status=1)
    assert found(books) == [("after-revocation", card.serial, DESK_1)]
    assert (books["loaded"], books["unexplained"]) == (50, -9)


@pytest.mark.parametrize("same_card", [True, False])
def test_a_slip_that_two_desks_with_one_key_both_load(card, other, same_card):
    sell(card, 0, "load", "20", "--id", "slip")
    if same_card:
        fill_log(card)
    second = card if same_card else other
    shared = ("--keys", "0.keys", "--journal", "second.db", "--serial", second.serial)
    tool("wallet", "load", "20", "--id", "slip", *shared)
    assert [code for code, _, _ in found(audit(status=1))].count("loaded-twice") == 1
    tool("wallet", "refund", "--id", "slip", *shared)
    assert "loaded-twice" not in str(audit(status=None)["findings"])


def test_desks_with_their_own_keys_number_their_own_slips(card, other):
    sell(card, DESK_1, "load", "20", "--id", "1")
    sell(other, DESK_2, "load", "20", "--id", "1")
    assert audit()["loaded"] == 90


def test_a_sale_that_is_charged_or_refunded_twice(card):
    for name in "ABA":
        sell(card, 1, "pay", "3", "--id", name)
        query("1.db", "UPDATE entry SET id = NULL WHERE number = 1")
    assert found(audit(status=1)) == [("charged-twice", card.serial, 1)]
    sell(card, 1, "refund", "--id", "A")
    assert owed(audit()) == {1: 600}
    sell(card, 2, "pay", "9")
    sell(card, 2, "pay", "2", "--id", "C")
    sell(card, 2, "refund", "--id", "C")
    sell(card, 2, "pay", "1")
    shutil.copy("2.db", "before.db")
    query("2.db", "DELETE FROM entry WHERE kind = 'refund'")
    fill_log(card)
    sell(card, 2, "refund", "--id", "C")
    assert found(audit(status=1)) == [("refunded-twice", card.serial, 2)]


def test_a_short_list_names_each_till_and_kind(card):
    paths, _ = busy_day.write(Path("busy"), "0.keys", 3000, cards=20)
    query(paths[0], "DELETE FROM entry WHERE number = "
                    "(SELECT number FROM entry ORDER BY serial DESC, number LIMIT 1)")
    query(paths[1], "DELETE FROM entry WHERE number > 1")
    short, whole = (audit(*words, journals=paths, status=1) for words in ((), ("--all",)))
    assert len(short["findings"]) < len(whole["findings"]) == short["finding_count"]
    assert {(each["code"], each["till"]) for each in short["findings"]} == \
        {(each["code"], each["till"]) for each in whole["findings"]}
    assert any("(a load of 50.00)" in each["message"] for each in short["findings"])


@pytest.mark.parametrize("release", ["0.3", "0.4"])
def test_the_sample_statement_still_opens(isolated, release):
    old = SAMPLES / "0.2"
    books = tool_json("audit", old / "journal.db", "--keys", old / "issuer.keys",
                      "--after", SAMPLES / release / "statement.txt")
    assert [books[name] for name in ("period", "receipts", "brought_forward", "on_cards")] == \
        [2 if release == "0.3" else 3, 0, 53.5, 52.5]
    assert [(each["id"], each["amount"], each["load_id"][-4:]) for each in books["refunds"]] == \
        [("tea", 1, "-3-2")]


def test_the_sample_fingerprints_still_fit(isolated):
    old = SAMPLES / "0.2"
    books = tool_json("audit", old / "journal.db", "--keys", old / "issuer.keys",
                      "--after", SAMPLES / "0.4/first-statement.txt")
    assert (books["receipts"], books["owed"], books["on_cards"]) == (0, 0, 47.5)


def test_a_journal_of_the_last_release_gives_its_totals(isolated):
    old = SAMPLES / "0.2"
    books = tool_json("audit", old / "journal.db", "--keys", old / "issuer.keys")
    assert [books[name] for name in ("loaded", "owed", "on_cards", "refunds_due", "open_count")] \
        == [50, 2.5, 47.5, 0, 1]
