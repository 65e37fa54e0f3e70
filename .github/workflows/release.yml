# Builds wheels and binaries, with HiGHS, for a tag such as v0.4.0, and drafts a release with them.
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
    container: ${{ matrix.container }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # A binary needs the glibc that it was built on, or a later one. AlmaLinux 8 has 2.28.
          - { runner: ubuntu-24.04, container: "almalinux:8", target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, container: "almalinux:8", target: aarch64-unknown-linux-gnu }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-latest, target: aarch64-apple-darwin }
    defaults:
      run:
        shell: bash
    env:
      # Links the C and C++ runtimes in. HiGHS's build follows this flag too.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - name: Install Python and what HiGHS needs
        if: runner.os == 'Linux'
        run: |
          dnf install -y clang-devel cmake gcc-c++ git make python3.12 python3.12-pip
          python3.12 -m venv /opt/python
          echo /opt/python/bin >> "$GITHUB_PATH"
      - uses: actions/setup-python@v6
        if: runner.os != 'Linux'
        with:
          python-version: "3.12"
      - uses: actions/checkout@v7
      - uses: dtolnay/rust-toolchain@stable

      - name: Gather the notices of other people's licences
        run: python scripts/notices.py

      - name: Build the binary
        run: |
          cargo install --locked --path crates/equibid --features highs --root binary
          mkdir dist
          cp LICENSE* README.md binary/bin
          (cd binary/bin && python -m zipfile -c "../../dist/equibid-${{ matrix.target }}.zip" *)

      - name: Build the wheel
        run: |
          python -m pip install --constraint scripts/requirements.txt maturin
          maturin build --locked --release --features equibid/highs --out dist \
            ${{ runner.os == 'Linux' && '--compatibility manylinux_2_28' || '' }}

      - name: Try both
        run: |
          python -m pip install dist/*.whl
          python -m zipfile -l dist/*.whl | grep LICENSE-THIRD-PARTY
          equibid example duopoly -o duopoly.xlsx
          equibid solve duopoly.xlsx --engine big-m | grep HiGHS
          binary/bin/equibid solve duopoly.xlsx --engine big-m | grep HiGHS

      # The runner has the C++ runtime, so that running there proves nothing.
      - name: See that neither asks for the C++ runtime
        if: runner.os == 'Windows'
        run: |
          python -m zipfile -e dist/*.whl unpacked
          for file in binary/bin/equibid.exe unpacked/equibid/*.pyd; do
            test -f "$file"
            if grep -aiEo '(vcruntime|msvcp)[0-9_]+\.dll' "$file"; then exit 1; fi
          done

      - uses: actions/upload-artifact@v7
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
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
