# DMH in NESO's Enduring Auction Capability, as advisor calibrate fits it to twelve months of results.
format: 1
name: dmh
description: Supported by National Energy SO Open Data.
venue: gb-eac
product: DMH
rule: welfare
demand:
- mw: [433, 408, 402, 406, 347, 429]
  price: 18
  caps_price: true
- {mw: 20, price: 0, caps_price: false}
demand_variation: 0.25
level:
  p10: [-1.12, -0.15, -1.24, -0.88, -1.1, -1.6]
  median: [0.14, 1.78, -0.15, 2.12, 3.09, -0.38]
  p90: [2.8, 5.57, 2.91, 6.74, 8.75, 2.26]
  shared: 0.49
rivals:
  count: 26
  sizes_mw: [1, 1, 1, 7, 14, 29, 36, 36, 54, 72]
  structures: {single-period: 0.5, single-period-curtailable: 0.5}
  availability: 1
  price_spread: 0.25
  min_spread: 0.38
  min_price: -15.22
fitted: {history: NESO's response auction results, start: 2025-02-21, end: 2026-02-20, days: 365}
