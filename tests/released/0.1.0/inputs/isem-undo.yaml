# The system operator raises a unit from 100 to 160 MW, then lowers it to 120 MW.
name: Undone offer
loss_factor: 1
periods:
  - label: "10:00"
    fpn_mw: 100
    bands:
      - {up_to_mw: 200, inc_price: 80, dec_price: 60}
    instructions:
      - mw: 160
      - mw: 120
    imbalance_price: 50
    ex_ante_mwh: 50
    metered_mwh: 60
