"""The manual as a site: `python -m sphinx -W -c docs . build/manual`, from the project's root.

The pages are plain Markdown. What is made from the code goes in where a page has a comment such as
<!-- functions -->, and the sidebar is made from the README's list of pages.
"""

import base64
import re
import shutil
from pathlib import Path

import nbformat
import typer

import heliogrid
from heliogrid.cli import _application

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))

project = html_title = "heliogrid"
release = heliogrid.__version__
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "notebooks/*.ipynb", "sample_grids/*.md", "src/**.md"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # they are stored with their outputs, and the tests run them
highlight_language = "text"
smartquotes = False
default_role = "literal"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False
html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = False


def functions():
    def entry(name):
        kind = "class" if isinstance(getattr(heliogrid, name), type) else "function"
        return f".. auto{kind}:: heliogrid.{name}\n" + "   :members:\n" * (kind == "class")

    names = sorted(set(heliogrid.__all__) - {"__version__"}, key=lambda n: (n[0].isupper(), n))
    return "```{eval-rst}\n" + "\n".join(map(entry, names)) + "```"


def commands():
    group, pages = typer.main.get_command(_application("")), []
    for name, command in sorted(group.commands.items()):
        context = command.context_class(command, info_name=f"heliogrid {name}", terminal_width=84)
        pages.append(f"## {name}\n\n```text\n{command.get_help(context)}\n```")
    return "\n\n".join(pages)


def figures():
    """Each figure of the notebooks: its notebook, the heading above it, and its PNG."""
    for path in NOTEBOOKS:
        heading = ""
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "markdown":
                heading = [heading, *re.findall(r"^#+ (.*)", cell.source, re.MULTILINE)][-1]
            for output in cell.get("outputs", []):
                if "image/png" in output.get("data", {}):
                    yield path, heading, base64.b64decode(output["data"]["image/png"])


def gallery():
    cards = (
        f'<a href="../notebooks/{path.stem}.html" style="text-align:center">'
        f'<img src="../_gallery/{number}.png" alt="" style="max-height:15em"><br>{heading}</a>'
        for number, (path, heading, _) in enumerate(figures())
    )
    style = "display:grid;grid-template-columns:repeat(auto-fill,minmax(17em,1fr));gap:2em"
    return f'<div style="{style};align-items:end">{"".join(cards)}</div>'


def sidebar(readme):
    rows = re.findall(
        r"^- \*\*(.+?):\*\*(.*(?:\n  .*)*)", readme.split("## Manual")[1], re.MULTILINE
    )
    parts = {caption: re.findall(r"\]\(([\w/-]+)\.md\)", links) for caption, links in rows}
    parts["Notebooks"] = [f"notebooks/{path.stem}" for path in NOTEBOOKS]
    credits = [*ROOT.glob("sample_grids/*.md"), *ROOT.glob("src/**/*.md")]
    parts["Data and credits"] = [p.relative_to(ROOT).with_suffix("").as_posix() for p in credits]
    tree = "\n```{{toctree}}\n:hidden:\n:caption: {}\n\n{}\n```\n"
    return "".join(tree.format(caption, "\n".join(pages)) for caption, pages in parts.items())


def fill_in(app, name, source):
    for make in (functions, commands, gallery):
        if (mark := f"<!-- {make.__name__} -->") in source[0]:
            source[0] = source[0].replace(mark, make())
    if name == root_doc:
        source[0] += sidebar(source[0])


def finish(app, error):
    if error is None:
        site = Path(app.outdir)
        shutil.copy(site / f"{root_doc}.html", site / "index.html")
        (site / "_gallery").mkdir(exist_ok=True)
        for number, (*_, png) in enumerate(figures()):
            (site / "_gallery" / f"{number}.png").write_bytes(png)


def setup(app):
    app.connect("source-read", fill_in)
    app.connect("build-finished", finish)
