# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""scripts/find-circles, which scripts/lint runs on src."""

from pathlib import Path

from rig import ROOT, run

FIND_CIRCLES = ROOT / "scripts/find-circles"


def compile_files(**files):
    Path("src").mkdir()
    Path("objects").mkdir()
    for name, text in files.items():
        Path(f"src/{name}.c").write_text(text)
        run("cc", "-c", f"src/{name}.c", "-o", f"objects/{name}.o")


def test_calls_that_go_one_way_pass():
    compile_files(a="int b(void), c(void); int a(void) { return b() + c(); }",
                  b="int c(void); int b(void) { return c(); }",
                  c="int c(void) { return 0; }")
    assert run(FIND_CIRCLES, "src", "objects").stdout == ""


def test_an_indirect_circle_is_named_with_its_symbols():
    compile_files(a="int count, b(void); int a(void) { return b(); }",
                  b="int c(void); int b(void) { return c(); }",
                  c="extern int count; int c(void) { return count; }",
                  outside="int a(void); int main(void) { return a(); }")
    assert run(FIND_CIRCLES, "src", "objects", status=1).stdout.splitlines() == [
        "These files depend on each other:",
        "  src/a.c uses b from src/b.c",
        "  src/b.c uses c from src/c.c",
        "  src/c.c uses count from src/a.c"]


def test_a_file_that_was_not_built_is_not_passed_over():
    compile_files(a="int a;")
    Path("src/b.c").write_text("int b;")
    assert "b.c has no object file" in run(FIND_CIRCLES, "src", "objects", status=1).stderr
