# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The seven points of docs/purse/protocol.md, through pcscd, t104-tool and the module."""

import sqlite3
import struct
from contextlib import closing

import pytest
import terminal
from cryptoki import CK, rv_of
from rig import PIN, error_of, pkcs11_tool, tool, tool_json
from scheme import (AID, BEGIN, COMMIT, DISPLAY, EVERY_TIME, ISSUER, LOG, RIVAL, SELECT, at,
                    cut_off, issue, key_file, money, recording, serial_of, session_at, states,
                    stranger)
from terminal import (BAD_STATE, BAD_TAG, CASH_OUT, DESK, LOAD, LOAD_REFUND, NOT_ALLOWED,
                      OK, PAYMENT, REFUND, Forged, Refused, pack_receipt, parse_receipt, sale_of,
                      status_word)

pytestmark = pytest.mark.sim("--purse")
UNTOUCHED = (5000, 1)


@pytest.fixture
def purse(card):
    return issue(card)


def begin_another_life(card):
    """One time in 32768 it draws the same life, and so it gets a second chance."""
    life = card["purse-life"]
    for _ in range(2):
        if card["purse-life"] == life:
            card.set("purse=0", "purse=1")
            issue(card)


def refusal(card, till, kind, amount, sale="sale"):
    """What the card says to a till that skips the driver's checks."""
    with stranger() as send, pytest.raises(Refused) as refused:
        ISSUER.till(till).move(send, serial_of(card), kind, amount, sale_of(sale))
    return refused.value.sw


def test_1_a_till_cannot_load(purse, module):
    assert error_of("wallet", "load", "5", *at(1)) == "not-issuer"
    assert error_of("wallet", "load", "5") == "needs-keys"
    assert rv_of(session_at(module, 1).act, "WALLET_LOAD", "5") == CK.R_T104_NOT_ISSUER
    assert purse.commands(COMMIT) == []
    for kind in (LOAD, CASH_OUT, LOAD_REFUND):
        assert refusal(purse, 1, kind, 500) == NOT_ALLOWED
    assert money(purse) == UNTOUCHED


def test_1_a_load_needs_the_issuers_tag(purse):
    with stranger() as send:
        session = ISSUER.till(0).begin(send, serial_of(purse))
        session.key = ISSUER.till(1).card_key(serial_of(purse))
        assert status_word(send(session.commit(LOAD, 500, sale_of("gift")))) == BAD_TAG
    assert money(purse) == UNTOUCHED


def test_1_a_till_without_a_journal_gives_back_only_its_own_last_payment(purse, module):
    for sale in ("2 first", "3 last"):
        session_at(module, 1).act("WALLET_PAY", sale)
    for till, sale in ((1, "first"), (2, "last"), (1, "never")):
        assert rv_of(session_at(module, till).act, "WALLET_REFUND", sale) == \
            CK.R_T104_NOT_REFUNDABLE
    assert money(purse) == (4500, 3)
    for _ in range(2):
        assert session_at(module, 1).act("WALLET_REFUND", "last") == "48.00"
    assert money(purse) == (4800, 4)


def test_1_a_till_gives_a_card_no_more_than_it_took_from_it(purse):
    tool("wallet", "pay", "2", "--id", "A", *at(1))
    tool("wallet", "pay", "9", "--id", "B", *at(2))
    assert refusal(purse, 1, REFUND, 201, "A") == NOT_ALLOWED
    tool("wallet", "refund", "--id", "A", *at(1))
    assert refusal(purse, 1, REFUND, 1, "another") == NOT_ALLOWED
    assert money(purse) == (4100, 4)


def test_1_a_till_with_an_edited_journal_does_no_better(purse):
    paid = tool_json("wallet", "pay", "2", "--id", "A", *at(1))["receipt"]
    tool("wallet", "pay", "1", *at(1))
    forged = pack_receipt(parse_receipt(bytes.fromhex(paid))._replace(amount=301))
    with closing(sqlite3.connect("till1.db")) as journal, journal:
        journal.execute("UPDATE entry SET amount = 301, receipt = ? WHERE id = 'A'", [forged])
    assert error_of("wallet", "refund", "--id", "A", *at(1)) == "over-takings"
    assert money(purse) == (4700, 3)


