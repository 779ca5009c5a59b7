# A two-hour battery in a day-ahead auction.
name: Battery 2
venue: nordpool
capacity_mw: 50
energy_mwh: 100
efficiency: 0.88        # round trip
cycle_cost: 15          # EUR for each MWh discharged
nord_pool:              # only for --format json; these ids are made up
  auction_id: NOR_QH_DA_1-20260114
  portfolio: My portfolio
  area_code: NO1
  contracts: NOR_QH_DA_1-20260115-{##}   # quarter-hours, so each hour fills four
