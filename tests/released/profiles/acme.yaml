# A Tower-layout unit with four quirks. The file's name is the dialect's.
extends: tower2021
title: Acme base-station unit
version: 1.0
change:
  switch.power: {values: {00: false, 01: true}}
  analog.return_temperature: {scale: 10}
points:
  analog:
    condenser_pressure: {kind: pressure, en: Condenser pressure, zh: 冷凝压力}
add:
  42: [condenser_pressure]
