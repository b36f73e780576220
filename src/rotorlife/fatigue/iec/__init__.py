"""The limit state and calibration behind gamma_m and gamma_n."""
