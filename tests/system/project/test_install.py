# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Installing, the libraries' exports, the man pages, completion, and the switch for opensc-tool."""

import os
import re
from ctypes import byref
from pathlib import Path

import pytest
from cryptoki import Info, check
from rig import BUILD, ROOT, run

pytestmark = pytest.mark.plain_build

LIBRARIES = {"card-t104.so": "card-t104/exports", "t104-pkcs11.so": "pkcs11/exports",
             "t104-sim-ifd.so": "sim/ifd.exports"}
PROGRAMS = ["t104-tool", "t104-sim", "ton-tool", "armis-tool"]


def files_under(directory):
    return [path for path in Path(directory).rglob("*") if path.is_symlink() or not path.is_dir()]


def test_install_and_uninstall_stay_inside_destdir_and_prefix(tmp_path):
    prefix = re.search("^prefix = /(.*)", (BUILD / "Makefile").read_text(), re.M)[1]
    run("make", "-C", BUILD, "install", f"DESTDIR={tmp_path}/stage")
    installed = files_under("stage")
    assert len(installed) > 20 and not any(path.suffix == ".la" for path in installed)
    assert all(path.is_relative_to(f"stage/{prefix}") for path in installed)
    root = tmp_path / "stage" / prefix
    assert sorted(os.listdir(root / "share/doc/t104/examples")) == sorted(
        path.name for path in (ROOT / "examples").glob("*.*"))
    assert run(root / "bin/t104-sim", "run", "--", "sh", "-c", 'opensc-tool -n; cat "$OPENSC_CONF"',
               env={"OPENSC_CONF": None}).stdout.count(str(root)) == 4
    run("make", "-C", BUILD, "uninstall", f"DESTDIR={tmp_path}/stage")
    assert files_under("stage") == []


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_library_exports_only_its_entry_points(library):
    """Each library exports its entry points and nothing else."""
    exported = run("nm", "-D", "--defined-only", "--format=just-symbols", BUILD / library).stdout
    assert exported.split() == (ROOT / "src" / LIBRARIES[library]).read_text().split()
    assert not re.search("jansson|libcsv|sqlite", run("readelf", "-d", BUILD / library).stdout)


@pytest.mark.parametrize("name", [*LIBRARIES, *PROGRAMS])
def test_hardening(name):
    elf = run("readelf", "-W", "--headers", "--dynamic", "--dyn-syms", BUILD / name).stdout
    assert all(text in elf for text in ("GNU_RELRO", "BIND_NOW", "__stack_chk_fail", "DYN ("))
    assert re.search(r"GNU_STACK .* RW ", elf) and "RUNPATH" not in elf


def test_every_option_and_command_of_the_simulator_is_in_the_help_and_the_man_page():
    """tests/system/tools/cli has the same for the other programs."""
    sources = "".join(path.read_text() for path in ROOT.glob("src/sim/*.c"))
    options = re.findall(r'\{ "([a-z-]+)", (?:true|false|\w+_argument)', sources)
    commands = re.findall(r'\{ "([a-z -]+)", \w+, \d', sources)
    page = re.sub(".\b", "", run("mandoc", "-Tascii", "-Owidth=500",
                                 ROOT / "man/t104-sim.1").stdout)
    words = {f"--{option}" for option in options} | set(" ".join(commands).split())
    assert len(words) >= 12
    for text in (page, run(BUILD / "t104-sim", "--help").stdout):
        assert words - set(re.findall(r"[a-z-]+", text)) == set()


def test_every_setting_and_variable_is_in_a_man_page():
    sources = "".join(path.read_text() for part in ("card-t104", "money", "tools")
                      for path in (ROOT / "src" / part).rglob("*.c"))
    names = set(re.findall(r'"((?:T104|ARMIS|XDG)_[A-Z_]+)"', sources)
                + re.findall(r'(?:find_\w+\(settings,|"T104_\w+",) "([a-z_]+)"', sources))
    pages = "".join(path.read_text() for path in (ROOT / "man").iterdir())
    assert len(names) >= 12 and [name for name in names if name not in pages] == []


def test_the_tools_the_module_and_the_packages_have_one_version(p11):
    version = re.match(r"t104 \((.*?)\)", (ROOT / "debian/changelog").read_text())[1]
    for program in PROGRAMS:
        assert run(BUILD / program, "--version").stdout.split()[-1] == version
    info = Info()
    check(p11.C_GetInfo(byref(info)))
    assert version.startswith("{}.{}.".format(*info.library))
