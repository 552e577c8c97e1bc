import subprocess
import sys

import pytest


@pytest.mark.parametrize("forks", [False, True])
def test_a_script_gives_its_output_its_status_and_its_crash(save, forks):
    script = save(
        "import os, sys, time\n"
        "data = sys.stdin.buffer.read()\n"
        "if data == b'crash': os.kill(os.getpid(), 9)\n"
        "if data == b'hang': time.sleep(600)\n"
        "if data == b'refuse': print('no', file=sys.stderr); sys.exit(3)\n"
        "print(int(data) + int(sys.argv[1]), 'mcp_ilp' in sys.modules)\n",
        "script.py",
    )
    caller = f"""
import pathlib, subprocess
from mcp_ilp.host import processes
processes.may_fork.set({forks})
for data in (b"1", b"crash", b"refuse", b"x", b"hang"):
    try:
        seconds = 0.5 if data == b"hang" else 60
        done = processes.run_script(pathlib.Path({str(script)!r}), data, seconds, "2")
        print(done.returncode, *done.stdout.split(), *done.stderr.splitlines()[-1:])
    except subprocess.TimeoutExpired:
        print("late")
"""
    assert subprocess.check_output([sys.executable, "-c", caller], text=True).splitlines() == [
        f"0 b'3' b'{forks}'",
        "-9",
        "3 b'no'",
        "1 b\"ValueError: invalid literal for int() with base 10: b'x'\"",
        "late",
    ]