def test_1_a_desk_loads_until_another_brings_its_revocation(purse):
    tool("wallet", "load", "1", *at(DESK + 2))
    tool("issuer", "revoke", "--desk", "2", "--keys", key_file(0))
    tool("issuer", "desk", "1", "--keys", key_file(0), "--out", "desk.keys")
    tool("wallet", "load", "1", "--keys", "desk.keys")
    assert error_of("wallet", "load", "1", *at(DESK + 2)) == "till-revoked"
    assert refusal(purse, DESK + 2, CASH_OUT, 100) == NOT_ALLOWED
    assert money(purse) == (5200, 3)


def test_1_a_sealed_purse_takes_no_other_keys(purse):
    before = purse.stored()
    with stranger() as send:
        assert status_word(send(terminal.Desk().open())) == BAD_STATE
    assert purse.stored() == before


def test_1_a_revoked_till_is_shut_out_from_the_next_load(purse, module):
    tool("issuer", "revoke", "2", "--keys", key_file(0))
    tool("wallet", "pay", "1", "--id", "before", *at(2))
    tool("wallet", "load", "1", *at(0))
    assert purse["purse-revoked"] == "2"
    assert error_of("wallet", "pay", "1", *at(2)) == "till-revoked"
    assert error_of("wallet", "refund", "--id", "before", *at(2)) == "till-revoked"
    assert rv_of(session_at(module, 2).act, "DISPLAY", "1") == CK.R_T104_TILL_REVOKED
    assert refusal(purse, 2, PAYMENT, 100) == NOT_ALLOWED
    tool("wallet", "pay", "1", *at(1))
    assert money(purse) == (4900, 4)


def test_2_another_issuers_card_is_refused(card, module):
    issue(card, issuer=RIVAL)
    assert error_of("wallet", "pay", "1", *at(1)) == "foreign-card"
    assert rv_of(session_at(module, 1).act, "WALLET_PAY", "1") == CK.R_T104_FOREIGN_CARD
    card.set(purse_issuer=ISSUER.id.hex())
    assert error_of("wallet", "pay", "1", *at(1)) == "not-genuine"
    assert error_of("wallet", "balance", *at(1)) == "not-genuine"
    assert (card.commands(COMMIT), money(card)) == ([], UNTOUCHED)


def test_2_a_till_never_falls_back_on_the_vendors_wallet(simulate):
    card = simulate()
    card.set(balance=50)
    assert error_of("wallet", "pay", "1", *at(1)) == "no-purse"
    assert card["balance"] == "50"


def test_2_a_forged_receipt_is_no_payment(purse):
    # A full purse of version 1 refuses what the till expects to work.
    purse.set(purse_version=1, purse_life=0, purse_counter=0x7FFFFFFF)
    receipt = struct.pack(">BB8sIIII16s", PAYMENT, 1, sale_of("A"), 2, 250, 4750, 0, bytes(16))
    purse.fault(f"answer={(receipt + bytes(16)).hex()}9000", match=COMMIT)
    assert error_of("wallet", "pay", "2.50", "--id", "A", *at(1)) == "not-applied"
    assert (purse["faults"], money(purse)[0], states(1)) == ("1", 5000, ["not-moved"])


def test_2_a_forged_refusal_hides_no_payment(purse):
    purse.fault("status=6986", match=COMMIT)
    assert tool_json("wallet", "pay", "2.50", *at(1))["balance_minor"] == 4750
    assert (purse["faults"], money(purse)) == ("1", (4750, 2))


def test_2_the_balance_in_select_is_not_believed(purse):
    status = struct.pack(">BB8s4sBIIIB", 1, 1, serial_of(purse), ISSUER.id, 4, 99900, 0, 0, 1)
    purse.fault(f"answer={status.hex()}9000", match=SELECT, times=EVERY_TIME)
    assert tool_json("wallet", "balance")["balance_minor"] == 99900
    assert tool_json("wallet", "balance", *at(1))["balance_minor"] == 5000
    assert pkcs11_tool("-r", "-y", "data", "-a", "wallet-balance",
                       env={"T104_KEYS": key_file(1)}).stdout == "50.00"


@pytest.mark.parametrize("command, arguments, code", [
    (BEGIN, ("wallet", "balance"), "not-genuine"), (LOG, ("wallet", "log"), "not-genuine"),
    (DISPLAY, ("display", "42"), "bad-mac")], ids=["begin", "log", "display"])
