# Runs the quick tests on Linux, Windows and macOS.
# It has been checked against the workflow schema, but has never been run.
name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  quick:
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-latest, windows-latest, macos-latest]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: dtolnay/rust-toolchain@stable
        with:
          components: clippy, rustfmt
      # The bash 3.2 of macOS takes an empty array for an unset variable.
      - if: runner.os == 'macOS'
        run: brew install bash
      - run: scripts/test --quick
