"""The manual's pages, and the code samples in them."""

import ast
import re
from typing import NamedTuple

from tests.support.corpus import ROOT

PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")])
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
DEMO = ROOT / "services/jmabus_cli/demo"


class Sample(NamedTuple):
    page: str
    text: str

    def __str__(self):
        return f"{self.page}: {self.text.splitlines()[0]}"


def name_of(page):
    return str(page.relative_to(ROOT))


def blocks(language):
    return [
        Sample(name_of(page), text)
        for page in PAGES
        for its_language, text in FENCE.findall(page.read_text())
        if its_language == language
    ]


def commands(pattern):
    """The command lines that begin with a match, without their comments. There must be one."""
    lines = [
        Sample(page, re.sub(r"\s+# .*", "", line.removeprefix("$ ")))
        for page, text in blocks("sh") + blocks("console")
        for line in text.replace("\\\n", "").splitlines()
    ]
    found = [line for line in lines if re.match(pattern, line.text)]
    assert found, f"no command in the manual matches {pattern}"
    return found


def traced(python):
    """A sample that reports each expression and assignment once it has run, and those reports.

    They are comments on stdout. A sample whose output has them all has entered every loop and
    branch that does something, and come out again.
    """
    reports = set()

    class Tracer(ast.NodeTransformer):
        def visit(self, node):
            if not isinstance(node, ast.Expr | ast.Assign):
                return self.generic_visit(node)
            report = f"# ran line {node.lineno}."
            reports.add(report)
            return [node, *ast.parse(f"print({report!r})").body]

    return ast.unparse(Tracer().visit(ast.parse(python))), reports
