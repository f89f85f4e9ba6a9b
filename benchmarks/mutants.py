"""Makes mutants with mutmut's operators, and puts one into the running process."""

import ast
import gc
import hashlib
import types
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import libcst as cst
import libcst.matchers as m
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

# Whatever notices "XXcoolXX" notices "COOL" too, so those two would only raise the score.
OPERATORS = [row for row in mutation_operators if row[1] not in ("string.lower", "string.upper")]
MESSAGE = m.FormattedString() | m.ConcatenatedString() | m.SimpleString(m.MatchRegex(r"(?s).*\s.*"))
LOG_CALL = m.Call(m.Attribute(m.Name("log") | m.Attribute(attr=m.Name("log") | m.Name("_log"))))
LEFT_OUT = MESSAGE | LOG_CALL | m.Annotation() | m.Decorator() | m.Assert() | m.Call(m.Name("isinstance"))


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:10]


@dataclass(frozen=True)
class Function:
    path: str
    name: str
    first: int
    last: int
    hash: str

    @property
    def id(self):
        return f"{self.path.removeprefix('acbridge/')}:{self.name}"


@dataclass(frozen=True)
class Mutant:
    function: Function
    line: int
    label: str
    """The changed line, which names the mutant within its function."""
    source: str
    """Of the whole module."""

    @property
    def id(self):
        return digest(f"{self.function.id} {self.label}")


def functions(path):
    """Functions and methods. Their inner functions are part of them."""
    source = Path(path).read_text()

    def within(body, prefix):
        for node in body:
            if isinstance(node, ast.ClassDef):
                yield from within(node.body, f"{prefix}{node.name}.")
            elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
                first = min(part.lineno for part in (node, *node.decorator_list))
                text = "\n".join(source.splitlines()[first - 1 : node.end_lineno])
                yield Function(path, prefix + node.name, first, node.end_lineno, digest(text))

    return list(within(ast.parse(source).body, ""))


class _Changes(cst.CSTVisitor):
    def __init__(self):
        self.found = []

    def on_visit(self, node):
        if m.matches(node, LEFT_OUT):
            return False
        for kind, _, operator in OPERATORS:
            if isinstance(node, kind):
                self.found += [(node, new) for new in operator(node) if _is_worth_trying(node, new)]
        # mutmut has no way to forget a call.
        is_call = m.matches(node, m.Expr(m.Call() | m.Await() | m.Yield()))
        if is_call and not m.matches(node.value, LOG_CALL):
            call = node.value.with_changes(lpar=[cst.LeftParen()], rpar=[cst.RightParen()])
            self.found.append((node, cst.Expr(cst.BooleanOperation(cst.Name("False"), cst.And(), call))))
        return True


def _is_worth_trying(node, new):
    if isinstance(node, cst.Assign | cst.AnnAssign):
        return not m.matches(node.value, MESSAGE | LOG_CALL)
    if isinstance(node, cst.Call):
        gone = [arg for arg in node.args if arg not in new.args]
        # A call that lacks a positional argument mostly raises at once, which would only raise the score.
        dropped = len(new.args) < len(node.args)
        return not any(m.matches(arg.value, MESSAGE) or (dropped and not arg.keyword) for arg in gone)
    return True


def mutants(path):
    source = Path(path).read_text()
    wrapper, changes, seen = MetadataWrapper(cst.parse_module(source)), _Changes(), Counter()
    wrapper.module.visit(changes)
    positions, all_functions, lines = wrapper.resolve(PositionProvider), functions(path), source.splitlines()
    for node, new in changes.found:
        start = positions[node].start.line
        function = next((f for f in all_functions if f.first <= start <= f.last), None)
        if function is None:
            continue
        mutated = _replace(source, positions[node], *map(wrapper.module.code_for_node, (node, new)))
        pairs = enumerate(zip(lines, mutated.splitlines(), strict=False), 1)
        line, label = next(
            (n, after.strip()) for n, (before, after) in pairs if before.strip() != after.strip()
        )
        seen[function, label] += 1
        label += f" #{seen[function, label]}" * (seen[function, label] > 1)
        yield Mutant(function, line, label, mutated)


def _replace(source, position, old, new):
    """A node's position leaves out the brackets and spaces around it, which its text has."""
    lines = source.splitlines(keepends=True)
    start = sum(map(len, lines[: position.start.line - 1])) + position.start.column
    end = sum(map(len, lines[: position.end.line - 1])) + position.end.column
    wanted = "".join(old.split())
    for before in range(start, -1, -1):
        # libcst writes a node without the indentation of its block, so spaces cannot be compared.
        rest = [i for i in range(before, min(len(source), end + 200)) if not source[i].isspace()]
        rest = rest[: len(wanted)]
        if "".join(source[i] for i in rest) == wanted:
            indent = " " * position.start.column
            return source[: rest[0]] + new.strip().replace("\n", "\n" + indent) + source[rest[-1] + 1 :]
    raise LookupError(f"{old!r} is not at line {position.start.line}")


def live_functions():
    """By file and first line, whichever decorator holds them."""
    found = (each for each in gc.get_objects() if isinstance(each, types.FunctionType))
    return {
        (each.__code__.co_filename, each.__code__.co_firstlineno): each
        for each in found
        if "<" not in each.__code__.co_qualname
    }


def codes_in(code):
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from codes_in(constant)


def apply(mutant, live):
    """Swaps the function's code and defaults, so that all who have imported it get the mutant."""
    file, first = str(Path(mutant.function.path).resolve()), mutant.function.first
    function, tree = live[file, first], ast.parse(mutant.source)
    name = function.__code__.co_name
    named = (node for node in ast.walk(tree) if getattr(node, "name", None) == name)
    definition = min((node for node in named if node.lineno >= first), key=lambda node: node.lineno)
    if "__class__" in function.__code__.co_freevars:  # the mutant may have lost the only super()
        definition.body += ast.parse("if False: __class__").body
    function.__code__ = next(
        code
        for code in codes_in(compile(tree, file, "exec"))
        if (code.co_name, code.co_firstlineno) == (name, first)
    )
    if function.__defaults__ or function.__kwdefaults__:
        arguments = definition.args

        def value(node):
            return eval(ast.unparse(node), function.__globals__)

        function.__defaults__ = tuple(map(value, arguments.defaults))
        by_keyword = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
        function.__kwdefaults__ = {argument.arg: value(node) for argument, node in by_keyword if node}
