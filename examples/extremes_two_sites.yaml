# The turbine of extremes_onshore.yaml at the paper's onshore site, with its offshore site beside it.
surfaces: {v_ref: 22, i_ref: 0.15}
channels:
  flap:
    unit: kN m
    given_response:
      mean: [276.466, -0.007, 0.0]
      std: [40.326, 1.349, 0.553]
      crossings: [530, 0.0, 0.0]   # mean up-crossings in ten minutes
      skewness: -0.0066
      kurtosis: 2.8174
site:
  cut_in: 0
  cut_out: 25
  mean_wind: 6.0
  wind_shape: 2
  wind_std: {mean: [0.1778, 0.0811, 0.0031], std: [0.1222, 0.0122, -0.0004]}   # lognormal given V; constant term first
extremes:
  return_years: [50]
  sites:
    offshore:
      cut_in: 0
      cut_out: 25
      mean_wind: 6.0
      wind_std: {mean: [0.2934, -0.0055, 0.0044], std: [0.1365, 0.0071, -0.0002]}
