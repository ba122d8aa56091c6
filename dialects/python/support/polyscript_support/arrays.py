"""Arrays that grow either way, and variables that have more than one name."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Union

from .errors import ScriptError
from .values import Compound, Scalar, Value, compared, scalar, to_int


class Key(NamedTuple):
    """An index that is looked up among an array's pairs. Text needs no `Key`."""

    key: Value


Index = Union[int, str, Key]


class Elements(Compound):
    """What an array holds. Using an element makes it."""

    def __init__(self, values: list[Value] | None = None, low: int = 0) -> None:
        self.cells = [Cell(value) for value in values or []]
        self.low = low
        self._index: dict[tuple[type, Scalar], int] = {}  # Where each key first stands.
        self._is_indexed: bool | None = None  # None, or whether case was ignored.

    def first(self) -> Scalar:
        return scalar(self.cells[0].value) if self.cells else None

    def copy(self) -> Elements:
        """An element that is another name for something stays so."""
        twin = Elements([None if it.link else it.value for it in self.cells], self.low)
        for new, old in zip(twin.cells, self.cells):
            new.link = old.link
        return twin

    def cell(self, index: Index) -> Cell:
        if not isinstance(index, int):
            return self._by_key(scalar(index.key if isinstance(index, Key) else index))
        self._is_indexed = None  # The element may be a key.
        if not self.cells:
            self.low = index
        if abs(index - self.low) > 50_000_000:
            raise ScriptError(1, "out of memory")
        if index < self.low:
            self.cells[:0] = [Cell() for _ in range(self.low - index)]
            self.low = index
        while index - self.low >= len(self.cells):
            self.cells.append(Cell())
        return self.cells[index - self.low]

    def _by_key(self, key: Scalar) -> Cell:
        """Keys and values alternate. Keys of different types differ."""
        folds = compared("A") == "a"
        if self._is_indexed != folds:
            keys = [scalar(cell.value) for cell in self.cells[::2]]
            self._index = {
                _key(it): 2 * at for at, it in reversed(list(enumerate(keys)))
            }
        at = self._index.setdefault(_key(key), len(self.cells) + len(self.cells) % 2)
        if at >= len(self.cells):
            self.cell(self.low + at).value = key
        found, self._is_indexed = self.cell(self.low + at + 1), folds
        return found


def _key(key: Scalar) -> tuple[type, Scalar]:
    return type(key), compared(key) if isinstance(key, str) else key


class Cell:
    """A variable that a procedure can change, or that can have a second name."""

    __slots__ = "held", "link"

    def __init__(self, value: Value = None) -> None:
        self.held = value.copy() if isinstance(value, Elements) else value
        self.link: Cell | None = None

    @property
    def value(self) -> Value:
        return self.target().held if self.link else self.held

    @value.setter
    def value(self, value: Value) -> None:
        """An array is copied. A single value goes to the first element of one."""
        cell = self
        while isinstance(cell.held, Elements) and not isinstance(value, Elements):
            cell = cell.held.cells[0]
        cell.target().held = value.copy() if isinstance(value, Elements) else value

    def __getitem__(self, path: Index | tuple[Index, ...]) -> Value:
        return self._at(path).value

    def __setitem__(self, path: Index | tuple[Index, ...], value: Value) -> None:
        self._at(path).assign(value)

    def assign(self, value: Value) -> None:
        self.target().held = Cell(value).held

    def at(self, *path: Index) -> Cell:
        """The element itself, and not what it holds."""
        cell = self
        for index in path:
            owner = cell.target()
            if not isinstance(owner.held, Elements):
                is_new = owner.held is None and owner is cell
                owner.held = Elements([] if is_new else [owner.held])
            cell = owner.held.cell(index)
        return cell

    def target(self) -> Cell:
        cell = self
        while cell.link:
            cell = cell.link
        return cell

    def ref(self) -> Cell:
        """A second name, for a parameter."""
        name = Cell()
        name.link = self.target()
        return name

    def clear(self) -> None:
        self.held = self.link = None

    def alias(self, other: Cell) -> None:
        """Makes this another name for the other."""
        name, target = self.target(), other.target()
        if name is not target:
            name.held, name.link = None, target

    def detach(self) -> None:
        self.held, self.link = Cell(self.value).held, None

    def swap(self, other: Cell) -> None:
        a, b = self.target(), other.target()
        a.held, b.held = Cell(b.held).held, Cell(a.held).held

    def _at(self, path: Index | tuple[Index, ...]) -> Cell:
        return self.at(path) if isinstance(path, (int, str, Key)) else self.at(*path)


class Array(Cell):
    """A variable with elements: `a[1]`, `a[1, 2]` or `a["key"]`."""

    __slots__ = ()


def lower_bound(value: Value) -> int | None:
    return value.low if isinstance(value, Elements) else None


def upper_bound(value: Value) -> int | None:
    return value.low + len(value.cells) - 1 if isinstance(value, Elements) else None


def call_at(
    address: Value, procedures: dict[int, Callable[..., Value]], *arguments: Cell
) -> Value:
    """Calls the procedure with this address, on as many arguments as it takes."""
    procedure = procedures.get(to_int(address))
    if procedure is None:
        raise ScriptError(39, f"{to_int(address)} is not the address of a function")
    count = procedure.__code__.co_argcount
    return procedure(*[*arguments, *(Cell() for _ in range(count))][:count])


def single(value: Value) -> Value:
    if isinstance(value, Elements):
        raise ScriptError(2, "a function cannot return an array")
    return value
