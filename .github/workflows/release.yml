# Builds wheels and binaries, with HiGHS, for a tag such as v0.2.0, and drafts a release with them.
# It has been checked against the workflow schema, but has never been run.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-latest, target: aarch64-apple-darwin }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"

      - name: Install what HiGHS needs
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y cmake libclang-dev

      # The wheel's container leaves its files to root, so the binary is built first, and elsewhere.
      - name: Build the binary
        run: |
          cargo install --locked --path crates/equibid --features highs --root binary --target-dir "$RUNNER_TEMP/target"
          mkdir dist
          cp LICENSE README.md binary/bin
          (cd binary/bin && python -m zipfile -c "../../dist/equibid-${{ matrix.target }}.zip" *)

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --locked --release --features equibid/highs --out wheels
          manylinux: "2_28"
          before-script-linux: dnf install -y clang-devel cmake

      - name: Try both
        run: |
          python -m pip install wheels/*.whl
          equibid example duopoly -o duopoly.xlsx
          equibid solve duopoly.xlsx --engine big-m | grep HiGHS
          binary/bin/equibid solve duopoly.xlsx --engine big-m | grep HiGHS
          cp wheels/*.whl dist

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  draft:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
