"""What tracing costs when it is off: the package against a copy with every trace call cut out."""

import ast
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import hvrp

TIMING = """
import hvrp
for name, count in (("iga", 150), ("sisr", 60_000)):
    runs = [hvrp.solve(hvrp.load("ar105"), name, iterations=count, clock="cpu") for _ in range(5)]
    print(f"  {name}: {min(run.seconds for run in runs):.3f} s, plan {runs[0].plan.distance:.4f}")
"""


class WithoutNotes(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.stmt:
        is_note = isinstance(node.value, ast.Call) and ast.unparse(node.value.func).startswith(
            "note"
        )
        return ast.Pass() if is_note else node


def main() -> None:
    package = Path(hvrp.__file__).parent
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(package, Path(scratch, "hvrp"))
        for source in Path(scratch, "hvrp").glob("**/kernels/*.py"):
            source.write_text(ast.unparse(WithoutNotes().visit(ast.parse(source.read_text()))))
        for title, folder in 2 * [("tracing off", package.parent), ("tracing cut out", scratch)]:
            print(f"{title}, best of five:", flush=True)
            subprocess.run([sys.executable, "-c", TIMING], cwd=folder, check=True)


if __name__ == "__main__":
    main()
