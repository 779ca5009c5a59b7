# HUPX's first and second intraday auctions, which cover the whole day.
format: 1
extends: hupx
name: hupx-ida
title: HUPX intraday auctions IDA1 and IDA2
calendar: {period_minutes: [15, 30, 60]}
min_price: -9999
max_price: 9999
