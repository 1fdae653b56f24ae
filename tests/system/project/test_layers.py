# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""scripts/check-layers, which scripts/lint runs on src."""

from pathlib import Path

import pytest
from rig import ROOT, run


def check_layers(source, include, header, status):
    for name, text in (header, ""), (source, f'#include "{include}"\n'):
        Path("src", name).parent.mkdir(parents=True, exist_ok=True)
        Path("src", name).write_text(text)
    return run(ROOT / "scripts/check-layers", "src", status=status).stdout


@pytest.mark.parametrize("source, header", [
    ("wallet/a.c", "card-t104/applet.h"), ("card-t104/api/a.c", "card-t104/link/link.h"),
    ("pkcs11/a.c", "money/till/till.h"), ("sim/a.c", "common/text.h")])
def test_a_layer_may_use_those_below_it(source, header):
    assert check_layers(source, header, header, 0) == ""


@pytest.mark.parametrize("source, header", [
    ("card-t104/a.c", "wallet/wallet.h"), ("wallet/a.h", "money/error.h"),
    ("wallet/a.c", "card-t104/link/link.h"), ("pkcs11/a.c", "money/audit/audit.h"),
    ("globalplatform/a.c", "card-t104/t104.h"), ("sim/a.c", "card-t104/protocol/a03.h")])
@pytest.mark.parametrize("start", ["", "../"])
def test_any_other_use_is_named(source, header, start):
    assert f"src/{source} includes {header}," in check_layers(source, start + header, header, 1)


def test_a_new_folder_must_be_given_its_place():
    assert "is in no layer" in check_layers("new/a.c", "common/a.h", "common/a.h", 1)
