packages:
  - packages/*
# Each package finds only what it declares.
hoist: false
