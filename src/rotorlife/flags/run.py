"""The run itself."""

from rotorlife.flags import Kind

FIGURE_MISSING = Kind(
    "figure missing",
    "A figure of the report could not be drawn.",
    "Go by the tables, which are not affected.",
)
OLDER_COUNTS = Kind(
    "older counts",
    "Archived records were read, screened and counted by other code than the rest, so a fault that only "
    "this release finds or avoids may be in them.",
    "Restore the files for one run, and they are counted again.",
)
EDITED_RESULT = Kind(
    "edited result",
    "A table in the results folder was not as a run wrote it, and has been replaced.",
    "Take your version from `work/edited`, and keep it under another name.",
)
