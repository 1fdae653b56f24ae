# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Cards and files that differ from our model in ways that the evidence allows."""

import os
from pathlib import Path

import pytest
from made_up_cap import FRAMEWORK, OTHER, PURSE, components, purse_cap, write_cap
from rig import BUILD, PIN, error_of, run, tool, tool_json
from scheme import at, issue, key_file, money
from test_applets import (CHANGES, DELETE, INITIALIZE, INSTALL, LOAD, blank, content, delete,
                          derived_keys, keys_of, lock)

ADMIN = {"T104_PIN": PIN}
SECURITY = "A0000000620102"
EVERYTHING = "lasting-channel,empty-access,gp-second-keys,gp-old-status,gp-short-blocks"


def checks():
    return {check["name"]: check for check in tool_json("doctor")["checks"]}


def refusal(*command):
    """The message and the hint, which must not advise a repeat."""
    error = tool_json(*command, status=1)["error"]
    assert "again" not in error["hint"], error
    return f"{error['message']} {error['hint']}"


def crowd(card):
    """Fills the first page of both lists."""
    card.set(*(f"manager-package-{i}=F1{i:030X} 1.0" for i in range(10)),
             *(f"manager-applet-{i}=F2{i:030X} F1{i:030X}" for i in range(10)))


@blank
@pytest.mark.parametrize("reading", [
    "lasting-channel", "empty-access", "guide,empty-access", "gp-second-keys", "gp-old-status",
    "gp-cut-list", "gp-short-blocks", "gp-load-6438", "gp-newer-api", EVERYTHING])
