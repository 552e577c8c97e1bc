"""One CBC process for many small models."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from mcp_ilp import System, place, solve, verify
from mcp_ilp.backends.milp import cbc, cbc_prompt
from tests.support import ROOT, has_ended, paper_example, random_system, wait_until


@pytest.fixture
def started(monkeypatch):
    """The CBC processes that were started."""
    popen, processes = subprocess.Popen, []
    cbc.cbc_path()
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: processes.append(popen(*a, **k)) or processes[-1]
    )
    return processes


def test_one_process_gives_the_answers_of_many(started, scratch):
    # CBC's presolve can remove nothing from the matching of a full matrix.
    systems = [*map(random_system, range(40)), *(System(np.ones((n, n))) for n in (3, 4, 5))]
    # Its builds of 2026 go wrong as well if that removes less than a hundredth.
    systems += [System(np.random.default_rng(seed).random((30, 30)) < 0.2) for seed in range(8)]
    with cbc_prompt.kept():
        solutions = [solve(system, "milp") for system in systems]
    assert [process.returncode for process in started] == [-signal.SIGKILL]
    assert list(scratch.iterdir()) == []
    for system, solution in zip(systems, solutions, strict=True):
        verify(system, solution)
        assert solution.n_inputs == solve(system).n_inputs


def test_an_answer_does_not_depend_on_the_models_before():
    systems = [random_system(seed) for seed in range(30)]
    with cbc_prompt.kept():
        forwards = [solve(system, "milp").inputs for system in systems]
        backwards = [solve(system, "milp").inputs for system in systems[::-1]]
    assert forwards == backwards[::-1]


def test_a_solution_that_is_larger_than_a_pipe_arrives_whole(started):
    n = cbc_prompt.MOST_VARIABLES
    with cbc_prompt.kept():
        large = solve(System(np.eye(n, k=-1)), "milp")
        small = solve(paper_example(), "milp")  # written over the start of the large model
    assert (large.inputs, small.n_inputs, len(started)) == ([["e1"]], 2, 1)


def test_a_search_gets_a_process_of_its_own(started):
    with cbc_prompt.kept():
        assert place(paper_example(), backend="milp").cost == 2
    assert ["-solve" in process.args for process in started] == [False, True]


def test_a_failed_import_is_not_answered_with_the_model_before():
    with cbc_prompt.kept():
        solve(paper_example(), "milp")
        prompt = cbc_prompt.prompt_for(1, "dual")
        prompt.model.write_text("no model")
        assert prompt.solve("dual", float("inf")) is None
        assert solve(paper_example(), "milp").n_inputs == 2


def test_a_process_that_is_lost_is_started_again(started):
    with cbc_prompt.kept():
        for _ in range(cbc_prompt.TRIES + 2):
            assert solve(paper_example(), "milp").n_inputs == 2
            cbc_prompt.prompt_for(1, "dual").close()
    assert [len(process.args) for process in started] == [1] * (cbc_prompt.TRIES + 2)


def test_but_not_for_ever_if_it_solves_nothing(started, monkeypatch):
    monkeypatch.setattr(cbc_prompt, "_is_about_the_new_model", lambda _: False)
    with cbc_prompt.kept():
        assert [solve(paper_example(), "milp").n_inputs for _ in range(5)] == [2] * 5
    assert [len(process.args) for process in started].count(1) == cbc_prompt.TRIES


@pytest.mark.parametrize("alone", ["exit 0", "exec sleep 600", "exec yes"])
def test_a_program_that_takes_no_commands_still_solves(fake_cbc, monkeypatch, alone):
    monkeypatch.setattr(cbc_prompt, "PATIENCE", 0.2)
    fake_cbc(f'[ $# = 0 ] && {alone}\nexec "{cbc.cbc_path()}" "$@"')
    with cbc_prompt.kept():
        assert solve(paper_example(), "milp").n_inputs == 2


def test_the_process_ends_when_its_owner_is_killed(tmp_path):
    script = (
        "import time; from mcp_ilp.backends.milp import cbc_prompt as c\n"
        "with c.kept(): print(c.prompt_for(1, 'dual')._process.pid, flush=True); time.sleep(600)"
    )
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE) as owner:
        pid = int(owner.stdout.readline())
        owner.kill()
    assert wait_until(lambda: has_ended(pid))
