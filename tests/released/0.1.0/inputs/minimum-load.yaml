# A unit that cannot run below 7 MW, or for less than two EFAs.
name: Engine 1
product: DLH
capacity_mw: 18
price: [2.5, 2.5, 5, 5, 4.8, 4.5]
min_mw: 7
min_run_periods: 2
