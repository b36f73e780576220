"""Draw the manual's pictures from the results of `rotorlife demo`: `python tools/pictures.py RESULTS`.

The picture of the report needs `chromium` on PATH. `examples/tower.py` draws the rose.
"""

import argparse
import io
import re
import subprocess
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import rotorlife

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
INK, PALE, GIVEN = "#1f4e79", "#e8f0f8", "#fdf0dc"

FIGURES = {
    "statistics": "edge",
    "damage_check": "flap",
    "damage_by_wind": "flap",
    "importance": "flap",
    "remaining_life": "tower",
}

# Each stage, what it is, and what the user gives it.
STAGES = [
    ("Records", "ten minutes each,\nscreened for faults", "files and\ncalibration"),
    ("Cycles", "rainflow ranges\nof each record", ""),
    ("Load model", "damage against wind\nand turbulence", "S-N exponent m"),
    ("Lifetime load", "all winds and states,\nwith an interval", "site and\nservice life"),
    ("Factors", "$\\gamma_L$ and $\\phi_R$,\nby FORM", "target pf, resistance,\nuncertainty budget"),
]

# The column and row of each rule. The arrows come from the rules' own inputs.
PLACES = {
    "count": (3, 0), "collect": (3, 1), "publish_records": (0, 2), "site": (2, 3), "tables": (3, 5),
    "bin": (1, 2), "select": (1, 3), "bootstrap": (1, 4), "surfaces": (1, 5), "models": (1, 6),
    "calibrate": (0, 7), "service_life": (1, 7), "history": (2, 7), "safety_factors": (0, 8),
    "extremes_fit": (4, 2), "extremes_bootstrap": (4, 4), "extremes": (4, 6), "examples": (5, 5),
    "gather": (3, 9), "report": (3, 10), "publish": (3, 11),
}  # fmt: skip


def save(image: Image.Image, name: str) -> None:
    image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(IMAGES / f"{name}.png", optimize=True)


def rendered(figure: Figure) -> Image.Image:
    figure.savefig(stream := io.BytesIO(), format="png", dpi=120)
    return Image.open(stream)


def diagram(size: tuple[float, float], boxes: dict, arrows: list, limits: tuple[float, ...]) -> Image.Image:
    """`boxes` has a place, text and colour for each name; `arrows` has two names and a path's style."""
    figure = Figure(figsize=size)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.axis(limits)
    axes.axis("off")
    patches = {}
    for name, (place, text, colour) in boxes.items():
        box = {"boxstyle": "round,pad=0.5", "facecolor": colour, "edgecolor": INK}
        patches[name] = axes.text(*place, text, ha="center", va="center", size=9, bbox=box).get_bbox_patch()
    for start, end, path in arrows:
        style = {"arrowstyle": "-|>", "color": INK, "connectionstyle": path}
        ends = {"patchA": patches[start], "patchB": patches[end]}
        axes.annotate("", boxes[end][0], boxes[start][0], arrowprops=style | ends, zorder=4)
    return rendered(figure)


def stages() -> Image.Image:
    boxes, arrows = {}, []
    for place, (title, text, given) in enumerate(STAGES):
        bold = title.replace(" ", r"\ ")
        boxes[title] = ((place, 1), f"$\\mathbf{{{bold}}}$\n{text}", PALE)
        if place:
            arrows.append((STAGES[place - 1][0], title, "arc3"))
        if given:
            boxes[given] = ((place, 0), given, GIVEN)
            arrows.append((given, title, "arc3"))
    return diagram((9, 2), boxes, arrows, (-0.5, 4.5, 1.55, -0.45))


def workflow() -> Image.Image:
    """The rules, without the arrows that a longer way implies."""
    text = "".join(path.read_text() for path in sorted((ROOT / "workflow" / "rules").glob("*.smk")))
    rules = dict(re.findall(r"^rule (\w+):(.*?)(?=^rule |\Z)", text, re.DOTALL | re.MULTILINE))
    inputs = {rule: set(re.findall(r'output_of\("(\w+)"', body)) for rule, body in rules.items()}
    del inputs["records"]  # a target, not a step

    def before(rule: str) -> set[str]:
        return inputs[rule].union(*map(before, inputs[rule]))

    def path(start: str, end: str) -> str:
        if PLACES[start][0] != PLACES[end][0] and (start == "collect" or end == "gather"):
            return "angle,angleA=0,angleB=90" if start == "collect" else "angle,angleA=90,angleB=0"
        return "arc3"

    arrows = [
        (start, end, path(start, end))
        for end, starts in inputs.items()
        for start in sorted(starts.difference(*map(before, starts)))
    ]
    boxes = {rule: (PLACES[rule], rule, PALE) for rule in inputs}
    return diagram((7.5, 6.2), boxes, arrows, (-0.6, 5.5, 11.5, -0.5))


def first_screen(report: Path) -> Image.Image:
    with tempfile.TemporaryDirectory() as scratch:
        shot = Path(scratch, "report.png")
        options = ["--headless", "--no-sandbox", "--hide-scrollbars", "--window-size=1280,900"]
        files = [f"--user-data-dir={scratch}", f"--screenshot={shot}", report.resolve().as_uri()]
        subprocess.run(["chromium", *options, *files], check=True, capture_output=True, timeout=60)
        return Image.open(shot).crop((0, 0, 1280, 575))  # down to the warnings


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the demo's results folder")
    folder = parser.parse_args().results
    save(stages(), "stages")
    save(workflow(), "workflow")
    results = rotorlife.open_results(folder)
    for name, channel in FIGURES.items():
        save(rendered(results.figure(name, channel)), name)
    save(first_screen(folder / "report.html"), "demo")
