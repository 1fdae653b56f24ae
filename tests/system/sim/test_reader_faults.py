# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The untidy readers, as a bare PC/SC client sees them."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from pcsc_client import MUTE, PRESENT, T0, T1, Client, PcscError, from_another_process
from rig import BUILD, ROOT, WALLET_AID, run, wait_until

RECORDING = ROOT / "tests/vectors/manager-applet.txt"
SELECT = "00A40400064B4D31303400"
SELECT_WALLET = "00A404000E" + WALLET_AID
BALANCE = "00030300"


@pytest.fixture
def client(card):
    with Client() as client:
        yield client.connect()


def recorded(card, scenario):
    """Gives the card the recording's key, and returns the commands."""
    recording = RECORDING.read_text()
    lines = recording.split(f"scenario {scenario}\n")[1].split("\nscenario ")[0].splitlines()
    keys = dict(line.split() for line in lines if line.startswith("card-"))
    card.set(private_key=keys["card-private"], public_key=keys["card-public"])
    return [line[2:] for line in lines if line.startswith("> ")]


def test_readers_speak_t1_by_default(client):
    assert (client.protocol.value, client.status()) == (T1, (PRESENT, "3B80800101"))


@pytest.mark.sim("--delay", 200)
def test_a_delay_holds_each_apdu(client):
    began = time.monotonic()
    assert [client.send(SELECT) for _ in range(2)] == ["9000"] * 2
    assert time.monotonic() - began >= 0.4


@pytest.mark.sim("--cards", 4, "--delay", 1500)
def test_delayed_readers_do_not_wait_for_one_another(card):
    with ExitStack() as stack, ThreadPoolExecutor(4) as pool:
        senders = [stack.enter_context(from_another_process(index)) for index in range(4)]
        answers, ends = zip(*pool.map(lambda send: (send(SELECT), time.monotonic()), senders))
    # Readers that took turns would end at least one delay apart.
    assert answers == ("9000",) * 4 and max(ends) - min(ends) < 1.5


@pytest.mark.sim("--t0")
def test_t0_corrects_a_wrong_le(client):
    assert (client.protocol.value, client.status()) == (T0, (PRESENT, "3B00"))
    assert client.send(SELECT_WALLET) == "9000"
    assert [client.send(BALANCE + le) for le in ("", "00", "07", "09")] == ["6C08"] * 4
    assert client.send(BALANCE + "08") == "00" * 8 + "9000"


@pytest.mark.sim("--kind", "ton")
@pytest.mark.parametrize("card, status", [((), "9000"), (("--t0",), "6700")], indirect=["card"])
def test_t0_drops_the_le_of_a_command_with_data(client, status):
    """This applet answers only if Le is exact."""
    assert client.send("00A404000C" + b"112233445566".hex()) == "9000"
    assert client.send("B0C10000" + "01FF" + "01")[-4:] == status


def up_to_the_login(card, client):
    """Opens the recorded channel, and returns the login that comes next."""
    for command in recorded(card, "grant-unknown-aid"):
        if command.startswith("8482"):
            return command
        client.send(command)
    raise AssertionError("the recording has no login")


@pytest.mark.sim("--t0")
def test_t0_holds_data_behind_61xx(card, client):
    assert client.send(up_to_the_login(card, client)) == "6120"
    assert client.send("00C0000021") == "6C20"
    first, rest = client.send("00C0000008"), client.send("00C0000018")
    assert (first[16:], rest[48:]) == ("6118", "9000")
    assert f"< {first[:16]}{rest}" in RECORDING.read_text().upper()
    assert client.send("00C0000018") == "6E00" and card["pin-checks"] == "1"


@pytest.mark.sim("--t0")
@pytest.mark.parametrize("reading", ["", "mac-on-errors"])
def test_t0_gives_an_error_after_its_data(card, client, reading):
    card.set(readings=reading, pin=card["pin"][:-1] + "0")
    answer = client.send(up_to_the_login(card, client))
    if reading:
        assert answer == "6120"
        answer = client.send("00C0000020")[64:]
    assert len(answer) == 4 and answer[:2] not in ("61", "90") and card["tries"] == "4"


@pytest.mark.sim("--t0")
@pytest.mark.parametrize("between", [lambda client: client.send(SELECT), Client.reset])
def test_t0_drops_held_data(card, client, between):
    assert client.send(up_to_the_login(card, client)) == "6120"
    between(client)
    assert len(client.send("00C0000020")) == 4


@pytest.mark.sim("--t0")
def test_a_fault_can_strike_get_response(card, client):
    login = up_to_the_login(card, client)
    card.commands()
    card.fault("empty-command", at=2)
    assert [client.send(login), client.send("00C0000020")] == ["6120", ""]
    assert client.send("00C0000020")[64:] == "9000"
    assert card.commands() == [login.upper(), "00C0000020", "00C0000020"]


@pytest.mark.parametrize("kind, checks", [("empty", "1"), ("empty-command", "0")])
def test_an_empty_answer(card, client, kind, checks):
    card.fault(kind, match="8482")
    assert client.send(up_to_the_login(card, client)) == ""
    assert card["pin-checks"] == checks and client.send(SELECT) == "9000"


@pytest.mark.sim("--sam", "--cards", 2, "--readers", 1)
def test_a_sam_slot_reports_a_mute_card(card, client):
    assert client.readers() == ["Virtual reader 1 00 00", "Virtual SAM slot 01 00"]
    began = time.monotonic()
    assert client.status(1) == (PRESENT | MUTE, "")
    assert time.monotonic() - began >= 0.4
    with Client() as other, pytest.raises(PcscError, match="8010006[67]"):
        other.connect(1)
    assert "SAM slot" in run(BUILD / "t104-sim", "insert", "--reader", 2, status=2).stderr
    card.simulator.card(2).insert()
    assert card["present"] == "0" and client.connect().send(SELECT) == "9000"


def assert_mute(client):
    with pytest.raises(PcscError, match="Transmit"):
        client.send(SELECT)


def test_a_card_switched_on_again_is_mute_until_a_reset(card, client):
    client.send(up_to_the_login(card, client))
    assert card["logged-in"] == "1"
    card.switch_off()
    assert_mute(client)
    assert client.status()[0] == PRESENT and card["logged-in"] == "0"
    card.switch_on()
    assert_mute(client)
    assert (card["switched-off"], card["mute"]) == ("0", "1")
    client.reset()
    assert client.send(SELECT) == "9000" and card["mute"] == "0"


def test_no_reset_wakes_a_card_that_is_off_but_insert_does(card, client):
    card.switch_off()
    with pytest.raises(PcscError, match="Reconnect"):
        client.reset()
    assert client.status() == (PRESENT | MUTE, "")
    card.insert()
    assert client.connect().send(SELECT) == "9000"


def test_pcscd_cycles_the_power_of_a_card_that_nobody_holds(card, client):
    card.switch_off()
    card.switch_on()
    client.disconnect()
    wait_until(lambda: "# powered down" in card.do("trace").split("# switched on")[1])
    assert client.connect().send(SELECT) == "9000"


@pytest.mark.sim("--readers", 2)
def test_one_reader_replaces_another(card):
    control = card.simulator.control
    control("unplug", "--reader", 2)
    with Client() as client:
        assert client.readers() == ["Virtual reader 1 00 00"]
    control("unplug", "--reader", 1)
    card.do("insert", "--reader", 2)
    control("plug", "--reader", 2)
    with Client() as client:
        assert client.readers() == ["Virtual reader 2 00 00"]
        assert client.connect().send(SELECT) == "9000"
