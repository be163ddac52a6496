"""Compile every LaTeX table in the given folders, and fail on an error or an overfull page."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

PAGE = r"""\documentclass{article}
\usepackage{booktabs,graphicx,longtable}
\begin{document}\input{table}\end{document}
"""


def faults(table: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table.tex").write_bytes(table.read_bytes())
        Path(folder, "page.tex").write_text(PAGE)
        command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "page.tex"]
        for _ in range(2):  # longtable learns its columns' widths in the first pass
            log = subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout
    return re.findall(
        r"^(?:!|Overfull|LaTeX Warning: Float too large).*",
        log.decode(errors="replace"),
        re.MULTILINE,
    )


tables = [table for folder in sys.argv[1:] for table in sorted(Path(folder).glob("*.tex"))]
found = [f"{table}: {fault}" for table in tables for fault in faults(table)[:1]]
print(*found, f"{len(tables) - len(found)} of {len(tables)} tables fit their page.", sep="\n")
sys.exit(bool(found) or not tables)
