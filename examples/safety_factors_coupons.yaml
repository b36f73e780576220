# gamma_m on a constant life diagram, without a campaign. All three tables are synthetic; see
# make_synthetic_coupons.py. Paths are relative to the working directory.
safety_factors:
  coupons: examples/synthetic_coupons.csv
  miner_tests: {file: examples/synthetic_miner_tests.csv, spectrum: examples/synthetic_spectrum.csv}
  spectrum: examples/synthetic_spectrum.csv   # cycles a year; the tests above use only their proportions
  variations:
    Goodman diagram: {diagram: goodman}
    one curve: {diagram: single_curve}
