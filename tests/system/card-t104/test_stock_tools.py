# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""OpenSC's own opensc-tool and pkcs11-tool, unmodified, through pcscd."""

import re

import pytest
from rig import (BUILD, LOGIN, ORPHAN, PIN, READINGS, WALLET_AID, opensc_send, pkcs11_tool,
                 raw_login, run, write_opensc_conf)

pytestmark = pytest.mark.both_cards

OK = "SW1=0x90, SW2=0x00"


def sign(mechanism, text, *options, **more):
    return pkcs11_tool("--sign", "-m", mechanism, *options, stdin=text, **more)


def read(label):
    return pkcs11_tool("--read-object", "--type", "data", "--label", label).stdout


@pytest.mark.parametrize("reading", READINGS)
def test_opensc_tool(simulate, reading):
    card = simulate("--reading", reading)
    assert run("opensc-tool", "-n").stdout == "THETAKey T104\n"
    assert run("opensc-tool", "--serial").stdout.replace(" ", "").startswith(card.serial)
    assert card["agreements"] == "0"
    assert f"{OK}):\n01 2C" in opensc_send("84B20500").stdout
    refused_then_read = opensc_send("84B2020001FF", "84B20500").stdout
    assert ("SW1=0x6F" if card.published else "SW1=0x67") in refused_then_read
    assert "01 2C" in refused_then_read


@pytest.mark.parametrize("reading",
                         [r for r in READINGS if r != "uncounted-bare,bad-mac-ends-channel"])
def test_raw_login_and_write(simulate, reading):
    card = simulate("--reading", reading)
    login = raw_login(PIN, "00" if "guide-form" in reading else "01")
    assert opensc_send(login, "84D20200020258").stdout.count(OK) == 2
    state = card.state()
    assert [state[name] for name in ("timeout", "tries", "pin-checks", "logged-in")] == \
        ["600", "5", "1", "0"]


@pytest.mark.parametrize("reading", READINGS)
def test_pkcs11_tool(simulate, reading):
    card = simulate("--reading", reading)
    card.set(f"container-4={ORPHAN} revoked")
    login = ("--login", "--pin", PIN)
    listing = pkcs11_tool("-L").stdout
    assert "THETAKey T104" in listing and card.serial in listing and "login required" not in listing
    objects = "".join(pkcs11_tool("-O").stdout.split())  # OpenSC 0.27 wraps the key's line
    assert card["public-key"].lower() in objects and "container-4" in objects
    assert pkcs11_tool("-M").stdout.count("mechtype-0x801040") == 16
    assert sign("0x80104005", "").stdout == card.serial
    assert sign("0x80104001", "600\n", *login).stdout == read("timeout") == card["timeout"] == "600"
    assert sign("0x80104003", WALLET_AID, *login).stdout == "revoked"
    assert read("container-0") == f"{WALLET_AID} revoked" and "revoked" in card["container-0"]
    assert sign("0x80104002", WALLET_AID, *login).stdout == "granted"
    assert sign("0x80104004", "yes", *login).stdout == "1" and card["container-4"] is None
    assert "CKR_PIN_INCORRECT" in pkcs11_tool("--login", "--pin", "000000", "-O", status=1).stderr
    assert read("pin-tries") == card["tries"] == "4"
    pkcs11_tool("--change-pin", "--pin", PIN, "--new-pin", "24681357")
    state = card.state()
    assert [state[name] for name in ("pin", "tries", "logged-in")] == ["24681357", "5", "0"]
    assert "granted" in state["container-0"]


@pytest.mark.parametrize("reading", ["", "uncounted-bare", "uncounted-bare,bad-mac-6982"])
def test_either_counter_rule_needs_one_pin_and_one_channel(simulate, reading):
    card = simulate("--reading", reading)
    sign("0x80104001", "600", "--login", "--pin", PIN)
    assert (len(card.commands(LOGIN)), card["agreements"]) == (1, "1")


@pytest.mark.plain_build  # pkcs11-tool 0.23 itself uses freed memory here
def test_the_hardware_key_reads_as_der(card):
    der = pkcs11_tool("--read-object", "--type", "pubkey", "--id", "01", stdin=b"").stdout
    assert der.hex().upper().endswith(card["public-key"])
    assert b"secp256k1" in run("openssl", "pkey", "-pubin", "-inform", "der", "-text",
                               stdin=der).stdout


