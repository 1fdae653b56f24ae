# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Issuing and using the purse: amounts, costs, the module's side, and cards in odd states."""

import shutil
from pathlib import Path

import pytest
from cryptoki import CK, rv_of
from rig import (PIN, SAMPLES, WALLET_AID, error_of, pkcs11_tool, tool, tool_json,
                 write_opensc_conf)
from scheme import (AID, COMMIT, ISSUER, PUT, RIVAL, SEAL, at, cut_off, issue, key_file, money,
                    serial_of, session_at, states, stranger)
from terminal import PAYMENT, Issuer, parse_receipt, sale_of

pytestmark = pytest.mark.sim("--purse")
PROVISION = ("provision", "--record", "box.csv", "--count", "1", "--load", "50")
ADMIN = {"T104_PIN": PIN}


@pytest.fixture
def purse(card):
    return issue(card)


def cost(card, action):
    """APDUs, key agreements and redraws, from a fresh tap on."""
    card.tap_again()
    before = card.state()
    action()
    return [card.count(name) - int(before[name]) for name in ("apdus", "agreements", "redraws")]


def others_pay(card, till, times):
    with stranger() as send:
        for _ in range(times):
            ISSUER.till(till).move(send, serial_of(card), PAYMENT, 1)


def test_a_payment_takes_few_apdus_no_agreement_and_one_redraw(purse, module):
    assert cost(purse, lambda: tool("wallet", "pay", "2.50", *at(1))) == [3, 0, 1]
    assert cost(purse, lambda: tool("wallet", "pay", "2.50", "--id", "A", *at(1))) == [3, 0, 1]
    assert cost(purse, lambda: session_at(module, 1).act("WALLET_PAY", "2.50")) == [5, 0, 1]
    assert money(purse) == (4250, 4)


def test_a_payment_from_the_vendors_wallet_still_takes_eight(simulate):
    card = simulate()
    card.set(balance=10)
    assert cost(card, lambda: tool("wallet", "pay", "5"))[:2] == [8, 0]


def test_amounts_as_people_type_them(purse, module):
    session = session_at(module, 1)
    for typed, minor in (("2", 200), ("2.5", 250), ("2.50", 250), ("2,50", 250), ("0.07", 7),
                         ("1.1", 110), (" 0,29 ", 29)):
        result = tool_json("wallet", "pay", typed, *at(1))
        assert (result["amount"], result["amount_minor"]) == (minor / 100, minor)
        assert (result["balance"], result["balance_minor"]) == \
            (money(purse)[0] / 100, money(purse)[0])
        assert session.act("WALLET_PAY", typed) == purse["balance"]
        assert money(purse)[0] == result["balance_minor"] - minor


def test_other_amounts_are_refused_with_the_reason(purse, module):
    session = session_at(module, 1)
    reasons = {"two decimals at most": ("1,000", "1.000", "2.505", "1,000.00"),
               "from 0.01 to 999999.99": ("0", "0.00", "1000000", "2.", ".5", "2.5.0", "1e2", "+2",
                                          "2.-5", "2. 5", "42949673", "")}
    for reason, amounts in reasons.items():
        for typed in amounts:
            error = tool_json("wallet", "pay", typed, *at(1), status=2)["error"]
            assert error["code"] == "bad-amount" and reason in error["message"], typed
            assert rv_of(session.act, "WALLET_PAY", typed) == CK.R_DATA_INVALID, typed
    assert (purse.commands(COMMIT), money(purse)) == ([], (5000, 1))


def test_the_largest_purse(card):
    largest = Issuer(bytes(32), tills=127, ceiling=99999999, limit=99999999)
    issue(card, "999999.99", largest)
    assert '"balance": 999999.99,' in tool("wallet", "balance", "--json").stdout
    assert tool("wallet", "pay", "999999,98", *at(127, largest)).stdout == \
        "Paid 999999.98. Balance: 0.01\n"
    tool("wallet", "pay", "0.01", "--id", "A", *at(127, largest))
    tool("wallet", "load", "999999.99", *at(0, largest))
    assert error_of("wallet", "refund", "--id", "A", *at(127, largest)) == "over-ceiling"


def amounts_in(value):
    if isinstance(value, list):
        return [found for each in value for found in amounts_in(each)]
    if not isinstance(value, dict):
        return []
    return [(value[name], value[f"{name}_minor"]) for name in (
        "amount", "balance", "balance_before", "payment", "loaded") if name in value] + \
        amounts_in(list(value.values()))


