format: 1
name: calibrated
description: ''
venue: gb-ffr
product: DLH
rule: merit
demand:
- mw: [100, 100, 100, 100, 100, 100]
  price: 11
  caps_price: true
demand_variation: 0
level:
  p10: [2.8, 2.98, 6.76, 6.7, 6.58, 6.45]
  median: [3.89, 3.72, 9.26, 8.98, 8.49, 8.46]
  p90: [3.99, 3.85, 10.05, 10.61, 9.43, 9.4]
  shared: 0.78
rivals:
  count: 12
  sizes_mw: [1, 1, 1, 1, 1, 1, 2, 2, 5, 5, 5, 5, 7, 7, 7, 7, 7, 7, 7, 7, 10, 10, 10, 16, 16, 19, 19,
    19, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20]
  structures: {multi-period: 0.56, single-period: 0.44}
  run_periods: [6, 6]
  availability: 1
  price_spread: 0.09
  min_spread: 0.07
  min_price: 0
fitted: {history: made-up-history.csv, start: 2020-04-04, end: 2020-05-01, days: 28, orders: blocks.csv}
