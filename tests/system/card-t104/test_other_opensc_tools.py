# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""pkcs15-tool and opensc-explorer, and raw APDUs for another applet."""

from pathlib import Path

import pytest
from rig import LOGIN, PIN, WALLET_AID, opensc_send, pair, raw_login, run, tool

pytestmark = pytest.mark.both_cards

SELECT_OURS, SELECT_MANAGER = "00A40400064B4D31303400", "00A4040000"
GET_STATUS = "84F280020A4F000011223344556677"
INITIALIZE, AUTHENTICATE = "8050000008" + "11" * 8 + "00", "8482010010" + "41" * 16


def pkcs15_tool(*arguments, **options):
    return run("pkcs15-tool", *arguments, **options)


def explore(*lines, **options):
    Path("script").write_text("\n".join(lines) + "\n")
    result = run("opensc-explorer", "script", status=None, **options)
    return result.stdout + result.stderr


def by_pkcs15_verify(pin, **options):
    return pkcs15_tool("--verify-pin", "--pin", pin, status=None, **options)


def by_pkcs15_change(pin, **options):
    return pkcs15_tool("--change-pin", "--pin", pin, "--new-pin", PIN, status=None, **options)


def by_explorer_verify(pin, **options):
    return explore(f'verify CHV1 "{pin}"', **options)


def by_explorer_apdu(pin, **options):
    return explore(f"apdu {raw_login(pin)}", **options)


every_way = pytest.mark.parametrize(
    "send_pin", [by_pkcs15_verify, by_pkcs15_change, by_explorer_verify, by_explorer_apdu])


def test_pkcs15_tool_shows_the_card(card, session):
    card.set(tries=3, timeout=600)
    dump = pkcs15_tool("-D").stdout
    assert card.serial in dump and "Tries left     : 3" in dump and "[hardware-key]" in dump
    assert pkcs15_tool("--read-public-key", "01").stdout == tool("pubkey").stdout
    for label in "card-info", "timeout":
        pkcs15_tool("--read-data-object", label, "-o", label)
        assert Path(label).read_text() == session.read(label)
    assert card.commands(LOGIN) == []


def test_pkcs15_tool_changes_the_pin(card):
    pkcs15_tool("--change-pin", "--pin", PIN, "--new-pin", "abcdefgh", status=2)
    assert card.commands(LOGIN) == []
    pkcs15_tool("--change-pin", "--pin", PIN, "--new-pin", "24681357")
    assert [card[name] for name in ("pin", "tries", "logged-in")] == ["24681357", "5", "0"]
    assert b"24681357".hex() not in card.do("trace")


@every_way
def test_the_pin_is_enveloped_and_the_login_ended(card, send_pin):
    card.set(tries=4)
    send_pin(PIN)
    assert (card["tries"], card["logged-in"]) == ("5", "0")
    assert PIN.encode().hex() not in card.do("trace")


@every_way
def test_a_wrong_pin_costs_one_try_and_a_short_one_none(card, send_pin, tmp_path):
    for pin in "000000", "000000", "123":
        send_pin(pin, env={"XDG_RUNTIME_DIR": tmp_path})
    assert (card["tries"], card["pin-checks"]) == ("4", "1")


@every_way
def test_the_last_try_is_kept(card, send_pin):
    card.set(tries=1)
    send_pin(PIN)
    assert card["pin-checks"] == "0"
    send_pin(PIN, env={"T104_ALLOW_LAST_TRY": "1"})
    assert card["tries"] == "5"


@every_way
def test_only_a_paired_card_gets_the_pin(card, send_pin):
    send_pin(PIN, env={"T104_PAIRING": "required"})
    assert card["pin-checks"] == "0"
    pair(card)
    send_pin(PIN, env={"T104_PAIRING": "required"})
    assert card["pin-checks"] != "0"


def test_a_signing_applet_keeps_its_own_driver_in_pkcs15_tool(card):
    """The card answers as IsoApplet does."""
    card.fault("answer=0006009000", match="00A404000CF276A288BCFBA69D34F31001", times=100)
    by_pkcs15_verify("000000")
    assert card.commands((SELECT_OURS, *LOGIN)) == []
    assert card.serial in pkcs15_tool("-D", env={"OPENSC_DRIVER": "t104"}).stdout


def test_openscs_own_module_stays_out(card):
    assert "THETAKey" not in run("pkcs11-tool", "-L", status=None).stdout
    assert card.commands(SELECT_OURS) == []


def test_another_applets_pin_is_not_sent_to_ours(card):
    assert "Not supported" in explore(f"apdu 00A404000E{WALLET_AID}", 'verify CHV1 "000000"')
    assert card["pin-checks"] == "0"


def sent_after_select(card):
    sent = card.commands()
    return sent[sent.index(SELECT_MANAGER) + 1:]


def test_class_84_goes_unchanged_to_the_applet_that_was_chosen(card):
    opensc_send(SELECT_MANAGER, GET_STATUS, INITIALIZE, AUTHENTICATE)
    assert sent_after_select(card) == [GET_STATUS, INITIALIZE, AUTHENTICATE]
    assert card["pin-checks"] == "0"


def test_our_own_instructions_still_go_to_our_applet(card):
    opensc_send(SELECT_MANAGER, INITIALIZE, GET_STATUS, raw_login(PIN), "84D20200020258",
                GET_STATUS)
    sent = sent_after_select(card)
    assert sent[-2][:8] == "00A40400" and sent[-2] != SELECT_OURS and sent[-1] == GET_STATUS
    assert (card["timeout"], card["logged-in"]) == ("600", "0") and raw_login(PIN) not in sent


@pytest.mark.parametrize("before", [(), (SELECT_MANAGER, SELECT_OURS)])
def test_with_our_applet_selected_nothing_goes_in_the_clear(card, before):
    opensc_send(*before, INITIALIZE, raw_login(PIN), GET_STATUS)
    assert not {raw_login(PIN), GET_STATUS} & set(card.commands()) and card["pin-checks"] == "1"


def test_a_key_is_not_sent_as_the_pin(card):
    explore('verify KEY1 "87654321"', 'verify AUT3 "76543210"')
    assert (card["tries"], card["pin-checks"]) == ("5", "0")
