# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""The frame that the three tools share: help, man pages, completion, mistakes and --verbose."""

import json
import re

import pytest
from rig import BUILD, PIN, ROOT, error_of, run, tool, tool_json

TOOLS = {"t104-tool": "t104", "ton-tool": "ton", "armis-tool": "armis"}
each_tool = pytest.mark.parametrize("program", TOOLS)


def page_of(program, command=""):
    return tool(*command.split(), "--help", program=program).stdout


def options_in(page):
    return set(re.findall(r"^  (--[a-z-]+)", page, re.M))


def source_of(program):
    return "".join(path.read_text() for path in (ROOT / "src/tools" / TOOLS[program]).rglob("*.c"))


def commands_of(program):
    """With the groups. From the source, so that what the help leaves out is noticed."""
    names = set(re.findall(r'\.name = "([a-z -]+)",\s+\.(?:run|summary)', source_of(program)))
    assert len(names) >= 4
    return sorted(names - {program})


def options_of(program):
    source = source_of(program) + (ROOT / "src/tools/cli/command.c").read_text()
    names = re.findall(r'\[(?:OPTION|CLI)_\w+\] = \{\s*"([a-z-]+)"', source)
    assert len(names) >= 10
    return {f"--{name}" for name in names}


def completions(*words, program="t104-tool"):
    script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); compopt() { echo "$2"; }; '
              '_t104_tool; echo "${COMPREPLY[@]}"')
    return set(run("bash", "-c", script, ROOT / "etc/t104-tool.bash", BUILD / program,
                   *words).stdout.split())


@each_tool
def test_each_command_has_its_own_page(program):
    overview, shown = page_of(program), set()
    assert tool("help", program=program).stdout == overview
    for command in commands_of(program):
        page = page_of(program, command)
        assert f"\n  {command} " in overview or f"\n  {command}\n" in overview
        assert page.startswith(f"Usage: {program} {command} ")
        assert f"Examples:\n  {program} {command}" in page
        assert tool("help", *command.split(), program=program).stdout == page
        assert max(map(len, page.split("Examples:")[0].splitlines())) <= 80
        shown |= options_in(page)
    assert shown == options_of(program)


def test_a_page_shows_only_what_concerns_it():
    assert "--new-pin-file" in options_in(page_of("t104-tool", "pin change"))
    assert not {"--new-pin-file", "--format"} & options_in(page_of("t104-tool", "wallet pay 5"))
    group = page_of("t104-tool", "wallet")
    assert "wallet pay AMOUNT" in group and "pin change" not in group


@each_tool
def test_the_examples_are_accepted(program):
    """With no pcscd to reach, each fails, but not for its command line."""
    pages = "".join(page_of(program, command) for command in ["", *commands_of(program)])
    for example in set(re.findall(f"^  {program} (.*)", pages, re.M)):
        result = tool(*example.split(), "--wait=0", "--json", program=program, status=None,
                      env={"T104_PIN": PIN})
        assert result.returncode != 2 or "$" in example, (example, json.loads(result.stdout))


@each_tool
def test_the_man_page_has_an_entry_for_each_command_and_option(program):
    page = (ROOT / f"man/{program}.1").read_text()
    commands = re.findall(r"^\.It Cm ([a-z-]+(?: [a-z-]+)?)", page, re.M)
    options = re.findall(r"^\.It Fl (-[a-z-]+)", page, re.M)
    assert set(commands) == {*commands_of(program), "help"}
    assert {f"-{option}" for option in options} == options_of(program) | {"--complete"}


@each_tool
def test_completion(program):
    offered = set()
    for command in commands_of(program):
        *before, last = command.split()
        assert last in completions("--reader", "0", *before, last[:2], program=program)
        offered |= completions(*command.split(), "--", program=program)
    assert offered == options_of(program)


@pytest.mark.parametrize("words, expected", [
    ("pubkey --format = d", "der"), ("pubkey --format =", "pem der hex"),
    ("pubkey --format h", "hex"), ("pubkey --format=d", "--format=der"),
    ("--wait = 5 wallet pa", "pay"), ("--wait wallet pa", "pay"), ("help pin c", "change"),
    ("timeout ne", "never"), ("timeout 5m ne", ""), ("pin verify --pin-file x", "default"),
    ("info --serial li", ""), ("nonsense li", ""), ("--json pin change --n", "--new-pin-file")])
def test_completion_of_values(words, expected):
    assert completions(*words.split()) == set(expected.split())


