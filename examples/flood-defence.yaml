# An invented example: the town, the plans and every figure are made up.
title: Protect a town from floods
description: An invented example. Seven plans for the next 30 years, under three possible futures.

table:
  file: flood-defence.csv

scenarios: {no major flood: 60%, major flood: 30%, extreme flood: 10%}

attributes:
  - {name: building, unit: € million, goal: minimize}
  - {name: damage, unit: € million, goal: minimize}
  - {name: displaced, unit: people, goal: minimize}
  - {name: habitat, goal: maximize, categories: [poor, fair, good, excellent]}

components:
  # The town could not bear one huge bill, so a risky cost counts for more than its mean.
  - name: total cost
    unit: € million
    attributes: {building: 1, damage: 1}
    exponential: {risk_tolerance: 150}
  # Shelters hold 1,000 people. Beyond that, each one more is twice as bad.
  - name: displaced
    piecewise:
      points:
        - {value: 0, utility: 1}
        - {value: 1000, utility: 0.91}
        - {value: 6000, utility: 0}
  - name: habitat
