# Elspot before families were judged as a group: each block had to be in the money on its own.
format: 1
extends: elspot
name: elspot-old-rule
title: Elspot, under its older rule for linked blocks
clearing: {children_carry_parent: false}
