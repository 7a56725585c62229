"""The kernel's plain Python modules as one Cython source. It needs only the standard library.

The kernel is ``ROOTS`` and all that they import from ``kinematics`` and ``control``. Its ordinary
type annotations give the C types:

=====================================  ==========================================================
``float``, ``int``, ``bool``           C numbers
``Vector``                             three doubles, passed by value
``Annotated[list[float], n]``          an array in a class, and a pointer as an argument
``buffer()``                           a local array of zeros
a class of the kernel                  a C struct, whose fields are its annotations
a constant in capitals                 its value
=====================================  ==========================================================

A function with only such types becomes a C function, which Python cannot call unless it is marked
``@exported``. Any other function stays callable, and may raise.
"""

import ast
import math
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent
ROOTS = ("control/_cycle.py", "control/behaviours/_[a-z]*.py")
NATIVE = "kinematics/_native.pxi"  # the quick ways in and out of NumPy's arrays
_FOLDERS = ("kinematics", "control")
_NUMBERS = {"float": "double", "int": "int", "bool": "bint", "Vector": "Vector"}


def digest(files: Iterable[str]) -> int:
    """A checksum of these files and of the roots, by which an outdated kernel is known."""
    paths = {*(PACKAGE / name for name in files), *_roots(), Path(__file__).resolve()}
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(paths) if path.exists()))


def joined() -> str:
    """The Cython source. A comment before each definition names the place that it comes from."""
    trees: dict[Path, ast.Module] = {}
    for root in _roots():
        _gather(root, trees, ())
    files = [path.relative_to(PACKAGE).as_posix() for path in trees]
    lines = [(PACKAGE / NATIVE).read_text("utf-8"), *_Translator(trees).lines()]
    return "\n".join([*lines, f"FILES = {files}", f"DIGEST = {digest([*files, NATIVE])}", ""])


def _roots() -> list[Path]:
    return [path for pattern in ROOTS for path in sorted(PACKAGE.glob(pattern))]


def _imported(path: Path, node: ast.ImportFrom) -> Path:
    return path.parents[node.level - 1].joinpath(*(node.module or "").split(".")).with_suffix(".py")


def _gather(path: Path, trees: dict[Path, ast.Module], importers: tuple[Path, ...]) -> None:
    """Each module comes after those that it imports."""
    if path not in trees and path not in importers:
        tree = ast.parse(path.read_text("utf-8"), path)
        for node in tree.body:
            target = (
                _imported(path, node) if isinstance(node, ast.ImportFrom) and node.level else None
            )
            if target and target.relative_to(PACKAGE).parts[0] in _FOLDERS:
                _gather(target, trees, (*importers, path))
        trees[path] = tree


class _Inliner(ast.NodeTransformer):
    """Puts in the values of constants, and takes the declarations out of a function's body."""

    def __init__(self, constants: dict[str, Any]) -> None:
        self.constants = constants
        self.locals: dict[str, ast.expr] = {}

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id not in self.constants:
            return node
        text = repr(self.constants[node.id]).replace("inf", "INFINITY").replace("nan", "NAN")
        return ast.parse(text, mode="eval").body

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if isinstance(node.target, ast.Name):
            self.locals[node.target.id] = node.annotation
        assert node.value, "a local variable needs a value"
        return self.visit(ast.Assign([node.target], node.value, lineno=0))  # type: ignore[no-any-return]

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """Cython would take ``int()`` for Python's."""
        self.generic_visit(node)
        if ast.unparse(node.func) == "int":
            return ast.Call(ast.Name("cython.cast"), [ast.Name("int"), *node.args], [])
        return node

    def _declare(self, targets: list[ast.expr], value: ast.expr) -> None:
        """Cython infers a Python object for some variables whose type the value shows."""
        for target in targets:
            if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
                for name, each in zip(target.elts, value.elts, strict=True):
                    self._declare([name], each)
            elif isinstance(target, ast.Name) and isinstance(value, ast.Compare | ast.Constant):
                kind = type(value.value).__name__ if isinstance(value, ast.Constant) else "bool"
                self.locals.setdefault(target.id, ast.Name(kind))

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        if ast.unparse(node.value) != "buffer()":
            self.generic_visit(node)
            self._declare(node.targets, node.value)
            return node
        self.locals[name := ast.unparse(node.targets[0])] = ast.Name("Buffer")
        return ast.parse(f"memset({name}, 0, sizeof({name}))").body[0]


