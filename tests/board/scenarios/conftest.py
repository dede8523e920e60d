# SPDX-License-Identifier: MIT
"""Gives each scenario a fresh board, checks how it leaves it, and prints the recorded figures."""
import signal

import pytest

from vboard import BUSES, KERNELS, MODELS, SERIES, Board

CRASHES = (signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGILL, signal.SIGFPE)
OWN_SYSTEMS = ("test_systemd.py", "test_arm.py")


def pytest_addoption(parser):
    parser.addoption("--board", choices=MODELS, default="pc", help="the board to emulate (pc)")
    parser.addoption("--kernel", choices=SERIES, help="the only kernel to run on")
    parser.addoption("--bus", choices=BUSES, default="plain", help="the USB controller (plain)")


def pytest_configure(config):
    model, series = config.getoption("board"), config.getoption("kernel")
    if series and series not in MODELS[model].kernels:
        raise pytest.UsageError(f"the {model} board has no kernel {series}")


def pytest_generate_tests(metafunc):
    option, marker = metafunc.config.getoption, metafunc.definition.get_closest_marker
    if marker("both_kernels") and not option("kernel"):
        available = MODELS[option("board")].kernels
        slow = marker("both_kernels").kwargs.get("slow")
        cases = [
            pytest.param(series, marks=[pytest.mark.slow] if series == slow else [])
            for series in KERNELS
            if series in available
        ]
        metafunc.parametrize("kernel", cases)


def pytest_collection_modifyitems(config, items):
    """The longest go first, or the other boards would stand idle at the end."""
    items.sort(key=lambda item: item.path.name not in OWN_SYSTEMS)
    if config.getoption("board") != "pc" or config.getoption("kernel") not in (None, *KERNELS):
        for item in items:
            if item.path.name in OWN_SYSTEMS:
                item.add_marker(pytest.mark.skip(reason="it runs on a system of its own"))


@pytest.fixture
def kernel(pytestconfig):
    return pytestconfig.getoption("kernel") or KERNELS[-1]


@pytest.fixture
def model(pytestconfig):
    return pytestconfig.getoption("board")


@pytest.fixture
def bus(pytestconfig):
    return pytestconfig.getoption("bus")


@pytest.fixture
def board(request, kernel, model, bus):
    if kernel not in MODELS[model].kernels:
        pytest.skip(f"the {model} board has no kernel {kernel}")
    with Board(kernel, model=model, bus=bus) as board:
        board.one_core = bool(request.node.get_closest_marker("one_core"))
        yield board


@pytest.fixture
def fast_floats(model):
    if model == "pi-zero":
        pytest.skip("Debian's armel libraries do not use the VFP, and cannot keep up")


@pytest.fixture
def figure(record_property):
    """figure(name, value, unit) puts a line in the summary, and in the JUnit report."""
    return lambda name, value, unit="": record_property(name, f"{value} {unit}".strip())


def check_health(board: Board) -> None:
    for process in (headset.process for headset in board.headsets):
        if process and not process.running and -process.status in CRASHES:
            pytest.fail(f"the daemon crashed with {signal.Signals(-process.status).name}")
    if complaints := board.complaints():
        pytest.fail("the kernel complained:\n" + "\n".join(complaints[:60]), pytrace=False)


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item):
    """Runs after a scenario that has passed so far."""
    board = item.funcargs.get("board")
    if board and board.awake:
        check_health(board)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    report = (yield).get_result()
    board = getattr(item, "funcargs", {}).get("board")
    if report.when == "call" and report.failed and board and board.awake:
        logs = [("usb-headset", headset.log) for headset in board.headsets if headset.process]
        for name, log in [*logs, ("kernel", board.kernel_log())]:
            report.sections.append((f"{name} log", "\n".join(log.splitlines()[-40:])))


def pytest_terminal_summary(terminalreporter):
    reports = [r for kind in ("passed", "failed") for r in terminalreporter.getreports(kind)]
    reports = [report for report in reports if report.when == "call" and report.user_properties]
    if reports:
        terminalreporter.section("figures")
    for report in sorted(reports, key=lambda report: report.nodeid):
        figures = ", ".join(f"{name} {value}" for name, value in report.user_properties)
        terminalreporter.line(f"{report.nodeid.split('::')[-1]}: {figures}")
