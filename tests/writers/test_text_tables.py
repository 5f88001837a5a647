from pathlib import Path

import numpy as np
import pandas as pd

from heliogrid.writers.tables import write_table

FRAME = pd.DataFrame(
    {"zone_name": ["[a](b) | <i>*c*\n_d_", r"\input{x} 5% & ~é"], "mean": [-1.5, np.nan]}
)


def test_markdown_keeps_names_as_text():
    write_table(FRAME, "t.md")
    assert Path("t.md").read_text("utf-8").splitlines() == [
        "| zone_name | mean |",
        "| --- | ---: |",
        r"| \[a\](b) \| \<i\>\*c\* \_d\_ | -1.5 |",
        r"| \\input{x} 5% \& \~é |  |",
    ]


def test_latex_keeps_names_as_text():
    write_table(FRAME, "t.tex")
    assert Path("t.tex").read_text("utf-8").splitlines() == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"zone\_name & mean \\",
        r"\hline",
        r"{[}a{]}(b) \textbar{} \textless{}i\textgreater{}{*}c{*} \_d\_ & -1.5 \\",
        r"\textbackslash{}input\{x\} 5\% \& \textasciitilde{}é &  \\",
        r"\hline",
        r"\end{tabular}",
    ]
