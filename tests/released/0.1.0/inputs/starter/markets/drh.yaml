# DRH in NESO's Enduring Auction Capability, as advisor calibrate fits it to twelve months of results.
format: 1
name: drh
description: Supported by National Energy SO Open Data.
venue: gb-eac
product: DRH
rule: welfare
demand:
- mw: [483, 485, 483, 486, 487, 482]
  price: 21
  caps_price: true
- {mw: 20, price: 0, caps_price: false}
demand_variation: 0.016
level:
  p10: [-8.47, -6.91, -9.12, -9.16, -8.81, -10.05]
  median: [-7.08, -3.44, -7.64, -3.51, -2.07, -7.75]
  p90: [0.55, 5.09, 1.64, 6.43, 11.87, -0.75]
  shared: 0.7
rivals:
  count: 26
  sizes_mw: [1, 1, 1, 8, 16, 32, 41, 41, 61, 81]
  structures: {single-period: 0.5, single-period-curtailable: 0.5}
  availability: 1
  price_spread: 0.25
  min_spread: 0.78
  min_price: -12.33
fitted: {history: NESO's response auction results, start: 2025-02-21, end: 2026-02-20, days: 365}
