"""The run itself."""

from rotorlife.flags import Kind

FIGURE_MISSING = Kind(
    "figure missing",
    "A figure of the report could not be drawn.",
    "Go by the tables, which are not affected.",
)
