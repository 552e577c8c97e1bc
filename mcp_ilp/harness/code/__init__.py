"""A user's function in a study: its name and its fingerprint."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from mcp_ilp.answers.solution import is_users
from mcp_ilp.backends.users import importing
from mcp_ilp.errors import InputError
from mcp_ilp.harness.code import shipping
from mcp_ilp.harness.code.fingerprint import Fingerprint
from mcp_ilp.harness.code.shipping import CodeChanged, Frozen


class Code(str):
    """The name MODULE:FUNCTION, which also runs that function.

    A worker imports a function that was given by name. One that was given itself is sent whole,
    with the values that it refers to, because it may come from a script or a notebook.
    """

    folder: Path  # where its imports look first
    given: Callable[..., Any] | None  # None if it was given by name, and in a worker
    frozen: Frozen | None

    def __new__(
        cls,
        name: str,
        folder: Path,
        given: Callable[..., Any] | None = None,
        frozen: Frozen | None = None,
    ) -> Code:
        code = super().__new__(cls, name)
        code.folder, code.given, code.frozen = folder, given, frozen
        return code

    @classmethod
    def of(cls, given: str | Callable[..., Any], folder: Path) -> Code:
        if isinstance(given, Code):
            return given
        if not isinstance(given, str):
            return cls(importing.name_of(given), folder, given)
        function = importing.function_named(given, folder)
        return cls(given, folder, function if given.startswith("__main__:") else None)

    @property
    def short(self) -> str:
        """The function's name alone."""
        return self.partition(":")[2].rpartition(".")[2]

    def load(self) -> Callable[..., Any]:
        """The function, or once a run has begun a copy of it. That may raise CodeChanged."""
        if self.frozen is not None:
            return shipping.load_frozen(str(self), self.folder, self.frozen)
        return importing.function_named(self, self.folder) if self.given is None else self.given

    def run(self, *arguments: Any, **keywords: Any) -> Any:
        function = self.load()
        with importing.searching(self.folder):
            result = function(*arguments, **keywords)
        for module, (_, digest) in importing.loaded.copy().items():
            if self.frozen is not None and (module, digest) not in self.frozen.modules:
                raise CodeChanged(
                    f"the module {module} has changed since the study began, or was imported in a "
                    "way that cannot be foreseen; import it at the top of your file"
                )
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return Code, (str(self), self.folder, None if self.frozen else self.given, self.frozen)

    def __deepcopy__(self, _: object) -> Code:
        return self


def freeze(codes: Iterable[Code]) -> dict[str, str]:
    """Take the functions as they are now for the workers, and give a digest of each.

    A module that one of them loads by other means than `import` gets a digest of its own.
    """
    importing.forget()
    taken, modules, digests = [], dict[str, str](), dict[str, str]()
    for code in {id(code): code for code in codes}.values():
        if code.given is None:
            importing.function_named(code, code.folder)
            files, pickled = shipping.module_digests(code, code.folder), b""
            digest = shipping.combined_digest(files)
        else:
            try:
                mark = Fingerprint(code.given, code.folder)
            except RecursionError:
                raise InputError(f"{code} uses a value that is nested too deeply") from None
            files, pickled = (
                mark.files,
                shipping.pickle_function(code, code.given, mark.own_modules),
            )
            digest = mark.digest
        if digests.setdefault(str(code), digest) != digest:
            raise InputError(f"two functions are called {code}; give each a name of its own")
        modules |= files
        taken.append((code, digest, pickled))
    further = {name: each for name, (_, each) in importing.loaded.items() if name not in modules}
    run, known = os.urandom(8).hex(), frozenset((modules | further).items())
    for code, digest, pickled in taken:
        code.frozen = Frozen(run, digest, pickled, known)
    return digests | further


def is_code(value: object) -> bool:
    """Whether a study's value stands for a user's function."""
    return callable(value) or is_users(value)
