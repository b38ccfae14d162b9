"""The base of the public classes: objects that never change, and are pickled and shown as the call that made them.

Stored pickles name `replay`, so its name and arguments never change.
"""

from dataclasses import dataclass
from typing import Any, NoReturn

from triterm.arithmetic.inputs import literal


def replay(maker: Any, arguments: dict[str, Any] | None, owner: Any) -> Any:
    target = maker if owner is None else getattr(owner, maker)
    return target if arguments is None else target(**arguments)


@dataclass(frozen=True)
class Recipe:
    """maker(**arguments) for a class; owner.maker(**arguments) for a method; without arguments, a property."""

    maker: Any
    arguments: dict[str, Any] | None
    owner: Any = None

    def __str__(self) -> str:
        head = self.maker.__name__ if self.owner is None else f"{self.owner!r}.{self.maker}"
        if self.arguments is None:
            return head
        listed = (f"{name}={literal(value)}" for name, value in self.arguments.items() if value is not None)
        return f"{head}({', '.join(listed)})"


class Immutable:
    _recipe: Recipe

    def __reduce__(self) -> tuple[Any, ...]:
        return replay, (self._recipe.maker, self._recipe.arguments, self._recipe.owner)

    def __repr__(self) -> str:
        return str(self._recipe)

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            self.__delattr__(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} objects are immutable")
