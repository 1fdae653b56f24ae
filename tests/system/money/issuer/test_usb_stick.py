# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Each file that the tools create or replace, on a file system as poor as a USB stick's."""

import json
import os
from pathlib import Path

import pytest
from rig import BUILD, SAMPLES, run, tool, tool_json

KEYS = ("--keys", "issuer.keys")
ISSUE = ("provision", "--record", "box.csv", "--count", "1", "--wait=0")

pytestmark = pytest.mark.plain_build


def on_stick(*arguments, program="t104-tool", **options):
    return json.loads(run("env", f"LD_PRELOAD={BUILD}/tests/support/.libs/fat.so", BUILD / program,
                          *arguments, "--json", **options).stdout)


def is_warned(result, name):
    return any(f"{name} cannot be made private" in text for text in result.get("warnings", []))


@pytest.mark.sim("--factory", "--purse")
def test_keys_made_there_issue_a_card_and_take_its_money(card):
    assert is_warned(on_stick("issuer", "init", "issuer.keys"), "issuer.keys")
    assert is_warned(on_stick("issuer", "till", 1, *KEYS, "--out", "till.keys"), "till.keys")
    assert on_stick("issuer", "revoke", 2, *KEYS)["revoked"] == [2]
    on_stick(*ISSUE, *KEYS, "--load", 10, "--journal", "desk.db")
    on_stick("wallet", "pay", 3, "--keys", "till.keys", "--journal", "till.db")
    assert card.screen() == "balance 7.00"
    assert sorted(os.listdir()) == ["box.csv", "box.csv.pins", "desk.db", "issuer.keys", "till.db",
                                    "till.keys"]


def test_a_key_file_is_not_overwritten_there():
    assert not is_warned(tool_json("issuer", "init", "issuer.keys"), "issuer.keys")
    before = Path("issuer.keys").read_text()
    Path("dangling").symlink_to("nowhere")
    for name in ("issuer.keys", "dangling"):
        assert "never overwritten" in on_stick("issuer", "init", name, status=1)["error"]["message"]
    assert Path("issuer.keys").read_text() == before
    assert sorted(os.listdir()) == ["dangling", "issuer.keys"]


def test_a_key_file_that_cannot_be_named_leaves_nothing():
    run("strace", "-o", "/dev/null", "-e", "inject=/^rename:error=EINVAL", BUILD / "t104-tool",
        "issuer", "init", "issuer.keys", status=1)
    assert os.listdir() == []


def test_a_record_is_made_private_again_or_warned_of(card):
    tool(*ISSUE)
    for name in ("box.csv", "box.csv.pins"):
        os.chmod(name, 0o777)
    assert is_warned(on_stick(*ISSUE), "box.csv")
    on_stick("pin", "change", "--record", "box.csv", env={"T104_NEW_PIN": "135791"})
    assert card["pin"] == "135791" and ",135791," in Path("box.csv").read_text()
    assert not is_warned(tool_json(*ISSUE), "box.csv")
    assert os.stat("box.csv.pins").st_mode & 0o777 == 0o600


@pytest.mark.sim("--kind", "ton")
def test_the_secrets_of_a_ton_card(card):
    assert is_warned(on_stick("personalize", "--secrets", "new.txt", "--generate", "--yes",
                              program="ton-tool"), "new.txt")
    on_stick("activate", "--secrets", "new.txt", program="ton-tool")
    assert os.listdir() == ["new.txt"]


@pytest.mark.sim("--kind", "armis")
def test_the_public_key_of_an_armis_card(card):
    result = on_stick("keygen", "--out", "card.pub", "--yes", "--keys",
                      SAMPLES / "0.1/armis-keys.txt", program="armis-tool")
    assert Path("card.pub").read_text() == result["pem"]
