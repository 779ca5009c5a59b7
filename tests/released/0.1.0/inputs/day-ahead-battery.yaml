# A two-hour battery in a day-ahead auction.
name: Battery 2
venue: nordpool
capacity_mw: 50
energy_mwh: 100
efficiency: 0.88        # round trip
cycle_cost: 15          # EUR for each MWh discharged
nord_pool:              # only for --format json; these ids are made up
  auction_id: DAYAHEAD-20260115
  portfolio: My portfolio
  area_code: NO1
  contracts: DAYAHEAD-20260115-{##}
