"""Store each notebook with its outputs, so that it can be read without being run.

python scripts/run_notebooks.py
"""

import base64
import io
import os
import tempfile
from pathlib import Path

import nbclient
import nbformat
from PIL import Image

FOLDER = Path(__file__).resolve().parent.parent / "notebooks"
WIDEST = 900  # pixels


def smaller(encoded: str) -> str:
    """A figure in 128 colours, which keeps a notebook under 500 kB."""
    image = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")
    image.thumbnail((WIDEST, 2 * WIDEST))
    packed = io.BytesIO()
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(packed, "png", optimize=True)
    return base64.b64encode(packed.getvalue()).decode()


def tidy(output: dict) -> dict:
    data = output.get("data", {})
    if "image/png" in data:
        data["image/png"] = smaller(data["image/png"])
    if "xr-wrap" in data.get(
        "text/html", ""
    ):  # xarray's needs scripts and styles; its text does not
        del data["text/html"]
    return output


if __name__ == "__main__":
    os.environ.pop("MPLBACKEND", None)
    for path in sorted(FOLDER.glob("*.ipynb")):
        with tempfile.TemporaryDirectory() as scratch:
            notebook = nbclient.execute(nbformat.read(path, 4), cwd=scratch, record_timing=False)
        for cell in notebook.cells:
            if "outputs" in cell:  # a warning would name the folders of this machine
                cell.outputs = [tidy(each) for each in cell.outputs if each.get("name") != "stderr"]
        nbformat.write(notebook, path)