def test_a_failed_action_prints_its_own_code_and_acts_once(card):
    assert "0x80104102" in sign("0x80104012", "5", status=1).stderr
    assert len(card.commands("000302")) == 1
    assert "CKR_USER_NOT_LOGGED_IN" in sign("0x80104001", "600", status=1).stderr
    card.fault("pull-after", match="000301")
    assert "0x80104101" in sign("0x80104011", "5", status=1).stderr
    assert (card["balance"], card["timeout"]) == ("5", "300")


def test_the_self_test_changes_nothing(card):
    card.set(f"container-4={ORPHAN} revoked", balance=40)
    before = card.stored()
    assert "No errors" in pkcs11_tool("--test", "--login", "--pin", PIN).stdout
    assert card.stored() == before


@pytest.mark.parametrize("command, published, guide", [
    (lambda: opensc_send("84B20500"), 4, 4),
    (lambda: pkcs11_tool("-L"), 4, 4),
    (lambda: sign("0x80104001", "600", "--login", "--pin", PIN), 9, 11)])
def test_cost_of_a_tap(card, command, published, guide):
    apdus = published if card.published else guide
    command()
    assert (card.count("apdus"), card.count("agreements")) == (apdus, 1)


def test_other_classes_pass_through(card):
    select = f"00A404000E{WALLET_AID}"
    output = opensc_send(raw_login(PIN), select, "0003040000", "84D2020002003C").stdout
    assert output.count(OK) == 4 and card["timeout"] == "60"
    assert card.commands("00")[1:3] == [select, "0003040000"]


