# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Other people's PKCS#11 clients, unmodified. docs/clients.md gives the same commands."""

import sys

import pytest
from rig import MODULE, ROOT, run

KEY_URI = "pkcs11:token=THETAKey%20T104;object=hardware-key;type=public"


def assert_is_the_key(card, pem):
    der = run("openssl", "pkey", "-pubin", "-outform", "der", stdin=pem.encode()).stdout
    assert der.hex().upper().endswith(card["public-key"])


def test_p11tool(card):
    p11tool = ("p11tool", "--provider", MODULE)
    tokens = run(*p11tool, "--list-tokens").stdout
    assert "Label: THETAKey T104" in tokens and card.serial in tokens
    objects = run(*p11tool, "--list-all", "pkcs11:token=THETAKey%20T104").stdout
    assert "wallet-balance" in objects and "hardware-key" in objects
    assert "%00" not in tokens + objects, "text fields are padded with blanks"
    card.set(balance=125)
    exported = run(*p11tool, "--export", "pkcs11:object=wallet-balance;type=data").stdout
    assert "MTI1" in exported


def test_nss(card):
    run("certutil", "-N", "-d", "sql:.", "--empty-password")
    run("modutil", "-dbdir", "sql:.", "-add", "T104", "-libfile", MODULE, "-force")
    listing = run("modutil", "-dbdir", "sql:.", "-list", "T104").stdout
    assert "Token Name: THETAKey T104" in listing and card.serial in listing
    assert "hardware-key" in run("certutil", "-K", "-d", "sql:.", "-h", "THETAKey T104").stdout
    assert card["pin-checks"] == "0"


@pytest.mark.plain_build
@pytest.mark.parametrize("slot", ["slot=0", "slotListIndex=0"])
def test_java(card, slot):
    """SunPKCS11 starts with either way of naming a slot."""
    card.set(balance=125)
    output = run("java", "--add-modules", "jdk.crypto.cryptoki", "--add-exports",
                 "jdk.crypto.cryptoki/sun.security.pkcs11.wrapper=ALL-UNNAMED",
                 ROOT / "examples/Balance.java", MODULE, slot).stdout
    assert "provider: SunPKCS11-T104" in output and card.serial in output and \
        "balance: 125" in output


def test_the_openssl_engine(card):
    pem = run("openssl", "pkey", "-engine", "pkcs11", "-inform", "engine", "-pubin", "-in", KEY_URI,
              "-pubout", env={"PKCS11_MODULE_PATH": MODULE}).stdout
    assert_is_the_key(card, pem)


def test_the_openssl_provider(card):
    if not run("apt-cache", "show", "pkcs11-provider", status=None).stdout:
        pytest.skip("this system does not offer pkcs11-provider")
    providers = ("-provider", "pkcs11", "-provider", "default")
    env = {"PKCS11_PROVIDER_MODULE": MODULE}
    exported = run("openssl", "pkey", *providers, "-pubin", "-pubout", "-in", KEY_URI, env=env)
    assert_is_the_key(card, exported.stdout)
    assert "Total found: 1" in run("openssl", "storeutl", *providers, KEY_URI, env=env).stdout
    assert card["pin-checks"] == "0"


@pytest.mark.plain_build  # a preloaded ASan cannot follow the C++ exceptions of PyKCS11
def test_the_python_example(card):
    output = run(sys.executable, ROOT / "examples/load.py", MODULE, "25").stdout
    assert output.startswith("Token: THETAKey T104\nBalance: 25\n") and output.endswith(" +25\n")
    assert card["log"] == ["+25"]


def test_the_c_example(card):
    run("cc", ROOT / "examples/pay.c", f"-I{ROOT}/src/pkcs11", "-I/usr/include/p11-kit-1", "-o",
        "pay")
    card.set(balance=8)
    assert run("./pay", MODULE, "5").stdout == "Balance: 3\n"
    assert run("./pay", MODULE, "5", status=1).stderr == "Not enough funds.\n"
    assert card["balance"] == "3"
