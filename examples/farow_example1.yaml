# farow_example1.in in YAML: the Sandia 34-m test bed (Veers et al. 1994, SAND94-2460, appendix B).
# Stresses are amplitudes in MPa, wind speeds are in m/s, and cycle rates are in Hz.
title: Sandia 34-m test bed, blade joint
parameters:
  C: {distribution: weibull, mean: 5e21, cov: 0.613}
  F0: {distribution: normal, mean: 2.0, cov: 0.2}
  RMSC: {distribution: normal, mean: 4.5, cov: 0.05}
  SCF: {distribution: lognormal, mean: 3.5, cov: 0.1}
  MEANST: {distribution: normal, mean: 7.0, cov: 0.2}
  VBAR: {distribution: normal, mean: 6.3, cov: 0.05}
  ALPHAV: {distribution: normal, mean: 2.0, cov: 0.1}
  TARLIF: 20
  B: 7.3
  ULTST: 285
  VCHAR: 10
  RMSEXP: 1
  ALPHAS: 2
  F1: 0
  F2: 0
  VMAX: 50
  DELTA: 1
  AVAIL: 1
correlation: []   # such as [[ALPHAV, VBAR, 0.5]]
lifetime: {min: 10, max: 30, step: 1}
seed: 131071
