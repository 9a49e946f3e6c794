"""The command that the package installs behaves as the native one does."""

import signal
import subprocess
import sys
import sysconfig
from pathlib import Path
from subprocess import PIPE

import pytest

import tapeline

pytestmark = pytest.mark.usefixtures("scratch")

MODULE = [sys.executable, "-m", "tapeline"]
SCRIPT = [str(Path(sysconfig.get_path("scripts"), "tapeline"))]
VALIDATE = ["validate", "--schema", "examples/order.schema.json"]


@pytest.mark.parametrize("command", [MODULE, SCRIPT], ids=["module", "script"])
@pytest.mark.parametrize(
    ("arguments", "code", "text"),
    [
        (["--version"], 0, f"tapeline {tapeline.__version__}"),
        ([*VALIDATE, "examples/orders.jsonl"], 0, " valid"),
        ([*VALIDATE, "examples/orders-with-mistakes.jsonl"], 1, "error"),
        ([*VALIDATE, "not-utf8-\udcff"], 2, "cannot read not-utf8-"),
        (["validate", "--no-such-flag"], 2, "Usage: tapeline validate"),
    ],
)
def test_exit_codes(command: list[str], arguments: list[str], code: int, text: str) -> None:
    run = subprocess.run([*command, *arguments], capture_output=True, text=True, timeout=60)
    assert run.returncode == code, run.stderr
    assert text in run.stdout + run.stderr


def test_ctrl_c_ends_it_at_once() -> None:
    with subprocess.Popen(
        [*MODULE, *VALIDATE, "--output", "jsonl"],
        stdin=PIPE,
        stdout=PIPE,
        stderr=PIPE,
        bufsize=0,
        # A test run in the background ignores the signal, and its children would too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        child.stdin.write(b"{}\n")
        assert b'"invalid"' in child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert (child.wait(60), child.stderr.read()) == (-signal.SIGINT, b"")


def test_a_closed_pipe_ends_it_quietly() -> None:
    generate = [*MODULE, "generate", *VALIDATE[1:], "--count", "1000000000"]
    with subprocess.Popen(generate, stdout=PIPE, stderr=PIPE) as child:
        child.stdout.close()
        assert (child.wait(60), child.stderr.read()) == (0, b"")


def test_no_output_file_stands_in_for_a_closed_stream() -> None:
    command = [*MODULE, *VALIDATE, "--rejects", "rejects"]
    run = subprocess.run(["sh", "-c", '"$@" >&- 2>&-', "sh", *command], input=b"{}\n", timeout=60)
    assert (run.returncode, Path("rejects").read_text()) == (1, "{}\n")