@pytest.mark.parametrize("program, line, meant, choice", [
    ("t104-tool", "wallet pya 3", '"wallet pay"', "balance, load, pay"),
    ("t104-tool", "wallet pya --wait 3", '"wallet pay"', "clear-log"),
    ("t104-tool", "help wallet pya", '"wallet pay"', "clear-log"),
    ("t104-tool", "walet pay --wait 3", '"wallet"', "provision"),
    ("t104-tool", "pay 3", '"wallet pay"', "provision"),
    ("t104-tool", "pubkey --fromat hex", "--format", "--json"),
    ("t104-tool", "--fromat hex pubkey", "--format", "--json"),
    ("t104-tool", "pin verify --pin 1", "--pin-file", "--last-try"),
    ("ton-tool", "personalise", '"personalize"', "activate"),
    ("armis-tool", "keygen --curv x", "--curve", "--keys")])
def test_a_slip_gets_a_suggestion_and_the_choices(program, line, meant, choice):
    refusal = tool(*line.split(), program=program, status=2).stderr
    assert f"Did you mean {meant}?" in refusal and choice in refusal
    assert error_of(*line.split(), program=program, status=2) == "usage"


@pytest.mark.parametrize("line", [f"pin {PIN}", f"pin verify --wait {PIN}", f"pin --code={PIN}"])
def test_a_stray_pin_is_not_repeated(line):
    refusal = tool(*line.split(), status=2).stderr
    assert PIN not in refusal and "Did you mean" not in refusal


@pytest.mark.parametrize("line", [
    "wallet pay 5 --wait 10", "wallet pay --wait 10 5", "pay 5 --wait 10", "--wait 10 wallet pay 5",
    "wallet --wait 10", "info --wait 10", "timeout 5m --wait 10"])
def test_seconds_apart_from_wait(card, line):
    refusal = tool(*line.split(), status=2).stderr
    assert "write --wait=10" in refusal and "amount" not in refusal and card.commands() == []


def test_an_operand_may_follow_wait(card):
    card.set(balance=20)
    tool("wallet", "pay", "--wait", "5", "--pin-file", "unread")
    tool("timeout", "--wait", "10", "min", env={"T104_PIN": PIN})
    assert (card["balance"], card["timeout"]) == ("15", "600")
    assert error_of("wallet", "pay", "--wait", "1001", status=2) == "bad-amount"


def exchanges_seen_by(card):
    lines = card.do("trace", "--clear").splitlines()
    return [(command[2:10], answer[-4:]) for command, answer in zip(lines, lines[1:])
            if command[0] == ">" and answer[0] == "<"]


def exchanges_in(log):
    return re.findall(r"^apdu (\w{8}) -> (\w{4})$", log, re.M)


@pytest.mark.both_cards
def test_verbose_logs_every_apdu_and_nothing_else(card):
    result = tool("pin", "change", "--verbose", "--json",
                  env={"T104_PIN": PIN, "T104_NEW_PIN": "24681357"})
    assert json.loads(result.stdout)["ok"] and card["pin"] == "24681357"
    assert exchanges_in(result.stderr) == exchanges_seen_by(card) != []
    assert re.fullmatch(r"connect Virtual reader 1 00 00 -> ok\n"
                        r"(apdu \w{8} -> \w{4}\n|reset (cold|warm) -> ok\n)+", result.stderr)
    assert tool("info").stderr == ""


@pytest.mark.parametrize("program, kind", [("ton-tool", "ton"), ("armis-tool", "armis")])
def test_verbose_in_the_applets_tools(simulate, program, kind):
    card = simulate("--kind", kind)
    log = tool("status", "--verbose", program=program).stderr
    assert exchanges_in(log) == exchanges_seen_by(card) != []


def test_verbose_names_the_command_that_was_cut_off(card):
    card.fault("pull", match="000301")
    log = tool("wallet", "load", "5", "--verbose", "--wait=0", status=4).stderr
    assert re.search(r"^apdu 000301\w\w -> [A-Z][a-z]", log, re.M)
    card.insert()
    assert tool_json("wallet")["balance"] == 0


def test_verbose_logs_a_reset(card):
    """A logout that the card refuses is replaced by a reset."""
    card.fault("refuse=6F00", match="84FE", times=9)
    log = tool("pin", "verify", "--verbose", env={"T104_PIN": PIN}, status=None).stderr
    assert "reset cold -> ok\n" in log
