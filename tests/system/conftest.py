# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

import os
import signal

import pytest

pytest.register_assert_rewrite("rig", "cryptoki")

from cryptoki import Module, check  # noqa: E402
from rig import Simulator  # noqa: E402


@pytest.fixture(autouse=True)
def time_limit(request):
    """Turns a hang into a failure. It is far above what any test takes."""
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail("the test hangs"))
    builds = request.node.get_closest_marker("builds")
    signal.alarm(int(os.environ.get("TEST_TIME_LIMIT", "300")) * (4 if builds else 1))
    yield
    signal.alarm(0)


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path, tmp_path_factory):
    """No test may reach a real reader, or the settings and paired keys of whoever runs it."""
    for name in list(os.environ):
        if name.startswith(("T104_", "OPENSC_", "ARMIS_", "XDG_")):
            monkeypatch.delenv(name)
    # libpcsclite reads this once per process, so each simulator re-points one link.
    monkeypatch.setenv("PCSCLITE_CSOCK_NAME", str(tmp_path_factory.getbasetemp() / "pcscd"))
    monkeypatch.setenv("T104_SIM_SOCKET", str(tmp_path / "no-simulator"))
    monkeypatch.setenv("OPENSC_CONF", os.devnull)
    monkeypatch.setenv("XDG_RUNTIME_DIR", os.devnull)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def simulate(isolated):
    started = []

    def start(*options):
        started.append(Simulator(*options))
        return started[-1].card()

    yield start
    for simulator in reversed(started):
        simulator.close()


@pytest.fixture
def card(simulate, request):
    """One card. The mark `sim` gives t104-sim's options."""
    mark = request.node.get_closest_marker("sim")
    return simulate(*getattr(request, "param", ()), *(mark.args if mark else ()))


@pytest.fixture
def module(simulate):
    """Loaded, not initialised."""
    module = Module()
    yield module
    module.C_Finalize(None)


@pytest.fixture
def p11(card, module):
    check(module.C_Initialize(None))
    return module


@pytest.fixture
def session(p11):
    return p11.open()


def pytest_generate_tests(metafunc):
    mark = metafunc.definition.get_closest_marker("sim")
    if (metafunc.definition.get_closest_marker("both_cards") and "card" in metafunc.fixturenames
            and not (mark and {"--reading", "--kind"} & set(mark.args))):
        metafunc.parametrize("card", [(), ("--reading", "guide")], ids=["published", "guide"],
                             indirect=True)


def pytest_configure(config):
    config.addinivalue_line("markers", "both_cards: runs on the published card and the guide's")
    config.addinivalue_line("markers", "sim(*options): options for t104-sim run")
    config.addinivalue_line("markers", "plain_build: cannot run under a sanitizer")
    config.addinivalue_line("markers", "builds: compiles the project, and so gets more time")
    config.addinivalue_line("markers", "long: too slow under a sanitizer for every CI run")


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is not None and not hasattr(config, "workerinput"):
        passed, *failed = [len(reporter.stats.get(outcome, []))
                           for outcome in ("passed", "failed", "error")]
        print(f"{passed} passed, {sum(failed)} failed")
