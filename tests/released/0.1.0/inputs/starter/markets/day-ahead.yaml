# An illustrative day-ahead zone. Fit your own with advisor calibrate.
# A list covers midnight to midnight, in 24, 48 or 96 values.
format: 1
name: day-ahead
description: >-
  Illustrative, and fitted to nothing: a made-up zone with a morning and an evening peak. Calibrate
  a market of your own before you rely on the figures.
venue: nordpool
curves:                 # hourly orders, net: the price moves by step_price for each step_mw
  step_mw: 100
  step_price: 4
  steps: 20             # on each side of the level
level:
  p10: [55, 50, 48, 46, 48, 54, 68, 80, 80, 62, 42, 28, 18, 15, 22, 40, 58, 76, 92, 98, 92, 80, 72, 62]
  median: [85, 80, 77, 75, 77, 85, 102, 118, 118, 102, 86, 75, 67, 64, 70, 83, 98, 116, 136, 146, 135, 116, 104, 92]
  p90: [112, 106, 102, 100, 103, 113, 136, 160, 162, 142, 124, 112, 104, 101, 106, 118, 135, 162, 196, 212, 190, 156, 136, 121]
  shared: 0.8
rivals:                 # sell blocks
  count: 16
  sizes_mw: [20, 50, 50, 100, 100, 150, 200, 300]
  structures: {multi-period: 1}
  run_periods: [3, 16]  # hours
  price_spread: 0.2
  min_spread: 5