def test_one_tap_issuing_and_the_everyday_commands(card, reading, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    card.set(readings=reading)
    if reading == "gp-cut-list":
        crowd(card)
    cap, keys = write_cap("purse.cap", *PURSE, version=(2, 0), code=9000), ("--keys", key_file(0))
    tool("doctor")
    tool("provision", "--record", "box.csv", "--count", "1", "--install", cap, "--lock", "--load",
         "10", *at(0))
    assert keys_of(card) == derived_keys(card) and "second" not in card["readings"]
    assert tool_json("applets", "installed", *keys)["card_manager"]["locked"]
    assert not tool_json("applets", "install", cap, *keys)["changed"]
    assert tool_json("applets", "list")["containers"][0]["granted"]
    tool("timeout", "90", "--record", "box.csv")
    tool("wallet", "pay", "10", *at(1))
    assert money(card) == (0, 2) and tool_json("info")["timeout"] == 90
    assert tool_json(*delete(cap, *keys))["changed"] and card["purse"] is None
    assert not tool_json(*delete(cap, *keys))["changed"]
    assert (card["manager-failures"], card["tries"]) == ("0", "5")


@pytest.mark.sim("--factory", "--reading", "empty-access")
def test_an_empty_access_field_is_no_access(card, session):
    session.act("WALLET_REGISTER", "yes")
    assert session.read("container-0").endswith(" revoked")
    assert tool_json("applets", "list")["containers"][0]["granted"] is False
    assert "empty access field" in checks()["container"]["detail"]
    tool("wallet", "setup", env=ADMIN)
    tool("wallet", "load", "5")
    assert card["balance"] == "5" and "container" not in checks()


@blank
@pytest.mark.plain_build
def test_no_try_is_made_that_cannot_be_counted(card):
    Path("full").mkdir()
    full_disk = ("unshare", "--map-root-user", "--mount", "sh", "-c",
                 'mount -t tmpfs -o size=4k none full; cat /dev/zero >full/x 2>&-; exec "$@"', "sh")
    said = run(*full_disk, BUILD / "t104-tool", "applets", "installed", status=1,
               env={"XDG_STATE_HOME": Path("full").resolve()}).stderr
    assert "No space left" in said and "could not be counted" in said
    for nowhere in {"XDG_STATE_HOME": os.devnull}, {"XDG_STATE_HOME": None, "HOME": None}:
        assert error_of("applets", "installed", env=nowhere) == "file"
    assert card.commands(INITIALIZE) == []


@pytest.mark.sim("--reading", "gp-second-keys,gp-keeps-keys")
def test_a_card_that_keeps_a_second_set_is_not_called_locked(card):
    assert "2 sets of keys" in checks()["card manager"]["detail"]
    for _ in range(2):
        assert "the card is not locked" in refusal(*lock())
    listed = tool_json("applets", "installed", "--keys", key_file(0))
    assert keys_of(card) == derived_keys(card) and not listed["card_manager"]["locked"]


def test_a_card_that_release_0_3_locked_loses_its_second_set(card):
    tool(*lock())
    card.set(readings="gp-second-keys")
    assert tool_json(*lock())["changed"] and card["readings"] == ""


@pytest.mark.sim("--blank", "--reading", "gp-old-status")
def test_no_applet_is_made_from_another_builds_code(card):
    card.fault("refuse=6A84", match=INSTALL + "0C")
    tool("applets", "install", write_cap("old.cap", *OTHER, version=(1, 0)), status=1)
    tool("applets", "install", write_cap("new.cap", *OTHER, version=(1, 1)))
    assert card["manager-package-0"].split()[1] == "1.1" and content(card) == list(OTHER)


@blank
def test_nor_is_one_added_to_a_package_that_has_others(card):
    cap = write_cap("two.cap", *OTHER, OTHER[0] + "02")
    card.fault("refuse=6A84", match=INSTALL + "0C", at=2)
    tool("applets", "install", cap, status=1)
    card.commands()
    assert "only some of its applets" in refusal("applets", "install", cap)
    assert card.commands(CHANGES) == []
    tool(*delete(cap))
    tool("applets", "install", cap)
    assert len(content(card)) == 3


@pytest.mark.sim("--purse", "--reading", "gp-cut-list")
def test_a_list_that_is_cut_short_costs_no_money(card):
    issue(card)
    crowd(card)
    listed = tool_json("applets", "installed")
    assert listed["warnings"] == ["the card may have cut this list short"] and listed["packages"]
    assert not tool_json("applets", "install", purse_cap())["changed"]
    card.fault("refuse=6A82", match="00A4040007" + PURSE[1], times=100)
    tool(*delete(PURSE[0], "--force"), status=1)
    assert money(card) == (5000, 1)


@pytest.mark.sim("--blank", "--reading", "gp-cut-list")
def test_an_applet_beyond_the_end_of_the_list(card):
    crowd(card)
    cap = write_cap("other.cap", *OTHER)
    assert [tool_json("applets", "install", cap)["changed"] for _ in range(2)] == [True, False]
    assert set(OTHER) <= set(content(card))
    assert [tool_json(*delete(cap))["changed"] for _ in range(2)] == [True, False]
    assert not set(OTHER) & set(content(card))


@pytest.mark.sim("--blank", "--reading", "gp-short-blocks")
def test_short_blocks_whose_numbers_wrap(card):
    assert "128 bytes to a command" in checks()["card manager"]["detail"]
    tool("applets", "install", write_cap("big.cap", *OTHER, code=40000))
    blocks = card.commands(LOAD)
    assert blocks[256].startswith("84E8000080") and content(card) == list(OTHER)


@pytest.mark.sim("--blank", "--reading", "gp-load-6438")
def test_a_refused_load_names_the_imports(card):
    cap = write_cap("other.cap", *OTHER, imports=[(FRAMEWORK, 1, 5), ("F0AABBCCDD", 2, 1)])
    said = refusal("applets", "install", cap)
    assert "6438" in said and "F0AABBCCDD 2.1" in said and FRAMEWORK not in said


@pytest.mark.sim("--blank", "--reading", "gp-failing-install")
def test_an_applet_that_fails_as_it_is_made(card):
    cap = write_cap("other.cap", *OTHER)
    said = refusal("applets", "install", cap)
    assert "failed as it was made" in said and "applets delete" in said and "taken" not in said
    assert tool_json(*delete(cap))["changed"] and content(card) == []


@blank
def test_force_lets_the_card_decide_about_an_import(card):
    cap = write_cap("other.cap", *OTHER, imports=[(SECURITY, 1, 6)])
    assert "--force" in refusal("applets", "install", cap) and card.commands() == []
    assert "javacard.security 1.6" in refusal("applets", "install", cap, "--force")
    card.set(readings="gp-newer-api")
    tool("applets", "install", cap, "--force")
    assert content(card) == list(OTHER)
    assert tool_json(*delete(cap))["changed"]


@blank
def test_the_kits_samples_are_ordinary_packages(card):
    library, package = "A00000006203010C04", "A00000006203010C01"
    tool("applets", "install", write_cap("library.cap", library))
    cap = write_cap("sample.cap", package, package + "01", imports=[(library, 1, 0)])
    tool("applets", "install", cap)
    assert "Java Card" not in tool("applets", "installed").stdout
    tool(*delete(cap))
    assert content(card) == [library]


@blank
@pytest.mark.parametrize("tagged", [False, True])
def test_an_ijc_file(card, tagged):
    row = b"".join(components(*OTHER, code=300).values())
    tag = b"\xc4\x82" + len(row).to_bytes(2, "big") if tagged else b""
    Path("other.ijc").write_bytes(tag + row)
    tool("applets", "install", "other.ijc")
    assert content(card) == list(OTHER)
    tool(*delete("other.ijc"))
    Path("cut.ijc").write_bytes(row[:200])
    assert "Method component" in refusal("applets", "install", "cut.ijc")


@blank
@pytest.mark.parametrize("command, word", [(LOAD, "6700"), (INSTALL + "02", "6A80"),
                                           (INSTALL + "0C", "6A80"), ("84F2", "6D00")])
def test_no_other_refusal_advises_a_repeat(card, command, word):
    card.fault(f"refuse={word}", match=command)
    assert word in refusal("applets", "install", write_cap("other.cap", *OTHER))
    assert card.commands(DELETE) == []


def test_external_authenticate_has_no_le(card):
    tool("applets", "installed")
    assert [len(apdu) // 2 for apdu in card.commands("8482")] == [5 + 16]


@pytest.mark.sim("--blank", "--reading", "gp-second-keys")
@pytest.mark.parametrize("fault, command, times, said", [
    ("refuse=6A88", "84CA", 2, "is not locked"), ("refuse=6300", DELETE, 1, "only its new keys"),
    ("flip-command", DELETE, 1, "only its new keys"), ("flip-command", "84CA", 1, "list its keys")])
def test_a_mishap_at_the_second_set_is_not_called_locked(card, fault, command, times, said):
    card.fault(fault, match=command, times=times)
    assert said in tool_json(*lock(), status=None)["error"]["message"]
    assert card["readings"] == "gp-second-keys"
    tool(*lock())
    assert card["readings"] == ""


@blank
def test_6f00_may_be_the_readers_word(card):
    cap = write_cap("other.cap", *OTHER)
    card.fault("refuse=6F00", match=LOAD)
    assert "if the card moved" in refusal("applets", "install", cap)
    tool("applets", "install", cap)
    assert content(card) == list(OTHER)
