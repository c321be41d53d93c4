"""Checks that no files of src/ import each other in a circle, and that folders import downwards.

A name is followed through re-exports to the file that defines it. Tests do not count.
"""

import re
from collections.abc import Iterator
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from common import ROOT, Checks

SOURCE = ROOT / "src"
STAGES = "base poly memory trace profile record chain bank sim model export explore study cli"
USE = re.compile(r"^\s*(pub\S* )?use ([\w:{},*\s]+);", re.MULTILINE)
Module = tuple[str, ...]


def module_of(file: Path) -> Module:
    parts = file.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def code_of(file: Path) -> str:
    code = re.split(r"#\[cfg\(test\)\]\n(?:pub\S* )?mod \w+ \{", file.read_text())[0]
    return re.sub(r"//.*|(?<=pub)\(in [\w:]+\)", "", code)


CODE = {
    module_of(file): code_of(file)
    for file in SOURCE.rglob("*.rs")
    if not {"tests", "conformance", "main"} & set(module_of(file))
}


def paths(tree: str) -> Iterator[list[str]]:
    """Each path of a `use` tree."""
    stack: list[list[str]] = [[]]
    path: list[str] = []
    for token in re.findall(r"\w+|[{},*]", re.sub(r" as \w+", "", tree) + ","):
        if token == "{":
            stack.append(stack[-1] + path)
            path = []
        elif token in ",}":
            if path:
                yield stack[-1] + path
            path = []
            if token == "}":
                stack.pop()
        else:
            path.append(token)


@cache
def home(module: Module, name: str) -> Module | None:
    """The module that defines what `module` knows by this name."""
    if (*module, name) in CODE:
        return (*module, name)
    if re.search(rf"\b(struct|enum|trait|type|const|static) {name}\b", CODE[module]):
        return module
    imports = [path for _, tree in USE.findall(CODE[module]) for path in paths(tree)]
    for path in imports:
        if path[-1] == name and len(path) > 1:
            return resolve(module, path)
    if re.search(rf"^(pub\S* )?(const )?(fn|macro_rules!) {name}\b", CODE[module], re.MULTILINE):
        return module
    globs = (resolve(module, [*path[:-1], name]) for path in imports if path[-1] == "*")
    return next(filter(None, globs), None)


def resolve(module: Module, path: list[str]) -> Module | None:
    if path[0] not in ("crate", "super", "self") and (*module, path[0]) not in CODE:
        return None
    for name in path:
        if name in ("crate", "super"):
            module = module[:-1] if name == "super" else ()
        elif (*module, name) in CODE:
            module = (*module, name)
        elif name not in ("self", "*"):
            return home(module, name)
    return module


def imported(module: Module) -> set[Module]:
    code = CODE[module]
    used = [path for public, tree in USE.findall(code) if not public for path in paths(tree)]
    used += [path.split("::") for path in re.findall(r"\b\w+(?:::\w+)+", USE.sub("", code))]
    return {other for path in used if (other := resolve(module, path)) and other != module}


if __name__ == "__main__":
    checks, graph = Checks(), {module: imported(module) for module in CODE}
    rank = {stage: at for at, stage in enumerate(STAGES.split())}
    for module, others in graph.items():
        own = rank.get(module[0] if module else "", len(rank))
        above = ["/".join(other) for other in others if rank.get(other[0], 0) > own]
        checks.expect(not above, f"{'/'.join(module)} imports {above} from a later stage")
    while True:
        try:
            TopologicalSorter(graph).prepare()
            break
        except CycleError as error:
            circle = error.args[1][::-1]
            checks.expect(False, "a circle: " + " -> ".join(map("/".join, circle)))
            graph[circle[0]].remove(circle[1])
    checks.finish("imports")
