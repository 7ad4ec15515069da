"""Long work leaves Python free, shows its progress, and stops on Ctrl-C."""

import multiprocessing
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fracscat as fs
from fracscat.__main__ import main

# Each would take many minutes.
MESH = "geometry='Koch', m=1, level=7, degree=2"
CALLS = {
    "solve": f"solve({MESH}, k=30, incident=fs.Orientations(50_000))",
    "sweep": f"sweep({MESH}, k=[30 + n / 1000 for n in range(5000)], out='reports')",
}
SCRIPT = """
import signal, threading, time, fracscat as fs
signal.signal(signal.SIGINT, signal.default_int_handler)
def beat():
    time.sleep(0.3)
    print("another thread ran", flush=True)
threading.Thread(target=beat).start()
try:
    fs.{call}
except KeyboardInterrupt:
    print("interrupted")
while True:
    before = time.process_time()
    time.sleep(0.2)
    if time.process_time() - before < 0.005:
        break
print(fs.solve(geometry="Koch", k=1, m=1, level=3).unknowns)
"""


def forward(k):
    return fs.solve(geometry="Koch", k=k, m=1, level=5, degree=1).far_field([0, 1]).item()


@pytest.mark.parametrize("call", CALLS)
def test_ctrl_c_stops_the_work_and_python_goes_on(call):
    script = [sys.executable, "-c", SCRIPT.format(call=CALLS[call])]
    with subprocess.Popen(script, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "another thread ran\n"
            assert child.stderr.readline().startswith("fracscat [0:")
            child.send_signal(signal.SIGINT)
            output, errors = child.communicate(timeout=120)
        finally:
            child.kill()
    assert (output, child.returncode) == ("interrupted\n55\n", 0)
    assert "panic" not in errors
    assert not Path("reports").exists()


def test_a_terminals_line_is_rewritten_and_erased(monkeypatch, capsys):
    def slow(x, y):
        if not waited:
            waited.append(time.sleep(0.15))
        return x * x

    monkeypatch.setattr("fracscat._progress._DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for enabled in (False, True):
        waited = []
        fs.show_progress(enabled)
        fs.solve(geometry="Koch", k=1, m=slow, level=3)
        text = capsys.readouterr().err
        assert (text.startswith("\rfracscat [") and text.endswith(" \r")) if enabled else text == ""


def test_results_do_not_depend_on_threads_or_processes():
    wavenumbers = [1, 2, 3, 4]
    expected = [forward(k) for k in wavenumbers]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(forward, wavenumbers)) == expected
    fs.set_threads(3)
    assert forward(1) == expected[0]
    fs.set_threads(None)
    with pytest.raises(ValueError):
        fs.set_threads(0)


def swept(k):
    return fs.sweep(geometry="Koch", k=[k, 2 * k], m=1, level=4).results.re[0], forward(k)


def test_a_forked_child_can_solve_and_sweep():
    expected = swept(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(swept, (1,)).get(timeout=120) == expected


@pytest.mark.parametrize(
    ("inherited", "left"), [(signal.default_int_handler, signal.SIG_DFL), (signal.SIG_IGN, signal.SIG_IGN)]
)
def test_the_command_leaves_ctrl_c_to_the_system(monkeypatch, inherited, left):
    monkeypatch.setattr(fs._core, "command", lambda *_: signal.getsignal(signal.SIGINT))
    before = signal.signal(signal.SIGINT, inherited)
    try:
        assert main() is left
    finally:
        signal.signal(signal.SIGINT, before)