def test_2_an_old_answer_is_not_believed(purse, command, arguments, code):
    tool(*arguments, "--keys", key_file(1))
    old = next(answer for apdu, answer in recording(purse) if apdu[:2].hex() == command)
    purse.fault(f"answer={old.hex()}", match=command, times=EVERY_TIME)
    assert tool_json(*arguments, "--keys", key_file(1), status=1)["error"]["code"] == code


def test_3_the_card_has_a_key_of_its_own_for_each_till(purse):
    state = purse.state()
    held = [state["purse-audit-key"], *(state[f"purse-key-{till}"] for till in ISSUER.numbers())]
    assert [bytes.fromhex(key) for key in held] == ISSUER.card_keys(serial_of(purse))
    assert len(set(held)) == 8


@pytest.mark.parametrize("claimed", [0, 2, DESK + 1])
def test_3_a_tills_key_is_useless_under_another_number(purse, claimed):
    keys = key_file(claimed, key=ISSUER.till(1).key)
    assert error_of("wallet", "pay", "1", "--keys", keys) == "not-genuine"
    with stranger() as send:
        session = ISSUER.till(claimed).begin(send, serial_of(purse))
        session.key = ISSUER.till(1).card_key(serial_of(purse))
        assert status_word(send(session.commit(PAYMENT, 100, sale_of("A")))) == BAD_TAG
    assert money(purse) == UNTOUCHED


def test_3_a_desks_key_makes_no_other_key(card):
    desk = key_file(DESK + 1)
    assert error_of("issuer", "till", "1", "--keys", desk, "--out", "new.keys") == "not-issuer"
    assert error_of("wallet", "setup", "--keys", desk, env={"T104_PIN": PIN}) == "not-issuer"
    assert card["purse-sealed"] == "0"
    issue(card)
    posing = terminal.Issuer(ISSUER.till(DESK + 1).key, ISSUER.tills, desks=ISSUER.desks)
    assert not set(posing.card_keys(serial_of(card))) & set(ISSUER.card_keys(serial_of(card)))
    for claimed in (0, 1, DESK + 2):
        keys = key_file(claimed, key=ISSUER.till(DESK + 1).key)
        assert error_of("wallet", "pay", "1", "--keys", keys) == "not-genuine"
    assert money(card) == UNTOUCHED


def test_3_a_tills_key_makes_no_card_for_another_till(purse):
    purse.set(purse_key_2=ISSUER.till(1).card_key(serial_of(purse)).hex())
    assert error_of("wallet", "pay", "1", *at(2)) == "not-genuine"
    assert money(purse) == UNTOUCHED


@pytest.mark.parametrize("borrowed", ["key", "serial"])
def test_3_one_cards_keys_are_useless_in_another(simulate, borrowed):
    """With both it would be the first card's clone, which only the audit can tell."""
    first = issue(simulate("--purse", "--cards", "2", "--readers", "1"))
    second = first.simulator.card(2)
    second.insert()
    issue(second).set({"key": f"purse-key-1={first['purse-key-1']}",
                       "serial": f"purse-serial={first.serial}"}[borrowed])
    assert error_of("wallet", "pay", "1", *at(1)) == "not-genuine"
    assert money(second) == UNTOUCHED


def test_4_a_sale_moves_once_even_for_a_till_that_forgot_it(purse, module):
    assert session_at(module, 1).act("WALLET_PAY", "2.50 A") == "47.50"
    tool("wallet", "pay", "1", *at(2))
    purse.commands()
    assert session_at(module, 1).act("WALLET_PAY", "2.50 A") == "47.50"
    assert tool_json("wallet", "pay", "2.50", "--id", "A", *at(1))["repeated"]
    assert rv_of(session_at(module, 1).act, "WALLET_PAY", "2.60 A") == CK.R_T104_ID_IN_USE
    assert purse.commands(COMMIT) == []
    with stranger() as send:
        assert ISSUER.till(1).move(send, serial_of(purse), PAYMENT, 250, sale_of("A")).counter == 2
    assert money(purse) == (4650, 3)


