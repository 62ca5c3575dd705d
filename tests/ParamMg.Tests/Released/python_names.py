"""Run in the package's folder, it lists the public names, with their arguments or their place among the fields."""
import ast
from pathlib import Path

statements = [node for file in sorted(Path().glob("*.py")) for node in ast.parse(file.read_text("utf-8")).body]
exported = next(ast.literal_eval(node.value) for node in statements if ast.unparse(node).startswith("__all__"))


def signature(function):
    for argument in ast.walk(function.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return f"{function.name}({ast.unparse(function.args)})"


def members(kind):
    fields = [node.target.id for node in kind.body if isinstance(node, ast.AnnAssign)]
    yield from (f"{name} [{place}]" for place, name in enumerate(fields))
    for node in ast.walk(kind):
        if isinstance(node, ast.FunctionDef):
            yield signature(node)
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            yield node.attr


for node in statements:
    if isinstance(node, ast.FunctionDef) and node.name in exported:
        print(signature(node))
    elif isinstance(node, ast.ClassDef) and node.name in [*exported, "Described"]:
        print(f"{node.name}({', '.join(map(ast.unparse, node.bases))})")
        for member in members(node):
            # Users make only problems themselves. The library makes the other classes that have an __init__.
            if not member.startswith("_") or (node.name, member[:8]) == ("Problem", "__init__"):
                print(f"{node.name}.{member}")
