# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""What the vendor's published applet does and its guide does not say."""

import pytest
from cryptoki import CK, rv_of
from rig import (LOGIN, ORPHAN, PIN, PUBLISHED, WALLET_AID, error_of, opensc_send, pkcs11_tool,
                 raw_login, run, tool, tool_json, write_opensc_conf)

ADMIN = {"T104_PIN": PIN}
ACCESS = "84D20000"


def set_timeout(seconds, **options):
    return pkcs11_tool("--login", "--pin", PIN, "--sign", "-m", "0x80104001", stdin=str(seconds),
                       **options)


def raw_access(data):
    return f"{ACCESS}{len(data) // 2:02X}{data}"


def grant_of(aid):
    return f"0A{len(aid) // 2:02X}{aid}0B0131"


def test_twenty_commands_beside_a_program_that_stays_logged_in(card, session):
    commands = [lambda: tool("info"), lambda: tool("wallet", "load", "3"),
                lambda: tool("pin", "verify", env=ADMIN), lambda: tool("wallet", "pay", "1"),
                lambda: opensc_send("84B20500"), lambda: set_timeout(700), lambda: tool("doctor"),
                lambda: pkcs11_tool("-O"), lambda: tool("wallet", "setup", env=ADMIN),
                lambda: opensc_send(raw_login(PIN), "84D20200020258")]
    session.login()
    for turn, command in enumerate(commands * 2):
        command()
        assert session.act("SET_TIMEOUT", 100 + turn) == card["timeout"] == str(100 + turn)
        if turn % 3 == 0:
            assert session.read("wallet-balance") == card["balance"]
    session.logout()
    assert [card[name] for name in ("balance", "tries", "logged-in")] == ["4", "5", "0"]


def test_an_open_channel_costs_one_reset_and_three_apdus(card, session):
    """The session keeps pcscd from powering the card down in between."""
    costs = []
    for seconds in (600, 700):
        before = card.state()
        set_timeout(seconds)
        costs.append([card.count(name) - int(before[name])
                      for name in ("apdus", "agreements", "resets")])
    assert costs == [[9, 1, 0], [12, 1, 1]] and card["timeout"] == "700"


def test_no_reset_without_need(card, session):
    resets = card["resets"]
    tool("wallet", "load", "5")
    session.login()
    assert card.serial in session.read("card-info")
    session.act("WALLET_PAY", 1)
    assert session.act("SET_TIMEOUT", 77) == "77"
    session.logout()
    assert card.serial in session.read("card-info")
    assert session.labels() and card.serial == session.act("OPEN_CHANNEL")
    assert card["resets"] == resets
    tool("timeout")
    resets = card["resets"]
    assert session.act("WALLET_PAY", 1) == "3" and card["resets"] == resets


def test_doctor_is_not_misled_by_one_lost_mac(card):
    card.fault("strip-mac", match="84FE")
    assert tool_json("doctor")["readings"]["firmware"] == "published"


def test_a_power_glitch_while_connecting_is_no_other_card(card):
    card.fault("reset", match="88B2")
    assert tool_json("wallet", "load", "5")["balance"] == card.count("balance") == 5


@pytest.mark.sim("--reading", "guide")
def test_the_guides_card_is_never_reset(card, session):
    resets = card["resets"]
    tool("info")
    tool("wallet", "load", "5")
    assert card["resets"] == resets


def test_when_no_reset_helps(card):
    card.fault("refuse=6E00", match="88B2", times=100)
    error = tool_json("info", status=1)["error"]
    assert error["code"] == "stale-channel" and "switch the card off and on" in error["message"]
    assert len(card.commands("88B2")) == 3 and card["agreements"] == "0"


@pytest.mark.sim("--kind", "ton")
def test_an_applet_that_accepts_any_select_is_no_t104(card):
    tool("status", program="ton-tool")
    card.fault("status=9000", match="00A4", times=100)
    card.commands()
    assert "another kind" in tool("pin", "verify", env=ADMIN, status=3).stderr
    assert card.commands("84") == []


def test_a_9000_to_select_is_no_wallet(card, session):
    card.set(wallet_aid="A00000077701")
    card.fault("status=9000", match="00A404000E", times=100)
    assert rv_of(session.act, "WALLET_REGISTER", "yes") != CK.R_OK
    assert rv_of(session.act, "WALLET_CLEAR_LOG", "yes") != CK.R_OK
    assert card.commands(("00FF", "00030F")) == []