@pytest.mark.parametrize("others", [0, 1, 40])
@pytest.mark.parametrize("fault, state", [("pull", "not-moved"), ("pull-after", "done")])
def test_4_the_till_learns_the_outcome_whatever_others_did(purse, fault, state, others):
    cut_off(purse, fault, "wallet", "pay", "1", "--id", "A", *at(1))
    with stranger() as send:
        for number in range(others):
            ISSUER.till(2).move(send, serial_of(purse), PAYMENT, 100, sale_of("AB"[number % 2]))
    assert states(1) == ["open"]
    tool("journal", "settle", *at(1))
    assert states(1) == [state]
    assert money(purse)[0] == 5000 - 100 * (others + (state == "done"))


@pytest.mark.parametrize("fault, state", [("pull", "not-moved"), ("pull-after", "done")])
def test_4_a_cut_off_load_that_is_repeated_at_another_desk_lands_once(purse, fault, state):
    """A second 100 would also pass the ceiling, which is no reason to say that it did not land."""
    load = ("wallet", "load", "100", "--id", "slip")
    cut_off(purse, fault, *load, *at(DESK + 1))
    tool("wallet", "load", "1", *at(DESK + 2))
    assert tool_json(*load, *at(DESK + 2)).get("repeated", False) == (state == "done")
    tool("journal", "settle", *at(DESK + 1))
    assert states(DESK + 1) == [state]
    assert tool_json(*load, *at(DESK + 1))["repeated"]
    assert error_of("wallet", "load", "5", "--id", "slip", *at(0)) == "id-in-use"
    with stranger() as send:
        ISSUER.till(0).move(send, serial_of(purse), LOAD, 500, sale_of("slip"))
    assert money(purse) == (15100, 3)


def test_4_a_purse_in_another_life_does_not_say_not_paid(purse):
    cut_off(purse, "pull-after", "wallet", "pay", "1", *at(1))
    begin_another_life(purse)
    tool("journal", "settle", *at(1), status=None)
    assert states(1) == ["unknown"]


def test_4_a_command_that_was_held_back_is_dead(purse, module):
    session = session_at(module, 1)
    purse.fault("lose-command", match=COMMIT)
    assert rv_of(session.act, "WALLET_PAY", "2.50") == CK.R_DEVICE_ERROR
    begin, commit = map(bytes.fromhex, purse.commands((BEGIN, COMMIT))[:2])
    with stranger(select=False) as send:
        assert status_word(send(commit)) == BAD_TAG
        assert status_word(send(begin)) == OK
        assert status_word(send(commit)) == BAD_TAG
    assert money(purse) == UNTOUCHED


def test_4_an_altered_command_moves_nothing_and_ends_its_session(purse):
    with stranger() as send:
        commit = ISSUER.till(1).begin(send, serial_of(purse)).commit(PAYMENT, 250, sale_of("A"))
        assert status_word(send(commit[:17] + b"\x01" + commit[18:])) == BAD_TAG
        assert status_word(send(commit)) == BAD_STATE
    assert money(purse) == UNTOUCHED


def test_5_power_lost_before_the_screen_leaves_the_new_state(purse):
    cut_off(purse, "pull-before-screen", "wallet", "pay", "2.50", *at(1))
    assert (money(purse), purse["balance"]) == ((4750, 2), "50.00")
    tool("journal", "settle", *at(1))
    assert (states(1), purse["balance"], purse.screen()) == (["done"], "47.50", "balance 47.50")


@pytest.mark.parametrize("damage", ["screen-broken=1", "container-0=",
                                    f"container-0={AID} revoked"])
def test_5_a_failed_screen_fails_no_payment(purse, module, damage):
    purse.set(damage)
    assert tool_json("wallet", "pay", "2.50", *at(1))["balance_minor"] == 4750
    assert len(purse.commands(BEGIN)) == 1
    assert session_at(module, 1).read("wallet-balance") == "47.50"
    assert error_of("display", "42", "--keys", key_file(1)) == "not-shown"
    assert money(purse) == (4750, 2) and purse["balance"] != "47.50"


