# DRL in NESO's Enduring Auction Capability, as advisor calibrate fits it to twelve months of results.
format: 1
name: drl
description: Supported by National Energy SO Open Data.
venue: gb-eac
product: DRL
rule: welfare
demand:
- mw: [480, 480, 480, 480, 480, 480]
  price: 63
  caps_price: true
- {mw: 20, price: 0, caps_price: false}
demand_variation: 0.072
level:
  p10: [8.03, 7.28, 9.24, 7.03, 9.58, 10.86]
  median: [10.61, 10.62, 11.65, 11.01, 13.33, 13.43]
  p90: [11.99, 11.91, 16.81, 12.93, 20.76, 19.53]
  shared: 0.33
rivals:
  count: 26
  sizes_mw: [1, 1, 1, 8, 16, 32, 40, 40, 60, 80]
  structures: {single-period: 0.5, single-period-curtailable: 0.5}
  availability: 1
  price_spread: 0.25
  min_spread: 0.57
  min_price: 0
fitted: {history: NESO's response auction results, start: 2025-02-21, end: 2026-02-20, days: 365}