@pytest.mark.parametrize("reading", PUBLISHED)
def test_a_status_under_the_mac_needs_no_second_question(simulate, module, reading):
    card = simulate("--reading", reading)
    module.restart()
    session = module.open()
    session.read("timeout")
    card.commands()
    assert rv_of(session.login, "000000") == CK.R_PIN_INCORRECT
    assert len(card.commands()) == (2 if reading == "mac-on-errors" else 3)
    assert module.token_info().flags & CK.F_USER_PIN_COUNT_LOW
    session.set_pin(PIN, "654321")
    assert [apdu[:8] for apdu in card.commands()] == \
        ["84B20401", "84820100", "84D20101", "84FE0000"]
    assert [card[name] for name in ("pin", "tries", "logged-in")] == ["654321", "5", "0"]


def test_a_login_without_its_mac_is_not_believed_and_not_left(card, session):
    card.fault("strip-mac", match="84820100")
    assert rv_of(session.login) == CK.R_DEVICE_ERROR
    assert (len(card.commands(LOGIN)), card["logged-in"]) == (1, "0")


@pytest.mark.parametrize("times", [1, 100])
def test_a_logout_that_was_held_back_still_ends_the_login(card, times):
    card.fault("refuse=9000", match="84FE", times=times)
    tool("pin", "verify", env=ADMIN)
    assert card["logged-in"] == "0"


def test_a_missed_logout_before_the_wallet_stays_owed(card, session):
    session.login()
    card.fault("refuse=9000", match="84FE")
    session.act("WALLET_LOAD", 1)
    session.logout()
    assert card["logged-in"] == "0"


def test_no_grant_beyond_container_0(card, session):
    card.set(f"container-4={ORPHAN} revoked")
    error = tool_json("applets", "grant", ORPHAN, env=ADMIN, status=1)["error"]
    assert error["code"] == "not-container-0" and "hangs" in error["message"]
    assert "To free container 0" in error["hint"]
    assert rv_of(session.login().act, "GRANT", ORPHAN) == CK.R_FUNCTION_REJECTED
    card.set(f"container-4={ORPHAN} granted")
    assert rv_of(session.act, "REVOKE", ORPHAN) == CK.R_FUNCTION_REJECTED
    assert session.act("GRANT", ORPHAN) == "granted"
    assert card.commands(ACCESS) == [] and card["hung"] == "0"


@pytest.mark.parametrize("login", [[], [raw_login(PIN)]])
@pytest.mark.parametrize("data", [grant_of(ORPHAN), grant_of("A000000099"), "0B0131",
                                  grant_of(WALLET_AID) + grant_of(ORPHAN), grant_of(ORPHAN)[:-2]])
def test_no_raw_grant_beyond_container_0(card, login, data):
    card.set(f"container-4={ORPHAN} revoked")
    assert opensc_send(*login, raw_access(data), status=None).returncode != 0
    assert card.commands(ACCESS) == [] and card["logged-in"] == "0"


@pytest.mark.both_cards
def test_a_raw_grant_goes_out_only_for_a_registered_aid(card):
    card.set(f"container-0={WALLET_AID} revoked")
    opensc_send(raw_login(PIN), raw_access(grant_of("A000000099")), status=None,
                env={"T104_ANY_CONTAINER": "1"})
    assert card.commands(ACCESS) == []
    opensc_send(raw_login(PIN), raw_access(grant_of(WALLET_AID)))
    assert card["container-0"].startswith(f"{WALLET_AID} granted")


@pytest.mark.parametrize("by_file", [False, True])
def test_any_container_lifts_the_rule(card, tmp_path, by_file):
    card.set(f"container-4={ORPHAN} revoked")
    env = ({"OPENSC_CONF": write_opensc_conf(tmp_path, "any_container = true;")} if by_file
           else {"T104_ANY_CONTAINER": "1"})
    tool("applets", "grant", ORPHAN, env={**ADMIN, **env}, status=3)
    assert card["hung"] == "1"


@pytest.mark.sim("--factory")
def test_set_up_does_not_strand_the_wallet_in_another_container(card):
    card.set(f"container-0={ORPHAN} revoked")
    assert error_of("wallet", "setup", env=ADMIN) == "not-container-0"
    assert card["container-1"] is None
    tool("applets", "cleanup", "--yes", env=ADMIN)
    tool("wallet", "setup", env=ADMIN)
    assert card["container-0"].startswith(f"{WALLET_AID} granted")


def test_anyone_can_set_the_timeout(card):
    """docs/security.md warns of this."""
    run("opensc-tool", "-s", "84D2020002FFFF")
    assert (card["timeout"], card["pin-checks"]) == ("0", "0")
