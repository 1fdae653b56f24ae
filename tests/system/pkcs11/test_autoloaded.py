# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Rule 12: the module in programs that never asked for this card, and want SoftHSM."""

import ast
import http.server
import os
import ssl
import sys
import threading
from pathlib import Path

import pytest
from rig import BUILD, MODULE, PIN, ROOT, run, start, tool, wait_until

SOFTHSM = "/usr/lib/softhsm/libsofthsm2.so"
OTHER_PIN = "87654321"
OTHER_KEY = f"pkcs11:token=other;object=login;type=private;pin-value={OTHER_PIN}"
SELECT, READ_INFO = "00A40400", "88B20000"

# p11-kit hangs with ASan preloaded, with or without our module.
with_p11_kit = pytest.mark.plain_build


def proxy():
    return run("pkg-config", "--variable=proxy_module", "p11-kit-1").stdout.strip()


def python(script, *arguments, under=(), env=None):
    """Runs a script in a process of its own, and gives the value that it prints."""
    output = run(*under, sys.executable, "-B", "-c", "from cryptoki import *\n" + script,
                 *arguments, env={"PYTHONPATH": ROOT / "tests/system", **(env or {})}).stdout
    return ast.literal_eval(output)


@pytest.fixture
def other_token(tmp_path, monkeypatch):
    """A SoftHSM token with the key `login`, whose certificate is other.crt."""
    (tmp_path / "tokens").mkdir()
    Path("softhsm.conf").write_text(f"directories.tokendir = {tmp_path}/tokens\n")
    monkeypatch.setenv("SOFTHSM2_CONF", str(tmp_path / "softhsm.conf"))
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
        "-subj", "/CN=other", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "other.key",
        "-out", "other.crt")
    run("softhsm2-util", "--init-token", "--free", "--label", "other", "--pin", OTHER_PIN,
        "--so-pin", OTHER_PIN)
    run("softhsm2-util", "--import", "other.key", "--token", "other", "--label", "login", "--id",
        "02", "--pin", OTHER_PIN)


@pytest.fixture
def registered(tmp_path, other_token):
    """A command prefix under which p11-kit knows only our module and SoftHSM."""
    modules = tmp_path / "modules"
    modules.mkdir()
    template = (ROOT / "etc/t104.module.in").read_text()
    (modules / "t104.module").write_text(template.replace("@libdir@/t104-pkcs11.so", MODULE))
    # p11-kit sorts by name where priorities are equal, and this name comes after ours.
    (modules / "token.module").write_text(f"module: {SOFTHSM}\n")
    # p11-kit ignores root's own configuration, and takes no other place from the environment.
    return ("unshare", "--map-root-user", "--mount", "sh", "-c",
            'mount --bind "$0" /usr/share/p11-kit/modules && exec "$@"', modules)


@pytest.fixture
def server(other_token):
    """The address of a TLS server that answers only the holder of the other token's key."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(204)
            self.end_headers()

    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("other.crt", "other.key")
    tls.load_verify_locations("other.crt")
    tls.verify_mode = ssl.CERT_REQUIRED
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as listener:
        listener.socket = tls.wrap_socket(listener.socket, server_side=True)
        threading.Thread(target=listener.serve_forever, args=(0.01,)).start()
        yield f"https://127.0.0.1:{listener.server_port}/"
        listener.shutdown()


def assert_only_identified(card):
    """The module was loaded, and did no more than learn the card's serial."""
    assert [each[:8] for each in card.commands()] == [SELECT, READ_INFO]
    assert (card["agreements"], card["pin-checks"]) == ("0", "0")


@with_p11_kit
@pytest.mark.both_cards
@pytest.mark.parametrize("arguments, expected", [
    (["--list-tokens"], "Label: other"),
    (["--login", "--list-all", "pkcs11:token=other"], "object=login;type=private"),
    (["--list-all", "pkcs11:object=login"], "object=login;type=public"),
    (["--export", "pkcs11:id=%02;type=public"], "BEGIN PUBLIC KEY"),
])
def test_p11tool_with_another_token(card, registered, arguments, expected):
    """A program that uses another token costs the card no key agreement."""
    assert expected in run(*registered, "p11tool", *arguments, env={"GNUTLS_PIN": OTHER_PIN}).stdout
    assert len(card.commands()) <= 2 and card["agreements"] == "0"


