# A gas plant in a day-ahead auction.
name: CCGT 1
venue: hupx
capacity_mw: 300
price: 95               # EUR for each MWh
min_mw: 120
min_run_periods: 4
start_cost: 15000       # EUR for each start
