"""The whole life: production, standstill, events and slow cycles, each with its share of the time."""
