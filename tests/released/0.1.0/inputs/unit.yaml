# A fully flexible 6 MW battery: the unit in the ESO's own examples, with prices added.
name: Battery 1
product: DLH
capacity_mw: 6
price: [2.5, 2.5, 5, 5, 4.8, 4.5]