@with_p11_kit
def test_openssl_with_another_token(card, registered):
    run(*registered, "openssl", "dgst", "-engine", "pkcs11", "-keyform", "engine", "-sign",
        OTHER_KEY, "-out", "signature", "other.crt")
    run("openssl", "dgst", "-prverify", "other.key", "-signature", "signature", "other.crt")
    assert_only_identified(card)


@with_p11_kit
@pytest.mark.both_cards
def test_curl_with_another_token(card, registered, server):
    card.set(screen="125")
    assert run(*registered, "curl", "--disable", "--noproxy", "*", "--cacert", "other.crt",
               "--cert", "other.crt", "--key", OTHER_KEY, "--write-out", "%{http_code}",
               server).stdout == "204"
    assert_only_identified(card)
    assert card.screen() == "125"


@with_p11_kit
@pytest.mark.both_cards
def test_the_balance_stays_on_the_screen_of_a_card_in_use(card, registered):
    tool("info")
    tool("wallet", "load", "7")
    before = card.screen(), card["agreements"]
    assert card.serial in run(*registered, "p11tool", "--list-tokens").stdout
    assert (card.screen(), card["agreements"]) == before


@with_p11_kit
def test_a_uri_without_a_token_can_match_our_key(card, registered):
    assert "hardware-key" in run(*registered, "p11tool", "--list-all", "pkcs11:id=%01").stdout
    assert_only_identified(card)


@with_p11_kit
def test_a_login_meant_for_another_token_costs_one_try_at_most(card, registered, tmp_path):
    """Five logins with SoftHSM's PIN reach the card once."""
    (tmp_path / "run").mkdir(mode=0o700)
    for _ in range(5):
        run(*registered, "p11tool", "--login", "--list-privkeys", "pkcs11:object=login",
            status=None, env={"GNUTLS_PIN": OTHER_PIN, "XDG_RUNTIME_DIR": tmp_path / "run"})
    assert (card["tries"], card["pin-checks"]) == ("4", "1")


@with_p11_kit
def test_ssh_agent_with_the_proxy(card, registered, tmp_path):
    """Our key's curve does not keep ssh-agent from the other token's key."""
    askpass = tmp_path / "askpass"
    askpass.write_text(f"#!/bin/sh\necho {OTHER_PIN}\n")
    askpass.chmod(0o700)
    env = {"SSH_AUTH_SOCK": "agent", "SSH_ASKPASS": askpass, "SSH_ASKPASS_REQUIRE": "force"}
    agent = start(*registered, "ssh-agent", "-D", "-a", "agent", "-P", os.path.realpath(proxy()))
    try:
        wait_until(Path("agent").exists)
        run("ssh-add", "-s", proxy(), env=env)
        keys = run("ssh-add", "-L", env=env).stdout
        assert agent.poll() is None
    finally:
        agent.terminate()
        agent.communicate()
    Path("other.key").chmod(0o600)
    assert keys.split()[:2] == run("ssh-keygen", "-y", "-f", "other.key").stdout.split()[:2]
    assert keys == run(*registered, "ssh-keygen", "-D", proxy()).stdout
    assert card.commands() == []


@with_p11_kit
def test_a_program_that_takes_the_first_token_gets_the_other(card, registered):
    listing = run(*registered, "pkcs11-tool", "--module", proxy(), "--list-objects").stdout
    assert "login" in listing and "hardware-key" not in listing
    assert card["agreements"] == "0"


