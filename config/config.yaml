# The demo: a SYNTHETIC campaign on an invented 2 MW turbine. Its files are made on the first run.
# It has six spells of 16 hours, with starts, stops and a storm. The edge gauge fails for two hours.
# For your own, start from `rotorlife init FILE...`. Every key is in docs/reference/config.md.

records:
  files: demo/synthetic/records/*.parquet   # paths are relative to the working directory
  time: time
  wind: wind                                # m/s

channels:                                   # a gain is in kN m per microstrain
  flap: {column: flap_strain, gain: 2.0, unit: kN m, sn_exponent: 10}
  edge: {column: edge_strain, gain: 2.5, unit: kN m, sn_exponent: 10}
  tower:                                    # fore-aft at the base, as if the wind had one direction
    column: tower_strain
    gain: 63
    unit: kN m
    sn_exponent: 4
    section_modulus: 300                    # litres, so that stress is in MPa
    sn_curve: {dnv: F, stress_concentration: 1.2}   # the weld of the door frame

states:                                     # tells production from standstill, starts and stops
  running: {column: rpm, above: 2}

site:
  iec_class: IIB
  cut_in: 4
  cut_out: 25
  mean_wind: {distribution: normal, mean: 8.5, std: 0.4}   # any quantity may be uncertain

design:
  life_years: 20
  resistance: {distribution: weibull, cov: 0.7}   # in cycles to failure
  target_pf: [1.0e-2, 1.0e-3, 1.0e-4]             # over the whole life

# What no record can show. These are guesses: see docs/guide/uncertainty.md, and put in your own.
uncertainty:
  load:
    gauge: {distribution: lognormal, mean: 1, cov: 0.03}    # GUESS: the calibration of the strain gauges
    stress: {distribution: lognormal, mean: 1, cov: 0.10}   # GUESS: from load to stress
  wind_speed: {distribution: normal, mean: 1, cov: 0.02}    # GUESS: true over what the anemometer read
  miner_sum: {distribution: lognormal, mean: 1, cov: 0.3}   # GUESS: the damage at failure

service_life:
  channels: {tower: {}}                     # the weld, on the channel's S-N curve

history:                                    # twelve years of SCADA rows give the weld's remaining life
  file: demo/synthetic/scada/*.csv
  time: time
  wind: wind
  wind_std: wind_std
  running: {column: rpm, above: 2}
