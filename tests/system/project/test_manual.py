# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The manual: its commands as they are written, its links, and its lists against the code."""

import os
import re
import shutil
from pathlib import Path

import pexpect
import pytest
from made_up_cap import WALLET, purse_cap, write_cap
from rig import BUILD, PIN, ROOT, error_of, exit_status, run, tool, tool_json, wait_until
from scheme import issue as issue_purse, session_at

pytestmark = pytest.mark.plain_build

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "docs").rglob("*.md")]
# The test has no right to change the system, so "sudo apt install" unpacks into a folder instead.
SUDO = """#!/bin/sh -e
if [ "$1 $2" != "apt install" ]; then exec "$@"; fi
dpkg --extract "$3" "$STAGE"
sed -i "s|'/usr/lib|'$STAGE/usr/lib|" "$STAGE/usr/bin/t104-opensc"
"""


def blocks_in(page):
    return re.findall(r"^```sh\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def commands_in(page):
    return [line.split("  #")[0].strip() for line in "".join(blocks_in(page)).splitlines()]


def type_in(card, command, env):
    """Answers each prompt as the card's owner would."""
    def code_once_shown():
        wait_until(lambda: card.screen().isdigit())
        return card.screen() + "\n"

    answers = {"screen: ": lambda: card.screen() + "\n",
               "(Admin|User|current) PIN: ": lambda: card["pin"] + "\n",
               "(?i)new PIN( again)?: ": lambda: "246810\n", "mechtype-0x80104006":
               code_once_shown}
    terminal = pexpect.spawn("sh", ["-c", command], env=env, encoding="utf-8", timeout=600)
    while (prompt := terminal.expect([*answers, pexpect.EOF])) < len(answers):
        terminal.send(list(answers.values())[prompt]())
    output = terminal.before
    assert exit_status(terminal) == 0, (command, output)
    return output


def follow_the_first_page(card, way, env, has_applet=False):
    """A blank line parts the two ways in a block."""
    write_cap("EWalletApplet.cap", *WALLET)
    output = type_in(card, "t104-tool doctor", env)
    for block in blocks_in("docs/getting-started.md")[1:]:
        ways = block.split("\n\n")
        assert len(ways) == 2 or "applets install" in block
        for command in ways[way % len(ways)].splitlines():
            if has_applet and "applets install" in command:
                continue
            output += type_in(card, command, env)
    assert [card[name] for name in ("pin", "timeout", "balance")] == ["246810", "120", "93"]
    assert tool_json("list")["cards"][0]["paired"] and card.serial in output and PIN not in output
    assert "-7" in output and ("00 78" if way else "120") in output


@pytest.mark.sim("--factory")
@pytest.mark.parametrize("way", [0, 1], ids=["t104-tool", "stock tools"])
def test_the_first_page(card, way):
    """It runs in the shell that the page gives to those without a card."""
    paths = run(BUILD / "t104-sim", "run", "--", "printenv", "PATH", "LD_LIBRARY_PATH").stdout
    env = {**os.environ, **dict(zip(("PATH", "LD_LIBRARY_PATH"), paths.splitlines()))}
    follow_the_first_page(card, way, env, has_applet=True)


@pytest.mark.builds
@pytest.mark.sim("--blank")
def test_the_demo_and_the_packages(card, tmp_path):
    shutil.copytree(ROOT, "source",
                    ignore=shutil.ignore_patterns(".git", ".deps", "build", "configure"))
    os.chdir("source")
    source = re.search("^OPENSC_SOURCE = (.*)", (BUILD / "Makefile").read_text(), re.M)[1]
    Path(".deps").mkdir()
    Path(".deps", Path(source).name).symlink_to(source)

    demo, this_test_run = commands_in("README.md")
    assert this_test_run == "scripts/check"
    shown = run(demo, timeout=600).stdout
    assert all(text in shown
               for text in ("THETAKey T104", "BEGIN PUBLIC KEY", "02 58", "balance 118",
                            "Paid 2.50", "only the issuer", "balance 47.50"))

    stage, conf = tmp_path / "stage", tmp_path / "opensc.conf"
    (tmp_path / "sudo").write_text(SUDO)
    (tmp_path / "sudo").chmod(0o755)
    conf.write_text("app default {\n}\n")
    triplet = run("cc", "-dumpmachine").stdout.strip()
    env = {**os.environ, "STAGE": str(stage), "OPENSC_CONF": str(conf),
           "LD_LIBRARY_PATH": f"{stage}/usr/lib/{triplet}"}
    package, install, enable, *_ = commands_in("docs/getting-started.md")
    run(package, env={"DEB_BUILD_OPTIONS": f"nocheck parallel={os.cpu_count()}"}, timeout=600)
    env["PATH"] = f"{tmp_path}:{stage}/usr/bin:{env['PATH']}"
    type_in(card, install, env)
    run("lintian", "--fail-on", "error", *Path("build/packages").glob("*.changes"))
    os.chdir(tmp_path)
    shutil.rmtree("source")
    assert all((stage / "usr/share/doc/t104" / page.relative_to(ROOT)).exists() for page in PAGES)
    # The builds may have outlasted the card's idle timeout.
    card.switch_on()
    card.tap_again()
    type_in(card, enable, env)
    follow_the_first_page(card, 1, env)
    type_in(card, "sudo t104-opensc disable", env)
    assert conf.read_text() == "app default {\n}\n"


def test_the_readmes_transcript():
    """What the tools say of themselves differs between their releases, and is not compared."""
    def said(text):
        return [line.rstrip() for line in text.splitlines()
                if not line.startswith(("$ ", "Using "))]

    transcript = re.search(r"^```console\n(.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S)
    shell, *typed = re.findall(r"^\$ (.*)", transcript[1], re.M)
    Path("build").symlink_to(BUILD)
    shown = run("sh", "-c", f"{shell} 2>&1", stdin="\n".join(typed), env={"OPENSC_CONF": None})
    assert said(shown.stdout) == said(transcript[1]) != []


@pytest.mark.sim("--blank")
def test_the_page_on_issuing(card):
    env = {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    purse_cap()
    write_cap("wallet.cap", *WALLET)
    provision, *commands = commands_in("docs/issuing.md")
    commands = commands_in("docs/purse/keys.md") + commands
    output = [run("sh", "-c", command, env=env, stdin="y\n").stdout for command in commands]
    assert "the purse" in output[-3] and card["purse"] is None
    assert card["manager-enc"] != card["manager-mac"] and Path("desk1.keys").exists()
    tool("applets", "install", "wallet.cap", "--keys", "issuer.keys")
    run("sh", "-c", provision.replace("--count 50", "--count 1"), env=env)
    assert (card["balance"], card["timeout"]) == ("100", "120")


@pytest.mark.sim("--blank")
def test_more_tills_and_a_new_issuers_key_as_the_manual_says(card):
    def issue(keys, *options):
        tool("provision", "--record", "box.csv", "--install", "purse.cap", "--lock", "--count", "1",
             "--keys", keys, *options)

    purse_cap()
    tool("issuer", "init", "old.keys", "--tills", "1")
    issue("old.keys")
    Path("old.keys").write_text(Path("old.keys").read_text().replace("tills=1", "tills=2"))
    tool("issuer", "till", "2", "--keys", "old.keys", "--out", "2.keys")
    assert error_of("wallet", "balance", "--keys", "2.keys") == "unknown-till"
    tool("applets", "delete", "purse.cap", "--keys", "old.keys", "--yes")
    issue("old.keys")
    tool("wallet", "balance", "--keys", "2.keys")

    tool("issuer", "init", "new.keys")
    card_keys = tool("issuer", "card-keys", card.serial, "--keys", "old.keys").stdout
    Path("card.keys").write_text(card_keys)
    tool("applets", "delete", "purse.cap", "--keys", "old.keys", "--yes")
    issue("new.keys", "--card-keys", "card.keys")
    tool("wallet", "load", "5", "--keys", "new.keys")
    assert card["purse-balance"] == "500" and card["manager-enc"].upper() not in card_keys.upper()


def test_every_link_leads_somewhere_and_every_page_has_one():
    linked = set()
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = (page.parent / file).resolve() if file else page
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in ["", *anchors], (page, file, anchor)
            if page.name in ("README.md", "CONTRIBUTING.md"):
                linked.add(target)
    assert set(PAGES[1:]) <= linked


def test_the_manual_lists_the_tools_error_codes():
    sources = [*ROOT.glob("src/tools/t104/**/*.c"), *ROOT.glob("src/tools/cli/*.c")]
    # Only the tools for other applets use cli/applet.c, and the two names are never shown.
    codes = {code for path in sources if path != ROOT / "src/tools/cli/applet.c" for code in
             re.findall(r'cli_fail\(\s*[^,]+,\s*[^,]+,\s*"([a-z0-9-]+)"', path.read_text())}
    tables = "".join(path.read_text() for path in ROOT.glob("src/**/error.c"))
    codes |= set(re.findall(r'\] = (?:\{ )?"([a-z0-9-]+)"', tables)) - {"ok", "stopped"}
    rows = (ROOT / "docs/t104-tool.md").read_text().split("## Error codes")[1].splitlines()
    listed = re.findall(r"`([\w-]+)`", "".join(row.split("|")[1] for row in rows if "|" in row))
    assert sorted(listed) == sorted(codes)


def test_the_manual_lists_every_number_of_the_module():
    reference = (ROOT / "docs/pkcs11.md").read_text()
    numbers = re.findall(r"(0x\w{8})UL", (ROOT / "src/pkcs11/t104-pkcs11.h").read_text())
    assert len(numbers) >= 31 and [number for number in numbers if number not in reference] == []


@pytest.mark.sim("--purse")
def test_the_modules_man_page_keeps_in_step(card, module):
    page = (ROOT / "man/t104-pkcs11.7").read_text()
    header = (ROOT / "src/pkcs11/t104-pkcs11.h").read_text()
    assert sorted(re.findall(r"^\.It Dv (\w+) Pq (\w+)", page, re.M)) == \
        sorted(re.findall(r"^#define (CK\w+) (0x\w+)UL", header, re.M))
    listed = re.findall(r"[a-z][a-z-]+", "".join(re.findall(r"^\.It Li( [a-z ,-]+)", page, re.M)))
    issue_purse(card)
    assert set(listed) == {label.rstrip("0") for label in session_at(module, 1).labels()}
