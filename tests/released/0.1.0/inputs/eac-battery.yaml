# A 50 MW battery in today's GB auction. Capacity must already allow for state-of-energy rules.
name: BATT-1
venue: gb-eac
date: 2026-03-02
low_mw: 50               # shared by DCL, DML and DRL
high_mw: 50              # shared by DCH, DMH and DRH
products:
  DCL: {capacity_mw: 50, price: 1.5}
  DML: {capacity_mw: 50, price: 4}
  DRL: {capacity_mw: 25, price: 11}
  DCH: {capacity_mw: 50, price: 1}
  DRH: {capacity_mw: 25, price: -6}     # it is paid in energy, so it can offer below zero
