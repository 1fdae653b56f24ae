# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The purse as t104-sim offers it: on the card, in its file, and under faults."""

import shutil
from pathlib import Path

import pytest
import terminal
from pcsc_client import Client, PcscError, from_another_process, in_bytes
from rig import BUILD, PIN, SAMPLES, WALLET_AID, run, tool
from terminal import LOAD, PAYMENT, REFUND, Issuer, Refused

SIM = BUILD / "t104-sim"
AID = terminal.AID.hex().upper()
SERIAL = bytes.fromhex("0123456789ABCDEF")
ISSUER = Issuer(bytes(range(32)), tills=3)
DESK, TILL = ISSUER.till(0), ISSUER.till(1)
with_purse = pytest.mark.sim("--purse")


@pytest.fixture
def tap(simulate):
    """Connects anew, selects the purse, and gives the function that sends to it."""
    clients = []

    def connect():
        if not clients:
            clients.append(Client().__enter__())
        send = in_bytes(clients[0].connect().send)
        terminal.select(send)
        return send

    yield connect
    for client in clients:
        client.__exit__()


def admin(*arguments):
    return tool(*arguments, env={"T104_PIN": PIN})


def set_up(tap):
    assert terminal.register(tap())
    admin("applets", "grant", AID)
    send = tap()
    ISSUER.issue(send, SERIAL)
    DESK.move(send, SERIAL, LOAD, 5000, revoked=[2, 3])
    return send


def slots(card):
    return card["balance"], card["payment"], card["loaded"]


@with_purse
def test_a_new_purse_is_neither_issued_nor_registered(card, tap):
    assert tap()(terminal.SELECT) == b"\x02" + bytes(30) + b"\x90\x00"
    assert (card["purse-sealed"], card["wallet-aid"], card["container-0"]) == ("0", "", None)


@with_purse
@pytest.mark.both_cards
def test_a_payment_is_mirrored_with_one_redraw(card, tap):
    send = set_up(tap)
    redraws = card.count("redraws")
    ISSUER.check_receipt(SERIAL, TILL.move(tap(), SERIAL, PAYMENT, 250))
    assert (slots(card), card.screen()) == (("47.50", "2.50", "50.00"), "balance 47.50")
    assert card.count("redraws") == redraws + 1
    assert [card[f"purse-{name}"] for name in ("sealed", "balance", "counter", "revoked")] == \
        ["1", "4750", "2", "2,3"]
    assert TILL.show(send, SERIAL, "42") and card.screen() == "42"


@with_purse
def test_without_the_grant_only_the_mirror_is_missing(card, tap):
    set_up(tap)
    admin("applets", "revoke", AID)
    send = tap()
    assert TILL.move(send, SERIAL, PAYMENT, 250).balance == 4750
    assert (terminal.select(send).mirrored, card["balance"]) == (0, "50.00")
    assert TILL.show(send, SERIAL, "42")


@with_purse
def test_a_broken_screen_fails_no_payment(card, tap):
    send = set_up(tap)
    card.set(screen_broken=1)
    assert TILL.move(send, SERIAL, PAYMENT, 250).balance == 4750
    assert not TILL.show(send, SERIAL, "42") and not terminal.select(send).mirrored
    assert (card["screen-broken"], card.screen()) == ("1", "balance 50.00")
    card.set(screen_broken=0)
    assert terminal.select(send).mirrored and card.screen() == "balance 47.50"


@with_purse
@pytest.mark.parametrize("fault, balance, shown", [("pull", 5000, "50.00"),
                                                   ("pull-before-screen", 4750, "50.00"),
                                                   ("pull-after", 4750, "47.50")])
def test_a_card_pulled_during_a_payment(card, tap, fault, balance, shown):
    send = set_up(tap)
    session = TILL.begin(send, SERIAL)
    payment = session.commit(PAYMENT, 250, b"one sale")
    card.fault(fault)
    with pytest.raises(PcscError):
        send(payment)
    assert (card["present"], card.count("purse-balance"), card["balance"]) == ("0", balance, shown)
    card.insert()
    send = tap()
    assert card.screen() == f"balance {balance / 100:.2f}"
    assert terminal.status_word(send(payment)) == terminal.BAD_STATE


@with_purse
def test_setting_the_balance_writes_no_receipt(card, tap):
    send = set_up(tap)
    card.set(purse_balance=99999999, purse_revoked=1, purse_mirrored=0)
    assert terminal.select(send).balance == 99999999 and card.screen() == "balance 999999.99"
    session = TILL.begin(send, SERIAL)
    assert (session.revoked, session.newest.counter, session.newest.balance) == (1, 1, 5000)
    assert card["purse-revoked"] == "1"


@with_purse
def test_the_counter_stops_at_its_end(card, tap):
    send = set_up(tap)
    card.set(purse_counter=0xFFFD)
    last = TILL.move(send, SERIAL, PAYMENT, 1, b"one sale")
    assert last.counter == 0xFFFE and TILL.move(send, SERIAL, PAYMENT, 1, b"one sale") == last
    with pytest.raises(Refused, match="6986"):
        TILL.move(send, SERIAL, PAYMENT, 1)


