# Accepted while the EAC's floor was taken to be -999.99.
name: BATT-2
product: DRH
date: 2026-03-02
capacity_mw: 10
price: -25
