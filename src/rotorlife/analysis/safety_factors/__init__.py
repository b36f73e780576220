"""IEC-format partial safety factors, from a campaign or from a stated model."""
