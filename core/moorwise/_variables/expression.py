"""Formula text, parsed and checked into a list of numpy calls. Nothing reaches `eval`."""

import ast
import functools
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from moorwise._base.errors import InputError, unknown

MAX_LENGTH = 50_000
# A min or max of this many terms is searched term by term, and a shorter one by its switches.
_MANY_TERMS = 6


def _compare(test: np.ufunc, left: Any, right: Any) -> Any:
    # A comparison with NaN is merely false, which would let an undefined point pass as safe.
    return _undefined_where(np.asarray(test(left, right), dtype=float), left, right)


def _where(condition: Any, yes: Any, no: Any) -> Any:
    return _undefined_where(np.where(condition != 0, yes, no), condition)


def _undefined_where(result: Any, *operands: Any) -> Any:
    for operand in operands:
        if (undefined := np.isnan(operand)).any():
            result = np.where(undefined, np.nan, result)
    return result


def _cube(base: Any) -> Any:
    return np.square(base) * base


def _fourth_power(base: Any) -> Any:
    return np.square(np.square(base))


def _least(*values: Any) -> Any:
    return functools.reduce(np.minimum, values)


def _greatest(*values: Any) -> Any:
    return functools.reduce(np.maximum, values)


_Function = Callable[..., Any]
FUNCTIONS: dict[str, tuple[_Function, int | None]] = {
    "sqrt": (np.sqrt, 1), "exp": (np.exp, 1), "log": (np.log, 1), "log10": (np.log10, 1),
    "abs": (np.absolute, 1), "sin": (np.sin, 1), "cos": (np.cos, 1), "tan": (np.tan, 1),
    "min": (_least, None), "max": (_greatest, None), "where": (_where, 3),
}  # fmt: skip
_OPERATORS: dict[type[ast.AST], _Function] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive,
    ast.Lt: functools.partial(_compare, np.less),
    ast.LtE: functools.partial(_compare, np.less_equal),
    ast.Gt: functools.partial(_compare, np.greater),
    ast.GtE: functools.partial(_compare, np.greater_equal),
    ast.Eq: functools.partial(_compare, np.equal),
    ast.NotEq: functools.partial(_compare, np.not_equal),
}  # fmt: skip
# Multiplying is several times quicker than the general power.
_SMALL_POWERS: dict[object, _Function] = {2: np.square, 3: _cube, 4: _fourth_power}
_COMPARISONS = {function for op, function in _OPERATORS.items() if issubclass(op, ast.cmpop)}
_TRUE_WHERE_LEFT_IS_LESS = {
    _OPERATORS[op]: op in (ast.Lt, ast.LtE) for op in (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
}

# An instruction is a constant, the name of a variable, or a function of earlier results.
_Instruction = float | str | tuple[_Function, tuple[int, ...]]


@attrs.frozen
class Expression:
    """A checked formula. A sub-expression that occurs twice is computed once."""

    names: tuple[str, ...]
    is_comparison: bool
    _program: tuple[_Instruction, ...]
    _inputs: tuple[tuple[int, str], ...]
    # Each call's place, function and operands, and the results that it is the last to use.
    _calls: tuple[tuple[int, _Function, tuple[int, ...], tuple[int, ...]], ...]
    # The results before any call. numpy takes a constant most quickly as an array.
    _constants: tuple[Any, ...] = attrs.field(eq=False, repr=False)

    def __call__(self, values: Mapping[str, Any]) -> Any:
        return self._run(values, None)

    def switches(self, values: Mapping[str, Any]) -> list[Any]:
        """Evaluate a switching function for each step or kink: one that changes sign there.

        It is negative where a comparison holds, or where a term of a min or max is the one taken.
        That of ``==`` or ``!=`` jumps where the two sides meet, and is their distance elsewhere.
        """
        switches: list[Any] = []
        self._run(values, switches)
        return switches

    @property
    def has_switches(self) -> bool:
        """Whether `switches` gives any."""
        return any(_switches(call, [0.0] * len(operands)) for _, call, operands, _ in self._calls)

    @property
    def compared(self) -> set[str]:
        """The names on which some comparison depends."""
        needed: set[int] = set()
        for at, function, operands, _ in reversed(self._calls):
            if at in needed or function in _COMPARISONS:
                needed.update(operands)
        return {name for at, name in self._inputs if at in needed}

    def alternatives(self) -> Iterator["Expression"]:
        """Yield, for each term of each long min or max, the formula with that term in its place."""
        for at, _, operands, _ in self._calls:
            if len(operands) >= _MANY_TERMS:
                for term in operands:
                    yield self._with(at, (np.positive, (term,)))

    def _run(self, values: Mapping[str, Any], switches: list[Any] | None) -> Any:
        results: list[Any] = list(self._constants)
        for at, name in self._inputs:
            results[at] = values[name]
        for at, function, operands, freed in self._calls:
            if len(operands) == 2:  # Most are, and on a few points this loop is the cost.
                results[at] = function(results[operands[0]], results[operands[1]])
            else:
                results[at] = function(*[results[i] for i in operands])
            if switches is not None:
                switches += _switches(function, [results[i] for i in operands])
            for i in freed:
                results[i] = None
        return results[-1]

    def _with(self, position: int, replacement: _Instruction) -> "Expression":
        """Replace one instruction, and drop those that the result then does not need."""
        needed: dict[int, _Instruction] = {}
        pending = [len(self._program) - 1]
        while pending:
            if (at := pending.pop()) not in needed:
                instruction = needed[at] = replacement if at == position else self._program[at]
                pending += instruction[1] if isinstance(instruction, tuple) else ()
        renumbered = {at: new for new, at in enumerate(sorted(needed))}
        program = [
            (each[0], tuple(renumbered[i] for i in each[1])) if isinstance(each, tuple) else each
            for each in (needed[at] for at in renumbered)
        ]
        return _compiled(program, self.is_comparison)


def _switches(function: _Function, operands: list[Any]) -> list[Any]:
    if function in _TRUE_WHERE_LEFT_IS_LESS:
        left, right = operands
        return [left - right if _TRUE_WHERE_LEFT_IS_LESS[function] else right - left]
    if function in _COMPARISONS:  # == or !=
        left, right = operands
        apart = np.where(left == right, -1.0, np.abs(left - right))
        return [apart if function is _OPERATORS[ast.Eq] else -apart]
    if function is np.absolute:
        return operands
    if function in (_least, _greatest) and 1 < len(operands) < _MANY_TERMS:
        sign = 1 if function is _least else -1
        terms = range(len(operands)) if len(operands) > 2 else [0]
        return [sign * (operands[k] - function(*operands[:k], *operands[k + 1 :])) for k in terms]
    return []


def _compiled(program: list[_Instruction], is_comparison: bool) -> Expression:
    inputs = tuple((at, each) for at, each in enumerate(program) if isinstance(each, str))
    calls = {at: each for at, each in enumerate(program) if isinstance(each, tuple)}
    last_use = {i: at for at, (_, operands) in calls.items() for i in operands}
    return Expression(
        tuple(name for _, name in inputs),
        is_comparison,
        tuple(program),
        inputs,
        tuple(
            (at, function, operands, tuple(i for i in operands if last_use[i] == at))
            for at, (function, operands) in calls.items()
        ),
        tuple(np.broadcast_to(each, ()) if isinstance(each, float) else None for each in program),
    )


@functools.lru_cache(maxsize=256)
def parse(text: str) -> Expression:
    """Check `text`, which may hold arithmetic, comparisons, `pi` and the `FUNCTIONS`."""
    root = _tree(text)
    program: dict[_Instruction, int] = {}
    place: dict[ast.AST, int] = {}

    def add(instruction: _Instruction) -> int:
        return program.setdefault(instruction, len(program))

    for node in _children_first(root):
        operands = tuple(place[child] for child in _operands(node))
        if isinstance(node, ast.Compare):
            links = [add((_operator(op), operands[i : i + 2])) for i, op in enumerate(node.ops)]
            place[node] = functools.reduce(lambda a, b: add((np.multiply, (a, b))), links)
        else:
            place[node] = add(_instruction(node, operands))
    return _compiled(list(program), isinstance(root, ast.Compare))


def _tree(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    for mark, advice in (("#", "a formula holds no comments"), ("^", "write ** for a power")):
        if mark in text:
            raise InputError(f"{mark!r} is not allowed: {advice}")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(" ".join(text.replace("−", "-").split()), mode="eval").body
    except (SyntaxError, ValueError) as error:
        reason = getattr(error, "msg", error)
        raise InputError(f"cannot read the formula {text[:80]!r}: {reason}") from None
    except (RecursionError, MemoryError):
        raise InputError("the formula is nested too deeply; split it into variables") from None


def _children_first(root: ast.expr) -> Iterator[ast.expr]:
    # No recursion: a sum of a thousand terms is a tree a thousand deep.
    order, pending = [], [root]
    while pending:
        order.append(pending.pop())
        pending.extend(_operands(order[-1]))
    return reversed(order)


def _operands(node: ast.expr) -> list[ast.expr]:
    match node:
        case ast.BinOp():
            return [node.left, node.right]
        case ast.UnaryOp():
            return [node.operand]
        case ast.Compare():
            return [node.left, *node.comparators]
        case ast.Call():
            return _arguments(node)
    return []


def _arguments(call: ast.Call) -> list[ast.expr]:
    """Return a call's arguments, reading ``min(min(a, b), c)`` as ``min(a, b, c)``."""
    name = getattr(call.func, "id", None)
    arguments: list[ast.expr] = []
    for argument in call.args:
        match argument:
            case ast.Call(func=ast.Name(id="min" | "max" as inner), args=[_, *_], keywords=[]) if (
                inner == name
            ):
                arguments += _arguments(argument)
            case _:
                arguments.append(argument)
    return arguments


def _instruction(node: ast.expr, operands: tuple[int, ...]) -> _Instruction:
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            if value > 1.7e308:
                raise InputError("a number in the formula is too large")
            return float(value)
        case ast.Name(id=name):
            return np.pi if name == "pi" else name
        case ast.BinOp(op=ast.Pow(), right=ast.Constant(value=power)) if power in _SMALL_POWERS:
            return _SMALL_POWERS[power], operands[:1]
        case ast.BinOp() | ast.UnaryOp():
            return _operator(node.op), operands
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            return _function(name, len(operands)), operands
        case ast.Tuple():
            raise InputError("a comma is not allowed here; write numbers like 1250.5")
    raise _not_allowed(node)


def _operator(op: ast.AST) -> _Function:
    if type(op) not in _OPERATORS:
        raise _not_allowed(op)
    return _OPERATORS[type(op)]


def _function(name: str, count: int) -> _Function:
    if name not in FUNCTIONS:
        raise InputError(unknown("function", name, FUNCTIONS))
    function, wanted = FUNCTIONS[name]
    if count != (wanted or count) or not count:
        raise InputError(f"{name} takes {wanted or 'at least 1'} argument(s), not {count}")
    return function


def _not_allowed(node: ast.AST) -> InputError:
    return InputError(
        f"a formula holds numbers, variables, + - * / **, comparisons and {', '.join(FUNCTIONS)}; "
        f"this one has something else ({type(node).__name__})"
    )