@pytest.mark.parametrize("options, keys", [(("--purse",), True), ((), False)])
def test_each_amount_in_json_has_an_exact_twin(simulate, monkeypatch, options, keys):
    card = simulate(*options)
    if keys:
        issue(card, None)
        monkeypatch.setenv("T104_KEYS", str(key_file(0)))
    for words in (("wallet", "load", "9"), ("wallet", "pay", "1.15" if keys else "1", "--id", "A"),
                  ("wallet", "refund", "--id", "A"), ("wallet", "balance"), ("info",),
                  ("journal", "list"), *[("wallet", "log")] * keys):
        found = amounts_in(tool_json(*words))
        assert found and all(type(minor) is int and amount == minor / 100
                             for amount, minor in found), words


@pytest.mark.parametrize("till, action, amount, code, rv", [
    (1, "pay", "20.01", "insufficient-funds", "INSUFFICIENT_FUNDS"),
    (1, "pay", "25.01", "over-limit", "OVER_LIMIT"),
    (0, "load", "180.01", "over-ceiling", "OVER_CEILING"),
    (5, "pay", "1", "unknown-till", "FOREIGN_CARD")])
def test_refusals(card, module, till, action, amount, code, rv):
    issue(card, "20")
    assert error_of("wallet", action, amount, *at(till)) == code
    assert rv_of(session_at(module, till).act, f"WALLET_{action.upper()}", amount) == \
        getattr(CK, f"R_T104_{rv}")
    assert (card.commands(COMMIT), money(card)) == ([], (2000, 1))


def test_the_bounds_themselves_are_allowed(card, module):
    issue(card, "25")
    assert session_at(module, 1).act("WALLET_PAY", "25 A") == "0.00"
    assert session_at(module, 0).act("WALLET_LOAD", "200") == "200.00"
    assert session_at(module, 1).act("WALLET_REFUND", "A") == "225.00"


def test_the_modules_objects(purse, module):
    session = session_at(module, 1)
    assert session.read("wallet-receipt") == ""
    session.act("WALLET_PAY", "2.50 table 7")
    tool("wallet", "pay", "1", *at(2))
    assert [session.read(f"wallet-{name}") for name in ("balance", "payment", "loaded")] == \
        ["46.50", "1.00", "50.00"]
    assert [line.split()[1] for line in session.read("wallet-log").splitlines()] == \
        ["+50.00", "-2.50", "-1.00"]
    assert session.read("wallet-receipt") == purse["purse-last-1"]
    assert parse_receipt(bytes.fromhex(purse["purse-last-1"])).sale == sale_of("table 7")


def test_without_keys_the_purse_can_only_be_read(purse, p11):
    session = p11.open()
    assert session.read("wallet-balance") == "50.00" and "wallet-receipt" not in session.labels()
    for action in ("WALLET_PAY", "WALLET_LOAD", "WALLET_REFUND", "DISPLAY"):
        assert rv_of(session.act, action, "1") == CK.R_T104_NO_KEYS
    assert tool("wallet").stdout == "Balance: 50.00\nPayment: 0.00\nLoaded:  50.00\n"
    assert money(purse) == (5000, 1)


def test_the_purse_cannot_be_erased(purse, module):
    before = purse.stored()
    for command, action in (("reset", "WALLET_RESET"), ("clear-log", "WALLET_CLEAR_LOG")):
        assert error_of("wallet", command, "--yes", *at(0)) == "not-erasable"
        assert error_of("wallet", command, "--yes") == "not-erasable"
        assert rv_of(session_at(module, 0).act, action, "yes") == CK.R_FUNCTION_REJECTED
    assert purse.stored() == before


def test_a_purse_that_is_not_issued(card, module):
    assert error_of("wallet", "pay", "1", *at(1)) == "purse-not-issued"
    assert rv_of(session_at(module, 1).act, "WALLET_PAY", "1") == CK.R_T104_WALLET_NOT_SET_UP
    assert error_of("wallet", "setup", "--keys", key_file(1), env=ADMIN) == "not-issuer"
    assert error_of("wallet", "setup", env=ADMIN) == "needs-keys"
    assert error_of(*PROVISION, *at(1)) == "not-issuer"
    assert (card["purse-sealed"], card["container-0"], card["pin"]) == ("0", None, PIN)


def test_the_log_keeps_the_newest_32(purse):
    others_pay(purse, 1, 34)
    for keys in ((), at(2)):
        entries = tool_json("wallet", "log", *keys)["entries"]
        assert [entry["counter"] for entry in entries] == list(range(4, 36))


