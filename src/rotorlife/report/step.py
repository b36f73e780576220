"""The workflow's report step."""

from html import escape

from rotorlife.steps.csv_table import read_csv
from rotorlife.steps.job import Job


def run(job: Job) -> None:
    """Write `report.html` from the gathered tables."""
    parts = ['<!doctype html><meta charset="utf-8"><title>rotorlife report</title>']
    for name in ("factors", "warnings"):
        path = job.input("gather") / f"{name}.csv"
        if path.exists():
            parts += [f"<h2>{escape(name)}</h2>", read_csv(path).to_html(index=False)]
    (job.out / "report.html").write_text("\n".join(parts), encoding="utf-8")
