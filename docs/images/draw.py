"""Draw the manual's pictures, by running the examples of the tutorial: python docs/images/draw.py."""

import contextlib
import doctest
import io
import re
from pathlib import Path

import matplotlib
from PIL import Image

FOLDER = Path(__file__).resolve().parent

if __name__ == "__main__":
    page = (FOLDER.parent / "tutorial.md").read_text(encoding="utf-8")
    names: dict[str, object] = {}
    with (
        contextlib.chdir(FOLDER),
        contextlib.redirect_stdout(io.StringIO()),
        matplotlib.rc_context({"savefig.dpi": 100}),
    ):
        for block in re.findall(r"^```pycon\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
            for example in doctest.DocTestParser().get_examples(block):
                exec(example.source, names)
    for picture in FOLDER.glob("*.png"):  # A palette makes the files smaller.
        Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(picture, optimize=True)