@with_p11_kit
def test_the_proxy_offers_the_token_the_login_and_the_actions(card, registered):
    assert f"serial-number: {card.serial}" in run(*registered, "p11-kit", "list-modules").stdout
    ours = (*registered, "pkcs11-tool", "--module", proxy(), "--token-label", "THETAKey T104")
    assert run(*ours, "--sign", "-m", "0x80104011", stdin="125").stdout == "125"
    assert run(*ours, "-r", "-y", "data", "-a", "wallet-balance").stdout == card["balance"]
    run(*ours, "--pin", PIN, "--login", "--sign", "-m", "0x80104001", stdin="77")
    assert (card["timeout"], card["pin-checks"]) == ("77", "1")
    assert "container-0" in run(*ours, "--list-objects").stdout


@with_p11_kit
@pytest.mark.parametrize("asking", [
    "rv_of(by_proxy.open(slot).login, '11112222')",
    "by_proxy.open(slot).read('pin-tries')",
    "assert Module().C_Initialize(None) == CK.R_CRYPTOKI_ALREADY_INITIALIZED",
])
def test_the_pin_flags_appear_once_the_program_asks_for_the_card(card, registered, asking):
    card.set(tries=3)
    assert python(f"""
by_proxy = Module({proxy()!r})
check(by_proxy.C_Initialize(None))
slot = by_proxy.slots(with_token=True)[-1]
count_low = lambda: by_proxy.token_info(slot).flags & CK.F_USER_PIN_COUNT_LOW != 0
before = count_low()
{asking}
print((before, count_low()))
""", under=registered) == (False, True)


@with_p11_kit
def test_a_registered_module_that_is_loaded_by_its_path_shows_the_pin_flags(card, registered):
    card.set(tries=1)
    assert "final user PIN try" in run(*registered, "pkcs11-tool", "--module", MODULE, "-L").stdout
    assert "Final uPIN attempt" in run(*registered, "p11tool", "--provider", MODULE,
                                       "--list-tokens").stdout


@pytest.mark.parametrize("arguments", [("module", MODULE), ("driver",)], ids=lambda each: each[0])
def test_a_thread_may_end_after_dlclose(card, arguments):
    run(BUILD / "tests/support/unload", *arguments)
    assert card["agreements"] == "1"


def settings_for_atr(settings):
    atr = run("opensc-tool", "--atr").stdout.strip()
    Path("opensc.conf").write_text(f"app default {{ card_atr {atr} {{ {settings} }} }}")
    return {"OPENSC_CONF": "opensc.conf"}


@pytest.mark.sim("--kind", "foreign")
@pytest.mark.parametrize("ours", ["", "check(ours.C_Initialize(None))",
                                  "check(ours.C_Initialize(None)); check(ours.C_Finalize(None))"],
                         ids=["unused", "initialised", "finalised"])
def test_opensc_keeps_its_atr_settings(card, ours):
    """The setting sends the card straight to one driver. Without it, every driver has a go."""
    env = settings_for_atr('driver = "openpgp";')
    card.pull()
    card.commands()
    python(f"""
from rig import BUILD, run, wait_until
theirs, ours = Module("opensc-pkcs11.so"), Module()
check(theirs.C_Initialize(None))
{ours}
run(BUILD / "t104-sim", "insert")
theirs.slots(with_token=True)
print(theirs.C_Finalize(None))
""", env=env)
    selects = card.commands(SELECT)
    assert selects and all("D27600012401" in each for each in selects)


def test_our_context_still_obeys_a_forced_protocol(card):
    env = {**settings_for_atr('force_protocol = "t1";'), "OPENSC_DEBUG": 9}
    result = run("pkcs11-tool", "--module", MODULE, "-L", env=env)
    assert card.serial in result.stdout and "force_protocol: t1" in result.stderr


@with_p11_kit
@pytest.mark.sim("--reading", "lasting-channel")
def test_a_bystander_opens_no_channel_to_find_a_cards_key(card, registered, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    tool("pin", "status")
    assert card.serial not in run(*registered, "p11tool", "--list-tokens").stdout
    assert card.commands(READ_INFO) and card["agreements"] == "1"
    assert card.serial in run(*registered, "pkcs11-tool", "--module", MODULE, "-L").stdout