def test_long_raw_data_goes_in_chunks_until_one_fails(card):
    opensc_send("84FE0000FA" + "00" * 250)
    assert [len(apdu) // 2 - 6 for apdu in card.commands("84FE")] == [240, 96]
    assert "SW1=0x6F, SW2=0xA1" in opensc_send("840E0000FA" + "00" * 250).stdout
    assert len(card.commands("840E")) == 1
    for header in ("84820100", "84D20101"):
        opensc_send(header + "FA" + "31" * 250, status=None)
        assert card.commands(header) == []


def test_the_rules_hold_for_a_raw_login(card):
    assert "Invalid PIN length" in opensc_send(raw_login("123"), status=None).stderr
    twice = opensc_send(raw_login("000000"), raw_login("000000"), status=None)
    assert "SW1=0x69, SW2=0x82" in twice.stdout and "PIN code or key incorrect" in twice.stderr
    assert (card["tries"], card["pin-checks"]) == ("4", "1")
    card.set(tries=1)
    assert "Not allowed" in opensc_send(raw_login(PIN), status=None).stderr
    assert card["pin-checks"] == "1"
    opensc_send(raw_login(PIN), env={"T104_ALLOW_LAST_TRY": "1"})
    assert card["tries"] == "5"


def test_a_raw_pin_change_drops_the_kept_pin(card):
    change = "84D2010106" + b"654321".hex()
    opensc_send(raw_login(PIN), change, f"00A404000E{WALLET_AID}", "84D2020002003C", status=None)
    assert [card[name] for name in ("pin", "tries", "timeout")] == ["654321", "5", "300"]


@pytest.mark.parametrize("fault, match, message", [
    ("flip", "88B2", "may be corrupted"),
    ("cut", "88B2", "Unknown data received"),
    ("answer=010005FF51409000", "88B2", "Unknown data received"),
    ("flip", "84B2", "Invalid checksum"),
    ("bad-padding", "84B2", "Wrong padding"),
    ("status=9000", "84B2", "Unknown data received")])
def test_bad_answers_give_a_clean_error(card, fault, match, message):
    card.fault(fault, match=match, times=100)
    result = opensc_send("84B20500", status=None)
    assert result.returncode > 0 and message.lower() in result.stderr.lower()
    assert "Received" not in result.stdout
    result = pkcs11_tool("--login", "--pin", PIN, "-O", status=1)
    assert "No slot with a token" in result.stderr or "CKR_DEVICE_ERROR" in result.stderr
    assert card.commands(LOGIN) == []


@pytest.mark.sim("--kind", "foreign")
def test_a_foreign_card_gets_one_select(card):
    """A card of another kind gets one SELECT from us, and its own driver still binds."""
    select = ["00A40400064B4D31303400"]
    assert "(empty)" in pkcs11_tool("-L").stdout
    assert card.commands() == select
    run("opensc-tool", "-c", "t104", "-n", status=None)
    assert card.commands() == select
    with_ours = run("opensc-tool", "-n").stdout, card.commands()
    without = run("opensc-tool", "-n", env={"OPENSC_CONF": "/dev/null"}).stdout, card.commands()
    assert with_ours == (without[0], select + without[1])


@pytest.mark.parametrize("answer", ["6E00", "6D00", "6A86", "6982", "6700", "6A82", "9000"])
def test_an_applet_that_takes_any_select_is_left_to_its_own_driver(card, answer):
    """The card says 9000 to our SELECT, and this to each of our commands."""
    card.fault(f"refuse={answer}", match="88", times=1000)
    run("opensc-tool", "--atr")
    resets = card["resets"]
    assert "(empty)" in pkcs11_tool("-L").stdout
    assert [apdu[:4] for apdu in card.commands("8")] == ["88B2", "8888"]
    with_ours = run("opensc-tool", "-n", status=None).stdout
    assert with_ours == run("opensc-tool", "-n", env={"OPENSC_CONF": "/dev/null"}).stdout != ""
    assert card["resets"] == resets


def test_the_pin_is_in_no_apdu_and_no_log(card):
    debug = {"OPENSC_DEBUG": "9"}
    logs = [pkcs11_tool("--change-pin", "--pin", PIN, "--new-pin", "97531864", env=debug).stderr,
            run("opensc-tool", "-s", raw_login("97531864"), env=debug).stderr]
    assert all("Outgoing APDU" in log for log in logs) and card["pin-checks"] == "3"
    for text in [*logs, card.do("trace")]:
        for pin in (PIN, "97531864"):
            assert pin not in text and pin.encode().hex() not in text.replace(" ", "")


def test_naming_the_driver_keeps_the_pin_in_after_an_upgrade_of_opensc(card, tmp_path):
    login = ("opensc-tool", "-c", "t104", "-s", raw_login(PIN))
    assert OK in run(*login).stdout
    version = re.search(b'OPENSC_BUILT_FOR "(.*)"', (BUILD / "t104-config.h").read_bytes())[1]
    stale = tmp_path / "card-t104.so"
    stale.write_bytes((BUILD / stale.name).read_bytes().replace(version, b"9" + version[1:]))
    conf = write_opensc_conf(tmp_path, "")
    conf.write_text(conf.read_text().replace(str(BUILD), str(tmp_path)))
    card.commands()
    assert "'t104' not found" in run(*login, env={"OPENSC_CONF": conf}, status=1).stderr
    assert card.commands() == []
    opensc_send(raw_login(PIN), env={"OPENSC_CONF": conf})
    assert raw_login(PIN) in card.commands(), "without -c, OpenSC sends the PIN in the clear"


@pytest.mark.plain_build
def test_an_opensc_without_secure_messaging_is_sent_no_pin(card, tmp_path):
    run("cc", "-shared", "-fPIC", "-xc", "-", "-o", "no-sm.so",
        stdin="int sc_sm_stop(void *card) { return -1408; }")
    without = ("env", f"LD_PRELOAD={tmp_path}/no-sm.so")
    for command in ("info", "doctor"):
        result = run(*without, BUILD / "t104-tool", command, status=1)
        assert "no secure messaging" in result.stderr
    assert "CKR_GENERAL_ERROR" in \
        run(*without, "pkcs11-tool", "--module", BUILD / "t104-pkcs11.so", "-L", status=1).stderr
    login = (*without, "opensc-tool", "-v", "-s", raw_login(PIN))
    assert "no secure messaging" in run(*login, "-c", "t104", status=1).stderr
    assert card.commands() == []
    assert "no secure messaging" in run(*login, status=1).stderr
    assert [apdu[:4] for apdu in card.commands()] == ["00A4"]


def test_opensc_card_operations(card):
    run(BUILD / "tests/programs/operations")
    assert [card[name] for name in ("pin", "tries", "logged-in")] == ["87654321", "5", "0"]
    assert b"87654321".hex() not in card.do("trace")


def test_the_wallet_aid_is_a_setting(simulate, tmp_path):
    card = simulate("--factory")
    card.set(wallet_aid="A00000077701")
    assert "0x80104107" in sign("0x80104015", "yes", status=1).stderr
    env = {"OPENSC_CONF": write_opensc_conf(tmp_path, 'wallet_aid = "a0:00:00:07:77:01";')}
    assert sign("0x80104015", "yes", env=env).stdout == "ok"
    assert card["container-0"].startswith("A00000077701 revoked")
    write_opensc_conf(tmp_path, "wallet_aid = A0;")
    assert "CKR_GENERAL_ERROR" in sign("0x80104015", "yes", env=env, status=1).stderr
