# Four strain gauges inside a tower's base. tower.py runs this on synthetic records.
records: {files: "data/*.csv", time: time, wind: wind}
site: {iec_class: IIB, cut_in: 4, cut_out: 25}

channels:
  base:                              # the girth weld, at its worst bearing
    gauges: &gauges
      columns: [strain_015, strain_105, strain_195, strain_285]   # microstrain
      bearings: [15, 105, 195, 285]  # degrees from north, clockwise, as the yaw angle is
      outer_diameter: 4.2            # m
      wall_thickness: 0.03           # m
      radius: 2.07                   # m: the gauges are inside
    rose: {bearings: 12}
    unit: kN m
    sn_exponent: 4                   # for the DELs; between the curve's two slopes
    section_modulus: 406.8           # litres, at the outer face
    sn_curve: {dnv: D, thickness_mm: 30, stress_concentration: 1.2}

  fore_aft:                          # in the nacelle's frame, to compare with simulations
    gauges: *gauges
    expression: moment_0 * cosd(yaw) + moment_90 * sind(yaw)
    unit: kN m
    sn_exponent: 4

  side_side:
    gauges: *gauges
    expression: moment_90 * cosd(yaw) - moment_0 * sind(yaw)
    unit: kN m
    sn_exponent: 4

uncertainty:
  load:
    gauge: {distribution: lognormal, mean: 1, cov: 0.03}
    stress: {distribution: lognormal, mean: 1, cov: 0.1}
design: {target_pf: [1e-3]}
service_life:
  years: [10, 20, 30]
  channels:
    base: {miner_sum: {distribution: lognormal, mean: 1, cov: 0.3}}
