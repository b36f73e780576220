# The reference model of the published calibration for blade fatigue (see docs/guide/safety-factors.md), design
# load case 1.2, and its eight variations. The figures in the comments are the published gamma_m.
# Published for the reference: gamma_m 1.37; gamma_n 0.86 for class 1 and 1.05 for class 3.
safety_factors:
  life_years: 20
  sn_exponent: 10.54
  log10_k: {distribution: normal, mean: 27.77, std: 0.36}
  characteristic_log10_k: 27.05
  miner_sum: {distribution: lognormal, mean: 0.33, std: 0.21}
  load_uncertainties:
    exposure: {distribution: lognormal, mean: 1.0, std: 0.05}
    aerodynamics: {distribution: lognormal, mean: 1.0, std: 0.10}
    dynamics: {distribution: lognormal, mean: 1.0, std: 0.05}
    stress: {distribution: lognormal, mean: 1.0, std: 0.05}
    statistics: {distribution: lognormal, mean: 1.0, std: 0.02}
  annual_target_pf: {1: 5e-3, 2: 1e-3, 3: 5e-4}   # by component class; class 2 has gamma_n = 1
  given_factors:
    - {gamma_m: 1.20, gamma_n: 1.15}   # IEC 61400-1, as the paper quotes it
  variations:
    wider Miner sum:      # 1.36
      miner_sum: {distribution: lognormal, mean: 0.46, std: 0.42}
    unbiased Miner sum:   # 1.20
      miner_sum: {distribution: lognormal, mean: 1.00, std: 0.30}
    lower exposure:       # 1.30
      load_uncertainties: {exposure: {distribution: lognormal, mean: 0.95, std: 0.05}}
    higher exposure:      # 1.43
      load_uncertainties: {exposure: {distribution: lognormal, mean: 1.05, std: 0.05}}
    better aerodynamics:  # 1.31
      load_uncertainties: {aerodynamics: {distribution: lognormal, mean: 1.0, std: 0.05}}
    worse aerodynamics:   # 1.44
      load_uncertainties: {aerodynamics: {distribution: lognormal, mean: 1.0, std: 0.15}}
    less S-N scatter:     # 1.34
      log10_k: {distribution: normal, mean: 27.77, std: 0.20}
    more S-N scatter:     # 1.41
      log10_k: {distribution: normal, mean: 27.77, std: 0.50}
