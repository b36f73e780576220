# gamma_m for the blade of the NREL 5 MW turbine at a class IIB site, in the glass-epoxy laminate QQ1.
# The records are simulated; the coupons are measured (SNL/MSU/DOE fatigue database, Montana State University).
# Neither ships with rotorlife. Run it from the top of the checkout, or correct the two paths.
records: {files: "../shared/data/nrel_5mw/*.outb", time: Time, wind: Wind1VelX}
channels:
  flap: {column: RootMyb1, sn_exponent: 10, unit: kN m}
  edge: {column: RootMxb1, sn_exponent: 10, unit: kN m}
site: {iec_class: IIB, cut_in: 4, cut_out: 25}
design: {life_years: 20}
safety_factors:
  coupons: ../shared/data/coupons/qq1.csv
  # The Miner sum and the load uncertainties are the reference model's; `statistics` comes from the bootstrap.
  given_factors: {gamma_m: 1.20, gamma_n: 1.15}
  variations:
    Goodman diagram: {diagram: goodman}
    one curve: {diagram: single_curve}
    unbiased Miner sum: {miner_sum: {distribution: lognormal, mean: 1.0, std: 0.3}}
results: results/nrel_5mw_qq1
