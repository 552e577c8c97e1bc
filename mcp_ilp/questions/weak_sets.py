"""Does a set that was chosen without a thought of energy need far too much of it?"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from mcp_ilp.answers.placement import Placement
from mcp_ilp.backends.clock import Clock, TimeUp
from mcp_ilp.errors import InputError
from mcp_ilp.host.threads import one_thread
from mcp_ilp.problem.candidates import candidate_inputs
from mcp_ilp.problem.exactness import is_model
from mcp_ilp.problem.goals import CONTROL
from mcp_ilp.problem.transfer import WORST, Transfer
from mcp_ilp.questions.energy import energy_of, gramians_for, usable_items
from mcp_ilp.senses import SENSES

MOST_EQUATIONS, SECONDS = 300, 2.0
NEARLY_SINGULAR = 1e8  # the ratio of a Gramian's largest eigenvalue to its least
CURE = 1e3  # how many times less energy all candidates must need, or else the units are to blame


def warn_of_energy(placement: Placement) -> str:
    """A line that points to `tradeoff`, or none."""
    system, among = placement.solution.system, placement.among
    has_numbers = SENSES[placement.sense].uses_values or is_model(system)
    is_plain = placement.goal == CONTROL.name and placement.energy is None
    if not (has_numbers and is_plain and len(placement._picked) and system.n <= MOST_EQUATIONS):
        return ""
    with suppress(InputError, TimeUp, np.linalg.LinAlgError), one_thread():  # it is only a hint
        transfer = Transfer.asked(system, targets=placement.targets or None)
        every = candidate_inputs(system, among, usable_items(placement._items))
        gramians = gramians_for(system, transfer, every, Clock(SECONDS))
        own = energy_of(gramians, placement._chosen_inputs())
        worst = own._at_least[WORST]
        if worst * np.linalg.norm(own.gramian, 2) < NEARLY_SINGULAR:
            return ""
        if (best := energy_of(gramians, every)).worst * CURE < worst:
            return (
                f"\nWarning: this set's Gramian is nearly singular. Its worst energy is "
                f"{own._text(WORST)}, against {best._text(WORST)} for all together; `mcp-ilp "
                f"tradeoff` shows what more {system.words.device}s gain."
            )
    return ""
