# HUPX's third intraday auction. Period 1 starts at 12:00.
format: 1
extends: hupx-ida
name: hupx-ida3
title: HUPX intraday auction IDA3
calendar: {start_hour: 12, hours: 12}