def test_the_purse_comes_and_goes_beside_the_vendors_wallet(card, tap):
    assert "has no purse" in run(SIM, "set", "purse-balance=1", status=2).stderr
    card.set(purse=1)
    assert terminal.register(tap())
    admin("applets", "cleanup", "--yes")
    assert card["container-0"].startswith(WALLET_AID) and card["container-1"].startswith(AID)
    card.set(purse=0)
    with pytest.raises(Refused):
        tap()
    assert card["purse-balance"] is None and card["container-1"].startswith(AID)
    admin("applets", "cleanup", "--yes")
    assert card["container-1"] is None


@with_purse
def test_a_new_purse_replaces_the_container_of_an_old_one(card, tap):
    set_up(tap)
    old = card["container-0"]
    assert terminal.register(tap()) and card["container-0"] == old
    card.set("purse=0", "purse=1")
    assert terminal.register(tap()) and card["container-0"].startswith(f"{AID} revoked")


@with_purse
@pytest.mark.parametrize("line", ["purse=2", "purse-balance=100000000", "purse-balance=2.50",
                                  "purse-revoked=0", "purse-revoked=256", "purse-version=0",
                                  "purse-key-1=00", "purse-log-32=" + "01" * 42, "screen-broken=2"])
def test_bad_values_change_nothing(card, line):
    before = card.stored()
    assert line.split("=")[0] in run(SIM, "set", line, status=2).stderr and card.stored() == before


def test_a_copy_of_the_file_holds_the_whole_purse(simulate, tap):
    """The largest purse, with a receipt for every till."""
    issuer = Issuer(tills=127)
    card = simulate("--purse", "--card", "first.card")
    send = tap()
    issuer.issue(send, SERIAL)
    issuer.till(0).move(send, SERIAL, LOAD, 5000)
    for number in range(1, 128):
        issuer.till(number).move(send, SERIAL, PAYMENT, 1, b"one sale")
    shutil.copy("first.card", "clone.card")
    state = run(SIM, "run", "--card", "clone.card", "--", "t104-sim", "state").stdout
    assert state.split("\nend\n")[0] == card.do("state").split("\nend\n")[0]
    assert state.count("purse-last-") == 128 and state.count("purse-log-") == 32


def test_the_stored_sample_still_works(simulate, tap):
    card = simulate("--card", shutil.copy(SAMPLES / "0.2/purse.card", "."))
    send = tap()
    assert [receipt.balance for receipt in TILL.receipts(send, SERIAL)] == [4750, 5000]
    ISSUER.check_receipt(SERIAL, TILL.move(send, SERIAL, REFUND, 250, terminal.sale_of("coffee")))
    assert card.screen() == "balance 50.00" and ISSUER.till(2).begin(send, SERIAL).revoked


def test_the_stored_sample_stays_version_1(simulate, tap):
    card = simulate("--card", shutil.copy(SAMPLES / "0.2/purse.card", "."))
    send = tap()
    assert (terminal.select(send).version, card["purse-version"]) == (1, "1")
    for kind, amount, status in ((REFUND, 249, "6986"), (terminal.CASH_OUT, 1, "6A80")):
        with pytest.raises(Refused, match=status):
            TILL.move(send, SERIAL, kind, amount, terminal.sale_of("coffee"))
    assert send(terminal.apdu(terminal.REDRAW)).hex() == "6d00"


def test_the_sample_of_version_2_still_works(simulate, tap):
    card = simulate("--card", shutil.copy(SAMPLES / "0.3/purse.card", "."))
    send = tap()
    seen = ISSUER.till(terminal.DESK + 2).begin(send, SERIAL, terminal.sale_of("slip"))
    assert (seen.revoked, seen.life, seen.desk_receipt.till) == (1, 0x8001, terminal.DESK + 1)
    TILL.move(send, SERIAL, REFUND, 250, terminal.sale_of("coffee"))
    assert (card.screen(), card["purse-takings-1"]) == ("balance 49.00", "100")


def test_a_file_that_lacks_part_of_its_purse_is_refused():
    text = (SAMPLES / "0.2/purse.card").read_text()
    Path("my.card").write_text(text.replace("purse-counter=2\n", ""))
    refusal = run(SIM, "run", "--card", "my.card", "--", "true", status=1).stderr
    assert "purse-counter is missing" in refusal


@pytest.mark.sim("--purse", "--cards", 200, "--readers", 5)
def test_two_hundred_cards_share_five_readers(card):
    last = card.simulator.card(200)
    last.do("insert", "--reader", 5)
    with from_another_process(4) as send_hex:
        send = in_bytes(send_hex)
        terminal.select(send)
        ISSUER.issue(send, SERIAL)
    assert (last["purse-sealed"], card.simulator.card(5)["purse-sealed"]) == ("1", "0")
