# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""A card whose battery keeps its channel and its login through a reset, and through a lift."""

import base64
import os
import shutil
import sys
from pathlib import Path

import pytest
from cryptoki import CK, check, rv_of
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from rig import (LOGIN, LOGS_IN, PIN, ROOT, error_of, opensc_send, pair, pkcs11_tool, start, tool,
                 tool_json, wait_until)
from scheme import at, issue, money

ADMIN = {"T104_PIN": PIN}
KEY_TRY, TRIES_MAX = "84B200", 32
lasting = pytest.mark.sim("--reading", "lasting-channel")
lasting_purse = pytest.mark.sim("--reading", "lasting-channel", "--purse")


@pytest.fixture(autouse=True)
def seen(isolated, monkeypatch, tmp_path):
    (tmp_path / "run").mkdir(mode=0o700)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path / "run"))
    return tmp_path / "run/t104-seen"


def add_other_keys(folder, count):
    """Makes these newer than any key that is there."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        key = ec.generate_private_key(ec.SECP256K1()).public_key()
        if folder.name == "paired":
            (folder / f"{number:016X}.pem").write_bytes(
                key.public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo))
        else:
            (folder / f"{number:016X}.key").write_bytes(
                key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint))


@lasting
def test_one_command_after_another(card):
    tool("info")
    tool("timeout", "90", env=ADMIN)
    tool("wallet", "load", "5")
    assert tool_json("wallet", "balance")["balance"] == 5
    pkcs11_tool("--login", "--pin", PIN, "--sign", "-m", "0x80104001", stdin="120")
    assert "00 78" in opensc_send("84B20500").stdout
    tool("pin", "change", env={**ADMIN, "T104_NEW_PIN": "97539753"})
    pair(card)
    tool("verify")
    assert [card[name] for name in ("tries", "timeout", "pin", "logged-in")] == \
        ["5", "120", "97539753", "0"]


@lasting
def test_finding_the_key_takes_one_key_agreement_for_the_whole_command(card, seen):
    tool("pin", "status")
    add_other_keys(seen, 3)
    card.commands()
    tool("timeout", "90", env=ADMIN)
    assert card["agreements"] == "2" and len(card.commands(KEY_TRY)) == 4


@lasting
def test_a_paired_key_serves_after_the_computer_has_restarted(card, seen):
    pair(card)
    shutil.rmtree(seen)
    tool("pin", "verify", env=ADMIN)


@lasting
def test_so_does_the_key_in_the_record(card, seen):
    tool("provision", "--record", "box.csv", "--count", "1")
    shutil.rmtree(seen)
    assert error_of("pin", "status") == "stale-channel"
    tool("pin", "verify", "--record", "box.csv")


@lasting
def test_a_key_that_was_only_seen_is_not_paired(card):
    tool("pin", "status")
    add_other_keys(Path("config/t104/paired"), 1)
    assert error_of("pin", "verify", env=ADMIN) == "not-paired" and card.commands(LOGIN) == []


@lasting
def test_with_no_key_that_fits_the_tries_are_bounded(card, seen):
    tool("pin", "status")
    shutil.rmtree(seen)
    error = tool_json("pin", "verify", env=ADMIN, status=1)["error"]
    assert "switch the card off and on" in error["message"] and card.commands(LOGIN) == []
    seen.mkdir(mode=0o700)
    add_other_keys(seen, 50)
    add_other_keys(Path("config/t104/paired"), 50)
    card.commands()
    assert error_of("pin", "verify", env=ADMIN) == "stale-channel"
    sent = card.commands("84")
    assert 0 < len(sent) <= TRIES_MAX and all(apdu.startswith(KEY_TRY) for apdu in sent)
    card.switch_off()
    card.insert()
    tool("pin", "status", "--wait=20")


@lasting
def test_a_card_that_claims_a_paired_key_without_holding_it_gets_no_pin(card):
    tool("pin", "status")
    add_other_keys(Path("config/t104/paired"), 1)
    (pem,) = Path("config/t104/paired").iterdir()
    paired = base64.b64decode("".join(pem.read_text().splitlines()[1:-1]))[-65:]
    card.set(public_key=paired.hex())
    tool("pin", "verify", env=ADMIN, status=1)
    assert card.commands(LOGIN) == []


@lasting_purse
def test_the_purse_says_which_key_to_try_first(card, seen, module):
    issue(card)
    add_other_keys(seen, 50)
    card.commands()
    tool("pin", "status")
    assert len(card.commands(KEY_TRY)) == 1
    add_other_keys(seen, 50)
    check(module.C_Initialize(None))
    assert module.open().read("pin-tries") == "5" and len(card.commands(KEY_TRY)) == 1


@lasting
def test_so_does_the_serial_that_a_person_gives(card, seen):
    tool("pin", "status")
    add_other_keys(seen, 50)
    tool("pin", "status", "--serial", card.serial)


def test_only_so_many_keys_are_kept(card, seen):
    seen.mkdir(mode=0o700)
    add_other_keys(seen, 300)
    tool("list")
    assert len(os.listdir(seen)) == 256 and (seen / f"{card.serial}.key").exists()


@pytest.mark.sim("--reading", "lasting-channel", "--cards", "3", "--readers", "1", "--purse")
def test_several_cards_take_turns_on_one_reader(card):
    cards = [card.simulator.card(number) for number in (1, 2, 3)]
    for command in (("provision", "--record", "box.csv", "--count", "1", "--load", "50", *at(0)),
                    ("timeout", "90", "--record", "box.csv"), ("wallet", "pay", "1", *at(1))):
        for each in cards:
            each.insert()
            tool(*command, "--wait=20", "--serial", each.serial)
            each.pull()
    assert [(each["timeout"], each["tries"], money(each)[0]) for each in cards] == \
        [("90", "5", 4900)] * 3


@lasting
def test_without_a_folder_a_process_remembers_for_itself(card, module, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", os.devnull)
    for _ in range(2):
        module.restart()
        assert module.open().read("timeout") == "300"
    assert error_of("timeout") == "stale-channel"


def lift_during_a_login(card):
    card.fault("pull-after", match="84820100")
    result = tool_json("pin", "verify", "--wait=0", env=ADMIN, status=3)
    assert "switch it off" in result["warnings"][0] and card["logged-in"] == "1"
    card.insert()


@lasting
def test_a_failed_logout_is_reported_before_the_card_has_shown_its_kind(card):
    card.fault("lose-command", match="84FE", times=9)
    result = tool_json("pin", "verify", env=ADMIN)
    assert "switch it off" in result["warnings"][-1] and card["logged-in"] == "1"


@lasting
def test_a_login_that_outlasted_a_lift_is_ended_at_the_next_tap(card):
    lift_during_a_login(card)
    tool("list", "--wait=20")
    assert card["logged-in"] == "0"


@lasting_purse
def test_also_by_a_till(card):
    issue(card)
    lift_during_a_login(card)
    tool("wallet", "pay", "1", "--wait=20", *at(1))
    assert card["logged-in"] == "0"
    card.commands()
    tool("wallet", "pay", "1", *at(1))
    assert len(card.commands()) == 3 and money(card)[0] == 4800


@lasting_purse
def test_a_till_ends_the_login_of_a_killed_program(card):
    issue(card)
    host = start(sys.executable, "-Bc", LOGS_IN, env={"PYTHONPATH": ROOT / "tests/system"})
    assert host.stdout.readline() == "logged in\n"
    host.kill()
    host.communicate()
    card.tap_again()
    assert card["logged-in"] == "1"
    tool("wallet", "pay", "1", "--wait=20", *at(1))
    assert card["logged-in"] == "0"


@lasting
def test_the_module_logs_such_a_card_out_too(card, p11, session):
    session.login()
    card.tap_again()
    wait_until(lambda: rv_of(session.state) != CK.R_OK)
    assert card["logged-in"] == "1"
    assert p11.open().state() == CK.S_RW_PUBLIC_SESSION and card["logged-in"] == "0"


@pytest.mark.parametrize("reading, words", [
    ("", "ends the channel"), ("guide", "ends the channel"), ("lasting-channel", "does not end")])
def test_doctor_says_what_a_reset_does(card, reading, words):
    card.set(readings=reading)
    for _ in range(2):
        (line,) = [each for each in tool_json("doctor")["checks"] if each["name"] == "reset"]
        assert line["detail"].startswith(words)
