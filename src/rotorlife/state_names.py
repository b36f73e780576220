"""What a turbine can be doing, as the `state` columns of the results name it. Events add their own names."""

PRODUCTION, PARKED, START, STOP = "production", "parked", "start", "stop"
SLOW_CYCLES, TOTAL, GAPS = "slow_cycles", "total", "gaps"  # rows of tables, which no record has
PRODUCTION_ONLY = "Production only: the config's `states` would add standstill, stops and slow cycles."
