"""What a measurement report holds for a channel: statistics, capture matrices, time series and spectra."""

import pandas as pd

from rotorlife.records.naming import record_names
from rotorlife.report.blocks import Block, Column, Fold, Note, Picture, Pictures, table_of
from rotorlife.report.plots import capture, counted, examples
from rotorlife.report.plots.chart import Axis
from rotorlife.report.plots.gallery import Gallery
from rotorlife.report.results import Channel
from rotorlife.report.wording import count, listed, load, number, short


def measurement_blocks(channel: Channel, gallery: Gallery) -> list[Block]:
    """The accepted records against wind speed and time, and how many there are."""
    records, unit, by_wind = channel.accepted, channel.unit, channel.table("capture_by_wind")
    needed = by_wind[by_wind["records_needed"] > 0] if len(by_wind) else by_wind
    met = f"{needed['complete'].sum()} of {len(needed)} wind bins meet the rule" if len(needed) else ""
    events = channel.table("capture_events")
    across = capture.wind_axis(by_wind if len(by_wind) else channel.table("capture_matrix"), events)
    pictures = [
        gallery.draw(
            "statistics",
            "Statistics against wind speed",
            "Of each accepted record, and their means in the capture matrix's wind bins. "
            "Many points are thinned where they overlap; outliers stay.",
            counted.statistics_against_wind,
            records,
            unit,
        ),
        gallery.draw(
            "against_time",
            "Means and DELs against time",
            "A step or a drift that the wind does not explain points to the gauge.",
            counted.against_time,
            records,
            channel.table("records", status="rejected"),
            unit,
        ),
        _capture_matrix(channel, gallery, needed, across),
    ]
    if len(events):
        caption = "Accepted records outside production, by their mean wind speed."
        title = "Capture matrix of events and standstill"
        pictures.append(gallery.draw("capture_events", title, caption, capture.event_matrix, events, across))
    contents = "Statistics, trends, counted DELs and the capture matrix" + f": {met}" * bool(met)
    return [Fold("The records", contents), Pictures(pictures)]


def _capture_matrix(channel: Channel, gallery: Gallery, needed: pd.DataFrame, across: Axis) -> Picture:
    cells = channel.table("capture_cells")
    caption = "Accepted records of production in each bin; darker is more."
    if len(cells):
        caption += " The first bin of turbulence ends at 3 %, and the one from 29 % has no end."
    if len(needed):
        rules = needed[["records_needed", "in_one_bin_needed", "least_turbulence"]].fillna(0)
        stretches = needed.groupby((rules != rules.shift()).any(axis=1).cumsum())
        caption += f" A wind bin needs {'; '.join(_rule(rows) for _, rows in stretches)} (tables.capture)."
    return gallery.draw(
        "capture_matrix",
        "Capture matrix",
        caption,
        capture.capture_matrix,
        cells if len(cells) else channel.table("capture_matrix"),
        channel.table("capture_by_wind"),
        channel.results.table("site_turbulence"),
        across,
    )


def _rule(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    text = f"{count(first['records_needed'])} records"
    if first["in_one_bin_needed"] > 0:
        text += f", or {count(first['in_one_bin_needed'])} in one bin of turbulence,"
    if first["least_turbulence"] > 0:
        text += f" with a turbulence of at least {short(100 * first['least_turbulence'])} %"
    return f"{text} from {short(first['wind_low'])} to {short(rows['wind_high'].max())} m/s"


def example_blocks(channel: Channel, gallery: Gallery) -> list[Block]:
    """A few single records, for an engineer to judge. Results of earlier releases have none."""
    chosen = channel.table("example_records")
    if chosen.empty:
        return []
    series, spectra = channel.table("example_series"), channel.table("example_spectra")
    pictures = []
    if len(series):
        title = "The most damaging and the most doubtful records"
        caption = "The lowest and highest sample of every short stretch are drawn, so no peak is lost."
        caption += " No record is in doubt." * (not (chosen["role"] == "doubtful").any())
        given = series, chosen, channel.unit
        pictures.append(gallery.draw("time_series", title, caption, examples.time_series, *given))
    if len(spectra):
        caption = "One-sided, by Welch's method. " + (
            "1P is the record's mean rotor speed. A peak that does not follow it from record to record is a "
            "natural frequency."
            if (chosen["rotor_rpm"] > 0).any()
            else "For the rotor's harmonics, give its speed or its column as tables.rotor_rpm."
        )
        given = spectra, chosen, channel.unit
        pictures.append(gallery.draw("spectra", "Spectra", caption, examples.spectra, *given))
    missing = [
        Note(f"Not drawn ({listed(map(str, rows['example']))}): {reason}.")
        for reason, rows in chosen.groupby("missing")
    ]
    columns: list[Column] = [
        ("example", "No.", count),
        ("role", "Chosen as", str),
        ("file", "Record", str),
        ("wind_speed", "Wind (m/s)", number),
        ("del", f"1 Hz DEL ({channel.unit})", load),
        ("rotor_rpm", "Rotor (rpm)", number),
        ("status", "Status", str),
    ]
    fold = Fold("Time series and spectra", "The most damaging, the most doubtful and two typical records")
    brief = channel.results.without_folder
    doubts = [
        Note(
            f"{row['reason'][0].upper()}{brief(row['reason'])[1:].removesuffix('.')}.",
            f"The doubt about no. {row['example']}",
            caution=True,
        )
        for row in chosen[chosen["reason"] != ""].to_dict("records")
    ]
    table = table_of("", chosen.assign(file=list(map(brief, record_names(chosen)))), columns)
    return [fold, *table, *doubts, *missing, Pictures(pictures)]
