# The example in section 5 of S. Ríos-Insua, A. Mateos and A. Jiménez, "Solving discrete
# multiattribute problems under risk based on an approximation". The outcomes are its Table 1.
title: Choose a university
description: >-
  26 universities differ in what they cost and how far you must travel.
  Prices may stay as they are, or rise.

attributes:
  - {name: fee, unit: "×10,000 pesetas", goal: minimize}
  - {name: home_distance, unit: "×10 km", goal: minimize}
  - {name: lodging_distance, unit: km, goal: minimize}
  - {name: lodging_cost, unit: "×50,000 pesetas", goal: minimize}

components:
  # Lodging counts six times as much as the fee, and its unit is five times as large.
  - name: cost
    unit: "×10,000 pesetas"
    attributes: {fee: 1, lodging_cost: 30}
    # The paper's tables divide by the largest amount in each scenario.
    linear: {scenario_divisors: {remains: 915, increases: 946}}
  # The way to the lodging counts eight times as much as the way home.
  - name: distance
    unit: km
    attributes: {home_distance: 10, lodging_distance: 8}
    linear: {divisor: 2072}

# What the consumer price index does.
scenarios: {remains: 0.7, increases: 0.3}

strategies:
  - name: p1
    outcomes:
      - {scenario: remains, values: {fee: 10, home_distance: 10, lodging_distance: 1, lodging_cost: 25}}
      - {scenario: increases, values: {fee: 11, home_distance: 10, lodging_distance: 1, lodging_cost: 27}}
  - name: p2
    outcomes:
      - {scenario: remains, values: {fee: 11, home_distance: 50, lodging_distance: 5, lodging_cost: 15}}
      - {scenario: increases, values: {fee: 13, home_distance: 50, lodging_distance: 5, lodging_cost: 17}}
  - name: p3
    outcomes:
      - {scenario: remains, values: {fee: 12, home_distance: 100, lodging_distance: 3, lodging_cost: 18}}
      - {scenario: increases, values: {fee: 17, home_distance: 100, lodging_distance: 3, lodging_cost: 21}}
  - name: p4
    outcomes:
      - {scenario: remains, values: {fee: 13, home_distance: 120, lodging_distance: 2, lodging_cost: 16}}
      - {scenario: increases, values: {fee: 15, home_distance: 120, lodging_distance: 2, lodging_cost: 17}}
  - name: p5
    outcomes:
      - {scenario: remains, values: {fee: 14, home_distance: 60, lodging_distance: 4, lodging_cost: 14}}
      - {scenario: increases, values: {fee: 15, home_distance: 60, lodging_distance: 4, lodging_cost: 19}}
  - name: p6
    outcomes:
      - {scenario: remains, values: {fee: 15, home_distance: 40, lodging_distance: 6, lodging_cost: 30}}
      - {scenario: increases, values: {fee: 16, home_distance: 40, lodging_distance: 6, lodging_cost: 31}}
  - name: p7
    outcomes:
      - {scenario: remains, values: {fee: 16, home_distance: 200, lodging_distance: 9, lodging_cost: 25}}
      - {scenario: increases, values: {fee: 18, home_distance: 200, lodging_distance: 9, lodging_cost: 27}}
  - name: p8
    outcomes:
      - {scenario: remains, values: {fee: 17, home_distance: 154, lodging_distance: 1, lodging_cost: 28}}
      - {scenario: increases, values: {fee: 20, home_distance: 154, lodging_distance: 1, lodging_cost: 30}}
  - name: p9
    outcomes:
      - {scenario: remains, values: {fee: 18, home_distance: 160, lodging_distance: 5, lodging_cost: 26}}
      - {scenario: increases, values: {fee: 21, home_distance: 160, lodging_distance: 5, lodging_cost: 27}}
  - name: p10
    outcomes:
      - {scenario: remains, values: {fee: 19, home_distance: 200, lodging_distance: 8, lodging_cost: 24}}
      - {scenario: increases, values: {fee: 25, home_distance: 200, lodging_distance: 8, lodging_cost: 25}}
  - name: p11
    outcomes:
      - {scenario: remains, values: {fee: 20, home_distance: 145, lodging_distance: 7, lodging_cost: 17}}
      - {scenario: increases, values: {fee: 21, home_distance: 145, lodging_distance: 7, lodging_cost: 25}}
  - name: p12
    outcomes:
      - {scenario: remains, values: {fee: 21, home_distance: 45, lodging_distance: 5, lodging_cost: 11}}
      - {scenario: increases, values: {fee: 22, home_distance: 45, lodging_distance: 5, lodging_cost: 16}}
  - name: p13
    outcomes:
      - {scenario: remains, values: {fee: 22, home_distance: 39, lodging_distance: 4, lodging_cost: 15}}
      - {scenario: increases, values: {fee: 25, home_distance: 39, lodging_distance: 4, lodging_cost: 20}}
  - name: p14
    outcomes:
      - {scenario: remains, values: {fee: 23, home_distance: 64, lodging_distance: 3, lodging_cost: 10}}
      - {scenario: increases, values: {fee: 25, home_distance: 64, lodging_distance: 3, lodging_cost: 15}}
  - name: p15
    outcomes:
      - {scenario: remains, values: {fee: 24, home_distance: 15, lodging_distance: 2, lodging_cost: 12}}
      - {scenario: increases, values: {fee: 25, home_distance: 15, lodging_distance: 2, lodging_cost: 13}}
  - name: p16
    outcomes:
      - {scenario: remains, values: {fee: 25, home_distance: 18, lodging_distance: 1, lodging_cost: 16}}
      - {scenario: increases, values: {fee: 27, home_distance: 18, lodging_distance: 1, lodging_cost: 16}}
  - name: p17
    outcomes:
      - {scenario: remains, values: {fee: 26, home_distance: 24, lodging_distance: 6, lodging_cost: 18}}
      - {scenario: increases, values: {fee: 30, home_distance: 24, lodging_distance: 6, lodging_cost: 20}}
  - name: p18
    outcomes:
      - {scenario: remains, values: {fee: 27, home_distance: 29, lodging_distance: 4, lodging_cost: 19}}
      - {scenario: increases, values: {fee: 30, home_distance: 29, lodging_distance: 4, lodging_cost: 20}}
  - name: p19
    outcomes:
      - {scenario: remains, values: {fee: 28, home_distance: 33, lodging_distance: 5, lodging_cost: 17}}
      - {scenario: increases, values: {fee: 28, home_distance: 33, lodging_distance: 5, lodging_cost: 17}}
  - name: p20
    outcomes:
      - {scenario: remains, values: {fee: 29, home_distance: 34, lodging_distance: 3, lodging_cost: 21}}
      - {scenario: increases, values: {fee: 30, home_distance: 34, lodging_distance: 3, lodging_cost: 22}}
  - name: p21
    outcomes:
      - {scenario: remains, values: {fee: 30, home_distance: 42, lodging_distance: 2, lodging_cost: 23}}
      - {scenario: increases, values: {fee: 31, home_distance: 42, lodging_distance: 2, lodging_cost: 24}}
  - name: p22
    outcomes:
      - {scenario: remains, values: {fee: 31, home_distance: 157, lodging_distance: 1, lodging_cost: 25}}
      - {scenario: increases, values: {fee: 31, home_distance: 157, lodging_distance: 1, lodging_cost: 25}}
  - name: p23
    outcomes:
      - {scenario: remains, values: {fee: 32, home_distance: 199, lodging_distance: 5, lodging_cost: 28}}
      - {scenario: increases, values: {fee: 35, home_distance: 199, lodging_distance: 5, lodging_cost: 30}}
  - name: p24
    outcomes:
      - {scenario: remains, values: {fee: 33, home_distance: 165, lodging_distance: 7, lodging_cost: 26}}
      - {scenario: increases, values: {fee: 35, home_distance: 165, lodging_distance: 7, lodging_cost: 30}}
  - name: p25
    outcomes:
      - {scenario: remains, values: {fee: 34, home_distance: 187, lodging_distance: 9, lodging_cost: 23}}
      - {scenario: increases, values: {fee: 35, home_distance: 187, lodging_distance: 9, lodging_cost: 25}}
  - name: p26
    outcomes:
      - {scenario: remains, values: {fee: 35, home_distance: 145, lodging_distance: 8, lodging_cost: 11}}
      - {scenario: increases, values: {fee: 37, home_distance: 145, lodging_distance: 8, lodging_cost: 12}}
