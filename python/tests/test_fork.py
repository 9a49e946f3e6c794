"""A child that is forked while another thread is at work does not wait for that thread."""

import json
import os
import signal
import threading

import pytest

from tapeline import Schema

# Long enough for the check to run without the GIL.
RECORD = json.dumps({"p0": "x" * 100_000})


def child_explains(schema: Schema) -> bool:
    child = os.fork()
    if child == 0:
        signal.alarm(120)
        os._exit(0 if len(schema.errors(RECORD)) == 1 else 1)
    return os.waitpid(child, 0)[1] == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("delay", [0.002, 0.02])
def test_a_fork_during_the_first_explanation(delay: float) -> None:
    rules = {f"p{n}": {"pattern": f"^(a|b{n})+c", "maxLength": 200_000 + n} for n in range(2000)}
    schema = Schema({"properties": rules})
    first = threading.Thread(target=schema.errors, args=(RECORD,))
    first.start()
    first.join(delay)
    assert child_explains(schema)
    first.join()
