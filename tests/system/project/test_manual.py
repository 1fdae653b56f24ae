"""The commands of the README and the getting-started page, as written, in a copy of the source."""

import os
import re
import shutil
from pathlib import Path

import pexpect
import pytest
from made_up_cap import WALLET, purse_cap, write_cap
from rig import BUILD, PIN, ROOT, exit_status, run

pytestmark = pytest.mark.plain_build

# The test has no right to change the system, so "sudo apt install" unpacks into a folder instead.
SUDO = """#!/bin/sh -e
if [ "$1 $2" != "apt install" ]; then exec "$@"; fi
dpkg --extract "$3" "$STAGE"
sed -i "s|'/usr/lib|'$STAGE/usr/lib|" "$STAGE/usr/bin/t104-opensc"
"""


def commands_in(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    return [line.split("  #")[0].strip() for line in "".join(blocks).splitlines()]


def type_in(card, command, env):
    """Answers each prompt as the card's owner would."""
    answers = {"screen: ": card.screen, "Admin PIN: ": lambda: card["pin"],
               "New PIN( again)?: ": lambda: "246810"}
    terminal = pexpect.spawn("sh", ["-c", command], env=env, encoding="utf-8", timeout=600)
    while (prompt := terminal.expect([*answers, pexpect.EOF])) < len(answers):
        terminal.sendline(list(answers.values())[prompt]())
    output = terminal.before
    assert exit_status(terminal) == 0, (command, output)
    return output


@pytest.mark.builds
@pytest.mark.sim("--blank")
def test_the_readme_and_getting_started(card, tmp_path):
    shutil.copytree(ROOT, "source",
                    ignore=shutil.ignore_patterns(".git", ".deps", "build", "configure"))
    os.chdir("source")
    source = re.search("^OPENSC_SOURCE = (.*)", (BUILD / "Makefile").read_text(), re.M)[1]
    Path(".deps").mkdir()
    Path(".deps", Path(source).name).symlink_to(source)

    demo, this_test_run, *examples = commands_in("README.md")
    assert this_test_run == "scripts/check"
    shown = run(demo, timeout=600).stdout
    assert all(text in shown
               for text in ("THETAKey T104", "BEGIN PUBLIC KEY", "02 58", "balance 118",
                            "Paid 2.50", "only the issuer", "balance 47.50"))
    outputs = [run("sh", "-c", command, env={"OPENSC_CONF": None}).stdout for command in examples]
    assert "Balance: 25" in outputs[1] and "01 2C" in outputs[2] and "hardware-key" in outputs[3]

    stage, conf = tmp_path / "stage", tmp_path / "opensc.conf"
    (tmp_path / "sudo").write_text(SUDO)
    (tmp_path / "sudo").chmod(0o755)
    conf.write_text("app default {\n}\n")
    triplet = run("cc", "-dumpmachine").stdout.strip()
    env = {**os.environ, "STAGE": str(stage), "OPENSC_CONF": str(conf),
           "LD_LIBRARY_PATH": f"{stage}/usr/lib/{triplet}"}
    package, install, *rest = commands_in("docs/getting-started.md")
    run(package, env={"DEB_BUILD_OPTIONS": f"nocheck parallel={os.cpu_count()}"}, timeout=600)
    env["PATH"] = f"{tmp_path}:{stage}/usr/bin:{env['PATH']}"
    type_in(card, install, env)
    run("lintian", "--fail-on", "error", *Path("build/packages").glob("*.changes"))
    os.chdir(tmp_path)
    shutil.rmtree("source")
    write_cap("EWalletApplet.cap", *WALLET)
    # The builds may have outlasted the card's idle timeout.
    card.switch_on()
    card.tap_again()
    output = "".join(type_in(card, command, env) for command in rest)
    assert "93" in output and "00 78" in output and conf.read_text() == "app default {\n}\n"
    assert [card[name] for name in ("pin", "timeout", "balance")] == ["246810", "120", "93"] and \
        PIN not in output


@pytest.mark.sim("--purse")
def test_the_page_on_the_purse(card):
    path = {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    output = [run("sh", "-c", command, env=path).stdout for command in commands_in("docs/purse.md")]
    assert "-2.50 (pay, till 1)" in output[-1]
    assert (card["purse-balance"], card.screen()) == ("3000", "42")


@pytest.mark.sim("--blank")
def test_the_page_on_applets(card):
    env = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    purse_cap()
    run(BUILD / "t104-tool", "issuer", "init", "issuer.keys")
    output = [run("sh", "-c", command, env=env, stdin="y\n").stdout
              for command in commands_in("docs/applets.md")]
    assert "the purse" in output[1] and card["purse"] is None
    assert card["manager-enc"] != card["manager-mac"]


def test_the_manual_links_every_page_and_lists_every_number():
    pages = {path.name for path in (ROOT / "docs").iterdir()}
    assert set(re.findall(r"\(docs/([\w.-]+)\)", (ROOT / "README.md").read_text())) == pages
    reference = (ROOT / "docs/pkcs11.md").read_text()
    numbers = re.findall(r"(0x\w{8})UL", (ROOT / "src/pkcs11/t104-pkcs11.h").read_text())
    assert len(numbers) >= 31 and [number for number in numbers if number not in reference] == []
