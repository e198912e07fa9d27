name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          # The programs of earlier releases are read from the history.
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          # The oldest that furrow supports. The install and runtime suites fetch the newer ones.
          node-version: 20
          cache: npm
      - run: .ci/run
        env:
          # The runner comes with it, and Ubuntu has Chromium only as a snap. The script installs PgBouncer through sudo.
          CHROMIUM: /usr/bin/google-chrome
