"""Which systems a table or a figure is about: how they are grouped, and the words for that."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from mcp_ilp.errors import InputError
from mcp_ilp.harness import columns
from mcp_ilp.harness.aims import Aim
from mcp_ilp.harness.choices import chosen_tables, statistics_for
from mcp_ilp.harness.reporting.systems import (
    COUNTS,
    REFUSALS,
    REPAIRS,
    backends_of,
    by_system,
    senses_of,
    task_of,
    users_solvers,
)
from mcp_ilp.harness.tasks import Task
from mcp_ilp.problem.goals import Goal
from mcp_ilp.senses import SENSES
from mcp_ilp.senses.sense import Sense
from mcp_ilp.words import counted, listed

Groups = list[tuple[tuple[Any, ...], pd.DataFrame]]

_NO_SETTINGS = (*columns.EXPECTED.values(), "published", "item", columns.GIVEN_N)


@dataclass(frozen=True, eq=False)
class Scope:
    runs: pd.DataFrame
    systems: pd.DataFrame  # a row for each
    group_by: tuple[str, ...]
    study: Mapping[str, Any]  # as the manifest has it; empty if there is none
    trials: pd.Series[int]  # for each system, how many its combination of parameters has

    @classmethod
    def of(cls, runs: pd.DataFrame, group_by: Sequence[str], study: Mapping[str, Any]) -> Scope:
        for key in group_by:
            if key not in runs or list(group_by).count(key) > 1:
                raise InputError(
                    f"cannot group by {key!r}: it is repeated or not a column of runs.csv"
                )
        systems = by_system(runs)
        combination = pd.Series([name.rpartition("-")[0] for name in systems.index], systems.index)
        trials = combination.groupby(combination).transform("size")
        return cls(runs, systems, tuple(group_by), study, trials)

    def only(self, chosen: pd.Series[bool]) -> Scope:
        return self if chosen.all() else self.among(self.systems[chosen])

    def among(self, systems: pd.DataFrame) -> Scope:
        return replace(self, systems=systems)

    @property
    def is_plain_file(self) -> pd.Series[bool]:
        """Whether each system is a file as it was read. It has one answer, and no statistics."""
        is_file = self.systems["family"] == "file"
        return is_file & (self.systems["sampling"] == "") if "sampling" in self.systems else is_file

    @property
    def task(self) -> Task:
        return task_of(self.runs)

    @property
    def name(self) -> str:
        return str(self.study.get("name", "study"))

    @property
    def title(self) -> str:
        return f"Study \N{LEFT DOUBLE QUOTATION MARK}{self.name}\N{RIGHT DOUBLE QUOTATION MARK}"

    @property
    def metrics(self) -> list[str]:
        names = columns.metrics_in(self.runs.columns)
        return [name for name in names if not (self.has_energy and name == columns.MORE_THAN)]

    @property
    def has_energy(self) -> bool:
        return columns.metrics_in(self.runs.columns)[:2] == columns.OF_ENERGY

    @cached_property
    def solvers(self) -> list[str]:
        """The user's own."""
        return users_solvers(self.runs)

    @cached_property
    def backends(self) -> list[str]:
        return [name for name in backends_of(self.runs).unique() if name != "paper"]

    @cached_property
    def senses(self) -> list[str]:
        return senses_of(self.runs)

    @property
    def first_sense(self) -> Sense:
        return SENSES[self.senses[0]]

    @property
    def later_on_values(self) -> str | None:
        """The first sense that uses the model's values, where the first of all does not."""
        later = [] if self.first_sense.uses_values else self.senses[1:]
        return next((name for name in later if SENSES[name].uses_values), None)

    @property
    def last_side_by_side(self) -> str | None:
        """The last sense, if there is one beyond the first and `later_on_values`."""
        return self.senses[-1] if len(self.senses) > 1 + bool(self.later_on_values) else None

    @property
    def in_its_sense(self) -> str:
        """For a caption about the answers, which are those of the first sense."""
        return f" in the {self.senses[0]} sense" if "sense" in self.runs else ""

    @property
    def kinds(self) -> tuple[str, ...]:
        """Those of answer that the systems are counted by."""
        if self.task.changes_system:
            return ("singular", *REPAIRS)
        own = Goal(Aim.of(self.study).kind).reasons
        return (*dict.fromkeys([*REFUSALS, *self.first_sense.proof.reasons, *own]), *COUNTS)

    @property
    def shows_printed_theorem(self) -> bool:
        is_asked = self.study.get("printed_theorem") or "expected_paper" in self.runs
        return bool(is_asked and self.systems["paper_status"].notna().any())

    @property
    def on_stopped_runs(self) -> str:
        """A sentence for a caption about times."""
        if any((self.systems[f"{name}_status"] == "unknown").any() for name in self.backends):
            return " A run that ended without an answer counts with the time that it took."
        return ""

    @property
    def keys(self) -> list[str]:
        """Those by which the systems were made."""
        parameters = columns.parameters_in(self.runs.columns)
        return ["family", "n", *(key for key in parameters if key not in _NO_SETTINGS)]

    @property
    def chosen(self) -> list[dict[str, Any]]:
        statistics = statistics_for(self.task, self.backends, self.metrics)
        keys = [*self.keys, *(key for key in _NO_SETTINGS if key in self.runs)]
        return chosen_tables(self.study.get("table", []), keys, statistics)

    def groups(self, keys: Sequence[str]) -> Groups:
        """Numbers come in ascending order, and text in the order of the study."""
        if not keys:
            return [((), self.systems)]
        found: Any = list(self.systems.groupby(list(keys), sort=False, dropna=False))
        seen = [
            list(dict.fromkeys(map(label, side)))
            for side in zip(*(x for x, _ in found), strict=True)
        ]

        def order(values: tuple[Any, ...]) -> list[tuple[bool, float]]:
            return [
                (True, texts.index(label(x))) if pd.isna(x) or isinstance(x, str) else (False, x)
                for x, texts in zip(values, seen, strict=True)
            ]

        return sorted(found, key=lambda each: order(each[0]))

    def varies(self, key: str, within: Sequence[str] = ()) -> bool:
        """Whether `key` has several values among systems that share those of `within`."""
        if key in within or key not in self.systems:
            return False
        return self.count([*within, key]) > self.count(within)

    def split_by(self, keys: Sequence[str], key: str) -> list[str]:
        """The keys, and `key` too if their groups would mix its values."""
        return [*keys, key] if self.varies(key, keys) else list(keys)

    def count(self, keys: Sequence[str]) -> int:
        """How many groups the keys make."""
        source = self._cells if set(keys) <= set(self.keys) else self.systems
        codes = (pd.factorize(source[key])[0].tolist() for key in keys)
        return len(set(zip(*codes, strict=True))) if keys else 1

    def pooled(self, keys: Sequence[str]) -> list[str]:
        """The keys whose values are mixed within one family of a group, and mixed families."""
        within = list(dict.fromkeys([*keys, "family"]))
        return [key for key in self.keys if self.varies(key, keys if key == "family" else within)]

    def described(self, keys: Sequence[str], unit: str) -> str:
        """The study, its trials and its settings, and what each `unit` of a table pools."""
        seed = self.study.get("seed")
        study = "Settings" if seed is None else f"{self.title}, seed {seed}"
        pooled = self.pooled(keys)
        fixed = [key for key in self.keys if key not in (*keys, *pooled)]
        fixed = [key for key in fixed if key != "costs" or self.task.takes_costs]
        settings = [text for key in fixed if (text := self._values(key, "or"))]
        text = f"{study}: {'; '.join([*self._trials(), *settings])}."
        if pooled:
            text += f" Each {unit} pools {'; '.join(self._values(key, 'and') for key in pooled)}."
        if lacking := int(self.systems["status"].isna().sum()):
            text += f" No answer stands for {counted(lacking, 'system')}; shares are of the others."
        return " ".join([text + self._real_share(keys), *self.caveats])

    @cached_property
    def caveats(self) -> list[str]:
        """Sentences on any goal, and on answers that may not be about the model that was meant."""
        messages = self.systems["message"].astype(str)
        weighted, nonlinear = (
            int(messages.str.contains(text, regex=False).sum())
            for text in (columns.IGNORED_WEIGHTS, columns.NO_EQUILIBRIUM)
        )
        sentences = list(filter(None, [Aim.of(self.study).sentence]))
        if weighted:
            sentences.append(
                f"For {counted(weighted, 'system')} {columns.IGNORED_WEIGHTS}, so the exact sense "
                "took 1 for each arc; name them with the key weights, or weight= in from_networkx."
            )
        if nonlinear:
            sentences.append(
                f"For {counted(nonlinear, 'system')} no equilibrium is known, so a yes proves "
                "nothing about the nonlinear model."
            )
        return sentences

    @cached_property
    def _cells(self) -> pd.DataFrame:
        return self.systems[self.keys].drop_duplicates()

    @cached_property
    def _settings(self) -> dict[str, dict[Any, list[Any]]]:
        """The values of each key in each family."""
        families = self._cells.groupby("family", sort=False)
        return {str(family): cells.to_dict("list") for family, cells in families}

    def _values(self, key: str, word: str) -> str:
        """The values of a key, by family if they differ."""
        if key == "family":
            return f"family = {_joined(self._cells[key], word)}"
        texts = {
            family: f"{text} {word} none" if "" in map(label, cells[key]) else text
            for family, cells in self._settings.items()
            if (text := _joined(cells[key], word))
        }
        return f"{key} = {_by_family(texts)}" if texts else ""

    def _trials(self) -> list[str]:
        systems = self.systems
        is_census = systems["family"] == "census"
        given = systems.reindex(columns=["item", "forbidden"]).notna()
        is_listed = given["item"]
        is_drawn = given["forbidden"] | ~(is_census | is_listed | self.is_plain_file)
        phrases = ["every problem"] if is_census.any() else []
        if is_listed.any():
            lists = systems.loc[is_listed, ["family", "item"]].drop_duplicates()
            phrases.append(counted(len(lists), "listed system"))
        if is_drawn.any():
            sizes = self.trials[systems.index[is_drawn]]
            groups = sizes.groupby(systems["family"][is_drawn], sort=False)
            text = _by_family({str(family): _joined(each, "or") for family, each in groups})
            noun = "trial" if sizes.max() == 1 else "trials"
            phrases.append(f"{text} {noun} for each combination of parameters")
        return phrases or ["each file once"]

    def _real_share(self, shown: Sequence[str]) -> str:
        """Where the parameter `forbidden` is far from the truth."""
        if "forbidden" not in self.systems:
            return ""
        keys = list(dict.fromkeys(["forbidden", "family", "sampling", *shown]))
        drawn = self.systems.dropna(subset=["forbidden", "forbidden_share"])
        shares = drawn.groupby(keys, dropna=False)[["forbidden_share"]].mean().reset_index()
        off = (shares["forbidden_share"] - shares["forbidden"]).abs()
        if not off.max() > 0.05:
            return ""
        asked = shares["forbidden"].iloc[int(off.argmax())]
        real = shares["forbidden_share"][shares["forbidden"] == asked]
        ends = " to ".join(dict.fromkeys(f"{100 * x:.0f}" for x in (real.min(), real.max())))
        return f" Where the parameter forbidden is {label(asked)}, the mean real share is {ends}%."


def label(value: Any) -> str:
    """A key's value as text."""
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value)


def _by_family(texts: Mapping[str, str]) -> str:
    """Each family's text, with the names of the families if the texts differ."""
    families: dict[str, list[str]] = {}
    for family, text in texts.items():
        families.setdefault(text, []).append(family)
    if len(families) == 1:
        return next(iter(families))
    return ", ".join(f"{text} ({', '.join(names)})" for text, names in families.items())


def _joined(values: Iterable[Any], word: str) -> str:
    distinct = [value for value in dict.fromkeys(values) if label(value)]
    if distinct and not any(isinstance(value, str) for value in distinct):
        distinct.sort()
        if len(distinct) > 8:
            return f"{label(distinct[0])} to {label(distinct[-1])}"
    texts = list(map(label, distinct))
    if len(texts) > 8:
        return listed(texts, most=3)
    return f"{', '.join(texts[:-1])} {word} {texts[-1]}" if len(texts) > 1 else "".join(texts)