def test_display(purse, module):
    for till, digits in ((1, "00042"), (0, "1234567")):
        tool("display", digits, "--keys", key_file(till))
        assert purse.screen() == digits
    for till, digits in ((1, "123456"), (0, "12345678"), (1, "4a"), (1, "")):
        assert error_of("display", digits, "--keys", key_file(till), status=2) == "bad-digits"
        assert rv_of(session_at(module, till).act, "DISPLAY", digits) == CK.R_DATA_INVALID
    assert purse.screen() == "1234567"


def test_pkcs11_tool_pays_refunds_and_displays(purse):
    def sign(mechanism, text):
        Path("input").write_text(text + "\n")
        return pkcs11_tool("--sign", "-m", mechanism, "-i", "input",
                           env={"T104_KEYS": key_file(1), "T104_PIN": None}).stdout

    assert (sign("0x80104012", "2,50 A"), sign("0x80104016", "A")) == ("47.50", "50.00")
    assert (sign("0x80104021", "42"), purse.screen(), money(purse)) == ("ok", "42", (5000, 3))


def test_the_option_beats_the_variable_which_beats_the_setting(purse, tmp_path, monkeypatch,
                                                               module):
    def till_of(*options):
        return int(tool_json("wallet", "pay", "1", *options)["receipt"][2:4], 16)

    monkeypatch.setenv("OPENSC_CONF",
                       str(write_opensc_conf(tmp_path, f'purse_keys = "{key_file(1)}";')))
    module.restart()
    module.open().act("WALLET_PAY", "1")
    assert purse["purse-last-1"] is not None and till_of() == 1
    monkeypatch.setenv("T104_KEYS", str(key_file(2)))
    assert (till_of(), till_of("--keys", key_file(3))) == (2, 3)


def test_a_key_file_that_is_missing_never_means_the_vendors_wallet(simulate, module, monkeypatch):
    card = simulate()
    card.set(balance=10)
    monkeypatch.setenv("T104_KEYS", "gone.keys")
    module.restart()
    session = module.open()
    assert "gone.keys: No such file" in tool("wallet", "pay", "1", status=1).stderr
    assert rv_of(session.act, "WALLET_PAY", "1") == CK.R_T104_NO_KEYS
    assert rv_of(session.read, "wallet-balance") == CK.R_T104_NO_KEYS
    assert (session.read("timeout"), card["balance"]) == ("300", "10")


def test_with_both_wallets_the_vendors_must_leave_container_0_first(simulate):
    card = simulate()
    card.set("purse=1", balance=7)
    error = tool_json("wallet", "setup", "--keys", key_file(0), env=ADMIN, status=1)["error"]
    assert error["code"] == "not-container-0" and "applets cleanup" in error["hint"]
    assert (card["purse-sealed"], card["container-1"], card["hung"]) == ("0", None, "0")
    assert tool_json("wallet", "pay", "2")["balance"] == 5
    card.set(wallet_aid="")
    tool("applets", "cleanup", "--yes", env=ADMIN)
    assert money(issue(card)) == (5000, 1) and card["container-0"].startswith(f"{AID} granted")


def test_with_both_wallets_the_keys_choose(simulate):
    card = simulate("--reading", "guide")
    card.set("purse=1")
    issue(card)
    assert card["container-0"].startswith(WALLET_AID) and card["container-1"].startswith(AID)
    tool("wallet", "pay", "2.50", *at(1))
    tool("wallet", "reset", "--yes")
    assert tool_json("wallet", "load", "3")["balance"] == 3
    assert tool_json("wallet", *at(1))["balance_minor"] == money(card)[0] == 4750


@pytest.mark.parametrize("fault, command", [("pull-after", PUT), ("pull-after", SEAL),
                                            ("pull", COMMIT), ("pull-after", COMMIT)])
def test_a_half_issued_purse_is_finished_only_with_its_own_keys(card, fault, command):
    card.fault(fault, match=command)
    tool(*PROVISION, *at(0), status=4)
    card.insert()
    before = card.stored()
    for keys in (at(0, RIVAL), ("--wait=0",)):
        (result,) = tool_json(*PROVISION, *keys, status=1)["cards"]
        assert (result["error"]["code"], card.stored()) == ("other-keys", before)
    tool(*PROVISION, *at(0))
    assert (card["purse-issuer"], money(card)) == (ISSUER.id.hex().upper(), (5000, 1))


