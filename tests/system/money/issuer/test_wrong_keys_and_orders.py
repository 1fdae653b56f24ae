# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The slips that an issuer or a cashier makes with the purse, and what comes of each."""
from pathlib import Path

import pytest
from rig import PIN, error_of, tool, tool_json

pytestmark = pytest.mark.sim("--purse")
ISSUER = ("--keys", "issuer.keys")
TILL = ("--keys", "till.keys")


@pytest.fixture(autouse=True)
def keys(isolated):
    tool("issuer", "init", "issuer.keys", "--ceiling", 200)
    tool("issuer", "till", 1, *ISSUER, "--out", "till.keys")


def provision(*options, record="box.csv", **more):
    return tool("provision", "--record", record, "--count", 1, *options, **more)


def test_an_opening_load_over_the_ceiling_touches_no_card(card):
    assert "ceiling of 200.00" in provision(*ISSUER, "--load", "200.01", status=2).stderr
    assert card["pin"] == PIN and not Path("box.csv").exists()
    provision(*ISSUER, "--load", 200)
    assert card["purse-balance"] == "20000"


def test_a_card_that_was_started_without_keys_is_finished_with_them(card):
    assert "--keys" in provision("--load", 5, status=1).stdout
    provision(*ISSUER, "--load", 10)
    assert card["purse-balance"] == "1000" and card["pin"] in Path("box.csv").read_text()


def test_a_card_that_was_started_with_foreign_keys_is_finished_with_its_own(card):
    tool("issuer", "init", "other.keys")
    tool("wallet", "setup", *ISSUER, env={"T104_PIN": PIN})
    assert "different issuers" in provision("--keys", "other.keys", status=1).stdout
    provision(*ISSUER, "--load", 10)
    assert card["purse-balance"] == "1000"


def test_a_card_without_the_purse_is_finished_without_keys(simulate):
    card = simulate()
    assert "leave out --keys" in provision(*ISSUER, "--load", 5, status=1).stdout
    provision("--load", 10)
    assert card["balance"] == "10"


def test_a_card_that_has_only_had_its_pin_is_not_called_issued(card):
    provision()
    assert "wallet setup --keys" in provision(*ISSUER, status=1).stdout
    tool("wallet", "setup", *ISSUER, "--record", "box.csv")
    assert "1 already issued" in provision(*ISSUER).stdout


@pytest.mark.parametrize("amount", [10, 20])
@pytest.mark.parametrize("journal", ["first.db", "second.db"])
def test_an_opening_load_that_is_left_out_is_told_and_not_counted(card, amount, journal):
    provision(*ISSUER, "--load", 10, "--journal", "first.db")
    again = provision(*ISSUER, "--load", amount, "--journal", journal, record="new.csv",
                      env={"T104_PIN": card["pin"]})
    assert "has had its opening load" in again.stderr and card["purse-balance"] == "1000"
    assert len(tool_json("journal", "list", "--journal", "first.db")["entries"]) == 1


def test_settling_without_the_keys_is_no_success(card):
    provision(*ISSUER, "--load", 10)
    card.fault("pull-after", match="8022")
    tool("wallet", "pay", 1, *TILL, "--wait=0", status=4)
    card.insert()
    assert error_of("journal", "settle", status=4) == "other-keys"
    assert "went through" in tool("journal", "settle", *TILL).stderr


def test_hints_do_not_lead_the_holder_of_both_wallets_to_delete_the_purse(simulate):
    card = simulate("--factory")
    card.set(purse=1)
    provision(*ISSUER, "--load", 10)
    assert "--keys" in tool("wallet", "balance", status=1).stderr
    assert "destroys the money" in tool("wallet", "setup", "--record", "box.csv", status=1).stderr


def test_revoking_finds_the_keys_in_the_environment():
    assert error_of("issuer", "revoke", 1, status=2) == "usage"
    tool("issuer", "revoke", 1, env={"T104_KEYS": "issuer.keys"})
    assert "revoked=1\n" in Path("issuer.keys").read_text()


@pytest.mark.parametrize("form", ["{},", "{};;", '"{}"', '"{}",'])
def test_a_key_file_outlasts_a_spreadsheet(form):
    lines = Path("issuer.keys").read_text().splitlines()
    Path("saved.keys").write_text("".join(form.format(line) + "\r\n" for line in lines))
    tool("issuer", "till", 1, "--keys", "saved.keys", "--out", "again.keys")
    assert Path("again.keys").read_text() == Path("till.keys").read_text()