class _Translator:
    def __init__(self, trees: dict[Path, ast.Module]) -> None:
        self._trees = trees
        self._arrays: dict[str, str] = {}  # the dimensions of each kind, as [3][128]
        self._constants: dict[Path, dict[str, Any]] = {}
        self._defined: dict[str, Path] = {}
        self._classes = {
            node.name: node
            for tree in trees.values()
            for node in tree.body
            if isinstance(node, ast.ClassDef) and not node.decorator_list
        }

    def lines(self) -> Iterator[str]:
        for path, tree in self._trees.items():
            self._path, self._known = path, self._constants.setdefault(path, {})
            for node in tree.body:
                yield self._place(node)
                yield from self._statement(node)

    def _place(self, node: ast.stmt) -> str:
        return f"# {self._path.relative_to(PACKAGE.parent)}:{node.lineno}"

    def _statement(self, node: ast.stmt) -> Iterator[str]:
        """Docstrings are left out, and so is ``if not COMPILED``."""
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            if (first := self._defined.setdefault(node.name, self._path)) != self._path:
                raise SyntaxError(f"{self._place(node)[2:]}: {first.name} has a {node.name} too")
            yield from self._class(node) if isinstance(node, ast.ClassDef) else self._function(node)
        elif isinstance(node, ast.ImportFrom):
            yield from self._import(node)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            yield from self._assignment(node)
        elif isinstance(node, ast.Import):
            yield ast.unparse(node)

    def _import(self, node: ast.ImportFrom) -> Iterator[str]:
        names = [alias.name for alias in node.names]
        if node.module == "math":
            self._known |= {x: getattr(math, x) for x in names if not callable(getattr(math, x))}
            yield from (f"from libc.math cimport {x}" for x in names if x not in self._known)
        elif not node.level:
            yield ast.unparse(node)
        elif (target := _imported(self._path, node)) in self._trees:
            self._known |= {x: y for x, y in self._constants[target].items() if x in names}
        else:
            module = ".".join(target.relative_to(PACKAGE.parent).with_suffix("").parts)
            yield f"from {module} import {', '.join(names)}"

    def _assignment(self, node: ast.Assign | ast.AnnAssign) -> Iterator[str]:
        """A constant, a kind of array, or a Python object."""
        assert node.value, "a module's variable needs a value"
        target = node.targets[0] if isinstance(node, ast.Assign) else node.target
        name, text = ast.unparse(target), ast.unparse(node.value)
        if text.startswith("Annotated["):
            sizes = eval(text.replace("Annotated[", "[", 1), {}, self._known)[1:]
            self._arrays[name] = "".join(f"[{size}]" for size in sizes)
        elif name == "COMPILED":
            self._known[name] = True
            yield "COMPILED = True"
        elif name.isupper() or name.startswith("("):
            exec(f"{name} = {text}", {}, self._known)
            yield f"{name} = {ast.unparse(_Inliner(self._known).visit(node.value))}"
        else:
            yield f"globals()[{name!r}] = {text}"

    def _type(self, annotation: ast.expr | None, *, stored: bool = False) -> str:
        name = ast.unparse(annotation).strip("'") if annotation else "object"
        if name in self._arrays:
            return f"double{self._arrays[name]}" if stored else "double*"
        plain = {"list[float]": "double*", "None": "void", **_NUMBERS}
        return plain.get(name, name if name in self._classes else "object")

    def _class(self, node: ast.ClassDef) -> Iterator[str]:
        if node.name not in self._classes:  # a dataclass, for callers
            module = ".".join(self._path.relative_to(PACKAGE.parent).with_suffix("").parts)
            yield f"{ast.unparse(node)}\n{node.name}.__module__ = {module!r}"
            return
        bases = [ast.unparse(base) for base in node.bases]
        if all(node.name not in map(ast.unparse, x.bases) for x in self._classes.values()):
            yield "@cython.final"
        yield f"cdef class {node.name}({', '.join(bases)}):"
        declared = [each for each in node.body if isinstance(each, ast.AnnAssign)]
        fields = [each for each in declared if _name(each).islower()]
        body = [f"cdef public {self._type(x.annotation, stored=True)} {_name(x)}" for x in fields]
        body += [ast.unparse(each) for each in node.body if isinstance(each, ast.Assign)]
        body += [
            f"{_name(x)} = {ast.unparse(x.value)}" for x in declared if x.value and x not in fields
        ]
        if bases:
            body += self._state(bases[0], fields)
        for method in node.body:
            if isinstance(method, ast.FunctionDef):
                body += [self._place(method), *self._function(method)]
        yield from (f"    {line}" for line in body)

    def _state(self, base: str, fields: list[ast.AnnAssign]) -> list[str]:
        """What ``State`` does by introspection where it is not compiled."""
        resets = [f"{base}.reset(self)"]
        parts = []
        for field in fields:
            own, kind = f"self.{_name(field)}", self._type(field.annotation, stored=True)
            if kind in self._classes:
                resets.append(f"{own}.reset()")
                parts.append(f"({_name(field)!r}, {kind})")
            elif field.value:
                resets.append(f"{own} = {ast.unparse(_Inliner(self._known).visit(field.value))}")
            else:
                resets.append(f"memset(&{own}{'[0]' * kind.count('[')}, 0, sizeof({own}))")
        return [
            f"FIELDS = {base}.FIELDS + {tuple(map(_name, fields))}",
            f"PARTS = {base}.PARTS + ({''.join(f'{part}, ' for part in parts)})",
            "cdef void reset(self) noexcept:",
            *(f"    {line}" for line in resets),
        ]

    def _function(self, node: ast.FunctionDef) -> Iterator[str]:
        arguments = [
            "self" if each.arg == "self" else f"{self._type(each.annotation)} {each.arg}"
            for each in node.args.args
        ]
        for index, default in enumerate(node.args.defaults, -len(node.args.defaults)):
            arguments[index] += f"={ast.unparse(default)}"
        result, head = self._type(node.returns), f"{node.name}({', '.join(arguments)})"
        if node.name.startswith("__"):
            yield f"def {head}:"
        elif (
            not node.decorator_list and "object" not in f"{result} {head}".replace("(", " ").split()
        ):
            yield f"cdef {result} {head} noexcept:"
        else:
            yield f"{'cdef' if '*' in head else 'cpdef'} {result.replace('void', 'object')} {head}:"
        inliner = _Inliner(self._known)
        statements = node.body[1:] if ast.get_docstring(node) else node.body
        body = [ast.unparse(inliner.visit(each)) for each in statements] or ["pass"]
        for name, annotation in inliner.locals.items():
            if all(name != each.arg for each in node.args.args):
                yield f"    cdef {self._type(annotation, stored=True)} {name}"
        yield from (f"    {line}" for text in body for line in text.splitlines())


def _name(field: ast.AnnAssign) -> str:
    return ast.unparse(field.target)