def test_before_the_seal_another_issuer_can_start_again(card):
    card.fault("pull-after", match=PUT)
    tool("wallet", "setup", "--keys", key_file(0), env=ADMIN, status=3)
    card.insert()
    issue(card, issuer=RIVAL)
    assert error_of("wallet", "setup", "--keys", key_file(0), env=ADMIN) == "foreign-card"
    tool("wallet", "pay", "1", *at(1, RIVAL))


def settle_till_1(*keys, **options):
    return tool("journal", "settle", "--journal", "till1.db", *keys, **options)


@pytest.mark.parametrize("asker", [1, 2], ids=["same-key", "other-till"])
@pytest.mark.parametrize("later", [0, 1, 2, 31])
@pytest.mark.parametrize("fault, state", [("pull", "not-moved"), ("pull-after", "done")])
def test_the_ring_settles_after_the_key_was_used_elsewhere(purse, fault, state, later, asker):
    cut_off(purse, fault, "wallet", "pay", "0.01", *at(1))
    others_pay(purse, 1, later)
    settle_till_1("--keys", key_file(asker))
    assert states(1) == [state]


def test_beyond_the_ring_only_the_tills_own_key_settles(purse):
    cut_off(purse, "pull-after", "wallet", "pay", "1", *at(1))
    others_pay(purse, 2, 32)
    for keys in ((), ("--keys", key_file(2)), ("--keys", key_file(1, RIVAL))):
        assert "other keys" in settle_till_1(*keys, status=4).stderr
        assert states(1) == ["open"]
    settle_till_1("--keys", key_file(1))
    assert states(1) == ["done"]


def test_beyond_the_ring_a_key_used_elsewhere_leaves_it_unknown(purse):
    cut_off(purse, "pull-after", "wallet", "pay", "1", "--id", "A", *at(1))
    others_pay(purse, 1, 32)
    assert error_of("wallet", "pay", "1", "--id", "A", *at(1), status=4) == "outcome-unknown"
    assert (states(1), money(purse)[1]) == (["unknown"], 34)


def test_a_purse_that_was_replaced_cannot_settle(purse):
    cut_off(purse, "pull-after", "wallet", "pay", "1", *at(1))
    purse.set("purse=0", "purse=1")
    issue(purse, None)
    settle_till_1("--keys", key_file(1), status=4)
    assert states(1) == ["unknown"]


@pytest.mark.parametrize("options", [("--t0",), ("--reading", "guide")], ids=["t0", "guide"])
def test_a_cards_life(simulate, options):
    card = simulate("--purse", *options)
    tool(*PROVISION, *at(0))
    cut_off(card, "pull-after", "wallet", "pay", "2.50", "--id", "A", *at(1))
    tool("wallet", "refund", "--id", "A", *at(1))
    tool("display", "42", "--keys", key_file(1))
    assert (card.screen(), money(card), states(1)) == ("42", (5000, 3), ["done", "done"])
    assert [entry["text"] for entry in tool_json("wallet", "log", *at(1))["entries"]] == \
        ["+50.00", "-2.50", "+2.50"]


def test_the_samples_still_open(simulate):
    for name in ("issued.card", "journal.db", "issuer.keys", "till.keys"):
        shutil.copy(SAMPLES / "0.2" / name, ".")
    card = simulate("--card", "issued.card")
    till = ("--keys", "till.keys", "--journal", "journal.db")
    assert tool_json("wallet", "pay", "2.50", "--id", "lunch", *till)["repeated"]
    assert tool_json("wallet", "refund", "--id", "tea", *till)["balance_minor"] == 4750
    entries = tool_json("journal", "list", "--journal", "journal.db")["entries"]
    assert [(e["kind"], e["till"], e["amount_minor"], e["state"]) for e in entries] == [
        ("load", None, 2500, "done"), ("pay", None, 500, "done"), ("load", 0, 5000, "done"),
        ("pay", 1, 250, "done"), ("pay", 1, 2600, "refused"), ("pay", 1, 120, "done"),
        ("refund", 1, 120, "done")]
    assert entries[3]["receipt"] == card["purse-log-2"]
    tool("wallet", "load", "1", "--keys", "issuer.keys")
    assert (money(card), card["purse-revoked"]) == ((4850, 5), "3")


def test_a_till_cannot_refund_its_own_sale_against_the_journal_of_another(purse):
    for till in 1, 2:
        tool("wallet", "pay", "2", "--id", "B1", *at(till))
    assert error_of("wallet", "refund", "--id", "B1", "--keys", key_file(2),
                    "--journal", "till1.db") == "not-refundable"
    assert tool_json("wallet", "refund", "--id", "B1", *at(1))["balance"] == 48
    assert money(purse) == (4800, 4)
