# The demo campaign: 200 synthetic ten-minute records, which are made on the first run.
# For your own, start from `rotorlife init FILE...`. Every key is in docs/reference/config.md.
# Paths are relative to the working directory.

records:
  files: demo/records/synthetic_*.csv
  time: time          # seconds, a clock or a date; or give sample_rate
  wind: wind          # m/s: one column, or [u, v]

channels:
  flap:
    column: flap_strain
    gain: 2.0         # kN m per microstrain
    unit: kN m
    sn_exponent: 10   # slope of the S-N curve
    min_range: auto   # ranges up to this are not modelled
  edge:
    column: edge_strain
    gain: 2.5
    unit: kN m
    sn_exponent: 10

site:
  iec_class: IIB      # or Lange's model, or a mast's statistics
  cut_in: 4
  cut_out: 25
  mean_wind: {distribution: normal, mean: 8.5, std: 0.4}   # any quantity may be uncertain

quality: {screen: true}                     # false: no spike, flat-line or clipping checks
bins: {wind: 8, turbulence: 8}              # counts over the data's span, or lists of edges
bootstrap: {unit: record, resamples: 1000}  # or cycle, which is Lange's procedure
surfaces: {form: auto, v_ref: 7.5, i_ref: 0.15}   # or power_law, polynomial, smooth

design:
  life_years: 20
  resistance: {distribution: weibull, cov: 0.7}   # in cycles to failure
  target_pf: [1.0e-2, 1.0e-3, 1.0e-4, 1.0e-5]     # over the whole life

# What no record can show. These are guesses: see docs/guide/uncertainty.md, and put in your own.
uncertainty:
  load:
    gauge: {distribution: lognormal, mean: 1, cov: 0.03}    # GUESS: the calibration of the strain gauges
    stress: {distribution: lognormal, mean: 1, cov: 0.10}   # GUESS: from load to stress
  wind_speed: {distribution: normal, mean: 1, cov: 0.02}    # GUESS: true over what the anemometer read
  miner_sum: {distribution: lognormal, mean: 1, cov: 0.3}   # GUESS: the damage at failure

seed: 1
results: results
