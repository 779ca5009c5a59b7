# The ESO's weekly frequency response auction (DLH and LFS), 2019-21.
format: 1
name: gb-ffr
title: GB weekly frequency response auction
currency: GBP
calendar:
  timezone: Europe/London
  start_hour: -1            # EFA 1 starts at 23:00 on the evening before
  period_minutes: [240]
  period_name: EFA
  clock_change: stretch
  max_days: 7
price_tick: 0.01
volume_tick: 1
min_price: 0
max_price: 999.99
block_codes: [C01, C02]
rules:
  - period-count
  - missing-id
  - duplicate-id
  - unknown-code
  - empty-order
  - volume-sign
  - volume-tick
  - missing-price
  - price-tick
  - price-range
  - fixed-ratio
  - not-contiguous
  - crosses-day
  - unknown-parent
  - parent-not-c01
  - root-has-parent
  - child-other-portfolio
  - child-multi-period
  - child-duplicate-period
  - child-other-day
  - unit-size
assumed: [unit-size, child-other-portfolio]   # not published, so only warnings
limits:
  unit_mw: 20
  generations: 2
clearing:
  rules: [merit, welfare]   # the first is the default
  pricing: least-cost
  children_curtailable: true
market: dlh