def test_6_receipts_are_the_cards_own_and_have_no_gaps(purse):
    given = [tool_json("wallet", *words, *at(till))["receipt"] for till, words in (
        (1, ("pay", "2.50", "--id", "A")), (2, ("pay", "1")), (1, ("refund", "--id", "A")))]
    assert error_of("wallet", "pay", "26", *at(1)) == "over-limit"
    assert refusal(purse, 1, PAYMENT, 2600) == NOT_ALLOWED
    given.append(tool_json("wallet", "load", "3", *at(0))["receipt"])
    logged = [entry["receipt"] for entry in tool_json("wallet", "log", *at(3))["entries"]]
    receipts = [parse_receipt(bytes.fromhex(receipt)) for receipt in logged]
    assert logged[1:] == given
    assert [(r.counter, r.kind, r.till, r.amount, r.balance) for r in receipts] == [
        (1, LOAD, 0, 5000, 5000), (2, PAYMENT, 1, 250, 4750), (3, PAYMENT, 2, 100, 4650),
        (4, REFUND, 1, 250, 4900), (5, LOAD, 0, 300, 5200)]
    for receipt in receipts:
        ISSUER.check_receipt(serial_of(purse), receipt)


def test_6_a_purse_that_is_issued_anew_numbers_its_receipts_apart(purse):
    receipts = [tool_json("wallet", "pay", "1", *at(1))["receipt"]]
    begin_another_life(purse)
    receipts.append(tool_json("wallet", "pay", "1", *at(1))["receipt"])
    old, new = (parse_receipt(bytes.fromhex(receipt)) for receipt in receipts)
    assert old.life != new.life and old.counter == new.counter == 2


def test_6_no_tills_key_makes_a_receipt(purse):
    receipt = bytes.fromhex(tool_json("wallet", "pay", "2.50", *at(1))["receipt"])
    for till in map(ISSUER.till, range(5)):
        for key in (till.card_key(serial_of(purse)), terminal.tag(till.key, 4, serial_of(purse))):
            with pytest.raises(Forged):
                terminal.untagged(receipt, key, 0x10)


def record_a_cards_life(card):
    tool("provision", "--record", "box.csv", "--count", "1", "--load", "50", *at(0))
    tool("wallet", "pay", "2.50", "--id", "A", *at(1))
    tool("wallet", "refund", "--id", "A", *at(1))
    tool("wallet", "pay", "1", *at(1))
    tool("wallet", "load", "1", *at(0))
    tool("display", "42", "--keys", key_file(1))
    return recording(card)


def of_the_purse(exchanges):
    return [apdu for apdu, _ in exchanges if apdu[0] == 0x80 or apdu.startswith(terminal.SELECT)]


def test_7_a_recording_holds_no_key(card):
    exchanges = record_a_cards_life(card)
    heard = b"".join(apdu + answer for apdu, answer in exchanges)
    keys = [ISSUER.master, *(ISSUER.till(till).key for till in range(5)),
            *ISSUER.card_keys(serial_of(card)), bytes.fromhex(card["purse-secret"])]
    assert terminal.PUT in [apdu[1] for apdu in of_the_purse(exchanges)]
    assert [key for key in keys if key[:8] in heard or key[-8:] in heard] == []


def test_7_a_replay_moves_nothing(card):
    commands = of_the_purse(record_a_cards_life(card))
    before = card.stored()
    with stranger() as send:
        answers = [(apdu[1], status_word(send(apdu))) for apdu in commands]
    assert [sw for ins, sw in answers if ins in (terminal.COMMIT, terminal.DISPLAY)] == \
        [BAD_TAG] * 6
    assert card.stored() == before


def test_7_nothing_from_an_earlier_life_moves_money(card):
    commands = of_the_purse(record_a_cards_life(card))
    card.set(pin=PIN)
    begin_another_life(card)
    tool("wallet", "pay", "5", *at(1))
    with stranger() as send:
        answers = [(apdu[1], status_word(send(apdu))) for apdu in commands]
    assert [sw for ins, sw in answers if ins == terminal.COMMIT] == [BAD_TAG] * 5
    assert money(card) == (4500, 2)


def test_7_a_replay_issues_no_purse(card):
    commands = of_the_purse(record_a_cards_life(card))
    card.set("purse=0", "purse=1")
    with stranger() as send:
        answers = [(apdu[1], status_word(send(apdu))) for apdu in commands]
    assert [sw for ins, sw in answers if ins in (terminal.PUT, terminal.SEAL)] == [BAD_TAG] * 2
    assert card["purse-sealed"] == "0"
