"""Builds examples/paper, and checks what a publisher would: the length, the boxes and the fonts.

It also sets every kind of figure, as PDF and as PGFPlots, in a column of the same paper.
"""

import os
import re
import tempfile
from pathlib import Path

from common import BINARY, ROOT, SAMPLE, Checks, run, tierform

MEMORY = "--dram 10% --nvm 20%"
POLICIES = "--policy two-lru,probabilistic,clock-dwf"
FIGURES = [
    "profile python",
    f"sweep python {MEMORY} --threshold 0..16 --model calibrated",
    "sweep python --dram 5%..50%:5% --nvm 20% --threshold 1..16",
    f"sweep python {MEMORY} {POLICIES} --threshold 0,1,4,inf --mig 0.01,0.1,1",
    f"sweep python {MEMORY} {POLICIES} --mig 0.1 --model refined,calibrated --log y",
    f"tune python {MEMORY} --threshold 0..16 --pareto dram_share,nvm_total_writes",
]
TITLE = r"50% of $5 & #1_{x} \input{y} ~^"


def check_document(checks: Checks, pdf: Path) -> None:
    log = pdf.with_suffix(".log").read_text(errors="replace")
    for fault in ["Overfull", "undefined", "multiply defined", "Missing character", "too large"]:
        lines = [line for line in log.splitlines() if fault in line]
        checks.expect(not lines, f"{pdf.name}: {lines}")
    fonts = run("pdffonts", pdf).splitlines()[2:]
    checks.expect(any("DejaVu" in font for font in fonts), f"{pdf.name} has a PDF figure's font")
    for font in fonts:
        # A Type 3 font is a bitmap, which publishers refuse.
        is_sound = font.split()[-5] == "yes" and "Type 3" not in font
        checks.expect(is_sound, f"{pdf.name} embeds {font.split()[0]} as outlines")


def check_example(checks: Checks, folder: Path) -> None:
    os.environ["TIERFORM"] = str(BINARY)
    run(ROOT / "examples/paper/build.sh", folder)
    pdf = folder / "paper.pdf"
    pages = re.findall(r"^Pages: +(\d+)$", run("pdfinfo", pdf), re.MULTILINE)
    checks.expect(pages in (["1"], ["2"]), f"the paper has at most two pages, not {pages}")
    text = run("pdftotext", pdf, "-")
    for caption in ["Fig. 1.", "Fig. 2.", "TABLE I\n", "TABLE II\n"]:
        checks.expect(caption in text, f"the paper has {caption.strip()}")
    check_document(checks, pdf)


def check_figures(checks: Checks, folder: Path) -> None:
    os.chdir(folder)
    # A small miniature, so that the figures have margins.
    tierform("profile --miniature 40000 -o python", SAMPLE)
    body = []
    for number, command in enumerate(FIGURES):
        for extension in ["pdf", "tex"]:
            tierform(f"{command} --plot {number}.{extension} --title", TITLE)
        body += [rf"\noindent\includegraphics{{{number}.pdf}}", rf"\noindent\input{{{number}.tex}}"]
    preamble = r"\documentclass[conference]{IEEEtran}\usepackage{graphicx,pgfplots}"
    document = "\n\n".join([preamble, r"\begin{document}", *body, r"\end{document}"])
    Path("figures.tex").write_text(document)
    run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "figures.tex")
    titles = run("pdftotext", "figures.pdf", "-").count("50% of $5 & #1")
    checks.expect(titles == len(body), f"each figure's title is text, not {titles} of them")
    check_document(checks, folder / "figures.pdf")


def main() -> None:
    checks = Checks()
    with tempfile.TemporaryDirectory() as scratch:
        check_example(checks, Path(scratch))
        check_figures(checks, Path(scratch))
        os.chdir(ROOT)
    checks.finish("paper")


if __name__ == "__main__":
    main()
